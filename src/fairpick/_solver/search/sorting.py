"""Orders each row by falling amount, so that a score update can stop at the first that is too small."""

import numpy as np

from fairpick._base.jit import kernel
from fairpick._model.arrays import Rows

_SHORT = 256


def heaviest_first(rows: Rows) -> Rows:
    """Return a copy with each row ordered by falling amount."""
    ordered = Rows(rows.start, np.empty_like(rows.at), np.empty_like(rows.amount))
    _rank_short_rows(rows, ordered)
    for row in np.flatnonzero(np.diff(rows.start) > _SHORT):
        span = slice(rows.start[row], rows.start[row + 1])
        order = np.argsort(-rows.amount[span], kind="stable")
        ordered.at[span], ordered.amount[span] = rows.at[span][order], rows.amount[span][order]
    return ordered


@kernel
def _rank_short_rows(rows: Rows, ordered: Rows) -> None:
    """Rank the entries of each short row by counting the heavier ones.

    That is quadratic, but it has no branch to mispredict and it vectorises.
    """
    ties = np.zeros(_SHORT, np.int64)
    for row in range(len(rows.start) - 1):
        first, end = np.uint64(rows.start[row]), np.uint64(rows.start[row + 1])
        if end - first > _SHORT:
            continue
        for place in range(end - first):
            ties[place] = 0
        for entry in range(first, end):
            amount, heavier = rows.amount[entry], 0
            for other in range(first, end):
                heavier += rows.amount[other] > amount
            slot = first + np.uint64(heavier + ties[heavier])
            ties[heavier] += 1
            ordered.at[slot], ordered.amount[slot] = rows.at[entry], amount
