"""The incremental state of the search, against a recomputation in plain NumPy."""

import numpy as np
import pytest

from fairpick._model.constraints import Constraints
from fairpick._model.domain import Domain, Quotas
from fairpick._model.problem import Problem
from fairpick._solver.search import dense
from fairpick._solver.search.feasibility import FeasibilitySearch
from fairpick._solver.search.state import FAN, VIOLATED
from tests.bank import instance_of, problem_of, random_agents, random_matrix, rule_of


def _stepping(kind, density, agents, unequal):
    """Yield a search after each few steps at a room that it cannot fit."""
    matrix = random_matrix(2, kind, agents, 300, density)
    problem = problem_of(matrix, 90, **(random_agents(0, agents) if unequal else {}))
    burdens, fit = problem.load_matrix, FeasibilitySearch(problem, np.random.default_rng(0))
    fit.start_from(problem.domain.cheapest(burdens.totals))
    room = burdens.room_below(max(0.3 * burdens.max_load(fit.selected), 3.6 * unequal))
    fit.aim(room)
    start = fit.selected.copy()
    for _ in range(15):
        fit.advance(1e5)
        units = burdens.units.toarray()
        assert fit.selected.sum() == 90
        np.testing.assert_allclose(fit.state.slack, room - units @ fit.selected, atol=1e-9)
        assert not fit.fits
        assert (fit.state.slack < 0).any()
        yield fit.state, units
    assert (fit.selected != start).any()


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("agents", [200, 900])
@pytest.mark.parametrize("kind", ["unweighted", "whole", "tenths", "real"])
def test_sparse_scores_equal_a_recomputation(kind, agents, unequal):
    for state, units in _stepping(kind, 0.08, agents, unequal):
        spare, excess = np.maximum(state.slack, 0)[:, None], np.maximum(-state.slack, 0)[:, None]
        np.testing.assert_allclose(
            state.cost[:300], state.penalty @ np.maximum(units - spare, 0), atol=1e-6
        )
        np.testing.assert_allclose(
            state.gain[:300], state.penalty @ np.minimum(units, excess), atol=1e-6
        )
        listed = state.violated[: state.counters[VIOLATED]]
        assert sorted(listed) == list(np.flatnonzero(state.slack < 0))
        # The tree may understate a block's least cost, but never hides a cheaper candidate.
        blocks = (state.cost + state.handicap).reshape(-1, FAN).min(axis=1)
        assert (state.least[: len(blocks)] <= blocks + 1e-9).all()
        assert np.isinf(state.handicap[state.selected]).all()


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("kind", ["whole", "real"])
def test_dense_slacks_equal_a_recomputation(kind, unequal):
    for state, _ in _stepping(kind, 1, 40, unequal):
        assert isinstance(state, dense.DenseState)


@pytest.mark.parametrize("free_count", [False, True])
@pytest.mark.parametrize("kind", ["unweighted", "real"])
def test_scores_under_signed_rows_equal_a_recomputation(kind, free_count):
    """With a free count the first row is a total, which every step keeps and no score holds."""
    rng, size = np.random.default_rng(1), 120
    signed = rng.integers(-3, 4, (30, size)) * (rng.random((30, size)) < 0.1)
    sizes = rng.integers(1, 9, size)
    rules = [rule_of(sizes, low=200), rule_of(signed, -1, 0)]
    quotas = Quotas(np.arange(size) % 3, np.array([12, 0, 0]), np.array([20, 14, 40]))
    domain = Domain.of(size, 0, size) if free_count else Domain.of(size, 40, 42, quotas)
    instance = instance_of(random_matrix(3, kind, 80, size, 0.1))
    problem = Problem.over(instance, domain, Constraints.of(rules, size))
    fit, room = FeasibilitySearch(problem, rng), np.ones(80)
    fit.start_from(problem.nearest(None))
    fit.aim(room)
    rows = np.r_[
        problem.load_matrix.units.toarray(), problem.constraints.matrix.toarray()[int(free_count) :]
    ]
    limits, slot = np.r_[room, problem.constraints.limit[int(free_count) :]], fit.table.layout.slot
    for _ in range(15):
        fit.advance(1e5)
        state, x = fit.state, fit.selected
        assert (problem.nearest(x) == x).all()
        assert not free_count or sizes @ x >= 200
        slack = (limits - rows @ x)[:, None]
        np.testing.assert_allclose(state.slack, slack[:, 0], atol=1e-9)
        excess = np.maximum(-slack, 0)
        cost, gain = np.maximum(rows - slack, 0) - excess, excess - np.maximum(-rows - slack, 0)
        np.testing.assert_allclose(state.cost[slot], state.penalty @ cost, atol=1e-5)
        np.testing.assert_allclose(state.gain[slot], state.penalty @ gain, atol=1e-5)
        assert sorted(state.violated[: state.counters[VIOLATED]]) == list(
            np.flatnonzero(state.slack < 0)
        )
        keys = (state.cost * state.per_size + state.handicap).reshape(-1, FAN).min(axis=1)
        assert (state.least[: len(keys)] <= keys + 1e-6).all()
