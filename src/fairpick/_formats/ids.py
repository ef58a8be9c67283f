"""From a column of ids to numbers, in order of first appearance."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import polars as pl

from fairpick._formats.table import Table
from fairpick._model.arrays import Ints
from fairpick._model.errors import InputError, listing, quote


class Numbered(NamedTuple):
    ids: tuple[Hashable, ...]
    places: Ints  # for each row


def number(table: Table, column: str) -> Numbered:
    cells = table.frame[column]
    if cells.dtype.is_nested() or cells.dtype == pl.Object:
        raise InputError(f"{table.name}, column {quote(column)}: ids must be text or numbers.")
    if cells.dtype in (pl.Categorical, pl.Enum):
        cells = cells.cast(pl.String)
    distinct, places = _factorised(cells.fill_nan(None) if cells.dtype.is_float() else cells)
    if cells.dtype == pl.String:
        _note_near_twins(table, column, distinct)
        if table.delimiter is not None:  # in a file, padding is layout
            distinct, merged = _factorised(distinct.str.strip_chars())
            places = merged[places] if len(distinct) < len(merged) else places
        distinct = distinct.replace("", None)
    if distinct.has_nulls():
        row = int(distinct.is_null().to_numpy()[places].argmax())
        raise InputError(
            f"{table.where(row, column)}: the id is blank. Fill it in, or remove the row."
        )
    return Numbered(tuple(distinct.to_list()), places)


def _factorised(cells: pl.Series) -> tuple[pl.Series, Ints]:
    distinct = cells.unique(maintain_order=True)
    index = distinct.to_frame("id").with_row_index("place")
    places = cells.to_frame("id").join(index, "id", "left", nulls_equal=True, maintain_order="left")
    return distinct, places["place"].to_numpy().astype(np.int32)


def _note_near_twins(table: Table, column: str, distinct: pl.Series) -> None:
    """Say so where ids differ only in case, padding or the encoding of an accent."""
    keys = distinct.str.strip_chars().str.normalize("NFC").str.to_lowercase()
    if keys.n_unique() == len(keys):
        return
    twins = distinct.filter(keys == keys.filter(keys.is_duplicated())[0])
    one = table.delimiter is not None and twins.str.strip_chars().n_unique() == 1
    verdict = (
        "count as one id" if one else "count as different ids. If they are one, spell them alike"
    )
    table.notes.append(f"In column {quote(column)}, {listing(twins)} look alike and {verdict}.")
