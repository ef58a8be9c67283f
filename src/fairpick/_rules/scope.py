"""What a goal or a rule can speak of: an instance's burdens and columns, and who is left out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from fairpick._input.fork_safety import with_polars
from fairpick._model.arrays import Floats, Ints, Mask, Matrix
from fairpick._model.instance import Instance
from fairpick._rules.grammar import Piece
from fairpick._rules.limits import Allowance

T = TypeVar("T")


class Sets(NamedTuple):
    """Who is under each value of `per`: for each membership, the place of the set and the member."""

    labels: list[str] | None
    places: Ints
    members: Ints

    @property
    def size(self) -> int:
        return 1 if self.labels is None else len(self.labels)

    def matrix(self, weights: Floats) -> Matrix:
        """Return (sets, members), with each member's weight where it belongs."""
        at = self.places.astype(np.int32), self.members.astype(np.int32)
        matrix = sparse.csr_array((weights[self.members], at), (self.size, len(weights)))
        matrix.eliminate_zeros()
        return matrix


@dataclass(frozen=True)
class Scope:
    """Evaluates expressions on a `role`, which is "agent" or "candidate". That loads Polars.

    Attributes
    ----------
    exempt
        The agents who are outside every rule on agents.
    empty
        Those with population 0, who are outside all but the limits of their own.
    """

    instance: Instance
    exempt: Mask
    empty: Mask
    allowance: Allowance = field(default_factory=Allowance)

    @property
    def people(self) -> Floats:
        """(agents,) how many people each stands for. The exempt stand for none."""
        population = self.instance.side_data.population
        return np.where(self.exempt, 0.0, 1.0 if population is None else population)

    def size(self, role: str) -> int:
        return self.instance.num_agents if role == "agent" else self.instance.num_candidates

    def matching(self, role: str, condition: Piece | None) -> Mask:
        """Mark the members that a filter keeps. With none, that is all."""
        if condition is None:
            return np.ones(self.size(role), np.bool_)
        from fairpick._rules.evaluation import truths_of

        return self.evaluated(truths_of, role, condition)

    def terms(self, expression: Piece | None, among: Mask) -> Floats:
        """Return each candidate's number, or 1 with no expression. Those not `among` the wanted get 0."""
        if expression is None:
            return among.astype(float)
        from fairpick._rules.evaluation import terms_of

        return self.evaluated(terms_of, "candidate", expression, among)

    def sets(self, role: str, per: Piece | None) -> Sets:
        """Return the sets in the sorted order of their values, or with no `per`, one of everyone."""
        if per is None:
            everyone = np.arange(self.size(role))
            return Sets(None, np.zeros_like(everyone), everyone)
        from fairpick._rules.evaluation import sets_of

        return Sets(*self.evaluated(sets_of, role, per))

    def evaluated(
        self,
        function: Callable[..., T],
        role: str,
        piece: Piece,
        *more: Any,
        columns: Mapping[str, Floats] = {},
    ) -> T:
        """Call a function of `evaluation`. `columns` adds to those that the flags gave."""
        instance, known = self.instance, self.instance.side_data
        given: dict[str, Any]
        if role == "agent":
            matrix = instance.load_matrix
            base = instance.main_burden.shown(matrix.base)
            given = {"population": known.population, "base": base, "tolerance": matrix.tolerance}
            side = role, instance.agents, known.on_agents, given | dict(columns)
        else:
            given = {"value": known.value, "group": known.group, "label": known.label}
            side = role, instance.candidates, known.on_candidates, given
        return with_polars(function, side, piece.text, f"{piece.place}, the {role}s'", *more)
