"""The sites' lines and polygons, simplified for a map. Like reading them, this needs the `geo` extra."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairpick._model.arrays import Floats

MOST_VERTICES = 50_000
_FINEST = 1e-5  # degrees, or about a metre


class Trace(NamedTuple):
    """One path of a site's shape: a line, a ring of a polygon, or a lone point."""

    site: int
    vertices: Floats  # (vertices, 2) longitude and latitude, in that order
    is_ring: bool  # a hole runs the other way round than its shell


def traces(shapes: Sequence[bytes | None]) -> list[Trace]:
    """Return the paths of shapes in well-known binary, site by site, with `MOST_VERTICES` at most.

    This is Douglas-Peucker at a doubling tolerance, which also drops the parts shorter than that.
    """
    if not any(shapes):
        return []
    import shapely

    parts, sites = shapely.get_parts(shapely.from_wkb(np.array(shapes, object)), return_index=True)
    parts, owners = shapely.get_parts(parts, return_index=True)  # a collection may hold multi-parts
    sites, tolerance = sites[owners], _FINEST
    while shapely.get_num_coordinates(parts).sum() > MOST_VERTICES:
        parts = shapely.simplify(parts, tolerance, preserve_topology=False)
        kept = shapely.length(parts) > tolerance
        parts, sites, tolerance = parts[kept], sites[kept], 2 * tolerance
    found = []
    for site, part in zip(sites.tolist(), shapely.normalize(parts), strict=True):
        is_area = bool(shapely.get_dimensions(part) == 2)
        paths = shapely.get_rings(shapely.get_parts(part)) if is_area else [part]
        found += [Trace(site, shapely.get_coordinates(path), is_area) for path in paths if path]
    return found
