"""The text of JSON and CSV files, in which users' text stays text."""

import csv
import json
import re
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any


def json_lines(document: dict[str, Any]) -> str:
    """Return JSON with a key a line, so that long lists do not bury the answer."""
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return CSV with Unix line ends. A cell with a line feed or a carriage return is quoted."""
    lines: list[str] = []
    cells = ([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # The writer quotes only the characters of its own line end, which therefore has both.
    csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(cells)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def inert(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    formula = re.match(r"\s*[=+\-@]|[\t\r]", cell) and not re.fullmatch(
        r"\s*[+-]?\d*[.,]?\d+([eE][+-]?\d+)?\s*", cell
    )
    return f"'{cell}" if formula else cell
