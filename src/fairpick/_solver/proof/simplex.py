"""The dual simplex method for  max profit . x,  rows x <= limit,  low <= x <= high.

The tableau holds only the rows that bind or have lately been violated. A pool lists those that it has
ever held, and is searched for violated ones after every solve; all the others only on request. The
method only proposes prices. Whether they refute a node is decided in whole numbers, so neither its
rounding errors nor a missing row can give a wrong answer.
"""

import numpy as np
from numpy.typing import NDArray

from fairpick._base.jit import helper, vector_helper
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask, Rows

Places = NDArray[np.int64]

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)
HEIGHT, POOLED, PIVOTS, WORK, RAY = range(5)  # places in Tableau.counters
TINY = 1e-9
_LEAST_PIVOT = 1e-7
_NEW_ROWS = 6  # that one pass adds
_FRESH_PIVOTS = 20_000  # after which the tableau is built anew


class Program(Struct):
    """Each row is scaled so that its largest entry has size 1."""

    rows: Rows
    limit: Floats
    profit: Floats  # perturbed a little, against degenerate pivots
    low: Floats  # (columns,) 0 or 1
    high: Floats


class Tableau(Struct):
    """Variables are the columns, then a slack for each row. Basic = constant - entries . nonbasic."""

    entries: Floats  # (capacity, columns), of which HEIGHT rows are in use
    reduced: Floats  # (columns,) the profit of raising each nonbasic variable
    norms: Floats  # (capacity,) of the rows, squared
    basic: Places  # (capacity,)
    nonbasic: Places  # (columns,)
    place: (
        Places  # (columns,) a column's row if it is basic, else -1 - its place among the nonbasic
    )
    value: Floats  # (columns + rows,)
    is_held: Mask  # (rows,) whether the tableau has it
    rows: Places  # (rows,) all of them, of which the first POOLED are the pool
    counters: Places


def new_tableau(columns: int, rows: int, capacity: int) -> Tableau:
    """Return one that the first `solve` will fill."""
    return Tableau(
        entries=np.empty((capacity, columns)),
        reduced=np.empty(columns),
        norms=np.empty(capacity),
        basic=np.empty(capacity, np.int64),
        nonbasic=np.empty(columns, np.int64),
        place=np.empty(columns, np.int64),
        value=np.zeros(columns + rows),
        is_held=np.zeros(rows, np.bool_),
        rows=np.arange(rows),
        counters=np.array([0, 0, _FRESH_PIVOTS + 1, 0, 0], np.int64),
    )


@helper
def solve(program: Program, tableau: Tableau, cutoff: float, excess: Floats, thorough: bool) -> int:
    """Solve over the pool, or if `thorough` over all rows, from any basis, or stop once the profit is under `cutoff`.

    On INFEASIBLE, the tableau's row RAY shows it. `excess` is (rows,) scratch.
    """
    if tableau.counters[PIVOTS] > _FRESH_PIVOTS:
        _start_afresh(program, tableau)
    _drop_idle_rows(tableau)
    most = 100 + 10 * len(tableau.norms)
    for _ in range(most):
        outcome = pivot_to_optimum(program, tableau, cutoff, most)
        if outcome != OPTIMAL:
            return outcome
        if tableau.counters[HEIGHT] + _NEW_ROWS > len(tableau.norms):
            _drop_idle_rows(tableau)
        if _add_violated_rows(program, tableau, excess, tableau.counters[POOLED]):
            continue
        if not (thorough and _add_violated_rows(program, tableau, excess, len(excess))):
            return OPTIMAL
    return UNFINISHED


@helper
def pivot_to_optimum(program: Program, tableau: Tableau, cutoff: float, most_pivots: int) -> int:
    """As `solve`, on the rows that the tableau holds."""
    size, value = len(program.profit), tableau.value
    for column in range(size):
        variable = tableau.nonbasic[column]
        if variable < size:
            bound = program.high if tableau.reduced[column] > 0 else program.low
            _move(tableau, column, bound[variable] - value[variable])
    for _ in range(most_pivots):
        if profit_of(program, tableau) < cutoff:
            return CUT_OFF
        leaving, worst, excess = -1, 0.0, 0.0
        for row in range(tableau.counters[HEIGHT]):
            variable = tableau.basic[row]
            low, high = (
                (program.low[variable], program.high[variable]) if variable < size else (0.0, 1e300)
            )
            beyond = value[variable] - min(max(value[variable], low), high)
            if abs(beyond) > TINY and beyond * beyond > worst * tableau.norms[row]:
                leaving, worst, excess = row, beyond * beyond / tableau.norms[row], beyond
        if leaving < 0:
            return OPTIMAL
        if not _step(program, tableau, leaving, excess):
            tableau.counters[RAY] = leaving
            return INFEASIBLE
    return UNFINISHED


@vector_helper
def profit_of(program: Program, tableau: Tableau) -> float:
    total = 0.0
    for column in range(len(program.profit)):
        total += program.profit[column] * tableau.value[column]
    return total


@helper
def copy(source: Tableau, target: Tableau) -> None:
    """Copy all that `pivot_to_optimum` reads or changes."""
    size, height = len(source.reduced), source.counters[HEIGHT]
    target.counters[HEIGHT] = height
    for row in range(height):
        variable = target.basic[row] = source.basic[row]
        target.norms[row], target.value[variable] = source.norms[row], source.value[variable]
        for column in range(size):
            target.entries[row, column] = source.entries[row, column]
    for column in range(size):
        variable = target.nonbasic[column] = source.nonbasic[column]
        target.reduced[column], target.value[variable] = (
            source.reduced[column],
            source.value[variable],
        )
    target.counters[WORK] += height * (10 + size // 6)


@helper
def _step(program: Program, tableau: Tableau, leaving: int, excess: float) -> bool:
    """The bound-flipping ratio test, and its pivot. Returns false if nothing can remove the excess."""
    size, entries, falling = len(program.profit), tableau.entries[leaving], np.sign(excess)
    while True:
        best, cost, pivot = -1, 1.0, 0.0
        for column in range(size):
            variable, effect = tableau.nonbasic[column], entries[column] * falling
            if variable < size:
                effect *= (
                    program.low[variable] + program.high[variable] - 2 * tableau.value[variable]
                )
            dear = abs(tableau.reduced[column]) + 1e-12
            if (effect > _LEAST_PIVOT) & (dear * pivot < cost * effect):
                best, cost, pivot = column, dear, effect
        tableau.counters[WORK] += 2 * size + tableau.counters[HEIGHT]
        if best < 0:
            return False
        if tableau.nonbasic[best] >= size or pivot >= abs(excess) - TINY:
            _move(tableau, best, excess / entries[best])
            _pivot(tableau, leaving, best)
            return True
        _move(tableau, best, 1 - 2 * tableau.value[tableau.nonbasic[best]])
        excess -= falling * pivot


@helper
def _move(tableau: Tableau, column: int, change: float) -> None:
    if change != 0:
        tableau.value[tableau.nonbasic[column]] += change
        for row in range(tableau.counters[HEIGHT]):
            tableau.value[tableau.basic[row]] -= tableau.entries[row, column] * change


@helper
def _pivot(tableau: Tableau, leaving: int, column: int) -> None:
    entries, size, inverse = (
        tableau.entries,
        len(tableau.reduced),
        1 / tableau.entries[leaving, column],
    )
    entries[leaving, column] = 1
    for other in range(size):
        entries[leaving, other] *= inverse
    tableau.norms[leaving] *= inverse * inverse
    for row in range(tableau.counters[HEIGHT]):
        factor = entries[row, column]
        if row != leaving and factor != 0:
            entries[row, column] = 0
            tableau.norms[row] = 1 + _subtract(entries[row], entries[leaving], factor)
            tableau.counters[WORK] += 8 + size // 6
    factor, tableau.reduced[column] = tableau.reduced[column], 0
    _subtract(tableau.reduced, entries[leaving], factor)
    entering, left = tableau.nonbasic[column], tableau.basic[leaving]
    tableau.basic[leaving], tableau.nonbasic[column] = entering, left
    tableau.value[left] = np.rint(tableau.value[left])
    if entering < size:
        tableau.place[entering] = leaving
    if left < size:
        tableau.place[left] = -1 - column
    tableau.counters[PIVOTS] += 1
    tableau.counters[WORK] += 2 * size + 4 * tableau.counters[HEIGHT]


@helper
def _start_afresh(program: Program, tableau: Tableau) -> None:
    tableau.counters[HEIGHT] = tableau.counters[PIVOTS] = 0
    for column in range(len(program.profit)):
        tableau.nonbasic[column], tableau.place[column] = column, -1 - column
        tableau.reduced[column], tableau.value[column] = program.profit[column], 0
    for row in range(len(program.limit)):
        tableau.is_held[row] = False


@helper
def _drop_idle_rows(tableau: Tableau) -> None:
    """Drop the rows with a basic slack that is well above 0."""
    size = len(tableau.reduced)
    is_crowded = tableau.counters[HEIGHT] + _NEW_ROWS > len(tableau.norms)
    for row in range(tableau.counters[HEIGHT] - 1, -1, -1):
        variable = tableau.basic[row]
        if variable >= size and tableau.value[variable] > (0.0 if is_crowded else 0.3):
            last = tableau.counters[HEIGHT] = tableau.counters[HEIGHT] - 1
            tableau.is_held[variable - size] = False
            tableau.basic[row], tableau.norms[row] = tableau.basic[last], tableau.norms[last]
            for column in range(size):
                tableau.entries[row, column] = tableau.entries[last, column]
            if tableau.basic[row] < size:
                tableau.place[tableau.basic[row]] = row


@helper
def _add_violated_rows(program: Program, tableau: Tableau, excess: Floats, among: int) -> bool:
    """Add the few most violated of the first rows, as far as there is space. Returns whether any was."""
    rows, size, height = program.rows, len(program.profit), tableau.counters[HEIGHT]
    for at in range(among):
        row, excess[at] = tableau.rows[at], 0
        if not tableau.is_held[row]:
            excess[at] = _activity(rows, row, tableau.value) - program.limit[row]
    tableau.counters[WORK] += among * (12 + len(rows.at) // (2 * len(excess) + 1))
    for new in range(height, min(height + _NEW_ROWS, len(tableau.norms))):
        found, highest = -1, 10 * TINY
        for at in range(among):
            if excess[at] > highest:
                found, highest = at, excess[at]
        if found < 0:
            break
        worst, excess[found], pooled = tableau.rows[found], 0, tableau.counters[POOLED]
        if found >= pooled:
            tableau.rows[found], tableau.rows[pooled] = tableau.rows[pooled], worst
            excess[found], excess[pooled], tableau.counters[POOLED] = excess[pooled], 0, pooled + 1
        entries = tableau.entries[new]
        for column in range(size):
            entries[column] = 0
        for entry in range(rows.start[worst], rows.start[worst + 1]):
            place = tableau.place[rows.at[entry]]
            if place < 0:
                entries[-1 - place] += rows.amount[entry]
            else:
                _subtract(entries, tableau.entries[place], rows.amount[entry])
                tableau.counters[WORK] += 8 + size // 6
        tableau.norms[new] = 1 + _subtract(entries, tableau.reduced, 0.0)
        tableau.basic[new], tableau.value[size + worst] = size + worst, -highest
        tableau.is_held[worst], tableau.counters[HEIGHT] = True, new + 1
    return bool(tableau.counters[HEIGHT] > height)


@vector_helper
def _activity(rows: Rows, row: int, x: Floats) -> float:
    total = 0.0
    for entry in range(rows.start[row], rows.start[row + 1]):
        total += rows.amount[entry] * x[rows.at[entry]]
    return total


@vector_helper
def _subtract(target: Floats, row: Floats, factor: float) -> float:
    """Take a multiple of a row from the target, and return the target's squared norm."""
    norm = 0.0
    for at in range(len(target)):
        target[at] -= factor * row[at]
        norm += target[at] * target[at]
    return norm
