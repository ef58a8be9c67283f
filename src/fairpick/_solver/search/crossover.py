"""Partition crossover: keeps, region by region, the better of a walk's selection and its best.

The candidates on which the two differ fall into regions that share no row that a mix could violate.
Each region can be taken from either side. So on a large map a gain in one place is kept, however
badly the walk is doing elsewhere.
"""

import numpy as np

from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask
from fairpick._solver.search.state import Places, SparseTable, State


class Regions(Struct):
    """What `keep_gains` works with. A region is known by its root in a union-find forest."""

    value: Floats  # (slots,) of each pick
    counts: Places  # the fewest and the most picks that the best may have
    differing: Places  # (slots,) a list
    parent: Places  # (slots,)
    gain: Floats  # (slots,) of the walk's side of a region; minus infinity if that violates a row
    more: Places  # (slots,) the picks that side has beyond the best's
    rise: Floats  # (rows,) the most that a mix could add to each; 0 between calls
    first: Places  # (rows,) a differing slot of each; -1 between calls


def new_regions(table: SparseTable, value: Floats, least: int, most: int) -> Regions:
    """Return them for a problem with no quotas."""
    lists, rows = np.zeros((2, len(value)), np.int64), len(table.heaviest)
    gain, more = np.zeros(len(value)), np.zeros(len(value), np.int64)
    counts = np.array([least, most], np.int64)
    return Regions(value, counts, lists[0], lists[1], gain, more, np.zeros(rows), np.full(rows, -1))


@kernel
def keep_gains(
    table: SparseTable, state: State, best: Mask, regions: Regions
) -> tuple[float, float]:
    """Give `best`, which violates no row, each region in which the walk is no worse.

    Returns the value gained, and the work done.
    """
    size, count, work, gained = 0, 0, float(len(best) + 1000), 0.0
    for slot in range(len(best)):
        count += best[slot]
        if state.selected[slot] != best[slot]:
            regions.differing[size], size = slot, size + 1
            more = regions.more[slot] = 1 if state.selected[slot] else -1
            regions.parent[slot], regions.gain[slot] = slot, more * regions.value[slot]
    for phase in range(3):
        for slot in regions.differing[:size]:
            for column in (table.agents_by_slot, table.constraints_by_slot):
                work += 5 + 2 * (column.start[slot + 1] - column.start[slot])
                for entry in range(column.start[slot], column.start[slot + 1]):
                    row, amount = column.at[entry], column.amount[entry]
                    if phase == 0:
                        regions.rise[row] += max(-amount if state.selected[slot] else amount, 0)
                    elif phase == 2:
                        regions.rise[row], regions.first[row] = 0, -1
                    elif regions.rise[row] > state.slack[row]:
                        _join(regions, slot, row, state.slack[row] < 0)
    for slot in regions.differing[:size]:
        if regions.parent[slot] == slot and regions.gain[slot] >= 0:
            if regions.counts[0] <= count + regions.more[slot] <= regions.counts[1]:
                count, gained = count + regions.more[slot], gained + regions.gain[slot]
            else:
                regions.gain[slot] = -np.inf
    for slot in regions.differing[:size]:
        if regions.gain[_root(regions.parent, slot)] >= 0:
            best[slot] = state.selected[slot]
    return gained, work


@helper
def _join(regions: Regions, slot: int, row: int, is_violated: bool) -> None:
    """Put a slot in the region of a row's other differing slots."""
    if regions.first[row] < 0:
        regions.first[row] = slot
    own, root = _root(regions.parent, slot), _root(regions.parent, regions.first[row])
    if own != root:
        regions.parent[own] = root
        regions.gain[root] += regions.gain[own]
        regions.more[root] += regions.more[own]
    if is_violated:
        regions.gain[root] = -np.inf


@helper
def _root(parent: Places, slot: int) -> int:
    while parent[slot] != slot:
        parent[slot] = parent[parent[slot]]
        slot = parent[slot]
    return slot
