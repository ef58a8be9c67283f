"""Protecting a share of people: the others' loads may be anything."""

from typing import Any, NamedTuple, Self

import numpy as np

from fairpick._model.arrays import Floats
from fairpick._model.caps import highest_load
from fairpick._model.tolerances import ROUNDING


class Protection(NamedTuple):
    """What `--protect` asks. People are those of all agents but the exempt, and one with a veto has no load."""

    share: float
    cap: float | None  # which must hold for that share
    allowance: float  # how many people may be left out of it

    @classmethod
    def of(cls, share: float, cap: float | None, people: float) -> Self:
        return cls(share, cap, allowance_of(share, people))

    def is_over(self, load: Any) -> Any:
        """Whether a load is over the cap, with the tolerance of a cap that holds for everyone."""
        return load > (np.inf if self.cap is None else highest_load(self.cap))

    def people_over_cap(self, loads: Floats, population: Floats) -> Any:
        """Return that number for one row of loads, or for each of several."""
        return self.is_over(loads) @ population


def allowance_of(share: float, people: float) -> float:
    """Return how many of these people are outside a share of them, allowing for rounding."""
    return people * (1 - share * (1 - ROUNDING))


def percentiles(loads: Floats, population: Floats, allowance: float) -> Floats:
    """Return, for each row of loads, the least load that no more than `allowance` people are over."""
    if population.sum() <= allowance:
        return np.zeros(len(loads))
    if not np.ptp(population):
        rank = min(int(allowance / population[0]), len(population) - 1)
        return -np.partition(-loads, rank, axis=1)[:, rank]
    order = np.argsort(-loads, axis=1)
    ranks = np.minimum(
        (population[order].cumsum(axis=1) <= allowance).sum(axis=1), len(population) - 1
    )
    rows = np.arange(len(loads))
    return np.asarray(loads[rows, order[rows, ranks]])
