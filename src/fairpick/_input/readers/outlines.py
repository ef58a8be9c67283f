"""Boundaries for the map: a GIS layer's polygons and lines, cut to the data's area and simplified."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._base.errors import InputError
from fairpick._base.files import file_of
from fairpick._input.content import opened
from fairpick._input.tables.frames import in_degrees
from fairpick._input.tables.gis_layers import attributes_in, shapes_in
from fairpick._model.arrays import Floats
from fairpick._model.columns import Areas
from fairpick._model.instance import Instance
from fairpick._study.kinds import is_path

MOST_POINTS = MOST_AREAS = 20_000
_LEAST_MARGIN = 0.1  # degrees
_FINEST = 1e-5  # degrees, or about a metre


def with_outline(instance: Instance, source: Any) -> Instance:
    """`source` is a path, a GeoDataFrame or a GeoSeries. Nothing that is hashed or saved changes."""
    area = _area_of(instance)
    layer, name, files = source, "The outline", instance.origin.files
    attributes = source if hasattr(source, "columns") else {}
    if is_path(source):
        content = opened(Path(source))
        layer, name = shapes_in(content), content.name
        with suppress(InputError):  # boundaries are of use even if their names cannot be read
            attributes = attributes_in(content)
        files += (file_of(Path(source))[0].absolute(),)
    shapes = _shapes_of(layer, name)
    lines = _simplified(_within(_lines_of(shapes, name), area, name))
    areas = _areas(shapes, _names_in(attributes), area)
    return replace(
        instance,
        side_data=replace(instance.side_data, outline=lines, areas=areas),
        origin=replace(instance.origin, files=files),
    )


def _area_of(instance: Instance) -> Floats:
    """Return the west, south, east and north of the data, with its own size again on each side."""
    known = instance.side_data
    parts = known.agent_points, known.candidate_points, known.outsiders.existing_points
    points = np.concatenate([np.zeros((0, 2)), *(each for each in parts if each is not None)])
    lat, lon = points[~np.isnan(points).any(axis=1)].T
    if not lat.size:
        raise InputError(
            "--outline would have no effect, since without coordinates there is no map. Give "
            "--agents and --candidates files with latitude and longitude, or leave it out."
        )
    places = np.c_[lon - 360 * (lon > 180), lat]
    margin = max(np.ptp(places, axis=0).max(), _LEAST_MARGIN)
    return np.concatenate([places.min(axis=0) - margin, places.max(axis=0) + margin])


def _shapes_of(layer: Any, name: str) -> Any:
    """Return an array of the layer's shapes, in degrees."""
    if not hasattr(layer, "to_crs"):
        raise InputError(f"{name} has no shapes. --outline takes a GIS layer of polygons or lines.")
    return in_degrees(layer.geometry, name).to_numpy()


def _names_in(attributes: Any) -> list[str]:
    """Return each shape's name, which may be empty, or no names at all.

    They are the texts of the column `name`, or else of the most varied column with that word in its
    title, or else of the only column of text.
    """
    texts = {
        str(title).casefold(): [cell.strip() if isinstance(cell, str) else "" for cell in cells]
        for title, cells in attributes.items()
    }
    texts = {title: cells for title, cells in texts.items() if any(cells)}
    named = [cells for title, cells in texts.items() if "name" in title or len(texts) == 1]
    return texts.get("name") or max(named, key=lambda cells: len(set(cells)), default=[])


def _areas(shapes: Any, names: list[str], area: Floats) -> Areas:
    import shapely

    if not names:
        return Areas()
    box = shapely.box(*area)
    near = np.flatnonzero(
        shapely.intersects(shapely.envelope(shapes), box) & (np.array(names) != "")
    )
    parts = shapely.intersection(shapely.make_valid(shapes[near]), box)
    sizes = shapely.area(parts)
    kept = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), MOST_AREAS)]
    inside = shapely.get_coordinates(shapely.point_on_surface(parts[kept]))
    bounds = shapely.bounds(parts[kept])
    points = np.stack([inside, bounds[:, [0, 3]], bounds[:, [2, 1]]], axis=1)
    return Areas(tuple(names[at] for at in near[kept]), points)


def _lines_of(shapes: Any, name: str) -> Any:
    """Return an array of the lines and of the polygons' rings."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shapes))  # a collection may hold multi-part shapes
    lines = np.r_[shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]]
    lon, lat = shapely.get_coordinates(lines).T
    if not lon.size:
        raise InputError(f"{name} has no polygons or lines. Give --outline a layer of boundaries.")
    if not ((abs(lon) <= 360) & (abs(lat) <= 90)).all():
        raise InputError(
            f"{name} has points that are not on the globe. Correct its coordinate system."
        )
    return lines


def _within(lines: Any, area: Floats, name: str) -> Any:
    import shapely

    near = shapely.get_parts(shapely.clip_by_rect(lines, *area))
    if not near.size:
        raise InputError(
            f"{name} has no boundary near the agents and candidates. Check that it is the right "
            "file, and that neither has latitude and longitude swapped."
        )
    return near


def _simplified(lines: Any) -> tuple[Floats, ...]:
    """Douglas-Peucker at a doubling tolerance, which also drops the lines that are shorter than it."""
    import shapely

    tolerance = _FINEST
    while shapely.get_num_coordinates(lines).sum() > MOST_POINTS:
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        lines = lines[shapely.length(lines) > tolerance]
        tolerance *= 2
    return tuple(shapely.get_coordinates(line) for line in lines)
