"""Layers as GeoJSON, GeoParquet and GeoPackage."""

import datetime
import io
import json
import math
import sqlite3
import struct
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError, listing
from fairpick._input.fork_safety import with_polars
from fairpick._output.files.layers import Layer

_GEOPARQUET = {
    "version": "1.0.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": ["Point"]}},
}


def geojson(layer: Layer) -> str:
    rows = zip(*layer.columns.values(), strict=True)
    features = [
        {
            "type": "Feature",
            "geometry": geometry,
            "properties": dict(zip(layer.columns, map(_finite, row), strict=True)),
        }
        for row, geometry in zip(rows, _geometries(layer), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, default=str) + "\n"


def _geometries(layer: Layer) -> list[Any]:
    """Return each row's shape or point, as GeoJSON has it."""
    points = [each and {"type": "Point", "coordinates": each} for each in layer.positions()]
    if not layer.shapes:
        return points
    import shapely

    return [
        shapely.from_wkb(shape).__geo_interface__ if shape else point
        for shape, point in zip(layer.shapes, points, strict=True)
    ]


def parquet(layer: Layer) -> bytes:
    """With points it is GeoParquet, which any reader of Parquet can open too."""
    return with_polars(_parquet, layer)


def _parquet(layer: Layer) -> bytes:
    import polars as pl

    frame, file = pl.DataFrame(layer.columns, strict=False), io.BytesIO()
    frame = frame.cast({pl.Null: pl.String})
    if layer.points is None:
        frame.write_parquet(file)
    else:
        frame = frame.with_columns(geometry=pl.Series(_well_known(layer), dtype=pl.Binary))
        frame.write_parquet(file, metadata={"geo": json.dumps(_GEOPARQUET)})
    return file.getvalue()


def layers_in(package: Path) -> set[str]:
    """Return the layers of a GeoPackage that is to be rewritten: none, if there is nothing to lose.

    Raises `InputError` if a layer of the user's own has the name of one that would be written.
    """
    if not package.is_file() or not package.stat().st_size:
        return set()
    try:
        with closing(sqlite3.connect(package)) as database:
            names = {name for (name,) in database.execute("select table_name from gpkg_contents")}
            theirs = [name for name in names if _is_in_the_way(database, name)]
    except sqlite3.Error as error:
        raise InputError(
            f"{package} exists, but cannot be opened as a GeoPackage: {error}. Move it, or choose "
            "another name."
        ) from None
    if Path(f"{package.resolve()}-wal").exists():  # SQLite would replay that log onto the new file
        raise InputError(f"{package} is open in another program. Close it, or choose another name.")
    if theirs:
        raise InputError(
            f"{package} has a layer {listing(theirs)} that fairpick did not write, and which would be "
            "lost. Rename that layer, or choose another file."
        )
    return names


def _is_in_the_way(database: sqlite3.Connection, layer: str) -> bool:
    """The agents' loads have their burdens' names, so that layer is also known by the sites beside it."""

    def has(table: str, *columns: str) -> bool:
        found = database.execute("select name from pragma_table_info(?)", [table])
        return {name for (name,) in found}.issuperset(columns)

    has_sites = has("sites", "candidate", "picked")
    ours = {
        "sites": has_sites,
        "agents": has("agents", "agent", "load") or (has_sites and has("agents", "agent")),
    }
    return layer.lower() in ours and not ours.get(layer)


def geopackage(layers: Mapping[str, Layer], existing: Path) -> bytes:
    """Return the GeoPackage at `existing`, or a new one, with these layers added or replaced.

    A layer without points is a plain table. Raises `OSError` or `RuntimeError` if GDAL fails.
    """
    import geopandas
    import pandas
    import pyogrio

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        if before := layers_in(existing):
            path.write_bytes(existing.read_bytes())
        for name, layer in layers.items():
            frame = pandas.DataFrame(
                {key: pandas.array(list(map(_flat, cells))) for key, cells in layer.columns.items()}
            )
            if layer.points is not None:
                points = geopandas.GeoSeries.from_wkb(_well_known(layer), crs=4326)
                frame = geopandas.GeoDataFrame(frame, geometry=points)
            pyogrio.write_dataframe(frame, path, name, append=bool(before) and name not in before)
        if lost := before - layers_in(path):
            raise RuntimeError(f"it would lose the layers {listing(sorted(lost))}")
        return path.read_bytes()


def _well_known(layer: Layer) -> list[bytes | None]:
    """Return each row's shape or point, as well-known binary."""
    points = [struct.pack("<BIdd", 1, 1, *each) if each else None for each in layer.positions()]
    return [shape or point for shape, point in zip(layer.shapes or points, points, strict=True)]


def _finite(cell: Any) -> Any:
    """JSON has no NaN or infinity."""
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _flat(cell: Any) -> Any:
    """A GeoPackage has no lists or records, so they become JSON."""
    if isinstance(cell, list | dict):
        return json.dumps(cell, default=str, ensure_ascii=False)
    is_plain = cell is None or isinstance(cell, str | int | float | datetime.datetime)
    return cell if is_plain else str(cell)
