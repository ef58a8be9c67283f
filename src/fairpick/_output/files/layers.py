"""A result's sites and agents as layers: what columns they have, and of which types."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fairpick._input.fork_safety import with_polars
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats
from fairpick._model.columns import Shapes
from fairpick._model.instance import Instance
from fairpick._output.files.outputs import burden_columns, load_columns, pick_columns, unused_name

_RESERVED = ("fid", "geom", "geometry")  # by GeoPackage, and by those who read layers


class Layer(NamedTuple):
    columns: dict[str, list[Any]]  # each of one type, with None for a blank
    points: Floats | None  # (rows, 2) latitude and longitude, NaN where a row has none
    shapes: Shapes = None  # which stand in place of their rows' points

    def positions(self) -> list[list[float] | None]:
        """Return each row's longitude, from -180 to 180, and its latitude."""
        assert self.points is not None
        return [
            None if np.isnan(lat + lon) else [lon - 360 * (lon > 180), lat]
            for lat, lon in self.points.tolist()
        ]


def picks(result: Answer) -> Layer:
    """The columns are those of the selection's CSV."""
    instance, places = result.instance, np.flatnonzero(result.selection).tolist()
    own = {
        name: [cells[at] for at in places] for name, cells in _own(instance, "candidate").items()
    }
    own |= {unused_name(name, own): own[name] for name in own if name.casefold() == "candidate"}
    columns = pick_columns(result)
    columns |= {name: own[name] for name in columns if name in own and name != "candidate"}
    points, shapes = instance.side_data.candidate_points, instance.side_data.candidate_shapes
    return Layer(
        columns,
        None if points is None else points[places],
        shapes and [shapes[at] for at in places],
    )


def sites(result: Answer) -> Layer:
    """The candidates, and after them the existing sites."""
    instance, known = result.instance, result.instance.side_data
    ids, size = _site_ids(instance), instance.num_candidates
    blanks = [None] * (len(ids) - size)
    ours: dict[str, list[Any]] = {
        "candidate": ids,
        "picked": result.selection.tolist() + [False] * len(blanks),
        "existing": [at >= size for at in range(len(ids))],
    }
    if known.label:
        labels = known.existing_sites and known.existing_sites.labels
        ours["label"] = [*known.label, *(labels or blanks)]
    if known.group:
        ours["group"] = [*known.group, *blanks]
    if known.value is not None:
        ours["value"] = [*known.value.tolist(), *blanks]
    points, old = known.candidate_points, known.outsiders.existing_points
    if points is not None:
        points = np.r_[points, np.full((len(blanks), 2), np.nan) if old is None else old]
    return Layer(_beside(ours, _own(instance, "candidate")), points, known.site_shapes(size))


def agents(result: Answer) -> Layer:
    instance = result.instance
    ours = load_columns(result) | burden_columns(result)
    if (population := instance.side_data.population) is not None and (population % 1).any():
        ours["population"] = population.tolist()
    return Layer(_beside(ours, _own(instance, "agent")), instance.side_data.agent_points)


def _site_ids(instance: Instance) -> list[str]:
    return [*map(str, instance.candidates), *instance.side_data.outsiders.existing]


def _own(instance: Instance, role: str) -> dict[str, list[Any]]:
    from fairpick._input.tables.typed import typed_columns  # loads Polars

    known, is_agent = instance.side_data, role == "agent"
    if (packed := (known.on_agents if is_agent else known.on_candidates).own) is None:
        return {}
    ids: Sequence[Hashable] = instance.agents if is_agent else _site_ids(instance)
    more = None if is_agent or known.existing_sites is None else known.existing_sites.table
    spec = instance.origin.options.get(f"{role}_id")
    named = [spec, *spec.split(",")] if spec else []
    return with_polars(typed_columns, packed, more, list(map(str, ids)), named)


def _beside(ours: dict[str, list[Any]], own: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Add the user's columns. One whose name is taken, in any case, gets another unless it is a copy."""
    columns, taken = dict(ours), {*ours, *_RESERVED}
    for name, cells in own.items():
        if cells != ours.get(name.casefold()):
            free = unused_name(name, [*taken, *own]) if name.casefold() in taken else name
            columns[free] = cells
            taken.add(free.casefold())
    return columns
