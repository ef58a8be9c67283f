"""Raises k: fit a few more candidates into the same room, again and again."""

from dataclasses import replace

from fairpick._methods.search.fit import Fit
from fairpick._methods.workers import Steps
from fairpick._model.arrays import Floats
from fairpick._model.problem import Problem
from fairpick._model.run import Run
from fairpick._model.tracker import Offer

_SLICE = 1.5e6
_PATIENCE = 5


def grow(problem: Problem, room: Floats, run: Run, stream: int) -> Steps:
    """Search until every candidate that the quotas allow is in, or the best selection has left this problem."""
    tracker, fit, most = run.tracker, Fit(problem, run.generator(stream)), problem.most
    best = tracker.selection[problem.candidates]
    stride = max(min(most // 16, int(tracker.score_bound - tracker.score) // 8), 1)
    while tracker.selection[problem.taken].all():
        if (shared := tracker.selection[problem.candidates]).sum() > best.sum():
            best = shared
        size = min(int(best.sum()) + stride, most)
        if size <= best.sum():
            return
        fit.start_from(replace(problem, k=size).nearest(problem.lift(best)))
        fit.aim(room)
        yield 2 * fit.aiming
        spent = 0.0
        while fit.overloaded and tracker.score < size + len(problem.taken):
            if stride > 1 and spent > _PATIENCE * fit.aiming:
                break
            spent += (work := fit.advance(_SLICE))
            yield work
        if not fit.overloaded:
            best = fit.selected
            yield Offer(problem.lift(best))
        stride = max(stride // 2, 1) if spent > fit.aiming else stride
