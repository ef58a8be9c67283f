"""What a selection does to many agents, in a few figures that blocks of them can add up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fairpick._model.arrays import Floats, Ints, plain
from fairpick._model.tolerances import SAME

_LEVELS, _BINS = 30, 20
_MOST_LISTED = 2_000  # distinct loads that a block lists one by one


class Tail(NamedTuple):
    """The loads of one selection, for a share of the people."""

    load: float  # the least that they are at or under
    people_over_cap: float
    people: float  # in all


class LoadSummary(NamedTuple):
    """The loads of one selection over a set of agents."""

    max_load: float
    people_at_max_load: float
    total_load: float
    least_load: float
    # Each distinct load with its people; or, if those are too many, the ranges of `in_ranges`.
    levels: tuple[Floats, Floats] | None = None
    people_in_ranges: Floats | None = None
    tail: Tail | None = None  # for the protected share
    p99: Tail | None = None

    @classmethod
    def of(cls, loads: Floats, people: Floats | None) -> "LoadSummary":
        """Without `people`, each agent is one."""
        distinct, counts = np.unique(loads, return_counts=True)
        if people is not None:
            counts = np.bincount(np.searchsorted(distinct, loads), people, len(distinct))
        top, weights = float(distinct.max(initial=0)), counts.astype(float)
        return cls(
            top,
            float(weights[distinct >= top * (1 - SAME)].sum()),
            float(np.sum(distinct * weights)),
            float(distinct.min(initial=np.inf)),
            (distinct, weights) if len(distinct) <= _MOST_LISTED else None,
        )

    @classmethod
    def joined(cls, parts: Sequence["LoadSummary"]) -> "LoadSummary":
        top, levels = max(part.max_load for part in parts), [p.levels for p in parts if p.levels]
        loads, people = (np.concatenate([[], *(each[i] for each in levels)]) for i in (0, 1))
        return cls(
            top,
            sum(part.people_at_max_load for part in parts if part.max_load >= top * (1 - SAME)),
            sum(part.total_load for part in parts),
            min(part.least_load for part in parts),
            (loads, people) if len(levels) == len(parts) else None,
        )

    def distribution(self) -> list[dict[str, float]]:
        if self.levels is not None:
            return distribution(*self.levels)
        assert self.people_in_ranges is not None
        return _rows(*_ranges(self.least_load, self.max_load), self.people_in_ranges)


class CandidateStats(NamedTuple):
    """For each candidate, what it does to a set of agents. Those with a veto are in no sum of people."""

    totals: Floats  # the load that it adds, over people
    people: Floats
    degrees: Ints
    heaviest: Floats

    def plus(self, other: "CandidateStats") -> "CandidateStats":
        return CandidateStats(
            self.totals + other.totals,
            self.people + other.people,
            self.degrees + other.degrees,
            np.maximum(self.heaviest, other.heaviest),
        )


@dataclass(frozen=True, eq=False)
class GlobalStats:
    """What is known of all the agents of a log, of which an instance holds only some."""

    agents: int
    pairs: int
    vetoes: int  # agents with tolerance 0
    empty: int  # the others with population 0
    checksum: str
    reach: CandidateStats
    summaries: dict[bytes, LoadSummary] = field(default_factory=dict)  # by the selection's bytes


def distribution(loads: Floats, people: Floats) -> list[dict[str, float]]:
    """People at each load, or where there are many loads, at 0 and in even ranges above it."""
    top = float(loads.max(initial=0)) or 1
    _, firsts, level = np.unique(np.round(loads / top, 10), return_index=True, return_inverse=True)
    if len(firsts) <= _LEVELS:
        return _rows(loads[firsts], loads[firsts], np.bincount(level, people, len(firsts)))
    span = float(loads.min()), top
    return _rows(*_ranges(*span), in_ranges(loads, people, *span))


def in_ranges(loads: Floats, people: Floats | None, floor: float, top: float) -> Floats:
    highs = _ranges(floor, top)[1]
    level = np.minimum(np.searchsorted(highs, loads), len(highs) - 1)
    return np.bincount(level, people, len(highs)).astype(float)


def _ranges(floor: float, top: float) -> tuple[Floats, Floats]:
    edges, nothing = np.linspace(floor, top, _BINS + 1), [0.0] * (floor == 0)
    return np.r_[nothing, edges[:-1]], np.r_[nothing, edges[1:]]


def _rows(lows: Floats, highs: Floats, people: np.typing.ArrayLike) -> list[dict[str, float]]:
    return [
        {"from": plain(low), "to": plain(high), "people": plain(total)}
        for low, high, total in zip(lows, highs, np.asarray(people), strict=True)
    ]
