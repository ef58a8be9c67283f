"""Plans side by side, as plain data. `fairpick.Comparison` describes the public fields."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fairpick._model.answer import Answer, Audit
from fairpick._model.instance import Instance
from fairpick._study.call import Call


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """One plan of a comparison, or a scenario that has none.

    Attributes
    ----------
    status
        A result's own, ``rated``, or without an answer ``impossible`` or ``not found``.
    audit
        Of a plan that was only rated. `answer` is then its answer.
    saved
        Of a result from a file: its JSON as it was saved.
    reason
        Why there is no answer.
    """

    name: str
    status: str
    answer: Answer | None = None
    audit: Audit | None = None
    saved: Mapping[str, Any] | None = None
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Lineup:
    """At least one entry has an answer. Each may have an instance of its own."""

    entries: list[Entry]
    interrupted: bool = False
    call: Call | None = None

    @property
    def answers(self) -> dict[str, Answer]:
        """By the names of the entries that have one."""
        return {each.name: each.answer for each in self.entries if each.answer is not None}

    @property
    def first(self) -> Answer:
        """The answer that the others are held against."""
        return next(iter(self.answers.values()))

    @property
    def instance(self) -> Instance:
        return self.first.instance
