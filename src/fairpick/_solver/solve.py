"""From a problem and a run to a result."""

import pkgutil
from collections.abc import Callable

import numpy as np

from fairpick._bounds.prices import counting_bound, single_agent_bound
from fairpick._model.problem import Problem
from fairpick._model.result import Result
from fairpick._model.run import Progress, Run
from fairpick._model.tracker import offer_of
from fairpick._solver.result import result_of
from fairpick._solver.supervise import supervise
from fairpick._solver.table import METHODS


def solve(problem: Problem, run: Run, progress: Callable[[Progress], None] | None = None) -> Result:
    run.tracker.method = run.method
    open_with(problem, run)
    stages = [METHODS[run.method].function] + [METHODS["search"].function] * run.polish

    def work() -> None:
        for stage in stages:
            pkgutil.resolve_name(stage)(problem, run)

    supervise(work, run, progress)
    if "polish" in METHODS[run.method].options and not run.tracker.details:
        run.tracker.notes.append(
            "The run stopped before it could round, so these are simply the lightest candidates, "
            "with no guarantee. Allow more time."
        )
    return result_of(problem, run)


def open_with(problem: Problem, run: Run) -> None:
    """Report a first selection and the bounds that take one pass, so that every run has an answer."""
    burdens, report = problem.burdens, run.tracker.report
    full = burdens.full_loads / (burdens.full_loads.max(initial=0) or 1)
    crowding = np.square(np.square(full)) / burdens.tolerance  # spare those who have most to bear
    report(offer_of(problem, problem.cheapest(crowding @ burdens.amounts)))
    report(counting_bound(problem))
    report(single_agent_bound(problem))
    # This one is never more than an agent's degree times the optimum, and 0 if that is.
    if not burdens.is_uniform or run.tracker.lower == 0:
        report(offer_of(problem, problem.cheapest(burdens.alone)))
