"""One call of a public function or a command: its study, and the instance that the study reads."""

import contextlib
import copy
import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from fairpick._api.clustered import Session, check_supported
from fairpick._api.plans import opened_plan, stored_data
from fairpick._base.errors import InputError, blaming, in_study, quote, suggestion
from fairpick._base.messages import flag
from fairpick._input.burdens import as_declared
from fairpick._input.readers.saved import Saved
from fairpick._input.sources import instance_from
from fairpick._model.instance import Instance
from fairpick._study.call import Call, call_of
from fairpick._study.data import DATA, DataOptions
from fairpick._study.files import holds_study
from fairpick._study.kinds import FrozenDict, is_path
from fairpick._study.parameters import names_in
from fairpick._study.saved_form import INPUT_OPTIONS, saved_given
from fairpick._study.study import OPTIONS, Study, check_used, parameters_used

log = logging.getLogger("fairpick")

# These change the problem after its pairs are made, so an `Instance` cannot have them passed over.
_SHAPING = (
    "where",
    "only_agents",
    "only_candidates",
    "min_evidence",
    "existing",
    "weight",
    "service",
)
_DECLARING = ("burdens", "decibels", "parameters")  # which also describe an `Instance`'s numbers
_TABLES = ("source", "agents", "candidates")


class Request:
    """Use it as a context manager, which frees a cluster, and names the study file in errors.

    Attributes
    ----------
    study
        What is asked, after the scenario and the keywords, and without the keys that the command has
        no use for.
    keywords
        The options that the caller gave.
    has_study
        Whether the input was a study, or the path of one.
    plan, saved
        For `check` and `explain`: the plan with its file opened, and the result that it holds, if any.
    """

    def __init__(self, command: str, given: Mapping[str, Any]) -> None:
        """`given` has the arguments by name: `source`, any `plan`, `scenario` and `cluster`, and options."""
        self.command, self._cluster = command, given.get("cluster")
        self.keywords = {
            name: given[name] for name in given if name in OPTIONS and given[name] is not None
        }
        self.plan: Any
        self.saved: Saved | None
        self.plan, self.saved = opened_plan(given["plan"]) if "plan" in given else (None, None)
        self._cleanup = contextlib.ExitStack()
        source = given.get("source")
        is_file = is_path(source) and holds_study(Path(source))  # type: ignore[arg-type]
        study = Study.load(source) if is_file else source  # type: ignore[arg-type]
        self.has_study = isinstance(study, Study)
        if self.saved is not None:
            study = stored_data(self.saved, self.plan, study)
        elif not isinstance(study, Study):
            study = Study(source=source)
        if (scenario := given.get("scenario")) is not None:
            study = study.scenario(scenario)
        idle = {name: None for name in study.given() if command not in OPTIONS[name].commands}
        self.study: Study = study.replace(**idle).overruled(**self.keywords)
        if "parameters" in self.keywords and self.saved is None and command != "read":
            known = parameters_used(study) | study.parameters.keys() | parameters_used(self.study)
            check_used(Study(parameters=self.keywords["parameters"]).parameters, known)
        self._call: Call | None = None
        if command != "read" and not isinstance(source, Instance):
            files = [source] * (source is not None) + [given.get("plan")] * ("plan" in given)
            self._call = call_of(command, files, given, self.study, is_file)

    def reads_as(self, study: Study) -> bool:
        """Whether another study has the same instance."""
        return _reads_the_same(self.study, study)

    def variant(self, study: Study, cause: str) -> Self:
        """Return the request for another study, which shares the instance if it reads the same.

        `cause` names what asks for it, in the error for an input that can be read only once.
        """
        other = copy.copy(self)
        other.study = study
        if self.reads_as(study):
            vars(other)["instance"] = self.instance
            return other
        tables = [(getattr(self.study, name), getattr(study, name)) for name in _TABLES]
        if any(_is_a_stream(new) and new == old for old, new in tables):
            raise InputError(
                f"{cause} changes how the input is read, but standard input or a pipe can be read "
                "only once. Save it as a file, and give that."
            )
        for name in ("instance", "session"):
            vars(other).pop(name, None)
        return other

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._cleanup.close()
        if isinstance(error, InputError) and (file := self.study.loaded_from) and not error.file:
            is_key = error.option in self.study.given() or (
                error.option == "source" and self.study.source is not None
            )
            if is_key and error.option not in self.keywords:
                raise in_study(error, file) from None

    @cached_property
    def instance(self) -> Instance:
        """The study's data, read on first use. On a cluster its agents stay with the workers."""
        self._check_varied()
        study, source = _at_first_point(self.study), self.study.source
        is_remote = isinstance(source, Instance) and hasattr(source, "blocks")
        if is_remote or self._cluster is not None:
            check_supported(self.command, study, self.saved)
        if isinstance(source, Instance):
            self._check_fits(source, is_remote)
            instance = source if is_remote else as_declared(source, study)
        elif self._cluster is None:
            with blaming("source"):
                instance = instance_from(source, study.only_of(DataOptions))
        else:
            from fairpick._cluster.read_tasks import read_on_cluster

            instance = read_on_cluster(source, study.only_of(DataOptions), self._cluster)
            if self.command != "read":
                self._cleanup.callback(instance.blocks.connection.close)
        if not isinstance(source, Instance):
            log.info("Read %r.", instance)
            for note in instance.notes:
                log.info("%s", note)
        origin = replace(instance.origin, call=self._call)
        if study.loaded_from is not None:
            origin = replace(origin, files=(*origin.files, Path(study.loaded_from).absolute()))
        if is_remote or (origin.call is instance.origin.call and study.loaded_from is None):
            return instance
        return replace(instance, origin=origin)

    @cached_property
    def session(self) -> Session | None:
        """The working set of this call, if the instance is on a cluster."""
        instance: Any = self.instance
        return Session(instance) if hasattr(instance, "blocks") else None

    def answered(self, study: Study | None = None) -> Study:
        """Return the study as an answer keeps it: it says how an `Instance` was read, and holds no cluster."""
        study, origin = study or self.study, self.instance.origin
        if isinstance(study.source, Instance) and origin.options:
            study = study.replace(**origin.options)
        is_named = origin.is_repeatable or self.session is not None
        return (
            study.replace(source=origin.name) if is_named and not is_path(study.source) else study
        )

    def _check_varied(self) -> None:
        """Refuse a parameter of `vary` that cannot make the points differ."""
        study, source = self.study, self.study.source
        for name in study.vary:
            read_with = source.origin.options if isinstance(source, Instance) else {}
            is_in_data = name in names_in(study.data_texts())
            if name in read_with.get("parameters", ()) or (
                is_in_data and isinstance(source, Instance)
            ):
                raise InputError(
                    f"--vary needs the input read again for each value of {quote(name)}, but an "
                    "Instance has been read already. Give the file or the frame in its place."
                )
            if name not in (used := parameters_used(study)):
                raise InputError(
                    f"--vary names {quote(name)}, but no expression, goal or rule has :{name}."
                    f"{suggestion(name, used)} Write :{name} where its number belongs."
                )

    def _check_fits(self, instance: Any, is_remote: bool) -> None:
        """Refuse what can no longer have its effect, since the instance has been read."""
        if not is_remote and self._cluster is not None:
            raise InputError(
                "This instance was read into this machine's memory, so cluster would have no effect. "
                "Give it to fairpick.read, or leave it out."
            )
        if is_remote and self._cluster not in (None, instance.blocks.connection.given):
            raise InputError("This instance was read on another cluster. Leave cluster out.")
        given, read_with = self.study.given(), instance.origin.options
        if not given.keys() & DATA.keys():
            return
        asked, known = saved_given(self.study, INPUT_OPTIONS), instance.side_data
        has = {name: getattr(known, name) is not None for name in ("population", "value", "group")}
        has |= {"tolerance": known.has_tolerances, "base": instance.load_matrix.base.any()}
        has |= dict.fromkeys(_SHAPING, False)
        fixed = read_with.get("parameters", {})
        for name in (
            name for name in fixed if self.study.parameters.get(name, fixed[name]) != fixed[name]
        ):
            raise InputError(
                f"--set {name} would have no effect, since the Instance was made with {fixed[name]}. "
                "Give the file or the frame in its place."
            )
        for name in (each for each in DATA if each in given and each not in _DECLARING):
            if name in asked and asked[name] == read_with.get(name):
                continue
            if name in self.keywords or name in read_with or not has.get(name, True):
                raise InputError(
                    f"{flag(name)} would have no effect, since the Instance was made without it. "
                    "Give the file or the frame in its place, or leave that out."
                )


def _at_first_point(study: Study) -> Study:
    """Return it with the first value of the parameter that it varies, if any."""
    first = {name: values[0] for name, values in study.vary.items()}
    return study.replace(parameters=first) if first else study


def _reads_the_same(one: Study, other: Study) -> bool:
    """Frames and other data in memory count as the same only if they are the same objects."""

    def settings(study: Study) -> list[object]:
        used, values = names_in(study.data_texts()), _at_first_point(study).parameters
        given = (getattr(study, name) for name in ("source", *DATA) if name != "parameters")
        plain = (str, int, float, tuple, FrozenDict)
        return [
            {name: values.get(name) for name in used},
            *(each if isinstance(each, plain) else (id, id(each)) for each in given),
        ]

    is_read = isinstance(one.source, Instance) and "parameters" in one.source.origin.options
    return settings(one) == settings(other) and not (is_read and one.parameters != other.parameters)


def _is_a_stream(table: object) -> bool:
    return isinstance(table, str) and (table == "-" or Path(table).is_fifo())
