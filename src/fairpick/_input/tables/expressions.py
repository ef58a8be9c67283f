"""Evaluates a column or an expression on a table.

A file's cells are all text, so that `007` stays `007`. A column is read as numbers when the
expression uses it as numbers.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, reduce
from typing import NamedTuple

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.tables import sql
from fairpick._input.tables.ids import as_text
from fairpick._input.tables.moments import clock_text
from fairpick._input.tables.numbers import looks_numeric, numbers, without_blanks
from fairpick._input.tables.operations import ExpressionEvaluator, Holds
from fairpick._input.tables.parts import current_part
from fairpick._input.tables.table import Table, no_column
from fairpick._model.arrays import Floats, Ints, Mask

_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


class _Column(NamedTuple):
    table: Table
    name: str
    rows: Ints | None  # in a joined table, the row that belongs to each of the expression's own

    @property
    def cells(self) -> pl.Series:
        return self.table.frame[self.name]

    def row(self, row: int) -> int:
        return int(row if self.rows is None else self.rows[row])

    def typed(self, want: str, as_stored: bool = False) -> pl.Series:
        """Return the cells as a type of `sql`. A Float32 is the decimal that it shows, or as stored."""
        cells = stored = self.cells
        if cells.dtype == pl.Duration:
            cells = stored = clock_text(cells)
        elif cells.dtype in (pl.Categorical, pl.Enum) or cells.dtype.is_temporal():
            cells = stored = cells.cast(pl.String)
        elif not as_stored and (cells.dtype == pl.Float32 or cells.dtype.is_decimal()):
            cells = cells.cast(pl.String).cast(pl.Float64)
        if want == "T" or (want == "A" and cells.dtype == pl.String):
            cells = stored.fill_nan(None) if stored.dtype.is_float() and not as_stored else stored
            cells = as_text(cells).replace("", None)
            cells = without_blanks(cells) if want == "A" and looks_numeric(cells) else cells
        elif cells.dtype == pl.Boolean:
            cells = cells.cast(pl.Float64) if want == "N" else cells
        elif not cells.dtype.is_nested():
            cells = numbers(replace(self.table, frame=cells.to_frame()), self.name).fill_nan(None)
            cells = cells != 0 if want == "B" else cells
        return cells if self.rows is None else cells.gather(self.rows)


def names_in(table: Table, text: str) -> list[str]:
    """Return the table's columns that a flag's value uses."""
    names = [text] if table.find(text) else sql.parse(text, quote(text)).columns
    return [found for name in names if (found := table.find(name))]


class Expression:
    """The value of one flag, bound to the columns of a table and of any tables joined to it."""

    def __init__(
        self, table: Table, text: str, flag: str, joined: Sequence[tuple[Table, Ints]] = ()
    ) -> None:
        self._table, self._joined, self.label = table, joined, f"{flag} {quote(text)}"
        self.is_column = self._find(text) is not None
        self._tree = sql.column(text) if self.is_column else sql.parse(text, self.label)
        self._columns: dict[str, _Column] = {}
        for name in self._tree.columns:
            if (column := self._find(name)) is None:
                raise no_column(name, self.label, [table, *(other for other, _ in joined)])
            column.table.usable(column.name)
            self._columns[name] = column

    def _find(self, name: str) -> _Column | None:
        if found := self._table.find(name):
            return _Column(self._table, found, None)
        others = [
            _Column(table, found, rows)
            for table, rows in self._joined
            if (found := table.find(name))
        ]
        if len(others) > 1:
            raise InputError(
                f"{self.label}: both the agents and the candidates have a column {quote(name)}. "
                "Rename one."
            )
        return others[0] if others else None

    @property
    def columns(self) -> list[str]:
        return [column.name for column in self._columns.values()]

    def where(self, row: int) -> str:
        """Name a row's value in a message."""
        columns = list(self._columns.values())
        if self.is_column:
            return columns[0].table.where(columns[0].row(row), columns[0].name)
        cells = [f"column {quote(c.name)} is {quote(c.cells[c.row(row)])}" for c in columns]
        return f"{self._table.where(row)} ({', '.join(cells) or self.label})"

    def blanks(self) -> Mask:
        """Return the rows left blank by a blank cell, or on purpose. Any other, such as 1 / 0, is an error."""
        blank = self._numeric.is_null().to_numpy()
        on_purpose = any(
            node.op in ("case", "nullif", "trycast") or node.form is None
            for node in self._tree.walk()
        )
        if blank.any() and not (on_purpose or self.is_column):
            empty = (c.typed("A").is_null().to_numpy() for c in self._columns.values())
            if (undefined := reduce(np.logical_and, (~each for each in empty), blank)).any():
                raise self._no_value(int(undefined.argmax()))
        return blank

    def _no_value(self, row: int) -> InputError:
        """Say why a row has no number. No advice names 0, which would make a candidate harmless."""
        cells = [(column, column.typed("A")[row]) for column in self._columns.values()]
        for column in (column for column, cell in cells if cell is None):
            name = quote(column.name)
            return InputError(
                f"{column.table.where(column.row(row), column.name)}: {self.label} needs a number, "
                "but there is none. Fill in the cell, say what a blank stands for as in "
                f"'coalesce({name}, NUMBER)', or filter on '{name} is not null'."
            )
        zeros = [quote(c.name) for c, cell in cells if re.fullmatch(r"-?0*[.,]?0+", str(cell))]
        advice = "Say what such a row counts as, with 'case when ... then ... else ... end'."
        if zeros:
            advice = (
                f"Give {zeros[-1]} a least value that suits its unit, as in "
                f"'greatest({zeros[-1]}, 0.1)'."
            )
        return InputError(
            f"{self.where(row)}: {self.label} needs a number, but has no value here, as with a "
            f"division by 0. {advice}"
        )

    def numbers(self, blank: float | None = None, needed: Mask | None = None) -> Floats:
        """Return the value of each row, with 1 for true. A blank is an error, unless it has a stand-in.

        Where only some rows are `needed`, the others get 0.
        """
        if needed is not None:
            if (lacking := self._numeric.is_null().to_numpy() & needed).any():
                raise self._no_value(int(lacking.argmax()))
            return np.where(needed, self.numbers(blank=0), 0)
        if self._numeric.has_nulls() and blank is None:
            raise self._no_value(self._numeric.is_null().arg_true()[0])
        return np.array(self._numeric.fill_null(blank or 0).to_numpy())

    def texts(self) -> pl.Series:
        if self.is_column:
            return next(iter(self._columns.values())).typed("T", as_stored=True)
        return self._as_text(self._evaluate("A"))

    def items(self) -> tuple[Ints, pl.Series]:
        """Return every row's texts, and the row of each. A list gives several, and a blank none."""
        if self.is_column:
            column = next(iter(self._columns.values()))
            values = column.cells if column.rows is None else column.cells.gather(column.rows)
        else:
            values = self._evaluate("A")
        frame = values.to_frame("item").with_row_index("row")
        if values.dtype in (pl.List, pl.Array):
            frame = frame.explode("item", empty_as_null=True)
        frame = frame.with_columns(self._as_text(frame["item"]).replace("", None))
        frame = frame.drop_nulls().unique(maintain_order=True)
        return frame["row"].to_numpy(), frame["item"]

    def _as_text(self, values: pl.Series) -> pl.Series:
        if values.dtype.is_nested():
            raise self._cannot("it gives a list where one value is needed")
        return as_text(values.fill_nan(None) if values.dtype.is_float() else values)

    def matches_some(self) -> Mask:
        """Return which rows the expression is true of, if any. A blank never matches."""
        matches = (self._numeric.fill_nan(None).fill_null(0) != 0).to_numpy()
        self.require(bool(matches.any()))
        return matches

    def require(self, matched: bool) -> None:
        """An expression that matches nothing in the entire input is an error."""
        message = None
        if not matched:
            present = "".join(f" {_values_of(column)}" for column in self._columns.values())
            message = f"{self.label} matches no row of {self._table.name}.{present}"
        if (part := current_part()) is not None:
            if len(self._table):
                part.misses[self.label] = message
        elif message:
            raise InputError(message)

    @cached_property
    def _numeric(self) -> pl.Series:
        if not (values := self._evaluate("N")).dtype.is_numeric():
            raise self._cannot("it gives neither numbers nor true and false")
        return values.cast(pl.Float64)

    def _evaluate(self, want: str) -> pl.Series:
        rows = self._table.row_numbers.to_frame("row")
        read = cache(lambda name, kind: self._columns[name].typed(kind, self.is_column))
        try:
            values = ExpressionEvaluator(rows, read, cache(self._holds)).value(self._tree, want)
        except _FAILURES as error:
            raise self._cannot(sql.first_line(error)) from None
        return values.new_from_index(0, len(rows)) if self._tree.constant else values

    def _holds(self, name: str) -> Holds:
        cells = self._columns[name].cells
        if cells.dtype not in (pl.String, pl.Categorical, pl.Enum):
            return "text" if cells.dtype.is_temporal() else "stored"
        numeric = looks_numeric(cells := cells.cast(pl.String))
        if (part := current_part()) and cells.null_count() < len(cells):
            part.infer(
                numeric,
                f"{self.label}: column {quote(name)} holds numbers in some parts of the input, and text in others. "
                "Say how to compare it: lower(x) is text, and x + 0 a number.",
            )
        if not numeric:
            return "text"
        return "codes" if cells.str.contains(r"^\s*0\d").any() else "numbers"

    def _cannot(self, reason: str) -> InputError:
        return InputError(f"{self.label} cannot be computed: {reason}. Correct the expression.")


def _values_of(column: _Column) -> str:
    cells = as_text(column.cells.drop_nulls().unique(maintain_order=True))
    values = cells.cast(pl.Float64, strict=False)
    if cells.is_empty():
        return f"Column {quote(column.name)} is blank."
    if not values.has_nulls():
        cells = cells.gather(values.arg_sort())
        if len(cells) > 12:
            return f"Column {quote(column.name)} runs from {cells[0]} to {cells[-1]}."
    return f"Column {quote(column.name)} holds {listing(cells)}."
