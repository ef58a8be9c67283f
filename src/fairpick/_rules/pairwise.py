"""Rules that keep two candidates from both being picked: `--apart` and `--conflicts`.

Both speak of sites: the instance's candidates, and after them those that exist already.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing
from fairpick._input.content import opened
from fairpick._input.fork_safety import with_polars
from fairpick._input.tables.encodings import recoded
from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.columns import Shapes
from fairpick._model.instance import Instance
from fairpick._model.naming import Names
from fairpick._model.rule import Rule
from fairpick._model.tolerances import AGREEMENT
from fairpick._rules.limits import Allowance
from fairpick._study.kinds import is_frame, is_path

CONFLICTS = "--conflicts"  # the text of that rule


class PairLabels(Sequence[str]):
    """Names each pair when it is asked to, since there may be millions."""

    def __init__(self, ids: list[str], pairs: Ints) -> None:
        self._ids, self._pairs = ids, pairs

    def __len__(self) -> int:
        return len(self._pairs)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return PairLabels(self._ids, self._pairs[at])
        return " and ".join(self._ids[place] for place in self._pairs[at])

    def named(self, names: Names, at: int) -> str:
        return " and ".join(names.quoted(self._ids[place]) for place in self._pairs[at])

    def saved(self) -> list[list[str]]:
        """Return each pair's two ids."""
        return [[self._ids[one], self._ids[other]] for one, other in self._pairs.tolist()]


def site_ids(instance: Instance) -> list[str]:
    return [*map(str, instance.candidates), *instance.side_data.outsiders.existing]


def apart(distance: str, instance: Instance, allowance: Allowance) -> Rule:
    """Return the rule that no pick is nearer than this to another, or to an existing site."""
    from fairpick._input.sphere import chord_of, reach_of, tree_of  # loads scipy.spatial

    chord = chord_of(*reach_of(distance, "--apart")) * (1 - AGREEMENT)  # just so far is allowed
    text, size = f"--apart {distance.strip()}", instance.num_candidates
    points, shapes = _points(instance), instance.side_data.site_shapes(size)
    new = tree_of(points[:size])
    gaps, nearest = tree_of(points[size:]).query(new.data)
    barred = np.flatnonzero(gaps <= chord)
    count = (new.count_neighbors(new, chord) - size) // 2 + len(barred)
    allowance.take(text, count, 2 * count)
    if shapes:  # which are at least as near as their points, so that count was a lower bound
        pairs = _near_shapes(points, shapes, size, chord)
        allowance.take(text, len(pairs) - count, 2 * (len(pairs) - count))
    else:
        pairs = np.r_[
            new.query_pairs(chord, output_type="ndarray"), np.c_[barred, size + nearest[barred]]
        ]
    spacing = partial(_spacing, points, shapes, distance)
    return replace(_rule(text, pairs, instance), spacing=spacing)


def _near_shapes(points: Floats, shapes: Sequence[bytes | None], size: int, chord: float) -> Ints:
    """Return the pairs of candidates within `chord`, and each with its nearest such existing site."""
    one, other, chords = _gaps(points, shapes, size, chord)
    pairs, is_new = np.c_[one, other], other < size
    barred = pairs[~is_new][np.argsort(chords[~is_new], kind="stable")]
    return np.concatenate([pairs[is_new], barred[np.unique(barred[:, 0], return_index=True)[1]]])


def _gaps(
    points: Floats, shapes: Sequence[bytes | None], size: int, chord: float
) -> tuple[Ints, Ints, Floats]:
    """Return each of the first `size` sites with each later one within `chord`, and their chord."""
    from fairpick._input.proximity import Places, near_pairs  # loads Shapely

    near = near_pairs(Places(points[:size], shapes[:size]), Places(points, shapes), chord)
    is_later = near.first < near.second
    return near.first[is_later], near.second[is_later], near.chords[is_later]


def _spacing(points: Floats, shapes: Shapes, distance: str, selection: Mask) -> str:
    """Say how near a pick comes to another or to an existing site, in the unit of `distance`."""
    from fairpick._input.sphere import arc_of, reach_of, tree_of, unit_of  # loads scipy.spatial

    picks, existing = tree_of(points[: len(selection)][selection]), points[len(selection) :]
    to_pick = picks.query(picks.data, [2])[0].min(initial=np.inf)
    to_existing = tree_of(existing).query(picks.data)[0].min(initial=np.inf)
    if (chord := min(to_pick, to_existing)) == np.inf:
        return "no two picks to keep apart"
    if shapes:
        sites = np.r_[np.flatnonzero(selection), len(selection) : len(points)]
        _, other, chords = _gaps(points[sites], [shapes[at] for at in sites], picks.n, chord)
        to_pick = chords[other < picks.n].min(initial=to_pick)
        to_existing = chords[other >= picks.n].min(initial=to_existing)
    arc = arc_of(min(to_pick, to_existing), reach_of(distance, "--apart")[1])
    gap = np.format_float_positional(arc, 4, fractional=False, trim="-")
    gap = f"{gap}{unit_of(distance)}"
    if to_existing < to_pick:
        return f"the nearest pick is {gap} from an existing site"
    return f"the nearest two picks are {gap} apart"


def conflicts(given: Any, instance: Instance, allowance: Allowance) -> tuple[Rule, list[str]]:
    """Return the rule for a path, a frame or a list of pairs, and any notes on reading it.

    A filtered candidate's pairs are dropped.
    """
    ids = site_ids(instance)
    places = dict.fromkeys(instance.side_data.outsiders.dropped, -1)
    places |= {one: at for at, one in enumerate(ids)}
    if is_path(given) or is_frame(given):
        from fairpick._input.readers.conflicts import read_conflicts  # loads Polars

        encoding = instance.origin.options.get("encoding")
        source = recoded(opened(Path(given)), encoding) if is_path(given) else given
        pairs, notes = with_polars(read_conflicts, source, places, instance.site_names)
    else:
        listed = _listed(given, places, instance.site_names)
        pairs, notes = np.fromiter(listed, np.dtype((np.int32, 2))), []
    first = pairs.min(axis=1)
    pairs = pairs[(first >= 0) & (first < instance.num_candidates)]
    allowance.take(CONFLICTS, len(pairs), 2 * len(pairs))
    return _rule(CONFLICTS, pairs, instance), notes


def _listed(given: Any, places: dict[str, int], names: Names) -> Iterator[tuple[int, ...]]:
    for number, texts in enumerate(given):
        if unknown := [text for text in texts if text not in places]:
            raise InputError(
                f"conflicts, pair {number}: the problem has no candidate {listing(unknown)}."
                f"{names.suggestion(unknown[0], places)}"
            )
        yield tuple(places[text] for text in texts)


def _points(instance: Instance) -> Floats:
    known = instance.side_data
    parts = [known.candidate_points]
    parts += [known.outsiders.existing_points] * bool(known.outsiders.existing)
    if any(part is None for part in parts):
        raise InputError(
            "--apart needs the candidates' coordinates. Give a --candidates file with a latitude "
            "and a longitude, in degrees, for each."
        )
    points: Floats = np.concatenate([part for part in parts if part is not None])
    if (blank := np.flatnonzero(np.isnan(points).any(axis=1))).size:
        ids, way_out = site_ids(instance), "with --only-candidates"
        if blank[-1] >= instance.num_candidates:
            way_out = "of the input, since no filter drops an existing site"
        raise InputError(
            f"--apart needs coordinates, but {instance.site_names.listing(ids[at] for at in blank)} "
            f"has none. Fill them in, or leave those out {way_out}."
        )
    return points


def _rule(text: str, pairs: Ints, instance: Instance) -> Rule:
    """Return a row for each distinct pair of sites, in the sorted order of their ids."""
    ids, size = site_ids(instance), instance.num_candidates
    by_id = np.array(sorted(range(len(ids)), key=ids.__getitem__), np.int32)
    one, other = (np.argsort(by_id)[column] for column in pairs.T)
    keys = np.sort(np.minimum(one, other) * len(ids) + np.maximum(one, other))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    pairs = np.column_stack([by_id[keys // len(ids)], by_id[keys % len(ids)]])
    sites = np.column_stack([np.minimum(*pairs.T), np.maximum(*pairs.T)])
    is_new = sites < size
    starts = np.r_[0, np.cumsum(1 + is_new[:, 1])].astype(np.int32)
    terms = sparse.csr_array((np.ones(starts[-1]), sites[is_new], starts), (len(pairs), size))
    low, high = np.broadcast_to(-np.inf, len(pairs)), is_new[:, 1].astype(float)
    labels = PairLabels(ids, pairs)
    naming = partial(labels.named, instance.site_names)
    return Rule(text, terms, low, high, labels=labels, is_pairwise=True, naming=naming)
