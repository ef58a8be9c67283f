"""Raises the total value on a dense core, where "more than the best so far" is one more row.

Swaps keep the count, so each start draws its own, near that of the best selection.
"""

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats
from fairpick._model.problem import Problem
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search import knapsack_kernel
from fairpick._solver.search.dense import LANES
from fairpick._solver.search.totals import least_gain


def suits(problem: Problem) -> bool:
    """Whether the problem has few rows, and dense ones."""
    rows = (
        problem.load_matrix.num_agents
        + problem.constraints.num_rows
        + len(problem.domain.groups.low)
        - 1
    )
    is_dense = problem.num_entries >= parameters.DENSE_SHARE * rows * problem.size
    return is_dense and rows <= parameters.KNAPSACK_ROWS


def swap(problem: Problem, room: Floats, appeal: Floats, run: Run, stream: int) -> Task:
    """A worker that yields each better selection, without end. Starts favour candidates of high `appeal`."""
    generator, domain, incumbent = run.generator(stream), problem.domain, run.incumbent
    coefficients = run.question.coefficients
    value = problem.slopes(coefficients)
    fixed = coefficients[problem.lift(np.zeros(problem.size, np.bool_))].sum()
    counts, low, high = domain.rows()
    quotas = counts[1:].toarray()
    dense = problem.load_matrix.units.toarray(), problem.constraints.matrix.toarray()
    matrix = np.vstack([-value, *dense, quotas, -quotas])
    limit = np.r_[0, room, problem.constraints.limit, high[1:], -low[1:]]
    state, best, gain = new_state(matrix, generator), -np.inf, least_gain(value)
    step_work = (20 + state.rated.shape[1] / 8) * (len(matrix) + 4)  # for each pick
    while True:
        picks = incumbent.selection.sum() - len(problem.taken)
        count = problem.size - picks if problem.is_complement else picks
        count += generator.choice([-1, 0, 0, 0, 1, 1])
        noise = generator.normal(0, parameters.KNAPSACK_NOISE * appeal.std(), len(appeal))
        state.selected[:], state.seen[:] = domain.with_count(count).cheapest(noise - appeal), False
        work, left = step_work * max(state.selected.sum(), 1), parameters.KNAPSACK_STEPS
        while left > 0:
            limit[0] = -max(best, incumbent.findings.score - fixed) - gain
            state.slack[:] = limit - matrix @ state.selected
            steps = 1 + int(parameters.SEARCH_SLICE / work)
            done = knapsack_kernel.search(state, steps)
            yield done * work + 5e4
            left -= done
            if (state.slack >= 0).all():
                best, left = value[state.selected].sum(), parameters.KNAPSACK_STEPS
                yield Solution(problem.lift(state.selected))
            elif done < steps:
                break


def new_state(matrix: Floats, generator: np.random.Generator) -> knapsack_kernel.Knapsacks:
    """Return one whose first row is the total's. As the count is fixed, a row is rated from its least entry."""
    above = matrix - matrix.min(axis=1, keepdims=True)
    spread = np.where(above.any(axis=1), above.max(axis=1), 1)
    weight = 1 / spread / np.maximum((above / spread[:, None]).std(axis=1), 0.01)
    weight[0] *= parameters.KNAPSACK_VALUE_WEIGHT
    rated = np.pad(
        (above * weight[:, None]).astype(np.float32), [(0, 0), (0, -matrix.shape[1] % LANES)]
    )
    return knapsack_kernel.Knapsacks(
        matrix=np.ascontiguousarray(matrix),
        rated=np.ascontiguousarray(rated),
        weight=weight,
        largest=rated.max(axis=1),
        keys=np.frombuffer(generator.bytes(8 * matrix.shape[1]), np.uint64).copy(),
        seen=np.zeros(2**20, np.bool_),
        selected=np.zeros(matrix.shape[1], np.bool_),
        slack=np.zeros(len(matrix)),
        scores=np.zeros((2, rated.shape[1]), np.float32),
    )
