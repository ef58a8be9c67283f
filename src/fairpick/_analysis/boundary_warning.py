"""Finds the picks that look harmless only because the agents' area ends before them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairpick._analysis.caution import Caution
from fairpick._analysis.figure_text import count
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer, Curve
from fairpick._model.arrays import Floats, Ints
from fairpick._model.instance import Instance

# On a straight border, half of the compass has no agent, and in a bay somewhat less. Well inside an
# area there are agents all round, however empty the place itself is.
_OPEN = np.radians(120)
_SAMPLE, _GROWTH = 256, 16
_MOST_PAIRS, _MOST_BEARINGS = 100_000, 5_000_000


def at_the_edge(result: Answer) -> Iterator[Caution]:
    """Yield a warning and its flag, if there are such picks."""
    instance = result.instance
    if vocabulary(result).is_benefit or instance.global_stats:
        return
    degrees = sum(each.load_matrix.candidate_degrees for each in instance.burdens.values())
    idle = np.flatnonzero(result.selection & (degrees == 0))
    if (edge := _outside(instance, idle)).size:
        names = instance.site_names.listing(instance.candidates[at] for at in edge[:3].tolist())
        more = f" and {len(edge) - 3:,} more" * (len(edge) > 3)
        noun = vocabulary(result).agent.many
        burden, lie = ("burdens", "lies") if len(edge) == 1 else ("burden", "lie")
        yield Caution(
            f"{len(edge):,} of the {count(result.k, 'pick')} {burden} nobody, but {lie} at or past "
            f"the edge of the area that the {noun} cover: {names}{more}. If people live beyond "
            "it, their loads are not counted.",
            "--agents, or --only-candidates",
            f"Add the people beyond the edge to the {noun}, or leave such sites out.",
        )


def along_the_curve(curve: Curve) -> list[dict[str, str]]:
    """Return the same warning for the picks of all the points together, with its flag."""
    picks = {pick for point in curve.points for pick in point.selected}
    picked = np.array([each in picks for each in curve.instance.candidates], np.bool_)
    together = replace(curve.points[0], selection=picked)
    return [
        each._replace(text=f"Over all the points, {each.text}")._asdict()
        for each in at_the_edge(together)
    ]


def _outside(instance: Instance, sites: Ints) -> Ints:
    """Return those of the sites that are out of every agent's reach, and have no agents on one side."""
    homes, places = instance.side_data.agent_points, instance.side_data.candidate_points
    if homes is None or places is None or not sites.size:
        return sites[:0]
    from fairpick._input.sphere import chord_of, on_sphere, reach_of, tree_of  # loads scipy.spatial

    pairs = instance.load_matrix.amounts.tocoo()
    some = slice(None, None, 1 + pairs.nnz // _MOST_PAIRS)
    chords = np.linalg.norm(
        on_sphere(homes[pairs.row[some]]) - on_sphere(places[pairs.col[some]]), axis=1
    )
    homes, sites = homes[~np.isnan(homes).any(axis=1)], sites[~np.isnan(places[sites]).any(axis=1)]
    if not len(homes):
        return sites[:0]
    nearest = tree_of(homes).query(on_sphere(places[sites]))[0]
    reach = np.nanmax(np.r_[0, chords])
    if within := instance.origin.options.get("within"):  # a shape is nearer than its point
        reach = min(reach, chord_of(*reach_of(within, "--within")))
    sites = sites[nearest > reach]
    if (shapes := instance.side_data.candidate_shapes) and sites.size:
        from fairpick._input.proximity import Places, near_pairs  # loads Shapely

        drawn = Places(places[sites], [shapes[at] for at in sites])
        sites = np.delete(sites, near_pairs(drawn, Places(homes), reach).first)
    # More agents only narrow a gap, so a small sample already clears most sites.
    homes, size = np.random.default_rng(0).permutation(homes), _SAMPLE
    while True:
        sites = sites[np.array([_gap(places[at], homes[:size]) > _OPEN for at in sites], np.bool_)]
        if size >= len(homes) or min(size * _GROWTH, len(homes)) * len(sites) > _MOST_BEARINGS:
            return np.asarray(sites)
        size *= _GROWTH


def _gap(site: Floats, homes: Floats) -> float:
    """Return the widest angle around a site that holds no agent."""
    (own, _), (lat, east) = np.radians(site), np.radians(homes - [0, site[1]]).T
    north = np.cos(own) * np.sin(lat) - np.sin(own) * np.cos(lat) * np.cos(east)
    bearings = np.sort(np.arctan2(np.sin(east) * np.cos(lat), north))
    return float(np.diff(bearings, append=bearings[0] + 2 * np.pi).max())
