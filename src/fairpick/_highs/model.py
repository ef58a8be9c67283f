"""The min-max problem as HiGHS takes it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Mask, Matrix, per_entry
from fairpick._model.problem import Problem


class Model(NamedTuple):
    """Minimise cost . x, with row_lower <= rows x <= row_upper and lower <= x <= upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    rows: Matrix
    row_lower: Floats
    row_upper: Floats
    options: dict[str, Any]
    guess: Floats | None = None  # a solution to start from


def min_max(problem: Problem, unit: float) -> Model:
    """Return the relaxed model. Its last variable is the max load, as a multiple of `unit`.

    HiGHS drops entries under 1e-9 and its tolerances are absolute, so `unit` should put the
    optimum well above 1.
    """
    burdens = problem.burdens
    agents, candidates = burdens.num_agents, burdens.num_candidates
    scale = unit * burdens.tolerance
    loads = burdens.amounts.copy()
    loads.data /= per_entry(scale, loads)
    blocks = [[loads, sparse.csr_array(-np.ones((agents, 1)))]]
    counts, low, high = count_rows(problem)
    blocks += [[counts, None]]
    return Model(
        cost=np.r_[np.zeros(candidates), 1],
        lower=np.zeros(candidates + 1),
        upper=np.r_[np.ones(candidates), np.inf],
        integer=np.zeros(candidates + 1, np.bool_),
        rows=sparse.block_array(blocks, format="csr"),
        row_lower=np.r_[np.full(agents, -np.inf), low],
        row_upper=np.r_[-burdens.base / scale, high],
        options={},
    )


def count_rows(problem: Problem, any_k: bool = False) -> tuple[Matrix, Floats, Floats]:
    """Return the rows that count the selection and its groups, with their lower and upper ends."""
    size, quotas = len(problem.candidates), problem.quotas
    rows = sparse.csr_array(np.ones((1, size)))
    low = np.array([0.0 if any_k else problem.k])
    high = np.array([size if any_k else problem.k], float)
    if quotas is None:
        return rows, low, high
    members = sparse.csr_array(
        (np.ones(size), (quotas.group, np.arange(size))), (len(quotas.low), size)
    )
    return (
        sparse.vstack([rows, members], format="csr"),
        np.r_[low, quotas.low],
        np.r_[high, quotas.high],
    )
