"""Distances on the sphere between the nearest parts of points, lines and polygons.

Each outline is cut into short pieces, and a k-d tree finds the pieces that may be near each other.
Shapely measures each such pair in the stereographic projection about one of the two. There the
chord between any P and Q is |PQ| / sqrt((1 + |P|²/4) (1 + |Q|²/4)), which holds up far from it.
Pieces on opposite sides of the globe are measured by their vertices.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fairpick._input.shapes import TOLERANCE, Paths
from fairpick._input.sphere import EARTH_METRES, arc_of, on_sphere
from fairpick._model.arrays import Floats, Ints
from fairpick._model.columns import Shapes

_LONGEST = 10_000 / EARTH_METRES  # an edge, and a piece but for its last edge
_MOST_EDGES = 64  # of a piece
_FAR = 1  # a chord, of a sixth of the way round. Past it, the nearest vertex is near enough.
_BATCH = 2_000_000  # vertices that are projected at once


class Near(NamedTuple):
    """Pairs of places, each pair once, in order."""

    first: Ints
    second: Ints
    chords: Floats  # on the unit sphere; 0 where the two touch, or one holds the other


class Places:
    """Points and shapes, ready to be measured. `points` counts only where there is no shape."""

    def __init__(self, points: Floats, shapes: Shapes = None) -> None:
        self.size = len(points)
        paths = Paths.of(shapely.from_wkb(np.array(shapes or [], object)))
        is_area = shapely.get_dimensions(paths.parts) == 2
        self.polygons, self.polygon_owners = paths.parts[is_area], paths.shape_of_part[is_area]
        lone = np.setdiff1d(np.arange(self.size), paths.shape_of_part)
        degrees, path = _as_arcs(
            np.r_[paths.vertices, points[lone, ::-1]],
            np.r_[paths.path_of_vertex, len(paths.part_of_path) + np.arange(len(lone))],
        )
        self.vertices = on_sphere(degrees[:, ::-1])
        # For each piece: its vertices, its place, its first vertex in degrees, and a ball about it.
        self.starts, self.sizes = _pieces(self.vertices, path)
        self.owners = np.r_[paths.shape_of_part[paths.part_of_path], lone][path[self.starts]]
        self.anchors = degrees[self.starts]
        self.anchors[:, 0] -= 360 * (self.anchors[:, 0] > 180)
        piece, vertices = self.vertices_of(np.arange(len(self.starts)))
        firsts = np.cumsum(self.sizes) - self.sizes
        sums = np.add.reduceat(vertices, firsts)
        self.centres = sums / _length(sums)[:, None]
        self.radii = np.maximum.reduceat(_length(vertices - self.centres[piece]), firsts)

    def vertices_of(self, pieces: Ints) -> tuple[Ints, Floats]:
        """Return these pieces' vertices one after another, each with its place in `pieces`."""
        at, within = _runs(self.sizes[pieces])
        return at, self.vertices[self.starts[pieces][at] + within]

    def angles_to(self, pieces: Ints, targets: Floats) -> Floats:
        """Return the angle from each piece's nearest vertex to its own target."""
        at, vertices = self.vertices_of(pieces)
        return np.asarray(arc_of(_least(at, _length(vertices - targets[at]))[2], 1))

    def projected(self, pieces: Ints, axes: Floats) -> Any:
        """Return each piece as a Shapely geometry, in the stereographic plane of its own `axes`."""
        at, vertices = self.vertices_of(pieces)
        east, north, up = np.einsum("nij,nj->in", axes[at], vertices)
        xy = np.c_[east, north] * (2 / np.maximum(1 + up, 1e-16))[:, None]
        found, is_line = np.full(len(pieces), None), self.sizes[pieces] > 1
        found[~is_line] = shapely.points(xy[~is_line[at]])
        if is_line.any():
            shapely.linestrings(xy[is_line[at]], indices=at[is_line[at]], out=found)
        return found


@contextmanager
def _without_collector() -> Iterator[None]:
    """Millions of short-lived geometries hold no cycle, and looking for one would take most of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def near_pairs(first: Places, second: Places, chord: float) -> Near:
    """Return the pairs that are at most `chord` apart. It is quickest with the points second."""
    found = list(_near_outlines(first, second, chord))
    holders, held = _inside(first, second)
    found.append((holders * second.size + held, np.zeros(len(held))))
    holders, held = _inside(second, first)
    found.append((held * second.size + holders, np.zeros(len(held))))
    keys, chords = map(np.concatenate, zip(*found, strict=True))
    keys, _, chords = _least(keys, chords)
    return Near(keys // second.size, keys % second.size, chords)


def _inside(areas: Places, others: Places) -> tuple[Ints, Ints]:
    """Return the places that hold a part of another, and those others. Outlines that cross may be missed."""
    if not areas.polygons.size:
        return areas.owners[:0], others.owners[:0]
    tree = shapely.STRtree(shapely.points(others.anchors))
    polygons, pieces = tree.query(areas.polygons, "intersects")
    return areas.polygon_owners[polygons], others.owners[pieces]


def _near_outlines(first: Places, second: Places, chord: float) -> Iterator[tuple[Ints, Floats]]:
    """Yield keys of pairs, and the chords between their outlines. Of a repeated key, the least counts."""
    tree = KDTree(second.centres, balanced_tree=False)
    reaches = chord + first.radii + second.radii.max()
    work = tree.query_ball_point(first.centres, reaches, return_length=True) * second.sizes.mean()
    busy = np.flatnonzero(work)
    for batch in np.split(busy, np.flatnonzero(np.diff(np.cumsum(work[busy]) // _BATCH)) + 1):
        if not batch.size:
            continue
        lists = tree.query_ball_point(first.centres[batch], reaches[batch], return_sorted=False)
        at = np.repeat(np.arange(len(batch)), list(map(len, lists)))
        ours, theirs = batch[at], np.fromiter(chain.from_iterable(lists), np.int64, len(at))
        between = _length(first.centres[ours] - second.centres[theirs])
        slack = first.radii[ours] + second.radii[theirs]
        keys = first.owners[ours] * second.size + second.owners[theirs]
        _, pair, upper = _least(keys, between + slack)
        may_count = between - slack <= np.minimum(upper[pair], chord)
        at, theirs, keys, between = (each[may_count] for each in (at, theirs, keys, between))
        axes = _axes(first.centres[batch])
        flat = shapely.distance(
            first.projected(batch, axes)[at], second.projected(theirs, axes[at])
        )
        chords = flat * np.sqrt(np.maximum(1 - between**2 / 4, 0))
        far = between > _FAR
        ours, theirs = batch[at[far]], theirs[far]
        angles = first.angles_to(ours, second.centres[theirs]) - arc_of(between[far], 1)
        chords[far] = 2 * np.sin((angles + second.angles_to(theirs, first.centres[ours])) / 2)
        keys, _, chords = _least(keys[chords <= chord], chords[chords <= chord])
        yield keys, chords


def _as_arcs(degrees: Floats, path: Ints) -> tuple[Floats, Ints]:
    """Divide edges that are straight in degrees until each is short, and nearly a great-circle arc."""
    step = np.diff(degrees, axis=0, append=degrees[-1:]) * (np.diff(path, append=-1) == 0)[:, None]
    (east, north), lat = abs(np.radians(step)).T, abs(np.radians(degrees[:, 1]))
    sine, cosine = np.sin(np.minimum(lat + north, np.pi / 2)), np.cos(np.maximum(lat - north, 0))
    sagitta = sine * east * (2 * north + cosine * east) / 8  # an upper bound
    needed = np.maximum(np.sqrt(sagitta / TOLERANCE), np.hypot(east * cosine, north) / _LONGEST)
    counts = needed.astype(np.int64) + 1
    at, within = _runs(counts)
    return degrees[at] + step[at] * (within / counts[at])[:, None], path[at]


def _pieces(vertices: Floats, path: Ints) -> tuple[Ints, Ints]:
    """Return each piece's first vertex and its number of them. It ends on the next of its path."""
    is_first, is_last = np.diff(path, prepend=-1) != 0, np.diff(path, append=-1) != 0
    edges = _length(np.diff(vertices, axis=0, prepend=vertices[:1])) * ~is_first
    along = np.cumsum(np.maximum(edges / _LONGEST, 1 / _MOST_EDGES))
    along -= along[is_first][path]
    starts = np.flatnonzero(is_first | ((np.diff(np.floor(along), prepend=0) != 0) & ~is_last))
    stops = np.r_[starts[1:], len(path)]
    return starts, stops - starts + ~is_last[stops - 1]


def _axes(centres: Floats) -> Floats:
    """Return (centres, 3, 3): the unit vectors east, north and up at each."""
    lon = np.arctan2(centres[:, 1], centres[:, 0])
    east = np.c_[-np.sin(lon), np.cos(lon), np.zeros(len(lon))]
    return np.stack([east, np.cross(centres, east), centres], axis=1)


def _least(keys: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    """Return the distinct keys, the place of each key among them, and the least value of each."""
    distinct, places = np.unique(keys, return_inverse=True)
    least = np.full(len(distinct), np.inf)
    np.minimum.at(least, places, values)
    return distinct, places, least


def _runs(sizes: Ints) -> tuple[Ints, Ints]:
    """For runs of these sizes laid end to end, return each item's run and its place in that."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))
