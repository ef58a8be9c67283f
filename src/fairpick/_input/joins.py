"""Joins the pairs to a file of agents or of candidates, on the text of their ids."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, blaming, listing, quote
from fairpick._input.raw import Side
from fairpick._input.tables import ids
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.parts import current_part
from fairpick._input.tables.table import Reading, Table
from fairpick._model.arrays import Ints
from fairpick._study.data import DataOptions


def side_table(role: str, options: DataOptions, id_column: str | None = None) -> Table:
    source = getattr(options, f"{role}s")
    if isinstance(source, Table):  # a part of the file, or the file as the driver has read it
        return source
    with blaming(f"{role}s"):
        return loaded_side(source, role, side_reading(role, options, id_column))


def side_reading(role: str, options: DataOptions, id_column: str | None) -> Reading:
    spec = getattr(options, f"{role}_id")
    expected = [] if spec == ids.ROW_NUMBER else spec.split(",") if spec else [id_column or role]
    sheet = options.sheet if options.within else None
    return Reading(
        expected, options.decimal, sheet=sheet, missing=options.missing, encoding=options.encoding
    )


def loaded_side(source: Any, role: str, reading: Reading) -> Table:
    table = load_table(source, reading, f"the {role}s' frame")
    if not len(table):
        raise InputError(f"{table.name} has a header but no rows. Add a row for each {role}.")
    return table


def from_file(
    role: str, table: Table, spec: str | None, id_column: str | None = None, numbered: bool = False
) -> Side:
    """Return a side with a member for each row, and no pairs yet. `numbered` allows `#` as a last resort."""
    if spec is None:
        found = (table.find(name) for name in (id_column or role, role))
        column = None if numbered and table.feature_key == table.find("id") else table.find("id")
        unique_id = column if column and table.frame[column].n_unique() == len(table) else None
        spec = next(
            filter(None, [*found, unique_id, table.index_column]),
            ids.ROW_NUMBER if numbered else None,
        )
    if spec is None:
        raise LookupError
    members = ids.of_rows(table, spec, f"--{role}-id")
    return Side(role, members, table, np.zeros(0, np.int64), spec, has_own_columns=True)


def joined(side: Side, options: DataOptions, notes: list[str]) -> Side:
    """Return the side with the members, the order and the columns of its file."""
    table = side_table(side.role, options, side.id_column)
    spec = getattr(options, f"{side.role}_id")
    notes += table.notes
    by_position = isinstance(side.ids, range) and len(table) == len(side.ids)
    wanted = side.table.frame.to_series(0) if side.id_column and not side.has_own_columns else None
    texts = ids.texts(side.ids) if wanted is None else wanted
    try:
        new = from_file(
            side.role,
            table,
            spec,
            side.id_column,
            numbered=by_position or side.id_column == ids.ROW_NUMBER,
        )
    except LookupError:
        raise no_id(side.role, table, side.id_column, texts) from None
    if by_position and new.id_column == ids.ROW_NUMBER:  # a matrix counts from 0, and a file from 1
        return replace(side, table=table, has_own_columns=True)
    places = places_in(texts, ids.texts(new.ids))
    if (places < 0).any():
        lost = texts.filter(pl.Series(places < 0))
        advice = (
            _better_column(side.role, table, texts)
            or " Add a row for each, or leave their pairs out with --where."
        )
        some = f"{len(lost):,} of the {len(texts):,}" if current_part() is None else "some of the"
        raise InputError(
            f"{table.name} has no row for {some} {side.role}s in "
            f"{side.table.name}: {listing(lost, 6)}. "
            f"Its ids, from {quote(new.id_column)}, are such as {listing(new.ids, 3)}.{advice}"
        )
    members: list[Any] = list(new.ids)
    if not side.table.from_file:  # ids come back as the objects that went in
        for place, member in zip(places.tolist(), side.ids, strict=True):
            members[place] = member
    if side.has_own_columns:
        origin = pl.repeat(None, len(table), dtype=pl.Int64, eager=True).scatter(
            places, np.arange(len(places))
        )
        extra = [
            side.table.frame[name].gather(origin)
            for name in side.table.frame.columns
            if table.find(name) is None
        ]
        new.table = replace(table, frame=table.frame.with_columns(extra))
    return replace(new, ids=tuple(members), at=places[side.at])


def no_id(role: str, table: Table, id_column: str | None, wanted: pl.Series | None) -> InputError:
    better = "" if wanted is None else _better_column(role, table, wanted)
    return InputError(
        f'{table.name} has no column {quote(id_column or role)} or "id" to say which {role} each '
        f"row is. Its columns are {listing(table.frame.columns, 40)}."
        f"{better or f' Name one with --{role}-id.'}"
    )


def places_in(texts: pl.Series, among: pl.Series) -> Ints:
    """Return the place of each id among the others, or -1."""
    index = among.to_frame("id").with_row_index("place")
    found = texts.to_frame("id").join(index, "id", "left", maintain_order="left")
    return found["place"].cast(pl.Int64).fill_null(-1).to_numpy()


def _better_column(role: str, table: Table, wanted: pl.Series) -> str:
    """Offer the column that would match, or the likely reason why none does."""
    columns = {
        name: ids.as_text(cells)
        for name, cells in table.frame.to_dict().items()
        if not cells.dtype.is_nested()
    }
    for name, cells in columns.items():
        if cells.n_unique() == len(cells) and wanted.is_in(cells.implode()).all():
            return f" The column {quote(name)} would match: add --{role}-id {quote(name)}."

    def loosely(cells: pl.Series) -> pl.Series:
        return cells.str.to_lowercase().str.replace(r"\.0+$", "").str.strip_chars_start("0")

    for name, cells in columns.items():
        if cells.n_unique() == len(cells) and loosely(wanted).is_in(loosely(cells).implode()).all():
            return (
                f" The column {quote(name)} differs from them only in case or in zeros: write the "
                "ids alike in both files."
            )
    return ""
