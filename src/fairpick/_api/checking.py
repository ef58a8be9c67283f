"""`fairpick.check`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, cast

from fairpick._analysis.conditions import question_lines
from fairpick._api.check_result import Check
from fairpick._api.clustered import Session
from fairpick._api.input_types import Cluster, Conflicts, Data, Plan, Rules
from fairpick._api.options import Ids, Quota, Requirements, question_of, texts_of
from fairpick._api.plans import (
    opened_plan,
    picks_of,
    plan_of,
    selection_of,
    start_of,
    stored_options,
)
from fairpick._api.reading import held
from fairpick._base.errors import InputError
from fairpick._base.literals import AskedObjective
from fairpick._base.messages import Message
from fairpick._input.options import flag
from fairpick._model.arrays import plain
from fairpick._model.instance import Instance
from fairpick._model.objectives.linear import Capacity
from fairpick._model.objectives.max_load import ExpectedLoad, MinMax
from fairpick._model.question import Question
from fairpick._model.rating import rate as rating_of
from fairpick._model.wording import Nouns, Wording
from fairpick._rules.stated import required_in, restored
from fairpick._verify.audit import audited
from fairpick._verify.evidence import agents_in
from fairpick._verify.input_match import check_input
from fairpick._verify.ledger import Ledger
from fairpick._verify.restoring import given_result


def check(
    instance: Data | None,
    plan: Plan,
    *,
    rate: bool = False,
    strict: bool = False,
    allow_unknown: bool = False,
    objective: AskedObjective | None = None,
    max_load: float | None = None,
    protect: float | str | None = None,
    q: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    max_changes: int | None = None,
    start: Plan | None = None,
    cluster: Cluster = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Check:
    """Verify a result against its input, or rate a plan.

    Parameters
    ----------
    instance
        As for `solve`. A path, a frame or None is read with the options stored in the result.
    plan
        A `Result`, its JSON as a dictionary, a list of candidate ids, or the path of a file of either.
    rate
        Only rate a result's selection, as on next month's data. `require` then adds to its
        rules, and any other keyword replaces its own, with a note.
    strict
        Fail unless `status`, `lower_bound` and `score_bound` are verified, with nothing taken on
        trust. Ties are outside this.
    allow_unknown
        Rate a plan without the ids that the input lacks, which are otherwise an error.
    cluster
        As for `read`, where `instance` is a path or a Dask DataFrame.
    title, names, unit
        As for `solve`. Each replaces the one that a result was saved with.

    The other keywords are those of `solve`. They are for a plan that is rated, since a result is
    verified under its own. `start` only serves `max_changes`.
    """
    asked = Requirements(
        objective=objective,
        max_load=max_load,
        protect=protect,
        q=q,
        include=include,
        exclude=exclude,
        exempt=exempt,
        count_empty=count_empty,
        quota=quota,
        require=required_in(require),
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
        max_changes=max_changes,
        start=cast(Any, start),  # until there is an instance to make it a selection of
    ).given()
    plan, saved = opened_plan(plan)
    wording = Wording.restored(saved or {}).overruled(title, names, unit)
    claims = None if rate else saved
    if claims is not None and asked:
        raise InputError(
            f"A result is verified under its own options. To use {flag(next(iter(asked)))}, add --rate."
        )
    if strict and claims is None:
        raise InputError(
            "--strict would have no effect, since a plan that is only rated makes no claims. Give a "
            "saved result, without --rate."
        )
    if "exempt" in asked:
        asked["exempt"] = texts_of(exempt)
    keys = "exempt", "require", "min_load", "count_empty"
    stored = {name: saved["options"].get(name) for name in keys} if saved else {}
    stored |= {"objective": saved["objective"]} if saved else {}
    with held(instance, cluster, stored | asked, stored_options(saved)) as (data, session):
        if session is not None:
            named = agents_in(claims) if claims else ()
            both = stored | asked
            data = session.sample(
                texts_of(both.get("exempt")), bool(both.get("count_empty")), named
            )
        if claims is not None:
            outcome = _verified(data, claims, session, strict)
        else:
            if start is not None:
                asked["start"] = start_of(start, data, allow_unknown)[0]
            own = _stored_question(data, saved) if saved else {}
            rules = {"require": [*own.get("require", ()), *asked.get("require", ())]}
            picks = picks_of(saved or plan, data)
            outcome = _rated(data, picks, own | asked | rules, session, allow_unknown)
            if saved is not None:
                outcome.notes.extend(
                    f"{flag(name)} replaces the one that the result was made under."
                    for name in asked
                    if name != "require" and saved["options"].get(name) not in (None, False, [], {})
                )
        if session is not None:
            session.compare(outcome._result)
        result = replace(outcome._result, _wording=wording)
        return replace(outcome, _result=result)


def _stored_question(instance: Instance, saved: Mapping[str, Any]) -> dict[str, Any]:
    """Return a result's keywords, less the ids and groups that this input lacks."""
    options = saved["options"]
    asked = {name: options.get(name) for name in vars(Requirements())}
    for name, ids in (
        ("include", instance.candidates),
        ("exclude", instance.candidates),
        ("exempt", instance.agents),
    ):
        asked[name] = asked[name] and set(asked[name]) & set(map(str, ids))
    known = {*instance.group_names, "*"}
    asked["quota"] = {
        group: ends for group, ends in (asked["quota"] or {}).items() if group in known
    }
    return (
        asked
        | restored(options, instance)
        | {
            "objective": MinMax.name
            if saved["objective"] == ExpectedLoad.name
            else saved["objective"]
        }
    )


def _question(
    instance: Instance, k: int | None, asked: dict[str, Any], session: Session | None
) -> Question:
    """Keep the saved k, even if this input has fewer candidates."""
    own = Capacity() if asked.get("objective") == Capacity.name else None
    question = question_of(
        instance, None, Requirements(**asked), own, is_sample=session is not None
    )
    return question if own else replace(question, k=k, keywords={**question.keywords, "k": k})


def _outcome(
    question: Question,
    picks: Iterable[str],
    claims: Mapping[str, Any] | None,
    session: Session | None,
) -> Check:
    wanted = set(picks)
    selection = selection_of(wanted, question.instance)
    if session is not None:
        question = session.rated(session.for_everyone(question), selection, claims)
    rating = rating_of(question, selection)
    over = (
        []
        if question.within_cap(rating.max_load)
        else [f"Its max load of {rating.max_load:.7g} is over the cap of {question.cap:.15g}."]
    )
    result = given_result(question, selection, rating)
    return Check(
        faults=[],
        rated=claims is None,
        k=len(wanted),
        objective=question.objective.name,
        max_load=plain(rating.max_load),
        people_at_max_load=plain(rating.people_at_max_load),
        total_load=plain(rating.total_load),
        total_value=rating.total_value,
        people_over_cap=rating.people_over_cap,
        score=rating.score and plain(rating.score),
        unmet=rating.unmet + over,
        exempt=list(question.keywords["exempt"]),
        question=question_lines(result),
        notes=[*question.instance.notes, *question.notes],
        _result=result,
    )


def _rated(
    instance: Instance,
    picks: list[str],
    asked: dict[str, Any],
    session: Session | None,
    allow_unknown: bool,
) -> Check:
    if not picks:
        raise InputError(
            "The plan is empty, so there is nothing to rate. List its candidates' ids."
        )
    selection, notes = plan_of(picks, instance, "the plan", allow_unknown)
    assert selection is not None
    known = list(map(str, compress(instance.candidates, selection)))
    outcome = _outcome(_question(instance, len(known), asked, session), known, None, session)
    outcome.notes.extend(map(Message, notes))
    if len(set(picks)) < len(picks):
        outcome.notes.append("The plan names some candidates more than once. Each counts once.")
    return outcome


def _verified(
    instance: Instance, saved: Mapping[str, Any], session: Session | None, strict: bool
) -> Check:
    ledger, k = Ledger(saved), saved["options"]["k"]
    is_same = check_input(ledger, instance if session is None else session.instance)
    try:
        question = _question(instance, k, _stored_question(instance, saved), session)
    except InputError:
        if is_same:
            raise
        question = _question(instance, k, {"objective": MinMax.name, "count_empty": True}, session)
    return audited(ledger, _outcome(question, saved["selected"], saved, session), is_same, strict)
