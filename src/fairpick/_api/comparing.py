"""`fairpick.compare`."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairpick._api.calls import OnProgress
from fairpick._api.checking import rated
from fairpick._api.comparison import Comparison
from fairpick._api.loaded import LoadedResult
from fairpick._api.loading import load
from fairpick._api.plans import opened_plan, with_start
from fairpick._api.request import Request
from fairpick._api.results import Result
from fairpick._api.running import run_of
from fairpick._base.errors import ImpossibleError, InputError, quote
from fairpick._base.files import file_of
from fairpick._base.messages import flag, with_flags
from fairpick._model.answer import Answer
from fairpick._model.lineup import Entry, Lineup
from fairpick._output.text import progress_line
from fairpick._rules.asking import check_some_picks, question_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.scenarios import answers_of
from fairpick._study.call import call_of
from fairpick._study.files import holds_study
from fairpick._study.kinds import is_path
from fairpick._study.option import options_of
from fairpick._study.run import RunOptions
from fairpick._study.study import OPTIONS, Study
from fairpick._study.types import Plan, Source

BASE = "base"  # the name of the study itself, among its scenarios


def compare(
    first: Study | Source | Plan | Sequence[Plan],
    /,
    *plans: Plan,
    scenario: str | None = None,
    progress: OnProgress = None,
    **keywords: Any,
) -> Comparison:
    """Put plans side by side: their measures, their shared picks, and who gains and who loses.

    - ``compare(study)`` answers the study, named ``base``, and each of its scenarios, or only the one
      in `scenario`. They share `time_limit`. One that has no plan is reported as such.
    - ``compare(a, b, ...)`` takes results, or the paths of saved ones, each with its own input and
      question. A plain plan among them is rated under the first one's. They may come as one list.
    - ``compare(study, a, b, ...)`` rates results and plain plans under the study. Data may stand in
      its place, and is then read and asked as the first of the results was, if there is one.

    The keywords are those of `solve`, and overrule the study and every scenario.
    """
    if not plans and isinstance(first, list | tuple) and first and _is_result(first[0]):
        first, plans = first[0], tuple(first[1:])
    for name in keywords:
        if name not in OPTIONS or "compare" not in OPTIONS[name].commands:
            raise TypeError(f"compare() got an unexpected keyword argument {name!r}")
    with progress_line.display() if progress is True else contextlib.nullcontext(progress) as show:
        return answer(first, plans, keywords | {"scenario": scenario}, show)


compare.__module__ = "fairpick"


def answer(
    first: Any, plans: Sequence[Any], given: Mapping[str, Any], progress: OnProgress
) -> Comparison:
    """`given` has the options, and any `scenario` and `cluster`."""
    given = {name: value for name, value in given.items() if value is not None}
    inputs = tuple(file_of(Path(each))[0].absolute() for each in (first, *plans) if is_path(each))
    if "cluster" in given:
        raise InputError("compare cannot run on a cluster; solve, capacity and check can.")
    for at, each in enumerate(plans, 2):
        if isinstance(each, Study) or (is_path(each) and Path(each).suffix.lower() == ".toml"):
            raise InputError(
                f"Argument {at} is a study, but only the first may be one. Solve each study and "
                "compare the results, or make one a scenario of the other."
            )
    is_result = _is_result(first)
    if not (plans or is_result):
        return _comparison(_of_scenarios(first, dict(given), progress), [first], given, inputs)
    if len(plans) + is_result < 2:
        raise InputError(
            "A comparison needs at least two plans, or a study alone. To hold one plan against the "
            "best, give it to solve with --compare."
        )
    for name in (each for each in given if each in options_of(RunOptions)):
        raise InputError(
            f"{flag(name)} would have no effect, since no plan is sought. Leave it out."
        )
    entries = _of_results([first, *plans], given) if is_result else _rated(first, plans, given)
    return _comparison(Lineup(entries), [first, *plans], given, inputs)


def _comparison(
    lineup: Lineup, files: list[Any], given: Mapping[str, Any], inputs: tuple[Path, ...]
) -> Comparison:
    study = Study(**{name: value for name, value in given.items() if name in OPTIONS})
    return Comparison(replace(lineup, call=call_of("compare", files, given, study)), inputs)


def _is_result(plan: Any) -> bool:
    if not is_path(plan):
        return isinstance(plan, Result)
    file = file_of(Path(plan))[0]
    return file.suffix.lower() == ".json" and holds_study(file)


def _of_scenarios(source: Any, given: dict[str, Any], progress: OnProgress) -> Lineup:
    only = given.pop("scenario", None)
    with Request("compare", given | {"source": source}) as request:
        names = [only] if only is not None else list(request.study.scenarios)
        if not names:
            raise InputError(
                "There is nothing to compare: no plans are given, and no scenarios. Add one to a "
                "study, as in [scenarios.strict], or give saved results."
            )
        if BASE in names:
            raise InputError(
                f"A scenario is named {quote(BASE)}, which stands for the study itself. Rename it.",
                option="scenarios",
            )
        runs = {BASE: _run(request, progress)}
    requests = [request]
    for name in names:
        with Request("compare", given | {"source": source, "scenario": name}) as own:
            study = own.study
        with _naming(f"Scenario {quote(name)}"):
            alike = next((each for each in requests if each.reads_as(study)), request)
            requests.append(alike.variant(study, "It"))
            runs[name] = _run(requests[-1], progress)
    # The time for all starts once every input is read.
    whole = run_of(runs[BASE].question, request.study.replace(start=None), progress)
    found = answers_of(runs, whole)
    entries = [
        Entry(name=name, status=each.status, answer=each)
        if isinstance(each, Answer)
        else Entry(
            name=name,
            status="impossible" if isinstance(each, ImpossibleError) else "not found",
            reason=with_flags(each),
        )
        for name, each in found.items()
    ]
    return Lineup(entries, whole.budget.stopped_by == "interrupt")


def _run(request: Request, progress: OnProgress) -> Run:
    study, notes, _ = with_start(request.answered(), request.instance)
    question = question_of(request.instance, study)
    check_some_picks(question)
    return run_of(replace(question, notes=(*question.notes, *notes)), study, progress)


def _of_results(plans: list[Any], given: Mapping[str, Any]) -> list[Entry]:
    for name in given.keys() - {"allow_unknown"}:
        raise InputError(
            f"{flag(name)} would have no effect, since each result has its own input and question. "
            "To rate them all under one, give a study or the input first."
        )
    results: list[Any] = [
        load(each) if is_path(each) and _is_result(each) else each for each in plans
    ]
    entries = []
    for name, plan, result in zip(_names(plans), plans, results, strict=True):
        if isinstance(result, Result):
            saved = result.to_dict() if isinstance(result, LoadedResult) else None
            entries.append(
                Entry(name=name, status=result.status, answer=result._answer, saved=saved)
            )
        elif is_path(plan) and _is_result(plan):
            raise InputError(f"{plan} is a curve. Name one of its points, as in {plan}#1.")
        else:
            under = {"source": results[0]._answer.instance, "plan": results[0]}
            with Request("compare", {**given, **under}) as request:
                entries.append(_entry(request, name, plan))
    return entries


def _rated(source: Any, plans: Sequence[Any], given: Mapping[str, Any]) -> list[Entry]:
    opened = [opened_plan(each) for each in plans]
    is_study = isinstance(source, Study) or (is_path(source) and holds_study(Path(source)))
    results = [each for each, (_, saved) in zip(plans, opened, strict=True) if saved is not None]
    under = {"source": source} | ({"plan": results[0]} if results and not is_study else {})
    with Request("compare", {**given, **under}) as request:
        _ = request.instance  # so that a fault in it is not laid to a plan
        named = zip(_names(plans), opened, strict=True)
        return [_entry(request, name, saved or plan) for name, (plan, saved) in named]


def _entry(request: Request, name: str, plan: Any) -> Entry:
    with _naming(f"Rating {quote(name)}"):
        audit = rated(request, plan)
    return Entry(name=name, status="rated", answer=audit.answer, audit=audit)


def _names(plans: Sequence[Any]) -> list[str]:
    """A file gives its name without folder or suffix, and any other plan is numbered."""
    names: list[str] = []
    for at, plan in enumerate(plans, 1):
        name = f"plan {at}"
        if is_path(plan):
            file, point = file_of(Path(plan))
            name = file.stem + (f"#{point}" if point else "")
        while name in names:
            name += f" ({at})"
        names.append(name)
    return names


@contextlib.contextmanager
def _naming(what: str) -> Iterator[None]:
    """Say in an error which of the plans it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {with_flags(error)}", option=error.option) from None
