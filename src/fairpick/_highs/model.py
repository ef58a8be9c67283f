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
    blocks += [[sparse.csr_array(np.ones((1, candidates))), sparse.csr_array((1, 1))]]
    return Model(
        cost=np.r_[np.zeros(candidates), 1],
        lower=np.zeros(candidates + 1),
        upper=np.r_[np.ones(candidates), np.inf],
        integer=np.zeros(candidates + 1, np.bool_),
        rows=sparse.block_array(blocks, format="csr"),
        row_lower=np.r_[np.full(agents, -np.inf), problem.k],
        row_upper=np.r_[-burdens.base / scale, problem.k],
        options={},
    )
