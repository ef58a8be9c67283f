"""Frames from pandas, Polars, Arrow and their like."""

from functools import cache
from numbers import Number
from typing import Any

import narwhals
import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.tables.table import GEOMETRY, INDEX, Reading, Table

# The columns that hold a layer's lines and polygons as hexadecimal WKB, and its coordinate system.
SHAPE, SYSTEM = "#shape", "#crs"
# A latitude and a longitude on each shape that steps over the date line, whose usual point misses it.
ACROSS = ("#north", "#east")


def load_frame(named: tuple[Any, str], reading: Reading) -> Table:
    source, name = named
    extra: list[pl.Series] = []
    if getattr(source, "active_geometry_name", None) is not None:
        extra = _geometry_columns(source, name)
        source = source.drop(columns=source.active_geometry_name)
        extra = [cells for cells in extra if cells.name not in source.columns]
    if hasattr(source, "reset_index") and hasattr(source, "iloc"):
        source = _with_index_as_columns(source, reading.wide)
    try:
        frame = narwhals.from_native(source)
    except (TypeError, narwhals.exceptions.NarwhalsError) as error:
        raise InputError(
            f"This {type(source).__name__} cannot be read as a table: {error}"
        ) from None
    eager = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    labels = {str(label): label for label in eager.columns}
    if len(labels) < len(eager.columns):
        raise InputError(f"Two columns of {name} have the same text as their label. Rename one.")

    def true_numbers() -> set[str]:
        mixed = (each for each in eager.iter_columns() if each.dtype == narwhals.Object)
        cells = (cell for each in mixed for cell in each.to_list())
        return {str(cell) for cell in cells if isinstance(cell, Number)}

    return Table.of(
        pl.DataFrame([_column(series) for series in eager.iter_columns()] + extra),
        name,
        labels=labels,
        true_numbers=cache(true_numbers),
    )


def in_degrees(shapes: Any, name: str) -> Any:
    """Return a GeoSeries in longitude and latitude."""
    if shapes.crs is None:
        raise InputError(
            f"{name} does not say which coordinate system it is in. Put its .prj file beside it, "
            "or call set_crs."
        )
    try:
        return shapes.to_crs(4326)
    except RuntimeError:
        raise InputError(
            f"{name} is in the coordinate system {quote(shapes.crs.name)}, which is local, or "
            "otherwise has no place on the globe. Save it in one that has, such as WGS 84."
        ) from None


def _geometry_columns(layer: Any, name: str) -> list[pl.Series]:
    """Return each shape's kind, the latitude and longitude of a point on it, and all but a point itself."""
    shapes = layer.geometry
    spots = in_degrees(shapes.where(~shapes.is_empty).representative_point(), name)
    kinds = [None if shape is None or shape.is_empty else shape.geom_type for shape in shapes]
    columns = [
        pl.Series("geometry", kinds, pl.String),
        *(
            pl.Series(n, a.to_numpy(), nan_to_null=True)
            for n, a in zip(GEOMETRY, (spots.y, spots.x), strict=True)
        ),
    ]
    is_spread = shapes.count_coordinates() > 1
    return columns + _shape_columns(shapes.where(is_spread), spots) if is_spread.any() else columns


def _shape_columns(shapes: Any, spots: Any) -> list[pl.Series]:
    import shapely

    from fairpick._input.shapes import in_lon_lat

    given, system = shapes.to_numpy(), shapes.crs.to_wkt()
    packed = pl.Series(SHAPE, shapely.to_wkb(given, output_dimension=2).tolist(), pl.Binary)
    columns = [packed.bin.encode("hex"), pl.repeat(system, len(given), eager=True).alias(SYSTEM)]
    west, _, east, _ = shapely.bounds(given).T
    if shapes.crs.is_geographic and (is_wide := east - west > 180).any():
        cut = in_lon_lat(np.where(is_wide, given, None), system)[0]
        moved = shapely.point_on_surface(
            np.where(shapely.intersects(cut, spots.to_numpy()), None, cut)
        )
        columns += [
            pl.Series(name, axis(moved), nan_to_null=True)
            for name, axis in zip(ACROSS, (shapely.get_y, shapely.get_x), strict=True)
        ]
    return columns


def _with_index_as_columns(frame: Any, wide: bool) -> Any:
    """Return a pandas frame with its index moved into columns.

    A named index keeps its names, and a `RangeIndex` is ignored. Any other index, and every index
    of a wide table, becomes the column `INDEX`.
    """
    index = frame.index
    if all(name is not None and name not in frame.columns for name in index.names) and not wide:
        return frame.reset_index()
    if type(index).__name__ == "RangeIndex" and not wide:
        return frame
    labelled = frame.reset_index(drop=True)
    labelled.columns = labelled.columns.to_flat_index()
    labelled[INDEX] = index.to_flat_index().map(str) if index.nlevels > 1 else index
    return labelled


def _column(series: Any) -> pl.Series:
    """Convert without Arrow, which pandas does not always have, unless the column is held in it."""
    name, native = str(series.name), series.to_native()
    if isinstance(native, pl.Series):
        return native
    if hasattr(native, "num_chunks"):
        return pl.Series(name, native)
    if getattr(getattr(native, "dtype", None), "storage", None) == "pyarrow":
        return pl.Series(name, native)
    nulls = series.is_null()
    plain = (series.dtype.is_numeric() or series.dtype == narwhals.Boolean) and not nulls.any()
    if plain and (array := series.to_numpy()).dtype != object:
        return pl.Series(name, array)
    cells = [
        None if null else cell for cell, null in zip(series.to_list(), nulls.to_list(), strict=True)
    ]
    kinds = set(map(type, cells)) - {type(None)}
    if (len(kinds) == 1 and kinds <= {str, float, bool}) or (
        kinds == {int} and all(abs(c or 0) < 2**63 for c in cells)
    ):
        return pl.Series(name, cells, pl.Float32 if series.dtype == narwhals.Float32 else None)
    if kinds and kinds <= {list, np.ndarray}:
        items = [[] if cell is None else list(map(str, cell)) for cell in cells]
        return pl.Series(name, items, pl.List(pl.String))
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)
