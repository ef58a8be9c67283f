"""Branch and bound for small dense tables, where HiGHS's sparse machinery only costs time.

It refutes rising targets one by one, so that the bound climbs even if the proof is never finished.
"""

from collections.abc import Callable

from fairpick._base import parameters
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._model.tolerances import LEAST_STRIDE, is_proved
from fairpick._solver.exact import dense_simplex
from fairpick._solver.exact.dense_simplex import Packing, Simplex, Tree
from fairpick._solver.runtime.incumbent import solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task

_SLICE = 2e6
_FIRST_STRIDE = 1e-4
_GROWTH = 3  # each target should take about this many times the work of the last


def suits(problem: Problem) -> bool:
    """Whether this accepts the problem, and is likely to be quicker on it than HiGHS."""
    is_dense = problem.load_matrix.is_dense(
        parameters.DENSE_SHARE, parameters.DENSE_BRANCHING_CELLS
    )
    return _start.accepts(problem) and is_dense


@accepting(Feature.NONE)
def _start(problem: Problem, target: float) -> tuple[Packing, Simplex, Tree]:
    load_matrix = problem.load_matrix
    return dense_simplex.start(
        load_matrix.units.toarray(), load_matrix.room_below(target), problem.k
    )


def refute_targets(current: Callable[[], Problem], run: Run, lower: float) -> Task:
    """Raise the bound from `lower` to the optimum, yielding each bound and each better selection."""
    upper, stride, previous = run.incumbent.primal_bound, _FIRST_STRIDE, _SLICE
    while not is_proved(upper := min(upper, run.incumbent.primal_bound), lower):
        problem = current()
        load_matrix, target = problem.load_matrix, problem.load_matrix.level_above(lower, stride)
        target = min(target, load_matrix.level_from(upper * (1 - 2 * LEAST_STRIDE)), upper)
        packing, simplex, tree = _start(problem, target)
        outcome, spent = dense_simplex.OPEN, 0.0
        while outcome == dense_simplex.OPEN and run.incumbent.primal_bound >= target:
            outcome = dense_simplex.explore(packing, simplex, tree, _SLICE)
            spent += tree.counters[dense_simplex.WORK]
            yield float(tree.counters[dense_simplex.WORK]) + 1e4
        if outcome == dense_simplex.FITS:
            solution = solution_of(
                problem, problem.domain.cheapest(-simplex.low[: load_matrix.num_candidates])
            )
            upper = min(upper, solution.load)
            yield solution
        elif outcome == dense_simplex.REFUTED:
            stride = target / lower - 1 if lower else stride
            stride *= (
                2 if spent < _GROWTH * previous else 0.5 if spent > 3 * _GROWTH * previous else 1
            )
            lower, previous = target, max(spent, _SLICE)
            yield Evidence("exact", problem.lift_bound(target), "branching")
