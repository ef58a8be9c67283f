"""What every reader gives: a table of pairs, and the agents and candidates that its rows point at."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from fairpick._base.errors import quote
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.table import Table
from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.building import Parts
from fairpick._model.pairs import Pairs, check_size

WHERE_KEPT = "--where kept # of the # rows."


@dataclass
class Side:
    role: str  # "agent" or "candidate"
    ids: Sequence[Hashable]
    table: Table  # a row for each id
    at: Ints  # for each pair, the place of its id
    id_column: str | None = None  # as the input names it
    is_declared: bool = True  # false where an id exists only as long as a pair names it
    has_own_columns: bool = False

    @classmethod
    def of(
        cls, role: str, ids: Sequence[Hashable], at: Ints, name: str, column: str | None = None
    ) -> "Side":
        """Return a side with no column but its ids."""
        texts = (
            pl.int_range(len(ids), eager=True)
            if isinstance(ids, range)
            else pl.Series(list(map(str, ids)), dtype=pl.String)
        )
        table = Table.of(
            texts.to_frame(column or role),
            name,
            locate=lambda row, _: f"{name}, {role} {quote(ids[row])}",
        )
        return cls(role, ids, table, at, column)


@dataclass
class Raw:
    pairs: Table
    agents: Side
    candidates: Side
    defaults: dict[str, str] = field(default_factory=dict)  # columns, for options not given
    used: set[str] = field(default_factory=set)  # the columns of `pairs` that have found a use
    done: set[str] = field(default_factory=set)  # the options that the reader has applied itself
    rows: int | None = None  # how many the input had
    is_table: bool = False
    dropped: set[str] = field(default_factory=set)  # the candidates that `keep` has taken out

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.agents, self.candidates

    @property
    def notes(self) -> list[str]:
        return self.pairs.notes

    def on_pairs(self, text: str, flag: str) -> Expression:
        """An expression on pairs may use the agent's and the candidate's columns too."""
        joined = [(side.table, side.at) for side in self.sides]
        expression = Expression(self.pairs, text, flag, joined)
        self.used.update(expression.columns)
        return expression

    def numbered(self, numbers: Floats, where: Callable[[int], str]) -> Pairs:
        """Return the pairs, with a number for each."""
        shape = len(self.agents.ids), len(self.candidates.ids)
        check_size(shape)
        return Pairs(self.agents.at, self.candidates.at, numbers, shape, where)

    def keep_pairs(self, keep: Mask) -> None:
        if not keep.all():
            self.pairs = self.pairs.filter(pl.Series(keep))
            for side in self.sides:
                side.at = side.at[keep]

    def copy(self) -> "Raw":
        """Return one that is filtered by itself. Notes, `used` and `dropped` stay shared."""
        agents, candidates = replace(self.agents), replace(self.candidates)
        return replace(self, agents=agents, candidates=candidates, done=set(self.done))

    def keep_candidates_of(self, other: "Raw") -> None:
        if len(other.candidates.ids) < len(self.candidates.ids):
            kept = set(other.candidates.ids)
            self.keep(self.candidates, np.array([one in kept for one in self.candidates.ids]))

    def keep(self, side: Side, keep: Mask) -> None:
        """Take the side's other members out of the problem, with their pairs."""
        if not keep.all():
            if side is self.candidates:
                self.dropped.update(str(side.ids[at]) for at in np.flatnonzero(~keep).tolist())
            self.keep_pairs(keep[side.at])
            side.at = (np.cumsum(keep) - 1)[side.at]
            side.ids = tuple(side.ids[at] for at in np.flatnonzero(keep).tolist())
            side.table = side.table.filter(pl.Series(keep))


def of_parts(parts: Parts, name: str) -> Raw:
    entries = parts.amounts.tocoo()

    def locate(row: int, _: str | None) -> str:
        return (
            f"{name}, agent {quote(parts.agents[entries.row[row]])}, candidate "
            f"{quote(parts.candidates[entries.col[row]])}"
        )

    pairs = Table.of(pl.DataFrame({"amount": entries.data}), name, locate=locate)
    pairs.notes.extend(parts.notes)
    agents = Side.of("agent", parts.agents, entries.row, name)
    candidates = Side.of("candidate", parts.candidates, entries.col, name)
    return Raw(pairs, agents, candidates, {"amount": "amount"})
