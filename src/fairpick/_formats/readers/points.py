"""Pairs from two files of points, by great-circle distance."""

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from fairpick._formats import joins
from fairpick._formats.assemble import apply_filters
from fairpick._formats.coordinates import points
from fairpick._formats.options import ReadOptions
from fairpick._formats.raw import Raw, Side
from fairpick._formats.reach import check_distance_tests
from fairpick._formats.sphere import chord_of, on_sphere, reach_of, tree_of
from fairpick._formats.tables.ids import ROW_NUMBER
from fairpick._formats.tables.table import Table
from fairpick._model.arrays import Floats
from fairpick._model.errors import InputError, quote

_MOST_PAIRS = 200_000_000
_SAMPLE = 1000
_FAR = 3  # times the reach


def read_points(options: ReadOptions) -> Raw:
    if options.agents is None or options.candidates is None:
        raise InputError("--within needs --agents and --candidates, the two files of points.")
    reach, radius = reach_of(options.within or "", "--within")
    if not options.cuts_tests:
        check_distance_tests(options)
    sides = [_side(role, options) for role in ("agent", "candidate")]
    name = f"the pairs within {options.within}"
    raw = Raw(Table.of(pl.DataFrame(), name), sides[0], sides[1], done={"agents", "candidates"})
    apply_filters(raw, options)
    homes, sites = (
        points(side.table, options, side.role, other.table)
        for side, other in zip(sides, sides[::-1], strict=True)
    )
    chord = chord_of(reach, radius) * (1 + 1e-12)
    site_tree = tree_of(sites)
    _check_overlap(homes, sites, site_tree, chord, raw)
    near = tree_of(homes).sparse_distance_matrix(site_tree, chord, output_type="ndarray")
    if not len(near):
        nearest = 2 * radius * np.arcsin(min(site_tree.query(on_sphere(homes))[0].min() / 2, 1))
        raise InputError(
            f"No agent is within {options.within} of a candidate; the nearest is {nearest:,.4g} "
            "away. Check the distance and its unit."
        )
    distance = np.minimum(2 * radius * np.arcsin(np.minimum(near["v"] / 2, 1)), reach)
    agent_at, candidate_at = raw.agents.at, raw.candidates.at = (
        near["i"].astype(np.int32),
        near["j"].astype(np.int32),
    )
    agent_ids, candidate_ids = raw.agents.ids, raw.candidates.ids

    def locate(row: int, _: str | None) -> str:
        return f"Agent {quote(agent_ids[agent_at[row]])}, candidate {quote(candidate_ids[candidate_at[row]])}"

    notes = [*raw.notes, *sides[0].table.notes, *sides[1].table.notes]
    raw.pairs = Table.of(pl.DataFrame({"distance": distance}), name, locate=locate, notes=notes)
    raw.rows = len(distance)
    return raw


def _side(role: str, options: ReadOptions) -> Side:
    table, spec = joins.side_table(role, options), getattr(options, f"{role}_id")
    side = joins.from_file(role, table, spec, numbered=True)
    if spec is None and side.id_column == ROW_NUMBER:
        key = table.feature_key
        advice = f"{quote(key)} takes the file's own ids" if key else "can name a column of ids"
        table.notes.append(f"The {role}s are numbered by their rows. --{role}-id {advice}.")
    return side


def _check_overlap(homes: Floats, sites: Floats, site_tree: KDTree, chord: float, raw: Raw) -> None:
    """On a sample of the agents: refuse too many pairs, and two layers that meet only when one is swapped."""
    sample = homes[:: 1 + len(homes) // _SAMPLE]
    counts = site_tree.query_ball_point(on_sphere(sample), chord, return_length=True)
    if (pairs := counts.mean() * len(homes)) > _MOST_PAIRS:
        raise InputError(
            f"That distance makes about {pairs:,.0f} pairs, and the limit is {_MOST_PAIRS:,}. Give "
            "a shorter --within."
        )
    if counts.any() or site_tree.query(on_sphere(sample))[0].min() < _FAR * chord:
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
