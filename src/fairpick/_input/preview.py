"""A first look at a table, before any of its columns has been chosen."""

from pathlib import Path
from typing import Any

import polars as pl

from fairpick._input.coordinates import points_if_any
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.numbers import looks_numeric
from fairpick._input.tables.table import Reading
from fairpick._study.data import DataOptions

_ROWS, _SAMPLE = 8, 1_000


def preview(path: Path, options: DataOptions) -> dict[str, Any]:
    """Return its `size`, its first `rows` as text, its `columns`, and whether it `has_places`.

    Each column has its `name`, and whether a sample of it `is_number` and `is_unique`.
    """
    reading = Reading(decimal=options.decimal, missing=options.missing, encoding=options.encoding)
    table = load_table(path, reading)
    sample = table.frame.head(_SAMPLE)[[name for name in table.frame.columns if name[:1] != "#"]]
    return {
        "size": len(table),
        "has_places": points_if_any(table, options) is not None,
        "columns": [
            {
                "name": cells.name,
                "is_number": cells.dtype.is_numeric()
                or (cells.dtype == pl.String and looks_numeric(cells)),
                "is_unique": not cells.dtype.is_nested() and cells.n_unique() == len(cells),
            }
            for cells in sample
        ],
        "rows": [
            ["" if cell is None else str(cell)[:80] for cell in row]
            for row in sample.head(_ROWS).rows()
        ],
    }
