"""What the command prints. Standard output holds the answer alone."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from fairpick._analysis.figure_text import count
from fairpick._base.messages import with_flags
from fairpick._cli import interrupts
from fairpick._model.notes import unanswered
from fairpick._model.objectives import objective_class
from fairpick._output.text import progress_line
from fairpick._output.text.terminal_text import printable

if TYPE_CHECKING:
    from fairpick import Instance, Progress, Study
    from fairpick._input.readers.saved import Saved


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


def say_what_was_read(instance: "Instance", study: "Study", saved: "Saved | None" = None) -> None:
    """`saved` is the result that is checked or explained, whose rules are then the question's."""
    origin = instance.origin
    if origin.rows is None:
        tell(f"Read {origin.name}: {sides(instance)}, with {count(instance.num_pairs, 'pair')}.")
    else:
        rows, burdens = origin.rows
        asked = study.objective
        are_benefits = asked is not None and objective_class(asked).loads_are_benefits
        within, noun = origin.options.get("within"), "cell" if origin.options.get("wide") else "row"
        what = (
            f"Found {count(rows, 'pair')} within {within}"
            if within
            else f"Read {origin.name}: {count(rows, noun)}"
        )
        tell(
            f"{what}, {burdens:,} of them {'a benefit' if are_benefits else 'a burden'}; {sides(instance)}."
        )
    saved_rules = [] if saved is None else saved["options"].get("require") or []
    notes(unanswered(instance.notes, [*study.require, *saved_rules]))


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[["Progress"], None]]:
    """Yield the progress display's callback, which also acts on Ctrl-C."""
    interrupts.wind_down_when_interrupted()
    with progress_line.display() as display:

        def show(progress: "Progress") -> None:
            interrupts.raise_if_interrupted()
            display(progress)

        yield show
