"""A first look at a table, before any of its columns has been chosen."""

import sqlite3
import zipfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import fastexcel
import polars as pl

from fairpick._input.content import WORKBOOKS, opened
from fairpick._input.coordinates import points_if_any
from fairpick._input.readers import READERS
from fairpick._input.stored_columns import unpacked_side
from fairpick._input.tables.loaders import LOADERS, load_table
from fairpick._input.tables.numbers import looks_numeric
from fairpick._input.tables.shapefiles import stems_in
from fairpick._input.tables.table import Reading
from fairpick._model.instance import Instance
from fairpick._study.data import DataOptions

_ROWS, _SAMPLE = 8, 1_000
_LAYERS = "select table_name from gpkg_contents where data_type in ('features', 'attributes')"


def preview(folder: Path, name: str, options: DataOptions) -> dict[str, Any]:
    """Return a file's `size`, its first `rows` as text, its `columns`, and whether it `has_places`.

    Each column has its `name`, and whether a sample of it `is_number` and `is_unique`. A file of pairs
    in a format of its own, such as a vote, has only `is_table`, which is false.
    """
    content = opened(folder / name)._replace(name=name.partition("#")[0])
    if content.suffix in READERS and content.suffix not in LOADERS:
        return {"is_table": False}
    reading = Reading(decimal=options.decimal, missing=options.missing, encoding=options.encoding)
    table = load_table(content, reading)
    sample = _sample(table.frame)
    return {
        "is_table": True,
        "size": len(table),
        "has_places": points_if_any(table, options) is not None,
        "columns": [_column(cells) for cells in sample],
        "rows": [
            ["" if cell is None else str(cell)[:80] for cell in row]
            for row in sample.head(_ROWS).rows()
        ],
    }


def candidate_columns(instance: Instance) -> list[dict[str, Any]]:
    """Return the columns that a goal or a rule can have of the candidates, as `preview` does, but for their id."""
    known = instance.side_data
    tables = unpacked_side(
        "candidate", instance.candidates, known.on_candidates, {"value": known.value}
    )
    columns = {cells.name: cells for table in reversed(tables) for cells in _sample(table.frame)}
    columns.pop(known.on_candidates.id_column or "candidate", None)
    return [_column(cells) for cells in columns.values()]


def parts_of(path: Path) -> list[str]:
    """Return the names of a file's sheets or layers. One that cannot be read has none."""
    suffix = path.suffix.lower()
    with suppress(OSError, ValueError, fastexcel.FastExcelError, sqlite3.Error, zipfile.BadZipFile):
        if suffix in WORKBOOKS:
            return list(fastexcel.read_excel(path.read_bytes()).sheet_names)
        if suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                return list(stems_in(archive))
        if suffix == ".gpkg":
            address = f"{path.absolute().as_uri()}?immutable=1"
            with closing(sqlite3.connect(address, uri=True)) as package:
                return [str(name) for (name,) in package.execute(_LAYERS)]
    return []


def _sample(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.head(_SAMPLE)[[name for name in frame.columns if name[:1] != "#"]]


def _column(cells: pl.Series) -> dict[str, Any]:
    return {
        "name": cells.name,
        "is_number": cells.dtype.is_numeric()
        or (cells.dtype == pl.String and looks_numeric(cells)),
        "is_unique": not cells.dtype.is_nested() and cells.n_unique() == len(cells),
    }
