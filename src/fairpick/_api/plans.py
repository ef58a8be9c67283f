"""What is accepted as a plan: a result, a list of ids, or a file or frame of either."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._analysis.explanation import OPINIONS, facts_of
from fairpick._api.loaded import LoadedResult
from fairpick._base.errors import InputError, listing
from fairpick._input.content import Content, opened, reading
from fairpick._input.fork_safety import with_polars
from fairpick._input.options import is_frame, is_path
from fairpick._input.readers.saved import Saved, saved_in, validated
from fairpick._input.tables.encodings import recoded
from fairpick._model.arrays import Mask
from fairpick._model.instance import Instance
from fairpick._model.result import Result


def opened_plan(plan: Any) -> tuple[Any, Mapping[str, Any] | None]:
    """Return the plan with its file opened, and the result that it holds, if it is one."""
    if isinstance(plan, LoadedResult):
        return plan, plan._claims
    if isinstance(plan, Result):  # the rest of its explanation is slow to make, and never checked
        return plan, Saved(plan._saved(facts_of(plan) | dict.fromkeys(OPINIONS)))
    if isinstance(plan, Mapping):
        return plan, validated(plan, "The plan")
    plan = opened(Path(plan), is_plan=True) if is_path(plan) else plan
    return plan, saved_in(plan) if isinstance(plan, Content) else None


def stored_options(saved: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return a result's input options. The files that they name must not be endless, as a device is."""
    options = dict(saved["input"]["options"]) if saved else {}
    for note in saved.get("notes", ()) if saved else ():  # 0.1.0 guessed in another way
        if guess := re.search(r"not UTF-8, and was read as (\S+)\. Check its accents", note):
            options.setdefault("encoding", guess[1])
    if saved and saved["format"] < 3:
        options |= {"filters_existing": True, "cuts_tests": True}
    for path in (
        Path(options[side]) for side in ("agents", "candidates") if is_path(options.get(side))
    ):
        with reading(str(path)):
            if path.is_char_device() or path.is_block_device() or path.is_fifo():
                raise InputError(
                    f"The result names {path} as an input, which is not a file. Correct that."
                )
    return options


def picks_of(plan: Any, instance: Instance) -> list[str]:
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


def lacking_picks(picks: list[str], instance: Instance) -> list[str]:
    """Return the picks that are not among the candidates, each once."""
    known = set(map(str, instance.candidates))
    return [pick for pick in dict.fromkeys(picks) if pick not in known]


def unknown_picks(picks: list[str], instance: Instance) -> list[str]:
    """Return those that are no existing site either. A plan may list those, as it bears them anyway."""
    existing = set(instance.side_data.outsiders.existing)
    return [pick for pick in lacking_picks(picks, instance) if pick not in existing]


def plan_of(
    plan: Any, instance: Instance, name: str, allow_unknown: bool
) -> tuple[Mask | None, list[str]]:
    """Return a plan, if one is given, as a selection, and a note on any picks that are left out.

    Ids that the input lacks raise `InputError` unless they are allowed, and always if it knows none.
    """
    if plan is None:
        return None, []
    picks = picks_of(plan, instance)
    if not (unknown := unknown_picks(picks, instance)):
        return selection_of(picks, instance), []
    hint = instance.site_names.suggestion(unknown[0], instance.candidates)
    if len(unknown) == len(set(picks)):
        ids = instance.site_names.listing(instance.candidates, 4)
        raise InputError(
            f"The input has none of {name}'s candidates, {listing(picks, 4)}."
            + (hint or f" Its own ids are such as {ids}.")
        )
    lacks = f"The input lacks {listing(unknown)} of {name}"
    if not allow_unknown:
        raise InputError(
            f"{lacks}.{hint} Correct the plan, or add --allow-unknown to leave such ids out."
        )
    verb = "is" if len(unknown) == 1 else "are"
    return selection_of(picks, instance), [f"{lacks}, which {verb} left out.{hint}"]


def selection_of(picks: Iterable[str], instance: Instance) -> Mask:
    return np.fromiter(map(set(picks).__contains__, map(str, instance.candidates)), np.bool_)


def start_of(plan: Any, instance: Instance, allow_unknown: bool) -> tuple[Mask | None, list[str]]:
    """As `plan_of`. No id of a result is misspelt, so one that the input lacks has been withdrawn."""
    plan, saved = (plan, plan) if isinstance(plan, Result) else opened_plan(plan)
    return plan_of(plan, instance, "the start", allow_unknown or saved is not None)
