"""The data of a problem: who is burdened by what, and by how much."""

import hashlib
import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from fairpick._model import building
from fairpick._model.arrays import Matrix
from fairpick._model.burdens import Burdens


@dataclass(frozen=True)
class Origin:
    """Where an instance came from."""

    name: str | None = None
    rows: tuple[int, int] | None = None  # how many were read, and how many are a burden
    options: Mapping[str, Any] = field(default_factory=dict)  # the keywords of `read`
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Agents, candidates, and the amount that each candidate puts on each agent.

    Make one with `fairpick.read` or with a `from_` method. It never changes afterwards.

    Attributes
    ----------
    agents, candidates
        The ids, in input order.
    """

    agents: Sequence[Hashable]
    candidates: Sequence[Hashable]
    _burdens: Burdens
    _origin: Origin = field(default_factory=Origin)

    @classmethod
    def from_mapping(
        cls,
        mapping: Mapping[Any, Iterable[Any] | Mapping[Any, float]],
        weights: Mapping[Any, float] | None = None,
    ) -> Self:
        """Build from ``{candidate: agents}`` or ``{candidate: {agent: amount}}``.

        `weights`, if given, holds a factor on the amounts of every candidate.
        """
        return cls._of(building.from_mapping(mapping, weights))

    @classmethod
    def from_pairs(cls, pairs: Iterable[Sequence[Any]]) -> Self:
        """Build from rows of ``(agent, candidate)`` or ``(agent, candidate, amount)``."""
        return cls._of(building.from_pairs(pairs))

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        agents: Iterable[Hashable] | None = None,
        candidates: Iterable[Hashable] | None = None,
    ) -> Self:
        """Build from a dense or SciPy sparse matrix with a row per agent.

        Without `agents` and `candidates`, the ids are the row and column numbers.
        """
        return cls._of(building.from_matrix(matrix, agents, candidates))

    @classmethod
    def _of(cls, parts: building.Parts, origin: Origin | None = None) -> Self:
        burdens = Burdens.plain(parts.amounts)
        return cls(parts.agents, parts.candidates, burdens, origin or Origin(notes=parts.notes))

    @property
    def num_agents(self) -> int:
        return self._burdens.num_agents

    @property
    def num_candidates(self) -> int:
        return self._burdens.num_candidates

    @property
    def num_pairs(self) -> int:
        """How many pairs have an amount above 0."""
        return self._burdens.num_pairs

    @property
    def notes(self) -> tuple[str, ...]:
        """What was noticed while reading."""
        return self._origin.notes

    def to_matrix(self) -> Matrix:
        """Return a copy of the amounts, as a SciPy sparse array with a row per agent."""
        return self._burdens.amounts.copy()

    @cached_property
    def _digest(self) -> str:
        """A hash of the ids and numbers in their order, whatever file format they came in."""
        digest = hashlib.sha256()
        for ids in (self.agents, self.candidates):
            counted = isinstance(ids, range) or all(str(x) == str(i) for i, x in enumerate(ids))
            digest.update(json.dumps(len(ids) if counted else list(map(str, ids))).encode())
        burdens, amounts = self._burdens, self._burdens.amounts
        for indices in (amounts.indptr, amounts.indices):
            digest.update(np.ascontiguousarray(indices, "<i4").data)
        numbers = [amounts.data[:1] if burdens.is_uniform else amounts.data]
        for array in numbers + [burdens.base, burdens.tolerance] * (not burdens.is_plain):
            digest.update(np.ascontiguousarray(array, "<f8").data)
        return f"sha256:{digest.hexdigest()}"

    def __repr__(self) -> str:
        sizes = f"{self.num_agents:,} agents, {self.num_candidates:,} candidates"
        return f"<Instance: {sizes}, {self.num_pairs:,} pairs>"
