"""Text tables: CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.content import Content, unread_layer
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.headers import COMMENT, SAMPLE_ROWS, Header, find_header, table_of
from fairpick._input.tables.parts import current_part
from fairpick._input.tables.table import Reading, Table

_DELIMITERS = ",;\t| "
_SAMPLE_BYTES = 2**18
_QUOTED = '"[^"]*(?:""[^"]*)*"'
_UNCLOSED = "\0"  # stands for a cell whose quote is never closed
# The lines above a table that has no header. The last may name columns of numbers, as in #from,to.
_COMMENTS = (
    rf"(?:{COMMENT}.*\n(?:[#%]+(?:[ \t].*)?\n|\n)*+)?(?:#[^\d\n]+\n(?=\d+[ \t,;]+\d+\b))?(?=.)"
)
_LAYERS = {
    rb"(?s)\s*<.*(?<=<)kml\b": "KML",
    rb"(?s)\s*<.*(?<=<)gpx\b": "GPX",
    rb'\x1e\s*\{.*"Feature"': "GeoJSONSeq",
}


class _Layout(NamedTuple):
    header: Header
    delimiter: str
    skipped_lines: int  # of the file, before the first row of cells
    first_row: int  # that row's number
    comments: int = 0  # of the skipped lines


def load_text(content: Content, reading: Reading) -> Table:
    """Read every cell as text."""
    data, notes = as_utf8(content.data, content.name, reading.encoding)
    for kind in (kind for mark, kind in _LAYERS.items() if re.match(mark, data[:4096])):
        raise unread_layer(content.name, kind)
    if (part := current_part()) and not data.isascii():
        part.infer(notes, f"{content.name} mixes several encodings. Save it as UTF-8.")
    layout, before = _layout(data, content.name, reading), content.span[0]
    header = layout.header._replace(row=layout.header.row + before)
    layout = layout._replace(header=header, first_row=layout.first_row + before)
    cells = _cells(data, content.name, layout)
    if layout.comments:
        notes.append(f"{content.name} begins with comments, which were passed over.")
    if b'"' in data and data.count(b"\n", 0, -1) >= layout.skipped_lines + len(cells):
        notes += _swallowed_rows(cells, content.name, layout)
    elif b'"' not in data and b" " in data:
        padded = (column for column in cells if column.str.starts_with(" ").any())
        cells = cells.with_columns(c.str.strip_chars_start(" ").replace("", None) for c in padded)
    return table_of(cells, header, content.name, reading, delimiter=layout.delimiter, notes=notes)


def head_of(start: bytes, name: str, reading: Reading) -> bytes:
    """Return the lines of a file that come before its first row of cells."""
    lines = _layout(as_utf8(start, name, reading.encoding)[0], name, reading).skipped_lines
    return b"".join(start.splitlines(keepends=True)[:lines])


def _regular(text: str, delimiter: str) -> str:
    """Drop the padding before cells and around quotes, and quote each cell with a stray quote."""
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|(?<![ \t])[ \t]++$", "", text).replace("\t", " ")
    edge = re.escape(delimiter)
    padding = "" if delimiter == " " else " *+"
    cell = f'(?<![^{edge}\n])(?: *+({_QUOTED}){padding}(?![^{edge}\n])| *+([^"{edge}\n]*+"[^{edge}\n]*)| +)'

    def mended(match: re.Match[str]) -> str:
        if (stray := match[2]) is None:
            return match[1] or ""
        is_unclosed = stray.startswith('"') and stray.count('"') % 2
        return _UNCLOSED if is_unclosed else '"' + stray.replace('"', '""') + '"'

    return re.sub(cell, mended, text)


def _layouts(sample: str, reading: Reading) -> Iterator[_Layout]:
    # Of the 23 ways to save a table in the tests, csv.Sniffer misreads 4, and those of CleverCSV
    # and DuckDB 1 each. None of them can use the names of the columns that are expected.
    declared = re.match(r'(?i)"?sep=(.)"?\W*?\n', sample)
    for delimiter in declared[1] if declared else _DELIMITERS:
        try:
            reader = csv.reader(io.StringIO(_regular(sample, delimiter)), delimiter=delimiter)
            rows: list[list[str]] = []
            ends = [0]
            for row in islice(reader, SAMPLE_ROWS):
                rows.append([] if declared and not rows else row)
                ends.append(reader.line_num)
        except (csv.Error, ValueError):
            continue
        if header := find_header(rows, reading, likely=delimiter != " "):
            # Without a header, decimal commas can split rows as evenly as the semicolons between them.
            named, several, likely, times, first = header.rank
            times -= sum(_UNCLOSED in row for row in rows)
            rank = (
                named,
                several,
                likely,
                times + (delimiter in ";\t" and not reading.header),
                first,
            )
            start = header.row + reading.header
            yield _Layout(header._replace(rank=rank), delimiter, ends[start], start + 1)


def _layout(data: bytes, name: str, reading: Reading) -> _Layout:
    end = data.find(b"\n", max(_SAMPLE_BYTES, 4 * data.find(b"\n")))
    lines = io.BytesIO(data[: end if end > 0 else None])
    sample = b"".join(islice(lines, 5 * SAMPLE_ROWS)).decode()  # a row may have several lines
    above = None if reading.header else re.match(_COMMENTS, sample)
    if comments := above[0].count("\n") if above else 0:
        sample = "\n" * comments + sample.split("\n", comments)[-1]
    best = max(_layouts(sample, reading), key=lambda layout: layout.header.rank, default=None)
    if best is None:
        raise InputError(f"{name} is empty. It needs a header, and rows under it.")
    if _UNCLOSED in best.header.cells:
        raise InputError(f"{name}, row {best.header.row + 1}: a quote is not closed. Close it.")
    return best._replace(comments=comments)


def _cells(data: bytes, name: str, layout: _Layout) -> pl.DataFrame:
    """Parse with Polars, which takes only regular quoting, and a delimiter of one byte."""
    delimiter, width, edge = layout.delimiter, len(layout.header.cells), re.escape(layout.delimiter)
    cell, has_quotes = f'(?:{_QUOTED}|(?:[^ "{edge}\n][^"{edge}\n]*)?)', b'"' in data
    regular = f"^{cell}(?:[{edge}\n]{cell})*$"
    if delimiter == " " or (
        has_quotes and not pl.Series([data]).cast(pl.String).str.contains(regular)[0]
    ):
        data = _regular(data.decode(), delimiter).encode()
    columns, separator = pl.all(), delimiter if delimiter.isascii() else "\x1f"
    if separator != delimiter:
        data = data.replace(delimiter.encode(), separator.encode())
        columns = columns.str.replace_all(separator, delimiter, literal=True)
    parse = partial(
        pl.read_csv,
        data,
        has_header=False,
        separator=separator,
        skip_lines=layout.skipped_lines,
        schema={str(at): pl.String for at in range(width)},
        raise_if_empty=False,
        null_values="" if has_quotes else None,
        missing_columns="insert",
    )
    if _UNCLOSED.encode() not in data:
        with suppress(pl.exceptions.PolarsError):
            return parse().select(columns)
    _refuse_faulty_row(data, name, layout._replace(delimiter=separator))
    return parse(truncate_ragged_lines=True, extra_columns="ignore").select(columns)


def _refuse_faulty_row(data: bytes, name: str, layout: _Layout) -> None:
    """Raise `InputError` for the first row with an unclosed quote or too many cells, if there is one.

    It parses again with `csv`, since Polars does not report the row. Extra blank cells are allowed.
    """
    lines, width = io.StringIO(data.decode()), len(layout.header.cells)
    rows = csv.reader(islice(lines, layout.skipped_lines, None), delimiter=layout.delimiter)
    number = layout.first_row
    try:
        for row in rows:
            if _UNCLOSED in row:
                raise csv.Error("a quote is not closed")
            if "".join(row[width:]).strip():
                raise InputError(
                    f"{name}, row {number}: there are {len(row)} cells, but the table has {width} "
                    "columns. Name every column, and put quotes around a cell that holds "
                    f"{quote(layout.delimiter)}."
                )
            number += 1
    except csv.Error as error:
        raise InputError(
            f"{name}, row {number}: the row cannot be split into cells ({error}). "
            "Close every quote, and double any quote inside a quoted cell."
        ) from None


def _swallowed_rows(cells: pl.DataFrame, name: str, layout: _Layout) -> Iterator[str]:
    """Yield a warning for each column in which a quoted cell seems to contain whole rows.

    That happens when two stray quotes, such as ditto marks, enclose the lines between them.
    """
    for column in cells:
        rows = column.str.contains("\n", literal=True).arg_true()
        delimiters = column.gather(rows).str.count_matches(layout.delimiter, literal=True)
        for row in rows.filter(delimiters >= cells.width - 1).head(1):
            place = name if current_part() else f"{name}, row {layout.first_row + row}"
            yield (
                f"{place}: a quoted cell spans lines that look like rows: {quote(column[row])}. "
                "If they are rows, take out the stray quotes."
            )
