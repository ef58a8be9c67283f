"""Pairs from two files of places, by great-circle distance."""

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from fairpick._base.errors import InputError, quote
from fairpick._input import joins
from fairpick._input.assemble import apply_filters
from fairpick._input.coordinates import points, shapes
from fairpick._input.projected import check_crs
from fairpick._input.raw import Raw, Side
from fairpick._input.reach import check_distance_tests
from fairpick._input.sphere import arc_of, chord_of, on_sphere, reach_of, tree_of
from fairpick._input.tables.ids import ROW_NUMBER
from fairpick._input.tables.table import Table
from fairpick._model.arrays import Floats, Ints
from fairpick._model.columns import Shapes
from fairpick._study.data import DataOptions

_MOST_PAIRS = 200_000_000
_SAMPLE = 1000
_FAR = 3  # times the reach


def read_points(options: DataOptions) -> Raw:
    if options.agents is None or options.candidates is None:
        raise InputError("--within needs --agents and --candidates, the two files of points.")
    reach, radius = reach_of(options.within or "", "--within")
    if options.saved_format >= 3:
        check_distance_tests(options)
    sides = [_side(role, options) for role in ("agent", "candidate")]
    name = f"the pairs within {options.within}"
    raw = Raw(Table.of(pl.DataFrame(), name), sides[0], sides[1], done={"agents", "candidates"})
    check_crs(options, [side.table for side in sides])
    apply_filters(raw, options)
    homes, sites = (
        points(side.table, options, side.role, other.table)
        for side, other in zip(sides, sides[::-1], strict=True)
    )
    chord = chord_of(reach, radius) * (1 + 1e-12)
    site_tree = tree_of(sites)
    home_shapes, site_shapes = (shapes(side.table, options, side.role) for side in sides)
    sample = homes[:: 1 + len(homes) // _SAMPLE]
    counts = site_tree.query_ball_point(on_sphere(sample), chord, return_length=True)
    _check_size(counts.mean() * len(homes))
    if home_shapes or site_shapes:
        agent_at, candidate_at, chords = _near_shapes(homes, home_shapes, sites, site_shapes, chord)
        _check_size(len(chords))
        is_met = bool(len(chords))
    else:
        near = tree_of(homes).sparse_distance_matrix(site_tree, chord, output_type="ndarray")
        agent_at, candidate_at, chords, is_met = near["i"], near["j"], near["v"], counts.any()
    if not is_met:
        _refuse_swapped(sample, homes, sites, site_tree, chord, raw)
    if not len(chords):
        gap = site_tree.query(on_sphere(homes))[0].min()
        if home_shapes or site_shapes:
            gap = _near_shapes(homes, home_shapes, sites, site_shapes, gap)[2].min(initial=gap)
        raise InputError(
            f"No agent is within {options.within} of a candidate; the nearest is "
            f"{arc_of(gap, radius):,.4g} away, in that unit. Check the distance"
            + (", and that --crs is right for every table with x and y." if options.crs else ".")
        )
    distance = np.minimum(arc_of(chords, radius), reach)
    agent_at, candidate_at = raw.agents.at, raw.candidates.at = (
        agent_at.astype(np.int32),
        candidate_at.astype(np.int32),
    )
    agent_ids, candidate_ids = raw.agents.ids, raw.candidates.ids

    def locate(row: int, _: str | None) -> str:
        return f"Agent {quote(agent_ids[agent_at[row]])}, candidate {quote(candidate_ids[candidate_at[row]])}"

    notes = [*raw.notes, *sides[0].table.notes, *sides[1].table.notes]
    raw.pairs = Table.of(pl.DataFrame({"distance": distance}), name, locate=locate, notes=notes)
    raw.rows = len(distance)
    return raw


def _side(role: str, options: DataOptions) -> Side:
    table, spec = joins.side_table(role, options), getattr(options, f"{role}_id")
    side = joins.from_file(role, table, spec, numbered=True)
    if spec is None and side.id_column == ROW_NUMBER:
        key = table.feature_key
        advice = f"{quote(key)} takes the file's own ids" if key else "can name a column of ids"
        table.notes.append(f"The {role}s are numbered by their rows. --{role}-id {advice}.")
    return side


def _near_shapes(
    homes: Floats, home_shapes: Shapes, sites: Floats, site_shapes: Shapes, chord: float
) -> tuple[Ints, Ints, Floats]:
    """Return the agent, the candidate and the chord of each pair whose nearest parts are in reach."""
    from fairpick._input.proximity import Places, near_pairs  # loads Shapely

    near = near_pairs(Places(sites, site_shapes), Places(homes, home_shapes), chord)
    return near.second, near.first, near.chords


def _check_size(pairs: float) -> None:
    if pairs > _MOST_PAIRS:
        raise InputError(
            f"That distance makes about {pairs:,.0f} pairs, and the limit is {_MOST_PAIRS:,}. Give "
            "a shorter --within."
        )


def _refuse_swapped(
    sample: Floats, homes: Floats, sites: Floats, site_tree: KDTree, chord: float, raw: Raw
) -> None:
    """Refuse two layers that, on a sample of the agents, meet only when one is swapped."""
    if site_tree.query(on_sphere(sample))[0].min() < _FAR * chord:
        return
    swaps = [(sample[:, ::-1], site_tree)] * bool((abs(homes[:, 1]) <= 90).all())
    swaps += [(sample, tree_of(sites[:, ::-1]))] if (abs(sites[:, 1]) <= 90).all() else []
    for points_, tree in swaps:
        if tree.query_ball_point(on_sphere(points_), chord, return_length=True).any():
            raise InputError(
                f"{raw.agents.table.name} and {raw.candidates.table.name} lie far apart, but meet "
                "if latitude and longitude "
                "are swapped in one of them. Find which has them the wrong way round, and rename "
                "its columns."
            )
