"""Frames from pandas, Polars, Arrow and their like."""

from typing import Any

import narwhals
import polars as pl

from fairpick._formats.assemble import instance_of
from fairpick._formats.options import ReadOptions
from fairpick._formats.table import Table
from fairpick._model.errors import InputError
from fairpick._model.instance import Instance


def read_frame(source: Any, options: ReadOptions) -> Instance:
    try:
        frame = narwhals.from_native(source)
    except (TypeError, narwhals.exceptions.NarwhalsError) as error:
        raise InputError(
            f"This {type(source).__name__} cannot be read as a table: {error}"
        ) from None
    eager = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    columns = pl.DataFrame([_column(series) for series in eager.iter_columns()])
    table = Table(columns, "the frame", pl.int_range(len(columns), eager=True), options.decimal)
    return instance_of(table, options, name=None)


def _column(series: Any) -> pl.Series:
    """Convert without Arrow, which pandas does not always have."""
    name, native = str(series.name), series.to_native()
    if isinstance(native, pl.Series):
        return native
    nulls = series.is_null()
    if (series.dtype.is_numeric() or series.dtype == narwhals.Boolean) and not nulls.any():
        if (array := series.to_numpy()).dtype != object:
            return pl.Series(name, array)
    cells = [
        None if null else cell for cell, null in zip(series.to_list(), nulls.to_list(), strict=True)
    ]
    try:
        return pl.Series(name, cells)
    except (TypeError, OverflowError, pl.exceptions.PolarsError):  # cells of mixed types
        return pl.Series(name, [None if cell is None else str(cell) for cell in cells])
