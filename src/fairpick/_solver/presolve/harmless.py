"""Dual fixing: candidates that burden nobody are picked first. It loads no Numba."""

import numpy as np

from fairpick._model.problem import Feature, Problem, accepting


def fix_harmless(problem: Problem) -> Problem:
    """Return the problem with such candidates fixed to 1, or as it is if others may be wanted."""
    return _fix_harmless(problem) if _fix_harmless.accepts(problem) else problem


@accepting(Feature.NONE)
def _fix_harmless(problem: Problem) -> Problem:
    harmless = problem.load_matrix.totals == 0
    return problem.fix(ones=harmless & (np.cumsum(harmless) <= problem.k))
