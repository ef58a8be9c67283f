"""`fairpick.check`."""

from dataclasses import replace
from typing import Any

from fairpick._analysis.conditions import question_lines
from fairpick._api.calls import CheckCall, public
from fairpick._api.check_result import Check
from fairpick._api.plans import known_picks, picks_of, selection_of, with_start
from fairpick._api.request import Request
from fairpick._base.errors import InputError
from fairpick._base.messages import flag
from fairpick._input.readers.saved import Saved
from fairpick._model.answer import Answer, Audit
from fairpick._model.instance import Instance
from fairpick._model.notes import unanswered
from fairpick._model.question import Question
from fairpick._model.rating import broken_cap
from fairpick._model.rating import rate as rating_of
from fairpick._rules.asking import question_of
from fairpick._rules.saved_question import without_unknown
from fairpick._study.option import options_of
from fairpick._study.question import QuestionOptions
from fairpick._study.saved_form import asked_in
from fairpick._study.study import Study, check_used, parameters_used
from fairpick._verify.audit import audited
from fairpick._verify.evidence import agents_in
from fairpick._verify.input_match import check_input, differences
from fairpick._verify.ledger import Ledger

_QUESTION = options_of(QuestionOptions)


def answer(request: Request, rate: bool = False, strict: bool = False) -> Check:
    """Verify a result against its input, or rate a plan.

    `plan` is a `Result`, its JSON as a dictionary, a list of candidate ids, or the path of a file of
    either. A path, a frame or None as the `instance` is read with the options stored in the result.

    A result is verified under its own question. The keywords of the question are for a plan that
    is rated: with `rate`, `require` adds to a result's rules and any other replaces its own, and a
    study's question replaces the result's altogether.
    """
    return Check(audit_of(request, rate, strict))


def audit_of(request: Request, rate: bool = False, strict: bool = False) -> Audit:
    claims = None if rate else request.saved
    asked = _asked(request)
    if claims is not None and asked and request.command == "check":
        raise InputError(
            f"A result is verified under its own options. To use {flag(next(iter(asked)))}, add --rate."
        )
    if strict and claims is None:
        raise InputError(
            "--strict would have no effect, since a plan that is only rated makes no claims. Give a "
            "saved result, without --rate."
        )
    plan = request.saved or request.plan
    audit = rated(request, plan) if claims is None else _verified(request, claims, strict)
    if request.session is not None:
        request.session.compare(audit.answer)
    return audit


def _asked(request: Request) -> dict[str, Any]:
    """Return the keywords of the question that the caller gave."""
    given = request.study.given()
    asked = {name: given[name] for name in request.keywords if name in _QUESTION and name in given}
    if request.saved is not None and "parameters" in request.keywords:
        known, stated = request.saved.get("parameters", {}), request.keywords["parameters"]
        own = Study(parameters=stated).parameters
        check_used(own, known.keys() | parameters_used(request.study))
        asked |= {"parameters": own} if own.items() - known.items() else {}
    return asked


def _stored(request: Request, saved: Saved) -> Study:
    """Return the request's data and wording, with the result's question and run."""
    return request.answered().replace(**dict.fromkeys(_QUESTION) | asked_in(saved))


def _instance(request: Request, study: Study, claims: Saved | None = None) -> Instance:
    """On a cluster, it has the agents whom the question and the certificates name."""
    if request.session is None:
        return request.instance
    return request.session.sample(study, agents_in(claims) if claims else ())


def _verified(request: Request, saved: Saved, strict: bool) -> Audit:
    read_with = saved["input"]["options"].get("parameters", {})
    has_others = any(request.study.parameters.get(name, x) != x for name, x in read_with.items())
    if is_reread := has_others and request.has_study and "parameters" not in request.keywords:
        request = request.variant(request.study.replace(parameters=read_with), "The result")
    study, ledger = _stored(request, saved), Ledger(saved)
    instance = _instance(request, study, saved)
    is_same = check_input(ledger, request.instance)
    try:
        question = _question(request, instance, without_unknown(study, instance))
    except InputError:
        if is_same:
            raise
        plain = study.replace(**dict.fromkeys(_QUESTION) | {"k": study.k, "count_empty": True})
        question = _question(request, instance, plain)
    audit = audited(ledger, _rating(request, question, saved["selected"], saved), is_same, strict)
    values = saved.get("parameters", {}).items()
    are_other = is_reread or any(request.study.parameters.get(name, x) != x for name, x in values)
    if request.has_study and (
        names := differences(request.study, study) + ["parameters"] * are_other
    ):
        audit.notes.append(
            f"The study differs from the result's question in {', '.join(map(flag, names))}. The "
            "result is verified under its own. To hold its plan against the study, add --rate."
        )
    return audit


def rated(request: Request, plan: Any) -> Audit:
    """Rate any plan under the request's study, or else under the question of its saved result."""
    asked = _asked(request)
    saved, study, notes = request.saved, request.answered(), list[str]()
    if saved is None or request.has_study:
        instance = _instance(request, study)
    else:
        stored = _stored(request, saved).replace(k=None)
        instance = _instance(request, stored.overruled(**asked))
        study = without_unknown(stored, instance).overruled(**asked)
        notes += [
            f"{flag(name)} replaces the one that the result was made under."
            for name in asked
            if name not in ("require", "parameters") and name in stored.given()
        ]
    if not (picks := picks_of(plan, instance)):
        raise InputError(
            "The plan is empty, so there is nothing to rate. List its candidates' ids."
        )
    known, _, lacking = known_picks(picks, instance, "the plan", study.allow_unknown)
    if len(set(picks)) < len(picks):
        notes.append("The plan names some candidates more than once. Each counts once.")
    study, gone, _ = with_start(study, instance)
    audit = _rating(request, _question(request, instance, study, len(known)), known, None)
    audit.notes.extend([*lacking, *gone, *notes])
    return audit


def _question(
    request: Request, instance: Instance, study: Study, size: int | None = None
) -> Question:
    """Keep the study's k, even if this input has fewer candidates. Without one, k is `size`."""
    if isinstance(study.k, tuple):
        raise InputError("-k has several values, which is for a curve. Give one, or none.")
    question = question_of(instance, study.replace(k=None), is_sample=request.session is not None)
    k = None if question.objective.maximises_count else study.k or size
    return replace(question, k=k, study=question.study.replace(k=study.k))


def _rating(request: Request, question: Question, picks: list[str], claims: Saved | None) -> Audit:
    """Return the picks' figures under a question, and the requirements that they break."""
    selection, session = selection_of(picks, question.instance), request.session
    if session is not None:
        question = session.rated(session.for_everyone(question), selection, claims)
    rating, instance = rating_of(question, selection), question.instance
    unmet = [*rating.unmet, *broken_cap(question, rating)]
    notes = tuple(unanswered(instance.notes, question.study.require))
    rated = Answer(question=question, selection=selection, rating=rating, notes=notes)
    return Audit(
        answer=rated,
        rated=claims is None,
        unmet=unmet,
        question=question_lines(rated),
        notes=[*notes, *question.notes],
    )


check = public("check", CheckCall, answer)
