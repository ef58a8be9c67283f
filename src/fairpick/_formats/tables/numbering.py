"""Numbers a long column's values by their hashes, several times faster than a join on the values."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fairpick._model.jit import kernel


def by_hash(cells: pl.Series) -> tuple[pl.Series, NDArray[np.int32]] | None:
    """Return the distinct values and each row's place among them, or nothing if two hashes collide."""
    slots = 1 << int(1.5 * float(cells.approx_n_unique()) + 64).bit_length()  # type: ignore[arg-type]
    places, first = np.empty(len(cells), np.int32), np.empty(slots, np.int32)
    count = _number(cells.hash().to_numpy(), np.zeros((slots, 2), np.uint64), places, first)
    if count < 0:
        return None
    distinct = cells.gather(first[:count])
    for start in range(0, len(cells), 2**20):
        if (
            not distinct.gather(places[start : start + 2**20])
            .eq_missing(cells.slice(start, 2**20))
            .all()
        ):
            return None
    return distinct, places


@kernel
def _number(
    hashes: NDArray[np.uint64],
    table: NDArray[np.uint64],
    places: NDArray[np.int32],
    first: NDArray[np.int32],
) -> int:
    """`table` holds a hash and its place from 1 in each used slot. Returns the count, or -1 if it fills up."""
    last, count = np.uint64(len(table) - 1), 0
    for row, key in enumerate(hashes):
        slot = key & last
        while table[slot, 1] != 0 and table[slot, 0] != key:
            slot = (slot + np.uint64(1)) & last
        if table[slot, 1] == 0:
            if count > 0.9 * len(table):
                return -1
            first[count], table[slot, 0], table[slot, 1] = row, key, count + 1
            count += 1
        places[row] = np.int64(table[slot, 1]) - 1
    return count
