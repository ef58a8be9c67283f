"""How the sparse searches choose what to flip. Nothing here flips anything.

A step repairs a violated row with one flip. If that leaves the domain, a second flip the other way
comes back to it. `gain` is an argument, since annealing keeps it in one array with the costs.
"""

import numpy as np

from fairpick._base import parameters
from fairpick._base.jit import helper
from fairpick._model.arrays import Floats
from fairpick._solver.search.state import (
    AGE,
    COUNT,
    FAN,
    LEAST,
    MOST,
    STEP,
    TABU_SLOTS,
    VIOLATED,
    WORK,
    Layout,
    SparseTable,
    State,
    key_of,
    note_crossing,
    random_below,
    wake,
)

_TABU = -1e300  # the score of a flip that is made only if there is no other


@helper
def pick_violated(state: State) -> int:
    """Pick a row at random. Before penalising a new one, look for a worse one, which may speak for both."""
    row = state.violated[random_below(state, state.counters[VIOLATED])]
    if state.penalty[row] == 0:
        for _ in range(parameters.RIVAL_ROWS):
            other = state.violated[random_below(state, state.counters[VIOLATED])]
            if state.slack[other] < state.slack[row]:
                row = other
    return int(np.int64(row))


@helper
def best_repair(table: SparseTable, state: State, gain: Floats, row: int) -> int:
    """Return the best slot to flip for a violated row: a pick that loads it, or a candidate that eases it.

    If there is none, its slack is negative only by rounding: that is mended, and -1 returned.
    """
    rows, best, highest = table.by_row, -1, -np.inf
    is_signed = row >= table.num_agents
    for entry in range(rows.start[row], rows.start[row + 1]):
        slot = rows.at[entry]
        if state.selected[slot] != (is_signed and rows.amount[entry] < 0):
            if state.selected[slot]:
                score = _drop_score(state, gain, slot)
            else:
                score = max(state.counters[STEP] * AGE - key_of(state, slot), _TABU)
            if score > highest:
                best, highest = slot, score
    state.counters[WORK] += 2 * (rows.start[row + 1] - rows.start[row])
    if best < 0:
        state.slack[row] = 0
        note_crossing(state, row, -1.0)
    return best


@helper
def must_add(layout: Layout, state: State, dropped: int) -> bool:
    """Whether this drop has left the domain."""
    home = layout.group[dropped // FAN]
    return bool(
        state.counters[COUNT] < state.counters[LEAST] or state.picked[home] < layout.low[home]
    )


@helper
def must_drop(layout: Layout, state: State, added: int) -> bool:
    """Whether this add has left the domain."""
    home = layout.group[added // FAN]
    return bool(
        state.counters[COUNT] > state.counters[MOST] or state.picked[home] > layout.high[home]
    )


@helper
def best_to_add(layout: Layout, state: State, dropped: int, may_wake: np.bool_) -> int:
    """Return the slot with the least key, of those that the quotas allow after this drop (-1: none).

    If all of them are resting they are woken, where that is allowed. Failing that it returns -1.
    """
    least, home = state.least, layout.group[max(dropped, 0) // FAN]
    short = state.picked[home] < layout.low[home]
    while True:
        node, lowest = int(np.int64(-1)), np.inf
        for group in range(home if short else 0, home + 1 if short else len(layout.root)):
            if state.picked[group] < layout.high[group] and least[layout.root[group]] < lowest:
                node, lowest = layout.root[group], least[layout.root[group]]
        state.counters[WORK] += 60 + len(layout.root)
        if node < 0:
            if not may_wake:
                return -1
            for place in range(TABU_SLOTS):
                wake(layout, state, place)
            may_wake = np.bool_(False)
            continue
        while node >= len(layout.group):
            node = _least_child(layout, least, node)
        best, lowest = 0, np.inf
        for slot in range(node * FAN, node * FAN + FAN):
            key = key_of(state, slot)
            if key < lowest:
                best, lowest = slot, key
        if lowest <= least[node]:
            return best
        least[node] = lowest  # it was too low: mend the way up, and look again
        while layout.parent[node] >= 0:
            node = layout.parent[node]
            least[node] = least[_least_child(layout, least, node)]


@helper
def best_to_drop(table: SparseTable, state: State, gain: Floats, added: int) -> int:
    """Return a pick with a high gain, of those that the quotas allow after this add, or else the add itself.

    It is the best of a sample: the picks in a few violated rows, and a few more from a random place.
    """
    layout, rows = table.layout, table.by_row
    home = layout.group[added // FAN]
    only = home if state.picked[home] > layout.high[home] else -1
    best, highest, work = added, _TABU, 0
    for _ in range(min(parameters.DROP_ROWS, state.counters[VIOLATED])):
        row = state.violated[random_below(state, state.counters[VIOLATED])]
        work += 2 * int(np.int64(rows.start[row + 1] - rows.start[row]))
        for entry in range(rows.start[row], rows.start[row + 1]):
            slot = int(np.int64(rows.at[entry]))
            if (
                state.selected[slot]
                and _drop_score(state, gain, slot) > highest
                and _may_leave(layout, state, slot, only)
            ):
                best, highest = slot, _drop_score(state, gain, slot)
    span = state.counters[COUNT] if only < 0 else layout.first[home + 1] - layout.first[home]
    place, left = random_below(state, span), parameters.DROP_SAMPLE
    for _ in range(span):
        place = place + 1 if place + 1 < span else 0
        slot = int(np.int64(state.picks[place])) if only < 0 else layout.first[home] + place
        work += 4
        if state.selected[slot] and _may_leave(layout, state, slot, only):
            if _drop_score(state, gain, slot) > highest:
                best, highest = slot, _drop_score(state, gain, slot)
            left -= 1
            if left == 0:
                break
    state.counters[WORK] += work
    return int(best)


@helper
def _drop_score(state: State, gain: Floats, slot: int | np.int64) -> float:
    """The pick that was just added is spared."""
    age = state.counters[STEP] - state.flipped_at[slot]
    return float(gain[slot] * state.per_size[slot] + age * AGE) if age > 1 else _TABU


@helper
def _may_leave(layout: Layout, state: State, slot: int | np.int64, only: int) -> bool:
    group = layout.group[slot // FAN]
    return bool(group == only if only >= 0 else state.picked[group] > layout.low[group])


@helper
def _least_child(layout: Layout, least: Floats, node: int) -> int:
    best = layout.children[node, 0]
    lowest = least[best]
    for child in range(best + 1, layout.children[node, 1]):
        if least[child] < lowest:
            best, lowest = child, least[child]
    return int(best)
