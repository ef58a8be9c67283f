"""What is accepted as a plan: a result, a list of ids, or a file or frame of either."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._analysis.explanation import OPINIONS, facts_of
from fairpick._api.loaded import LoadedResult
from fairpick._api.results import Result
from fairpick._base.errors import InputError, listing
from fairpick._base.files import reading
from fairpick._input.burdens import descriptions_of
from fairpick._input.content import Content, opened
from fairpick._input.fork_safety import with_polars
from fairpick._input.readers.saved import Saved, saved_in, validated
from fairpick._input.tables.encodings import recoded
from fairpick._model.arrays import Mask
from fairpick._model.instance import Instance
from fairpick._output.files import json_form
from fairpick._study.kinds import is_frame, is_path
from fairpick._study.saved_form import located_input
from fairpick._study.study import Study


def opened_plan(plan: Any) -> tuple[Any, Saved | None]:
    """Return the plan with its file opened, and the result that it holds, if it is one."""
    if isinstance(plan, LoadedResult):
        return plan, plan._claims
    if isinstance(plan, Result):  # the rest of its explanation is slow to make, and never checked
        facts = facts_of(plan._answer) | dict.fromkeys(OPINIONS)
        return plan, Saved(json_form.of_answer(plan._answer, facts))
    if isinstance(plan, Mapping):
        return plan, validated(plan, "The plan")
    plan = opened(Path(plan), is_plan=True) if is_path(plan) else plan
    return plan, saved_in(plan) if isinstance(plan, Content) else None


def stored_data(saved: Saved, plan: Any, source: Any) -> Study:
    """Return the study that reads `source` for a saved result, with the result's wording.

    A source that is a study has its own data options, and an `Instance` needs only what the result
    declares of its burdens. Either way, a result in an older format is read as it was then.
    """
    folder = Path(plan.name).parent if isinstance(plan, Content) else Path()
    options = located_input(saved["input"] | {"name": None}, folder)
    for note in saved["notes"]:  # format 1 names a guessed encoding only in a note
        if guess := re.search(r"not UTF-8, and was read as (\S+)\. Check its accents", note):
            options.setdefault("encoding", guess[1])
    older = {"saved_format": saved["format"], "as_points": options.get("as_points")}
    wording: dict[str, Any] = {
        name: saved.get("wording", {}).get(name) for name in ("title", "names", "unit")
    }
    if isinstance(source, Study):
        older |= {"value_rows": source.value and options.get("value_rows")}
        # The study of a curve may have no value for its parameter.
        values = {**options.get("parameters", {}), **source.parameters}
        study = source.replace(parameters=values)
        return study.replace(**wording | (older if saved["format"] < 3 else {}) | study.given())
    if isinstance(source, Instance) or not (source is None or _needs_options(source)):
        declared: dict[str, Any] = {name: options.get(name) for name in ("burdens", "decibels")}
        if isinstance(source, Instance):
            declared = descriptions_of(declared, source)
        return Study(source=source, saved_format=saved["format"], **declared, **wording)
    for path in (Path(options[side]) for side in ("agents", "candidates") if side in options):
        with reading(str(path)):  # a result may come from anyone
            if path.is_char_device() or path.is_block_device() or path.is_fifo():
                raise InputError(
                    f"The result names {path} as an input, which is not a file. Correct that."
                )
    return Study(**options | older | wording | {"source": source})


def _needs_options(source: Any) -> bool:
    return is_path(source) or is_frame(source) or hasattr(source, "adj")


def picks_of(plan: Any, instance: Instance) -> list[str]:
    """Return the ids that a plan lists, as text."""
    if isinstance(plan, Result):
        return list(map(str, plan.selected))
    plan, saved = opened_plan(plan)
    if saved is not None:
        return list(saved["selected"])
    if isinstance(plan, Content) or is_frame(plan):
        from fairpick._input.readers.plan_lists import read_plan  # loads Polars

        options = instance.origin.options
        columns = [options[name] for name in ("candidate_col", "candidate_id") if name in options]
        plan = recoded(plan, options.get("encoding")) if isinstance(plan, Content) else plan
        return with_polars(read_plan, plan, set(map(str, instance.candidates)), columns)
    if not isinstance(plan, Iterable):
        raise InputError(
            f"Expected a result, a list of candidate ids or a path, got a {type(plan).__name__}."
        )
    return list(map(str, plan))


def known_picks(
    picks: list[str], instance: Instance, name: str, allow_unknown: bool
) -> tuple[list[str], list[str], list[str]]:
    """Return a plan's candidates in input order, its ids that the input lacks, and a note on those.

    Such ids raise `InputError` unless they are allowed, and always if the plan has no other. A plan
    may list existing sites, since it bears them anyway.
    """
    wanted, ids = set(picks), list(map(str, instance.candidates))
    known, sites = (
        [one for one in ids if one in wanted],
        {*ids, *instance.side_data.outsiders.existing},
    )
    if not (unknown := [pick for pick in dict.fromkeys(picks) if pick not in sites]):
        return known, [], []
    hint = instance.site_names.suggestion(unknown[0], ids)
    if len(unknown) == len(wanted):
        raise InputError(
            f"The input has none of {name}'s candidates, {listing(picks, 4)}."
            + (hint or f" Its own ids are such as {instance.site_names.listing(ids, 4)}.")
        )
    lacks = f"The input lacks {listing(unknown)} of {name}"
    if not allow_unknown:
        raise InputError(
            f"{lacks}.{hint} Correct the plan, or add --allow-unknown to leave such ids out."
        )
    verb = "is" if len(unknown) == 1 else "are"
    return known, unknown, [f"{lacks}, which {verb} left out.{hint}"]


def with_start(study: Study, instance: Instance) -> tuple[Study, list[str], list[str]]:
    """Return the study with its `start` as ids, notes on that, and the rules that it was made under.

    An unknown id matters only where changes are counted, and in a result none is misspelt.
    """
    if (plan := study.start) is None:
        return study, [], []
    if type(plan) is Result:
        is_result, rules = True, [rule.text for rule in plan._answer.question.rules]
    else:
        plan, saved = opened_plan(plan)
        is_result, rules = (
            saved is not None,
            [each["rule"] for each in saved["rules"]] if saved else [],
        )
    allow_unknown = study.allow_unknown or is_result or study.max_changes is None
    known, _, notes = known_picks(picks_of(plan, instance), instance, "the start", allow_unknown)
    return study.replace(start=known), notes, rules


def selection_of(picks: Iterable[str], instance: Instance) -> Mask:
    return np.fromiter(map(set(picks).__contains__, map(str, instance.candidates)), np.bool_)
