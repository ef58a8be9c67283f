"""Tables whose coordinates are x and y, in the system that `--crs` names. That needs the `geo` extra."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairpick._base.errors import InputError, quote
from fairpick._input.tables.gis_layers import require_geo
from fairpick._input.tables.table import GEOMETRY, Table
from fairpick._model.arrays import Floats
from fairpick._study.data import DataOptions


def projected_columns(table: Table, options: DataOptions) -> tuple[str, str] | None:
    """Return the columns y and x, if `--crs` applies to this table. A GIS layer has its own system."""
    if options.crs is None:
        return None
    usual = [] if GEOMETRY[0] in table.frame.columns else [("y", "x")]
    named = [(options.lat or "y", options.lon or "x")] if options.lat or options.lon else []
    for names in named + usual:
        y, x = map(table.find, names)
        if y and x:
            return y, x
    return None


def check_crs(options: DataOptions, tables: Sequence[Table]) -> None:
    """Refuse a `--crs` that is unknown, or that applies to none of the tables."""
    if options.crs is None:
        return
    _transformer(options.crs)
    if not any(projected_columns(table, options) for table in tables):
        raise InputError(
            '--crs would have no effect, since no table of agents or candidates has columns "x" '
            'and "y", and a GIS layer names its own system. Name the two columns with --lon and '
            "--lat, or leave it out."
        )


def to_degrees(y_and_x: Floats, code: str) -> Floats:
    """Return latitudes and longitudes: NaN for a blank, and infinite for what is off the globe."""
    lon, lat = _transformer(code).transform(y_and_x[:, 1], y_and_x[:, 0])
    return np.where(np.isnan(y_and_x).any(axis=1, keepdims=True), np.nan, np.c_[lat, lon])


def _transformer(code: str) -> Any:
    require_geo("--crs converts coordinates")
    import pyproj

    try:
        crs = pyproj.CRS(code)
        if crs.is_projected or crs.is_geographic:
            return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(
        f"--crs {quote(code)} is no known system of x and y on the globe. Give a code such as "
        "EPSG:27700, which the data's publisher states."
    )
