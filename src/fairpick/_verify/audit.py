"""Runs every check of a saved result."""

from dataclasses import replace
from typing import Any

from fairpick._analysis.conditions import question_lines
from fairpick._analysis.figure_text import joined
from fairpick._analysis.trust import standing
from fairpick._analysis.user_terms import as_held, is_score_the_max_load
from fairpick._model.answer import Answer, Audit
from fairpick._model.arrays import plain
from fairpick._model.objectives.max_load import ExpectedLoad
from fairpick._model.shortening import LOWER
from fairpick._verify.draws import check_draws
from fairpick._verify.evidence import check_evidence
from fairpick._verify.figures import check_explanation, check_figures
from fairpick._verify.input_match import check_options
from fairpick._verify.ledger import Ledger
from fairpick._verify.rivals import refutations
from fairpick._verify.status_claims import check_claims

_CLAIMS = ("lower_bound", "score_bound", "then_bound", "status", "levels_proved")
_RECORD = ("stopped_by", "method", "seed", "threads", "seconds")
_STRICT = ("status", "lower_bound", "score_bound")


def audited(ledger: Ledger, rated: Audit, is_same_input: bool, strict: bool) -> Audit:
    """Return what became of the claims of the ledger's result. `rated` has its selection, rated afresh."""
    saved, result, expected = ledger.saved, rated.answer, None
    if is_same_input:
        check_options(ledger, result)
    ledger.faults += rated.unmet
    if saved["objective"] == ExpectedLoad.name:
        expected = check_draws(ledger, result.question)
        worst = plain(expected.max(initial=0))
        result = replace(result, draws=saved["draws"], rating=result.rating._replace(score=worst))
    check_figures(ledger, result)
    claims = _claims(ledger, result)
    claims |= check_evidence(ledger, result, claims["lower_bound"])
    result = replace(result, **claims, breaks_ties=saved["options"]["tie_break"], is_given=False)
    check_claims(ledger, result)
    bound, score_bound, word, unverified = standing(result)
    if not ledger.faults:
        check_explanation(ledger, result)
        if {"lower_bound", "score_bound"} & {*unverified} and not result.instance.global_stats:
            ledger.faults += refutations(result, expected)
    holds = not ledger.faults
    if holds and strict and (wanting := [key for key in unverified if key in _STRICT]):
        ledger.faults.append(
            f"The result fails --strict: no certificate proves its {joined(wanting)}."
        )
    return replace(
        rated,
        faults=ledger.faults,
        question=question_lines(result),
        lower_bound=result.lower_bound,
        verified_bound=plain(bound),
        verified_score_bound=score_bound and plain(score_bound),
        trusted=word,
        unverified=unverified,
        unchecked=ledger.unchecked,
        holds=holds,
        answer=result if holds else rated.answer,
    )


def _claims(ledger: Ledger, result: Answer) -> dict[str, Any]:
    """Return the result's claims and the record of its run, with sound as energy."""
    saved, then = ledger.saved, result.question.then
    claims = {name: saved.get(name) for name in _CLAIMS + _RECORD}
    if is_score_the_max_load(result):
        ledger.expect("score_bound", saved["lower_bound"], 0)
        claims["score_bound"] = None
    sides = {"lower_bound": LOWER, "score_bound": result.objective_type.sense}
    for name, side in (sides | {"then_bound": then.sense if then else 0}).items():
        if name in saved and (name != "score_bound" or not is_score_the_max_load(result)):
            claims[name] = as_held(result, name, saved[name], side)
    if claims["lower_bound"] is None:
        ledger.faults.append("lower_bound is null, which only a sound level can be.")
        claims["lower_bound"] = 0
    claims["history"] = [
        (seconds, *(as_held(result, "max_load", load) for load in loads))
        for seconds, *loads in saved["history"]
    ]
    return claims
