"""Solves many small knapsacks side by side."""

import numpy as np

from fairpick._checker.data import Array
from fairpick._checker.parsing import Reader, blocks


def reachable(
    starts: Array, gains: Array, weights: Array, needs: Array, rooms: Array, reader: Reader
) -> Array:
    """Return whether some of each knapsack's items gain its need and weigh at most its room.

    A knapsack's items run from its start to the next. Gains and weights are at least 0, and needs
    over 0. Weights and rooms are int64 of at most 2^62 - 1, or Python ints.
    """
    sizes, found = np.diff(starts), np.zeros(len(needs), bool)
    work = 15 if rooms.dtype != object else 100 + int(np.abs(rooms).max()).bit_length()
    classes = np.frexp(needs)[1]
    for kind in np.unique(classes):
        alike = np.flatnonzero(classes == kind)
        alike = alike[np.argsort(-sizes[alike], kind="stable")]
        gain = np.arange(needs[alike].max() + 1)
        for block in blocks(np.full(len(alike), len(gain)), 2**16):
            at = alike[block]
            reader.spend(work * len(gain) * (sizes[at] + 1).sum() + 25_000 * sizes[at[0]])
            # The least weight that gains at least so much, or room + 1.
            lightest = (rooms[at, None] + 1) * (gain > 0)
            for place in range(sizes[at[0]]):
                items = starts[at[sizes[at] > place]] + place
                table = lightest[: len(items)]
                rest = np.take_along_axis(table, np.maximum(gain - gains[items, None], 0), 1)
                np.minimum(table, rest + weights[items, None], out=table)
            found[at] = lightest[np.arange(len(at)), needs[at]] <= rooms[at]
    return found & (rooms >= 0)
