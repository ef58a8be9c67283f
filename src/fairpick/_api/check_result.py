"""What `fairpick.check` returns."""

import copy
import os
from dataclasses import dataclass, field, fields
from typing import Any

from fairpick._base.literals import ObjectiveName
from fairpick._base.messages import Message, with_flags, with_keywords
from fairpick._model.instance import Instance
from fairpick._model.objectives import objective_class
from fairpick._model.objectives.base import Objective
from fairpick._model.result import Result
from fairpick._output import by_suffix
from fairpick._output.text.check_account import headline


@dataclass(frozen=True, repr=False, kw_only=True)
class Check:
    """What became of a result's claims, or how a plan rates.

    Attributes
    ----------
    faults
        A sentence for each claim that is false, or under `strict`, one for those that rest on trust.
        A plan that is only rated makes no claims.
    rated
        Whether the plan was only rated.
    max_load, people_at_max_load, total_load, total_value, score, people_over_cap
        Recomputed from the input.
    unmet
        A sentence for each requirement that the plan breaks.
    question
        What was asked, then a line for each of its conditions, and how the input was read.
    lower_bound
        As claimed.
    verified_bound, verified_score_bound
        What certificates proved here, in exact arithmetic, of the max load and of the score.
    trusted
        Whose word the rest of `lower_bound` rests on, if any: ``highs``, or an exact method.
    unverified
        The names of the claims that rest on trust: ``status``, ``lower_bound``, ``score_bound``,
        ``levels_proved``, and ``stopped_by`` for a gap.
    unchecked
        The names of the result's other fields that were neither recomputed nor verified.
    """

    faults: list[str]
    rated: bool
    k: int
    objective: ObjectiveName
    max_load: float
    people_at_max_load: float
    total_load: float
    total_value: float | None
    score: float | None
    people_over_cap: float | None = None
    unmet: list[str]
    exempt: list[str]
    question: list[str]
    lower_bound: float | None = None
    verified_bound: float | None = None
    verified_score_bound: float | None = None
    trusted: str | None = None
    unverified: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    notes: list[str]
    _holds: bool = field(default=True, repr=False)  # whether no claim was found false
    _result: Result = field(repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", list(map(Message, self.notes)))

    @property
    def ok(self) -> bool:
        """Whether no claim is false. For a rating: whether the plan meets every requirement."""
        return not (self.faults or self.unmet)

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        public = (each.name for each in fields(self) if not each.name.startswith("_"))
        return {
            "ok": self.ok,
            **{name: copy.copy(getattr(self, name)) for name in public},
            "notes": list(map(with_flags, self.notes)),
            "explanation": self.explanation,
        }

    def __repr__(self) -> str:
        outcome = with_keywords(" ".join([headline(self)[0], *(self.faults or self.unmet)[:3]]))
        score = "" if self.score is None else f"{self.objective} {self.score:.7g}, "
        return f"<Check: {score}max load {self.max_load:.7g}, {self.k:,} selected. {outcome}>"

    def _repr_html_(self) -> str:
        from fairpick._output.html.notebook import of_check  # loads Matplotlib

        return of_check(self)

    @property
    def explanation(self) -> dict[str, Any]:
        """As `Result.explanation`."""
        return self._result.explanation

    @property
    def _instance(self) -> Instance:
        return self._result._instance

    @property
    def _objective(self) -> type[Objective]:
        return objective_class(self.objective)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the outcome as ``.json``, or a report as ``.html``."""
        by_suffix.save(self, path, by_suffix.CHECK)

    def save_loads(self, path: str | os.PathLike[str]) -> None:
        """Write every agent's load, as recomputed, like `Result.save_loads`."""
        by_suffix.save(self, path, by_suffix.LOADS)
