"""From a study's options to `Rule`s."""

import contextlib
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, quote
from fairpick._base.messages import with_flags
from fairpick._model.arrays import Mask
from fairpick._model.burdens import MAIN
from fairpick._model.instance import Instance
from fairpick._model.rule import Rule
from fairpick._rules import pairwise, per_agent
from fairpick._rules.grammar import EachAgent, MeasureText, Statement, parse_rule
from fairpick._rules.limits import Allowance
from fairpick._rules.linear_constraints import linear
from fairpick._rules.scope import Scope
from fairpick._rules.totals import listed_values, rule_on_total
from fairpick._study.parameters import substituted
from fairpick._study.study import Study


class CompiledRules(NamedTuple):
    rules: tuple[Rule, ...]
    notes: tuple[str, ...]


def statements_of(study: Study, burdens: Collection[str]) -> list[Any]:
    """Return each of `require` parsed, or as it is if it is a linear constraint."""
    return [
        parse_rule(substituted(each, study.parameters, "--require"), burdens)
        if isinstance(each, str)
        else each
        for each in study.require
    ]


def cap_in(statement: Any, main: str) -> float | None:
    """Return the limit of a rule that says just what `--max-load` does, which the solver keeps best."""
    if not isinstance(statement, EachAgent) or statement.low is not None or statement.measure.where:
        return None
    is_cap = statement.measure.burdens == (main,) and isinstance(statement.high, float)
    return cast(float, statement.high) if is_cap else None


def rules_as_caps(study: Study, instance: Instance) -> list[tuple[str, float]]:
    """Return the text and the limit of each rule that is a cap.

    One that does not parse is passed over, since a page's copy of a study hides parts of some rules.
    """
    caps = []
    for text in (each for each in study.require if isinstance(each, str)):
        with contextlib.suppress(InputError):
            rule = parse_rule(substituted(text, study.parameters, "--require"), instance.burdens)
            if (limit := cap_in(rule, instance.main_burden.name)) is not None:
                caps.append((rule.text, limit))
    return caps


def rules_of(scope: Scope, study: Study, are_needs: bool) -> CompiledRules:
    """Return the rules, or raise `InputError`.

    Their order never changes, since certificates go by it: each of `require` that is not the cap, then
    `apart`, `conflicts` if it has any pair, the instance's service, `min_load`, `max_changes`, and the
    tolerances of agents with population 0, unless those `are_needs`.
    """
    instance, allowance = scope.instance, scope.allowance
    main, rules = instance.main_burden.name, list[Rule]()
    for number, each in enumerate(statements_of(study, instance.burdens), 1):
        if isinstance(each, Statement):
            rules.append(rule_on_total(each, scope))
        elif not isinstance(each, EachAgent):
            rules.append(linear(each, number, instance.candidates, allowance))
        elif cap_in(each, main) is None:
            with _offering_parameters(each.text, study):
                rules.append(per_agent.rule_on_each(each, scope))
    notes = [note for rule in rules if (note := listed_values(rule))]
    if study.apart is not None:
        rules.append(pairwise.apart(study.apart, instance, allowance))
    if study.conflicts is not None:
        rule, more = pairwise.conflicts(study.conflicts, instance, allowance)
        notes += more
        rules += [rule] * bool(rule.labels)
    if (service := instance.side_data.service) is not None:
        rules.append(per_agent.service(service, scope))
    if study.min_load is not None:
        loads = MeasureText(main, "--min-load", "min", burdens=(main,))
        floor = EachAgent(f"--min-load {study.min_load}", loads, study.min_load, None)
        rules.append(per_agent.rule_on_each(floor, scope))
    if study.max_changes is not None:
        if study.start is None:
            raise InputError("--max-changes counts the picks that --start lacks. Give both.")
        start = np.fromiter(map(set(study.start).__contains__, map(str, instance.candidates)), bool)
        rules.append(_changes(study.max_changes, start, allowance))
    limited = scope.empty & ~scope.exempt & (instance.load_matrix.tolerance > 0)
    if instance.side_data.has_tolerances and limited.any() and not are_needs:
        rules.append(per_agent.tolerances(limited, scope))
    return CompiledRules(tuple(rules), tuple(notes))


def rule_on_agents(study: Study) -> str | None:
    """Return the text of a rule that needs every agent, if there is one. A cap needs only some."""
    if study.min_load is not None:
        return "--min-load"
    for each in statements_of(study, [MAIN]):
        if isinstance(each, EachAgent) and cap_in(each, MAIN) is None:
            return f"The rule {quote(each.text)}"
        for side in (each.measure, each.other) if isinstance(each, Statement) else ():
            if side and side.burdens:
                return side.text
    return None


@contextlib.contextmanager
def _offering_parameters(text: str, study: Study) -> Iterator[None]:
    """Add a hint to an error about a column that has a parameter's name."""
    try:
        yield
    except InputError as error:
        for name in sorted(study.parameters.keys() & set(re.findall(r"\w+", text))):
            if quote(name) in str(error):
                hint = f"For the parameter, write :{name}."
                raise InputError(f"{with_flags(error)} {hint}", option=error.option) from None
        raise


def _changes(most: int, start: Mask, allowance: Allowance) -> Rule:
    text = f"--max-changes {most}"
    allowance.take(text, 1, np.count_nonzero(~start))
    terms = sparse.csr_array(~start[None], dtype=float)
    return Rule(text, terms, np.full(1, -np.inf), np.full(1, float(most)))
