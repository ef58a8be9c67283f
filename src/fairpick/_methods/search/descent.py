"""Lowers the max load: fit at a target under the best so far, again and again."""

from collections.abc import Callable

from fairpick._methods.search.fit import Fit
from fairpick._methods.workers import Steps
from fairpick._model.problem import Problem
from fairpick._model.run import Run
from fairpick._model.tracker import offer_of

_SLICE = 1.5e6
_LEAST_STRIDE, _FIRST_STRIDE, _LONGEST_STRIDE = 1e-7, 0.05, 0.25  # relative to the best load
Q = dict(quick=5, slow=20, patience=30, frac=0.5)


def descend(current: Callable[[], Problem], run: Run, stream: int) -> Steps:
    """Search without end. `current` gives the problem, which shrinks as the bounds close in."""
    tracker, generator = run.tracker, run.generator(stream)
    problem, best, stride, total = None, tracker.upper, _FIRST_STRIDE, 0.0
    while True:
        if problem is not (problem := current()):
            burdens, fit = problem.burdens, Fit(problem.burdens, generator)
            fit.selected[:] = problem.nearest(tracker.selection)
            sweep = 2.0 * burdens.num_pairs + 10.0 * burdens.num_agents + 1e5  # one `aim`
            yield 3 * sweep
        elif tracker.upper < best:
            fit.selected[:] = problem.nearest(tracker.selection)
        best = min(best, tracker.upper)
        stride = max(min(stride, (1 - tracker.lower / best) / 2), _LEAST_STRIDE)
        target = burdens.level_from(best * (1 - stride))
        cautious = stride == _LEAST_STRIDE or target >= best * (1 - _LEAST_STRIDE / 2)
        fit.aim(burdens.room_below(min(target, best)))
        yield sweep
        spent, patience = 0.0, max(Q["patience"] * sweep, total * Q["frac"])
        while fit.overloaded and tracker.upper >= min(target, best):
            if spent > patience and not (cautious and problem is current()):
                break
            patience *= 1.5 if spent > patience else 1
            work = fit.advance(_SLICE)
            spent += work
            yield work
        total += spent
        offer = offer_of(problem, fit.selected)
        if offer.load < best:
            best = max(offer.load, tracker.lower)
            yield offer
        if spent > Q["slow"] * sweep:
            stride /= 2 if burdens.step else 4
        elif spent < Q["quick"] * sweep:
            stride = min(2 * stride, _LONGEST_STRIDE)
        if best <= tracker.lower:
            return
