"""Lowers the max load: fit at a target under the best so far, again and again."""

from collections.abc import Callable

from fairpick._base import parameters
from fairpick._model.problem import Problem
from fairpick._model.tolerances import LEAST_STRIDE
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search.feasibility import FeasibilitySearch


def descend(current: Callable[[], Problem], run: Run, stream: int) -> Task:
    """A worker that yields each selection with a lower max load.

    `current` gives the problem, which shrinks as the bounds close in.
    """
    incumbent, generator = run.incumbent, run.generator(stream)
    problem, best, stride, total = None, incumbent.primal_bound, parameters.LONGEST_STRIDE, 0.0
    while best > incumbent.dual_bound:
        if problem is not (problem := current()):
            load_matrix, fit = problem.load_matrix, FeasibilitySearch(problem, generator)
            fit.start_from(problem.nearest(incumbent.selection))
            yield 3 * fit.aiming
        elif incumbent.primal_bound < best:
            fit.start_from(problem.nearest(incumbent.selection))
        best = min(best, incumbent.primal_bound)
        stride = max(min(stride, (1 - incumbent.dual_bound / best) / 2), LEAST_STRIDE)
        target = min(load_matrix.level_from(best * (1 - stride)), best)
        is_nearest = stride == LEAST_STRIDE or target > best * (1 - LEAST_STRIDE / 2)
        fit.aim(load_matrix.room_below(target))
        yield fit.aiming / 2
        spent, patience = 0.0, max(parameters.PATIENCE * fit.aiming, total / 4)
        while not fit.fits and incumbent.primal_bound >= target:
            if spent > patience:
                if not is_nearest or problem is not current():
                    break
                patience *= 1.5
            work = fit.advance(parameters.SEARCH_SLICE)
            spent += work
            yield work
        total += spent
        if (load := fit.max_load) < best and problem.constraints.allows(fit.selected):
            best = load
            yield Solution(problem.lift(fit.selected), load)
        if spent > parameters.SLOW_FIT * fit.aiming:
            stride /= 2 if load_matrix.step else 4
        elif spent < parameters.QUICK_FIT * fit.aiming:
            stride = min(2 * stride, parameters.LONGEST_STRIDE)
