"""The small working set for smooth burdens, against brute force."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from fairpick._base import parameters
from fairpick._model.loads import LoadMatrix
from fairpick._solver.bounds.dual_bound import DualBound
from fairpick._solver.row_generation import loop
from fairpick._solver.row_generation.smoothness import is_smooth
from tests.oracles.objectives import judge

EVERY = np.array(list(product([0, 1], repeat=13)))


def plumes(seed, agents=400, size=13):
    rng = np.random.default_rng(seed)
    homes, plants = 100 * rng.random((agents, 2)), 100 * rng.random((size, 2))
    sizes = np.ceil(rng.lognormal(3, 1.5, size))
    return sizes / (5 + np.linalg.norm(homes[:, None] - plants, axis=2)), sizes


def test_plumes_are_smooth_and_a_random_table_is_not():
    noise = np.random.default_rng(0).random((2_000, 60))
    matrices = [
        fairpick.Instance.from_matrix(each).to_matrix() for each in (plumes(0, 2_000, 60)[0], noise)
    ]
    assert [is_smooth(LoadMatrix.plain(each)) for each in matrices] == [True, False]


@pytest.mark.parametrize("most_agents", [2, 120], ids=["outgrown", "kept"])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_proved_and_verified(seed, most_agents, monkeypatch):
    tuned = {"SMOOTH_PAIRS": 0, "ENUMERATION_WORK": 0, "FEW_CANDIDATES": 0, "LEADERS": 2}
    for name, value in (tuned | {"SMOOTH_MOST_AGENTS": most_agents}).items():
        monkeypatch.setattr(parameters, name, value)
    amounts, sizes = plumes(seed)
    assert is_smooth(fairpick.Instance.from_matrix(amounts).load_matrix)
    loads, totals = (EVERY @ amounts.T).max(axis=1), EVERY @ sizes
    instance = fairpick.Instance.from_matrix(amounts)
    fairest = fairpick.solve(instance, require=LinearConstraint(sizes, lb=0.6 * sizes.sum()))
    assert fairest.max_load == pytest.approx(loads[totals >= 0.6 * sizes.sum()].min())
    valued, cap = instance.with_columns(value=sizes), float(np.median(loads)) * 0.99
    most = fairpick.solve(valued, max_load=cap)
    assert most.score == totals[loads <= cap].max()
    for data, result in ((instance, fairest), (valued, most)):
        assert result.status == "optimal" and fairpick.check(data, result, strict=True).ok


@pytest.mark.parametrize("objective", ["minmax", "value", "capacity"])
@pytest.mark.parametrize("seed", range(25))
def test_leaders_serve_under_any_requirements(objective, seed, monkeypatch):
    monkeypatch.setattr(loop, "is_smooth", lambda _: True)
    monkeypatch.setattr(parameters, "LEADERS", 1)
    monkeypatch.setattr(parameters, "SMOOTH_MOST_AGENTS", 3 if seed % 2 else 100)
    judge(seed, objective, "auto", exact=True)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_passes_many_heavy_candidates_in_few_rounds(seed):
    """The least load is that of the one large plant that the total needs."""
    sizes = np.r_[np.arange(1.0, 200), 1e6 + seed]
    instance = fairpick.Instance.from_matrix(np.diag(sizes))
    question = fairpick.solve(instance, require=LinearConstraint(sizes, lb=1e5))._answer.question
    bound = DualBound(loop.compile_problem(question), 0)
    rounds = sum(isinstance(step, loop.RelaxedPoint) for step in bound.solve_lp())
    assert bound.lower == pytest.approx(sizes[-1]) and bound.lower <= sizes[-1] and rounds < 60
