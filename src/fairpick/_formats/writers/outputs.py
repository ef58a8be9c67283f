"""What a result or a curve is saved as, by the file's suffix."""

import json
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fairpick._formats.writers.files import check_output, csv_text, json_lines, write
from fairpick._model.errors import InputError
from fairpick._model.evidence import plain
from fairpick._model.instance import Instance
from fairpick._model.result import Result, Tradeoff

Writers: TypeAlias = dict[str, Callable[[Any], str]]


def as_json(answer: Any) -> str:
    return json_lines(answer.to_dict())


def _picks(result: Result) -> list[dict[str, Any]]:
    """A row for each selected candidate: its id, what the flags gave it, and its own columns."""
    columns, places = result._instance._columns, np.flatnonzero(result._selection).tolist()
    rows: list[dict[str, Any]] = [{"candidate": str(pick)} for pick in result.selected]
    own = [] if columns.candidate_table is None else columns.candidate_table[places].to_dicts()
    for at, (row, place) in enumerate(zip(rows, places, strict=True)):
        extra = {
            name: column[place] for name in ("label", "group") if (column := getattr(columns, name))
        }
        extra |= {} if columns.value is None else {"value": plain(columns.value[place])}
        extra |= {"exempt_agents": "; ".join(map(str, result.exempt))} if result.exempt else {}
        for name, cell in (
            (own[at] if own else {}) | {f"\0{key}": value for key, value in extra.items()}
        ).items():
            name, taken = name.removeprefix("\0"), {key.casefold(): key for key in row}
            if name.casefold() not in taken:
                row[name] = cell
            elif (
                name != "candidate"
                and str(row[taken[name.casefold()]]).strip() != str(cell)
                and name in extra
            ):
                row.setdefault(f"{name}_used", cell)
    return rows


def selection_csv(result: Result) -> str:
    if result.draws is not None:
        rows = [
            (at, draw["probability"], str(pick))
            for at, draw in enumerate(result.draws, 1)
            for pick in draw["selected"]
        ]
        return csv_text([("draw", "probability", "candidate"), *rows])
    picks = _picks(result)
    header = list(dict.fromkeys(["candidate", *(name for pick in picks for name in pick)]))
    return csv_text([header, *([pick.get(name) for name in header] for pick in picks)])


def selection_geojson(result: Result) -> str:
    points = result._instance._columns.candidate_points
    assert points is not None
    features = [
        {
            "type": "Feature",
            "geometry": None
            if math.isnan(lat + lon)
            else {"type": "Point", "coordinates": [lon - 360 * (lon > 180), lat]},
            "properties": {name: None if cell != cell else cell for name, cell in pick.items()},
        }
        for pick, (lat, lon) in zip(_picks(result), points[result._selection].tolist(), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, default=str) + "\n"


def loads_csv(result: Result) -> str:
    instance, question = result._instance, result._question
    columns: dict[str, Any] = {
        "agent": map(str, instance.agents),
        "load": map(plain, result._loads.tolist()),
    }
    if instance._columns.population is not None:
        columns["population"] = map(plain, instance._columns.population.tolist())
    if result.exempt:
        columns["exempt"] = np.isin(np.arange(instance.num_agents), question.exempt).tolist()
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def curve_rows(curve: Tradeoff) -> list[dict[str, Any]]:
    """The table of a curve, with the points that have no selection in their places."""
    if curve.over == "k":
        rows = [
            {"k": p.k, "max_load": p.max_load, "lower_bound": p.lower_bound, "status": p.status}
            for p in curve.points
        ]
        rows += [
            {"k": p["k"], "max_load": None, "lower_bound": None, "status": p["status"]}
            for p in curve.missing
        ]
    else:
        rows = [
            {
                "cap": p._options["max_load"],
                "value": p.score,
                "value_bound": p.score_bound,
                "max_load": p.max_load,
                "status": p.status,
            }
            for p in curve.points
        ]
        rows += [
            {
                "cap": plain(p["max_load"]),
                "value": None,
                "value_bound": None,
                "max_load": None,
                "status": p["status"],
            }
            for p in curve.missing
        ]
    return sorted(rows, key=lambda row: next(iter(row.values())))


def curve_csv(curve: Tradeoff) -> str:
    rows, exempt = curve_rows(curve), "; ".join(map(str, curve.points[0].exempt))
    rows = [row | {"exempt_agents": exempt} for row in rows] if exempt else rows
    return csv_text([list(rows[0]), *(row.values() for row in rows)])


RESULT_WRITERS: Writers = {".json": as_json, ".csv": selection_csv, ".geojson": selection_geojson}
LOADS_WRITERS: Writers = {".csv": loads_csv}
CURVE_WRITERS: Writers = {".json": as_json, ".csv": curve_csv}


def check_for(instance: Instance, path: Path, writers: Writers) -> None:
    """Refuse an output that cannot be written, or that this instance has nothing for."""
    check_output(path, writers, instance._origin.files)
    if path.suffix.lower() == ".geojson" and instance._columns.candidate_points is None:
        raise InputError(
            f"{path} needs the candidates' coordinates. Give a --candidates file with latitude and "
            "longitude."
        )


def save(answer: Result | Tradeoff, path: str | os.PathLike[str], writers: Writers) -> None:
    check_for(answer._instance, Path(path), writers)
    write(Path(path), writers[Path(path).suffix.lower()](answer))
