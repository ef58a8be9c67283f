"""From a study's options to `Rule`s."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._model.arrays import Mask
from fairpick._model.instance import Instance
from fairpick._model.question import uninhabited
from fairpick._model.rule import Rule
from fairpick._rules import floors, pairwise
from fairpick._rules.grammar import parse
from fairpick._rules.limits import Allowance
from fairpick._rules.linear_constraints import linear
from fairpick._rules.measures import listed_values, measured
from fairpick._study.question import QuestionOptions


class CompiledRules(NamedTuple):
    rules: tuple[Rule, ...]
    notes: tuple[str, ...]


def rules_of(
    instance: Instance, asked: QuestionOptions, exempt: Mask, are_benefits: bool
) -> CompiledRules:
    """Return the rules, or raise `InputError`.

    Their order never changes, since certificates go by it: each of `require`, then `apart`,
    `conflicts` if it has any pair, the instance's service, `min_load`, `max_changes`, and the
    tolerances of agents with population 0. With benefits, a tolerance is a need and no limit.
    """
    allowance, empty = Allowance(), uninhabited(instance, asked.count_empty)
    rules = [
        measured(parse(each), instance, exempt, allowance)
        if isinstance(each, str)
        else linear(each, number, instance.candidates, allowance)
        for number, each in enumerate(asked.require, 1)
    ]
    notes = [note for rule in rules if (note := listed_values(rule))]
    if asked.apart is not None:
        rules.append(pairwise.apart(asked.apart, instance, allowance))
    if asked.conflicts is not None:
        rule, more = pairwise.conflicts(asked.conflicts, instance, allowance)
        notes += more
        rules += [rule] * bool(rule.labels)
    if (service := instance.side_data.service) is not None:
        rules.append(floors.service(service, instance, exempt | empty, allowance))
    if asked.min_load is not None:
        rules.append(floors.min_load(asked.min_load, instance, exempt | empty, allowance))
    if asked.max_changes is not None:
        if asked.start is None:
            raise InputError("--max-changes counts the picks that --start lacks. Give both.")
        start = np.fromiter(map(set(asked.start).__contains__, map(str, instance.candidates)), bool)
        rules.append(_changes(asked.max_changes, start, allowance))
    limited = empty & ~exempt & (instance.load_matrix.tolerance > 0)
    if instance.side_data.has_tolerances and limited.any() and not are_benefits:
        rules.append(floors.tolerances(instance, limited, allowance))
    return CompiledRules(tuple(rules), tuple(notes))


def rule_on_agents(asked: QuestionOptions) -> str | None:
    """Return the name of a rule that needs every agent, if there is one."""
    if asked.min_load is not None:
        return "--min-load"
    texts = [each for each in asked.require if isinstance(each, str)]
    return "avg(load)" if any(parse(text).measure == "load" for text in texts) else None


def _changes(most: int, start: Mask, allowance: Allowance) -> Rule:
    text = f"--max-changes {most}"
    allowance.take(text, 1, np.count_nonzero(~start))
    terms = sparse.csr_array(~start[None], dtype=float)
    return Rule(text, terms, np.full(1, -np.inf), np.full(1, float(most)))
