"""How an exact method reports."""

from fairpick._model.arrays import Mask
from fairpick._model.evidence import Evidence
from fairpick._model.problem import Problem
from fairpick._model.run import Run
from fairpick._model.tracker import offer_of


def report_optimum(problem: Problem, chosen: Mask, run: Run, method: str) -> None:
    """Report a best selection of the problem, and the named method's word that it is one."""
    offer = offer_of(problem, chosen)
    run.tracker.method = method
    run.tracker.report(offer)
    run.tracker.report(Evidence("exact", problem.lift_bound(offer.load), method))
