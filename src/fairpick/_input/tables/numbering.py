"""Numbers a long column's values by their hashes, several times faster than a join on the values."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fairpick._base.jit import kernel

_BLOCK = 2**18  # rows at a time, so that the same memory serves again


def by_hash(cells: pl.Series) -> tuple[pl.Series, NDArray[np.int32]] | None:
    """Return the distinct values and each row's place among them, or nothing if two hashes collide."""
    slots = 1 << int(1.5 * float(cells.approx_n_unique()) + 64).bit_length()  # type: ignore[arg-type]
    places, first = np.empty(len(cells), np.int32), np.empty(slots, np.int32)
    table, count = np.zeros((slots, 2), np.uint64), 0
    for start in range(0, len(cells), _BLOCK):
        hashes = cells.slice(start, _BLOCK).hash().to_numpy()
        if (count := _number(hashes, start, count, table, places, first)) < 0:
            return None
    distinct = cells.gather(first[:count])
    for start in range(0, len(cells), _BLOCK):
        if (
            not distinct.gather(places[start : start + _BLOCK])
            .eq_missing(cells.slice(start, _BLOCK))
            .all()
        ):
            return None
    return distinct, places


@kernel
def _number(
    hashes: NDArray[np.uint64],
    start: int,
    count: int,
    table: NDArray[np.uint64],
    places: NDArray[np.int32],
    first: NDArray[np.int32],
) -> int:
    """`table` holds a hash and its place from 1 in each used slot. Returns the count, or -1 if it fills up."""
    last = np.uint64(len(table) - 1)
    for at, key in enumerate(hashes):
        row, slot = start + at, key & last
        while table[slot, 1] != 0 and table[slot, 0] != key:
            slot = (slot + np.uint64(1)) & last
        if table[slot, 1] == 0:
            if count > 0.9 * len(table):
                return -1
            first[count], table[slot, 0], table[slot, 1] = row, key, count + 1
            count += 1
        places[row] = np.int64(table[slot, 1]) - 1
    return count
