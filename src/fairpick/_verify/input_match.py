"""Checks that a result was made from this input, and that its options ask the question that is verified."""

from collections.abc import Iterator, Mapping
from typing import Any

from fairpick._base.errors import listing, quote
from fairpick._model.answer import Answer
from fairpick._model.instance import Instance
from fairpick._rules.pairwise import site_ids
from fairpick._rules.saved_question import rule_records, saved_options
from fairpick._study.option import options_of
from fairpick._study.question import QuestionOptions
from fairpick._study.study import Study
from fairpick._verify.input_changes import what_changed
from fairpick._verify.ledger import Ledger

_QUESTION = options_of(QuestionOptions)


def check_input(ledger: Ledger, instance: Instance) -> bool:
    """Return whether the input is the same. Its name and options may differ, and are then unchecked."""
    record, origin = ledger.saved["input"], instance.origin
    is_ordered = record["digest"] is not None and instance.digest is not None
    if record["checksum"] != instance.checksum or (
        is_ordered and record["digest"] != instance.digest
    ):
        ledger.faults.append(
            f"The input differs from the one that the result was made from: {what_changed(record, instance)}"
        )
        return False
    ledger.settle("input.checksum", *["input.digest"] * is_ordered)
    ledger.expect("input.agents", instance.input_sizes[0], 0)
    ledger.expect("input.pairs", instance.input_sizes[1], 0)
    ledger.expect("input.candidates", instance.num_candidates, 0)
    own = {"name": origin.name, "options": origin.options, "parts": instance.part_hashes}
    ledger.settle(*(f"input.{key}" for key in own if record.get(key) == own[key]))
    return True


def check_options(ledger: Ledger, result: Answer) -> None:
    """`result` is under the question that the options gave, less whatever the input lacks."""
    saved, asked = ledger.saved, saved_options(result)
    options = saved["options"]
    ledger.settle("format", "objective")
    ledger.settle(*(f"options.{key}" for key in asked if key in _QUESTION))
    for key in ("k", "max_load", "q", "protect", "count_empty"):
        ledger.expect(f"options.{key}", asked[key], 0)
    for key in ("include", "exclude", "exempt", "quota", "start"):
        ledger.faults += _lacking(key, set(options[key] or ()) - set(asked[key] or ()))
    if options["conflicts"]:
        named = {one for pair in options["conflicts"] for one in pair}
        ledger.faults += _lacking("conflicts", named - set(site_ids(result.instance)))
    if named := set(_in_constraints(options)):
        ledger.faults += _lacking("require", named - set(map(str, result.instance.candidates)))
    ledger.settle("exempt")
    if sorted(saved["exempt"]) != sorted(asked["exempt"]):
        ledger.faults.append("exempt does not list the agents whom the options exempt.")
    ledger.settle("rules.rule", "rules.rows", "rules.checksum")
    ledger.faults += _changed_rules(rule_records(result.question), saved["rules"])


def differences(study: Study, stored: Study) -> list[str]:
    """Return the options in which a study's question plainly differs from a result's."""

    def value(one: Study, name: str) -> Any:
        given = getattr(one, name)
        if name == "require":
            return {"".join(rule.split()) for rule in given if isinstance(rule, str)}
        return set(given) if isinstance(given, tuple) else given

    defaulted = (
        *["objective"] * (stored.objective is not None),
        "q",
        *["max_load"] * (stored.objective == "capacity"),
    )
    return [
        name
        for name, option in _QUESTION.items()
        if "check" in option.commands and (option.is_saved or name == "objective")
        if not option.kind.is_path and value(study, name) != value(stored, name)
        if name not in defaulted or getattr(study, name) is not None
    ]


def _lacking(key: str, ids: set[str]) -> list[str]:
    return [f"options.{key} names {listing(sorted(ids))}, which the input lacks."] * bool(ids)


def _in_constraints(options: Mapping[str, Any]) -> Iterator[str]:
    for constraint in (each for each in options["require"] if not isinstance(each, str)):
        for row in constraint["rows"]:
            yield from row["candidates"]


def _changed_rules(present: list[dict[str, Any]], records: list[dict[str, Any]]) -> Iterator[str]:
    """Yield a sentence for each rule that is not what the result was made under."""
    if len(present) != len(records):
        yield f"The result was made under {len(records):,} rules, but its options give {len(present):,}."
        return
    for now, then in zip(present, records, strict=True):
        if (now["checksum"], now["rows"]) != (then["checksum"], then["rows"]):
            yield f"The data behind the rule {quote(now['rule'])} differs from what the result was made from."
        elif now["rule"] != then["rule"]:
            yield f"rules has {quote(then['rule'])}, where the options give {quote(now['rule'])}."
