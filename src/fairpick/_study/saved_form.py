"""The options as a saved result holds them, and their schema."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError, quote
from fairpick._base.files import file_of
from fairpick._base.version import FORMAT
from fairpick._study.data import DATA, DataOptions
from fairpick._study.option import Option, Section, options_of
from fairpick._study.parameters import names_in
from fairpick._study.question import QuestionOptions
from fairpick._study.run import RunOptions
from fairpick._study.wording import Wording


def _saved(*sections: type[Section]) -> dict[str, Option]:
    return {
        name: option
        for each in sections
        for name, option in options_of(each).items()
        if option.is_saved and option.commands != {"explain"}
    }


# A result's keys for the parts of its study, each with the options that it holds.
INPUT_OPTIONS, WORDING = _saved(DataOptions), _saved(Wording)
ASKED_OPTIONS = _saved(QuestionOptions, RunOptions)
AXES = ("k", "max_load")  # the options that a curve can run over, beside a parameter
_WITH_TIES = ("minmax", "maximin")


def as_json(value: Any) -> Any:
    """Return an option's value with lists for its tuples, and with plain dictionaries."""
    if isinstance(value, Mapping):
        return {key: as_json(each) for key, each in value.items()}
    return list(map(as_json, value)) if isinstance(value, list | tuple) else value


def saved_given(section: Section, options: Mapping[str, Option]) -> dict[str, Any]:
    """Return those of these options that are given. A frame cannot be saved, and is left out."""
    return {
        name: as_json(value)
        for name, value in section.given().items()
        if name in options and (isinstance(value, str) or not options[name].kind.is_path)
    }


def saved_input(options: DataOptions) -> dict[str, Any]:
    """Return the data options that are given, with only the parameters that those use."""
    saved, used = saved_given(options, INPUT_OPTIONS), names_in(options.data_texts())
    parameters = {
        name: value for name, value in saved.pop("parameters", {}).items() if name in used
    }
    return saved | ({"parameters": parameters} if parameters else {})


def schema_of(options: Mapping[str, Option], has_defaults: bool) -> dict[str, Any]:
    """Return the `properties` of an object of these options. It `has_defaults` if it holds them all."""

    def schema(option: Option) -> dict[str, Any]:
        own = dict(option.kind.schema)
        if has_defaults and option.default is None and option.name != "conflicts":
            own |= (
                {"enum": [*own["enum"], None]} if "enum" in own else {"type": [own["type"], "null"]}
            )
        return {"description": option.help, **own}

    return {name: schema(option) for name, option in options.items()}


def keywords_in(saved: Any, name: str) -> dict[str, Any]:
    """Return the study that a saved result or curve answered, to be asked under today's defaults."""
    try:
        points = saved.get("points", [saved])
        first, number = points[0], saved["format"]
        if not 1 <= number <= FORMAT:
            raise InputError(f"{name} has format {number}, and this fairpick reads up to {FORMAT}.")
        asked = asked_in(first)
        if "points" in saved:
            over = saved["over"]
            xs = sorted(x_of(each, over) for each in [*points, *saved["missing"]])
            others = {name: x for name, x in asked["parameters"].items() if name != over}
            asked |= {over: xs} if over in AXES else {"vary": {over: xs}, "parameters": others}
            asked |= {"nested": "order" in saved, "tie_break": None}
        return {
            **located_input(first["input"], Path(name).parent),
            **asked,
            **first.get("wording", {}),
        }
    except (AttributeError, KeyError, IndexError, TypeError):
        raise InputError(
            f"{name} is not a result of fairpick. Give a file saved by -o FILE.json, or a .toml study."
        ) from None


def point_of(saved: Any, point: str | None, name: str) -> Any:
    """Return the point of a saved curve that is named after `#`, or with no `point`, all that was saved."""
    if point is None or not isinstance(saved, Mapping):
        return saved
    listed = saved["points"] if isinstance(saved.get("points"), list) else [saved]
    points = {str(at): one for at, one in enumerate(listed, 1)}
    if point not in points:
        raise InputError(
            f"{name} has no point {quote(point)}. Count them from 1 to {len(points):,}."
        )
    return points[point]


def x_of(point: Mapping[str, Any], over: str) -> Any:
    """Return where a saved or a missing point lies on its curve. Format 1 has k only as a figure."""
    if over not in AXES:
        return point["parameters"][over]
    return point.get("options", {}).get(over, point[over])


def asked_in(result: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords of a saved result's question and run."""
    objective, asked = result["objective"], dict(result["options"])
    asked.pop("conflicts_file", None)
    asked.setdefault("k", None if objective == "capacity" else result["k"])  # as in format 1
    if objective not in _WITH_TIES or asked["method"] not in ("auto", "search", "mip"):
        del asked["tie_break"]  # a result says whether ties were broken, not whether that was asked
    has_measure = asked.get("minimize") or asked.get("maximize")
    return asked | {
        "objective": None if has_measure else "minmax" if objective == "lottery" else objective,
        "parameters": result.get("parameters") or {},
        "seed": result["seed"],
    }


def located_input(record: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return a result's `source` and data options.

    Its files are looked for from the current folder, and failing that from the result's own.
    """
    keywords = {"source": record["name"], **record["options"]}
    keys = ["source", *(name for name, option in DATA.items() if option.kind.is_path)]
    named = {key: Path(keywords[key]) for key in keys if keywords.get(key)}

    def all_exist(start: Path) -> bool:
        return all(file_of(start / path)[0].exists() for path in named.values())

    if not all_exist(Path()) and all_exist(folder):
        keywords |= {key: str(folder / path) for key, path in named.items()}
    return keywords
