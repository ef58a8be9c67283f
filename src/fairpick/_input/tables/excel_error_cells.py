"""The cells that fastexcel gives as if blank: those with no usable value, and OpenDocument's times."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from xml.etree import ElementTree

from fairpick._input.tables.table import MERGED, UNSAVED

# Parsing a sheet's XML is slow, so it waits for an error, or a formula that no value follows.
_SIGNS = (
    rb"t=[\"']e[\"']",
    rb"f(?<=[<:]f)(?: [^<>]*/>|/>|>(?<=:f>))(?!<v>[^<])",
    rb"</f>(?!<v>[^<])",
)
_DURATION = r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(\.\d+)?S)?"  # ISO 8601
Block = tuple[int, int, int, int, str]  # top, left, height and width, and the text to put there


def unusable_cells(data: bytes, sheet: str) -> Iterator[Block]:
    """Yield errors, formulas with no stored value, and merged ranges with their first cells."""
    if not data.startswith(b"PK"):
        yield from _in_xls(data, sheet)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        if "xl/workbook.xml" in book.namelist():
            yield from _in_xlsx(book, sheet)
        elif "content.xml" in book.namelist():
            yield from _in_ods(book.read("content.xml"), sheet)


def _in_xls(data: bytes, name: str) -> Iterator[Block]:
    import xlrd

    try:
        sheet = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
        ).sheet_by_name(name)
    except Exception as error:  # it has many ways to fail on a damaged file
        raise ValueError(error) from None
    for top, bottom, left, right in sheet.merged_cells:
        yield top, left, bottom - top, right - left, MERGED
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, 1, 1, xlrd.error_text_from_code[sheet.cell_value(row, column)]


def _in_xlsx(book: zipfile.ZipFile, name: str) -> Iterator[Block]:
    sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(_attributes(each)["id"] for each in sheets if each.get("name") == name)
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = book.read(target[1:] if target.startswith("/") else f"xl/{target}")
    for merged in re.finditer(rb"mergeCell ref=.(\w+):(\w+)", xml):
        (top, left), (bottom, right) = (_place(corner.decode()) for corner in merged.groups())
        yield top, left, bottom - top + 1, right - left + 1, MERGED
    # A library that cannot compute stores 0 for every formula, and asks for a recalculation.
    uncomputed = (
        re.search(rb"fullCalcOnLoad=.(1|true)", book.read("xl/workbook.xml"))
        and b"</f>" in xml
        and not re.search(rb"</f><v>(?!0?</v>)", xml)
    )
    if not uncomputed and not any(re.search(sign, xml) for sign in _SIGNS):
        return
    row = column = -1
    for event, node in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        tag = node.tag.rpartition("}")[2]
        if (event, tag) == ("start", "row"):
            row, column = int(node.get("r", row + 2)) - 1, -1
        elif (event, tag) == ("end", "row"):
            node.clear()
        elif (event, tag) == ("end", "c"):
            column = _place(node.attrib["r"])[1] if "r" in node.attrib else column + 1
            value, kind = node.findtext("{*}v"), node.get("t")
            is_stored = value or kind == "inlineStr" or (kind, value) == ("str", "")
            if kind == "e":
                yield row, column, 1, 1, value or UNSAVED
            elif (uncomputed or not is_stored) and node.find("{*}f") is not None:
                yield row, column, 1, 1, UNSAVED


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters.upper(), 0)
    return int(reference[len(letters) :]) - 1, column - 1


def _in_ods(xml: bytes, name: str) -> Iterator[Block]:
    if b"-spanned" not in xml and b":formula" not in xml:
        return
    for (top, left, height, width), has, shown in _ods_cells(xml, name):
        down, across = (int(has.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            yield top, left, down, across, MERGED
        if "formula" in has and (
            has.get("value-type") == "error" or ("value-type" not in has and shown is None)
        ):
            yield top, left, height, width, shown or UNSAVED


def ods_times(data: bytes, sheet: str) -> Iterator[Block]:
    """Yield the times and durations of an OpenDocument sheet, written as 09:30:00 and 36:00:00."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        xml = book.read("content.xml") if "content.xml" in book.namelist() else b""
    for place, has, _ in _ods_cells(xml, sheet) if b":time-value" in xml else ():
        if "time-value" in has:
            if not (parts := re.fullmatch(_DURATION, has["time-value"])):
                raise ValueError(f"{has['time-value']} is no time")
            days, hours, minutes, seconds = map(int, parts.groups("0")[1:5])
            hours, rest = divmod(86400 * days + 3600 * hours + 60 * minutes + seconds, 3600)
            fraction = (parts[6] or "").rstrip("0").rstrip(".")
            yield *place, f"{parts[1]}{hours:02}:{rest // 60:02}:{rest % 60:02}{fraction}"


def _ods_cells(
    xml: bytes, name: str
) -> Iterator[tuple[tuple[int, int, int, int], dict[str, str], str | None]]:
    """Yield each run of like cells: its place as in a `Block`, its attributes and the text shown."""
    sheets = ElementTree.fromstring(xml).iterfind(".//{*}spreadsheet/{*}table")
    sheet, top = next(each for each in sheets if _attributes(each)["name"] == name), 0
    for row in sheet.iterfind(".//{*}table-row"):
        height, left = int(_attributes(row).get("number-rows-repeated", 1)), 0
        for cell in row:
            has = _attributes(cell)
            width = int(has.get("number-columns-repeated", 1))
            yield (top, left, height, width), has, cell.findtext("{*}p")
            left += width
        top += height


def _attributes(node: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in node.items()}
