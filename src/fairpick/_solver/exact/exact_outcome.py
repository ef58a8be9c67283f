"""How an exact method reports."""

from fairpick._model.arrays import Mask
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Problem
from fairpick._solver.runtime.incumbent import MethodUsed, solution_of
from fairpick._solver.runtime.run import Run


def report_optimum(problem: Problem, chosen: Mask | None, run: Run, method: str) -> None:
    """Report an optimal selection, or infeasibility, with an uncertified bound from the named method."""
    run.incumbent.report(MethodUsed(method))
    load = float("inf")
    if chosen is not None:
        solution = solution_of(problem, chosen)
        run.incumbent.report(solution)
        load = solution.load
    run.incumbent.report(Evidence("exact", problem.lift_bound(load), method))
