"""Reads a saved result. It may come from anyone, so nothing in it is taken for granted."""

from collections.abc import Mapping
from typing import Any

from fairpick._base.errors import InputError, listing, quote
from fairpick._base.version import FORMAT
from fairpick._input.content import Content
from fairpick._input.readers.schema import definitions, first_fault
from fairpick._input.tables.encodings import as_utf8
from fairpick._model.objectives.linear import Capacity
from fairpick._study.files import parsed_json
from fairpick._study.saved_form import AXES

_UNSET = {"gap": None, "protect": None, "count_empty": False}  # which a file may leave out


class Saved(dict[str, Any]):
    """A result of any format, with all the keys of the present one. It follows the schema."""


def saved_in(content: Content) -> Saved | None:
    """Return the result in a file, or nothing if the file is a list or a table.

    `curve.json#3` is the third point of a curve.
    """
    if content.suffix != ".json":
        return None
    saved = json_in(content)
    if content.sheet is not None:
        points = {str(at): one for at, one in enumerate(results_in(saved, content.name), 1)}
        if content.sheet not in points:
            raise InputError(
                f"{content.name} has no point {quote(content.sheet)}. Count them from 1 to "
                f"{len(points):,}."
            )
        return points[content.sheet]
    return None if isinstance(saved, list) else validated(saved, content.name)


def json_in(content: Content) -> Any:
    if content.suffix != ".json":
        raise InputError(f"{content.name} is not JSON. Give a file saved by -o FILE.json.")
    return parsed_json(as_utf8(content.data, content.name)[0], content.name)


def results_in(saved: Any, name: str) -> list[Saved]:
    """Return a result alone, or the points of a curve, or raise `InputError`."""
    if not isinstance(saved, Mapping) or not isinstance(saved.get("points"), list):
        return [validated(saved, name)]
    points = [validated(one, f"{name}, point {at}") for at, one in enumerate(saved["points"], 1)]
    if fault := first_fault(saved, "curve"):
        raise InputError(f"{name}: {fault}. Give the file as it was saved.")
    over, every = saved["over"], [*points, *saved["missing"]]
    if over not in AXES and any(over not in each.get("parameters", ()) for each in every):
        raise InputError(
            f"{name}: each point should have the parameter {quote(over)}. Give the file as it was saved."
        )
    return points


def validated(saved: Any, name: str) -> Saved:
    """Return a result in the present format, or raise `InputError`."""
    if isinstance(saved, Saved):
        return saved
    if not isinstance(saved, Mapping) or type(saved.get("format")) is not int:
        raise InputError(f"{name} is not a result of fairpick. Give a file saved by -o FILE.json.")
    if not 1 <= saved["format"] <= FORMAT:
        raise InputError(
            f"{name} has format {saved['format']}, and this fairpick reads up to {FORMAT}. Upgrade it."
        )
    if "plans" in saved:
        raise InputError(
            f'{name} is a comparison. Give one of its plans\' "result" in a file of its own.'
        )
    if "points" in saved:
        raise InputError(
            f'{name} is a curve. Each of its "points" is a result: name the first of a file\'s as FILE#1.'
        )
    if fault := first_fault(dict(saved)) or _uneven_row(saved["options"]):
        raise InputError(f"{name}: {fault}. Give the file as it was saved.")
    known = definitions()["result"]["properties"]
    for what, options, schema in (
        ("options", saved["options"], known["options"]),
        ("input options", saved["input"]["options"], known["input"]["properties"]["options"]),
    ):
        if unknown := [key for key in options if key not in schema["properties"]]:
            raise InputError(
                f"{name} uses the {what} {listing(unknown)}, which this fairpick does not know. "
                "Upgrade it."
            )
    for number, migrate in _MIGRATIONS.items():
        saved = migrate(saved) if saved["format"] <= number else saved
    return Saved({"score_evidence": [], **saved, "options": _UNSET | saved["options"]})


def _uneven_row(options: Mapping[str, Any]) -> str | None:
    """What a schema cannot say."""
    constraints = (each for each in options.get("require", ()) if not isinstance(each, str))
    if any(len(row["candidates"]) != len(row["terms"]) for c in constraints for row in c["rows"]):
        return 'each row of "require" in "options" should have a term for each candidate'
    return None


def _from_format_1(saved: Mapping[str, Any]) -> dict[str, Any]:
    """Format 1 had no rules, no gap and no certificate of a score. Only `capacity` left the count free."""
    options = {
        "k": None if saved["objective"] == Capacity.name else saved["k"],
        "require": [],
        "conflicts": [],
        **dict.fromkeys(["apart", "conflicts_file", "min_load", "max_changes", "start"]),
        **saved["options"],
    }
    return {"rules": [], **saved, "options": options}


def _from_format_2(saved: Mapping[str, Any]) -> dict[str, Any]:
    """State the defaults of that time: shapes were points, values were summed, and everyone counted."""
    options, reading = saved["options"] | {"count_empty": True}, saved["input"]["options"]
    if "within" in reading or options["apart"]:
        reading = {"as_points": True, **reading}
    if "value" in reading:
        reading = {"value_rows": "sum", **reading}
    return {**saved, "options": options, "input": {**saved["input"], "options": reading}}


_MIGRATIONS = {1: _from_format_1, 2: _from_format_2}
