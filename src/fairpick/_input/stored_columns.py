"""Keeps the columns of agents and candidates for the rules that may be asked later, and gives them back."""

import io
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import quote
from fairpick._input.raw import Side
from fairpick._input.tables.ids import ROW_NUMBER, texts
from fairpick._input.tables.table import Table, case_folded
from fairpick._model.arrays import Ints
from fairpick._model.columns import PackedTable, SideTables

_FIRST_ROWS, _GROWTH = 4_096, 16


def packed_side(side: Side, pairs: Table | None = None) -> SideTables:
    """Return a side's own columns, and those of the pairs that have one value for each member."""
    own = _packed(side.table, list(side.table.frame)) if side.has_own_columns else None
    id_column = None if side.id_column == ROW_NUMBER or own else side.id_column
    if pairs is None:
        return SideTables(id_column, own)
    taken = set(map(case_folded, side.table.frame.columns))
    found = (
        _one_each(cells, side.at, len(side.ids))
        for cells in pairs.frame
        if case_folded(cells.name) not in taken and cells.dtype != pl.Object
    )
    return SideTables(id_column, own, _packed(pairs, [each for each in found if each is not None]))


def unpacked_side(
    role: str, ids: Sequence[Hashable], tables: SideTables, given: Mapping[str, Any]
) -> list[Table]:
    """Return the tables in which to look for a column, in order.

    `given` has the columns that flags or `with_columns` made. They come before those of the pairs.
    """

    usual_name = tables.own.name if tables.own else f"the table of {role}s"

    def table(packed: PackedTable | None, more: Sequence[pl.Series] = ()) -> Table:
        packed = packed or PackedTable(usual_name, b"", None, None)

        def locate(row: int, column: str | None) -> str:
            cell = "" if column is None else f", column {quote(column)}"
            return f"{packed.name}, {role} {quote(ids[row])}{cell}"

        columns = [*(pl.read_ipc(packed.cells) if packed.cells else ()), *more]
        frame = pl.DataFrame({each.name: each for each in columns})
        return replace(Table.as_packed(frame, packed), locate=locate)

    made = [texts(ids).alias(tables.id_column or role)]
    made += [pl.Series(name, column) for name, column in given.items() if column is not None]
    return [*([table(tables.own)] if tables.own else []), table(tables.from_pairs, made)]


def _packed(table: Table, columns: list[pl.Series]) -> PackedTable | None:
    kept = [each for each in columns if each.dtype != pl.Object and not each.name.startswith("#")]
    if not kept:
        return None
    cells = io.BytesIO()
    pl.DataFrame(kept).write_ipc(cells, compression="lz4")
    texts = (each for each in kept if each.dtype == pl.String)
    has_commas = table.decimal == "," or any(each.str.contains(r"\d,\d").any() for each in texts)
    stored = tuple(table.true_numbers()) if has_commas else ()
    return PackedTable(table.name, cells.getvalue(), table.decimal, table.delimiter, stored)


def _one_each(cells: pl.Series, at: Ints, size: int) -> pl.Series | None:
    """Return each member's cell, if all its rows agree. Most columns fail on their first rows."""
    rows, seen = _FIRST_ROWS, np.full(size, -1, np.int32)
    while True:
        places, head = at[:rows], cells.head(rows)
        seen[places] = np.arange(len(places), dtype=np.int32)
        if not head.gather(seen[places]).eq_missing(head).all():
            return None
        if rows >= len(cells):
            return cells.gather(pl.Series(seen).replace(-1, None))
        rows *= _GROWTH
