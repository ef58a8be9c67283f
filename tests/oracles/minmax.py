"""The least max load by brute force, and what must hold of a result beside it."""

import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import fairpick


def exact_load(matrix, picks, base=None, tolerance=None):
    base = [0] * len(matrix) if base is None else base
    tolerance = [1] * len(matrix) if tolerance is None else tolerance
    loads = (
        (Fraction(float(b)) + sum(Fraction(float(row[v])) for v in picks if row[v]))
        / Fraction(float(t))
        for row, b, t in zip(matrix, base, tolerance, strict=True)
    )
    return max(loads, default=Fraction(0))


def brute_force(matrix, k, base=None, tolerance=None):
    """The least max load, as an exact fraction. Floats only rule out what is clearly worse."""
    matrix = np.asarray(matrix, float)
    subsets = np.array(list(combinations(range(matrix.shape[1]), k)))
    borne = matrix[:, subsets].sum(axis=2).T + (0 if base is None else base)
    loads = (borne / (1 if tolerance is None else tolerance)).max(axis=1, initial=0)
    near = np.flatnonzero(loads <= loads.min() * (1 + 1e-13))
    if base is None and tolerance is None and not (matrix % 1).any() and loads.min() < 1e12:
        near = near[:1]
    return min(exact_load(matrix, subsets[at], base, tolerance) for at in near)


def assert_sound(result, matrix, k, optimum, **agents):
    """What must hold of every result, whichever method made it."""
    assert result.selected == sorted(set(result.selected))
    assert len(result.selected) == k
    load = exact_load(matrix, result.selected, **agents)
    assert result.max_load == pytest.approx(float(load), rel=1e-13, abs=0)
    assert Fraction(result.lower_bound) <= optimum
    assert all(Fraction(bound) <= optimum for _, _, bound in result.history)
    assert result.history[-1][1:] == (result.max_load, result.lower_bound)
    assert (
        fairpick.check(result._answer.instance, json.loads(json.dumps(result.to_dict()))).faults
        == []
    )
    if result.status == "optimal":
        assert load <= optimum * (1 + Fraction(11, 10**7))
