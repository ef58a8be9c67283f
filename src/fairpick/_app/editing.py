"""Changes to the text of a study file, which leave its comments and its layout as they are."""

import tomllib
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import tomlkit
from tomlkit.exceptions import TOMLKitError

from fairpick._base.errors import InputError
from fairpick._study.study import KEYS, check_keys

# The keys that lead to a value, of which the last may be a place in a list, and the new value.
# None takes it away. A place at the list's end appends.
Change: TypeAlias = tuple[Sequence[str | int], Any]


def keywords_of(text: str) -> dict[str, Any]:
    try:
        keywords = tomllib.loads(text.removeprefix("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"This is not TOML: {error}. Correct it in an editor.") from None
    check_keys(keywords, KEYS)
    return keywords


def edited(text: str, changes: Iterable[Change]) -> str:
    """Return the text with each change made in turn, or raise `InputError`."""
    keywords_of(text)
    document = tomlkit.parse(text.removeprefix("\ufeff"))
    try:
        for path, value in changes:
            _apply(document, list(path), value)
    except (AttributeError, LookupError, TOMLKitError, TypeError, ValueError):
        raise InputError("That change does not fit the study. Reload the page.") from None
    return tomlkit.dumps(document)


def _apply(holder: Any, path: list[str | int], value: Any, keeps_empty: bool = False) -> None:
    """A list or a table that is left empty goes, unless it is a scenario."""
    key, *rest = path
    if rest:
        if key not in holder and value is None:
            return
        if key not in holder:
            holder[key] = [] if isinstance(rest[0], int) else tomlkit.table(len(rest) > 1 or None)
        elif isinstance(rest[0], int) and not isinstance(holder[key], list):
            holder[key] = [holder[key]]
        _apply(holder[key], rest, value, key == "scenarios")
        if not holder[key] and not keeps_empty:
            del holder[key]
    elif isinstance(key, int):
        if value is None:
            del holder[key]
        elif key == len(holder):
            holder.append(value)
        else:
            holder[key] = value
    elif value is None:
        holder.pop(key, None)
    else:
        holder[key] = value
