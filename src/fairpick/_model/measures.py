"""Measures: the figures of a selection that can be a goal, or have a limit.

Each gives its `value` as loads are held, so that of a sound level is an energy.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairpick._model.arrays import Floats, Mask, Matrix, reduce_rows
from fairpick._model.loads import LoadMatrix
from fairpick._model.tolerances import RULE_SLACK

_APART = 1e-6  # off a grid, the share by which a load must pass a threshold to be sought beyond it


@dataclass(frozen=True, eq=False)
class Measure:
    """`text` is as the user wrote it. `burdens` names those that it is about, if it is about loads."""

    text: str
    burdens: tuple[str, ...]
    is_level: bool  # whether it is shown in decibels

    def value(self, selection: Mask) -> float:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Total(Measure):
    """A sum over the picks, plus a constant: `sum`, `count`, or the mean load."""

    terms: Floats  # (candidates,)
    offset: float = 0

    def value(self, selection: Mask) -> float:
        return self.offset + float(self.terms[selection].sum())


@dataclass(frozen=True, eq=False)
class Extreme(Measure):
    """The heaviest or the lightest load, with a row for each agent of each burden."""

    is_max: bool
    load_matrix: LoadMatrix
    labels: Sequence[Hashable]
    population: Floats | None

    def value(self, selection: Mask | Floats) -> float:
        loads = self.load_matrix.loads(selection)
        return float(loads.max() if self.is_max else loads.min()) if loads.size else 0


class Rows(NamedTuple):
    """`terms x <= room`, with a row for each agent."""

    terms: Matrix
    room: Floats

    def is_whole(self) -> Mask:
        return np.asarray(reduce_rows(np.add, self.terms, self.terms.data % 1) + self.room % 1 == 0)

    def are_broken(self, selection: Mask) -> Mask:
        """With the tolerance of a rule: none in whole numbers, else `RULE_SLACK` of the picked terms."""
        total = self.terms @ selection.astype(float)
        return np.asarray(total - RULE_SLACK * np.abs(total) * ~self.is_whole() > self.room)


@dataclass(frozen=True, eq=False)
class Headcount(Measure):
    """How many people are past a threshold, in each of some sets of agents.

    Attributes
    ----------
    load_matrix
        Of the agents who are in some set.
    sign
        1 if the test is against `load <= threshold`, and -1 if against `load >= threshold`.
    counts_kept
        Whether it counts those who keep that, as `<=` and `>=` do, or those who break it.
    people
        (sets, agents)
    """

    load_matrix: LoadMatrix
    threshold: float
    sign: int
    counts_kept: bool
    people: Matrix

    @cached_property
    def _kept(self) -> Rows:
        matrix = self.load_matrix
        room = self.threshold * matrix.tolerance - matrix.base
        room = np.where(np.abs(room) <= RULE_SLACK * matrix.base, 0, room)
        return Rows(self.sign * matrix.amounts, self.sign * room)

    def values(self, selection: Mask) -> Floats:
        """Return the count in each set."""
        return np.asarray(self.people @ (self._kept.are_broken(selection) != self.counts_kept))

    def value(self, selection: Mask) -> float:
        return float(self.values(selection).sum())

    def rows(self, to_be_counted: bool) -> Rows:
        """Return the rows under which each agent is counted, or under which it is not."""
        terms, room = kept = self._kept
        if to_be_counted == self.counts_kept:
            return kept
        # The opposite of `terms x <= room`: the total reaches the next value that it can take.
        if (step := self.load_matrix.step) is not None:
            return Rows(
                -terms,
                -(np.floor(room / step + RULE_SLACK * np.abs(room / step) * ~kept.is_whole()) + 1)
                * step,
            )
        least = reduce_rows(np.minimum, abs(terms))
        return Rows(
            -terms,
            -np.where(room == 0, np.where(least > 0, least, 1), room + _APART * np.abs(room)),
        )


class Goal(NamedTuple):
    """`sense` is 1 to minimise the measure, and -1 to maximise it."""

    measure: Measure
    sense: int
