"""Lines and polygons, from a layer's coordinate system to degrees. They need the `geo` extra.

An edge is straight in its layer's coordinate system. What comes out has edges that are straight in
longitude and latitude, and is cut at the date line, as GeoJSON prescribes (RFC 7946).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely
from shapely import GeometryType as Kind
from shapely.affinity import translate

from fairpick._input.sphere import EARTH_METRES, on_sphere
from fairpick._model.arrays import Floats, Ints, Mask

TOLERANCE = 0.2 / EARTH_METRES  # how far an edge may stray each time that it is redrawn, in radians
_MOST_HALVINGS = 30  # which take any edge under the tolerance
_SHORT = 0.01  # degrees; an edge that spans less in both directions is within the tolerance
_ROUNDING = 1e-9  # degrees
_MULTI = {
    Kind.POINT: shapely.multipoints,
    Kind.LINESTRING: shapely.multilinestrings,
    Kind.POLYGON: shapely.multipolygons,
}


class Paths(NamedTuple):
    """Shapes taken apart. A part is a point, a line or a polygon, and a path a point, line or ring."""

    parts: Any  # an array of geometries
    shape_of_part: Ints
    part_of_path: Ints  # a polygon's shell comes before its holes
    vertices: Floats  # (vertices, 2) x and y, path after path
    path_of_vertex: Ints

    @classmethod
    def of(cls, shapes: Any) -> "Paths":
        parts, owners = parts_of(shapes)
        rings, polygons = shapely.get_rings(parts, return_index=True)
        others = np.flatnonzero(shapely.get_dimensions(parts) < 2)
        paths, part_of_path = np.r_[rings, parts[others]], np.r_[polygons, others]
        order = np.argsort(part_of_path, kind="stable")
        order = order[~shapely.is_empty(paths[order])]
        vertices, path_of_vertex = shapely.get_coordinates(paths[order], return_index=True)
        return cls(parts, owners, part_of_path[order], vertices, path_of_vertex)

    @property
    def shape_of_vertex(self) -> Ints:
        return self.shape_of_part[self.part_of_path[self.path_of_vertex]]


def parts_of(shapes: Any) -> tuple[Any, Ints]:
    """Return the single points, lines and polygons, and the place of the shape that has each."""
    parts, owners = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= Kind.MULTIPOINT).any():
        parts, at = shapely.get_parts(parts, return_index=True)
        owners = owners[at]
    filled = shapely.get_num_coordinates(parts) > 0
    return parts[filled], owners[filled]


def is_one_polygon(shapes: Any) -> Mask:
    parts, owners = parts_of(shapes)
    counts = np.bincount(owners, minlength=len(shapes))
    has_area = np.isin(np.arange(len(shapes)), owners[shapely.get_dimensions(parts) == 2])
    return np.asarray((counts == 1) & has_area)


def without_areas(shapes: Any) -> Any:
    """Return the shapes with a point inside each polygon in its place."""
    parts, owners = parts_of(shapes)
    is_area = shapely.get_dimensions(parts) == 2
    parts[is_area] = shapely.point_on_surface(parts[is_area])
    return shapely.geometrycollections(parts, indices=owners, out=np.full(len(shapes), None))


def in_lon_lat(shapes: Any, system: str) -> tuple[Any, Mask]:
    """Return the shapes in degrees, and which have a vertex off the globe. Those are None."""
    crs = pyproj.CRS(system)
    transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)

    def project(xy: Floats) -> Floats:
        return np.column_stack(transformer.transform(*xy.T))

    paths = Paths.of(shapes)
    degrees = project(paths.vertices)
    is_off = np.zeros(len(shapes), np.bool_)
    is_off[paths.shape_of_vertex[~(abs(degrees) <= [360, 90 + _ROUNDING]).all(axis=1)]] = True
    if is_off.any():
        return in_lon_lat(np.where(is_off, np.full(len(shapes), None), shapes), system)[0], is_off
    found = shapely.set_coordinates(shapes.copy(), project(shapely.get_coordinates(shapes)))
    if not crs.is_geographic:
        paths = _densified(paths, degrees, project)
        degrees = paths.vertices
    paths = paths._replace(vertices=_unwrapped(degrees, paths.path_of_vertex, crs.is_geographic))
    owners = paths.shape_of_vertex
    changed = np.bincount(owners, minlength=len(shapes)) != shapely.get_num_coordinates(shapes)
    lon = paths.vertices[:, 0]
    changed[owners[(lon != degrees[:, 0]) | (abs(lon) > 180 + _ROUNDING)]] = True
    lines = np.split(paths.vertices, np.flatnonzero(np.diff(paths.path_of_vertex)) + 1)
    first_part = np.searchsorted(paths.shape_of_part, np.arange(len(shapes) + 1))
    first_path = np.searchsorted(paths.part_of_path, np.arange(len(paths.parts) + 1))
    dimensions = shapely.get_dimensions(paths.parts)
    for at in np.flatnonzero(changed):
        own = range(first_part[at], first_part[at + 1])
        found[at] = _joined(
            [_part(lines[first_path[p] : first_path[p + 1]], dimensions[p]) for p in own]
        )
    return found, is_off


def _densified(paths: Paths, degrees: Floats, project: Callable[[Floats], Floats]) -> Paths:
    """Return the paths in degrees, with each edge halved until it is straight in those too."""
    xy, path = paths.vertices, paths.path_of_vertex
    edges = np.flatnonzero(path[1:] == path[:-1])
    for _ in range(_MOST_HALVINGS):
        edges = edges[abs(degrees[edges + 1] - degrees[edges]).max(axis=1) > _SHORT]
        step = degrees[edges + 1] - degrees[edges]
        step[:, 0] = (step[:, 0] + 180) % 360 - 180
        strays = np.zeros(len(edges), np.bool_)
        for share in (1 / 3, 2 / 3):  # an S-shaped edge is right at its middle
            true = project(xy[edges] + share * (xy[edges + 1] - xy[edges]))
            with np.errstate(invalid="ignore"):  # an edge may cross a gap in the projection
                gap = on_sphere(true[:, ::-1]) - on_sphere((degrees[edges] + share * step)[:, ::-1])
            strays |= np.linalg.norm(gap, axis=1) > TOLERANCE
        edges = edges[strays]
        middles = (xy[edges] + xy[edges + 1]) / 2
        projected = project(middles)
        is_mapped = np.isfinite(projected).all(axis=1)
        if not (edges := edges[is_mapped]).size:
            break
        xy = np.insert(xy, edges + 1, middles[is_mapped], axis=0)
        degrees = np.insert(degrees, edges + 1, projected[is_mapped], axis=0)
        path = np.insert(path, edges + 1, path[edges])
        edges = ((edges + np.arange(len(edges)))[:, None] + [0, 1]).ravel()
    return paths._replace(vertices=degrees, path_of_vertex=path)


def _unwrapped(degrees: Floats, path: Ints, has_full_turns: bool) -> Floats:
    """Shift longitudes by whole turns, so that each edge goes the short way round.

    With `has_full_turns`, an edge from -180 to 180 goes all the way round, as in a box about a
    pole, unless the path merely steps over the date line there.
    """
    step = np.diff(degrees[:, 0], prepend=0) * (np.diff(path, prepend=-1) == 0)
    turns = np.round(step / 360)
    if has_full_turns:
        steps_over = (np.roll(step, 1) * step < 0) & (np.roll(step, -1) * step < 0)
        turns[(abs(abs(step) - 360) < _ROUNDING) & ~steps_over] = 0
    total = np.cumsum(turns)
    total -= total[np.flatnonzero(np.diff(path, prepend=-1))][path]
    return np.column_stack([degrees[:, 0] - 360 * total, degrees[:, 1]])


def _part(paths: list[Floats], dimension: int) -> Any:
    """Return the point, line or polygon of these unwrapped paths, within -180 to 180."""
    is_cut = any(abs(path[:, 0]).max() > 180 + _ROUNDING for path in paths)
    if dimension < 2:
        part = shapely.linestrings(paths[0]) if dimension else shapely.points(paths[0][0])
        return _cut(part) if is_cut else part
    if not is_cut and all(path[0, 0] == path[-1, 0] for path in paths):
        return shapely.Polygon(paths[0], paths[1:])
    shell, *holes = (_cut(_enclosed(ring)) for ring in paths)
    return shell.difference(shapely.union_all(holes)) if holes else shell


def _enclosed(ring: Floats) -> Any:
    """Return the area within a ring. One that goes round the globe encloses the nearer pole."""
    if abs(turn := ring[-1, 0] - ring[0, 0]) > 180:
        pole = np.copysign(90, ring[:, 1].mean())
        top = np.argmax(ring[:, 1] * pole)  # from there, the way to the pole crosses no edge
        ring = np.r_[ring[top:], ring[1 : top + 1] + np.array([turn, 0])]
        ring = np.r_[ring, [[ring[-1, 0], pole], [ring[0, 0], pole]]]
    return shapely.make_valid(shapely.Polygon(ring))


def _cut(shape: Any) -> Any:
    """Cut a shape at the date line, and move each piece to within -180 to 180."""
    west, _, east, _ = shape.bounds
    globe = shapely.box(-180, -91, 180, 91)
    turns = range(int((west + 180) // 360), int((east + 180) // 360) + 1)
    pieces, _ = parts_of(shapely.intersection([translate(shape, -360 * n) for n in turns], globe))
    dimensions = shapely.get_dimensions(pieces)
    if not pieces.size:  # a line of no length
        return shapely.Point((west + 180) % 360 - 180, shape.bounds[1])
    return shapely.union_all(pieces[dimensions == dimensions.max()])


def _joined(shapes: list[Any]) -> Any:
    if len(shapes) == 1:
        return shapes[0]
    parts, _ = parts_of(np.array(shapes))
    first, *others = set(shapely.get_type_id(parts).tolist())
    return (shapely.geometrycollections if others else _MULTI[first])(parts)
