"""The errors that fairpick raises, and the pieces that their messages share."""

import difflib
import json
import math
import numbers
from collections.abc import Iterable
from itertools import islice


class FairpickError(Exception):
    """The base of every error that fairpick raises."""


class InputError(FairpickError, ValueError):
    """The data or an option cannot be used. The message says where, what and what to do."""


class SolverError(FairpickError):
    """A method failed, or made a claim that did not survive recomputation."""


def quote(value: object) -> str:
    """Show a user's text in a message: quoted, on one line and of bounded length."""
    text = str(value)
    return json.dumps(text if len(text) <= 80 else text[:77] + "...", ensure_ascii=False)


def listing(values: Iterable[object], most: int = 12) -> str:
    """Show the first few of a user's values."""
    shown = [quote(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))


def suggestion(name: object, names: Iterable[object]) -> str:
    """Return a sentence that offers the nearest name, or nothing if none is near."""
    nearest = difflib.get_close_matches(str(name), [str(n) for n in islice(names, 5_000)], n=1)
    return f" Did you mean {quote(nearest[0])}?" if nearest else ""


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return an option's value, if it is a whole number in the range."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or not least <= int(value) <= most:  # type: ignore[call-overload]
        limits = f"from {least} to {most:,}" if math.isfinite(most) else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)  # type: ignore[call-overload,no-any-return]


def positive_number(name: str, value: object) -> float:
    """Return an option's value, if it is a finite number above 0."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < 1e300
    ):
        raise InputError(f"{name} must be a finite number above 0, not {value!r}.")
    return float(value)
