"""The judges of small instances, which compute without the package."""

import json
from fractions import Fraction
from itertools import combinations

import highspy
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


def plain_model(matrix, k, integer=True):
    """The optimum of the model that a user would write for HiGHS, or of its relaxation."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    kind = highspy.HighsVarType.kInteger if integer else highspy.HighsVarType.kContinuous
    x = [highs.addVariable(0, 1, type=kind) for _ in range(matrix.shape[1])]
    worst = highs.addVariable(0)
    for row in matrix:
        highs.addConstr(highs.qsum(row[v] * x[v] for v in np.flatnonzero(row)) <= worst)
    highs.addConstr(highs.qsum(x) == k)
    highs.minimize(worst)
    return highs.getObjectiveValue()


def has_degree_2(matrix):
    return all((matrix > 0).sum(axis=axis).max(initial=0) <= 2 for axis in (0, 1))


def is_laminar(matrix):
    sets = [set(np.flatnonzero(column)) for column in matrix.T]
    weighted = all(len(set(column[column > 0])) <= 1 for column in matrix.T)
    return weighted and all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))


def assert_sound(result, matrix, k, optimum, **agents):
    """What must hold of every result, whichever method made it."""
    assert result.selected == sorted(set(result.selected))
    assert len(result.selected) == k
    load = exact_load(matrix, result.selected, **agents)
    assert result.max_load == pytest.approx(float(load), rel=1e-13, abs=0)
    assert Fraction(result.lower_bound) <= optimum
    assert all(Fraction(bound) <= optimum for _, _, bound in result.history)
    assert result.history[-1][1:] == (result.max_load, result.lower_bound)
    assert fairpick.check(result._instance, json.loads(json.dumps(result.to_dict()))).faults == []
    if result.status == "optimal":
        assert load <= optimum * (1 + Fraction(11, 10**7))
