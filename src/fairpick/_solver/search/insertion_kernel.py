"""The kernel of annealing by insertion. Every selection on its way fits all the rows.

A move drops a pick, or inserts a candidate and evicts the picks that conflict with it. Under a row
that all picks share, such as a budget, it may evict a random pick too. No score is kept for the rows,
so a move reads only its own columns. Most are refused sooner still: by their value, or at the row
that refused them last time.
"""

import math

import numpy as np
from numpy.typing import NDArray

from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask, Rows

NEXT, RANDOM, WORK, COUNT = range(4)  # places in Packing.counters
_HOPELESS = 12  # a loss of this many temperatures is never accepted


class Packing(Struct):
    """A packing problem, and a selection that fits it."""

    columns: Rows  # each candidate's amounts, by rising row
    conflicts: Rows  # each candidate's neighbours, none of whom can be picked with it
    value: Floats
    worth: Floats  # what steers the moves, in place of the value
    has_shared_row: bool
    selected: Mask
    picks: NDArray[np.uint32]  # a list of the selected, in no order
    pick_at: NDArray[np.uint32]  # each one's place in that list
    slack: Floats  # (rows,)
    blocked: Floats  # the worth of each candidate's picked neighbours
    refuser: NDArray[np.uint32]  # the entry of its column that last had no room for it
    evicted: NDArray[np.uint32]  # scratch
    counters: NDArray[np.int64]
    total: Floats  # (1,) the value of the selection


@kernel
def anneal(packing: Packing, temperature: float, work: float) -> float:
    """Try the candidates in turn, for about that much work, and return the work done."""
    counters, selected, worth = packing.counters, packing.selected, packing.worth
    candidate, seed, counters[WORK] = counters[NEXT], np.uint64(counters[RANDOM]), 0
    tries = 0
    while counters[WORK] + 4 * tries < work:
        tries += 1
        candidate = candidate + 1 if candidate + 1 < len(selected) else 0
        gain, partner = -worth[candidate], -1
        seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        if not selected[candidate]:
            gain = worth[candidate] - packing.blocked[candidate]
            place = (
                np.int64((seed >> np.uint64(16)) & np.uint64(2**24 - 1)) * 2 * counters[COUNT] >> 24
            )
            if packing.has_shared_row and place < counters[COUNT]:
                partner = int(np.int64(packing.picks[place]))
                gain -= worth[partner]
        if gain < 0:
            if gain < -_HOPELESS * temperature:
                continue
            tries += 2
            if gain < temperature * math.log((float(seed >> np.uint64(40)) + 1) / 2**24):
                continue
        if selected[candidate]:
            _flip(packing, candidate)
        else:
            _insert(packing, candidate, partner)
    counters[NEXT], counters[RANDOM] = candidate, np.int64(seed)
    return float(counters[WORK] + 4 * tries)


@helper
def _insert(packing: Packing, candidate: int, partner: int) -> None:
    """Insert it, if it fits once its picked neighbours are gone, and the partner unless that is -1."""
    columns, conflicts, count = packing.columns, packing.conflicts, 0
    for entry in range(conflicts.start[candidate], conflicts.start[candidate + 1]):
        packing.evicted[count] = conflicts.at[entry]
        count += packing.selected[conflicts.at[entry]] and conflicts.at[entry] != partner
    packing.evicted[count] = max(partner, 0)
    count += partner >= 0
    first, end = np.int64(columns.start[candidate]), np.int64(columns.start[candidate + 1])
    packing.counters[WORK] += 50 + conflicts.start[candidate + 1] - conflicts.start[candidate]
    if first < end and _overflows(packing, np.int64(packing.refuser[candidate]), count):
        return
    for entry in range(first, end):
        if columns.amount[entry] > packing.slack[columns.at[entry]]:
            packing.counters[WORK] += 30
            if _overflows(packing, np.int64(entry), count):
                packing.refuser[candidate] = entry
                packing.counters[WORK] += entry - first
                return
    for place in range(count):
        _flip(packing, int(np.int64(packing.evicted[place])))
    _flip(packing, candidate)


@helper
def _overflows(packing: Packing, entry: np.int64, count: int) -> bool:
    """Whether an entry's row lacks room for it, even without the first `count` of the evicted."""
    columns, row = packing.columns, packing.columns.at[entry]
    excess = columns.amount[entry] - packing.slack[row]
    for place in range(count if excess > 0 else 0):
        low = np.int64(columns.start[packing.evicted[place]])
        size = np.int64(columns.start[packing.evicted[place] + 1]) - low
        while size > 1:
            low += (size // 2) * (columns.at[low + size // 2] <= row)
            size -= size // 2
        if size and columns.at[low] == row:
            excess -= columns.amount[low]
    return bool(excess > 0)


@helper
def _flip(packing: Packing, candidate: int) -> None:
    columns, conflicts = packing.columns, packing.conflicts
    sign = -1.0 if packing.selected[candidate] else 1.0
    packing.selected[candidate] = sign > 0
    count = packing.counters[COUNT] = packing.counters[COUNT] + int(sign)
    if sign > 0:
        packing.picks[count - 1], packing.pick_at[candidate] = candidate, count - 1
    else:
        last, place = packing.picks[count], packing.pick_at[candidate]
        packing.picks[place], packing.pick_at[last] = last, place
    packing.total[0] += sign * packing.value[candidate]
    for entry in range(columns.start[candidate], columns.start[candidate + 1]):
        packing.slack[columns.at[entry]] -= sign * columns.amount[entry]
    for entry in range(conflicts.start[candidate], conflicts.start[candidate + 1]):
        packing.blocked[conflicts.at[entry]] += sign * packing.worth[candidate]
    packing.counters[WORK] += 2 * (columns.start[candidate + 1] - columns.start[candidate])
    packing.counters[WORK] += conflicts.start[candidate + 1] - conflicts.start[candidate]
