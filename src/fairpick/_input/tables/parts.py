"""Defers whole-file checks while a worker reads one chunk of a log."""

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field

from fairpick._base.errors import InputError


@dataclass
class Part:
    """Observations from one chunk, which are merged and checked once all chunks have been read."""

    # For each expression that has to match some row: None if it did, else the message if no part does.
    misses: dict[str, str | None] = field(default_factory=dict)
    # What was inferred from the cells, by the message to give if parts have inferred differently.
    inferred: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: Iterable["Part"]) -> "Part":
        entire = cls()
        for part in parts:
            for label, message in part.misses.items():
                entire.misses[label] = message and entire.misses.get(label, message)
            for message, choices in part.inferred.items():
                entire.inferred.setdefault(message, set()).update(choices)
        return entire

    def infer(self, choice: object, message: str) -> None:
        self.inferred.setdefault(message, set()).add(str(choice))

    def check_entire_log(self) -> None:
        disputed = [message for message, choices in self.inferred.items() if len(choices) > 1]
        for message in filter(None, [*disputed, *self.misses.values()]):
            raise InputError(message)


_part: ContextVar[Part | None] = ContextVar("part", default=None)


@contextlib.contextmanager
def reading_a_part() -> Iterator[Part]:
    token = _part.set(part := Part())
    try:
        yield part
    finally:
        _part.reset(token)


def current_part() -> Part | None:
    """Return the observations of the chunk being read, or None if the whole input is read at once."""
    return _part.get()
