"""`Study`: the data and the question, written down once."""

import dataclasses
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from fairpick._base.errors import InputError, in_scenario, in_study, listing, quote, suggestion
from fairpick._base.files import file_of
from fairpick._study import files, saved_form
from fairpick._study.data import DATA, DataOptions
from fairpick._study.kinds import FrozenDict, is_path
from fairpick._study.option import options_of, section
from fairpick._study.parameters import names_in
from fairpick._study.question import GOALS, QuestionOptions
from fairpick._study.run import RunOptions
from fairpick._study.types import FilePath, Source, Takes
from fairpick._study.wording import Wording

_NO_SCENARIOS = FrozenDict()
# What people may expect to be a key, and why it is not.
_NO_KEYS = {
    **dict.fromkeys(["output", "outputs", "o", "loads", "json"], "A study names no output."),
    "cluster": "A study names no cluster.",
    "input": 'The table of pairs is "source".',
    "budget": "A budget is a rule, as in require = ['sum(cost) <= 90000'].",
    "no_tie_break": "Write tie_break = false.",
}


@section
class Study(Wording, RunOptions, QuestionOptions, DataOptions):
    """The data and the question. Every function takes one, or its path, in place of an instance.

    The keywords are the command's flags and the keys of a study file. Each is also an attribute. A
    study never changes, and reads no data until it is used.

    Attributes
    ----------
    source
        The pairs: a path, a frame, a mapping, a matrix or an `Instance`. With `within` there is
        none. A study may also lack one, and be given it later by `replace`. An `Instance` has been
        read already, so the keys that only say how pairs are made are then passed over, and a filter
        is an error.
    loaded_from
        The path that `load` read it from.
    scenarios
        For each name, the keywords that overrule the study's. Their `require` adds to its rules.
    """

    source: Takes[Source | None, Any] = None  # type: ignore[assignment]
    scenarios: Mapping[str, Mapping[str, Any]] = _NO_SCENARIOS
    # No option: the file that it was loaded from, which messages name and no output may overwrite.
    loaded_from: str | None = dataclasses.field(default=None, compare=False)

    def __new__(cls, **keywords: Any) -> Self:
        check_keys(keywords, _FIELDS)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        super().__post_init__()
        if is_path(self.source):
            vars(self)["source"] = os.fspath(self.source)
        if self.scenarios is not _NO_SCENARIOS:
            vars(self)["scenarios"] = _checked_scenarios(self.scenarios, self.parameters)

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a study file, or the study that a saved result answered.

        Paths in a study file are from that file's folder. Raises `InputError` with the file, the
        key and the remedy.
        """
        if not is_path(path):
            raise InputError(f"Study.load takes the path of a file, not a {type(path).__name__}.")
        name = os.fspath(path)
        file, point = file_of(Path(name))
        if is_saved := file.suffix.lower() == ".json":
            saved = files.read_json(name)
            name = name if point is None else str(file)
            keywords = saved_form.keywords_in(saved_form.point_of(saved, point, name), name)
        else:
            keywords = files.read_toml(name, PATHS)
        try:
            check_keys(keywords, KEYS)
            study = cls(**keywords, loaded_from=name)
            if not is_saved:
                _check_all_used(study)
        except InputError as error:
            raise in_study(error, name) from None
        return study

    def save(self, path: FilePath) -> None:
        """Write it as a ``.toml`` file, and keep the comments of a study that is there already.

        Data that is only in memory, such as a frame, is left out, and so is a parameter that nothing
        uses. An `Instance` is written as the files and options that it was read with, if those give
        it. A file with scenarios that this study lacks is refused.
        """
        keywords = self.given()
        origin = self.source.origin if hasattr(self.source, "num_pairs") else None
        if origin is not None and origin.is_repeatable:
            keywords = {name: value for name, value in keywords.items() if name not in DATA}
            keywords = {**origin.options, **keywords, "source": origin.name}
        else:
            keywords["source"] = self.source
        read = Study(**(origin.options if origin is not None and origin.is_repeatable else {}))
        used = _used_in_any_scenario(self) | parameters_used(read)
        values = {**read.parameters, **self.parameters}
        keywords["parameters"] = {name: x for name, x in values.items() if name in used} or None
        order = ["title", "names", "unit", "source", *OPTIONS, "scenarios"]
        keywords |= {"scenarios": self.scenarios}
        ordered = {name: keywords[name] for name in order if name in keywords}
        files.write_toml(Path(path), ordered, PATHS)

    def replace(self, **keywords: Any) -> Self:
        """Return a copy with these keywords in place of its own. None restores a default.

        `objective`, `minimize` and `maximize` are one slot. `parameters` and `burdens` merge by name,
        and None for a burden removes it.
        """
        if not keywords:
            return self
        if any(keywords.get(name) is not None for name in GOALS):
            keywords = dict.fromkeys(GOALS) | keywords
        if keywords.get("parameters"):
            keywords["parameters"] = {
                **self.parameters,
                **Study(parameters=keywords["parameters"]).parameters,
            }
        if given := keywords.get("burdens"):
            given, gone = _without_removed(given)
            for name in (name for name in gone if name not in self.burdens):
                raise InputError(
                    f"--burden: there is no burden {quote(name)} to remove.{suggestion(name, self.burdens)}"
                )
            levels = [name for name in self.decibels if name not in gone]
            keywords = {"decibels": levels or None} | keywords
            new = Study(burdens=given).burdens
            kept = {name: table for name, table in self.burdens.items() if name not in gone}
            keywords["burdens"] = kept | {
                name: {**self.burdens.get(name, {}), **new[name]} for name in new
            }
        return type(self)(**(vars(self) | keywords))

    def overruled(self, **keywords: Any) -> Self:
        """As `replace`, but `require` adds to the rules. Flags and scenarios apply in this way."""
        if self.require and "require" in keywords:
            keywords["require"] = (*self.require, *Study(require=keywords["require"]).require)
        return self.replace(**keywords)

    def scenario(self, name: str) -> Self:
        """Return the study as one of its scenarios has it."""
        if name not in self.scenarios:
            known = (
                f"Its scenarios are {listing(self.scenarios)}."
                if self.scenarios
                else "It has none."
            )
            raise InputError(
                f"{self.loaded_from or 'The study'} has no scenario {quote(name)}. {known}"
                f"{suggestion(name, self.scenarios)}",
                option="scenario",
            )
        study = self.overruled(**self.scenarios[name], scenarios=None)
        own = self.scenarios[name].get("parameters") or ()
        try:
            check_used(own, parameters_used(study) | self.parameters.keys())
        except InputError as error:
            raise (
                in_study(in_scenario(error, name), self.loaded_from) if self.loaded_from else error
            ) from None
        return study

    def __repr__(self) -> str:
        more = {"source": self.source, "scenarios": list(self.scenarios) or None}
        keywords = {name: value for name, value in more.items() if value is not None} | self.given()
        return f"Study({', '.join(f'{name}={value!r:.200}' for name, value in keywords.items())})"


def parameters_used(study: Study) -> set[str]:
    """Return the names of the parameters that its expressions, goals and rules use."""
    return names_in(
        [*study.data_texts(), study.minimize, study.maximize, study.then, *study.require]
    )


def _used_in_any_scenario(study: Study) -> set[str]:
    variants = (study.overruled(**each, scenarios=None) for each in study.scenarios.values())
    return parameters_used(study).union(*map(parameters_used, variants))


def _check_all_used(study: Study) -> None:
    """Refuse a file's parameter that nothing uses. TOML puts a key that follows a table in that table."""
    used = _used_in_any_scenario(study) if study.parameters else set()
    for name in (name for name in study.parameters if name not in used):
        hint = f" For the option, move {name} above the first [table]." * (name in KEYS)
        raise InputError(
            f"Nothing uses the parameter {quote(name)}: no expression, goal or rule has :{name}."
            f"{hint or suggestion(name, used) + ' Correct it, or leave it out.'}",
            option="parameters",
        )


def check_keys(keywords: Mapping[str, Any], known: Any, parameters: Collection[str] = ()) -> None:
    """Refuse the first key that is not known, and offer the nearest that is."""
    if unknown := next((key for key in keywords if key not in known), None):
        hint = f" {_NO_KEYS[unknown]}" if unknown in _NO_KEYS else suggestion(unknown, KEYS)
        if unknown in parameters:
            hint = f" For the parameter, write parameters = {{ {unknown} = {keywords[unknown]} }}."
        raise InputError(
            f"There is no key {quote(unknown)}.{hint or ' docs/reference/options.md lists the keys.'}",
            option=unknown,
        )


def check_used(parameters: Iterable[str], used: Collection[str]) -> None:
    """Refuse a value for a parameter that nothing uses, as its name is probably misspelt."""
    for name in sorted(set(parameters).difference(used)):
        raise InputError(
            f"--set gives {quote(name)} a value, but no expression or rule has :{name}."
            f"{suggestion(name, used)} Correct it, or leave it out."
        )


def _without_removed(burdens: Any) -> tuple[Any, list[str]]:
    """Return the burdens that are given, and the names that None or `false` removes."""
    if not isinstance(burdens, Mapping):
        return burdens, []
    gone = [name for name, table in burdens.items() if table is None or table is False]
    return {name: burdens[name] for name in burdens if name not in gone} or None, gone


def _checked_scenarios(scenarios: Any, parameters: Collection[str]) -> FrozenDict:
    """Return them with their values in canonical form. A scenario's `false` restores a default."""
    if not scenarios:
        return _NO_SCENARIOS
    if not isinstance(scenarios, Mapping) or not all(
        isinstance(each, Mapping) for each in scenarios.values()
    ):
        raise InputError(
            "Each scenario is a table of keys under its name, as in [scenarios.strict].",
            option="scenarios",
        )
    checked = {}
    for name, keywords in scenarios.items():
        try:
            check_keys(keywords, KEYS - {"scenarios"}, parameters)
            own = {
                key: None if value is False and key != "tie_break" else value
                for key, value in keywords.items()
            }
            burdens, gone = _without_removed(own.get("burdens"))
            own |= {"burdens": burdens} if gone else {}
            alone = Study(value="value").replace(**own)  # with which `value_rows` may stand alone
        except InputError as error:
            raise in_scenario(error, str(name)) from None
        removing = {"burdens": FrozenDict({**alone.burdens, **dict.fromkeys(gone)})} if gone else {}
        checked[str(name)] = FrozenDict({key: getattr(alone, key) for key in keywords} | removing)
    return FrozenDict(checked)


OPTIONS = options_of(Study)
KEYS = frozenset([*OPTIONS, "source", "scenarios"])
PATHS = frozenset(["source", *(name for name, option in OPTIONS.items() if option.kind.is_path)])
_FIELDS = frozenset(each.name for each in dataclasses.fields(Study))
