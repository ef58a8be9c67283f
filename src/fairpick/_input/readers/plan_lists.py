"""A plan of the user's own: a list of candidate ids, as lines, a table or JSON."""

import csv
import re
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

from fairpick._base.errors import InputError, listing
from fairpick._input.content import Content
from fairpick._input.tables import ids
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.loaders import LOADERS, load_table
from fairpick._input.tables.records import parse_json
from fairpick._input.tables.table import Reading, case_folded


def read_plan(source: Any, known: Collection[str], id_columns: Sequence[str]) -> list[str]:
    """`source` is an opened file or a frame. `id_columns` are names that the column of ids may have."""
    names = ["candidate", *id_columns, "id"]
    if isinstance(source, Content):
        if (
            source.suffix == ".json"
            and isinstance(listed := parse_json(source)[0], list)
            and all(isinstance(one, str) for one in listed)
        ):
            return listed
        if (
            source.suffix not in LOADERS
            and (listed := _bare_list(source, known, names)) is not None
        ):
            return listed
    table = load_table(source, Reading(["candidate"]))
    found = [column for name in names if (column := table.find(name))]
    if not found and table.frame.width != 1:
        raise InputError(
            f"{table.name} has the columns {listing(table.frame.columns)}. Name the one with the "
            'plan\'s ids "candidate".'
        )
    column = (found or table.frame.columns)[0]
    headless = [column] if not found and column in known else []
    return headless + [_restored(one, known) for one in ids.number(table, column).texts]


def _bare_list(content: Content, known: Collection[str], names: Sequence[str]) -> list[str] | None:
    """Return the ids of a file with one on each line, or with all on one line."""
    # A quoted cell may span lines. An id that is known is taken whole, whatever quotes it holds.
    text = as_utf8(content.data, content.name)[0].decode()
    lines = (f"{line.strip()}\n" for line in text.split("\n"))
    try:
        rows = [
            [line.strip()]
            if line.strip() in known
            else next(csv.reader(chain([line], lines), skipinitialspace=True))
            for line in lines
            if line.strip()
        ]
    except csv.Error:
        return None
    if len(rows) > 1 and any(
        len(row) > 1 or (row[0] not in known and {";", "\t"} & set(row[0])) for row in rows
    ):
        return None
    cells = [_restored(cell.strip(), known) for row in rows for cell in row if cell.strip()]
    return (
        cells[1:]
        if cells and cells[0] not in known and case_folded(cells[0]) in map(case_folded, names)
        else cells
    )


def _restored(text: str, known: Collection[str]) -> str:
    """Undo what a saved id went through: an apostrophe against formulas, and Unix line ends."""
    for spelling in (text, text.removeprefix("'")):
        if spelling in known:
            return spelling
        if "\n" in spelling:
            alike = [one for one in known if re.sub(r"\r\n?", "\n", one) == spelling]
            if len(alike) == 1:
                return alike[0]
    return text
