"""Finds the header of a grid of text, which may stand under titles and empty rows."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from fairpick._input.tables.table import Reading, Table, case_folded

SAMPLE_ROWS = 200
COMMENT = r"[#%]+ +[^\W\d]"  # unlike the ids #tag and # 7


class Header(NamedTuple):
    rank: tuple[
        bool, bool, bool, int, int
    ]  # how likely this way of splitting the rows is the right one
    row: int  # counted from 0. Without a header, the first row of cells
    cells: list[str]


def find_header(
    rows: Sequence[Sequence[str]], reading: Reading, likely: bool = True
) -> Header | None:
    """Take the first row with the expected columns, or else the first that is about as full as the rest."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(filled):
        return None
    widths = Counter(len(row) for row, count in zip(rows, filled, strict=True) if count)
    width, times = max(widths.items(), key=lambda item: item[::-1])
    wanted, found = set(map(case_folded, reading.expected if reading.header else ())), []
    for at, row in enumerate(rows):
        named = bool(wanted) and wanted <= set(map(case_folded, row))
        remark = row and row[0].startswith("#") and len(row[0]) > 1 and len(row) != width
        sparse_data = not reading.header and reading.wide and filled[at] and len(row) == width
        if (
            named
            or sparse_data
            or (filled[at] > min(width, max(filled)) / 2 and len(row) >= width - 1 and not remark)
        ):
            found.append(Header((named, len(row) > 1, likely, times, -at), at, list(row)))
    best = max(found, default=None)
    if best is None or reading.header:
        return best
    return best._replace(cells=[str(at + 1) for at in range(max(width, len(best.cells)))])


def are_numbers(names: Sequence[str]) -> bool:
    """Whether a header has only numbers and times, as a row of data might."""
    return all(re.fullmatch(r"[-+]?\d[-\d.,:/ T]*", name) for name in names)


def table_of(
    cells: pl.DataFrame, header: Header, name: str, reading: Reading, **more: object
) -> Table:
    """Name the cells' columns. Drop empty rows, and the copies of the header that joining files leaves."""
    cells.columns = _column_names(header.cells)
    table = Table.of(cells, name, header.row + 1 + reading.header, from_file=True, **more)
    first = pl.nth(1)  # a quick look at one column rules out nearly every row
    blank = (
        first.is_null() | (first == "") | first.str.starts_with(" ") | first.str.starts_with("\t")
    )
    suspects = cells.with_row_index("\0").filter(
        blank | first.str.starts_with(header.cells[0].strip() or " ")
    )
    texts = [pl.nth(at + 1).str.strip_chars().fill_null("") for at in range(cells.width)]
    empty = pl.all_horizontal(text == "" for text in texts)
    again = pl.all_horizontal(
        text == cell.strip() for text, cell in zip(texts, header.cells, strict=True)
    )
    again &= reading.header and not all(cell.strip().isdigit() for cell in header.cells)
    if repeated := len(suspects.filter(again)):
        table.notes.append(
            f"{repeated:,} of the rows of {name} repeat the header, and were passed over."
        )
    filler = suspects.filter(empty | again).to_series(0)
    return (
        table.filter(pl.repeat(True, len(table), eager=True).scatter(filler, False))
        if len(filler)
        else table
    )


def _column_names(header: list[str]) -> list[str]:
    """Name unnamed columns by position. Repeated names get trailing spaces, so asking for one is ambiguous."""
    names = [cell.strip() or f"#{at + 1}" for at, cell in enumerate(header)]
    names[0] = "#1" if names[0] == "Unnamed: 0" else names[0]
    times, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        if times[name] > 1:
            seen[name] += 1
            names[at] += " " * seen[name]
    return names
