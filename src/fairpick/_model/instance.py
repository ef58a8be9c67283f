"""The data of a problem: who is burdened by what, and by how much."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from fairpick._base.errors import InputError
from fairpick._base.messages import Message, with_flags
from fairpick._model import building, hashes
from fairpick._model.arrays import Matrix
from fairpick._model.burdens import Burden
from fairpick._model.columns import ON_AGENTS, Columns, aligned, applied
from fairpick._model.loads import LoadMatrix
from fairpick._model.naming import Names
from fairpick._model.summaries import GlobalStats
from fairpick._study.call import Call


@dataclass(frozen=True)
class Origin:
    """Where an instance came from."""

    name: str | None = None
    rows: tuple[int, int] | None = None  # how many were read, and how many are a burden
    options: Mapping[str, Any] = field(default_factory=dict)  # the keywords of `read`
    notes: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()  # which no output may overwrite
    is_repeatable: bool = False  # whether reading `name` with `options` gives this very instance
    call: Call | None = None  # that read it to answer a question, for the commands on a page


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Agents, candidates, and the amount that each candidate puts on each agent.

    Make one with `fairpick.read` or with a `from_` method. It never changes afterwards.

    Attributes
    ----------
    agents, candidates
        The ids, in input order.
    num_agents, num_candidates, num_pairs
        Its sizes. Only pairs with an amount above 0 count.
    notes
        What was noticed while reading.

    The members that the manual does not list are for fairpick's own layers, and may change.
    """

    agents: Sequence[Hashable]
    candidates: Sequence[Hashable]
    load_matrix: LoadMatrix
    origin: Origin = field(default_factory=Origin)
    side_data: Columns = field(default_factory=Columns)
    global_stats: GlobalStats | None = None  # where these are only some of the input's agents

    @classmethod
    def from_mapping(
        cls,
        mapping: Mapping[Any, Iterable[Any] | Mapping[Any, float]],
        weights: Mapping[Any, float] | None = None,
    ) -> Self:
        """Build from ``{candidate: agents}`` or ``{candidate: {agent: amount}}``.

        `weights`, if given, holds a factor on the amounts of every candidate.
        """
        instance = cls.from_parts(building.from_mapping(mapping))
        return instance if weights is None else instance.with_columns(weight=weights)

    @classmethod
    def from_pairs(cls, pairs: Iterable[Sequence[Any]]) -> Self:
        """Build from rows of ``(agent, candidate)`` or ``(agent, candidate, amount)``."""
        return cls.from_parts(building.from_pairs(pairs))

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        agents: Iterable[Hashable] | None = None,
        candidates: Iterable[Hashable] | None = None,
    ) -> Self:
        """Build from a dense or SciPy sparse matrix with a row per agent.

        Without `agents` and `candidates`, the ids are a frame's labels, or else the row and column
        numbers.
        """
        return cls.from_parts(building.from_matrix(matrix, agents, candidates))

    @classmethod
    def from_parts(cls, parts: building.Parts, origin: Origin | None = None) -> Self:
        load_matrix = LoadMatrix.plain(parts.amounts)
        return cls(parts.agents, parts.candidates, load_matrix, origin or Origin(notes=parts.notes))

    def with_columns(
        self,
        *,
        base: Any = None,
        tolerance: Any = None,
        population: Any = None,
        weight: Any = None,
        value: Any = None,
        group: Any = None,
        label: Any = None,
    ) -> Self:
        """Return a copy with these columns on its agents and candidates.

        Each is one value for all, a sequence in the order of the ids, or a mapping by id. `weight`
        multiplies the present amounts; the others replace what was there.
        """
        named = {"base": base, "tolerance": tolerance, "population": population, "weight": weight}
        named |= {"value": value, "group": group, "label": label}
        given = {
            name: aligned(name, column, self.agents if name in ON_AGENTS else self.candidates)
            for name, column in named.items()
            if column is not None
        }
        load_matrix, columns = applied(self.load_matrix, self.side_data, given)
        origin = replace(self.origin, is_repeatable=False)
        return replace(self, load_matrix=load_matrix, side_data=columns, origin=origin)

    def with_burdens(self, **burdens: Any) -> Self:
        """Return a copy with more burdens, or with others in place of those that have these names.

        Each is a dense or sparse matrix with the instance's agents and candidates, in their order.
        """
        instance = self
        for name, matrix in burdens.items():
            try:
                amounts = building.from_matrix(matrix, self.agents, self.candidates).amounts
            except InputError as error:
                raise InputError(
                    f"The burden {name}: {with_flags(error)}", option="burdens"
                ) from None
            instance = instance.with_burden(Burden(name, LoadMatrix.plain(amounts)))
        return replace(instance, origin=replace(self.origin, is_repeatable=False))

    def with_burden(self, burden: Burden) -> Self:
        """Return a copy with this burden, in place of any that has its name."""
        main, *others = (self.burdens | {burden.name: burden}).values()
        bare = main._replace(load_matrix=Burden().load_matrix)
        known = replace(self.side_data, main_burden=bare, other_burdens=tuple(others))
        return replace(self, load_matrix=main.load_matrix, side_data=known)

    @cached_property
    def burdens(self) -> dict[str, Burden]:
        """Every burden by its name, the main one first."""
        known, sites = self.side_data, self.side_data.existing_sites
        main = known.main_burden._replace(
            load_matrix=self.load_matrix, existing=sites and sites.amounts
        )
        return {each.name: each for each in (main, *known.other_burdens)}

    @property
    def main_burden(self) -> Burden:
        return self.burdens[self.side_data.main_burden.name]

    @cached_property
    def group_names(self) -> list[str]:
        return [name for name in dict.fromkeys(self.side_data.group or ()) if name is not None]

    @cached_property
    def site_names(self) -> Names:
        labels = dict(zip(map(str, self.candidates), self.side_data.label or (), strict=False))
        if sites := self.side_data.existing_sites:
            labels.update(zip(map(str, sites.ids), sites.labels or (), strict=False))
        return Names(labels, self.side_data.outsiders.existing)

    @cached_property
    def agent_names(self) -> Names:
        labels = self.side_data.agent_label
        return Names(dict(zip(map(str, self.agents), labels, strict=True)) if labels else {})

    @property
    def num_agents(self) -> int:
        return self.load_matrix.num_agents

    @property
    def num_candidates(self) -> int:
        return self.load_matrix.num_candidates

    @property
    def num_pairs(self) -> int:
        """How many pairs have an amount above 0."""
        return self.load_matrix.num_pairs

    @property
    def notes(self) -> tuple[str, ...]:
        """What was noticed while reading."""
        return tuple(map(Message, self.origin.notes))

    def to_matrix(self) -> Matrix:
        """Return a copy of the amounts, as a SciPy sparse array with a row per agent."""
        return self.load_matrix.amounts.copy()

    @property
    def input_sizes(self) -> tuple[int, int]:
        """How many agents and pairs the input has, here or not."""
        stats = self.global_stats
        return (self.num_agents, self.num_pairs) if stats is None else (stats.agents, stats.pairs)

    @cached_property
    def digest(self) -> str | None:
        """Only one machine can hash its input in order."""
        parts = self.agents, self.candidates, self.load_matrix, self.side_data
        return None if self.global_stats else hashes.digest(*parts)

    @cached_property
    def part_hashes(self) -> dict[str, str] | None:
        """Like the `digest`, they depend on order."""
        parts = self.agents, self.candidates, self.load_matrix, self.side_data
        return None if self.global_stats else hashes.parts(*parts)

    @cached_property
    def checksum(self) -> str:
        if self.global_stats:
            return self.global_stats.checksum
        total = sum(
            (2 * at + 1)
            * hashes.agents_sum(
                self.agents, self.candidates, each.load_matrix, self.side_data.population
            )
            for at, each in enumerate(self.burdens.values())
        )
        return hashes.checksum(total, self.candidates, self.side_data)

    def __repr__(self) -> str:
        sizes = f"{self.num_agents:,} agents, {self.num_candidates:,} candidates"
        return f"<Instance: {sizes}, {self.num_pairs:,} pairs>"
