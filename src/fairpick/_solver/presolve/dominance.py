"""Row dominance: finds the agents whose load can never exceed another's.

Agent w dominates agent u if no candidate puts more on u than on w, and u has at least w's tolerance
and at most w's base. Of identical agents, the first dominates the rest. Dropping u keeps the max
load of every selection, whatever the constraints.
"""

import numpy as np
from numpy.typing import NDArray

from fairpick._base import parameters
from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Ints, Mask, Rows, rows_of
from fairpick._model.loads import LoadMatrix
from fairpick._solver.runtime.budget import Budget

_PAIRS_A_SLICE = 1_000_000
# Comparisons allowed for each pair visited, and for each pair removed. Where dominance is rare the
# allowance runs out, and then only an agent's nearest neighbours are tested.
_EFFORT, _REWARD, _ADVANCE = 3, 30, 3_000_000


class _Kept(Struct):
    """For each candidate, the agents kept so far whom it burdens."""

    start: NDArray[np.int64]  # (candidates,)
    size: NDArray[np.int64]  # (candidates,)
    agent: NDArray[np.uint32]  # (pairs,)
    signature: NDArray[np.uint64]  # (pairs,) a bit for each of that agent's candidates
    allowance: NDArray[np.int64]  # (1,)


class _Agents(Struct):
    rows: Rows
    base: Floats
    tolerance: Floats


def undominated_agents(load_matrix: LoadMatrix, agents: Ints, budget: Budget) -> Ints:
    """Return those of `agents` that are not found to be dominated by another of them."""
    if 4 * len(agents) < load_matrix.num_agents:  # the lists below are sized for all the pairs
        return agents[
            undominated_agents(load_matrix.with_agents(agents), np.arange(len(agents)), budget)
        ]
    amounts = load_matrix.amounts
    agents = agents[np.argsort(-load_matrix.full_loads[agents], kind="stable")].astype(np.int64)
    degrees = load_matrix.candidate_degrees
    kept = _Kept(
        np.cumsum(degrees, dtype=np.int64) - degrees,
        np.zeros(len(degrees), np.int64),
        np.empty(amounts.nnz, np.uint32),
        np.empty(amounts.nnz, np.uint64),
        np.array([_ADVANCE], np.int64),
    )
    everyone = _Agents(rows_of(amounts), load_matrix.base, load_matrix.tolerance)
    keep = np.zeros(load_matrix.num_agents, np.bool_)
    allowed = budget.share(parameters.DOMINANCE_SHARE)
    for part in np.array_split(agents, 1 + amounts.nnz // _PAIRS_A_SLICE):
        if allowed.over():
            keep[part] = True
        else:
            _sift(everyone, part, kept, keep)
    return np.flatnonzero(keep)


@kernel
def _sift(everyone: _Agents, agents: Ints, kept: _Kept, keep: Mask) -> None:
    """Visit agents by falling total: one that dominates another has at least its total."""
    rows = everyone.rows
    for agent in agents:
        first, end = rows.start[agent], rows.start[agent + 1]
        if first == end:
            keep[agent] = True
            continue
        signature, rarest = np.uint64(0), rows.at[first]
        for entry in range(first, end):
            candidate = rows.at[entry]
            bit = np.uint64(candidate) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(58)
            signature |= np.uint64(1) << bit
            if kept.size[candidate] < kept.size[rarest]:
                rarest = candidate
        kept.allowance[0] += _EFFORT * np.int64(end - first)
        if _is_dominated(everyone, agent, signature, kept, rarest):
            kept.allowance[0] += _REWARD * np.int64(end - first)
            continue
        keep[agent] = True
        for entry in range(first, end):
            candidate = rows.at[entry]
            place = kept.start[candidate] + kept.size[candidate]
            kept.agent[place], kept.signature[place] = agent, signature
            kept.size[candidate] += 1


@helper
def _is_dominated(
    everyone: _Agents, agent: int, signature: np.uint64, kept: _Kept, by: int
) -> bool:
    first, end = kept.start[by], kept.start[by] + kept.size[by]
    if kept.allowance[0] < 0:
        first = max(first, end - 4)
    kept.allowance[0] -= end - first
    for place in range(end - 1, first - 1, -1):
        if signature & ~kept.signature[place] == 0:
            kept.allowance[0] -= 20
            if _dominates(everyone, kept.agent[place], agent):
                return True
    return False


@helper
def _dominates(everyone: _Agents, other: int, agent: int) -> bool:
    rows, base, tolerance = everyone.rows, everyone.base, everyone.tolerance
    if base[agent] > base[other] or tolerance[agent] < tolerance[other]:
        return False
    theirs, end = np.int64(rows.start[other]), np.int64(rows.start[other + 1])
    for entry in range(rows.start[agent], rows.start[agent + 1]):
        while theirs < end and rows.at[theirs] < rows.at[entry]:
            theirs += 1
        if theirs == end or rows.at[theirs] != rows.at[entry]:
            return False
        if rows.amount[theirs] < rows.amount[entry]:
            return False
    return True
