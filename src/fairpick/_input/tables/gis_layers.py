"""GIS layers, in any coordinate system. They need the `geo` extra."""

import contextlib
import importlib.util
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import polars as pl

from fairpick._base.errors import InputError, listing, needing_extra, quote
from fairpick._input.content import Content, refuse_topojson, unread_layer
from fairpick._input.tables import shapefiles
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.frames import load_frame
from fairpick._input.tables.table import Reading, Table, case_folded

_SHAPES = "#shapes"  # an attribute may be named geometry
# GDAL goes by content, not by suffix, and would follow these to other files or to the network.
_INDIRECT = rb"(?i)<OGR\w*DataSource|WFS_Capabilities|gdal_streamed_alg"


def load_layer(content: Content, reading: Reading) -> Table:
    with _gdal(content.name) as pyogrio:
        source, layer = _chosen(content, reading.sheet)
        read = _geojson if "json" in content.suffix else _layer
        source, cells, key, notes = read(content._replace(source=source), layer, reading.encoding)
        shapes = pyogrio.read_dataframe(source, layer, columns=[])
        if hasattr(shapes, "to_crs"):
            cells = cells.assign(**{_SHAPES: shapes.geometry}).set_geometry(_SHAPES)
    table = load_frame((cells, content.name), reading)
    table.notes.extend(notes)
    return replace(table, row_numbers=table.row_numbers + 1, from_file=True, feature_key=key)


def shapes_in(content: Content) -> Any:
    """Return a GeoDataFrame without attributes, or a plain one if the layer has no shapes."""
    with _gdal(content.name) as pyogrio:
        shapes = pyogrio.read_dataframe(*_chosen(content, None), columns=[])
        if "json" in content.suffix and getattr(shapes, "crs", None) is None:
            refuse_topojson(json.loads(content.data), content.name)
        return shapes


def attributes_in(content: Content) -> Any:
    """Return a pandas frame with a row for each shape of `shapes_in`."""
    with _gdal(content.name):
        source, layer = _chosen(content, None)
        read = _geojson if "json" in content.suffix else _layer
        return read(content._replace(source=source), layer, None)[1]


def require_geo(what: str) -> None:
    if importlib.util.find_spec("geopandas") is None:
        raise InputError(needing_extra(f"{what}, which", "geo"))


@contextlib.contextmanager
def _gdal(name: str) -> Iterator[Any]:
    require_geo(f"{name} is a GIS file")
    import pyogrio
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield pyogrio
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            f"{name} has text in another encoding than was taken. Name it with --encoding, or save "
            "the file in UTF-8."
        ) from None
    except (RuntimeError, OSError, ValueError, ShapelyError, zipfile.BadZipFile) as error:
        reason = re.sub(r"'/vsi[^']*' |\.?; It might help.*", "", str(error)).rstrip(".")
        raise InputError(f"{name} cannot be read as a GIS file: {reason}. Save it again.") from None


def _chosen(content: Content, sheet: str | None) -> tuple[Any, str | None]:
    """Return a file for GDAL and the layer in it. `sheet` may be meant for another file."""
    import pyogrio

    with content.file if isinstance(content.file, io.BytesIO) else content.file.open("rb") as file:
        if re.search(_INDIRECT, file.read(2**16)):
            raise unread_layer(content.name, "a reference to other data")
    if content.suffix == ".shp" and isinstance(content.source, bytes):
        with zipfile.ZipFile(io.BytesIO(content.source)) as archive:
            stems = shapefiles.stems_in(archive)
            return shapefiles.alone(archive, stems[_named(list(stems), content, sheet)]), None
    if content.suffix != ".gpkg" and not content.sheet:
        return content.source, None
    layers = list(pyogrio.list_layers(content.source)[:, 0])
    if content.suffix == ".gpkg":
        return content.source, _named(layers, content, sheet)
    stem = PurePath(content.name).stem  # in memory, a file's only layer may get a random name
    _named([stem if name.startswith("pyogrio_") else name for name in layers], content, sheet)
    return content.source, None


def _named(layers: list[str], content: Content, sheet: str | None) -> str:
    if not layers:
        raise InputError(f"{content.name} has no layer. Give a file of points or polygons.")
    if len(layers) == 1 and not content.sheet:
        return layers[0]
    wanted = content.sheet or sheet or ""
    alike = [name for name in layers if case_folded(wanted) == case_folded(name)]
    if wanted in layers or len(alike) == 1:
        return wanted if wanted in layers else alike[0]
    raise InputError(
        f"{content.name} has {f'no layer {quote(wanted)}, but ' * bool(wanted)}the layers "
        f"{listing(layers, 40)}. Name one, as in {content.name}#{layers[0]}."
    )


def _layer(
    content: Content, layer: str | None, encoding: str | None
) -> tuple[Any, Any, str | None, list[str]]:
    """Return a file with the shapes, the attributes, the column that numbers features, and notes."""
    import pyogrio

    source = content.source
    if content.suffix == ".shp":
        cells, notes = shapefiles.attributes(content, encoding)
        return source, _with_whole_numbers(cells, source, None, shapefiles.OPTIONS), None, notes
    key = pyogrio.read_info(source, layer)["fid_column"] or None
    more = {"DATE_AS_STRING": "YES"} if "json" in content.suffix else {}
    cells = pyogrio.read_dataframe(source, layer, read_geometry=False, fid_as_index=True, **more)
    cells = _with_whole_numbers(cells, source, layer, more)
    key = None if key in cells else key
    return source, cells.rename_axis(key).reset_index(drop=key is None), key, []


def _with_whole_numbers(cells: Any, source: Any, layer: str | None, options: dict[str, str]) -> Any:
    """Read again, through Arrow, the integers and truth values that a NULL made floats in pandas."""
    import pandas
    import pyogrio

    if not (
        floats := [name for name in cells if cells[name].dtype.kind == "f" and cells[name].hasnans]
    ):
        return cells
    fields = pyogrio.read_info(source, layer, **options)
    whole = {
        field: name
        for field, dtype, name in zip(fields["fields"], fields["dtypes"], cells, strict=True)
        if name in floats and dtype.startswith(("int", "bool"))
    }
    if whole:
        opened = pyogrio.open_arrow(
            source, layer, columns=list(whole), read_geometry=False, **options
        )
        with opened as (_, stream):
            for name, exact in zip(whole.values(), pl.DataFrame(stream), strict=True):
                cells[name] = pandas.Series(exact.to_list(), cells.index, object)
    return cells


def _geojson(
    content: Content, layer: str | None, encoding: str | None
) -> tuple[Any, Any, str | None, list[str]]:
    """As `_layer`, but GDAL gets the shapes alone: it drops ids, and makes 1.5 of the text 1.50."""
    import pandas

    data, notes = as_utf8(content.data, content.name, encoding)
    try:
        refuse_topojson(document := json.loads(data, strict=False), content.name)
        features = [document] if document["type"] == "Feature" else document["features"]
        rows = [{**(each.get("properties") or {})} for each in features]
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError):  # GDAL knows dialects
        return _layer(content, layer, encoding)
    ids, key = [each.get("id") for each in features], None
    given = [one for one in ids if one is not None]
    if given and type(given[0]) is int and not any(type(one) is int and one < 0 for one in given):
        taken = {case_folded(name) for row in rows for name in row}
        key = next((name for name in ("id", "fid") if name not in taken), None)
        rows = [{key: one, **row} for one, row in zip(ids, rows, strict=True)] if key else rows
    elif given:
        rows = [{"id": one, **row} for one, row in zip(ids, rows, strict=True)]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: _alike([row.get(name) for row in rows]) for name in names}
    bare = [{"type": "Feature", "geometry": each.get("geometry")} for each in features]
    shapes = {"type": "FeatureCollection", "crs": document.get("crs")}
    cells = pandas.DataFrame(columns, range(len(rows)), dtype=object)
    return json.dumps(shapes | {"features": bare}).encode(), cells, key, notes


def _alike(cells: list[Any]) -> list[Any]:
    """Normalise a column's cells: mixed numeric types become floats if exact, and lone surrogates `?`."""
    kinds = set(map(type, cells)) - {type(None)}
    is_long = any(type(cell) is int and abs(cell) > 2**53 for cell in cells)
    if len(kinds) > 1 and kinds <= {bool, int, float} and not is_long:
        return [None if cell is None else float(str(+cell)) for cell in cells]
    return [c.encode(errors="replace").decode() if isinstance(c, str) else c for c in cells]
