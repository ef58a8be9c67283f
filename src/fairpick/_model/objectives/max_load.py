"""The objectives that put the max load first."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from fairpick._base.literals import ObjectiveName
from fairpick._model.arrays import Floats
from fairpick._model.objectives.base import Context, Objective
from fairpick._model.tolerances import SAME


class MinMax(Objective):
    """The lowest max load. Ties go to the fewest people at it, and then to the lowest total."""

    name: ClassVar[ObjectiveName] = "minmax"
    by_row_generation = has_ties = True


class Leximax(MinMax):
    """The lowest list of loads from the top, with an agent counted once for each person."""

    name = "leximax"
    by_row_generation = False
    ranks_every_level = True

    def tie_keys(self, context: Context, loads: Floats, totals: Floats) -> Iterator[Floats]:
        yield loads.max(axis=1, initial=0)
        yield from level_keys(loads, context.population)

    def tie_levels(self, context: Context, loads: Floats) -> int:
        return count_levels(np.r_[loads[context.population > 0], loads.max(initial=0)])


class ExpectedLoad(Objective):
    """Names a lottery's score. That belongs to no one selection, so each draw is rated as `MinMax`."""

    name, noun, sense = "lottery", "worst expected load", 1


def count_levels(loads: Floats) -> int:
    levels = np.unique(loads)
    return 1 + int(np.count_nonzero(np.diff(levels) > levels[1:] * SAME))


def level_keys(loads: Floats, people: Floats) -> Floats:
    """Return the tie keys that put first the row with the lowest list from the top. Loads may be negative."""
    differing = (people > 0) & (loads != loads[0]).any(axis=0)  # the others cancel out
    keys = _levels(loads[:, differing], people[differing])
    return np.asarray(keys[(keys != keys[:, :1]).any(axis=1)])


def _levels(loads: Floats, people: Floats) -> Floats:
    """Return a column for each row of loads: its top level, the people at it, the next level, and so on.

    Each is filled up with zeros.
    """
    order = np.argsort(-loads, axis=1)
    loads = np.take_along_axis(loads, order, axis=1)
    is_first = np.ones(loads.shape, np.bool_)
    is_first[:, 1:] = loads[:, 1:] < loads[:, :-1] - abs(loads[:, :-1]) * SAME
    rows, ranks = np.nonzero(is_first)[0], is_first.cumsum(axis=1)[is_first] - 1
    keys = np.zeros((ranks.max(initial=0) + 1, 2, len(loads)))
    keys[ranks, 0, rows] = loads[is_first]
    keys[ranks, 1, rows] = np.add.reduceat(people[order].ravel(), np.flatnonzero(is_first))
    return keys.reshape(-1, len(loads))
