"""The annealing kernel's incremental state, against a recomputation in plain NumPy."""

import numpy as np
import pytest

from fairpick._model.objectives.convex import LOG, POWER, STEPS
from fairpick._solver.search import annealing, annealing_kernel, kernel_tables
from fairpick._solver.search.state import COUNT, LEAST, MOST, VIOLATED, new_state
from tests.bank import problem_of, random_matrix

AGENTS, SIZE, K = 40, 70, 20


def harm(energy, borne):
    """Of each agent, for a column of units borne under each of several selections."""
    first, second = energy.first[:, None], energy.second[:, None]
    if energy.shape == STEPS:
        each = (borne > first) + energy.power * (borne > second)
    elif energy.shape == POWER:
        each = (first + second * borne) ** energy.power
    else:
        each = -np.log(first + second * borne)
    return energy.population[:, None] * each


@pytest.mark.parametrize("spread", [0, 6])
@pytest.mark.parametrize("shape", [STEPS, POWER, LOG])
@pytest.mark.parametrize("kind", ["unweighted", "whole", "real"])
def test_scores_and_energy_equal_a_recomputation(kind, shape, spread):
    rng, problem = (
        np.random.default_rng(0),
        problem_of(random_matrix(1, kind, AGENTS, SIZE, 0.2), K),
    )
    units, start = problem.load_matrix.units.toarray(), problem.nearest(None)
    top, ones = (units @ start).max() * 1.0001, np.ones(AGENTS)
    lines = {
        STEPS: (0.6 * top * ones, 0.8 * top * ones, 3),
        POWER: (0.1 * ones, ones / top, 2.5),
        LOG: (2 + units.sum(axis=1), -ones, 0),
    }
    first, second, power = lines[shape]
    people = rng.integers(3, size=AGENTS) * 1.0
    aim = annealing.Aim(top * ones, 10 * rng.random(SIZE), shape, power, people, first, second)
    table = kernel_tables.sparse_table(problem)
    state, walk = new_state(table, rng), annealing_kernel.new_walk(table)
    energy = annealing._energy(problem, aim, table)
    state.selected[:SIZE], state.penalty[:] = start, energy.least_penalty
    state.slack[:] = energy.room - units @ start
    state.counters[LEAST], state.counters[MOST] = K - spread, K + spread
    annealing_kernel.restart(table, state, energy, walk)

    def level(selections, penalty=0):
        borne = units @ selections
        excess = np.maximum(borne - energy.room[:, None], 0)
        charges = harm(energy, borne) + np.reshape(penalty, (-1, 1)) * excess
        return charges.sum(axis=0) - energy.value[:SIZE] @ selections

    visited = set()
    for _ in range(40):
        annealing_kernel.anneal(table, state, energy, walk, (2e4, 0.3))
        x, best = state.selected[:SIZE, None], walk.best[:SIZE, None]
        visited.add(x.tobytes())
        assert max(abs(x.sum() - K), abs(best.sum() - K)) <= spread
        np.testing.assert_allclose(state.slack, energy.room - units @ x[:, 0], atol=1e-9)
        listed = state.violated[: state.counters[VIOLATED]]
        assert sorted(listed) == list(np.flatnonzero(state.slack < 0))
        assert sorted(state.picks[: state.counters[COUNT]]) == list(np.flatnonzero(x))
        flipped = level(x ^ np.eye(SIZE, dtype=bool), state.penalty) - level(x, state.penalty)
        np.testing.assert_allclose(
            state.cost[:SIZE], np.where(x[:, 0], -flipped, flipped), atol=1e-5
        )
        changes = np.r_[level(x), level(best)] - level(start[:, None])
        np.testing.assert_allclose(walk.figures[:2], changes, atol=1e-5)
        assert (units @ best[:, 0] <= energy.room).all()
    assert len(visited) > 5
