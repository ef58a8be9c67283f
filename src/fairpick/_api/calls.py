"""Makes the public functions, whose keywords follow from the declarations in `_study`.

Each has a class here whose constructor has the function's arguments. Type checkers take the
signature from it, and so does `help()`, less the options that mean nothing to that command.
"""

import functools
import inspect
import textwrap
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeAlias, TypeVar, dataclass_transform

from fairpick._api.request import Request
from fairpick._base.literals import ExportedObjective, GeneralMethod
from fairpick._base.messages import with_keywords
from fairpick._output.text import progress_line
from fairpick._solver.runtime.run import Progress
from fairpick._study.data import DataOptions
from fairpick._study.option import section
from fairpick._study.question import QuestionOptions
from fairpick._study.run import RunOptions
from fairpick._study.study import OPTIONS, Study
from fairpick._study.types import (
    Cluster,
    Counts,
    FilePath,
    Numbers,
    Plan,
    SavedResult,
    Source,
    Takes,
)
from fairpick._study.wording import Wording

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
T = TypeVar("T")

OnProgress: TypeAlias = Callable[[Progress], object] | bool | None

_INPUTS = {"instance": "source", "result": "plan"}  # as a `Request` calls them
_HELP = {
    "instance": "A `Study` or the path of one, an `Instance`, or anything that `read` takes. It is None "
    "where `agents`, `candidates` and `within` make the pairs. A keyword overrules the study's key, but "
    "`require` adds to its rules.",
    "scenario": "The name of one of the study's scenarios.",
    "cluster": 'A Dask ``Client``, a scheduler\'s address, or ``"local"``. Its workers read the source. '
    "Only `read`, `solve`, `capacity` and `check` can use one.",
    "progress": "True shows the command's progress line, on a terminal or in a notebook. A function is "
    "called with a `Progress` about ten times a second, on the caller's thread.",
    "rate": "Only rate a result's selection, as on next month's data.",
    "strict": "Fail unless the status and the bounds are verified. Ties are outside this.",
}


@dataclass_transform(field_specifiers=(field,))
def _positional(cls: type[T]) -> type[T]:
    return dataclass(frozen=True, repr=False, eq=False)(cls)


@_positional
class _Input:
    instance: Study | Source | None = None


@_positional
class _InputOrNone:
    """For a function with a second argument that must be given."""

    instance: Study | Source | None


@section
class _Reading(DataOptions):
    scenario: str | None = None
    cluster: Cluster = None


@section
class _Asking(Wording, RunOptions, QuestionOptions, _Reading):
    pass


@section
class _Solving(_Asking):
    progress: OnProgress = None


@_positional
class ReadCall(_Reading):
    source: Study | Source | None = None


@_positional
class DescribeCall(_Reading, _Input):
    pass


@_positional
class PickCall(_Solving, _Input):
    k: Counts = None  # type: ignore[assignment]


@_positional
class CapacityCall(_Solving, _Input):
    max_load: Numbers = None  # type: ignore[assignment]
    method: GeneralMethod = field(default="auto", kw_only=True)


@_positional
class _Destination(_InputOrNone):
    path: FilePath


@_positional
class ExportCall(_Asking, _Destination):
    k: Counts = None  # type: ignore[assignment]
    objective: ExportedObjective | None = field(default=None, kw_only=True)


@_positional
class CheckCall(_Asking, _InputOrNone):
    plan: Plan
    rate: bool = field(default=False, kw_only=True)
    strict: bool = field(default=False, kw_only=True)


@_positional
class ExplainCall(_Solving, _InputOrNone):
    result: SavedResult


def public(
    name: str, call: Callable[Arguments, object], answer: Callable[..., Outcome]
) -> Callable[Arguments, Outcome]:
    """Return the public function of a command.

    `answer` takes a `Request`, and by name those arguments that are neither options nor the input.
    Its docstring becomes the function's, followed by each keyword's help.
    """
    signature = _signature(name, call, answer)
    own = list(inspect.signature(answer).parameters)[1:]

    @functools.wraps(answer)
    def function(*arguments: Any, **keywords: Any) -> Outcome:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{name}() {error}") from None
        more = {each: given[each] for each in own if each in given}
        with Request(name, {_INPUTS.get(key, key): given[key] for key in given}) as request:
            if more.get("progress") is not True:
                return answer(request, **more)
            with progress_line.display() as more["progress"]:
                return answer(request, **more)

    del function.__wrapped__
    function.__name__ = function.__qualname__ = name
    function.__module__ = "fairpick"
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {key: each.annotation for key, each in signature.parameters.items()}
    function.__doc__ = _documented(inspect.getdoc(answer) or "", signature)
    return function


def _signature(
    name: str, call: Callable[..., object], answer: Callable[..., Any]
) -> inspect.Signature:
    def given_as(annotation: Any) -> Any:
        is_option = typing.get_origin(annotation) is Takes
        return typing.get_args(annotation)[0] if is_option else annotation

    return inspect.Signature(
        [
            each.replace(annotation=given_as(each.annotation))
            for key, each in inspect.signature(call).parameters.items()
            if (name in OPTIONS[key].commands if key in OPTIONS else key != "saved_format")
        ],
        return_annotation=inspect.signature(answer).return_annotation,
    )


def _documented(text: str, signature: inspect.Signature) -> str:
    helps = _HELP | {name: with_keywords(option.help) for name, option in OPTIONS.items()}
    entries = (
        f"{name}\n{textwrap.indent(textwrap.fill(helps[name], 90), '    ')}"
        for name in signature.parameters
        if name in helps
    )
    return "\n".join([text, "", "Parameters", "----------", *entries])
