"""From a question and a run to a result."""

import pkgutil

from fairpick._methods.exact import enumeration
from fairpick._model.arrays import Mask
from fairpick._model.problem import Problem
from fairpick._model.result import Result
from fairpick._model.run import Run
from fairpick._model.tracker import offer_of
from fairpick._solver.opening import open_with
from fairpick._solver.requirements import folded
from fairpick._solver.result import result_of
from fairpick._solver.supervise import supervise
from fairpick._solver.table import METHODS, OBJECTIVES


def solve(run: Run, start: Mask | None = None) -> Result:
    """Answer the question of the run's tracker."""
    return result_of(work_on(run, start), run)


def work_on(run: Run, start: Mask | None = None) -> Problem:
    """Leave the answer with the tracker. `start` is a selection to begin near, of any size."""
    tracker = run.tracker
    question, problem = tracker.question, folded(tracker.question)
    tracker.method = "search" if run.method == "auto" else run.method
    open_with(problem, run)
    if start is not None:
        offer = offer_of(problem, problem.nearest(start))
        if question.objective == "value" and question.within_cap(offer.load):
            tracker.start_from(offer, {})
        tracker.report(offer)

    def work() -> None:
        if run.method == "auto" and enumeration.is_tiny(problem, any_k=question.k is None):
            enumeration.answer(problem, run)
        else:
            pkgutil.resolve_name(OBJECTIVES[question.objective])(problem, run)

    supervise(work, run)
    if "polish" in METHODS[run.method].options and not tracker.details:
        tracker.notes.append(
            "The run stopped before it could round, so these are simply the lightest candidates, "
            "with no guarantee. Allow more time."
        )
    return problem
