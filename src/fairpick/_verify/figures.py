"""Checks a result's selection, and what follows from that alone."""

from dataclasses import replace
from typing import Any

from fairpick._analysis.explanation import facts_of
from fairpick._analysis.user_terms import in_user_terms, public_field
from fairpick._base.errors import listing
from fairpick._model.answer import Answer
from fairpick._model.tolerances import ROUNDING
from fairpick._study.study import parameters_used
from fairpick._verify.ledger import Ledger, agrees

_FIGURES = (
    *("people_at_max_load", "total_load", "total_value", "score", "then_score"),
    *("max_expected_load", "people_over_cap"),
)


def check_figures(ledger: Ledger, result: Answer) -> None:
    """`result` has the selection, rated afresh."""
    saved, instance = ledger.saved, result.instance
    picks = saved["selected"]
    ledger.settle("k", "selected")
    if not result.k == len(picks) == saved["k"]:
        known = set(map(str, instance.candidates))
        if unknown := [pick for pick in dict.fromkeys(picks) if pick not in known]:
            ledger.faults.append(f"The input has no candidate {listing(unknown)}.")
        if not len(set(picks)) == len(picks) == saved["k"]:
            ledger.faults.append(
                f"k is {saved['k']}, but {len(picks)} ids are selected, {len(set(picks))} of them different."
            )
    is_exact = instance.load_matrix.is_whole and result.max_load < 2**53
    is_exact &= not instance.main_burden.decibels
    ledger.expect("max_load", public_field(result, "max_load"), 0 if is_exact else ROUNDING)
    for key in _FIGURES:
        ledger.expect(key, public_field(result, key))
    if ledger.saved["input"]["digest"] is not None and instance.digest is not None:
        ledger.expect("burdens", public_field(result, "burdens"))
        ledger.settle(*(f"burdens.{name}" for name in instance.burdens))
    if "parameters" in saved:  # those of the question gave the rules and scores that are checked
        used = parameters_used(result.study)
        ledger.settle("parameters", *(f"parameters.{name}" for name in used))
        for name, number in instance.origin.options.get("parameters", {}).items():
            ledger.expect(f"parameters.{name}", number, 0)


def check_explanation(ledger: Ledger, result: Answer) -> None:
    """Recompute its figures. On a cluster the agents come in another order, so neither side may be one."""
    given = ledger.saved["explanation"]
    if ledger.saved["input"]["digest"] is None or result.instance.digest is None:
        return
    names = ledger.saved.get("wording", {}).get("names")  # the rules' texts use these nouns
    worded = replace(result.question, study=result.study.replace(names=names, unit=None))
    facts = in_user_terms(result, facts_of(replace(result, question=worded)))
    rules = facts.pop("rules")
    options = ledger.saved["input"]["options"], result.instance.origin.options
    if len({each.get("agent_group") for each in options}) > 1:
        del facts["groups"]  # other groups were asked for, so the saved ones stay unchecked
    if not any("existing" in each or "heaviest_existing" in each for each in given["worst_off"]):
        for each in facts["worst_off"]:  # a result need not name the existing sites
            each.pop("existing", None)
            each.pop("heaviest_existing", None)
    elif len({each.get("existing") for each in options}) > 1:
        del facts["worst_off"]  # the same base loads were given in another way
    for key, true in facts.items():
        ledger.expect(f"explanation.{key}", true)
    _check_rules(ledger, given.get("rules", rules), rules)


def _check_rules(ledger: Ledger, stated: list[dict[str, Any]], true: list[dict[str, Any]]) -> None:
    """The wording may change, and either side may not know whether a rule binds. Figures must agree."""
    given, found = ([each | {"text": "", "binds": None} for each in one] for one in (stated, true))
    is_false = not agrees(given, found) or any(
        {one.get("binds"), other["binds"]} == {True, False}
        for one, other in zip(stated, true, strict=True)
    )
    if is_false or agrees(stated, true):
        ledger.expect("explanation.rules", true)
