"""The one builder of mixed-integer programs, for HiGHS and for export."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Mask, Matrix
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


class AgentRows(NamedTuple):
    """A row for each of the problem's agents, with a column for each candidate."""

    amounts: Matrix
    upper: Floats | float
    lower: Floats | float = -np.inf


class Auxiliary(NamedTuple):
    """Variables beside the picks, each from 0 up, and any rows that hold among them alone."""

    on_agents: Matrix  # (agents, variables)
    cost: Floats
    upper: float
    integer: bool
    rows: Matrix | None = None
    row_upper: Floats | None = None


def build(
    problem: Problem, cost: Floats, agents: AgentRows, auxiliary: Auxiliary | None = None
) -> Model:
    """Return the model that picks, at the least cost, a selection that the problem allows.

    Its columns are a 0/1 variable for each candidate, then the auxiliary ones. Its rows are the
    agents', the domain's, the constraints', and then those among the auxiliary variables.
    """
    height, size, constraints = problem.load_matrix.num_agents, problem.size, problem.constraints
    more = auxiliary or Auxiliary(sparse.csr_array((height, 0)), np.zeros(0), 0, False)
    width, (counts, fewest, most) = len(more.cost), problem.domain.rows()
    blocks = [[agents.amounts, more.on_agents], [counts, None], [constraints.matrix, None]]
    upper = [np.broadcast_to(agents.upper, height), most, constraints.limit]
    if more.rows is not None and more.row_upper is not None:
        blocks, upper = [*blocks, [None, more.rows]], [*upper, more.row_upper]
    rows = sparse.block_array(blocks, format="csr")
    rows.eliminate_zeros()
    lower = np.full(rows.shape[0], -np.inf)
    lower[: height + len(fewest)] = np.r_[np.broadcast_to(agents.lower, height), fewest]
    return Model(
        cost=np.r_[cost, more.cost],
        lower=np.zeros(size + width),
        upper=np.r_[np.ones(size), np.full(width, more.upper)],
        integer=np.r_[np.ones(size, np.bool_), np.full(width, more.integer)],
        rows=rows,
        row_lower=lower,
        row_upper=np.concatenate(upper),
        options={},
    )
