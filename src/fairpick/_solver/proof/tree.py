"""Holds the state of the branch-and-bound kernel for one part, and gathers the steps that it logs."""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, per_entry, reduce_rows, rows_of
from fairpick._solver.proof import branching, simplex
from fairpick._solver.proof.branching import FOUND, LOGGED, NEED, OPEN, STEPS
from fairpick._solver.proof.part import Part
from fairpick._solver.proof.steps import GOAL, STEP_SIZE, Log

Exploring: TypeAlias = Generator[float, None, int]


class Fixing(NamedTuple):
    """A first step of a proof, with the columns that it fixes at 1 and those that it leaves free."""

    ones: Mask
    free: Ints
    log: Log


class SearchTree:
    """Looks for points of a part with `goal . x >= need`, and raises the need past each that it finds.

    Columns that have been fixed at the root are left out of the kernel's program. That fixing holds
    for any higher need, so `restart` may raise it.

    Attributes
    ----------
    best
        The last point found.
    logs
        The steps so far. Once `explore` has returned REFUTED, they prove that no point reaches `need`.
    """

    def __init__(self, part: Part, goal: Floats, need: int, fixing: Fixing | None = None) -> None:
        self.need, self.logs = need, list[Log]()
        self.best: Mask | None = None
        self._goal, self._root_logs = goal, 0
        self._ones: Mask = np.zeros(len(goal), np.bool_)
        self._free: Ints = np.arange(len(goal))
        self._pool: Ints = np.zeros(0, np.int64)  # by numbers in the system
        if fixing is not None:
            self._ones, self._free = fixing.ones, fixing.free
            self.logs, self._root_logs = [fixing.log], 1
        self._load(part)

    @property
    def x(self) -> Floats:
        """The relaxation's point."""
        x = self._ones.astype(float)
        x[self._free] = np.clip(self._tableaus[0].value[: len(self._free)], 0, 1)
        return x

    @property
    def relaxed(self) -> float:
        """What the goal comes to at that point."""
        return float(np.sum(self._goal * self.x))

    def keep_fixings(self, part: Part) -> None:
        """Having solved the root alone, make its fixings final, and go on with these rows."""
        low, high, tableau = self._program.low, self._program.high, self._tableaus[0]
        if (low < high).any():
            self._pool = self._numbering[0][tableau.rows[: tableau.counters[simplex.POOLED]]]
            self._ones[self._free[low > 0]], self._free = True, self._free[low < high]
            self._root_logs = len(self.logs)
            self._load(part)

    def restart(self, need: int) -> None:
        """Go back to the root, with a need that is no lower than when its fixings were made final."""
        self.need, self.logs = need, self.logs[: self._root_logs]
        self._program.low[:], self._program.high[:], self._node.counters[:] = 0, 1, 0

    def explore(self, work: float) -> Exploring:
        """Search for that long, or with no work solve the root. It stops at each point, and may go on."""
        node, counters = self._node, self._tableaus[0].counters
        while True:
            node.counters[NEED] = self.need - int(self._goal[self._ones].sum())
            node.counters[LOGGED] = node.counters[STEPS] = 0
            node.counters[branching.UNTIL_SCAN] *= work > 0
            now = float(min(work, parameters.PROOF_SLICE))
            outcome = branching.explore(self._program, self._exact, self._tableaus, node, now)
            if node.counters[LOGGED]:
                numbers = node.log[: node.counters[LOGGED]].copy()
                size = len(numbers) + STEP_SIZE * int(node.counters[STEPS])
                self.logs.append(Log(numbers, size, *self._numbering))
            yield 2.0 * int(counters[simplex.WORK]) + 3e4
            if outcome == FOUND:
                self.best = self._ones.copy()
                self.best[self._free] = node.best
                self.need = int(self._goal[self.best].sum()) + 1
            if outcome != OPEN or (work := work - counters[simplex.WORK]) <= 0:
                return outcome

    def _load(self, part: Part) -> None:
        self.part, matrix, goal, size = part, part.matrix, self._goal[self._free], len(self._free)
        limit, height = part.limit - matrix @ self._ones.astype(float), len(part.limit)
        sizes = np.r_[
            _row_sizes(np.add, matrix) + np.abs(part.limit),
            2 * np.abs(self._goal).sum() + abs(self.need) + 1,
        ]
        matrix = matrix if size == len(self._goal) else matrix[:, self._free]
        scale = np.maximum(np.r_[_row_sizes(np.maximum, matrix), np.abs(goal).max(initial=0)], 1)
        profit = goal / scale[-1] + 1e-7 * np.random.default_rng(0).random(size) / (1 + size / 100)
        rows = rows_of(matrix)._replace(amount=matrix.data / per_entry(scale[:-1], matrix))
        self._program = simplex.Program(
            rows, limit / scale[:-1], profit, np.zeros(size), np.ones(size)
        )
        whole = (each.astype(np.int64) for each in (matrix.data, limit, goal))
        self._exact = branching.Exact(next(whole), next(whole), next(whole), scale, sizes)
        capacity = min(height, size + 60, parameters.PROOF_ROWS) + 8
        self._tableaus = (
            simplex.new_tableau(size, height, capacity),
            simplex.new_tableau(size, height, capacity),
        )
        pooled = np.isin(part.rows, self._pool)
        self._tableaus[0].rows[:] = np.argsort(~pooled, kind="stable")
        self._tableaus[0].counters[simplex.POOLED] = pooled.sum()
        self._node = branching.new_node(size, height, capacity)
        self._numbering = np.r_[part.rows, GOAL], part.candidates[self._free]


def _row_sizes(operation: np.ufunc, matrix: Matrix) -> Floats:
    return reduce_rows(operation, matrix, np.abs(matrix.data))
