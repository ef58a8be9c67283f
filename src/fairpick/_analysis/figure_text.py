"""Figures in plain words, for the terminal and the page alike."""

from typing import TYPE_CHECKING, Any

from fairpick._analysis import vocabulary
from fairpick._model.shortening import shortened

if TYPE_CHECKING:
    from fairpick._model.answer import Answer
    from fairpick._model.measures import Measure
    from fairpick._model.objectives.base import Objective
    from fairpick._model.question import Question


_ORDINALS = {"1": "st", "2": "nd", "3": "rd"}


def count(number: float, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(number: float) -> str:
    return vocabulary.number(number, 7)


def bound_figure(bound: float, side: int, digits: int = 7) -> str:
    """A `LOWER` or an `UPPER` bound, rounded towards its safe side."""
    return figure(shortened(bound, side, digits))


def bound_cell(result: "Answer", own: float | None, bound: float | None, side: int) -> Any:
    """A bound in a table, beside the result's `own` figure. Both are in the user's terms.

    It is rounded towards its safe side. Where that would part it from an optimum, it is "the same".
    """
    if not bound:
        return bound
    words, safe = vocabulary.vocabulary(result), shortened(bound, side, result.digits)
    text = words.bound(bound, side)
    if result.status == "optimal" and text != words.number(own or 0):
        return "the same"
    return safe if text == words.number(safe) else text  # or the table would round it again


def cap_figure(cap: float) -> str:
    """Format a cap in full, since a rounded one could make a claim false."""
    return f"{cap:,.15g}"


def joined(parts: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def goal_measure(result: "Answer") -> "Measure | None":
    """The measure that is the goal, unless that is a named objective."""
    from fairpick._model.objectives.goal import OfMeasure  # loads NumPy, which --help must not

    objective = result.question.objective
    return objective.measure if isinstance(objective, OfMeasure) else None


def measure_words(result: "Answer", measure: "Measure") -> vocabulary.Vocabulary:
    """The words whose `load` formats a measure. It has a unit if all of its burdens have the same."""
    from fairpick._model.measures import Headcount

    names = () if isinstance(measure, Headcount) else measure.burdens
    units = {vocabulary.vocabulary(result, name).unit for name in names}
    return vocabulary.vocabulary(result)._replace(
        unit=units.pop() if len(units) == 1 else "", is_level=measure.is_level
    )


def score_words(result: "Answer") -> vocabulary.Vocabulary:
    """The words whose `load` formats the score, or the max load where there is no score."""
    if (measure := goal_measure(result)) is not None:
        return measure_words(result, measure)
    words, is_load = vocabulary.vocabulary(result), result.objective_type.noun.endswith("load")
    return words if is_load else words._replace(unit="", is_level=False)


def score_title(result: "Answer") -> str:
    """The score's name at the start of a line. A measure stays as the user wrote it."""
    return score_noun(result) if _is_written(result) else vocabulary.capital(score_noun(result))


def score_subject(result: "Answer") -> str:
    """Return "the max load", or a measure with no article."""
    return score_noun(result) if _is_written(result) else f"the {score_noun(result)}"


def _is_written(result: "Answer") -> bool:
    """Whether the score's name is the user's own text."""
    return goal_measure(result) is not None and not result.draws


def score_noun(result: "Answer") -> str:
    """What the result's score is called. A percentile has its rank, as in "99th percentile load"."""
    noun, protection = result.objective_type.noun, result.question.protection
    if (measure := goal_measure(result)) is not None:
        if not result.draws:
            return measure.text
        is_plain = "".join(measure.text.split()).lower() == f"max({measure.burdens[0].lower()})"
        return noun.replace("load", measure.burdens[0] if is_plain else f"load in {measure.text}")
    if noun.endswith("load"):
        noun = noun.removesuffix("load") + result.instance.main_burden.name
    if protection is None or not result.objective_type.shows_score:
        return noun
    rank = f"{100 * protection.share:.10g}"
    return f"{rank}{_ORDINALS.get(rank[-1], 'th') if rank[-2:-1] != '1' else 'th'} {noun}"


def protected(result: "Answer") -> str:
    """Return a suffix such as " for 99% of people" under `--protect`, or else ""."""
    protection, people = result.question.protection, vocabulary.vocabulary(result).person.many
    return "" if protection is None else f" for {100 * protection.share:.10g}% of {people}"


def figures(result: "Answer") -> list[str]:
    """The figures of a result or of a checked plan."""
    words, objective = vocabulary.vocabulary(result), result.objective_type
    lines = _main_loads(result)
    lines += [_other_loads(result, name) for name in list(result.instance.burdens)[1:]]
    if result.people_over_cap is not None:
        cap = words.cap(result.question.stated_cap or 0)
        lines.insert(
            0,
            f"Over the cap of {cap}, which is{protected(result)}: {words.person.count(result.people_over_cap)}.",
        )
    if result.is_given and (then := result.question.then) and result.study.then:
        second = measure_words(result, then.measure).load(result.then_score or 0)
        lines.insert(0, f"Second goal: {then.measure.text} is {second}.")
    if (measure := goal_measure(result)) is not None:
        own = measure_words(result, measure).load(measure.value(result.selection))
        lines.insert(0, f"{'As drawn' if result.draws else 'Goal'}: {measure.text} is {own}.")
    elif objective.shows_score and not objective.loads_are_benefits:
        lines.insert(0, f"{score_title(result)}: {score_figure(result)}.")
    if result.total_value is not None:
        lines.insert(
            0 if maximises_total(objective) else len(lines),
            f"Total value: {words.number(result.total_value)}.",
        )
    return lines + left_out(result)


def _main_loads(result: "Answer") -> list[str]:
    """Sound has no total, and several burdens are all told by their `_spread`."""
    from fairpick._analysis.benefits import least_load, who_gets_least  # loads NumPy

    words = vocabulary.vocabulary(result)
    most = f"Max {words.name}: {words.load(result.max_load)}"
    rest = f" Total {words.name}: {words.number(result.total_load)}."
    if words.is_level or len(result.instance.burdens) > 1:
        rest = _spread(result, words.name)
    if not words.is_benefit:
        borne = f", borne by {words.person.count(result.people_at_max_load)}"
        return [f"{most}{borne * bool(result.max_load)}.{rest}"]
    least = f"Least {words.name}: {words.load(least_load(result))}; {who_gets_least(result)}."
    max_matters = result.question.stated_cap is not None or result.score is None
    return [least + rest] + [f"{most}."] * (max_matters or len(result.instance.burdens) > 1)


def _other_loads(result: "Answer", name: str) -> str:
    from fairpick._analysis.benefits import least_load  # loads NumPy
    from fairpick._analysis.groups import burden_statistics

    words = vocabulary.vocabulary(result, name)
    most = words.load(burden_statistics(result, result.instance.burdens[name])["max"])
    if words.is_benefit:
        least = words.load(least_load(result, name))
        return f"Least {name}: {least}. Max: {most}.{_spread(result, name)}"
    return f"Max {name}: {most}.{_spread(result, name)}"


def _spread(result: "Answer", name: str) -> str:
    from fairpick._analysis.groups import burden_statistics  # loads NumPy

    words = vocabulary.vocabulary(result, name)
    found = burden_statistics(result, result.instance.burdens[name])
    titles = {"mean": "Mean"} | ({} if words.is_benefit else {"p99": "99th percentile"})
    return "".join(
        f" {titles[key]}: {words.load(found[key])}." for key in titles if found[key] is not None
    )


def left_out(result: "Answer") -> list[str]:
    """A line on each kind of agent whose loads the figures leave out."""
    empty, noun = result.question.num_empty, vocabulary.vocabulary(result).agent
    exempt = result.instance.agent_names.listing(result.exempt)
    lines = [f"Exempt, and left out of these figures: {exempt}."] * bool(exempt)
    return lines + [f"Left out of these figures: {noun.count(empty)} with population 0."] * bool(
        empty
    )


def score_figure(result: "Answer", shown: str | None = None) -> str:
    """Format the score, or the figure `shown` in its place, with the unit if the score is a load."""
    words = score_words(result)
    return words.load(result.score or 0) if shown is None else words.in_unit(shown)


def lottery_line(result: "Answer") -> str:
    selections = count(len(result.draws or ()), "selection")
    return f"A lottery of {selections}. {score_title(result)}: {score_figure(result)}."


def rule_lines(entries: list[dict[str, Any]]) -> list[str]:
    return [f"Rule {entry['rule']}: {entry['text']}." for entry in entries]


def plan_name(plan: dict[str, Any]) -> str:
    """What a compared plan is called. One that is not proved the best at its aim says so."""
    if plan.get("proved", True):
        return str(plan["plan"])
    return f"{plan['plan']} found"


def breach(plan: dict[str, Any], question: "Question") -> str:
    """Return a suffix such as " (breaks the cap)" for a compared plan, or "" if it is allowed."""
    is_over = (
        question.protection is not None
        and plan.get("people_over_cap", 0) > question.protection.allowance
    )
    broken = ["the cap"] * (is_over or not question.within_cap(plan["max_load"]))
    broken += ["the rules"] * (not plan["meets_rules"])
    return f" (breaks {joined(broken)})" if broken else ""


def maximises_total(objective: "type[Objective]") -> bool:
    """Whether the score is the picks' total value."""
    return objective.needs_cap and not (objective.maximises_count or objective.shows_score)
