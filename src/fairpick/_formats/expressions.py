"""Evaluates a column or an expression on a table.

A file's cells are all text, so that `007` stays `007`. A column is read as numbers when the
expression uses it as numbers.
"""

from itertools import islice, product

import numpy as np
import polars as pl

from fairpick._formats import sql
from fairpick._formats.numbers import looks_numeric, numbers
from fairpick._formats.table import Table
from fairpick._model.arrays import Floats
from fairpick._model.errors import InputError, listing, quote

_NUMBER, _TEXT, _TRUTH = pl.Float64(), pl.String(), pl.Boolean()
_MOST_TYPINGS = 250
_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


class Expression:
    """The value of one flag, bound to the columns of a table."""

    def __init__(self, table: Table, text: str, flag: str) -> None:
        self._table, self._label = table, f"{flag} {quote(text)}"
        column = table.find(text)
        self.is_column = column is not None
        self._expr = pl.nth(0) if self.is_column else sql.parse(text, self._label)
        names = [text] if self.is_column else self._expr.meta.root_names()
        self._columns = {name: table.column(name, self._label) for name in names}

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(self._columns.values()))

    def where(self, row: int) -> str:
        """Name a row's value in a message."""
        if self.is_column:
            return self._table.where(row, self.columns[0])
        cells = [
            f"column {quote(c)} is {quote(self._table.frame[c][int(row)])}" for c in self.columns
        ]
        return f"{self._table.where(row)} ({', '.join(cells) or self._label})"

    def amounts(self) -> Floats:
        """Return the value of each row, with 1 for true. A blank is an error."""
        values = self._evaluate()
        if values.has_nulls():
            row = values.is_null().arg_true()[0]
            blank = [c for c in self.columns if not str(self._table.frame[c][row] or "").strip()]
            place = self._table.where(row, blank[0]) if blank else self.where(row)
            raise InputError(
                f"{place}: {self._label} needs a number, but there is none. Fill in the cell, or "
                f"leave such rows out with --where '{quote((blank or self.columns or ['x'])[0])} is not null'."
            )
        return np.array(values.cast(pl.Float64).to_numpy())

    def matches(self) -> pl.Series:
        """Return which rows the expression is true of. A blank never matches."""
        return self._evaluate().cast(pl.Float64).fill_nan(None).fill_null(0) != 0

    def matches_nothing(self) -> InputError:
        present = "".join(f" {self._values_of(column)}" for column in self.columns)
        return InputError(f"{self._label} matches no row of {self._table.name}.{present}")

    def _values_of(self, column: str) -> str:
        cells = self._table.frame[column].drop_nulls().cast(pl.String).unique(maintain_order=True)
        values = cells.cast(pl.Float64, strict=False)
        if cells.is_empty():
            return f"Column {quote(column)} is blank."
        if not values.has_nulls():
            cells = cells.gather(values.arg_sort())
            if len(cells) > 12:
                return f"Column {quote(column)} runs from {cells[0]} to {cells[-1]}."
        return f"Column {quote(column)} holds {listing(cells)}."

    def _evaluate(self) -> pl.Series:
        typed = [self._typed(column, dtype).alias(name) for (name, column), dtype in self._typing()]
        frame = pl.DataFrame(typed or [self._table.row_numbers])
        try:
            return frame.with_columns(self._expr.alias("\0"))["\0"]
        except _FAILURES as error:
            raise self._cannot(sql.first_line(error)) from None

    def _typing(self) -> list[tuple[tuple[str, str], pl.DataType]]:
        """Return the likeliest types for the columns under which the expression gives numbers."""
        choices = [_types_for(self._table.frame[column]) for column in self._columns.values()]
        typings = list(islice(product(*choices), 3**8))
        typings.sort(key=lambda typing: sum(map(list.index, choices, typing)))
        faults = []
        for typing in typings[:_MOST_TYPINGS]:
            trial = [pl.Series(n, [1]).cast(t) for n, t in zip(self._columns, typing, strict=True)]
            try:
                dtype = pl.DataFrame(trial).select(self._expr).dtypes[0]
            except _FAILURES as error:
                faults.append(sql.first_line(error))
                continue
            if dtype.is_numeric() or dtype == _TRUTH:
                return list(zip(self._columns.items(), typing, strict=True))
            faults.append("it gives neither numbers nor true and false")
        raise self._cannot(faults[0])

    def _typed(self, column: str, dtype: pl.DataType) -> pl.Series:
        cells = self._table.frame[column]
        if dtype == _TEXT:
            return cells.cast(pl.String).str.strip_chars().replace("", None)
        if dtype == _NUMBER:
            return numbers(self._table, column).fill_nan(None)
        return numbers(self._table, column) != 0 if dtype == _TRUTH else cells

    def _cannot(self, reason: str) -> InputError:
        return InputError(f"{self._label} cannot be computed: {reason}. Correct the expression.")


def _types_for(cells: pl.Series) -> list[pl.DataType]:
    if cells.dtype == _TEXT:
        return [_NUMBER, _TEXT, _TRUTH] if looks_numeric(cells) else [_TEXT, _NUMBER, _TRUTH]
    if cells.dtype.is_numeric():
        return [_NUMBER, _TEXT, _TRUTH]
    return [_TEXT] if cells.dtype in (pl.Categorical, pl.Enum) else [cells.dtype]
