"""Writes results. A file is replaced whole or not at all."""

import contextlib
import csv
import io
import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from fairpick._model.errors import InputError
from fairpick._model.result import Result


def as_json(result: Result) -> str:
    """Return the result with a key a line, so that long lists do not bury the answer."""
    return json_lines(result.to_dict())


def json_lines(document: dict[str, Any]) -> str:
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def as_csv(result: Result) -> str:
    return csv_text([["candidate"], *([inert(str(pick))] for pick in result.selected)])


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def inert(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    formula = re.match(r"\s*[=+\-@]|[\t\r]", cell) and not re.fullmatch(r"[+-]?\d+(\.\d+)?", cell)
    return f"'{cell}" if formula else cell


WRITERS: dict[str, Callable[[Result], str]] = {".json": as_json, ".csv": as_csv}


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    source = result._instance._origin.name
    check_output(Path(path), WRITERS, [Path(source)] if source else [])
    write_text(Path(path), WRITERS[Path(path).suffix.lower()](result))


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name must end in {' or '.join(suffixes)}, which sets the format."
        )
    try:
        if any(path.exists() and other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        probe = _beside(path)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: Path, data: bytes) -> None:
    draft = _beside(path)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".fairpick-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    advice = "Create the folder" if isinstance(error, FileNotFoundError) else "Mend that"
    return InputError(
        f"{path} cannot be written: {error.strerror}. {advice}, or choose another path."
    )
