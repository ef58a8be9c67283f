"""Branch and cut on one part of a system: narrows the most that a goal can come to, from both sides."""

import math
from collections.abc import Callable, Generator

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask, reduce_rows
from fairpick._solver.proof.branching import FOUND, OPEN, REFUTED
from fairpick._solver.proof.first_order import Priced, prices_on
from fairpick._solver.proof.part import Part, fits_a_tableau, repaired, violated_cuts, with_lemmas
from fairpick._solver.proof.system import Lemma, System
from fairpick._solver.proof.tree import Exploring, SearchTree


class Maximum:
    """What is known of the most that a part gives to a goal.

    Attributes
    ----------
    best, low
        The best point found, and what it gives. Without one, `low` is under what any could.
    lemma, high
        The proof that none gives more than `high`. Without one, `high` is the sum of all gains.
    is_opened
        Whether its root has been solved, with cuts.
    numbers
        The size of the lemma's proof, with that of the next so far.
    """

    def __init__(self, system: System, part: Part, goal: Floats, hint: Mask) -> None:
        self.part, self._system, self._goal = part, system, goal
        self.least, self.high = int(goal[goal < 0].sum()), int(goal[goal > 0].sum())
        self.best = repaired(part, goal, hint)
        self.low = self.least - 1 if self.best is None else int(goal[self.best].sum())
        self.lemma: Lemma | None = None
        self.is_opened, self.numbers, self._proved_numbers = False, 0, 0

    def narrow(self, needed: Callable[[], int], is_alone: Callable[[], bool]) -> Generator[float]:
        """Yield the work of raising `low` and lowering `high`, until they meet or `high` is under what is needed.

        `needed` gives what the part must reach to be of any use, which never falls. While it is not
        alone, others may have the easier proofs, so `high` is lowered a step at a time.
        """
        if self.low >= self.high:
            return
        if self.part.fits_a_tableau:
            tree = SearchTree(self.part, self._goal, max(self.low + 1, needed()))
        elif (core := (yield from self._by_prices(needed))) is not None:
            tree = core
        else:
            return
        yield 3e5 + 40.0 * self.part.matrix.nnz
        if (yield from self._open(tree)) == REFUTED:
            return
        step = math.ceil(np.abs(self._goal).mean() / 2) or 1
        level = math.floor(tree.relaxed * (1 + 2e-5 * np.sign(tree.relaxed)) + 1e-3) + 1
        while (lowest := max(self.low + 1, needed())) <= self.high:
            is_last = self.is_opened and is_alone()
            tree.restart(lowest if is_last else min(max(lowest, level), self.high))
            yield from self._explore(tree, math.inf)
            self.is_opened, level = True, self.high + 1 - step
            yield 0.0

    def give_up(self) -> None:
        """Abandon the unfinished proof, so that it no longer counts towards the certificate's size limit."""
        self.numbers = self._proved_numbers

    def _by_prices(self, needed: Callable[[], int]) -> Generator[float, None, SearchTree | None]:
        """Bound a part that is too large to branch on. If the prices fix enough of it, return a tree on the rest."""
        self.is_opened, best = True, None
        for step in prices_on(self._system, self.part, self._goal):
            if not isinstance(step, Priced):
                yield step
                continue
            if best is None or step.most * best.on_goal < best.most * step.on_goal:
                best = step
            if (lemma := step.lemma(self._goal)).limit < self.high:
                self.lemma, self.high = lemma, max(int(lemma.limit), self.least - 1)
                self.numbers = self._proved_numbers = 2 * len(step.prices)
        if best is None or (need := max(self.low + 1, needed())) > self.high:
            return None
        fixing = best.fixing(need)
        if not fixing.free.size or not fits_a_tableau(len(self.part.rows), len(fixing.free)):
            return None
        return SearchTree(self.part, self._goal, need, fixing)

    def _open(self, tree: SearchTree) -> Exploring:
        """Solve the root and branch a little, which closes most parts. Else add rounds of cuts while they pay."""
        if (yield from self._explore(tree, 0)) == REFUTED:
            return REFUTED
        tree.keep_fixings(self.part)
        if (yield from self._explore(tree, parameters.PROOF_BRIEF_WORK)) == REFUTED:
            return REFUTED
        tree.restart(tree.need)
        gaps, own = [], len(self.part.rows)
        while (yield from self._explore(tree, 0)) == OPEN:
            gaps.append(tree.relaxed - tree.need)
            has_stalled = len(gaps) > 3 and gaps[-1] > (1 - parameters.PROOF_CUT_GAIN) * gaps[-4]
            if has_stalled or len(gaps) > parameters.PROOF_CUT_ROUNDS:
                return OPEN
            x, part = tree.x, tree.part
            lemmas, work = violated_cuts(self.part, x)
            yield work + 5e5
            if not lemmas:
                return OPEN
            is_kept = part.matrix @ x > part.limit - 0.1 * reduce_rows(np.maximum, abs(part.matrix))
            is_kept[:own] = True
            tree.keep_fixings(
                with_lemmas(self._system, part.with_rows(np.flatnonzero(is_kept)), lemmas)
            )
        return REFUTED

    def _explore(self, tree: SearchTree, work: float) -> Exploring:
        """Go on past each point found. A refutation becomes the lemma."""
        outcome, counted, size = FOUND, 0, 0
        while outcome == FOUND or (outcome == OPEN and work == math.inf):
            outcome = yield from tree.explore(min(work, parameters.PROOF_SLICE))
            size += sum(log.size for log in tree.logs[counted:])
            counted, self.numbers = len(tree.logs), self._proved_numbers + size
            if outcome == FOUND:
                self.best, self.low = tree.best, tree.need - 1
        if outcome == REFUTED:
            counts, self.high = self._goal != 0, tree.need - 1
            self.lemma = Lemma(
                self.part.candidates[counts], self._goal[counts], self.high, tree.logs
            )
            self.numbers = self._proved_numbers = size
        return outcome
