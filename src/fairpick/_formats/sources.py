"""Chooses the reader for a source. Readers are imported on use, since their libraries are heavy."""

import os
import pkgutil
import sys
from pathlib import Path
from typing import Any

from fairpick._formats.options import ReadOptions
from fairpick._model.errors import InputError, suggestion
from fairpick._model.instance import Instance

# By a file's suffix: a function of its path and the options. Any other file is a text table.
READERS = {".npz": "fairpick._formats.matrices:read_npz"}
_TEXT = "fairpick._formats.delimited:read_pairs"


def read_source(source: Any, options: ReadOptions) -> Instance:
    if is_frame(source):
        from fairpick._formats.frames import read_frame

        return read_frame(source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or a frame, got a {type(source).__name__}.")
    path = Path(source)
    reader = pkgutil.resolve_name(READERS.get(path.suffix.lower(), _TEXT))
    try:
        instance: Instance = reader(path, options)
    except OSError as error:
        raise unreadable(path, error) from None
    return instance


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") or hasattr(source, "collect_schema")


def name_of(path: Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


def bytes_of(path: Path) -> bytes:
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


def unreadable(path: Path, error: OSError) -> InputError:
    if not isinstance(error, FileNotFoundError):
        return InputError(
            f"{path} cannot be read: {error.strerror}. Give the path of a readable file."
        )
    siblings = path.parent.glob("*") if path.parent.is_dir() else ()
    return InputError(
        f"{path}: there is no such file.{suggestion(path, siblings) or ' Check the path.'}"
    )
