"""Excel and OpenDocument workbooks."""

from typing import Any

import fastexcel
import polars as pl

from fairpick._formats.content import Content
from fairpick._formats.tables.headers import SAMPLE_ROWS, Header, find_header, table_of
from fairpick._formats.tables.table import Reading, Table
from fairpick._model.errors import InputError, listing, quote, suggestion


def load_workbook(content: Content, reading: Reading) -> Table:
    try:
        book = fastexcel.read_excel(content.data)
        sheet, header = _sheet(book, content, reading)
        cells = _cells(book, sheet)
    except fastexcel.FastExcelError as error:
        reason = str(error).partition("\n")[0]
        raise InputError(
            f"{content.name} cannot be read as a workbook: {reason}. Save it again as .xlsx, or as "
            "CSV."
        ) from None
    name = content.name if len(book.sheet_names) == 1 else f"{content.name}, sheet {quote(sheet)}"
    header = header._replace(cells=header.cells + [""] * (cells.width - len(header.cells)))
    return table_of(cells.slice(header.row + reading.header), header, name, reading)


def _sheet(book: Any, content: Content, reading: Reading) -> tuple[str, Header]:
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
    samples = {name: _cells(book, name, SAMPLE_ROWS).fill_null("").rows() for name in names}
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
    return headers.popitem()


def _cells(book: Any, sheet: str, rows: int | None = None) -> pl.DataFrame:
    """Return every cell as text. The library rounds a number's text, so that is taken from the number."""
    texts, numbers = (
        pl.DataFrame(
            book.load_sheet(
                sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes=dtype
            ).to_polars()
        )
        for dtype in ("string", "float")
    )
    columns = []
    for text, number in zip(texts, numbers, strict=True):
        rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(text.cast(pl.String).zip_with(~rounded, number.cast(pl.String)))
    return pl.DataFrame(columns)
