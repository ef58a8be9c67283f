"""The types of a user's columns, for files that have types. From a text file, every column is text."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import polars as pl

from fairpick._base.errors import InputError
from fairpick._input.tables.numbers import numbers
from fairpick._input.tables.table import Table, case_folded
from fairpick._model.columns import PackedTable

_EXACT = 10**15  # from here on, a reader that holds numbers as floats may damage a whole one
_NUMBER = r"^[+\-\u2212]?[\d.,'\u2019\s]*\d([eE][+-]?\d+)?$"
# Such as 06037, -007, +4420, 12E3 and a run of more digits than a float has.
_CODE = r"^0\d|^-0\d+$|^\+[\d\s]+$|^\d+[eE]\d+$|\d{16}[.,]|[1-9]\d{17}"


def typed_columns(
    packed: PackedTable,
    more: Mapping[str, Sequence[Any]] | None,
    ids: Sequence[str],
    id_columns: Collection[str],
) -> dict[str, list[Any]]:
    """Return a side's own columns, with the rows of `more` after its own.

    A column of text becomes numbers or truth values only if every cell is one, and none looks like a
    code. One that holds the ids, or a part of them, is text.
    """
    frame, named = pl.read_ipc(packed.cells), set(map(case_folded, id_columns))
    if more:
        rows = {name: more[name] for name in frame.columns}
        frame = pl.concat([frame, pl.DataFrame(rows, frame.schema)])
    table = Table.as_packed(frame, packed)
    columns = {}
    for cells in frame:
        if cells.dtype == pl.String or cells.dtype.is_integer():
            texts = cells.cast(pl.String)
            is_id = case_folded(cells.name) in named or (
                not named and (texts.str.strip_chars() == pl.Series(ids)).all(ignore_nulls=False)
            )
            cells = texts if is_id else _typed(table, cells)
        columns[cells.name] = (
            cells.cast(pl.Float64) if cells.dtype.is_decimal() else cells
        ).to_list()
    return columns


def _typed(table: Table, cells: pl.Series) -> pl.Series:
    if cells.dtype.is_integer():
        return cells if (cells.cast(pl.Float64).abs() < _EXACT).all() else cells.cast(pl.String)
    texts = cells.str.strip_chars().replace("", None)
    if texts.is_null().all():
        return cells
    if texts.str.to_lowercase().is_in(["true", "false"]).all():
        return texts.str.to_lowercase() == "true"
    if texts.str.contains(_NUMBER).all() and not texts.str.contains(_CODE).any():
        with suppress(InputError):  # such as 1,234, or 1.2.3
            values = numbers(table, cells.name)
            if texts.str.contains("[.,eE]").any():
                return values if values.is_finite().all() else cells
            return values.cast(pl.Int64) if (values.abs() < _EXACT).all() else cells
    return cells
