"""A question as a saved result holds it: by ids, so that it needs no file but the input."""

from collections.abc import Mapping
from typing import Any

from fairpick._model.answer import Answer
from fairpick._model.hashes import rule_checksum
from fairpick._model.instance import Instance
from fairpick._model.objectives import OBJECTIVES
from fairpick._model.question import Question
from fairpick._rules.linear_constraints import name_of, saved_rows
from fairpick._rules.pairwise import CONFLICTS, PairLabels, site_ids
from fairpick._study.saved_form import ASKED_OPTIONS, as_json
from fairpick._study.study import Study


def saved_options(answer: Answer) -> dict[str, Any]:
    """Return a result's `options`: all of its study's that have a meaning for it, defaults too."""
    question, study = answer.question, answer.study
    commands = {"solve", OBJECTIVES[answer.objective].command}
    pairs = (rule.labels for rule in question.rules if rule.text == CONFLICTS)
    resolved = {
        "k": question.k,
        **question.objective.saved(),
        **{name: question.ids_of(name) for name in ("include", "exclude", "exempt")},
        "require": saved_rules(question),
        "conflicts": next((each.saved() for each in pairs if isinstance(each, PairLabels)), []),
        "start": None if study.max_changes is None else list(study.start),
        "tie_break": answer.breaks_ties,
        "draw_seed": answer.draw_seed,
    }
    return {
        name: resolved[name] if name in resolved else as_json(getattr(study, name))
        for name, option in ASKED_OPTIONS.items()
        if option.commands & commands
    } | {"conflicts_file": study.conflicts if isinstance(study.conflicts, str) else None}


def saved_rules(question: Question) -> list[Any]:
    """Return `require`, with each `LinearConstraint` as its rows by the candidates' ids."""
    rules = {rule.text: rule for rule in question.rules}
    return [
        given
        if isinstance(given, str)
        else saved_rows(rules[name_of(number)], question.instance.candidates)
        for number, given in enumerate(question.study.require, 1)
    ]


def rule_records(question: Question) -> list[dict[str, Any]]:
    """Return a result's `rules`, by which `check` tells whether the data behind one has changed."""
    ids = question.instance.candidates
    return [
        {"rule": rule.text, "rows": len(rule.low), "checksum": rule_checksum(rule, ids)}
        for rule in question.rules
    ]


def without_unknown(study: Study, instance: Instance) -> Study:
    """Return a result's study less the ids and groups that this input lacks."""
    candidates, sites = set(map(str, instance.candidates)), set(site_ids(instance))
    agents = set(map(str, instance.agents)) if study.exempt else set()
    known: Mapping[str, set[str]] = {"include": candidates, "exclude": candidates, "exempt": agents}
    groups = {*instance.group_names, "*"} if instance.group_names else set()
    return study.replace(
        **{
            name: [one for one in getattr(study, name) if one in ids] for name, ids in known.items()
        },
        start=None if study.start is None else [one for one in study.start if one in candidates],
        quota={group: ends for group, ends in study.quota.items() if group in groups},
        conflicts=[pair for pair in study.conflicts or () if sites.issuperset(pair)],
    )
