"""The study's folder: its data files, and its study file, which is the workbench's only state."""

import filecmp
import functools
import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from fairpick._api import views
from fairpick._api.examples import example
from fairpick._app.editing import Change, edited, keywords_of
from fairpick._app.reach_unit import in_present_unit
from fairpick._base.errors import InputError, quote
from fairpick._base.files import write
from fairpick._study.study import PATHS, Study

_MOST_STEPS, _MOST_FILES = 200, 500
# What may be uploaded. A shapefile comes with the files beside it.
_TABLES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".jsonl")
_LAYERS = (".geojson", ".gpkg", ".shp", ".shx", ".dbf", ".prj", ".cpg")
SUFFIXES = (*_TABLES, *_LAYERS, ".json", ".zip", ".pb", ".cat", ".mtx", ".npz")


class Conflict(InputError):
    """A file is not as the browser last saw it, and so is left alone."""


class Folder:
    """Every change is written at once, and can be undone while the study file is not changed elsewhere."""

    def __init__(self, place: Path) -> None:
        """`place` is a study file or a folder. One that is not there yet is made with the first change."""
        is_study = place.suffix.lower() == ".toml" and not place.is_dir()
        if not is_study and place.exists() and not place.is_dir():
            raise InputError(
                f"{place} is not a study or a folder. Give a .toml file, or its folder."
            )
        study = place if is_study else place / "study.toml"
        try:
            study.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{place} cannot be used: {error.strerror}. Name another folder."
            ) from None
        self.path = study.parent.resolve()
        self.study = self.path / study.name
        self._lock, self._steps, self._at = threading.Lock(), [self._text()], 0

    def state(self) -> dict[str, Any]:
        """Return what the page shows. `fault` says why the study file cannot be used, if it cannot."""
        with self._lock:
            text = self._current()
            try:
                keys, fault = keywords_of(text), None
                Study(**keys)
            except InputError as error:
                keys, fault = {}, f"{self.study.name}: {error}"
            return {
                "file": self.study.name,
                "folder": self.path.name,
                "revision": _revision(text),
                "study": keys,
                "fault": fault,
                "files": [table for name in self.files() for table in _tables_in(self.path / name)],
                "canUndo": self._at > 0,
                "canRedo": self._at < len(self._steps) - 1,
            }

    def files(self) -> list[str]:
        """Return the names of the data files in the folder itself, but for links that lead out of it."""
        paths = (path for path in self.path.iterdir() if path.suffix.lower() in SUFFIXES)
        inside = (
            path.name
            for path in paths
            if path.is_file() and path.resolve().is_relative_to(self.path)
        )
        return sorted(name for name in inside if not name.startswith("."))[:_MOST_FILES]

    def named(self) -> dict[str, str]:
        """Return each path that the study names, with its key. Its author may have put it anywhere."""
        return _paths_in(keywords_of(self._text()))

    def fingerprint(self) -> str:
        """Return a text that changes whenever the study or one of its files does."""
        paths = [self.path / name.partition("#")[0] for name in self.named()]
        stats = [(path.stat().st_mtime_ns, path.stat().st_size) for path in paths if path.exists()]
        return _revision(f"{self._text()}{stats}")

    def change(self, revision: str, changes: Iterable[Change]) -> None:
        """Edit the study file, and keep its comments. Nothing is written unless the outcome is a study."""
        with self._lock:
            keys = keywords_of(text := self._unchanged(revision))
            self._write(edited(text, [in_present_unit(keys, each) for each in changes]))

    def open(self, revision: str, text: str) -> None:
        """Take this text as the study file."""
        with self._lock:
            self._unchanged(revision)
            self._write(text)

    def start_from(self, revision: str, name: str) -> None:
        """Copy an example's data into the folder, and take its study."""
        with tempfile.TemporaryDirectory() as scratch:
            study = example(name, scratch)
            for path in sorted(set(study.parent.iterdir()) - {study}):
                self.add(path.name, path)
            self.open(revision, study.read_text("utf-8"))

    def step(self, revision: str, way: int) -> None:
        """Undo a change with -1, or redo it with 1."""
        with self._lock:
            self._unchanged(revision)
            if 0 <= self._at + way < len(self._steps):
                write(self.study, self._steps[self._at + way].encode())
                self._at += way

    def target_of(self, name: str) -> Path:
        """Return where an upload with this name would go, or raise `InputError`."""
        is_plain = (
            name == Path(name).name and name.isprintable() and not set(name) & set("\\#*?[]:")
        )
        if not is_plain or name.startswith((".", "-")) or len(name.encode()) > 200:
            raise InputError(f"{quote(name)} cannot be a file's name here. Rename the file.")
        if Path(name).suffix.lower() not in SUFFIXES:
            raise InputError(
                f"{quote(name)} is not a kind of data file. Those end in {', '.join(SUFFIXES)}."
            )
        return self.path / name

    def add(self, name: str, content: Path) -> None:
        """Copy a file into the folder. One that is there already is never overwritten."""
        target = self.target_of(name)
        if (
            target.is_file()
            and not target.is_symlink()
            and filecmp.cmp(target, content, shallow=False)
        ):
            return
        try:
            with target.open("xb") as copy, content.open("rb") as original:
                try:
                    shutil.copyfileobj(original, copy)
                except OSError:
                    target.unlink()
                    raise
        except FileExistsError:
            raise Conflict(
                f"The folder has another file named {quote(name)}, which is left as it is. Rename the new one."
            ) from None
        except OSError as error:
            raise InputError(f"{quote(name)} cannot be saved: {error.strerror}.") from None

    def check_inside(self, name: str, key: str) -> None:
        """Refuse a path from the browser that could lead out of the folder."""
        path = Path(name.partition("#")[0])
        is_plain = (
            name != "-"
            and name.isprintable()
            and not set(name) & set("*?[~")
            and not path.is_absolute()
        )
        if (
            not is_plain
            or (own := (self.path / path).resolve()).is_dir()
            or not own.is_relative_to(self.path)
        ):
            raise InputError(
                f"{quote(name)} is not a file in the study's folder. Add it there first.",
                option=key,
            )

    def _text(self) -> str:
        try:
            return self.study.read_bytes().decode("utf-8") if self.study.exists() else ""
        except (OSError, UnicodeDecodeError) as error:
            raise InputError(f"{self.study.name} cannot be read as UTF-8 text: {error}.") from None

    def _current(self) -> str:
        """A change made elsewhere becomes the latest step."""
        if (text := self._text()) != self._steps[self._at]:
            self._steps, self._at = [text], 0
        return text

    def _unchanged(self, revision: str) -> str:
        if _revision(text := self._current()) != revision:
            raise Conflict(
                f"{self.study.name} was changed elsewhere, so your change was not saved. This is the study "
                "as it is now."
            )
        return text

    def _write(self, text: str) -> None:
        before, keys = self._steps[self._at], keywords_of(text)
        try:
            known = _paths_in(keywords_of(before))
        except InputError:
            known = {}
        for name, key in _paths_in(keys).items():
            if name not in known:
                self.check_inside(name, key)
        Study(**keys)
        if text != before:
            write(self.study, text.encode())
            self._steps = [*self._steps[: self._at + 1], text][-_MOST_STEPS:]
            self._at = len(self._steps) - 1


def _tables_in(path: Path) -> list[str]:
    status = path.stat()
    return _tables_in_version(path, status.st_mtime_ns, status.st_size)


@functools.lru_cache(_MOST_FILES)
def _tables_in_version(path: Path, *_: int) -> list[str]:
    return views.tables_in(path)


def _revision(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _paths_in(keys: Mapping[str, Any]) -> dict[str, str]:
    """Return each path that a study or one of its scenarios names, with its key."""

    def tables() -> Iterator[Any]:
        yield keys
        scenarios = keys.get("scenarios")
        yield from scenarios.values() if isinstance(scenarios, Mapping) else ()

    return {
        os.fspath(table[key]): key
        for table in tables()
        for key in PATHS
        if isinstance(table, Mapping) and isinstance(table.get(key), str)
    }
