"""What the command prints. Standard output holds the answer alone."""

import contextlib
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from fairpick._analysis.figure_text import count
from fairpick._base.messages import with_flags
from fairpick._cli import interrupts
from fairpick._model.objectives import OBJECTIVES, objective_class
from fairpick._output.text import progress_line

if TYPE_CHECKING:
    from fairpick import Instance, Progress


def printable(text: str) -> str:
    """Escape what a terminal would obey, so that a user's text stays text."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def wrapped(line: str) -> str:
    return textwrap.fill(
        printable(line), 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )


def tell(message: str) -> None:
    with contextlib.suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        tell(f"Note: {with_flags(line)}")


def answer(text: str) -> str | None:
    """Print the answer. Returns what went wrong, if anything, since files are still to be saved."""
    try:
        print(text.rstrip("\n"), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # whose reader has all that it wanted
            return f"The answer cannot be printed: {error.strerror}."
    return None


def sides(instance: "Instance") -> str:
    return (
        f"{count(instance.num_agents, 'agent')} and {count(instance.num_candidates, 'candidate')}"
    )


@contextlib.contextmanager
def read(
    command: str, given: dict[str, Any], stored: Mapping[str, Any] = {}
) -> Iterator["Instance"]:
    """Take the input and its flags out of a command's own, read it, and say what was in it."""
    from fairpick._api.clustered import check_supported
    from fairpick._api.reading import read_with, release
    from fairpick._input.options import ReadOptions

    typed = {field.name: given.pop(field.name, None) for field in fields(ReadOptions)}
    typed = {
        name: value
        for name, value in typed.items()
        if value not in (None, ()) and value is not False
    }
    if (cluster := given.pop("cluster")) is not None:
        check_supported(command, given)
    options = ReadOptions(**{**stored, **typed})
    instance = read_with(given.pop("source"), options, cluster, given.pop("outline"))
    try:
        _say_what_was_read(instance)
        yield instance
    finally:
        release(instance)


def _say_what_was_read(instance: "Instance") -> None:
    origin = instance.origin
    if origin.rows is None:
        tell(f"Read {origin.name}: {sides(instance)}, with {count(instance.num_pairs, 'pair')}.")
    else:
        rows, burdens = origin.rows
        asked = click.get_current_context().params.get("objective")
        are_benefits = asked in OBJECTIVES and objective_class(asked).loads_are_benefits
        within, noun = origin.options.get("within"), "cell" if origin.options.get("wide") else "row"
        what = (
            f"Found {count(rows, 'pair')} within {within}"
            if within
            else f"Read {origin.name}: {count(rows, noun)}"
        )
        tell(
            f"{what}, {burdens:,} of them {'a benefit' if are_benefits else 'a burden'}; {sides(instance)}."
        )
    notes(instance.notes)


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[["Progress"], None]]:
    """Yield the progress display's callback, which also acts on Ctrl-C."""
    interrupts.wind_down_when_interrupted()
    with progress_line.display() as display:

        def show(progress: "Progress") -> None:
            interrupts.raise_if_interrupted()
            display(progress)

        yield show
