"""A result or a curve as JSON and CSV."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from fairpick._analysis.user_terms import public_field
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import InputError
from fairpick._model.answer import Answer, Curve
from fairpick._model.arrays import Floats, plain
from fairpick._model.objectives import objective_class
from fairpick._output.files.text_files import csv_text
from fairpick._study.saved_form import x_of
from fairpick._study.study import Study

# The names that a table or a layer of loads has for other columns.
_NO_LOADS = ("agent", "label", "population", "exempt", "fid", "geom", "geometry")


def all_loads(result: Answer) -> Floats:
    """Return every agent's load, or raise `InputError` if the agents stayed on a cluster."""
    if result.instance.global_stats:
        raise InputError(
            "Every agent's load is too much to bring from a cluster. The explanation has "
            "their distribution, and the worst off."
        )
    return result.agent_loads


def pick_columns(result: Answer, own: bool = True) -> dict[str, list[Any]]:
    """For the selected candidates: their ids, their own columns, and what the flags gave them."""
    instance, places = result.instance, np.flatnonzero(result.selection).tolist()
    known, renamed = instance.side_data, {}
    columns: dict[str, list[Any]] = {"candidate": list(map(str, result.selected))}
    if own and known.candidate_table is not None:
        table = known.candidate_table
        clashing = [name for name in table if name.casefold() == "candidate"]
        columns |= {
            name: [table[name][at] for at in places] for name in table if name not in clashing
        }
        renamed = {
            unused_name(name, table): [table[name][at] for at in places]
            for name in clashing
            if [str(cell).strip() for cell in table[name]] != list(map(str, instance.candidates))
        }
    given: dict[str, Any] = {
        name: [column[at] for at in places]
        for name in ("label", "group")
        if (column := getattr(known, name))
    }
    if known.value is not None:
        given["value"] = list(map(plain, known.value[places].tolist()))
    if result.exempt:
        given["exempt_agents"] = ["; ".join(map(str, result.exempt))] * len(places)
    for name, column in given.items():  # an own column of the same name stays as it is
        if list(map(str, columns.get(name, ()))) != list(map(str, column)):
            columns[f"{name}_used" if name in columns else name] = column
    return columns | renamed


def unused_name(name: str, taken: Iterable[str]) -> str:
    """Return another name for a user's column, which none of these has in any case."""
    folded, name = {each.casefold() for each in taken}, f"{name}_input"
    return unused_name(name, folded) if name.casefold() in folded else name


def burden_columns(result: Answer) -> dict[str, list[float | None]]:
    """Return every agent's load of each burden, under its name and in the user's terms."""
    columns = {}
    for name, burden in result.instance.burdens.items():
        is_main = burden is result.instance.main_burden
        loads = all_loads(result) if is_main else burden.load_matrix.loads(result.selection)
        key = f"{name}_load" if name.casefold() in _NO_LOADS else name
        columns[key] = list(map(vocabulary(result, name).shown, loads.tolist()))
    return columns


def load_columns(result: Answer) -> dict[str, list[Any]]:
    instance = result.instance
    columns: dict[str, list[Any]] = {"agent": list(map(str, instance.agents))}
    for name, loads in burden_columns(result).items():
        columns[name] = [None if load is None else plain(load) for load in loads]
    if instance.side_data.agent_label:
        columns["label"] = list(instance.side_data.agent_label)
    if instance.side_data.population is not None:
        columns["population"] = list(map(plain, instance.side_data.population.tolist()))
    if result.exempt:
        columns["exempt"] = np.isin(np.arange(instance.num_agents), result.question.exempt).tolist()
    return columns


def _csv_of(columns: dict[str, list[Any]]) -> str:
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def selection_csv(result: Answer) -> str:
    if result.draws is not None:
        rows = [
            (at, draw["probability"], str(pick))
            for at, draw in enumerate(result.draws, 1)
            for pick in draw["selected"]
        ]
        return csv_text([("draw", "probability", "candidate"), *rows])
    return _csv_of(pick_columns(result))


def loads_csv(result: Answer) -> str:
    return _csv_of(load_columns(result))


def curve_rows(curve: Curve) -> list[dict[str, Any]]:
    """The table of a curve, with the points that have no selection in their places."""
    points = {
        x: functools.partial(public_field, point)
        for x, point in zip(curve.xs, curve.points, strict=True)
    }
    return rows_of_points(curve.over, points, curve.missing, curve.points[0].study)


def rows_of_points(
    over: str,
    points: Mapping[float, Callable[[str], Any]],
    missing: list[dict[str, Any]],
    study: Study,
) -> list[dict[str, Any]]:
    """Each point gives a result's public field by its name, and is under its x.

    The columns are x, the goal's figure and its bound, any other figures, and the status. A parameter
    that has the name of another column keeps its colon.
    """
    first = next(iter(points.values()))
    objective, (main, *others) = first("objective"), first("burdens")
    top = f"max_{main}" if others else "max_load"
    fields = {top: "max_load", "lower_bound": "lower_bound"}
    if objective_class(objective).sense:
        name = "value" if objective == "value" else "score"
        fields = {name: "score", f"{name}_bound": "score_bound", top: "max_load"}
    fields |= {"then_score": "then_score"} if study.then else {}
    is_count_shown = over != "k" and study.k is None and objective != "capacity"

    def figures(field: Callable[[str], Any]) -> dict[str, Any]:
        burdens = field("burdens") if others else {}
        return {
            **{name: field(each) for name, each in fields.items()},
            **{f"max_{name}": burdens[name]["max"] for name in others},
            **({"k": field("k")} if is_count_shown else {}),
            "status": field("status"),
        }

    found = {x: figures(point) for x, point in points.items()}
    blank = dict.fromkeys(next(iter(found.values())))
    found |= {plain(x_of(each, over)): blank | {"status": each["status"]} for each in missing}
    is_taken = over in (*blank, "candidate", "rank", "label", "exempt_agents")
    key = "cap" if over == "max_load" else ":" * is_taken + over
    return [{key: x, **found[x]} for x in sorted(found)]


def is_answered(row: Mapping[str, Any]) -> bool:
    """Whether a row of a curve has a selection."""
    return row["status"] in ("optimal", "feasible")


def rank_rows(curve: Curve) -> list[dict[str, Any]]:
    """A row for each candidate of a nested curve: its rank, and the first point that picks it, if any does."""
    ranked, instance = list(map(str, curve.order or ())), curve.instance
    answered = zip(curve.points, filter(is_answered, curve_rows(curve)), strict=True)
    phases = [(point.k, row) for point, row in answered]
    phases = phases[:: -1 if phases[0][0] > phases[-1][0] else 1]
    firsts = np.searchsorted([k for k, _ in phases], np.arange(1, len(ranked) + 1))
    rows = [
        {"candidate": ranked[at], "rank": at + 1, **phases[first][1]}
        for at, first in enumerate(firsts)
    ]
    picked, labels = set(ranked), instance.side_data.label
    rows += [
        dict.fromkeys(rows[0]) | {"candidate": each}
        for each in map(str, instance.candidates)
        if each not in picked
    ]
    label = dict(zip(map(str, instance.candidates), labels or (), strict=False))
    return [row | {"label": label[row["candidate"]]} for row in rows] if labels else rows


def curve_csv(curve: Curve) -> str:
    rows = rank_rows(curve) if curve.order else curve_rows(curve)
    exempt = "; ".join(map(str, curve.points[0].exempt))
    rows = [row | {"exempt_agents": exempt} for row in rows] if exempt else rows
    return csv_text([list(rows[0]), *(row.values() for row in rows)])
