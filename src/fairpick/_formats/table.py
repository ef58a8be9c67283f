"""A table as it was read, which knows where each of its cells came from."""

from dataclasses import dataclass, field, replace
from typing import Self

import polars as pl

from fairpick._model.errors import InputError, listing, quote, suggestion


@dataclass(frozen=True)
class Table:
    frame: pl.DataFrame  # from a file, every column is text
    name: str
    row_numbers: pl.Series  # as the user would count them
    decimal: str | None = None  # the decimal mark, if the user named it
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.frame)

    def where(self, row: int, column: str | None = None) -> str:
        """Name a row, or a cell, in a message."""
        place = f"{self.name}, row {self.row_numbers[int(row)]}"
        return place if column is None else f"{place}, column {quote(column)}"

    def filter(self, keep: pl.Series) -> Self:
        return replace(
            self, frame=self.frame.filter(keep), row_numbers=self.row_numbers.filter(keep)
        )

    def find(self, name: str) -> str | None:
        """Return the column of that name, forgiving case and padding, or nothing."""
        if name in self.frame.columns:
            return name
        alike = [column for column in self.frame.columns if folded(column) == folded(name)]
        if len(alike) > 1:
            raise InputError(
                f"{self.name} has {len(alike)} columns that could be {quote(name)}: "
                f"{listing(alike)}. Rename all but one."
            )
        return alike[0] if alike else None

    def column(self, name: str, asked_by: str) -> str:
        """As `find`, but a missing column is an error."""
        if (found := self.find(name)) is None:
            columns = self.frame.columns
            raise InputError(
                f"{asked_by}: {self.name} has no column {quote(name)}. "
                f"Its columns are {listing(columns, 40)}.{suggestion(name, columns)}"
            )
        return found


def folded(name: str) -> str:
    return " ".join(name.split()).casefold()
