"""Lowers the max load from the other side: keep under a target, and raise a total until it is enough.

On a map, many regions must all be near their best at once. Annealing holds each there, where the
weighting search keeps disturbing them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats
from fairpick._model.domain import Domain
from fairpick._model.problem import Feature, Problem
from fairpick._solver.runtime.incumbent import solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search.annealing import Aim, Annealer
from fairpick._solver.search.totals import split_total


def ascend(current: Callable[[], Problem], run: Run, stream: int) -> Task:
    """A worker that yields each selection with a lower max load, if the problem has a total or a count to reach."""
    incumbent, generator = run.incumbent, run.generator(run.threads + stream)
    best, length = incumbent.primal_bound, 0.0
    while (best := min(best, incumbent.primal_bound)) > incumbent.dual_bound:
        problem = current()
        if not (demand := _demand(problem)):
            return
        sizes, needed, rest = demand
        aimed = max(best * (1 - parameters.ASCENT_STRIDE), (best + incumbent.dual_bound) / 2)
        target = min(problem.load_matrix.level_from(aimed), best)
        annealer = Annealer(rest, Aim(problem.load_matrix.room_below(target), sizes), generator)
        start, length = (
            problem.nearest(incumbent.selection),
            length / parameters.ROUND_LENGTHENING**2,
        )
        is_repaired = False  # a descent comes first, so that there are gains to keep
        while min(best, incumbent.primal_bound) >= target:
            spent = 0.0
            for work, has_gained in annealer.round(start, length * is_repaired):
                spent += work
                yield work
                if has_gained and sizes[start := annealer.best].sum() >= needed:
                    solution = solution_of(problem, problem.nearest(problem.lift(start)))
                    best = solution.load
                    yield solution
                if min(best, incumbent.primal_bound) < target:
                    break
            else:
                length, is_repaired = max(length, parameters.ROUND_LENGTHENING * spent), True


def _demand(problem: Problem) -> tuple[Floats, float, Problem] | None:
    """Return each candidate's size, what the picks must come to, and the problem without that demand."""
    if problem.features == Feature.PACKING_ROWS:  # any picks beyond k can then be dropped
        return (
            np.ones(problem.size),
            problem.k,
            replace(problem, domain=Domain.of(problem.size, 0, problem.size)),
        )
    sizes, needed, rest = split_total(problem)
    return (sizes, needed, rest) if sizes.any() else None
