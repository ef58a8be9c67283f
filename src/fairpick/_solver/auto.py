"""The default method."""

from fairpick._methods.exact import enumeration
from fairpick._model.problem import Problem
from fairpick._model.run import Run


def solve(problem: Problem, run: Run) -> None:
    if enumeration.is_tiny(problem):
        run.tracker.method = "enumerate"
        enumeration.enumerate_all(problem, run)
    else:
        from fairpick._solver.pipelines import reduce_and_choose  # loads Numba

        reduce_and_choose(problem, run)
