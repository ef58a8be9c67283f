"""Writes a file whole or not at all, and keeps users' text as text."""

import contextlib
import csv
import errno
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from fairpick._base.errors import InputError

TEMPORARY_FILES: set[Path] = set()  # being written now; a process that ends at once removes them


def json_lines(document: dict[str, Any]) -> str:
    """Return JSON with a key a line, so that long lists do not bury the answer."""
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return CSV with Unix line ends. A cell with a line feed or a carriage return is quoted."""
    lines: list[str] = []
    cells = ([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # The writer quotes only the characters of its own line end, which therefore has both.
    csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(cells)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def inert(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    formula = re.match(r"\s*[=+\-@]|[\t\r]", cell) and not re.fullmatch(
        r"\s*[+-]?\d*[.,]?\d+([eE][+-]?\d+)?\s*", cell
    )
    return f"'{cell}" if formula else cell


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{path}: the name must end in {' or '.join(suffixes)}, which sets the format."
        )
    with _writing(path):
        if any(path.exists() and other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        if path.is_file():  # Windows replaces no file that a program, such as Excel, has open
            os.close(os.open(path, os.O_WRONLY))
        if not _is_special(path):
            probe = _beside(path)
            probe.touch(exist_ok=False)
            probe.unlink()


def write(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to. Once that has succeeded, it takes the place of `path`."""
    if _is_special(path):
        with _writing(path):
            yield path
        return
    temporary = _beside(path)
    TEMPORARY_FILES.add(temporary)
    try:
        with _writing(path):
            yield temporary
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, temporary)
            temporary.replace(path.resolve())
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
        TEMPORARY_FILES.discard(temporary)


def _is_special(path: Path) -> bool:
    """A pipe or a device is written to, and never replaced."""
    return path.exists() and not path.is_file()


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".fairpick-{secrets.token_hex(6)}{path.suffix.lower()}")


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "Create the folder" if isinstance(error, FileNotFoundError) else "Mend that"
        if isinstance(error, PermissionError) and sys.platform == "win32":
            advice = "Close it if another program has it open"
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. {advice}, or choose another "
            "path."
        ) from None
