"""From a question and a run to a result."""

from fairpick._model.problem import Problem
from fairpick._model.result import Result
from fairpick._model.run import Run
from fairpick._solver.answer import answer
from fairpick._solver.opening import open_with
from fairpick._solver.requirements import folded
from fairpick._solver.result import result_of
from fairpick._solver.rounds import loop
from fairpick._solver.supervise import supervise
from fairpick._solver.table import METHODS


def solve(run: Run) -> Result:
    """Answer the question of the run's tracker."""
    return result_of(work_on(run), run)


def work_on(run: Run) -> Problem:
    """Leave the answer with the tracker."""
    tracker, problem = run.tracker, folded(run.tracker.question)
    tracker.method = "search" if run.method == "auto" else run.method
    supervise(
        lambda: open_with(problem, run),
        lambda: loop.in_memory(run) if loop.pays(problem, run) else answer(problem, run),
        run,
    )
    if "polish" in METHODS[run.method].options and not tracker.details:
        tracker.notes.append(
            "The run stopped before it could round, so these are simply the lightest candidates, "
            "with no guarantee. Allow more time."
        )
    return problem
