"""Opens a file with a clear error if that fails, and writes one whole or not at all."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from fairpick._base.errors import InputError, suggestion

TEMPORARY_FILES: set[Path] = set()  # being written now; a process that ends at once removes them


def file_of(path: Path) -> tuple[Path, str | None]:
    """Split `book.xlsx#Sheet` into the file and the sheet, and likewise a GeoPackage and its layer."""
    with reading(str(path)):
        for mark in re.finditer("#(?=.)", text := str(path)):
            if not path.exists() and (file := Path(text[: mark.start()])).is_file():
                return file, text[mark.end() :]
    return path, None


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        path = Path(name)
        beside = (each.name for each in path.parent.glob("*")) if path.parent.is_dir() else ()
        hint = suggestion(path.name, beside) or " Check the path."
        raise InputError(f"{name}: there is no such file.{hint}") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror}. Give the path of a readable file."
        ) from None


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
