"""The errors that fairpick raises, and the pieces that their messages share."""

import difflib
import json
import math
import numbers
from collections.abc import Iterable
from itertools import islice
from typing import Any

from fairpick._base.messages import Message


class FairpickError(Exception):
    """The base of every error that fairpick raises. Its message names keywords."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(Message(each) if isinstance(each, str) else each for each in args))


class InputError(FairpickError, ValueError):
    """The data or an option cannot be used. The message says where, what and what to do."""


class ImpossibleError(FairpickError):
    """The requirements were proved impossible."""


class NotFoundError(FairpickError):
    """No selection met the requirements in the time given, though one may exist."""


class SolverError(FairpickError):
    """A method failed, or made a claim that did not survive recomputation."""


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
    nearest = difflib.get_close_matches(str(name), [str(n) for n in islice(names, 5_000)], n=1)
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
