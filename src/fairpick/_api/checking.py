"""`fairpick.check`."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._api.asking import REQUIREMENTS, question_of
from fairpick._api.claims import Claims
from fairpick._api.reading import as_instance, is_source, read
from fairpick._api.solving import Ids, Quota
from fairpick._formats.content import opened
from fairpick._formats.options import flag, is_frame, is_path
from fairpick._formats.readers.saved import saved_in, validated
from fairpick._model.errors import InputError, listing
from fairpick._model.evidence import plain
from fairpick._model.instance import Instance
from fairpick._model.question import Question
from fairpick._model.rating import rate as rating_of
from fairpick._model.result import Result


@dataclass(frozen=True, kw_only=True)
class Check:
    """What became of a result's claims, or how a plan rates.

    Attributes
    ----------
    faults
        A sentence for each claim that is false. A plan that is only rated makes no claims.
    rated
        Whether the plan was only rated.
    max_load, people_at_max_load, total_load, total_value, score
        Recomputed from the input.
    unmet
        A sentence for each requirement that the plan breaks.
    lower_bound
        As claimed.
    verified_bound
        The highest bound that a certificate proved here, in exact arithmetic.
    trusted
        Whose word the rest of the claimed bound rests on, if any: ``highs``, or an exact method.
    """

    faults: list[str]
    rated: bool
    k: int
    objective: str
    max_load: float
    people_at_max_load: float
    total_load: float
    total_value: float | None
    score: float | None
    unmet: list[str]
    exempt: list[str]
    lower_bound: float | None = None
    verified_bound: float | None = None
    trusted: str | None = None
    notes: list[str]

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def check(
    instance: Any,
    plan: Any,
    *,
    rate: bool = False,
    objective: str | None = None,
    max_load: float | None = None,
    q: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    quota: Quota = None,
) -> Check:
    """Verify a result against its input, or rate a plan.

    Parameters
    ----------
    instance
        As for `solve`. A path, a frame or None is read with the options stored in the result.
    plan
        A `Result`, its JSON as a dictionary, a list of candidate ids, or the path of a file of either.
    rate
        Only rate a result's selection, as on next month's data.

    The other keywords are those of `solve`. They are for a plan that is rated, since a result is
    verified under its own.
    """
    given = {
        "objective": objective,
        "max_load": max_load,
        "q": q,
        "include": include,
        "exclude": exclude,
        "exempt": exempt,
        "quota": quota,
    }
    asked = {
        name: value
        for name, value in given.items()
        if value is not None and not (isinstance(value, tuple | list | dict) and not value)
    }
    plan, saved = opened_plan(plan)
    data = (
        read(instance, **stored_options(saved))
        if instance is None or is_source(instance)
        else as_instance(instance)
    )
    if saved is not None and not rate:
        if asked:
            raise InputError(
                f"A result is verified under its own options. To use {flag(next(iter(asked)))}, "
                "add --rate."
            )
        return _verified(data, saved)
    picks = saved["selected"] if saved is not None else _listed(plan, data)
    return _rated(data, picks, (_stored_question(data, saved) if saved else {}) | asked)


def opened_plan(plan: Any) -> tuple[Any, Mapping[str, Any] | None]:
    """Return the plan with its file opened, and the result that it holds, if it is one."""
    if isinstance(plan, Result | Mapping):
        return plan, validated(plan.to_dict() if isinstance(plan, Result) else plan, "The plan")
    plan = opened(Path(plan)) if is_path(plan) else plan
    return plan, saved_in(plan) if hasattr(plan, "suffix") and not is_frame(plan) else None


def stored_options(saved: Mapping[str, Any] | None) -> dict[str, Any]:
    return dict(saved["input"]["options"]) if saved else {}


def _stored_question(instance: Instance, saved: Mapping[str, Any]) -> dict[str, Any]:
    """Return a result's keywords, less the ids and groups that this input lacks."""
    options = saved["options"]
    asked = {name: options.get(name) for name in REQUIREMENTS}
    for name, ids in (
        ("include", instance.candidates),
        ("exclude", instance.candidates),
        ("exempt", instance.agents),
    ):
        asked[name] = asked[name] and set(asked[name]) & set(map(str, ids))
    asked["quota"] = {
        group: ends
        for group, ends in (asked["quota"] or {}).items()
        if group in (*instance._group_names, "*")
    }
    return asked | {
        "objective": "minmax" if saved["objective"] == "lottery" else saved["objective"]
    }


def _listed(plan: Any, instance: Instance) -> list[str]:
    if hasattr(plan, "suffix") or is_frame(plan):
        from fairpick._formats.readers.plans import read_plan  # loads Polars

        options = instance._origin.options
        columns = [options[name] for name in ("candidate_col", "candidate_id") if name in options]
        return read_plan(plan, set(map(str, instance.candidates)), columns)
    if not isinstance(plan, Iterable):
        raise InputError(
            f"Expected a result, a list of candidate ids or a path, got a {type(plan).__name__}."
        )
    return list(map(str, plan))


def _question(instance: Instance, k: int, asked: dict[str, Any]) -> Question:
    """k is the plan's own, whatever the input has room for."""
    is_capacity = asked.get("objective") == "capacity"
    return replace(
        question_of(instance, None if is_capacity else 1, **asked), k=None if is_capacity else k
    )


def _outcome(question: Question, picks: Iterable[str], rated: bool) -> Check:
    wanted = set(picks)
    selection = np.array([str(candidate) in wanted for candidate in question.instance.candidates])
    rating = rating_of(question, selection)
    over = (
        []
        if question.within_cap(rating.max_load)
        else [f"Its max load of {rating.max_load:.7g} is over the cap of {question.cap:g}."]
    )
    return Check(
        faults=[],
        rated=rated,
        k=len(wanted),
        objective=question.objective,
        max_load=plain(rating.max_load),
        people_at_max_load=plain(rating.people_at_max_load),
        total_load=plain(rating.total_load),
        total_value=rating.total_value,
        score=rating.score and plain(rating.score),
        unmet=rating.unmet + over,
        exempt=list(question.keywords["exempt"]),
        notes=list(question.instance.notes),
    )


def _rated(instance: Instance, picks: list[str], asked: dict[str, Any]) -> Check:
    known = set(map(str, instance.candidates))
    unknown = [pick for pick in dict.fromkeys(picks) if pick not in known]
    if len(unknown) == len(set(picks)):
        named = (
            f"none of the plan's candidates, {listing(picks, 4)}"
            if picks
            else "no plan to rate, since that is empty"
        )
        raise InputError(
            f"The input has {named}. Its own ids are such as {listing(instance.candidates, 4)}."
        )
    outcome = _outcome(
        _question(instance, len(set(picks)) - len(unknown), asked), picks, rated=True
    )
    if unknown:
        outcome.notes.append(
            f"The input lacks {len(unknown):,} of the picks, which therefore burden nobody: "
            f"{listing(unknown)}."
        )
    if len(set(picks)) < len(picks):
        outcome.notes.append("The plan names some candidates more than once. Each counts once.")
    return outcome


def _verified(instance: Instance, saved: Mapping[str, Any]) -> Check:
    differs = saved["input"]["digest"] != instance._digest
    try:
        question = _question(instance, saved["k"], _stored_question(instance, saved))
    except InputError:
        if not differs:
            raise
        question = _question(instance, saved["k"], {"objective": "minmax"})
    outcome, claims = _outcome(question, saved["selected"], rated=False), Claims(question, saved)
    faults = [
        "The input differs from the one that the result was made from: in its ids, their order or "
        "its numbers."
    ] * differs
    faults += [*outcome.unmet, *claims.false_ones(outcome.to_dict())]
    verified, trusted, evidence_faults = claims.bound(outcome.max_load)
    return replace(
        outcome,
        faults=faults + evidence_faults,
        lower_bound=saved["lower_bound"],
        verified_bound=plain(verified),
        trusted=trusted,
    )
