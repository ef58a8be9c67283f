"""Divides a table into pieces that one task can read. Files are listed on a worker, and read by others."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import IO, NamedTuple

import polars as pl

from fairpick._base.errors import InputError
from fairpick._base.files import reading as opening
from fairpick._input.content import Content, opened
from fairpick._input.multifile import files_of, is_log
from fairpick._input.readers import READERS
from fairpick._input.tables.delimited import head_of
from fairpick._input.tables.loaders import LOADERS, load_table
from fairpick._input.tables.records import parquet_errors, scan_parquet
from fairpick._input.tables.table import Reading, Table

_SAMPLE_BYTES, _PACKING = 2**18, 4  # a packed file is taken to hold this many times its size
_PARQUET = (".parquet", ".pq")


class Piece(NamedTuple):
    """Rows of a Parquet file, lines of a text file between two bytes, or an entire file."""

    path: str
    name: str
    keys: dict[str, str | None]  # the columns that its folders give it
    stamp: tuple[int, int]  # the file's size and time, which must not change
    rows: int  # an estimate, for text
    start: int = 0
    end: int | None = None


def pieces_of(path: str, name: str, most_rows: int) -> list[Piece]:
    """Split a file, or a log of several files, into pieces of about `most_rows` rows at most.

    `path` is absolute. `name` is the path as the user wrote it, for messages.
    """
    with opening(f"{name}, on a worker"):
        files = files_of(Path(path), name) if is_log(Path(path)) else {Path(path): {}}
        above = Path(path.removesuffix(str(Path(name))) or ".")
        pieces = []
        for file, keys in files.items():
            shown = str(file.relative_to(above) if file.is_relative_to(above) else file)
            with opening(shown if len(files) > 1 else f"{shown}, on a worker"):
                pieces += _divided(Piece(str(file), shown, keys, _stamp(file), 0), most_rows)
    if not pieces:
        raise InputError(f"{name} is empty. It needs a header, and rows under it.")
    return pieces


def batches(pieces: Sequence[Piece], most_rows: int) -> Iterator[list[tuple[int, Piece]]]:
    """Group consecutive pieces into batches of about `most_rows` rows, as (index, piece) pairs."""
    batch, rows = list[tuple[int, Piece]](), 0
    for number, piece in enumerate(pieces):
        if batch and rows + piece.rows > most_rows:
            yield batch
            batch, rows = [], 0
        batch.append((number, piece))
        rows += piece.rows + most_rows // 500  # opening a file costs too
    yield batch


def load(piece: Piece, reading: Reading) -> Table:
    """Read one piece, or raise `InputError` if its file has changed since it was listed.

    Row numbers in a piece of text are relative to the piece. `row_in_file` converts them.
    """
    path = Path(piece.path)
    with opening(piece.name):
        if _stamp(path) != piece.stamp:
            raise InputError(
                f"{piece.name} has changed since it was listed. Run again once it is written."
            )
        if path.suffix.lower() in _PARQUET:
            return load_table(
                Content(piece.name, ".parquet", path, None, (piece.start, piece.rows)), reading
            )
        if piece.end is None:
            content = opened(path)._replace(name=piece.name)
            if content.suffix in READERS and content.suffix not in LOADERS:
                raise InputError(f"{piece.name} is not a table. A cluster reads Parquet and CSV.")
            return load_table(content, reading)
        with path.open("rb") as file:
            head = head_of(_sample(file), piece.name, reading) if piece.start else b""
            file.seek(piece.start)
            lines = file.read(piece.end - piece.start)
    content = Content(piece.name, ".csv", head + lines)
    try:
        return load_table(content, reading)
    except InputError as error:
        if lines.count(b'"') % 2:
            raise InputError(
                f"{piece.name} is large, and has a stray quote or a cell of several lines near byte "
                f"{piece.end:,}, so it cannot be divided. Mend that, or save it as Parquet."
            ) from error
    return load_table(content._replace(span=(row_in_file(piece, reading, 0), None)), reading)


def row_in_file(piece: Piece, reading: Reading, row: int) -> int:
    """Convert a row number in a piece to one in its file. This rereads the file: use it for errors only."""
    if piece.end is None or not piece.start:
        return row
    with Path(piece.path).open("rb") as file:
        row -= head_of(_sample(file), piece.name, reading).count(b"\n")
        file.seek(0)
        while left := piece.start - file.tell():
            row += file.read(min(left, 2**24)).count(b"\n")
    return row


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, int(status.st_mtime)


def _sample(file: IO[bytes]) -> bytes:
    return file.read(_SAMPLE_BYTES) + file.readline(_SAMPLE_BYTES)


def _divided(entire: Piece, most_rows: int) -> list[Piece]:
    path, size = Path(entire.path), entire.stamp[0]
    if not size:
        return []
    with path.open("rb") as file:
        if path.suffix.lower() in _PARQUET:
            with parquet_errors(entire.name):
                rows = scan_parquet(path).select(pl.len()).collect().item()
            step = math.ceil(rows / (math.ceil(rows / most_rows) or 1)) or 1
            return [
                entire._replace(start=at, rows=min(step, rows - at))
                for at in range(0, rows or 1, step)
            ]
        sample = _sample(file)
        is_plain = b"\0" not in sample and b"\n" in sample and path.suffix.lower() not in LOADERS
        if not is_plain:  # packed, or in UTF-16
            return [entire._replace(rows=_PACKING * size // 20)]
        rows = size * sample.count(b"\n") // len(sample)
        count = math.ceil(rows / most_rows)
        if count <= 1:
            return [entire._replace(rows=rows)]
        edges = {0, size}
        for at in range(1, count):
            file.seek(size * at // count)
            edges.add(file.tell() + len(file.readline()))
    starts = sorted(edges)
    return [entire._replace(start=a, end=b, rows=rows // count) for a, b in pairwise(starts)]
