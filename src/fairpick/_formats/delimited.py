"""Text tables: CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import polars as pl

from fairpick._formats.assemble import instance_of
from fairpick._formats.encodings import as_utf8
from fairpick._formats.options import ReadOptions
from fairpick._formats.sources import bytes_of, name_of
from fairpick._formats.table import Table, folded
from fairpick._model.errors import InputError, quote
from fairpick._model.instance import Instance

_DELIMITERS = ",;\t| "
_SAMPLE_BYTES, _SAMPLE_ROWS = 2**18, 200
_SMALL = 2**16  # bytes; up to here Python's parser is quick enough, and it is the more forgiving


class _Layout(NamedTuple):
    delimiter: str
    header: list[str]
    header_row: int  # counted from 1
    header_lines: int  # lines of the file up to the header's end


def read_pairs(path: Path, options: ReadOptions) -> Instance:
    expected = [options.agent_col or "agent", options.candidate_col or "candidate"]
    table = read_table(bytes_of(path), name_of(path), expected, options.decimal)
    return instance_of(table, options, name_of(path))


def read_table(data: bytes, name: str, expected: Sequence[str], decimal: str | None) -> Table:
    """Read every cell as text. `expected` are columns that help to find the header."""
    data, notes = as_utf8(data, name)
    layout = _layout(data[:_SAMPLE_BYTES].decode(errors="ignore"), name, expected)
    cells = _quickly(data, layout) if len(data) > _SMALL else None
    if cells is None:
        cells = _carefully(data, name, layout)
    cells.columns = _column_names(layout.header)
    rows = pl.int_range(len(cells), eager=True, dtype=pl.UInt32) + layout.header_row + 1
    table = Table(cells, name, rows, decimal, layout.delimiter, notes)
    return _without_filler(table, layout.header)


def _records(text: str, delimiter: str, strict: bool = False) -> "csv._reader":
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _layout(sample: str, name: str, expected: Sequence[str]) -> _Layout:
    """Find the delimiter and the header, which may stand under titles and empty rows."""
    declared = re.match(r'(?i)"?sep=(.)"?\W*\n', sample)
    wanted, ranked = set(map(folded, expected)), []
    for delimiter in declared[1] if declared else _DELIMITERS:
        reader = _records(sample, delimiter)
        try:
            rows = [(row, reader.line_num) for row in islice(reader, _SAMPLE_ROWS)]
        except csv.Error:
            continue
        filled = [sum(bool(cell.strip()) for cell in row) for row, _ in rows]
        if not any(filled[bool(declared) :]):
            continue
        widths = Counter(len(row) for (row, _), count in zip(rows, filled, strict=True) if count)
        width, times = max(widths.items(), key=lambda item: item[::-1])
        for at, (row, lines) in enumerate(rows):
            named = len(wanted & set(map(folded, row)))
            full = filled[at] > min(width, max(filled)) / 2 and len(row) >= width - 1
            if at >= bool(declared) and (full or named == len(wanted)):
                rank = named == len(wanted), width > 1, delimiter != " ", times, -at
                ranked.append((rank, _Layout(delimiter, row, at + 1, lines)))
    if not ranked:
        raise InputError(f"{name} is empty. It needs a header, and a row for each pair.")
    return max(ranked, key=lambda item: item[0])[1]


def _quickly(data: bytes, layout: _Layout) -> pl.DataFrame | None:
    """Parse with Polars, unless the file needs more care than it takes."""
    if layout.delimiter == " " or not layout.delimiter.isascii():
        return None
    if b'"' in data:  # Polars misreads a quote that stands inside a cell
        edge = re.escape(layout.delimiter)
        cell = f'(?:"(?:[^"]|"")*"|[^"{edge}\n]*)'
        text = pl.Series([data]).cast(pl.String)
        if not text.str.contains(f"^{cell}(?:[{edge}\n]{cell})*$")[0]:
            return None
    schema = {str(at): pl.String for at in range(len(layout.header))}
    try:
        return pl.read_csv(
            data,
            has_header=False,
            separator=layout.delimiter,
            skip_lines=layout.header_lines,
            schema=schema,
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        return None


def _carefully(data: bytes, name: str, layout: _Layout) -> pl.DataFrame:
    """Parse with Python's reader, which can say which row is at fault."""
    width, rows = len(layout.header), []
    edge = re.escape(layout.delimiter)
    body = data.decode().split("\n", layout.header_lines)[layout.header_lines :]
    text = re.sub(f'(?m)(?<=") +(?={edge}|$)', "", "".join(body))  # padding after a closing quote
    try:
        for row in _records(
            text if layout.delimiter != " " else "".join(body), layout.delimiter, True
        ):
            if any(cell.strip() for cell in row[width:]):
                raise InputError(
                    f"{name}, row {layout.header_row + len(rows) + 1}: there are {len(row)} cells, "
                    f"but the header names {width}. Name every column, and put quotes around a cell "
                    f"that holds {quote(layout.delimiter)}."
                )
            rows.append([cell or None for cell in row[:width]] + [None] * (width - len(row)))
    except csv.Error as error:
        raise InputError(
            f"{name}, row {layout.header_row + len(rows) + 1}: the row cannot be split into cells "
            f"({error}). Close every quote, and double any quote inside a quoted cell."
        ) from None
    return pl.DataFrame(rows, {str(at): pl.String for at in range(width)}, orient="row")


def _column_names(header: list[str]) -> list[str]:
    """Name unnamed columns by position. Twins get trailing spaces, so asking for one is ambiguous."""
    names = [cell.strip() or f"#{at + 1}" for at, cell in enumerate(header)]
    times, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        if times[name] > 1:
            seen[name] += 1
            names[at] += " " * seen[name]
    return names


def _without_filler(table: Table, header: list[str]) -> Table:
    """Drop empty rows, and the copies of the header that joining files leaves."""
    first = table.frame.to_series(0).str.strip_chars().fill_null("")
    suspects = table.frame.with_row_index("\0").filter(first.is_in(["", header[0].strip()]))
    cells = [pl.nth(at + 1).str.strip_chars().fill_null("") for at in range(len(header))]
    empty = pl.all_horizontal(cell == "" for cell in cells)
    again = pl.all_horizontal(
        cell == name.strip() for cell, name in zip(cells, header, strict=True)
    )
    if repeated := len(suspects.filter(again)):
        table.notes.append(f"{repeated:,} of the rows repeat the header, and were passed over.")
    filler = suspects.filter(empty | again).to_series(0)
    if filler.is_empty():
        return table
    return table.filter(pl.repeat(True, len(table), eager=True).scatter(filler, False))
