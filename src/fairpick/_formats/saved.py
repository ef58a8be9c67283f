"""Reads a saved result. It may come from anyone, so nothing in it is taken for granted."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from fairpick._formats.encodings import as_utf8
from fairpick._formats.options import ReadOptions
from fairpick._formats.sources import bytes_of, name_of, unreadable
from fairpick._model.errors import InputError, listing
from fairpick._model.result import FORMAT


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value)


def _is_list_of(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(test, value))


def _is_evidence(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("kind"), str)
        and _is_number(value.get("bound"))
    )


def _is_input(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("options"), dict) and "digest" in value


_KEYS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "k": ("a whole number above 0", lambda value: type(value) is int and value > 0),
    "selected": ("a list of ids in quotes", _is_list_of(lambda pick: isinstance(pick, str))),
    "objective": ('"minmax"', lambda value: value == "minmax"),
    "max_load": ("a number", _is_number),
    "lower_bound": ("a number", _is_number),
    "status": ('"optimal" or "feasible"', lambda value: value in ("optimal", "feasible")),
    "input": ("an object with options and a digest", _is_input),
    "evidence": ("a list of objects with a kind and a bound", _is_list_of(_is_evidence)),
}


def load_saved(path: Path) -> Mapping[str, Any]:
    name = name_of(path)
    try:
        saved = json.loads(as_utf8(bytes_of(path), name)[0])
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, RecursionError) as error:
        reason = "it is not text" if isinstance(error, InputError) else error
        raise InputError(
            f"{name} is not JSON: {reason}. Give a file saved by -o FILE.json."
        ) from None
    return validated(saved, name)


def validated(saved: Any, name: str) -> Mapping[str, Any]:
    if not isinstance(saved, Mapping) or type(saved.get("format")) is not int:
        raise InputError(f"{name} is not a result of fairpick. Give a file saved by -o FILE.json.")
    if saved["format"] != FORMAT:
        raise InputError(
            f"{name} has format {saved['format']}, and this fairpick reads {FORMAT}. Upgrade it."
        )
    for key, (expected, holds) in _KEYS.items():
        if not holds(saved.get(key)):
            raise InputError(
                f'{name}: "{key}" should be {expected}. Give the file as it was saved.'
            )
    if unknown := saved["input"]["options"].keys() - {field.name for field in fields(ReadOptions)}:
        raise InputError(f"{name} uses the input options {listing(unknown)}. Upgrade fairpick.")
    return saved
