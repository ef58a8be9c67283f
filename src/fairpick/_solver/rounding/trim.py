"""Cuts an oversized selection down to k, which never raises a load."""

import heapq

import numpy as np

from fairpick._base.jit import kernel
from fairpick._model.arrays import Floats, Mask, Rows, rows_of
from fairpick._model.loads import LoadMatrix


def trimmed(load_matrix: LoadMatrix, chosen: Mask, k: int) -> Mask:
    """Drop, again and again, the pick that puts most on the most loaded agent.

    Picks that burden nobody go last.
    """
    chosen = chosen.copy()
    harmless = np.flatnonzero(chosen & (load_matrix.candidate_degrees == 0))
    chosen[harmless[k:]] = False
    rows, columns = rows_of(load_matrix.amounts), rows_of(load_matrix.amounts.tocsc())
    state = load_matrix.loads(chosen), load_matrix.tolerance, load_matrix.totals
    _trim(rows, columns, state, chosen, int(chosen.sum()) - k)
    return chosen


@kernel
def _trim(
    rows: Rows, columns: Rows, state: tuple[Floats, Floats, Floats], chosen: Mask, excess: int
) -> None:
    loads, tolerance, totals = state
    heap = [(-loads[agent], agent) for agent in range(len(loads))]
    heapq.heapify(heap)
    while excess > 0:
        listed, agent = heap[0]
        if -listed > loads[agent]:  # loads only fall, so an entry is brought up to date at the top
            heapq.heapreplace(heap, (-loads[agent], agent))
            continue
        leaving, most = -1, (0.0, 0.0)
        for entry in range(rows.start[agent], rows.start[agent + 1]):
            candidate = np.int64(rows.at[entry])
            if chosen[candidate] and (rows.amount[entry], totals[candidate]) > most:
                leaving, most = int(candidate), (rows.amount[entry], totals[candidate])
        if leaving < 0:
            heapq.heappop(heap)
            continue
        chosen[leaving], excess = False, excess - 1
        for pair in range(columns.start[leaving], columns.start[leaving + 1]):
            loads[columns.at[pair]] -= columns.amount[pair] / tolerance[columns.at[pair]]
