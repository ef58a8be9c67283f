"""Finds a problem's total: a long covering row, which the searches treat as they do a count."""

from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats
from fairpick._model.problem import Problem
from fairpick._model.tolerances import LEAST_STRIDE


def total_row(problem: Problem) -> int | None:
    """Return the longest constraint that only asks for a total, if picking more can always meet it."""
    constraints, domain = problem.constraints, problem.domain
    lengths = np.diff(constraints.matrix.indptr) * (constraints.highest == 0)
    is_open = domain.quotas is None and domain.most == problem.size
    is_long = lengths.max(initial=0) > parameters.LONG_ROW_SHARE * problem.size
    return int(lengths.argmax()) if is_open and is_long else None


def split_total(problem: Problem) -> tuple[Floats, float, Problem]:
    """Return each candidate's size in the total, what they must come to, and the problem without that row."""
    constraints = problem.constraints
    if (row := total_row(problem)) is None:
        return np.zeros(problem.size), 0, problem
    others = constraints.with_rows(np.delete(np.arange(constraints.num_rows), row))
    sizes = -constraints.matrix[[row]].toarray()[0]
    return sizes, -constraints.limit[row], replace(problem, constraints=others)


def least_gain(value: Floats) -> float:
    """Return by how much a total of these values must rise to be worth finding."""
    return 0.5 if not (value % 1).any() else LEAST_STRIDE * float(np.abs(value).mean())
