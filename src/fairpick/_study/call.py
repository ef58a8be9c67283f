"""A call of a command or a function, kept so that a page can say how to repeat it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from fairpick._study.kinds import is_path
from fairpick._study.saved_form import as_json
from fairpick._study.study import OPTIONS, PATHS, Study

_SWITCHES = ("scenario", "rate", "strict")  # which are no options of a study
_MERGED = ("require", "parameters", "burdens")  # with those of a study file


class Call(NamedTuple):
    """It holds only plain data, and files by their names alone.

    Attributes
    ----------
    files
        The arguments before the flags. One that was not a file is None.
    keywords
        The others. It is None if flags cannot give them, as with a frame, or a list that was emptied.
    has_study
        Whether the first of the files holds the question: it is a study, or a result in its place.
    start
        The file of `--start`, wherever that was given.
    """

    command: str
    files: tuple[str | None, ...]
    keywords: Mapping[str, Any] | None
    has_study: bool = False
    start: str | None = None


def call_of(
    command: str,
    files: Sequence[Any],
    given: Mapping[str, Any],
    study: Study,
    has_study: bool = False,
) -> Call:
    """`given` has the caller's arguments by name, and `study` is what came of them."""
    keywords = {name: given[name] for name in _SWITCHES if given.get(name)}
    is_plain = True
    for name, value in given.items():
        if name not in OPTIONS or value is None:
            continue
        if name in PATHS:
            keywords[name] = _name(value)
        else:
            own = Study(**{name: value}) if name in _MERGED else study
            keywords[name] = as_json(getattr(own, name))
        is_plain &= _has_a_flag(name, keywords[name])
    names = tuple(map(_name, files))
    return Call(command, names, keywords if is_plain else None, has_study, _name(study.start))


def _name(file: Any) -> str | None:
    return (PurePath(file).name or os.fspath(file)) if is_path(file) else None


def _has_a_flag(name: str, value: Any) -> bool:
    if name == "require":
        return all(isinstance(each, str) for each in value)
    if isinstance(value, bool):
        return value is not OPTIONS[name].default
    return value not in (None, [], {})
