"""Warns where one group of agents fares clearly worse, with a rule that holds it against the others."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from fairpick._analysis.caution import Caution
from fairpick._analysis.command_line import flags_of
from fairpick._analysis.groups import bearers, group_title, groups
from fairpick._analysis.vocabulary import PAGE_DIGITS, vocabulary
from fairpick._base.errors import InputError, quote
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, mask_of
from fairpick._model.burdens import Burden
from fairpick._model.problem import Problem
from fairpick._model.rating import rate
from fairpick._rules.asking import scope_of
from fairpick._rules.grammar import parse_goal
from fairpick._solver.search.construction import construct
from fairpick._study.parameters import substituted

_CLEARLY = 1.1  # the ratio of two means that is worth a warning
# The factors to propose, by whether loads are benefits, the first by preference. Each ends the warning.
_FACTORS = {False: (1.05, 1.09), True: (0.95, 0.91)}
_KEYWORDS = r"(?i)\b(and|or|not|is|between|case)\b"
_LOYALTIES = (0, 0.25, 0.5, 1, 2, 4)  # how strongly a search prefers the result's own picks


def uneven(result: Answer, problems: list[Problem | None]) -> Iterator[Caution]:
    """For each burden, yield a warning and its rule if one group fares clearly worse than all others.

    If that is only for its tolerances, the warning says so instead. A known selection meets the rule,
    unless the warning says that none was found in `problems`.
    """
    if result.instance.side_data.agent_groups:
        for burden in result.instance.burdens.values():
            yield from _uneven_in(result, burden, problems)


def _uneven_in(result: Answer, burden: Burden, problems: list[Problem | None]) -> Iterator[Caution]:
    words = vocabulary(result, burden.name)._replace(digits=PAGE_DIGITS)
    loads, people, present = bearers(result, burden)
    sign = -1 if words.is_benefit else 1
    whole = people[present].sum()
    parts = [each for each in groups(result, burden) if 0 < each["people"] < whole * (1 - 1e-9)]
    if not parts:
        return
    group = max(parts, key=lambda each: sign * each["mean"])["group"]
    members = mask_of((result.instance.side_data.agent_groups or {})[group], len(people))
    shares = np.array([people * present * side for side in (members, ~members)])
    shares /= shares.sum(axis=1, keepdims=True)
    mean, rest = shares @ loads
    low, high = (rest, mean)[::sign]
    if high <= _CLEARLY * low:
        return
    undivided = shares @ (loads * burden.load_matrix.tolerance)
    text = result.instance.origin.options["agent_group"]
    what = "a mean load" if words.name == "load" else f"a mean {words.name}"
    title = group_title(result, group)
    is_plain = title == group and re.fullmatch(r"[\w ]+", text)
    who = f"{f'for whom {text} is' if is_plain else 'in the group'} {quote(title)}"
    finding = (
        f"The people {who} have {what} of {words.load(mean)}, against "
        f"{words.bare_load(rest)} for all others."
    )
    if undivided[::-sign][1] <= _CLEARLY * undivided[::-sign][0]:
        own, others = map(words.bare_load, undivided)
        yield Caution(
            f"The people {who} fare worst only against their own limits: each "
            f"{words.name} is divided by a tolerance, and theirs differ from the others'. Before that "
            f"division their mean is {own}, against {others} for all others.",
            "--tolerance",
        )
        return
    if (filters := _filters(result, text, group, members)) is None:
        yield Caution(
            finding,
            "--require",
            "No filter can name this group, but per can limit every group's mean.",
        )
        return
    factors = (1,) if words.is_level else _FACTORS[words.is_benefit]
    tries = product(factors, filter(None, problems))
    excess = {each: sign * (shares[0] - each * shares[1]) for each in factors}
    met = next((f for f, problem in tries if _is_met(result, burden, problem, excess[f])), None)
    factor = met or factors[0]
    near = (
        f"at most {100 * abs(factor - 1):.0f}% worse off than" if factor != 1 else "as well off as"
    )
    advice = (
        f"A rule can leave them {near} the others, and a plan is known that meets it."
        if met
        else f"A quick search found no plan that leaves them {near} the others."
    )
    own, others = (f"avg({words.name}) filter (where {each})" for each in filters)
    rule = f"{own} {'<=' if sign > 0 else '>='} {f'{factor} * ' * (factor != 1)}{others}"
    yield Caution(finding, flags_of({"require": rule}), advice)


def _filters(result: Answer, text: str, group: str, members: Mask) -> tuple[str, str] | None:
    """Return conditions for the group's agents and for all others, or None if none gives them.

    A group's name is text whatever its column holds, so each reading is tried on the agents' table.
    A copy of a result that has lost that table gets the likeliest.
    """
    known = result.instance.side_data
    is_word = re.fullmatch(r'\w+|"[^"]*"', text)
    terms = [text if is_word else f"({text})", '"' + text.replace('"', '""') + '"']
    is_phrase = not is_word and re.fullmatch(r"[\w ]+", text) and not re.search(_KEYWORDS, text)
    terms = terms[::-1] if is_phrase else terms  # a column may be named with no quotes
    literal = "'" + group.replace("'", "''") + "'"
    is_number = bool(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", group))
    readings = []
    for term in terms:
        readings += {"true": [term], "false": [f"not {term}"]}.get(group, [])
        readings += [f"{term} = {group}"] * is_number
        readings += [f"{term} = {literal}"]
    if split := re.fullmatch(r"(?is)\s*string_to_array\((.*),\s*'([^']*)'\s*\)\s*", text):
        cells, mark = split.groups()
        item = f"'{mark}{literal[1:-1]}{mark}'"
        readings = [f"strpos(concat('{mark}', {cells}, '{mark}'), {item}) > 0"]
    grouped = np.concatenate(list((known.agent_groups or {}).values()))
    has_blanks = not mask_of(grouped, len(members)).all()

    def negated(condition: str) -> str:
        if has_blanks:
            return f"not coalesce({condition}, false)"
        if condition in terms:
            return f"not {condition}"
        if (bare := condition.removeprefix("not ")) in terms:
            return bare
        return f"not ({condition})"

    if all(part is None for part in known.on_agents):
        return readings[0], negated(readings[0])
    for own in readings:
        with contextlib.suppress(InputError):
            sides = (_matching(result, each) for each in (own, negated(own)))
            if all(map(np.array_equal, sides, (members, ~members))):
                return own, negated(own)
    return None


def _matching(result: Answer, condition: str) -> Mask:
    instance = result.instance
    text = f"avg({instance.main_burden.name}) filter (where {condition})"
    measure = parse_goal(
        substituted(text, result.study.parameters, "--require"), "--require", instance.burdens
    )
    return scope_of(instance, result.study).matching("agent", measure.where)


def _is_met(result: Answer, burden: Burden, problem: Problem, excess: Floats) -> bool:
    """Search for an allowed selection under which the group's mean is within its limit.

    `excess` has each agent's weight in how far it is past that, which is linear, and is the cost.
    Staying near the result helps to keep a cap, which `construct` ignores.
    """
    question, tolerance = result.question, burden.load_matrix.tolerance
    weights = np.divide(excess, tolerance, out=np.zeros(len(excess)), where=tolerance > 0)
    cost = (weights @ burden.load_matrix.amounts)[problem.candidates]
    own = result.selection[problem.candidates] * (np.abs(cost).mean() if cost.size else 0)
    for loyalty in _LOYALTIES:
        if (chosen := construct(problem, cost - loyalty * own)) is None:
            continue
        if not (selection := problem.lift(chosen)).any():
            continue
        rating = rate(question, selection)
        loads, _, _ = bearers(replace(result, selection=selection, rating=rating), burden)
        is_even = excess @ loads <= 0
        if is_even and not rating.unmet and question.within_cap(rating.max_load):
            return True
    return False
