"""One table from several files, which still knows where each row came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import polars as pl

from fairpick._base.errors import InputError
from fairpick._base.files import reading as opening
from fairpick._input.content import Content, opened
from fairpick._input.multifile import files_of
from fairpick._input.tables.ids import as_text
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading, Table, case_folded, place
from fairpick._model.notes import added_up

_ROW_BITS = 32  # a stacked row's number is that of its piece, and under it that of its row there


def load_log(content: Content, reading: Reading) -> Table:
    assert isinstance(content.source, Path)
    with opening(content.name):
        files = files_of(content.source, content.name)
        filled = [file for file in files if file.stat().st_size]
    if not filled:
        raise InputError(f"The files of {content.name} are empty. They need a header, and rows.")
    tables = [
        as_piece(load_table(opened(file), reading), at, files[file])
        for at, file in enumerate(filled)
    ]
    return stacked(tables, content.name, lambda piece, row: (str(filled[piece]), row))


def as_piece(table: Table, number: int, keys: Mapping[str, str | None]) -> Table:
    """`keys` are columns with one value for all its rows."""
    more = [
        pl.lit(value, pl.String).alias(key) for key, value in keys.items() if not table.find(key)
    ]
    rows = table.row_numbers.cast(pl.UInt64) + (number << _ROW_BITS)
    return replace(table, frame=table.frame.with_columns(more), row_numbers=rows)


def stacked(
    pieces: Sequence[Table], name: str, origin: Callable[[int, int], tuple[str, int]]
) -> Table:
    """`origin` gives the file and the row for a piece's number and a row in it.

    Columns are matched by name, and one that a piece lacks is blank there. One whose type differs
    between pieces becomes text, in which 7 and 7.0 are one id.
    """
    frames, names = [], dict[str, str]()
    for piece in pieces:
        alike = {case_folded(column): column for column in piece.frame.columns}
        has_repeated_names = len(alike) < piece.frame.width
        renames = {column: names.setdefault(key, column) for key, column in alike.items()}
        frames.append(piece.frame if has_repeated_names else piece.frame.rename(renames))
    mixed = _of_mixed_type(frames)
    typed = [cells for frame in frames for cells in frame if cells.name in mixed]
    finders = [piece.true_numbers for piece in pieces]

    def true_numbers() -> set[str]:
        floats = (as_text(cells).drop_nulls() for cells in typed if cells.dtype.is_float())
        return set[str]().union(*floats, *(find() for find in finders))

    try:
        alike_frames = [
            frame.with_columns(as_text(cells) for cells in frame if cells.name in mixed)
            for frame in frames
        ]
        frame = pl.concat(alike_frames, how="diagonal_relaxed", rechunk=False)
    except pl.exceptions.PolarsError as error:
        raise InputError(
            f"The files of {name} have columns whose types cannot be joined: "
            f"{str(error).splitlines()[0]}. Write them alike."
        ) from None
    delimiters = [piece.delimiter for piece in pieces]
    return replace(
        pieces[0],
        frame=frame,
        name=name,
        row_numbers=pl.concat([piece.row_numbers for piece in pieces], rechunk=False),
        delimiter=";" if ";" in delimiters else delimiters[0],
        true_numbers=cache(true_numbers),
        locate=lambda number, column: place(*origin(*divmod(number, 1 << _ROW_BITS)), column),
        notes=added_up(note for piece in pieces for note in piece.notes),
    )


def _of_mixed_type(frames: list[pl.DataFrame]) -> set[str]:
    """Return the columns whose type differs between the frames."""
    types: dict[str, set[pl.DataType]] = {}
    for frame in frames:
        for name, dtype in frame.schema.items():
            if dtype != pl.Null and not dtype.is_nested():
                types.setdefault(name, set()).add(pl.Int64() if dtype.is_integer() else dtype)
    return {name for name, found in types.items() if len(found) > 1}
