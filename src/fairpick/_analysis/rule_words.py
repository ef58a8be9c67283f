"""The goal and the requirements as sentences for a lay reader. None ends in a full stop."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from fairpick._analysis import expression_words as expressions
from fairpick._analysis.conditions import count_vetoes
from fairpick._analysis.figure_text import cap_figure, joined, score_noun
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._base.errors import InputError
from fairpick._model.answer import Answer
from fairpick._model.objectives.goal import OfMeasure
from fairpick._rules.compiled import rules_as_caps
from fairpick._rules.goals import first_goal, then_goal
from fairpick._rules.grammar import EachAgent, MeasureText, Piece, Statement, parse_goal, parse_rule
from fairpick._study.study import Study

_NAMED = 10
_GoalReader = Callable[[Study, Collection[str]], tuple[MeasureText, int] | None]


class Requirement(NamedTuple):
    words: str
    rule: str | None = None  # the text of its `Rule`, or of the rule that is held as the cap
    axis: str | None = None  # its option, if a curve can run over that


def requirements_in_words(result: Answer) -> list[Requirement]:
    """Return all that a plan must meet: the count, the cap, the rules, the quotas and the rest."""
    question, study, words = result.question, result.study, vocabulary(result)
    site, found = words.candidate, list[Requirement]()
    if question.k is not None and (study.k is not None or not result.is_given):
        found.append(Requirement(f"Exactly {site.count(question.k)} must be picked", axis="k"))
    if (cap := question.stated_cap) is not None:
        caps = rules_as_caps(study, result.instance)
        text, limit = min(caps, key=lambda each: each[1], default=(None, math.inf))
        lowest = text if math.isclose(limit, words.shown(cap) or 0) else None
        who = f"each {words.agent.one}"
        if question.protection is not None:
            who = f"at least {100 * question.protection.share:.10g}% of the {words.person.many}"
        said = f"The {words.name} of {who} must be at most {words.cap(cap)}"
        found.append(Requirement(said, lowest, "max_load"))
    found += [Requirement(rule_in_words(result, each.text), each.text) for each in question.rules]
    found += map(Requirement, quotas_in_words(result))
    for name, verb in (("include", "must"), ("exclude", "may not")):
        if ids := question.ids_of(name):
            named = [result.instance.site_names.plain(each) for each in ids[:_NAMED]]
            named += [f"{len(ids) - _NAMED:,} more"] * (len(ids) > _NAMED)
            noun = site.one if len(ids) == 1 else site.many
            found.append(Requirement(f"The {noun} {joined(named)} {verb} be picked"))
    if count_vetoes(result):
        said = f"No {site.one} may be picked that reaches any {words.agent.one} with a veto"
        found.append(Requirement(said))
    return found


def quotas_in_words(result: Answer) -> Iterator[str]:
    quotas, many = result.study.quota, vocabulary(result).candidate.many
    for group, (least, most) in sorted(quotas.items(), key=lambda each: each[0] == "*"):
        if least or most is not None:
            where = f"the group {expressions.formula(group)}"
            if group == "*":
                where = "each other group" if len(quotas) > 1 else "each group"
            limits = _limits(least or -math.inf, math.inf if most is None else most)
            yield f"The number of picked {many} in {where} must be {limits}"


def rule_in_words(result: Answer, text: str) -> str:
    """Return the sentence for the `text` of one of the question's rules."""
    words, option = vocabulary(result), text.partition(" ")[0]
    agent, site, study = words.agent.one, words.candidate, result.study
    has_existing = bool(result.instance.side_data.outsiders.existing)
    match option:
        case "--apart":
            distance = expressions.distance(text.partition(" ")[2])
            old = f", nor may one be so near an existing {site.one}" * has_existing
            return f"No two picked {site.many} may be nearer than {distance}{old}"
        case "--conflicts":
            return f"No two {site.many} that are listed as a conflict may both be in the plan"
        case "--service":
            return _service(result, "picked or existing" if has_existing else "picked")
        case "--min-load":
            floor = words.in_unit(cap_figure(study.min_load or 0))
            return f"The {words.name} of each {agent} must be at least {floor}"
        case "--max-changes":
            most = site.count(study.max_changes or 0)
            return f"At most {most} may be picked from outside the starting plan"
        case "--tolerance":
            return f"Each {agent} where nobody lives must stay within its tolerance"
    if text.startswith("linear constraint "):
        return f"The picks must meet {text}, which was given as a table of numbers"
    try:
        rule = parse_rule(text, result.instance.burdens)
    except InputError:  # a page hides parts of some
        return f"The formula {expressions.formula(text)} must hold"
    return capital(_on_each(result, rule) if isinstance(rule, EachAgent) else _on_all(result, rule))


def goals_in_words(result: Answer) -> list[str]:
    """Return a sentence on the goal, and one on the second goal if there is one."""
    question, said = result.question, [f"The goal is to {_goal(result)}"]
    if question.then is not None:
        what, sense = _written(result, then_goal, result.study.then), question.then.sense
        among = "that are as good"
        if result.study.slack:
            energy = " in sound energy" * _is_goal_a_level(result)
            among = f"within {100 * result.study.slack:.10g}%{energy} of the best that was found"
        said.append(f"Among the plans {among}, the second goal is to {_make(what, sense)}")
    return said


def measure_name(result: Answer, text: str) -> str:
    """Return a short name for a goal's measure, such as "total cost" for `sum(cost)`."""
    try:
        name = _measure(result, parse_goal(text, "", result.instance.burdens))
    except InputError:
        return expressions.formula(text)
    picks = f"the picked {vocabulary(result).candidate.many}"
    return name.removeprefix("the ").removesuffix(f" of {picks}").removesuffix(f" over {picks}")


def _written(result: Answer, read: _GoalReader, text: str | None) -> str:
    """Name a goal of the study, whose `text` is None where the total value stands in for it."""
    try:
        goal = read(result.study, result.instance.burdens)
    except InputError:  # a page hides parts of some
        return f"the formula {expressions.formula(text or '')}"
    return _total_value(result) if goal is None else _measure(result, goal[0])


def _total_value(result: Answer) -> str:
    return f"the total value of the picked {vocabulary(result).candidate.many}"


def _is_goal_a_level(result: Answer) -> bool:
    objective = result.question.objective
    if isinstance(objective, OfMeasure):
        return objective.measure.is_level
    return vocabulary(result).is_level and objective.noun.endswith("load")


def _goal(result: Answer) -> str:
    objective, words = result.question.objective, vocabulary(result)
    if isinstance(objective, OfMeasure):
        what = _written(result, first_goal, result.study.minimize or result.study.maximize)
        return _make(what + ", taking each load as expected," * bool(result.draws), objective.sense)
    if objective.maximises_count:
        return f"pick as many {words.candidate.many} as possible"
    of_any = f"{words.name} of any {words.agent.one}"
    heaviest = f"the {words.heaviest} on any {words.agent.one}"
    if result.draws:
        return _make(f"the highest expected {of_any}", 1)
    what = {
        "minmax": heaviest,
        "leximax": f"{heaviest}, then the next, and so on,",
        "maximin": f"the lowest {of_any}",
        "leximin": f"the lowest {of_any}, then the next lowest, and so on,",
        "value": _total_value(result),
        "norm": "the norm of the loads, which counts every load and the heavy ones most,",
        "nash": "the Nash welfare, which counts what everyone gets and those with little most,",
    }.get(objective.name, f"the {score_noun(result)}")
    return _make(what, objective.sense)


def _make(what: str, sense: int) -> str:
    return f"make {what} as {'high' if sense < 0 else 'low'} as possible"


def _service(result: Answer, which: str) -> str:
    words, options = vocabulary(result), result.instance.origin.options
    text, site = options["service"], words.candidate
    near = f" within {expressions.distance(options['within'])}" if "within" in options else ""
    if expressions.is_condition(text):
        return (
            f"Each {words.agent.one} needs a {which} {site.one}{near} {expressions.condition(text)}"
        )
    return (
        f"For each {words.agent.one}, the formula {expressions.formula(text)} must total at least 1 "
        f"over the {which} {site.many}{near}"
    )


def _on_all(result: Answer, rule: Statement) -> str:
    measure, low, high = rule.measure, rule.low, rule.high
    lead = f"for {expressions.each_value(rule.per.text)}, " if rule.per else ""
    subject, inside = _measure(result, measure), measure.expression
    if rule.other is not None:
        is_same = {low, high} <= {1, math.inf, -math.inf}
        limits = _limits(low, high).removesuffix(" 1") if is_same else f"{_limits(low, high)} times"
        return f"{lead}{subject} must be {limits} {_measure(result, rule.other)}"
    if measure.kind == "avg" and inside and expressions.is_condition(inside.text):
        return f"{lead}{subject} must be {_limits(100 * low, 100 * high, '%')}"
    name = inside and not measure.where and expressions.column_in(inside.text)
    if measure.kind == "sum" and name:
        many = vocabulary(result).candidate.many
        whose = many + ("'" if many.endswith("s") else "'s")
        return f"{lead}the picked {whose} {name} must total {_limits(low, high)}"
    unit = _unit(result, measure) if measure.kind == "mean load" else ""
    return f"{lead}{subject} must be {_limits(low, high, unit)}"


def _on_each(result: Answer, rule: EachAgent) -> str:
    measure, unit = rule.measure, _unit(result, rule.measure)

    def end(limit: float | Piece) -> str:
        if not isinstance(limit, Piece):
            return cap_figure(limit) + unit
        name = expressions.column_in(limit.text)
        return (
            f"its {name}" if name else f"what the formula {expressions.formula(limit.text)} gives"
        )

    low, high = (None if each is None else end(each) for each in (rule.low, rule.high))
    what = joined([f"the {name}" for name in measure.burdens])
    who = vocabulary(result).agent.one + _whose(measure.where)
    return f"{what} of each {who} must {'each ' * (len(measure.burdens) > 1)}be {_range(low, high)}"


def _measure(result: Answer, measure: MeasureText) -> str:
    words, whose = vocabulary(result), _whose(measure.where)
    picks, inside = f"picked {words.candidate.many}{whose}", measure.expression
    if inside is not None:
        is_sum = measure.kind == "sum"
        if expressions.is_condition(inside.text):
            among = f", among those{whose}," * bool(whose)
            kind = f"picked {words.candidate.many} {expressions.condition(inside.text)}{among}"
            return f"the number of {kind}" if is_sum else f"the share of {kind}"
        total = "total" if is_sum else "mean"
        if name := expressions.column_in(inside.text):
            return f"the {total} {name} of the {picks}"
        return f"the {total} of the formula {expressions.formula(inside.text)} over the {picks}"
    if measure.kind == "count":
        return f"the number of {picks}"
    burden = " or ".join(measure.burdens)
    if measure.kind in ("max", "min"):
        most = "highest" if measure.kind == "max" else "lowest"
        return f"the {most} {burden} of any {words.agent.one}{whose}"
    is_inside = bool(whose) and words.person != words.agent
    people = words.person.many + f" in the {words.agent.many}" * is_inside + whose
    if measure.kind == "mean load":
        return f"the mean {burden} of the {people}"
    test, threshold = measure.test
    limit = f"{expressions.COMPARISONS[test]} {cap_figure(threshold)}{_unit(result, measure)}"
    return f"the number of {people} {'and ' * bool(whose)}whose {burden} {limit}"


def _whose(where: Piece | None) -> str:
    return "" if where is None else f" {expressions.condition(where.text)}"


def _unit(result: Answer, measure: MeasureText) -> str:
    """With a space before it, or empty unless all the measure's burdens have the same."""
    units = {vocabulary(result, name).unit for name in measure.burdens}
    return f" {units.pop()}".rstrip() if len(units) == 1 else ""


def _limits(low: float, high: float, unit: str = "") -> str:
    least, most = (cap_figure(end) + unit if math.isfinite(end) else None for end in (low, high))
    return _range(least, most)


def _range(low: str | None, high: str | None) -> str:
    if low is None or high is None:
        return f"at most {high}" if low is None else f"at least {low}"
    return f"exactly {low}" if low == high else f"between {low} and {high}"
