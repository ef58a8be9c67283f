"""Reading one part of a log, of which nothing may be concluded about the whole."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

# For each expression that has to match some row: None if it did, else the message to give if no part does.
Misses = dict[str, str | None]

_misses: ContextVar[Misses | None] = ContextVar("misses", default=None)


@contextlib.contextmanager
def reading_a_part() -> Iterator[Misses]:
    misses: Misses = {}
    token = _misses.set(misses)
    try:
        yield misses
    finally:
        _misses.reset(token)


def misses_of_part() -> Misses | None:
    """Return where to record them, or nothing if the whole input is being read."""
    return _misses.get()
