"""Notes on an input: those with counts, which a log's parts can add up, and those that a rule answers."""

import re
from collections.abc import Iterable
from typing import Any, Self, TypeVar

UNSTATED_BUDGET = "The file's budget is no rule until it is stated, as in"
_MOST_OTHERS = 12
_Note = TypeVar("_Note", bound=str)


class Counted(str):
    template: str
    counts: tuple[int, ...]

    def __new__(cls, template: str, *counts: Any) -> Self:
        """Each # in the template stands for a count, up to the last count."""
        text = template
        for count in counts:
            text = text.replace("#", f"{count:,}", 1)
        note = super().__new__(cls, text)
        note.template, note.counts = template, tuple(map(int, counts))
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.template, *self.counts)


def unanswered(notes: Iterable[_Note], rules: Iterable[object]) -> list[_Note]:
    """Leave out the note on a vote's budget, if one of these rules is on the cost."""
    is_stated = any(isinstance(rule, str) and re.search(r"(?i)\bcost\b", rule) for rule in rules)
    return [note for note in notes if not (is_stated and note.startswith(UNSTATED_BUDGET))]


def added_up(notes: Iterable[str]) -> list[str]:
    """Join counted notes of one template, and keep the first few of the others."""
    counted: dict[str, Counted] = {}
    others: dict[str, None] = {}
    for note in notes:
        if not isinstance(note, Counted):
            others[note] = None
        elif earlier := counted.get(note.template):
            sums = map(sum, zip(earlier.counts, note.counts, strict=True))
            counted[note.template] = Counted(note.template, *sums)
        else:
            counted[note.template] = note
    return [*counted.values(), *list(others)[:_MOST_OTHERS]]
