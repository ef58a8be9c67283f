"""A table of conflicts: two columns of candidate ids, with or without a header."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.tables import ids
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading, Table, case_folded
from fairpick._model.arrays import Ints
from fairpick._model.naming import Names


def read_conflicts(source: Any, places: Mapping[str, int], names: Names) -> tuple[Ints, list[str]]:
    """Return (rows, 2) the places of each row's candidates, and a note if a row was taken as a header.

    `source` is an opened file or a frame. A file's first row is a pair if it names a candidate, in
    any case, and else the header.
    """
    table = load_table(source, Reading(), "the conflicts' frame")
    columns = _id_columns(table, places)
    cells = [_ids_in(table, column) for column in columns]
    head = [column.strip() for column in columns]
    headless = table.from_file and not set(map(case_folded, head)).isdisjoint(
        map(case_folded, places)
    )
    if headless:
        cells = [
            pl.concat([pl.Series([name]), each]) for name, each in zip(head, cells, strict=True)
        ]

    def where(row: int) -> str:
        return table.where(row - headless) if row >= headless else f"{table.name}, the first row"

    for each in cells:
        if (unknown := ~each.is_in(list(places))).any():
            row = unknown.arg_true()[0]
            hint = (
                names.suggestion(each[row], places)
                or f" Its ids are such as {names.listing(places, 4)}."
            )
            raise InputError(f"{where(row)}: the input has no candidate {quote(each[row])}.{hint}")
    if (same := cells[0] == cells[1]).any():
        row = same.arg_true()[0]
        raise InputError(
            f"{where(row)}: {names.quoted(cells[0][row])} conflicts with itself. Remove the row, "
            "or use --exclude."
        )
    pairs = np.column_stack(
        [each.replace_strict(dict(places), return_dtype=pl.Int32).to_numpy() for each in cells]
    )
    note = f"The first row of {table.name} ({listing(head)}) names no candidate, so it is taken as a header."
    return pairs, [note] * (table.from_file and not headless)


def _ids_in(table: Table, column: str) -> pl.Series:
    _, texts, at = ids.number(table, column)
    return texts.gather(at)


def _id_columns(table: Table, places: Mapping[str, int]) -> list[str]:
    """Return the two named columns or, among more, the two that hold candidates' ids."""
    named = [name for name in table.frame.columns if not name.startswith("#") or name in places]
    found = named
    if len(named) > 2:
        flat = (table.frame[name] for name in named if not table.frame[name].dtype.is_nested())
        found = [
            cells.name
            for cells in flat
            if cells.name in places or ids.as_text(cells).is_in(list(places)).any()
        ]
    if len(found) != 2:
        raise InputError(
            f"{table.name} has the columns {listing(named)}. --conflicts needs just two with "
            "candidates' ids, and a row for each pair."
        )
    return found
