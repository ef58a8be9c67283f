"""Numbers and truth values in text cells, as people write them."""

from dataclasses import replace

import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.tables.parts import current_part
from fairpick._input.tables.table import Table

_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
BLANKS = ["NA", "NaN", "nan"]  # as R, pandas and NumPy write a missing number
_GROUPED = r"^[+-]?[1-9]\d{{0,2}}(?:[{0} ']\d{{3}})+(?:[{1}]\d*)?$"  # 1,234,567.8 and the like
_PLAIN = r"^[+-]?\d*[{0}]\d*(?:[eE][+-]?\d+)?$"


def looks_numeric(cells: pl.Series) -> bool:
    """Whether most of a text column's first cells are numbers or truth values."""
    sample = _tidy(cells.filter(~cells.is_in(BLANKS)).head(1000))
    sample = sample.filter(~sample.is_in(["", *BLANKS]))
    numeric = sample.str.contains(r"^[+-]?[\d.,' ]*\d\.?(?:[eE][+-]?\d+)?$")
    return 2 * int((numeric | sample.str.to_lowercase().is_in(list(_TRUTH))).sum()) >= len(sample)


def without_blanks(cells: pl.Series) -> pl.Series:
    """Return text cells with null for each of `BLANKS`."""
    is_blank = cells.str.strip_chars().is_in(BLANKS).fill_null(False)
    return cells.set(is_blank, None) if is_blank.any() else cells


def numbers(table: Table, column: str, ungrouped: bool = False) -> pl.Series:
    """Return a column as floats, with null for a blank, NA or NaN. Any other cell is an error.

    `ungrouped` is for numbers that are too small to have thousands, so that any mark is a decimal one.
    """
    cells = table.frame[column]
    if cells.dtype != pl.String:
        try:
            return cells.cast(pl.Float64)
        except pl.exceptions.PolarsError:
            raise InputError(
                f"{table.name}, column {quote(column)}: expected numbers, got {cells.dtype}. "
                "Convert it."
            ) from None
    if ungrouped:
        table = replace(
            table, frame=cells.str.replace(",", ".").to_frame(), decimal=".", delimiter=None
        )
        cells = table.frame[column]
    if table.decimal != "," and table.delimiter != ";":
        plain = cells.cast(pl.Float64, strict=False)
        if plain.null_count() == cells.null_count():
            _record_mark(table, column, ".")
            return plain.fill_nan(None)
    cells = without_blanks(cells)
    is_stored = cells.is_in(pl.Series(list(table.true_numbers()), dtype=pl.String).implode())
    stored = cells.set(~is_stored.fill_null(False), None).cast(pl.Float64, strict=False)
    text = _tidy(cells).set(stored.is_not_null(), "")
    mark = table.decimal or _decimal_mark(table, column, text)
    _record_mark(table, column, mark)
    other = "," if mark == "." else "."
    grouped = text.str.contains(_GROUPED.format(other, mark))
    bare = text.zip_with(~grouped, text.str.replace_all(f"[{other} ']", ""))
    values = bare.str.replace(other, "?", literal=True).str.replace(",", ".", literal=True)
    truths = text.str.to_lowercase().replace_strict(_TRUTH, default=None, return_dtype=pl.Float64)
    parsed = values.cast(pl.Float64, strict=False).fill_null(truths).fill_null(stored)
    _refuse(table, column, parsed.is_null() & (text != ""))
    return parsed.fill_nan(None)


def _record_mark(table: Table, column: str, mark: str) -> None:
    if (
        (part := current_part())
        and not table.decimal
        and table.frame[column].str.contains("[.,]").any()
    ):
        part.infer(
            mark,
            f"{table.name}, column {quote(column)}: some parts read as if the decimal mark were a point, "
            "and others as if it were a comma. Name it with --decimal . or --decimal ,",
        )


def _tidy(cells: pl.Series) -> pl.Series:
    odd = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"}
    return cells.str.replace_many(odd).str.strip_chars()


def _decimal_mark(table: Table, column: str, text: pl.Series) -> str:
    """Infer the mark from cells that only one mark explains."""
    as_point, as_comma = (
        text.str.contains(_GROUPED.format(other, mark)) | text.str.contains(_PLAIN.format(mark))
        for mark, other in (".,", ",.")
    )
    only_point, only_comma = (as_point & ~as_comma).arg_true(), (as_comma & ~as_point).arg_true()
    if len(only_point) and len(only_comma):
        first, second = sorted([only_point[0], only_comma[0]])
        raise InputError(
            f"{table.where(second, column)}: {quote(text[second])} has another decimal mark than "
            f"{quote(text[first])} at {table.where(first, column)}. Use one mark throughout."
        )
    if len(only_point) or len(only_comma):
        return "." if len(only_point) else ","
    # A lone point is a decimal point, except among the semicolons of decimal-comma countries.
    open_cells = (
        as_point & text.str.contains("[.,]" if table.delimiter == ";" else ",")
    ).arg_true()
    if len(open_cells):
        cell = text[open_cells[0]]
        raise InputError(
            f"{table.where(open_cells[0], column)}: {quote(cell)} could be "
            f"{cell.replace(',', '').replace('.', '')} or {cell.replace(',', '.')}. "
            "Name the decimal mark with --decimal . or --decimal ,"
        )
    return "."


def _refuse(table: Table, column: str, bad: pl.Series) -> None:
    if bad.any():
        row = bad.arg_true()[0]
        raise InputError(
            f"{table.where(row, column)}: expected a number, got "
            f"{quote(table.frame[column][row])}. "
            "Correct the cell, or remove the row."
        )
