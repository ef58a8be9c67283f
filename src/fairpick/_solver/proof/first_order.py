"""Bounds a part that is too large for a tableau: by PDHG on a working set of rows and cuts, without branching."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, reduce_rows, rows_of
from fairpick._solver.bounds.pdhg import Packing, Program, worst_rows
from fairpick._solver.proof.part import Part, violated_cuts, with_lemmas
from fairpick._solver.proof.steps import FIX, GOAL, STEP_SIZE, Log
from fairpick._solver.proof.system import Lemma, System
from fairpick._solver.proof.tree import Fixing


class Priced(NamedTuple):
    """Whole prices on some rows and on the goal.

    With them, `on_goal * goal . x <= most` for every point, less `abs(reduced)` for each candidate that
    is picked though `reduced` is negative, or left out though it is positive.
    """

    part: Part  # the rows with a price
    prices: Ints
    on_goal: int
    reduced: Ints
    most: int

    def lemma(self, goal: Floats) -> Lemma:
        """Return the least limit on the goal that the prices prove."""
        proof = [
            ["refute", [GOAL, *self.part.rows.tolist()], [self.on_goal, *self.prices.tolist()]]
        ]
        candidates = self.part.candidates[goal != 0]
        return Lemma(candidates, goal[goal != 0], self.most // self.on_goal, proof)

    def fixing(self, need: int) -> Fixing:
        """Return reduced-cost fixing, for the points whose goal reaches a need that the lemma allows."""
        is_free = np.abs(self.reduced) <= self.most - self.on_goal * need
        rows = np.r_[GOAL, self.part.rows]
        step = np.r_[FIX, len(rows), np.arange(len(rows)), self.on_goal, self.prices]
        log = Log(step, len(step) + STEP_SIZE, rows, self.part.candidates)
        return Fixing(~is_free & (self.reduced > 0), np.flatnonzero(is_free), log)


def prices_on(system: System, part: Part, goal: Floats) -> Generator[float | Priced]:
    """Yield the work as it is done, and each round's prices, until the limits that they prove stop falling."""
    scale, everyone = float(np.abs(goal).mean()) or 1, _normalised(part)
    working = part.with_rows(np.zeros(0, np.int64))
    x, y, balance = (goal > 0).astype(float), np.zeros(0), 1.0
    bounds: list[float] = []
    while len(bounds) < 12 or bounds[-8] - bounds[-1] > parameters.PROOF_LP_GAIN * abs(bounds[-1]):
        excess = everyone[0] @ x - everyone[1]
        excess[np.isin(part.rows, working.rows)] = 0
        worst = worst_rows(rows_of(part.matrix), 1 + excess - 1e-4, len(x))[1]
        new, held = part.with_rows(np.unique(worst[worst >= 0])), len(working.rows)
        working = working.joined(new)
        yield 5.0 * part.matrix.nnz + 1e6
        if len(bounds) >= 4:
            cuts, work = violated_cuts(
                working.with_rows(np.flatnonzero(working.rows < len(system.limit))), x
            )
            working = with_lemmas(system, working, cuts) if cuts else working
            yield work + 2e4 * len(cuts)
        matrix, limit, sizes = _normalised(working)
        program = Program(matrix, limit, np.ones(len(x)), goal / scale, 0)
        lp = Packing(program, x, np.r_[y, np.zeros(len(limit) - held)])
        lp.balance = balance
        for _ in range(2):
            for _ in range(10):
                lp.iterate(5 + len(bounds) // 4)
                yield lp.cost * (5 + len(bounds) // 4)
            lp.restart()
        x, y, balance = lp.x, lp.y, lp.balance
        bounds.append(min([*bounds[-1:], lp.dual_value()]))
        yield _whole(working, goal, y * scale / sizes)
        kept = np.flatnonzero((y > 0) | (matrix @ x > limit - 0.03))
        working, y = working.with_rows(kept), y[kept]


def _normalised(part: Part) -> tuple[sparse.csr_array, Floats, Floats]:
    """Return the rows and their limits divided by their sizes, and those sizes."""
    sizes = np.maximum(reduce_rows(np.maximum, abs(part.matrix)), np.maximum(np.abs(part.limit), 1))
    return sparse.csr_array(sparse.diags_array(1 / sizes) @ part.matrix), part.limit / sizes, sizes


def _whole(part: Part, goal: Floats, prices: Floats) -> Priced:
    sizes = reduce_rows(np.add, abs(part.matrix)) + np.abs(part.limit)
    # The limit is no larger than the goal's size with the priced sizes of the rows.
    weight = 2 * (float(np.sum(prices * sizes)) + np.abs(goal).sum() + 1)
    on_goal = int(min(2.0**61 / weight, 2.0**52 / max(prices.max(initial=0), 1))) or 1
    whole = np.rint(prices * on_goal).astype(np.int64)
    rows = np.flatnonzero(whole)
    unpaid = on_goal * goal.astype(np.int64) - whole[rows] @ part.matrix[rows].astype(np.int64)
    most = int(whole @ part.limit.astype(np.int64)) + int(np.maximum(unpaid, 0).sum())
    return Priced(part.with_rows(rows), whole[rows], on_goal, unpaid, most)
