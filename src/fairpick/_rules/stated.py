"""From the keywords that state rules to `Rule`s, and to and from the form that a result saves."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, number_in, quote, whole_number
from fairpick._input.options import is_path
from fairpick._model.arrays import Mask, plain
from fairpick._model.instance import Instance
from fairpick._model.question import uninhabited
from fairpick._model.rule import Rule
from fairpick._rules import floors, pairwise
from fairpick._rules.grammar import parse
from fairpick._rules.limits import MOST_END, MOST_RULES, Allowance
from fairpick._rules.linear_constraints import is_linear, linear, restored_rows, saved_rows
from fairpick._rules.measures import listed_values, measured


@dataclass(frozen=True, kw_only=True)
class RuleOptions:
    """The keywords that state rules, as the user gave them. `rules_of` validates them."""

    require: Any = None
    apart: Any = None
    conflicts: Any = None
    min_load: Any = None
    max_changes: Any = None
    start: Mask | None = None  # what the changes are counted from
    count_empty: bool | None = None


class CompiledRules(NamedTuple):
    rules: tuple[Rule, ...]
    keywords: dict[str, Any]  # as a result saves them, with a function for each that may be long
    notes: tuple[str, ...]


def rules_of(
    instance: Instance, asked: RuleOptions, exempt: Mask, are_benefits: bool
) -> CompiledRules:
    """Return the rules, or raise `InputError`.

    Their order never changes, since certificates go by it: each of `require`, then `apart`,
    `conflicts` if it has any pair, the instance's service, `min_load`, `max_changes`, and the
    tolerances of agents with population 0. With benefits, a tolerance is a need and no limit.
    """
    allowance, required = Allowance(), required_in(asked.require)
    rules = [
        measured(parse(each), instance, exempt, allowance)
        if isinstance(each, str)
        else linear(each, number, instance.num_candidates, allowance)
        for number, each in enumerate(required, 1)
    ]
    forms = [
        rule.text if isinstance(each, str) else rule
        for each, rule in zip(required, rules, strict=True)
    ]
    saved: dict[str, Any] = {
        "require": partial(_saved_require, forms, instance.candidates),
        "apart": None,
        "conflicts": [],
        "conflicts_file": os.fspath(asked.conflicts) if is_path(asked.conflicts) else None,
        "min_load": None,
        "max_changes": None,
        "start": None,
    }
    notes = [note for rule in rules if (note := listed_values(rule))]
    if asked.apart is not None:
        saved["apart"] = str(asked.apart)
        rules.append(pairwise.apart(saved["apart"], instance, allowance))
    if asked.conflicts is not None:
        rule, more = pairwise.conflicts(asked.conflicts, instance, allowance)
        notes += more
        if isinstance(rule.labels, pairwise.PairLabels) and rule.labels:
            saved["conflicts"] = rule.labels.saved
            rules.append(rule)
    empty = uninhabited(instance, bool(asked.count_empty))
    if (service := instance.side_data.service) is not None:
        rules.append(floors.service(service, instance, exempt | empty, allowance))
    if asked.min_load is not None:
        saved["min_load"] = plain(number_in("--min-load", asked.min_load, 0, MOST_END))
        rules.append(floors.min_load(saved["min_load"], instance, exempt | empty, allowance))
    if (asked.max_changes is None) != (asked.start is None):
        raise InputError("--max-changes counts the picks that --start lacks. Give both.")
    if asked.start is not None:
        saved["max_changes"] = whole_number("--max-changes", asked.max_changes, 0, 10**9)
        saved["start"] = list(map(str, compress(instance.candidates, asked.start)))
        rules.append(_changes(saved["max_changes"], asked.start, allowance))
    limited = empty & ~exempt & (instance.load_matrix.tolerance > 0)
    if instance.side_data.has_tolerances and limited.any() and not are_benefits:
        rules.append(floors.tolerances(instance, limited, allowance))
    return CompiledRules(tuple(rules), saved, tuple(notes))


def required_in(require: Any) -> list[Any]:
    """Return `require` as a list of texts and linear constraints."""
    if require is None:
        return []
    is_one = is_linear(require) or isinstance(require, str | bytes | Mapping)
    several = require if isinstance(require, Iterable) and not is_one else [require]
    required = list(islice(several, MOST_RULES + 1))
    if len(required) > MOST_RULES:
        raise InputError(
            f"There may be {MOST_RULES:,} rules in --require. Join those that are alike with per, "
            "or in one LinearConstraint."
        )
    for each in required:
        if not (isinstance(each, str) or is_linear(each)):
            raise InputError(
                "require takes a text such as 'sum(mw) >= 8000', a scipy.optimize."
                f"LinearConstraint, or a list of those, not {quote(each)}."
            )
    return required


def rule_on_agents(asked: Mapping[str, Any]) -> str | None:
    """Return the name of a rule among these keywords, given or saved, that needs every agent."""
    if asked.get("min_load") is not None:
        return "--min-load"
    texts = [each for each in asked.get("require") or () if isinstance(each, str)]
    return "avg(load)" if any(parse(text).measure == "load" for text in texts) else None


def restored(options: Mapping[str, Any], instance: Instance) -> dict[str, Any]:
    """Return the keywords of `RuleOptions` that a result saved, less the ids that this input lacks."""
    places = {str(one): at for at, one in enumerate(instance.candidates)}
    sites, start = set(pairwise.site_ids(instance)), set(options["start"] or ())
    return {name: options[name] for name in ("apart", "min_load", "max_changes", "count_empty")} | {
        "require": [
            each if isinstance(each, str) else restored_rows(each, places)
            for each in options["require"]
        ],
        "conflicts": [pair for pair in options["conflicts"] if sites.issuperset(pair)],
        "start": None if options["start"] is None else np.array([one in start for one in places]),
    }


def _saved_require(forms: list[str | Rule], candidates: Sequence[Hashable]) -> list[Any]:
    return [each if isinstance(each, str) else saved_rows(each, candidates) for each in forms]


def _changes(most: int, start: Mask, allowance: Allowance) -> Rule:
    text = f"--max-changes {most}"
    allowance.take(text, 1, np.count_nonzero(~start))
    terms = sparse.csr_array(~start[None], dtype=float)
    return Rule(text, terms, np.full(1, -np.inf), np.full(1, float(most)))
