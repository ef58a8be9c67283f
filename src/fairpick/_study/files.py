"""Study files: TOML to keywords, and keywords to TOML."""

import json
import os
import re
import tomllib
from collections import Counter
from collections.abc import Collection, Mapping, MutableMapping
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError, in_study, listing, quote
from fairpick._base.files import check_output, file_of, reading, write
from fairpick._study.kinds import is_frame, is_linear

MOST_BYTES = 100_000_000  # of a study file


def holds_study(path: Path) -> bool:
    """Whether a file is a study or a saved result, and not data. Data can be JSON too."""
    file = file_of(path)[0]
    path = file if file.suffix.lower() == ".json" else path
    if path.suffix.lower() != ".json" or not path.is_file():
        return path.suffix.lower() == ".toml"
    with reading(str(path)):
        content = path.read_bytes()
    return b'"checksum"' in content and bool(re.search(rb'"format"\s*:\s*\d', content))


def read_toml(name: str, paths: Collection[str]) -> dict[str, Any]:
    """Return a study file's keys, with those of `paths` made to start from the current folder."""
    with reading(name), Path(name).open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is over the limit of {MOST_BYTES:,} bytes for a study file.")
    try:
        keywords = tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeError:
        raise InputError(f"{name} is not in UTF-8, as TOML must be. Save it so.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{name} is not TOML: {error}. Give each key once, as key = "text". Put a path with '
            "backslashes in single quotes."
        ) from None
    scenarios = keywords.get("scenarios")
    for table in (keywords, *(scenarios.values() if isinstance(scenarios, dict) else ())):
        for key in set(paths).intersection(table if isinstance(table, dict) else ()):
            try:
                table[key] = _located(table[key], key, Path(name).parent)
            except InputError as error:
                raise in_study(error, name) from None
    return keywords


def _located(value: Any, key: str, folder: Path) -> Any:
    """A study may come from someone else, so it cannot name an input that never ends."""
    if not isinstance(value, str):
        if key == "source" and value is not False:
            raise InputError(f"Expected the path of a file, not {value!r:.80}.", option=key)
        return value
    path = folder / value
    with reading(str(path)):
        if not value or value == "-" or (path.exists() and not (path.is_file() or path.is_dir())):
            raise InputError(f"{quote(value)} is not a file. Give the path of one.", option=key)
    return str(path)


def read_json(name: str) -> Any:
    with reading(name):
        return parsed_json(file_of(Path(name))[0].read_bytes(), name)


def parsed_json(content: bytes, name: str) -> Any:
    """Parse a saved result. Readers differ on which of two equal keys counts, so those are refused."""

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise ValueError(f"an object has the key {quote(key)} twice")
        return found

    try:
        return json.loads(content, object_pairs_hook=distinct)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not JSON: {error}. Give a file saved by -o FILE.json."
        ) from None


def write_toml(path: Path, keywords: Mapping[str, Any], paths: Collection[str]) -> None:
    """Write the keywords, with those of `paths` from the file's folder.

    If the file is a study already, the keys that stay keep their comments, order and spelling.
    """
    import tomlkit

    check_output(path, [".toml"])
    wanted = _table(keywords, paths, path.parent)
    try:
        document = tomlkit.parse(path.read_bytes() if path.is_file() else "")
    except (ValueError, OSError):
        document = tomlkit.document()
    there = document.get("scenarios")
    if isinstance(there, Mapping) and (
        lost := [name for name in there if name not in wanted.get("scenarios", ())]
    ):
        raise InputError(
            f"{path} has scenarios that this study lacks, and they would be lost: {listing(lost)}. "
            "Save it under another name, or delete them from that file first."
        )
    _update(document, wanted)
    write(path, tomlkit.dumps(document))


def _update(table: MutableMapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if isinstance(value, dict) and isinstance(table.get(key), MutableMapping):
            _update(table[key], value)
        elif key not in table or table[key] != value:
            table[key] = value


def _table(keywords: Mapping[str, Any], paths: Collection[str], folder: Path) -> dict[str, Any]:
    """Return them as TOML can hold them. Data that is only in memory is left out."""
    table: dict[str, Any] = {}
    for key, value in keywords.items():
        if key == "scenarios":
            named = {name: _scenario(each, paths, folder) for name, each in value.items()}
            table |= {key: named} if named else {}
        elif key in paths and isinstance(value, str):
            table |= {} if value == "-" else {key: _relative(value, folder)}
        elif key == "quota":
            ends = (["" if end is None else str(end) for end in each] for each in value.values())
            table[key] = dict(zip(value, map(":".join, ends), strict=True))
        elif key not in ("source", "agents", "candidates", "outline") and value is not None:
            table[key] = _plain(value, key)
    return table


def _scenario(keywords: Mapping[str, Any], paths: Collection[str], folder: Path) -> dict[str, Any]:
    """TOML has no null, so `false` takes away a key of the study."""
    cleared = {key: False for key, value in keywords.items() if value is None}
    table: dict[str, Any] = _table(keywords, paths, folder) | cleared
    for name in keywords.get("burdens") or ():
        table["burdens"].setdefault(name, False)
    return table


def _plain(value: Any, key: str) -> Any:
    if hasattr(value, "selected"):
        return list(map(str, value.selected))
    if is_frame(value) or is_linear(value):
        raise InputError(
            f"A study file cannot hold the {type(value).__name__} in `{key}`. Save the study of a "
            "result, which has it by the candidates' ids.",
            option=key,
        )
    if isinstance(value, Mapping):
        if key in ("start", "compare"):
            return list(value["selected"])
        return {name: _plain(each, key) for name, each in value.items() if each is not None}
    return [_plain(each, key) for each in value] if isinstance(value, list | tuple) else value


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(
            os.path.relpath(Path(path).parent.resolve() / Path(path).name, folder.resolve())
        ).as_posix()
    except ValueError:  # it is on another drive
        return str(Path(path).absolute())
