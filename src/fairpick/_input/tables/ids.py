"""Ids in a table: numbered in order of first appearance, or one for each row."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.tables.table import Table
from fairpick._model.arrays import Ints

ROW_NUMBER = "#"
# Excel writes 1.11703E+11. R's 1e+05 is exact, and R rounds only from 16 digits on.
_SCIENTIFIC = r"^-?[1-9](?:[.,][0-9]+)?(?:E\+[0-9]{2}|e\+(?:1[5-9]|[2-9][0-9]))$"
_PAST_15_DIGITS = r"^[1-9][0-9]{15,}(?:\.0)?$"
_LONG = 1_500_000  # rows, from which loading a kernel pays


class Numbered(NamedTuple):
    ids: tuple[Hashable, ...]
    texts: pl.Series
    places: Ints  # for each row


def check_type(table: Table, column: str) -> None:
    if (dtype := table.frame[column].dtype).is_nested() or dtype in (pl.Object, pl.Binary):
        raise InputError(f"{table.name}, column {quote(column)}: ids must be text or numbers.")


def number(table: Table, column: str) -> Numbered:
    check_type(table, column)
    cells = table.usable(column, are_ids=True)
    if cells.dtype in (pl.Categorical, pl.Enum):
        cells = cells.cast(pl.String)
    distinct, places = _factorised(cells.fill_nan(None) if cells.dtype.is_float() else cells)
    if cells.dtype == pl.String:
        _note_near_duplicates(table, column, distinct)
        if table.from_file and ((bare := distinct.str.strip_chars()) != distinct).any():
            distinct, merged = _factorised(bare)
            places = merged[places]
        distinct = distinct.replace("", None)
    if distinct.has_nulls():
        row = int(distinct.is_null().to_numpy()[places].argmax())
        raise InputError(
            f"{table.where(row, column)}: the id is blank. Fill it in, or remove the row."
        )
    words = distinct if cells.dtype == pl.String else as_text(distinct)
    _refuse_rounded(table, column, distinct, places)
    return Numbered(tuple((words if table.from_file else distinct).to_list()), words, places)


def of_rows(table: Table, spec: str, asked_by: str) -> Sequence[Hashable]:
    """Return an id for each row: from a column, from several joined by hyphens, or `#` for its number."""
    if spec == ROW_NUMBER:
        return tuple(map(str, range(1, len(table) + 1)))
    columns = [
        table.column(name, asked_by) for name in ([spec] if table.find(spec) else spec.split(","))
    ]
    parts = [number(table, column) for column in columns]
    if len(parts) == 1:
        ids, _, places = parts[0]
    else:
        cells = [part.texts.gather(part.places).alias(str(at)) for at, part in enumerate(parts)]
        distinct, places = _factorised(pl.select(pl.concat_str(cells, separator="-")).to_series())
        ids = tuple(distinct.to_list())
    if len(ids) < len(table):
        row = int((places != np.arange(len(places))).argmax())
        raise InputError(
            f"{table.where(row)}: the id {quote(ids[places[row]])} is that of "
            f"{table.where(places[row]).removeprefix(f'{table.name}, ')} too. "
            f"Remove one, or give {asked_by} the columns that tell rows apart (A,B), or # to "
            "number them."
        )
    return ids


def as_text(cells: pl.Series) -> pl.Series:
    """Return ids as text, so that the integer 7, the float 7.0 and the text " 7" all become "7"."""
    text = cells.cast(pl.String, strict=False)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text.str.strip_chars()


def texts(ids: Sequence[Hashable]) -> pl.Series:
    if isinstance(ids, range):
        return pl.int_range(len(ids), eager=True).cast(pl.String)
    return pl.Series(
        [str(one).removesuffix(".0") if isinstance(one, float) else str(one) for one in ids],
        dtype=pl.String,
    )


def _factorised(cells: pl.Series) -> tuple[pl.Series, Ints]:
    if len(cells) > _LONG:
        from fairpick._input.tables.numbering import by_hash  # loads Numba

        if numbered := by_hash(cells):
            return numbered
    distinct = cells.unique(maintain_order=True)
    index = distinct.to_frame("id").with_row_index("place")
    places = cells.to_frame("id").join(index, "id", "left", nulls_equal=True, maintain_order="left")
    return distinct, places["place"].to_numpy().astype(np.int32)


def _refuse_rounded(table: Table, column: str, distinct: pl.Series, places: Ints) -> None:
    """Refuse ids that have passed through a float, since several may have become one."""
    if distinct.dtype.is_float():
        rounded = distinct.is_finite() & (
            distinct.abs() >= 2 ** (24 if distinct.dtype == pl.Float32 else 53)
        )
    elif distinct.dtype == pl.String:
        rounded = distinct.str.contains(_SCIENTIFIC)
        if table.stores_floats and (long := distinct.str.contains(_PAST_15_DIGITS)).any():
            stored = pl.Series(list(table.true_numbers()), dtype=pl.String)
            rounded |= long & distinct.is_in(stored.implode())
    else:
        return
    if rounded.any():
        row = int(rounded.to_numpy()[places].argmax())
        raise InputError(
            f"{table.where(row, column)}: the id {quote(distinct[int(places[row])])} was rounded, "
            "as a spreadsheet does to a long number, often in scientific notation. Several ids may "
            "have become one. Take them from their source again, with the column as text."
        )


def _note_near_duplicates(table: Table, column: str, distinct: pl.Series) -> None:
    """Say so where ids differ only in case, spaces, punctuation, accents or idle zeros."""
    keys = distinct.str.strip_chars().str.to_lowercase()
    if keys.str.contains(r"[^!-~]|'|^[^a-z0-9]|[^a-z0-9]$|^0[0-9]|\.0+$").any():
        keys = (
            keys.str.normalize("NFKD")
            .str.replace_all(r"[\p{Cf}\u0300-\u036f'\u2019]", "")
            .str.replace(r"^0*([0-9]+)(?:\.0+)?$", "${1}")
            .str.replace(r"^-([0-9.])", "\u2212${1}")  # a sign is no punctuation
            .str.replace_all(r"[\s\p{P}--#%]+", " ")
            .str.strip_chars()
        )
    if (
        keys.equals(distinct)
        or keys.n_unique() == len(keys)
        or not (keys := keys.replace("", None)).drop_nulls().is_duplicated().any()
    ):
        return
    apart = keys.filter(distinct.str.strip_chars().is_first_distinct()).drop_nulls()
    among = apart if apart.is_duplicated().any() else keys.drop_nulls()  # padding matters least
    duplicates = distinct.filter(keys == among.filter(among.is_duplicated())[0])
    one = table.from_file and duplicates.str.strip_chars().n_unique() == 1
    verdict = (
        "count as one id" if one else "count as different ids. If they are one, spell them alike"
    )
    table.notes.append(
        f"In column {quote(column)} of {table.name}, {listing(duplicates)} look alike and {verdict}."
    )
