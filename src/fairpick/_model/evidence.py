"""What a lower bound rests on. docs/evidence.md defines the saved form."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fairpick._model.arrays import Floats, Ints, Matrix


class Cuts(NamedTuple):
    """Priced inequalities `counts . x <= limit`, which hold while loads are under the bound."""

    counts: Matrix  # (cuts, the problem's candidates) small whole numbers
    candidates: Ints  # the places in the instance of those columns
    limit: Floats  # (cuts,)
    agent: Ints  # (cuts,) the place of the agent whose room implies the cut; -1 for several
    price: Floats  # (cuts,)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A lower bound on the max load, with its reason.

    `prices` and `counting` are certificates that can be checked. `exact` is the word of the named
    method, and `highs` that of HiGHS.
    """

    kind: str
    bound: float
    method: str | None = None
    step: float | None = None  # amounts count as whole multiples of this, rounded down
    agents: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # places in the instance
    prices: Floats = field(default_factory=lambda: np.zeros(0))  # for each unit on those agents
    cuts: Cuts | None = None

    @property
    def is_certificate(self) -> bool:
        return self.kind in ("prices", "counting")

    def to_dict(self) -> dict[str, Any]:
        saved: dict[str, Any] = {"kind": self.kind, "bound": plain(self.bound)}
        if not self.is_certificate:
            return saved | ({"method": self.method} if self.method else {})
        saved |= {"step": self.step, "agents": self.agents.tolist(), "prices": self.prices.tolist()}
        return saved | {"cuts": [] if self.cuts is None else _saved_cuts(self.cuts)}


def _saved_cuts(cuts: Cuts) -> list[dict[str, Any]]:
    starts = cuts.counts.indptr.tolist()
    members = cuts.candidates[cuts.counts.indices].tolist()
    counts = cuts.counts.data.astype(int).tolist()
    columns = starts[:-1], starts[1:], cuts.agent.tolist(), cuts.limit.tolist(), cuts.price.tolist()
    return [
        {
            "agent": agent if agent >= 0 else None,
            "candidates": members[start:end],
            "counts": counts[start:end],
            "limit": int(limit),
            "price": price,
        }
        for start, end, agent, limit, price in zip(*columns, strict=True)
    ]


def plain(number: float) -> float:
    """Return a whole number as an int, so that it prints as 7 and not as 7.0."""
    return int(number) if abs(number) < 2**53 and number % 1 == 0 else float(number)
