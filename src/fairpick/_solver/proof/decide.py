"""Refutes a system part by part, or finds a point of it.

At a fixed target most rows cannot be broken, and the candidates fall into parts that only a few long
rows tie together. One of those is the goal: the count, a total or the score. The most that each part
can give to it is a lemma, and their sum refutes the goal. If the other long rows matter too, the
whole is branched on, with those lemmas as cuts.
"""

import heapq
import itertools
from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, reduce_rows
from fairpick._model.certificate import Tree
from fairpick._solver.proof.maximise import Maximum
from fairpick._solver.proof.part import Part, TooLarge, parts_of, with_lemmas
from fairpick._solver.proof.steps import STEP_SIZE
from fairpick._solver.proof.system import Lemma, System
from fairpick._solver.runtime.budget import Budget


class Verdict(NamedTuple):
    """A certificate that the system has no point, or else a point of it, as a selection of the instance."""

    tree: Tree | None = None
    point: Mask | None = None


_Deciding: TypeAlias = Generator[float, None, Verdict]


def decide(
    system: System, goal_row: int | None, hint: Mask, optimises: bool, is_narrow: bool = False
) -> _Deciding:
    """Yield the work as it is done, and return the verdict. Raises `TooLarge`.

    `hint` is a selection that nearly satisfies the rows. If it `optimises`, the point that it returns
    has the most that the goal can come to. A point may have more picks than a count allows, or fewer,
    where the surplus can simply be dropped. If the gap `is_narrow`, reduced costs are likely to fix
    most candidates, so a system that is too large for a tableau is tried all the same.
    """
    if system.refuted_row is not None:
        return Verdict(system.tree([["refute", [system.refuted_row], [1]]]))
    lengths = np.diff(system.matrix.indptr)
    is_live = (lengths > 0) & (np.arange(len(lengths)) != goal_row)
    ties = is_live & ~system.is_load & (lengths > parameters.LONG_ROW_SHARE * system.free.sum())
    goal, need = np.zeros(len(system.free)), 0
    if goal_row is not None:
        goal, need = -system.matrix[[goal_row]].toarray()[0], -int(system.limit[goal_row])
    parts = parts_of(system, np.flatnonzero(is_live & ~ties))
    yield 200.0 * system.matrix.nnz + 1e5 * len(parts) + 1e6
    if (
        parts
        and not is_narrow
        and not parts[-1].fits_a_tableau
        and 2 * len(parts[-1].candidates) > sum(len(part.candidates) for part in parts)
    ):
        raise TooLarge  # the relaxation of the whole has bounded it about as well
    if _ties_matter(system, np.flatnonzero(ties), goal):
        candidates, rows = np.flatnonzero(system.free), np.flatnonzero(is_live)
        whole = Part(system.matrix[rows][:, candidates], system.limit[rows], rows, candidates)
        if not (whole.fits_a_tableau or is_narrow):
            raise TooLarge
        apart = _Sum(system, parts[:-1], goal, need, hint)
        yield from apart.open()
        if apart.is_refuted:
            return Verdict(apart.tree(goal_row))
        cuts = [lemma for lemma in apart.lemmas if len(lemma.counts)]
        parts = [with_lemmas(system, whole, cuts) if cuts else whole]
    total = _Sum(system, parts, goal, need, hint)
    for work in itertools.chain(total.open(), total.narrow()):
        if total.is_reached and not optimises:
            break
        yield work
    if total.is_reached:
        return Verdict(point=total.point())
    if not total.is_refuted:
        raise TooLarge
    return Verdict(total.tree(goal_row))


def decide_within(system: System, goal_row: int | None, hint: Mask, budget: Budget) -> Tree | None:
    """Return the certificate of `decide`, if the system has no point. Too much work counts as `TooLarge`."""
    deciding, left = decide(system, goal_row, hint, False), parameters.PROOF_WORK
    try:
        while left > 0:
            budget.check()
            left -= next(deciding)
    except StopIteration as end:
        verdict: Verdict = end.value
        return verdict.tree
    raise TooLarge


class _Sum:
    """What some parts give to the goal together, with the candidates that are in none of them."""

    def __init__(
        self, system: System, parts: list[Part], goal: Floats, need: int, hint: Mask
    ) -> None:
        self._system, self._goal = system, goal
        self._maxima = [
            Maximum(system, part, goal[part.candidates], hint[part.candidates]) for part in parts
        ]
        # Running totals, since there may be thousands of parts.
        self._excess = int(goal[goal > 0].sum()) - need  # of the upper bounds over the need
        self._unsettled = sum(each.high - each.low for each in self._maxima)
        self._pointless = sum(each.best is None for each in self._maxima)
        self._numbers = 0
        self._empty: Maximum | None = None  # a part that has no point at all
        self._queue: list[tuple[float, int, Generator[float]]] = []  # by the work done

    @property
    def is_refuted(self) -> bool:
        return self._excess < 0 or self._empty is not None

    @property
    def is_reached(self) -> bool:
        return not self._pointless and self._unsettled <= self._excess

    @property
    def lemmas(self) -> list[Lemma]:
        return [each.lemma for each in self._maxima if each.lemma]

    def open(self) -> Generator[float]:
        """Give each part in turn its first bound."""
        for at, maximum in enumerate(self._maxima):
            task = self._narrowing(maximum)
            for work in task:
                yield work
                if maximum.is_opened:
                    self._queue.append((0, at, task))
                    break
            if self.is_refuted:
                return

    def narrow(self) -> Generator[float]:
        """Share the work evenly between the parts that are still open."""
        while self._queue and not self.is_refuted:
            done, at, task = self._queue[0]
            if (work := next(task, None)) is None:
                heapq.heappop(self._queue)
            else:
                heapq.heapreplace(self._queue, (done + work, at, task))
                yield work

    def point(self) -> Mask:
        """Return the best points of all the parts, as one selection of the instance."""
        point = self._goal > 0
        for each in self._maxima:
            point[each.part.candidates] = each.best
        return point | self._system.ones

    def tree(self, goal_row: int | None) -> Tree:
        """Return the certificate in which the lemmas and the goal sum to a refuted row."""
        if self._empty is not None and self._empty.lemma is not None:
            rows = [self._system.add(self._empty.lemma)]
        else:
            rows = [*map(self._system.add, self.lemmas), *([] if goal_row is None else [goal_row])]
        tree = self._system.tree([["refute", rows, [1] * len(rows)]])
        sizes = (2 * len(lemma["counts"]) + 10 * STEP_SIZE for lemma in tree.lemmas)
        if self._numbers + sum(sizes) + 5 * len(tree.rows) > 1.2 * parameters.PROOF_NUMBERS:
            raise TooLarge
        return tree

    def _narrowing(self, maximum: Maximum) -> Generator[float]:
        """Narrow one part, and keep the totals. It ends early where the proof would grow too large."""
        high, low, numbers, was_pointless = maximum.high, maximum.low, 0, maximum.best is None
        steps = maximum.narrow(lambda: high - self._excess, lambda: len(self._queue) == 1)
        for work in itertools.chain(steps, [0.0]):
            is_too_large = self._numbers + maximum.numbers - numbers > parameters.PROOF_NUMBERS
            if is_too_large:
                maximum.give_up()
            self._excess -= high - maximum.high
            self._unsettled -= (high - low) - (maximum.high - maximum.low)
            self._numbers += maximum.numbers - numbers
            self._pointless -= was_pointless and maximum.best is not None
            self._empty = maximum if maximum.high < maximum.least else self._empty
            high, low, numbers, was_pointless = (
                maximum.high,
                maximum.low,
                maximum.numbers,
                maximum.best is None,
            )
            yield work
            if is_too_large:
                return


def _ties_matter(system: System, rows: Ints, goal: Floats) -> bool:
    """Whether any long row remains, but the other end of a count whose surplus can simply be dropped."""
    if system.kinds[rows].tolist() != ["count"] or not goal.any() or np.ptp(goal[system.free]):
        return bool(rows.size)
    others = np.delete(np.arange(len(system.limit)), rows)
    signs = reduce_rows(np.minimum, system.matrix, system.matrix.data * goal.sum())[others]
    return bool(np.count_nonzero(signs < 0) > 1)
