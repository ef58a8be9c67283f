"""Chooses the loader for a table. The same goes for pairs, agents, candidates and plans."""

import pkgutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from fairpick._base.errors import InputError
from fairpick._input.content import LOG, WORKBOOKS, Content, opened
from fairpick._input.tables.table import Reading, Table
from fairpick._study.kinds import is_frame, is_path

# By format: a function of the content and the reading. Any other file is delimited text.
LOADERS = {
    **dict.fromkeys(WORKBOOKS, "workbooks:load_workbook"),
    **dict.fromkeys([".parquet", ".pq"], "records:load_parquet"),
    **dict.fromkeys([".json", ".jsonl", ".ndjson"], "records:load_json"),
    **dict.fromkeys([".geojson", ".gpkg", ".shp", ".fgb"], "gis_layers:load_layer"),
    LOG: "stacking:load_log",
}
_TEXT = "delimited:load_text"


def load_table(source: Any, reading: Reading, frame_name: str = "the frame") -> Table:
    """`source` is a path, an opened file or a frame."""
    if is_frame(source):
        kind, loader, source = "a frame", "frames:load_frame", (source, frame_name)
    elif isinstance(source, Content) or is_path(source):
        source = source if isinstance(source, Content) else opened(Path(source))
        kind, loader = source.name, LOADERS.get(source.suffix, _TEXT)
    else:
        raise InputError(f"Expected a path or a frame, got a {type(source).__name__}.")
    if reading.sheet is not None and not loader.startswith(("workbooks", "layers", "stacking")):
        raise InputError(
            f"--sheet would have no effect, since {kind} is not a workbook. Leave it out, and name "
            "another file's sheet or layer as FILE#NAME."
        )
    if not reading.header and not loader.startswith(("workbooks", "delimited", "stacking")):
        raise InputError(
            f"--no-header would have no effect, since {kind} names its columns. Leave it out."
        )
    table: Table = pkgutil.resolve_name(f"fairpick._input.tables.{loader}")(source, reading)
    return blanked(replace(table, decimal=reading.decimal), reading)


def blanked(table: Table, reading: Reading) -> Table:
    """Blank the cells that stand for missing. 99 stands for 99.0 and 99,00 too."""
    if not reading.missing:
        return table
    codes = pl.Series([text.strip() for text in reading.missing])
    numbers = codes.cast(pl.Float64, strict=False).drop_nulls().implode()

    def is_missing(name: str, dtype: pl.DataType) -> pl.Expr:
        cell = pl.nth(table.frame.get_column_index(name))
        if dtype.is_numeric():
            return cell.cast(pl.Float64).is_in(numbers)
        text = cell.cast(pl.String).str.strip_chars()
        return text.is_in(codes.implode()) | text.str.replace(",", ".").cast(
            pl.Float64, strict=False
        ).is_in(numbers).fill_null(False)

    named = {table.find(name) for name in reading.expected}  # an id may be 99
    cells = [
        pl.when(is_missing(name, dtype)).then(None).otherwise(pl.nth(at)).alias(name)
        for at, (name, dtype) in enumerate(table.frame.schema.items())
        if name not in named
        and not name.startswith("#")
        and (dtype.is_numeric() or dtype == pl.String)
    ]
    return replace(table, frame=table.frame.with_columns(cells))
