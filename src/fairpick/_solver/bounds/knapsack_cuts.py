"""Knapsack cuts: what one agent's room says beyond its own inequality.

With room 140, an agent can take only one of three amounts of 80, yet the relaxation takes 1.75.
Mixed-integer rounding of the agent's row proposes a small whole count for each candidate. The
limit on the counts then comes from solving the knapsack exactly, so a cut is valid however its
counts were chosen.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._base.jit import helper, kernel
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, Rows, rows_of
from fairpick._solver.bounds.pdhg import worst_rows

_LONGEST_ROW = 400
_MOST_LIMIT = 2000
_RESOLUTION = 12  # counts for each whole unit of the rounded row
_DIVISORS = 10  # amounts of one row that are tried as the divisor
_NEARLY_FULL = 0.8
_LEAST_DEPTH = 0.01


class _Point(NamedTuple):
    x: Floats
    allowed: Mask
    room: Floats


def violated(
    units: Matrix, room: Floats, allowed: Mask, x: Floats
) -> tuple[Matrix, Ints, Floats, float]:
    """Return the counts, agents and limits of cuts that x violates, and the work done."""
    degrees = np.diff(units.indptr)
    agents = np.flatnonzero((units @ x > _NEARLY_FULL * room) & (degrees <= _LONGEST_ROW))
    counts, depth = units[agents], np.zeros(len(agents))
    _round_rows(
        rows_of(counts), _Point(x, allowed, room[agents]), depth, np.empty((2, _LONGEST_ROW))
    )
    work = 40.0 * counts.nnz + 2.0 * units.nnz
    # Neighbours give near copies of a cut, so each candidate keeps only its deepest.
    deepest = worst_rows(rows_of(counts), 1 + depth - _LEAST_DEPTH, len(x))[1]
    kept = np.unique(deepest[(deepest >= 0) & (x > 0)])
    counts, agents = counts[kept], agents[kept]
    counts.eliminate_zeros()
    limit = limits(units, room, counts, agents)
    cutting = counts @ x > limit * 1.001
    return counts[cutting], agents[cutting], limit[cutting], work + 50.0 * counts.nnz


def limits(units: Matrix, room: Floats, counts: Matrix, agents: Ints) -> Floats:
    """Return the highest count that fits each cut's agent. A cut with no agent has limit 1."""
    limit = np.ones(len(agents))
    sources = agents.astype(np.int64)
    _solve_knapsacks(
        rows_of(units), room, rows_of(counts), sources, limit, np.empty(_MOST_LIMIT + 2)
    )
    return limit


@kernel
def _round_rows(rows: Rows, point: _Point, depth: Floats, scratch: Floats) -> None:
    """Replace each row's amounts by the counts of its deepest cut."""
    amounts, values = scratch[0], scratch[1]
    for row in range(len(depth)):
        first, end, size = rows.start[row], rows.start[row + 1], int(np.int64(0))
        for entry in range(first, end):
            if point.x[rows.at[entry]] > 1e-3:
                amounts[size], values[size] = rows.amount[entry], point.x[rows.at[entry]]
                size += 1
        divisor, flip_above, left = _best_rounding(
            amounts, values, size, point.room[row], depth, row
        )
        for entry in range(first, end):
            candidate, count = rows.at[entry], 0.0
            if depth[row] > 0 and point.allowed[candidate]:
                flipped = point.x[candidate] > flip_above
                count = _rounded(rows.amount[entry] / divisor, left - math.floor(left), flipped)
            rows.amount[entry] = math.floor(count * _RESOLUTION + 0.5)


@helper
def _best_rounding(
    amounts: Floats, values: Floats, size: int, room: float, depth: Floats, row: int
) -> tuple[float, float, float]:
    """Try divisors, and thresholds above which a candidate counts by its absence."""
    best = (1.0, 1.0, 0.0)
    previous = -1.0
    for flip_above in (2.0, 0.95, 0.5):
        left, heaviest = room, 0.0
        for at in range(size):
            left -= amounts[at] * (values[at] > flip_above)
            heaviest = max(heaviest, amounts[at])
        if left == previous:
            continue
        previous, tried = left, 0
        for at in range(size):
            if values[at] > 0.98 or amounts[at] < heaviest / 5 or tried == _DIVISORS:
                continue
            tried += 1
            divisor = amounts[at]
            whole = math.floor(left / divisor)
            rest = left / divisor - whole
            excess, norm = -float(whole), 1e-9
            for other in range(size):
                flipped = values[other] > flip_above
                count = _rounded(amounts[other] / divisor, rest, flipped)
                excess += count * (values[other] - flipped)
                norm += count * count
            if (
                excess > depth[row] * math.sqrt(norm)
                and room < divisor * _MOST_LIMIT / _RESOLUTION / 2
            ):
                depth[row], best = excess / math.sqrt(norm), (divisor, flip_above, left / divisor)
    return best


@helper
def _rounded(ratio: float, rest: float, flipped: bool) -> float:
    """The rounding function of a row whose right-hand side has the fractional part `rest`."""
    sign = -1.0 if flipped else 1.0
    whole = np.floor(sign * ratio)
    return float(sign * (whole + max(sign * ratio - whole - rest, 0) / (1 - rest)))


@kernel
def _solve_knapsacks(
    units: Rows,
    room: Floats,
    counts: Rows,
    agents: NDArray[np.int64],
    limit: Floats,
    lightest: Floats,
) -> None:
    """`lightest[c]` is the least amount that reaches a count of exactly c."""
    for cut, agent in enumerate(agents):
        if agent < 0:
            continue
        lightest[0], top, total = 0, 0, 0.0
        entry = np.int64(units.start[agent])
        for member in range(counts.start[cut], counts.start[cut + 1]):
            while units.at[entry] != counts.at[member]:
                entry += 1
            amount, count = units.amount[entry], int(counts.amount[member])
            total += count
            if top < 0 or top + count > _MOST_LIMIT:
                top = -1
                continue
            for reached in range(top + 1, top + count + 1):
                lightest[reached] = np.inf
            for reached in range(top + count, count - 1, -1):
                lightest[reached] = min(lightest[reached], lightest[reached - count] + amount)
            top += count
            while top > 0 and lightest[top] > room[agent]:
                top -= 1
        limit[cut] = total if top < 0 else top
