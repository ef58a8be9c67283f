"""The errors that fairpick raises, and the pieces that their messages share."""

import contextlib
import difflib
import json
import math
import numbers
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from fairpick._base.messages import Message, subject_of, with_flags, with_keywords


class FairpickError(Exception):
    """The base of every error that fairpick raises. Its message names keywords."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(Message(each) if isinstance(each, str) else each for each in args))


class InputError(FairpickError, ValueError):
    """The data or an option cannot be used. The message says where, what and what to do.

    It is also a `ValueError`.

    Attributes
    ----------
    option
        The keyword that is at fault, or whose file is: ``source`` for the pairs. It may be None.
    file
        The study file in which that keyword stands, if it came from one.
    """

    def __init__(self, *args: object, option: str | None = None, file: str | None = None) -> None:
        super().__init__(*args)
        self.option, self.file = option or subject_of(with_flags(self)), file


def in_study(error: InputError, file: str) -> InputError:
    """Return the same error, for an option that is a key of a study file."""
    text, key = with_keywords(with_flags(error)), f", key {quote(error.option)}"
    is_placed = error.option is None or text.startswith(("There is no key", "scenario "))
    where = f"{file}{'' if is_placed else key}"
    return InputError(f"{where}: {text}", option=error.option, file=file)


def in_scenario(error: InputError, name: str) -> InputError:
    """Return the same error, for an option that is a key of a scenario."""
    key = "" if with_flags(error).startswith("There is no key") else f", key {quote(error.option)}"
    return InputError(f"scenario {quote(name)}{key}: {with_flags(error)}", option=error.option)


class ImpossibleError(FairpickError):
    """The requirements were proved impossible.

    Attributes
    ----------
    clashing
        Where rules are among the cause: the texts of some requirements that cannot all hold.
    changes
        Ways out. Each has, for the texts of one or more rules, by how much to relax their limits.
    """

    def __init__(
        self, *args: object, clashing: Sequence[str] = (), changes: Sequence[dict[str, float]] = ()
    ) -> None:
        super().__init__(*args)
        self.clashing, self.changes = tuple(clashing), tuple(changes)


class NotFoundError(FairpickError):
    """No selection met the requirements in the time given, though one may exist.

    Attributes
    ----------
    max_load, lower_bound
        Where only the cap was missed: the best max load that was found, and the bound on it.
    """

    def __init__(
        self, *args: object, max_load: float | None = None, lower_bound: float | None = None
    ) -> None:
        super().__init__(*args)
        self.max_load, self.lower_bound = max_load, lower_bound


class SolverError(FairpickError):
    """A method failed, or made a claim that did not survive recomputation."""


@contextlib.contextmanager
def blaming(option: str) -> Iterator[None]:
    """Make this the `option` of any `InputError` that is raised inside and names none."""
    try:
        yield
    except InputError as error:
        error.option = error.option or option
        raise


def quote(value: object) -> str:
    """Show a user's text in a message: quoted, on one line and of bounded length.

    A long text loses its middle, since a path or an id often differs from others only at its end.
    """
    text = str(value)
    shown = text if len(text) <= 80 else f"{text[:40]}...{text[-37:]}"
    return json.dumps(shown, ensure_ascii=False)


def listing(values: Iterable[object], most: int = 12) -> str:
    """Show the first few of a user's values."""
    shown = [quote(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))


def suggestion(name: object, names: Iterable[object]) -> str:
    """Return a sentence that offers the nearest name, or nothing if none is near."""
    known = [str(each) for each in islice(names, 5_000)]
    nearest = [each for each in known if each.casefold() == str(name).casefold()]
    nearest = nearest or difflib.get_close_matches(str(name), known, n=1)
    return f" Did you mean {quote(nearest[0])}?" if nearest else ""


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """Return an option's value, if it is a whole number in the range."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or not least <= int(value) <= most:
        limits = f"from {least} to {most:,}" if math.isfinite(most) else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def number_in(
    name: str, value: Any, least: float, most: float = 1e300, above: bool = False
) -> float:
    """Return an option's value, if it is a number in the range. `above` leaves out the least."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not least <= value <= most or (above and value == least):
        limits = (
            f"from {least:g} to {most:g}"
            if most < 1e100
            else f"{'above' if above else 'of at least'} {least:g}"
        )
        raise InputError(f"{name} must be a finite number {limits}, not {value!r}.")
    return float(value)


def needing_extra(what: str, extra: str) -> str:
    """Return the message for something that needs an optional extra, with the command to install it.

    The command names this interpreter. There pip keeps the fairpick that it finds, however that was
    installed, and adds only what the extra needs.
    """
    python = shlex.quote(sys.executable)
    return f'{what} needs the {extra} extra. Run: {python} -m pip install "fairpick[{extra}]"'
