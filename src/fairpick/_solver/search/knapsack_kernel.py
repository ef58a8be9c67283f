"""Solution-based tabu search: the kernel for a small dense system of rows, at a fixed count.

Each step rates every swap by the weighted excess that it leaves, and makes the best that leads to a
selection not seen before. Selections are known by a hash, so a collision only bars one more.
"""

import numpy as np
from numpy.typing import NDArray

from fairpick._base.jit import helper, kernel, vector_helper
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask
from fairpick._solver.search.dense import BARRED, Singles, place_of_least


class Knapsacks(Struct):
    """Rows `matrix x <= limit`, and a selection that moves among them."""

    matrix: Floats  # (rows, columns)
    rated: Singles  # (rows, columns padded) times the row's weight
    weight: Floats  # (rows,)
    largest: Singles  # (rows,) of `rated`
    keys: NDArray[np.uint64]  # (columns,) random; a selection's hash is their exclusive or
    seen: Mask  # by hash; its length is a power of 2
    selected: Mask  # (columns,)
    slack: Floats  # (rows,)
    scores: Singles  # (2, columns padded) scratch


@kernel
def search(state: Knapsacks, steps: int) -> int:
    """Swap until no row is violated, no swap is left, or that many are made. Returns how many were."""
    selected, slack, mask = state.selected, state.slack, np.uint64(len(state.seen) - 1)
    barred, here = state.scores[0], np.uint64(0)
    for column in range(len(barred)):
        barred[column] = BARRED if column >= len(selected) or selected[column] else 0
        if column < len(selected) and selected[column]:
            here ^= state.keys[column]
    for step in range(steps):
        state.seen[here & mask] = True
        violated = 0
        for row in range(len(slack)):
            violated += slack[row] < 0
        leaving, entering = _best_swap(state, here) if violated else (-1, -1)
        if leaving < 0:
            return step
        selected[leaving], selected[entering] = False, True
        barred[leaving], barred[entering] = 0, BARRED
        here ^= state.keys[leaving] ^ state.keys[entering]
        for row in range(len(slack)):
            slack[row] += state.matrix[row, leaving] - state.matrix[row, entering]
    return steps


@helper
def _best_swap(state: Knapsacks, here: np.uint64) -> tuple[int, int]:
    barred, rating, mask = state.scores[0], state.scores[1], np.uint64(len(state.seen) - 1)
    best, lowest = (-1, -1), np.float32(BARRED / 2)
    for leaving in range(len(state.selected)):
        if not state.selected[leaving]:
            continue
        _rate(state, leaving, barred, rating)
        while True:
            entering = place_of_least(rating)
            if rating[entering] >= lowest:
                break
            if state.seen[(here ^ state.keys[leaving] ^ state.keys[entering]) & mask]:
                rating[entering] = BARRED
            else:
                best, lowest = (leaving, entering), rating[entering]
    return best


@vector_helper
def _rate(state: Knapsacks, leaving: int, barred: Singles, rating: Singles) -> None:
    """Give each column the excess that is left if it comes in."""
    rated = state.rated
    for at in range(len(rating)):
        rating[at] = barred[at]
    for row in range(len(state.slack)):
        spare = np.float32(state.slack[row] * state.weight[row]) + rated[row, leaving]
        if spare < state.largest[row]:
            for at in range(len(rating)):
                rating[at] += max(rated[row, at] - spare, np.float32(0))
