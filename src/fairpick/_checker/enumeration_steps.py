"""Tries every choice of a few candidates against some rows."""

import numpy as np

from fairpick._checker.data import Array
from fairpick._checker.parsing import Reader
from fairpick._checker.rows import Rows

_BLOCK = 2**16  # cells that are extended at one time


def satisfiable(rows: Rows, reader: Reader) -> bool:
    """Return whether some 0/1 vector satisfies all the rows.

    A partial choice is a column of the rows' slacks. It is dropped once one is negative, or once it
    has only one way on, with all the other candidates at 0 or all at 1, and that fails.
    """
    columns = np.unique(rows.e.indices)
    reader.hold(4 * len(columns) * len(rows.d))
    reader.spend(60 * len(columns) * len(rows.d))
    e = rows.e[:, columns].toarray().T[:, :, None]
    costs = np.maximum(-e, 0), np.maximum(e, 0)  # the slack that a candidate takes at 0, and at 1
    all_0, all_1 = (_from_each_on(np.add, cost) for cost in costs)
    any_0, any_1 = (_from_each_on(np.minimum, cost) for cost in costs)
    pending, held = [(0, rows.d[:, None] + costs[0].sum(axis=0))], len(rows.d)
    while pending:
        at, slacks = pending.pop()
        held -= slacks.size
        reader.spend(40_000 + 12 * slacks.size + 30 * slacks.shape[1])
        alive = (slacks >= 0).all(axis=0)
        if at == len(columns):
            if alive.any():
                return True
            continue
        slacks = slacks.compress(alive, axis=1)
        if ((slacks >= all_0[at]).all(axis=0) | (slacks >= all_1[at]).all(axis=0)).any():
            return True
        slacks = slacks.compress((slacks >= np.maximum(any_0[at], any_1[at])).all(axis=0), axis=1)
        both = [slacks - cost[at] for cost in costs] if slacks.size else []
        pending += [(at + 1, s) for s in ([np.hstack(both)] if 0 < slacks.size < _BLOCK else both)]
        held += 2 * slacks.size
        reader.hold(held)
    return False


def _from_each_on(operation: np.ufunc, table: Array) -> Array:
    return operation.accumulate(table[::-1])[::-1]
