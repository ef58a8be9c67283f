"""Excel and OpenDocument workbooks."""

import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import cache, partial
from typing import Any

import fastexcel
import polars as pl

from fairpick._base.errors import InputError, listing, quote, suggestion
from fairpick._input.content import Content
from fairpick._input.tables.excel_error_cells import Block, ods_times, unusable_cells
from fairpick._input.tables.headers import SAMPLE_ROWS, Header, find_header, table_of
from fairpick._input.tables.moments import clock_text
from fairpick._input.tables.table import MERGED, Reading, Table

_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError)
_NEAR_EPOCH = r"^(?:1899|19[0-4]\d)-\d\d-\d\d "
_MOST_ROWS = 2**20  # of a sheet


def load_workbook(content: Content, reading: Reading) -> Table:
    """A cell with no usable value holds a text such as #N/A, as it would in a CSV."""
    try:
        book = fastexcel.read_excel(content.data)
        sheet, header, cells, left = _sheet(book, content, reading)
        first = header.row + reading.header
        cells = _with_times(cells.slice(first), book, sheet, first, left)
        is_full = not content.data.startswith(b"PK") and not any(c.has_nulls() for c in cells)
        blocks = [] if is_full else list(unusable_cells(content.data, sheet))
        if times := list(ods_times(content.data, sheet)):
            cells = _marked(cells, times, first, left)
    except InputError:
        raise
    except (fastexcel.FastExcelError, *_DAMAGE) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(
            f"{content.name} cannot be read as a workbook: {reason}. Save it again as .xlsx, or as "
            "CSV."
        ) from None
    name = content.name if len(book.sheet_names) == 1 else f"{content.name}, sheet {quote(sheet)}"
    table = table_of(
        _marked(cells, blocks, first, left) if blocks else cells, header, name, reading
    )
    if content.sheet and (reading.sheet or sheet).strip().casefold() != sheet.strip().casefold():
        table.notes.append(f"{name} was read, since # overrules --sheet.")
    return replace(
        table,
        unusable=tuple({block[-1] for block in blocks}),
        stores_floats=True,
        true_numbers=cache(partial(_true_numbers, book, sheet)),
    )


def _with_times(cells: pl.DataFrame, book: Any, name: str, first: int, edge: int) -> pl.DataFrame:
    """Write Excel's times and durations as 09:30:00 and 36:00:00, not as dates near its epoch.

    `first` and `edge` are the sheet's row and column at which the cells begin.
    """
    load = partial(book.load_sheet, name, header_row=None, skip_rows=first, schema_sample_rows=None)
    early = [at for at, text in enumerate(cells) if text.str.contains(_NEAR_EPOCH).any()]
    spans = pl.DataFrame(load(dtypes="duration").to_polars() if early else None)
    for at in early:
        text, span, are_durations = cells.to_series(at), spans.to_series(at), False
        with suppress(fastexcel.FastExcelError):  # the column mixes types
            (column,) = load(use_columns=[edge + at]).selected_columns
            are_durations = column.dtype == "duration"
        is_time = span.is_not_null() & ((span < timedelta(days=1)) | are_durations)
        cells = cells.with_columns(clock_text(span).zip_with(is_time, text).alias(text.name))
    return cells


def _true_numbers(book: Any, name: str) -> set[str]:
    """Return the texts of the cells that the sheet stores as numbers rather than as strings.

    It reads the sheet as booleans, which gives a value for a number and null for a string.
    """
    truths = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns = zip(_cells(book, name)[0], pl.DataFrame(truths), strict=True)
    return {text for texts, truth in columns for text in texts.filter(truth.is_not_null()).unique()}


def _marked(cells: pl.DataFrame, blocks: list[Block], first: int, edge: int) -> pl.DataFrame:
    """Return the cells with the blocks' marker texts written in. A merged range keeps its first cell.

    `first` and `edge` are the sheet's row and column at which `cells` begins.
    """
    last = max((top + height for top, _, height, _, text in blocks if text != MERGED), default=0)
    rows = max(len(cells), min(last, _MOST_ROWS) - first)
    cells = cells.select(pl.all().extend_constant(None, rows - len(cells)))
    is_filled, grid = cells.select(pl.all().is_not_null()).to_numpy(), cells.to_numpy()
    for top, left, height, width, text in blocks:
        top, left = top - first, left - edge
        if 0 <= top < rows and 0 <= left < cells.width and (text != MERGED or is_filled[top, left]):
            corner = grid[top, left] if text == MERGED else text
            grid[top : top + height, left : left + width] = text
            grid[top, left] = corner
    return pl.DataFrame(dict(zip(cells.columns, grid.T.tolist(), strict=True)), cells.schema)


def _sheet(book: Any, content: Content, reading: Reading) -> tuple[str, Header, pl.DataFrame, int]:
    """The sheet that was named, or else the only one that can be meant."""
    names = book.sheet_names
    if (wanted := content.sheet or reading.sheet) is not None:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not alike:
            raise InputError(
                f"{content.name} has no sheet {quote(wanted)}. Its sheets are "
                f"{listing(names, 40)}.{suggestion(wanted, names)}"
            )
        names = alike[:1]
    sheets = {name: _cells(book, name) for name in names}
    samples = {
        name: each[0].head(SAMPLE_ROWS).fill_null("").rows() for name, each in sheets.items()
    }
    headers = {
        name: header for name, rows in samples.items() if (header := find_header(rows, reading))
    }
    headers = {name: header for name, header in headers.items() if header.rank[0]} or headers
    if not headers:
        raise InputError(
            f"{content.name} is empty{'' if wanted is None else ' on that sheet'}. It needs a "
            "header, and rows under it."
        )
    if len(headers) > 1:
        raise InputError(
            f"{content.name} has several sheets that could be meant: {listing(headers)}. "
            "Name one with --sheet, or for any file as "
            f"{quote(content.name + '#' + next(iter(headers)))}."
        )
    name, header = headers.popitem()
    return name, header, *sheets[name]


def _cells(book: Any, name: str) -> tuple[pl.DataFrame, int]:
    """Return every cell as text, and the sheet's first column in use.

    The library rounds a number's text, so that is taken from the number.
    """
    loaded = [
        book.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)
        for dtype in ("string", "float")
    ]
    texts, numbers = (pl.DataFrame(sheet.to_polars()) for sheet in loaded)
    columns = []
    for text, number in zip(texts, numbers, strict=True):
        rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(text.cast(pl.String).zip_with(~rounded, number.cast(pl.String)))
    return pl.DataFrame(columns), loaded[0].selected_columns[0].absolute_index if columns else 0
