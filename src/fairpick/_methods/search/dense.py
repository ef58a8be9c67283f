"""The swap search for dense tables, which rates swaps exactly.

Where every candidate burdens every agent, the best drop depends on what is added, so dropping and
adding separately is too blind. Here each promising drop is rated against every candidate at once,
in loops over contiguous float32 rows that compile to vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._model.arrays import Floats, Mask, Rows
from fairpick._model.jit import helper, kernel, vector_helper

Singles = NDArray[np.float32]

LANES = 32  # rows are padded to a multiple of this
STEP, OVERLOADED, WORK, RANDOM = range(4)  # places in State.counters


class Table(NamedTuple):
    by_agent: Singles  # (agents, candidates padded) for rating; approximate
    by_candidate: Floats  # (candidates, agents) for the slacks; exact
    heaviest: Floats  # (agents,)
    raise_by: Floats  # (agents,)


class State(NamedTuple):
    selected: Mask  # (candidates,)
    slack: Floats  # (agents,)
    weight: Floats  # (agents,)
    free_at: NDArray[np.int64]  # (candidates,) the step from which each may flip again
    near: NDArray[np.uint32]  # (agents,) scratch: those whom a swap could overload
    scores: Singles  # (3, candidates padded) scratch
    counters: NDArray[np.int64]
    params: Floats


def new_state(table: Table, seed: int, params: Floats) -> State:
    candidates, agents = table.by_candidate.shape
    return State(
        selected=np.zeros(candidates, np.bool_),
        slack=np.zeros(agents),
        weight=np.zeros(agents),
        free_at=np.zeros(candidates, np.int64),
        near=np.zeros(agents, np.uint32),
        scores=np.zeros((3, table.by_agent.shape[1]), np.float32),
        counters=np.array([0, 0, 0, seed], np.int64),
        params=params,
    )


def rescore(table: Table, state: State) -> None:
    state.counters[OVERLOADED] = np.count_nonzero(state.slack < 0)


@kernel
def swap_until_fit(table: Table, state: State, work: float) -> float:
    """Swap until no agent is overloaded or about `work` is done. Returns the work done."""
    counters, slack, weight = state.counters, state.slack, state.weight
    counters[WORK] = 0
    while counters[OVERLOADED] > 0 and counters[WORK] < work:
        counters[STEP] += 1
        leaving, entering = _best_swap(table, state)
        if leaving < 0:  # everything is resting
            continue
        state.selected[leaving], state.selected[entering] = False, True
        state.free_at[leaving] = (
            counters[STEP] + 1 + int(state.params[1]) + _random(state, int(state.params[2]))
        )
        state.free_at[entering] = (
            counters[STEP] + 1 + int(state.params[3]) + _random(state, int(state.params[4]))
        )
        counters[OVERLOADED] = 0
        for agent in range(len(slack)):
            slack[agent] += table.by_candidate[leaving, agent] - table.by_candidate[entering, agent]
            over = slack[agent] < 0
            counters[OVERLOADED] += over
            weight[agent] += (1 - weight[agent] / table.raise_by[agent]) * table.raise_by[
                agent
            ] * state.params[5] + over * table.raise_by[agent] * state.params[6]
    return float(counters[WORK])


@helper
def _best_swap(table: Table, state: State) -> tuple[int, int]:
    gain, barred, penalty = state.scores[0], state.scores[1], state.scores[2]
    step, width, count = state.counters[STEP], len(gain), 0
    margin = state.params[7]
    for candidate in range(width):
        gain[candidate] = 0
        real = candidate < len(state.selected)
        free = real and not state.selected[candidate] and state.free_at[candidate] <= step
        barred[candidate] = 0 if free else 1e30
    for agent in range(len(state.slack)):
        if state.slack[agent] < table.heaviest[agent] * (1 + margin):
            state.near[count] = agent
            count += 1
            if state.slack[agent] < table.heaviest[agent] * margin + table.heaviest[agent] * 0.2:
                _add_row(
                    gain,
                    table.by_agent[agent],
                    state.weight[agent]
                    * (table.heaviest[agent] * (margin + 0.2) - state.slack[agent]),
                )
    for candidate in range(width):
        real = candidate < len(state.selected)
        if not (real and state.selected[candidate] and state.free_at[candidate] <= step):
            gain[candidate] = -1
    best, lowest, rows = (-1, -1), np.float32(1e29), count
    for _ in range(int(state.params[0])):
        leaving = _position_of(gain, _highest(gain))
        if gain[leaving] < 0:
            break
        gain[leaving] = -1
        for candidate in range(width):
            penalty[candidate] = barred[candidate]
        for agent in state.near[:count]:
            spare = (
                state.slack[agent] + table.by_agent[agent, leaving] - margin * table.heaviest[agent]
            )
            if spare < table.heaviest[agent]:
                rows += 1
                if state.params[8]:
                    _add_square(penalty, table.by_agent[agent], spare, state.weight[agent])
                else:
                    _add_excess(penalty, table.by_agent[agent], spare, state.weight[agent])
        least = _lowest(penalty)
        if least < lowest:
            best, lowest = (leaving, _position_of(penalty, least)), least
    state.counters[WORK] += (
        100 + 3 * len(state.slack) + rows * (3 + width // 32) + width * int(state.params[0]) // 2
    )
    return best


@vector_helper
def _add_row(total: Singles, row: Singles, weight: float) -> None:
    factor = np.float32(weight)
    for at in range(len(total)):
        total[at] += factor * row[at]


@vector_helper
def _add_excess(total: Singles, row: Singles, spare: float, weight: float) -> None:
    factor, room = np.float32(weight), np.float32(spare)
    for at in range(len(total)):
        total[at] += factor * max(row[at] - room, np.float32(0))


@vector_helper
def _add_square(total: Singles, row: Singles, spare: float, weight: float) -> None:
    factor, room = np.float32(weight), np.float32(spare)
    for at in range(len(total)):
        excess = max(row[at] - room, np.float32(0))
        total[at] += factor * excess * excess


@vector_helper
def _lowest(values: Singles) -> np.float32:
    bits = values.view(np.int32)
    least = np.int32(0x7F000000)
    for at in range(len(bits)):
        least = min(least, bits[at])
    return np.int32(least).view(np.float32)


@vector_helper
def _highest(values: Singles) -> np.float32:
    bits = values.view(np.int32)
    most = bits[0]
    for at in range(len(bits)):
        most = max(most, bits[at])
    return np.int32(most).view(np.float32)


@helper
def _position_of(values: Singles, value: np.float32) -> int:
    at = 0
    while values[at] != value:
        at += 1
    return at


@helper
def _random(state: State, below: int) -> int:
    seed = np.uint64(state.counters[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    state.counters[RANDOM] = np.int64(seed)
    return int(np.int64(((seed >> np.uint64(32)) * np.uint64(below)) >> np.uint64(32)))
