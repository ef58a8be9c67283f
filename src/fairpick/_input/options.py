"""The input options: the keywords of `read`, and the flags of the same names."""

import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from fairpick._base.errors import InputError, whole_number

_SWITCHES = ("wide", "no_header", "undirected", "as_points", "filters_existing", "cuts_tests")
_MIGRATED = ("filters_existing", "cuts_tests")
FORMATS = ("sets",)
_LISTS = ("skip", "missing")
_SOURCES = ("agents", "candidates")
EXPRESSIONS = (
    *("amount", "service", "where", "base", "tolerance", "population", "only_agents"),
    *("agent_group", "weight", "value", "group", "label", "only_candidates", "existing"),
    "agent_label",
)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    agent_col: str | None = None
    candidate_col: str | None = None
    amount: str | None = None
    service: str | None = None
    where: str | None = None
    split: str | None = None
    format: str | None = None
    wide: bool = False
    no_header: bool = False
    skip: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    repeats: str | None = None
    agents: Any = None  # a path, a frame, or a table that has been read
    candidates: Any = None
    agent_id: str | None = None
    candidate_id: str | None = None
    base: str | None = None
    tolerance: str | None = None
    population: str | None = None
    agent_group: str | None = None
    agent_label: str | None = None
    weight: str | None = None
    value: str | None = None
    value_rows: str | None = None
    group: str | None = None
    label: str | None = None
    only_agents: str | None = None
    only_candidates: str | None = None
    min_evidence: int | None = None
    existing: str | None = None
    within: str | None = None
    lat: str | None = None
    lon: str | None = None
    crs: str | None = None
    as_points: bool = False
    undirected: bool = False
    # No flag sets these two. They state how the input of a result in format 1 or 2 was read.
    filters_existing: bool = False  # `only_candidates` drops existing sites too
    cuts_tests: bool = False  # `within` may end before a distance that an expression tests

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if name in _LISTS:
                value = tuple(_text(name, one) for one in as_tuple(value))
            elif name == "min_evidence":
                value = whole_number(flag(name), value, 1)
            elif name not in _SWITCHES + _SOURCES:
                value = _text(name, value)
            object.__setattr__(self, name, value)
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format takes only 'sets', not {self.format!r}. Leave it out.")
        if self.value_rows not in (None, "sum", "once"):
            raise InputError(f"--value-rows takes 'sum' or 'once', not {self.value_rows!r}.")
        if self.value is None:
            self.refuse(["value_rows"], "there is no --value")
        if self.split == "":
            raise InputError("--split needs the text between two items, as in --split ','.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes '.' or ',', not {self.decimal!r}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding takes a name such as cp1250 or shift_jis, not {self.encoding!r}."
            ) from None

    def given(self) -> dict[str, Any]:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {
            name: value
            for name, value in values
            if value is not None
            and value is not False
            and not (isinstance(value, list | tuple) and not value)
        }

    def saved(self) -> dict[str, Any]:
        """Return them as JSON holds them. A frame cannot be saved, and is left out."""
        saved = {
            name: list(v) if name in _LISTS else v
            for name, v in self.given().items()
            if name not in _SOURCES + _MIGRATED
        }
        return saved | {
            name: os.fspath(path) for name in _SOURCES if is_path(path := getattr(self, name))
        }

    def refuse(self, names: Iterable[str], reason: str) -> None:
        """A flag that would have no effect is an error."""
        if idle := [flag(name) for name in names if name in self.given()]:
            raise InputError(
                f"{' and '.join(idle)} would have no effect, since {reason}. Leave that out."
            )


def as_text(expression: Any) -> str | None:
    """Return a number as the expression for that constant. `ReadOptions` validates the rest."""
    is_number = isinstance(expression, numbers.Real) and not isinstance(expression, bool)
    return str(expression) if is_number else expression


def as_tuple(values: Any) -> tuple[str, ...]:
    """Return none, one or several values as a tuple. `ReadOptions` validates each."""
    if values is None or values is False:
        return ()
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(values) if several else (values,)


def flag(keyword: str) -> str:
    return "-" * min(len(keyword), 2) + keyword.replace("_", "-")


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def is_frame(source: Any) -> bool:
    return hasattr(source, "collect_schema") or hasattr(source, "columns")


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str | numbers.Real) or isinstance(value, bool):
        raise InputError(f"{flag(name)} takes text, not {value!r}.")
    return str(value)
