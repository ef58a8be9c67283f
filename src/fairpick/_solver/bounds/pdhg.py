"""A first-order solver for packing programs: maximise profit . x, with Kx <= limit and 0 <= x <= top.

It is the primal-dual hybrid gradient method with the diagonal steps of Pock and Chambolle, and the
reflected Halpern iteration and restarts of Lu and Yang. It can be stopped at any moment.
"""

import math
from typing import NamedTuple

import numpy as np

from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Matrix, Rows, rows_of


class _Side(Struct):
    """The primal or the dual half of an iterate."""

    value: Floats  # the latest proper step, inside its limits
    moving: Floats  # the Halpern iterate
    anchor: Floats  # where the last restart was
    step: Floats
    limit: Floats  # top for x; the right-hand side for y


class Program(NamedTuple):
    """Rows are best scaled so that their limits are near 1. Those after the burdens may have signs."""

    matrix: Matrix
    limit: Floats
    top: Floats
    profit: Floats
    burden_rows: int  # the first rows are burdens; the rest are side rows


class Packing:
    """One program, and the state of its solution."""

    def __init__(self, program: Program, x: Floats, y: Floats) -> None:
        self.matrix = matrix = program.matrix
        self.balance = 1.0  # how much longer dual steps are than primal ones
        self._program, self._rows = program, rows_of(matrix)
        sizes = abs(matrix) if matrix.shape[0] > program.burden_rows else matrix
        self._primal = _side(x, np.ones(len(y)) @ sizes, program.top)
        self._dual = _side(y, sizes @ program.top, program.limit)
        self._scratch = np.array([x, x, program.profit])
        self._since_restart = 0

    @property
    def x(self) -> Floats:
        return self._primal.value

    @property
    def y(self) -> Floats:
        return self._dual.value

    @property
    def limit(self) -> Floats:
        return self._dual.limit

    @property
    def cost(self) -> float:
        """The work of one iteration."""
        return float(
            (0.7 + min(self.matrix.nnz / 2e6, 0.8)) * self.matrix.nnz
            + 10 * len(self.y)
            + 2 * len(self.x)
        )

    def iterate(self, iterations: int) -> None:
        """Run that many more iterations since the last restart."""
        span = self._since_restart, self._since_restart + iterations
        _iterate(self._rows, self._primal, self._dual, self._scratch, self.balance, span)
        self._since_restart += iterations

    def restart(self, rebalance: bool = True) -> None:
        """Anchor at the latest point, and rebalance by how far each side has moved."""
        primal, dual = (
            float(np.sum(np.square(side.value - side.anchor) / side.step))
            for side in (self._primal, self._dual)
        )
        if rebalance and min(primal, dual) > 1e-18:
            wanted = min(max(math.sqrt(dual / primal), self.balance / 16), self.balance * 16)
            self.balance = min(max(math.sqrt(self.balance * wanted), 1e-4), 1e4)
        for side in (self._primal, self._dual):
            side.moving[:] = side.anchor[:] = side.value
        self._since_restart = 0

    def feasible_x(self) -> Floats:
        """Return x, with each entry scaled down by the worst excess of its burdens."""
        load_matrix = self._program.burden_rows
        ratios = (self.matrix @ self.x)[:load_matrix] / self.limit[:load_matrix]
        return self.x / worst_rows(self._rows, ratios, len(self.x))[0]

    def profit(self, x: Floats) -> float:
        return float(np.sum(self._program.profit * x))

    def violation(self) -> float:
        """Return how far x is over the limit of its worst row, as a share of what that row has."""
        excess = self.matrix @ self.x - self.limit
        return float(
            (excess / np.maximum(np.abs(self.limit), 1e-3 / self._dual.step)).max(initial=0)
        )

    def dual_value(self) -> float:
        """Return an upper bound on the optimum."""
        unpaid = np.maximum(self._program.profit - self.y @ self.matrix, 0)
        return float(np.sum(self.y * self.limit) + np.sum(unpaid * self._primal.limit))


def _side(start: Floats, sums: Floats, limit: Floats) -> _Side:
    return _Side(start.copy(), start.copy(), start.copy(), 0.99 / np.maximum(sums, 1e-3), limit)


@kernel
def _iterate(
    rows: Rows, x: _Side, y: _Side, scratch: Floats, balance: float, span: tuple[int, int]
) -> None:
    """One pass over the rows serves both products, and a row priced 0 skips the second."""
    cost, reflected, profit = scratch[0], scratch[1], scratch[2]
    for column in range(len(cost)):
        cost[column] = 0
    for row in range(len(y.value)):
        _scatter(rows, row, y.moving[row], cost)
    for iteration in range(*span):
        pull, shorter = 1 / (iteration + 2), 1 / balance
        for column in range(len(cost)):
            moved = x.moving[column] + x.step[column] * shorter * (profit[column] - cost[column])
            x.value[column] = min(max(moved, 0), x.limit[column])
            reflected[column] = 2 * x.value[column] - x.moving[column]
            x.moving[column] = (1 - pull) * reflected[column] + pull * x.anchor[column]
            cost[column] = 0
        for row in range(len(y.value)):
            excess = _dot(rows, row, reflected) - y.limit[row]
            y.value[row] = max(y.moving[row] + y.step[row] * balance * excess, 0)
            y.moving[row] = (1 - pull) * (2 * y.value[row] - y.moving[row]) + pull * y.anchor[row]
            _scatter(rows, row, y.moving[row], cost)


@helper
def _dot(rows: Rows, row: int, x: Floats) -> float:
    """Two sums run side by side, since each addition has to wait for the one before."""
    entry, end, one = np.uint64(rows.start[row]), np.uint64(rows.start[row + 1]), np.uint64(1)
    even = odd = 0.0
    while entry + one < end:
        even += rows.amount[entry] * x[rows.at[entry]]
        odd += rows.amount[entry + one] * x[rows.at[entry + one]]
        entry += one + one
    if entry < end:
        even += rows.amount[entry] * x[rows.at[entry]]
    return even + odd


@helper
def _scatter(rows: Rows, row: int, price: float, cost: Floats) -> None:
    if price != 0:
        for entry in range(rows.start[row], rows.start[row + 1]):
            cost[rows.at[entry]] += price * rows.amount[entry]


def worst_rows(
    rows: Rows, ratio: Floats, columns: int
) -> tuple[Floats, np.typing.NDArray[np.int64]]:
    """For each column, return the highest ratio among its rows and that row; 1 and -1 if none is over 1."""
    worst, at = np.ones(columns), np.full(columns, -1, np.int64)
    _worst_rows(rows, ratio, worst, at)
    return worst, at


@kernel
def _worst_rows(rows: Rows, ratio: Floats, worst: Floats, at: np.typing.NDArray[np.int64]) -> None:
    for row in range(len(ratio)):
        if ratio[row] > 1:
            for entry in range(rows.start[row], rows.start[row + 1]):
                if ratio[row] > worst[rows.at[entry]]:
                    worst[rows.at[entry]], at[rows.at[entry]] = ratio[row], row
