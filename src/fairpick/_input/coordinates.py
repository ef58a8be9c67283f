"""Where a table's rows are: a latitude and a longitude for each, and any lines and polygons."""

import re
from contextlib import suppress

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.content import unread_layer
from fairpick._input.projected import projected_columns, to_degrees
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.frames import ACROSS, SHAPE, SYSTEM
from fairpick._input.tables.numbers import numbers
from fairpick._input.tables.table import GEOMETRY, Table
from fairpick._model.arrays import Floats, Mask
from fairpick._model.columns import Shapes
from fairpick._study.data import DataOptions

_NAMES = {"lat": "lat|latitude|intptlat", "lon": "lon|long|lng|longitude|intptlon|intptlong"}
_NEAR = 10  # degrees


def points(table: Table, options: DataOptions, role: str, beside: Table | None = None) -> Floats:
    """Return a latitude and a longitude for every row, or say what is wrong.

    `beside` is the other file of points, which helps to tell swapped columns from a slip in a row.
    """
    lat, lon = _columns(table, options)
    if lat is None or lon is None:
        _refuse_packed_shapes(table)
        advice = "Name the two with --lat and --lon, and add --crs if they are not degrees"
        if table.find("x") and table.find("y"):
            advice = "Name the system of x and y with --crs, which for degrees is EPSG:4326"
        raise InputError(
            f"{table.name} has no {'latitude' if lat is None else 'longitude'} under a usual name. "
            f"Its columns are {listing(table.frame.columns, 40)}. {advice}."
        )
    both = _read(table, lat, lon, options)
    if (blank := np.isnan(both[:, 0]) | np.isnan(both[:, 1])).any():
        by_shape = lat in GEOMETRY and (table.frame["geometry"].is_null().to_numpy() == blank).all()
        condition = "geometry is not null" if by_shape else _on_the_globe(lat, lon, both)
        if projected_columns(table, options):
            condition = f"{quote(lon)} is not null and {quote(lat)} is not null"
        raise InputError(
            f"{table.where(int(blank.argmax()))}: the coordinates are missing, as in "
            f"{blank.sum():,} of the {len(both):,} rows. "
            f"Fill them in, or leave those rows out {_way_out(table, options, role, blank, condition)}."
        )
    if options.crs and projected_columns(table, options):
        return _converted(table, both, options.crs)
    if (outside := _off_the_globe(both)).any():
        row = int(outside.argmax())
        others = None if beside is None else points_if_any(beside, options)
        if not _look_swapped(both, outside, others):
            mend = "Correct that"
            if outside.mean() > 0.5:
                mend = (
                    "Correct the file's coordinate system"
                    if lat in GEOMETRY
                    else "Give degrees, or for projected coordinates name their system with --crs and "
                    "their columns with --lon and --lat"
                )
            way_out = _way_out(table, options, role, outside, _on_the_globe(lat, lon, both))
            advice = (
                f"{mend}, or leave such rows ({outside.sum():,} of {len(both):,}) out {way_out}"
            )
        elif lat in GEOMETRY:
            advice = "The coordinates look swapped: save the file with longitude first"
        else:
            advice = "The columns look swapped: exchange their names"
            if beside is None or others is None or not (beside.find(lat) or beside.find(lon)):
                advice += f", or add --lat {quote(lon)} --lon {quote(lat)}"  # for both files
        raise InputError(
            f"{table.where(row)}: latitude {both[row, 0]:g}, longitude {both[row, 1]:g} is not on "
            f"the globe. {advice}."
        )
    if island := int((both == 0).all(axis=1).sum()):
        table.notes.append(
            f"{island:,} of the rows of {table.name} lie at latitude 0, longitude 0, which often "
            "stands for unknown."
        )
    return both


def points_if_any(table: Table, options: DataOptions) -> Floats | None:
    """For output: NaN where a row has none, and nothing if the table has no usable ones."""
    try:
        lat, lon = _columns(table, options)
        both = None if lat is None or lon is None else _read(table, lat, lon, options)
        if both is not None and options.crs and projected_columns(table, options):
            both = to_degrees(both, options.crs)
    except InputError:
        return None
    return None if both is None or _off_the_globe(both).any() else both


def shapes(table: Table, options: DataOptions, role: str) -> Shapes:
    """Return the rows' lines and polygons, unless points stand for them.

    Of an agent, each polygon is one point inside it.
    """
    if (options.as_points and role != "agent") or SHAPE not in table.frame.columns:
        return None
    if _columns(table, options) != GEOMETRY or table.frame[SHAPE].null_count() == len(table):
        return None
    import shapely

    from fairpick._input.shapes import in_lon_lat, is_one_polygon, without_areas

    given = shapely.from_wkb(table.frame[SHAPE].str.decode("hex").to_numpy())
    if role == "agent":
        given[is_one_polygon(given)] = None
        if (spread := shapely.is_geometry(given).sum()) and options.as_points:
            table.notes.append(
                f"--as-points also made one point of each agent that is a line or has "
                f"several parts: {spread:,} in {table.name}."
            )
        if options.as_points or not spread:
            return None
    found, is_off = given.copy(), np.zeros(len(given), np.bool_)
    for system in table.frame[SYSTEM].drop_nulls().unique():  # a folder's files may differ in it
        rows = table.frame[SYSTEM].eq_missing(system).to_numpy()
        found[rows], is_off[rows] = in_lon_lat(given[rows], system)
    if is_off.any():
        raise InputError(
            f"{table.where(int(is_off.argmax()))}: a part of the shape is not on the globe. Correct "
            "it, or the file's coordinate system."
        )
    return tuple(
        shapely.to_wkb(without_areas(found) if role == "agent" else found, output_dimension=2)
    )


def _converted(table: Table, y_and_x: Floats, code: str) -> Floats:
    both = to_degrees(y_and_x, code)
    if (outside := _off_the_globe(both)).any():
        y, x = y_and_x[row := int(outside.argmax())]
        raise InputError(
            f"{table.where(row)}: x {x:.10g}, y {y:.10g} is not on the globe in {quote(code)}, as in "
            f"{outside.sum():,} of the {len(both):,} rows. Correct that, or --crs."
        )
    if not _off_the_globe(y_and_x).any() and not np.allclose(both, y_and_x, atol=1):
        table.notes.append(
            f"The x and y of {table.name} are small enough to be degrees, but were read in "
            f"{quote(code)}. For degrees, name those columns lon and lat."
        )
    return both


def _way_out(table: Table, options: DataOptions, role: str, rows: Mask, condition: str) -> str:
    """Say how to leave rows out, of which `condition` is false."""
    if role == "candidate" and options.existing and options.saved_format >= 3:
        with suppress(InputError):  # which is raised again once the coordinates are sound
            if Expression(table, options.existing, "--existing").matches_some()[rows].any():
                return "of the file, since no filter drops an existing site"
    return f"with --only-{role}s '{condition}'"


def _refuse_packed_shapes(table: Table) -> None:
    """These formats are tables too, and are read as such if they have columns of coordinates."""
    if table.from_file and (column := table.find("geometry") or table.find("geom")):
        dtype = table.frame[column].dtype
        if dtype == pl.Binary or isinstance(dtype, pl.BaseExtension | pl.Struct):
            raise unread_layer(table.name, "GeoParquet")
        if table.delimiter is None and {"type", "properties"} <= set(table.frame.columns):
            raise unread_layer(table.name, "GeoJSONSeq, or another bare list of features")


def _look_swapped(
    both: Floats, outside: np.typing.NDArray[np.bool_], others: Floats | None
) -> bool:
    """Swapping must mend every row. The bad rows must be no outliers, or the other file agree."""
    if _off_the_globe(both[:, ::-1]).any():
        return False
    bad, good = abs(both[outside, 0]), abs(both[~outside, 0])
    if not good.size or (bad.size > 1 and bad.min() - good.max() < _NEAR):
        return True
    if others is None or np.isnan(others).all():
        return bad.size > good.size
    here, there = np.median(both, axis=0), np.nanmedian(others, axis=0)
    return bool(2 * np.hypot(*(here[::-1] - there)) < np.hypot(*(here - there)) - _NEAR)


def _on_the_globe(lat: str, lon: str, both: Floats) -> str:
    """A filter that leaves out both blank and impossible coordinates."""
    west = f" and {quote(lon)} >= -180" if (abs(both[:, 1] + 270) <= 90).any() else ""
    return f"abs({quote(lat)}) <= 90 and abs({quote(lon)}) <= 360{west}"


def _off_the_globe(both: Floats) -> np.typing.NDArray[np.bool_]:
    return (abs(both[:, 0]) > 90) | (both[:, 1] < -180) | (both[:, 1] > 360)


def _read(table: Table, lat: str, lon: str, options: DataOptions) -> Floats:
    if (lat, lon) == GEOMETRY and ACROSS[0] in table.frame.columns and not options.as_points:
        return table.frame.select(map(pl.coalesce, ACROSS, GEOMETRY)).to_numpy()
    return np.column_stack(
        [numbers(table, name, ungrouped=True).fill_null(np.nan).to_numpy() for name in (lat, lon)]
    )


def _columns(table: Table, options: DataOptions) -> tuple[str | None, str | None]:
    """Return the columns of latitude and longitude, or of y and x."""
    return projected_columns(table, options) or (
        _column(table, "lat", options.lat),
        _column(table, "lon", options.lon),
    )


def _column(table: Table, axis: str, given: str | None) -> str | None:
    """A flag's column, else a GIS file's geometry, else the one column with a usual name."""
    for name in (given, GEOMETRY[axis == "lon"]):
        if name and (found := table.find(name)):
            return found
    for pattern in (f"({_NAMES[axis]})", rf"(.*[\W_])?({_NAMES[axis]})([\W_].*)?"):
        alike = [
            name
            for name in table.frame.columns
            if re.fullmatch(pattern, name.strip(), re.IGNORECASE)
        ]
        if len(alike) > 1:
            raise InputError(
                f"{table.name} has several columns that could be its {axis}: {listing(alike)}. "
                f"Name one with --{axis}."
            )
        if alike:
            return alike[0]
    return None
