"""Branch and bound for small dense tables, where HiGHS's sparse machinery only costs time.

It refutes rising targets one by one, so that the bound climbs even if the proof is never finished.
"""

from collections.abc import Callable

from fairpick._methods.exact import tableau
from fairpick._methods.workers import Steps
from fairpick._model.evidence import Evidence
from fairpick._model.problem import Problem
from fairpick._model.run import Run
from fairpick._model.tracker import is_proved, offer_of

_MOST_CELLS = 400_000
_SLICE = 2e6
_FIRST_STRIDE = 1e-4
_GROWTH = 3  # each target should take about this many times the work of the last


def suits(problem: Problem) -> bool:
    return problem.quotas is None and problem.burdens.is_dense(_MOST_CELLS)


def refute_targets(current: Callable[[], Problem], run: Run, lower: float) -> Steps:
    upper, stride, previous = run.tracker.upper, _FIRST_STRIDE, _SLICE
    while not is_proved(upper := min(upper, run.tracker.upper), lower):
        problem = current()
        burdens, target = problem.burdens, problem.burdens.level_above(lower, stride)
        target = min(target, burdens.level_from(upper * (1 - 2e-7)), upper)
        question, simplex, tree = tableau.start(
            burdens.units.toarray(), burdens.room_below(target), problem.k
        )
        outcome, spent = tableau.OPEN, 0.0
        while outcome == tableau.OPEN and run.tracker.upper >= target:
            outcome = tableau.explore(question, simplex, tree, _SLICE)
            spent += tree.counters[tableau.WORK]
            yield float(tree.counters[tableau.WORK]) + 1e4
        if outcome == tableau.FITS:
            offer = offer_of(problem, problem.cheapest(-simplex.low[: burdens.num_candidates]))
            upper = min(upper, offer.load)
            yield offer
        elif outcome == tableau.REFUTED:
            stride = target / lower - 1 if lower else stride
            stride *= (
                2 if spent < _GROWTH * previous else 0.5 if spent > 3 * _GROWTH * previous else 1
            )
            lower, previous = target, max(spent, _SLICE)
            yield Evidence("exact", problem.lift_bound(target), "branching")
