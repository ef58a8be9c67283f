"""A log in many files: a folder, or a pattern such as logs/*.csv."""

import glob
import re
from pathlib import Path
from urllib.parse import unquote

from fairpick._base.errors import InputError

_KINDS = {"Parquet": r"\.(parquet|pq)$", "CSV": r"\.[ct]sv(\.gz)?$"}
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def is_log(path: Path) -> bool:
    return path.is_dir() or (bool(re.search(r"[*?[]", str(path))) and not path.exists())


def files_of(path: Path, name: str) -> dict[Path, dict[str, str | None]]:
    """Return the files in natural order, each with the columns that folders named KEY=VALUE give it."""
    if path.is_dir():
        root, files = path, _in_folder(path, name)
    else:
        parts = path.parts
        root = Path(*parts[: next(at for at, one in enumerate(parts) if re.search(r"[*?[]", one))])
        files = [Path(file) for file in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        files = [file for file in files if not file.is_dir() and _is_data(file, root)]
        if not files:
            raise InputError(f"{name}: there is no such file, and none matches it. Check the path.")
    return {file: _keys(file, root) for file in sorted(files, key=_natural)}


def _in_folder(folder: Path, name: str) -> list[Path]:
    files = [file for file in folder.rglob("*") if _is_data(file, folder) and not file.is_dir()]
    kinds = {
        kind: found
        for kind, ending in _KINDS.items()
        if (found := [file for file in files if re.search(ending, file.name.lower())])
    }
    if not kinds:
        raise InputError(f"{name} is a folder with no Parquet or CSV file in it. Check the path.")
    if len(kinds) > 1:
        raise InputError(
            f"{name} is a folder with both Parquet and CSV files. Say which are the input with a "
            f"pattern in quotes, such as '{Path(name) / '*.parquet'}'."
        )
    return kinds.popitem()[1]


def _is_data(file: Path, root: Path) -> bool:
    """Names that begin with a dot or an underscore are a writer's own records."""
    return not any(part.startswith((".", "_")) for part in file.relative_to(root).parts)


def _keys(file: Path, root: Path) -> dict[str, str | None]:
    named = (part.partition("=") for part in file.relative_to(root).parts[:-1] if "=" in part)
    return {unquote(key): None if value == _NO_VALUE else unquote(value) for key, _, value in named}


def _natural(file: Path) -> list[tuple[str, int, str]]:
    """So that part 2 comes before part 10."""
    runs = re.findall(r"(\D*)([0-9]*)", file.as_posix())
    return [(text, int(digits or -1), digits) for text, digits in runs]
