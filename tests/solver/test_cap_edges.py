"""Loads within a hair of the cap: the solver, its certificates and the checker draw one line."""

import numpy as np
import pytest

import fairpick
from fairpick._base import parameters

UNIT = 7e11  # a cap of twice this allows 4.2 more


def ring(size, amounts):
    """Each agent bears these amounts from consecutive candidates."""
    return sum(
        amount * np.roll(np.eye(size), shift, axis=1) for shift, amount in enumerate(amounts)
    )


@pytest.mark.parametrize("scale", [1, 2.0**-40])
@pytest.mark.parametrize(
    ("size", "extras", "units", "most"),
    [
        (31, [0, 1], 2, 31),
        (31, [0, 4], 2, 31),
        (31, [0, 5], 2, 15),
        (31, [0, 13], 2, 15),
        (31, [0, 500], 2, 15),
        (26, [3, 4, 5], 2, 8),
        (26, [3, 4, 5], 3, 17),
        (23, [3, 4, 5, 6], 3, 11),
    ],
)
def test_capacity_on_a_ring_is_proved(size, extras, units, most, scale):
    matrix = scale * ring(size, UNIT + np.array(extras))
    result = fairpick.capacity(matrix, max_load=scale * units * UNIT, method="search", threads=1)
    assert (result.k, result.score_bound) == (most, most)
    assert fairpick.check(matrix, result, strict=True).ok


@pytest.mark.parametrize("objective", ["value", "maximin"])
@pytest.mark.parametrize("seed", range(12))
def test_answers_near_the_cap_match_brute_force_and_hold(objective, seed, monkeypatch):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    random = np.random.default_rng(seed)
    amounts = random.integers(2, 8, (3, 9)) * 1e11 + random.integers(0, 8, (3, 9))
    matrix, values = amounts * (random.random((3, 9)) < 0.7), random.integers(1, 6, 9)
    picks = (np.arange(2**9)[:, None] >> np.arange(9)) & 1
    loads = picks @ matrix.T
    tops = loads[picks.sum(axis=1) == 3].max(axis=1)
    cap = np.sort(tops)[20] * (1 - [2e-12, 4e-12, 8e-12][seed % 3])
    allowed = loads.max(axis=1) <= cap * (1 + 3e-12)
    best = (picks @ values if objective == "value" else loads.min(axis=1))[allowed].max()
    instance = fairpick.Instance.from_matrix(matrix).with_columns(value=values)
    result = fairpick.solve(
        instance,
        objective=objective,
        max_load=cap,
        require="count(*) >= 1",
        method="search",
        threads=1,
    )
    assert result.score_bound >= best >= result.score
    assert result.score == pytest.approx(best, rel=1e-6)
    assert fairpick.check(instance, result, strict=True).ok
