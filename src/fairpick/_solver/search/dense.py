"""The swap search for dense tables: a tabu search that rates swaps exactly.

Where every candidate burdens every agent, the best drop depends on what is added, so dropping and
adding separately is too blind. Here each promising drop is rated against every candidate at once,
in loops over contiguous float32 rows that compile to vector instructions.

The search lowers the sum over agents of penalty * excess^2, where the excess is over a line somewhat
under the room. That also presses down those who are nearly full.
"""

import numpy as np
from numpy.typing import NDArray

from fairpick._base import parameters
from fairpick._base.jit import helper, kernel, vector_helper
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask
from fairpick._model.domain import Quotas
from fairpick._model.problem import Feature, Problem, accepting

Singles = NDArray[np.float32]

LANES = 32  # rows are padded to a multiple of this
STEP, VIOLATED, WORK = range(3)  # places in DenseState.counters
BARRED = 1e30


class DenseTable(Struct):
    """k is fixed, so a row can be measured from its least amount, in spreads from least to largest."""

    by_agent: Singles  # (agents, candidates padded) from 0 to 1; for rating only
    per_spread: Floats  # (agents,) 1 / spread
    by_candidate: Floats  # (candidates, agents) in units; for the slacks
    quotas: Quotas


class DenseState(Struct):
    selected: Mask  # (candidates,)
    slack: Floats  # (agents,) room less units borne
    penalty: Floats  # (agents,)
    free_at: NDArray[np.int64]  # (candidates,) the step from which each may flip again
    rests: NDArray[np.int64]  # random numbers, for how long a flipped candidate rests
    picked: NDArray[np.int64]  # (groups,) how many are selected
    near: NDArray[np.uint32]  # (agents,) scratch: those whom a swap could push over the line
    scores: Singles  # (3, candidates padded) scratch
    counters: NDArray[np.int64]


@accepting(Feature.QUOTAS | Feature.COUNT_RANGE)  # it keeps whichever count it starts with
def new_table(problem: Problem) -> DenseTable:
    """Return the problem in the form that the kernel takes."""
    units = problem.load_matrix.units.toarray()
    above = units - units.min(axis=1, keepdims=True)
    per_spread = 1 / np.where(above.any(axis=1), above.max(axis=1), 1)
    rated = (above * per_spread[:, None]).astype(np.float32)
    return DenseTable(
        np.pad(rated, [(0, 0), (0, -units.shape[1] % LANES)]),
        per_spread,
        units.T.copy(),
        problem.domain.groups,
    )


def new_state(table: DenseTable, generator: np.random.Generator) -> DenseState:
    """Return a state with nothing selected."""
    candidates, agents = table.by_candidate.shape
    return DenseState(
        selected=np.zeros(candidates, np.bool_),
        slack=np.zeros(agents),
        penalty=np.ones(agents),
        free_at=np.zeros(candidates, np.int64),
        rests=generator.integers(32, size=65_521),
        picked=np.zeros(len(table.quotas.low), np.int64),
        near=np.zeros(agents, np.uint32),
        scores=np.zeros((3, table.by_agent.shape[1]), np.float32),
        counters=np.zeros(3, np.int64),
    )


def rescore(table: DenseTable, state: DenseState) -> None:
    """Derive the counts from the selection and the slacks."""
    state.picked[:] = table.quotas.counts(state.selected)
    state.counters[VIOLATED] = np.count_nonzero(state.slack < 0)


@kernel
def search(table: DenseTable, state: DenseState, work: float) -> float:
    """Swap until no agent is overloaded or about `work` is done. Returns the work done."""
    counters, slack, penalty = state.counters, state.slack, state.penalty
    counters[WORK] = 0
    while counters[VIOLATED] > 0 and counters[WORK] < work:
        counters[STEP] += 1
        leaving, entering = _best_swap(table, state)
        if leaving < 0:  # all are resting
            continue
        state.selected[leaving], state.selected[entering] = False, True
        state.picked[table.quotas.group[leaving]] -= 1
        state.picked[table.quotas.group[entering]] += 1
        rest = state.rests[counters[STEP] % len(state.rests)]
        state.free_at[leaving] = counters[STEP] + 3 + rest // 4
        state.free_at[entering] = counters[STEP] + 2 + rest % 4
        overloaded = 0
        for agent in range(len(slack)):
            slack[agent] += table.by_candidate[leaving, agent] - table.by_candidate[entering, agent]
            overloaded += slack[agent] < 0
            penalty[agent] += parameters.DENSE_RAISE * (
                slack[agent] < 0
            ) - parameters.DENSE_FADE * (penalty[agent] - 1)
        counters[VIOLATED] = overloaded
    return float(counters[WORK])


@helper
def _best_swap(table: DenseTable, state: DenseState) -> tuple[int, int]:
    promise, barred, rating = state.scores[0], state.scores[1], state.scores[2]
    count = _survey(table, state)
    best, lowest, rows = (-1, -1), np.float32(BARRED / 2), count
    for _ in range(parameters.DENSE_DROPS):
        leaving = place_of_least(promise)
        if promise[leaving] == np.float32(BARRED):
            break
        promise[leaving] = BARRED
        for candidate in range(len(rating)):
            rating[candidate] = barred[candidate]
        if len(state.picked) > 1:
            _bar_by_quotas(table.quotas, state, leaving, rating)
        for agent in state.near[:count]:
            spare = _spare(table, state, agent) + table.by_agent[agent, leaving]
            if spare < 1:
                rows += 1
                add_penalties(rating, table.by_agent[agent], spare, state.penalty[agent])
        entering = place_of_least(rating)
        if rating[entering] < lowest:
            best, lowest = (leaving, entering), rating[entering]
    state.counters[WORK] += 3 * len(state.slack) + rows * (4 + len(barred) // 24) + 8 * len(barred)
    return best


@helper
def _bar_by_quotas(quotas: Quotas, state: DenseState, leaving: int, rating: Singles) -> None:
    home = quotas.group[leaving]
    stay = state.picked[home] <= quotas.low[home]
    for candidate, group in enumerate(quotas.group):
        if group != home and (stay or state.picked[group] >= quotas.high[group]):
            rating[candidate] = BARRED


@helper
def _survey(table: DenseTable, state: DenseState) -> int:
    """List the near agents, bar the candidates that may not enter, and rank those that may leave."""
    promise, barred, count = state.scores[0], state.scores[1], 0
    for candidate in range(len(promise)):
        real = candidate < len(state.selected)
        free = real and state.free_at[candidate] <= state.counters[STEP]
        barred[candidate] = 0 if free and not state.selected[candidate] else BARRED
        promise[candidate] = 0 if free and state.selected[candidate] else BARRED
    for agent in range(len(state.slack)):
        spare = _spare(table, state, agent)
        if spare < 1:
            state.near[count] = agent
            count += 1
        if (
            spare < parameters.DENSE_NEAR
        ):  # what stays on this agent if each candidate leaves, to first order
            _add_remainders(
                promise,
                table.by_agent[agent],
                state.penalty[agent] * (parameters.DENSE_NEAR - spare),
            )
    return count


@helper
def _spare(table: DenseTable, state: DenseState, agent: int) -> float:
    return float(max(state.slack[agent] * table.per_spread[agent] - parameters.DENSE_MARGIN, -1e4))


@vector_helper
def _add_remainders(total: Singles, row: Singles, penalty: float) -> None:
    factor = np.float32(penalty)
    for at in range(len(total)):
        total[at] += factor * (np.float32(1) - row[at])


@vector_helper
def add_penalties(total: Singles, row: Singles, spare: float, penalty: float) -> None:
    factor, line = np.float32(penalty), np.float32(spare)
    for at in range(len(total)):
        excess = max(row[at] - line, np.float32(0))
        total[at] += factor * excess * excess


@helper
def place_of_least(values: Singles) -> int:
    """Return the index of the least value. All values must be 0 or more.

    It compares the floats' bit patterns as integers, which keeps their order and vectorises.
    """
    bits = values.view(np.int32)
    least = bits[0]
    for at in range(len(bits)):
        least = min(least, bits[at])
    place = 0
    while bits[place] != least:
        place += 1
    return place
