"""What a lower bound rests on: a certificate, or somebody's word.

docs/reference/certificates.md defines the saved form.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fairpick._model.arrays import Floats, Ints, Matrix, plain
from fairpick._model.constraints import Origin


class Cuts(NamedTuple):
    """Priced inequalities `counts . x <= limit`, which hold while loads are under the bound."""

    counts: Matrix  # (cuts, the problem's candidates) small whole numbers
    candidates: Ints  # the places in the instance of those columns
    limit: Floats  # (cuts,)
    agent: Ints  # (cuts,) the place of the agent whose room implies the cut; -1 for several
    price: Floats  # (cuts,)


class RulePrices(NamedTuple):
    """Prices on the rows of constraints, in the same currency as those on agents' steps."""

    origin: Origin
    price: Floats


class Tree(NamedTuple):
    """A proof by branching, as it is saved but for agents, whom `rows` name by their places."""

    rows: list[list[Any]]
    fixings: list[int]
    lemmas: list[dict[str, Any]]
    proof: list[list[Any]]

    def renamed(self, name: Callable[[int], Any]) -> "Tree":
        """Return it with `name(agent)` in place of each agent."""

        def row_of(kind: str, *rest: Any) -> list[Any]:
            if kind == "lottery":
                return [kind, list(map(name, rest[0])), *rest[1:]]
            return [kind, name(rest[0]), *rest[1:]] if kind in ("agent", "cap") else [kind, *rest]

        return self._replace(rows=[row_of(*row) for row in self.rows])


@dataclass(frozen=True, eq=False)
class Evidence:
    """A bound on the max load or on a score, with its reason.

    `tree`, `prices` and `counting` are certificates that can be checked. `exact` is the word of the named
    method, and `highs` that of HiGHS.
    """

    kind: str
    bound: float
    method: str | None = None
    step: float | None = None  # amounts count as whole multiples of this, rounded down
    agents: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # places in the instance
    prices: Floats = field(default_factory=lambda: np.zeros(0))  # for each unit on those agents
    cuts: Cuts | None = None
    rules: RulePrices | None = None
    tree: Tree | None = None  # its `agents` and `prices` then only say who matters most in it
    score_price: float | None = None  # where prices bound a score
    # Where it speaks of a `Formulation`: the ids of its agents and candidates, and the bound in its terms.
    ids: tuple[Sequence[Hashable], Sequence[Hashable]] | None = None
    formulated_bound: float | None = None

    @property
    def is_certificate(self) -> bool:
        return self.kind in ("prices", "counting", "tree")

    def lifted(self, places: Ints) -> "Evidence":
        """Return it for an instance in which this one's agents have these places."""
        cuts = self.cuts and self.cuts._replace(agent=np.r_[places, -1][self.cuts.agent])
        tree = self.tree and self.tree.renamed(lambda agent: int(places[agent]))
        return replace(self, agents=places[self.agents], cuts=cuts, tree=tree)

    def to_dict(self, agents: Sequence[Hashable], candidates: Sequence[Hashable]) -> dict[str, Any]:
        """Return it as it is saved, with these ids in place of places."""
        agents, candidates = self.ids or (agents, candidates)
        bound = self.bound if self.formulated_bound is None else self.formulated_bound
        saved: dict[str, Any] = {"kind": self.kind, "bound": plain(bound)}
        if not self.is_certificate:
            return saved | ({"method": self.method} if self.method else {})
        if self.tree is not None:
            return saved | self.tree.renamed(lambda agent: str(agents[agent]))._asdict()
        return saved | {
            **({} if self.score_price is None else {"price": self.score_price}),
            "step": self.step,
            "agents": [str(agents[at]) for at in self.agents.tolist()],
            "prices": self.prices.tolist(),
            "cuts": [] if self.cuts is None else _saved_cuts(self.cuts, agents, candidates),
            **({"rules": _saved_rules(self.rules)} if self.rules else {}),
        }


def _saved_rules(rules: RulePrices) -> list[dict[str, Any]]:
    """A price on a lower end is saved as a negative one."""
    origin, signed = rules.origin, rules.origin.sign * rules.price
    return [
        {
            "rule": rule,
            "rows": origin.row[origin.rule == rule].tolist(),
            "prices": signed[origin.rule == rule].tolist(),
        }
        for rule in np.unique(origin.rule).tolist()
    ]


def _saved_cuts(
    cuts: Cuts, agents: Sequence[Hashable], candidates: Sequence[Hashable]
) -> list[dict[str, Any]]:
    starts = cuts.counts.indptr.tolist()
    members = [str(candidates[at]) for at in cuts.candidates[cuts.counts.indices].tolist()]
    counts = cuts.counts.data.astype(int).tolist()
    columns = starts[:-1], starts[1:], cuts.agent.tolist(), cuts.limit.tolist(), cuts.price.tolist()
    return [
        {
            "agent": str(agents[agent]) if agent >= 0 else None,
            "candidates": members[start:end],
            "counts": counts[start:end],
            "limit": int(limit),
            "price": price,
        }
        for start, end, agent, limit, price in zip(*columns, strict=True)
    ]
