"""A table as it was read, which knows where each of its cells came from."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import polars as pl

from fairpick._base.errors import InputError, listing, quote, suggestion
from fairpick._model.columns import PackedTable

# The columns that hold a GIS file's coordinates. Like those named for their position, they begin with #.
GEOMETRY = ("#latitude", "#longitude")
INDEX = "#index"  # a frame's row labels
MERGED, UNSAVED = "#MERGED", "#FORMULA"
_NO_VALUE = {
    MERGED: "is part of a merged range. Unmerge it, and fill in each cell",
    UNSAVED: "has a formula with no stored value. Open the file in a spreadsheet, and save it",
}


class Reading(NamedTuple):
    """How to read a table."""

    expected: Sequence[str] = ()  # columns that help to find the header, and the sheet
    decimal: str | None = None
    header: bool = True
    sheet: str | None = None
    missing: Sequence[str] = ()
    wide: bool = False
    uses: frozenset[str] | None = None  # case-folded names; the other columns may be left blank
    encoding: str | None = None

    def needs(self, column: str) -> bool:
        return (
            self.uses is None
            or case_folded(column) in self.uses
            or column.startswith(("#", "__index"))
        )


@dataclass(frozen=True)
class Table:
    frame: pl.DataFrame  # from a text file or a spreadsheet, every column is text
    name: str
    row_numbers: pl.Series  # as the user would count them
    from_file: bool = False  # ids are then text, and their padding is only layout
    decimal: str | None = None  # the decimal mark, if the user named it
    delimiter: str | None = None
    # Finds the texts that stand for cells stored as numbers. Their point is always a decimal point.
    true_numbers: Callable[[], Collection[str]] = tuple
    locate: Callable[[int, str | None], str] | None = None  # names a row number and a column
    labels: dict[str, Any] = field(default_factory=dict)  # a frame's columns, as objects
    notes: list[str] = field(default_factory=list)
    unusable: tuple[str, ...] = ()  # the texts that stand in a sheet's cells with no value
    stores_floats: bool = False  # each number was a float, as in a workbook, even a long whole one
    feature_key: str | None = None  # a GIS file's own numbers, which row numbers go before

    @classmethod
    def of(cls, frame: pl.DataFrame, name: str, first_row: int = 0, **more: Any) -> Self:
        rows = pl.int_range(first_row, first_row + len(frame), eager=True, dtype=pl.UInt32)
        return cls(frame, name, rows, **more)

    @classmethod
    def as_packed(cls, frame: pl.DataFrame, packed: PackedTable) -> Self:
        """Return a table of these cells, whose numbers read as they did before they were packed."""
        return cls.of(
            frame,
            packed.name,
            decimal=packed.decimal,
            delimiter=packed.delimiter,
            true_numbers=lambda: packed.true_numbers,
        )

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def index_column(self) -> str | None:
        """A frame's row labels, or the unnamed first column that they are saved as."""
        return next((name for name in (INDEX, "#1") if name in self.frame.columns), None)

    def visible(self) -> dict[str, list[Any]]:
        """Return the user's own columns for output. A 32-bit float is the decimal that it shows."""
        shown = self.frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64))
        return {cells.name: cells.to_list() for cells in shown if not cells.name.startswith("#")}

    def where(self, row: int, column: str | None = None) -> str:
        """Name a row, or a cell, in a message."""
        number = self.row_numbers[int(row)]
        if self.locate is not None:
            return self.locate(number, column)
        return place(self.name, number, column)

    def usable(self, column: str, are_ids: bool = False) -> pl.Series:
        """Return the cells of a column that is used, each of which must be a value or a blank."""
        cells = self.frame[column]
        if self.unusable and len(rows := cells.cast(pl.String).is_in(self.unusable).arg_true()):
            text = cells[rows[0]]
            fault = _NO_VALUE.get(text, f"holds the error {quote(text)}. Correct it")
            advice = f" If such cells stand for blanks, add --missing {quote(text)}."
            raise InputError(
                f"{self.where(rows[0], column)}: the cell {fault}.{'' if are_ids else advice}"
            )
        return cells

    def filter(self, keep: pl.Series) -> Self:
        frame = self.frame.filter(keep) if self.frame.width else self.frame
        return replace(self, frame=frame, row_numbers=self.row_numbers.filter(keep))

    def gather(self, rows: Any) -> Self:
        return replace(self, frame=self.frame[rows], row_numbers=self.row_numbers.gather(rows))

    def find(self, name: str) -> str | None:
        """Return the column of that name, forgiving case and padding, or nothing."""
        if name in self.frame.columns:
            return name
        alike = [
            column for column in self.frame.columns if case_folded(column) == case_folded(name)
        ]
        if len(alike) > 1:
            raise InputError(
                f"{self.name} has {len(alike)} columns that could be {quote(name)}: "
                f"{listing(alike)}. Rename all but one."
            )
        return alike[0] if alike else None

    def column(self, name: str, asked_by: str) -> str:
        """As `find`, but a missing column is an error."""
        if (found := self.find(name)) is None:
            raise no_column(name, asked_by, [self])
        return found


def place(name: str, row: int, column: str | None) -> str:
    return f"{name}, row {row}" + ("" if column is None else f", column {quote(column)}")


def no_column(name: str, asked_by: str, tables: Sequence[Table]) -> InputError:
    columns = list(dict.fromkeys(column for table in tables for column in table.frame.columns))
    columns = [column for column in columns if column[1:].isdigit() or not column.startswith("#")]
    files = list(dict.fromkeys(table.name for table in tables))
    has, its = ("has", "Its") if len(files) == 1 else ("have", "Their")
    return InputError(
        f"{asked_by}: {' and '.join(files)} {has} no column {quote(name)}. "
        f"{its} columns are {listing(columns, 40)}.{suggestion(name, columns)}"
    )


def case_folded(name: str) -> str:
    return " ".join(name.split()).casefold()
