"""Figures in plain words, for the terminal and the page alike."""

from typing import TYPE_CHECKING, Any

from fairpick._analysis import vocabulary
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.shortening import shortened

if TYPE_CHECKING:
    from fairpick._model.answer import Answer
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


def cap_figure(cap: float) -> str:
    """Format a cap in full, since a rounded one could make a claim false."""
    return f"{cap:,.15g}"


def joined(parts: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def score_noun(result: "Answer") -> str:
    """What the result's score is called. A percentile has its rank, as in "99th percentile load"."""
    noun, protection = result.objective_type.noun, result.question.protection
    if isinstance(goal := result.question.objective, OfMeasure) and not result.draws:
        return goal.measure.text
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
    borne = f", borne by {words.person.count(result.people_at_max_load)}" * bool(result.max_load)
    lines = [
        f"Max load: {words.load(result.max_load)}{borne}. Total load: {words.number(result.total_load)}."
    ]
    if result.people_over_cap is not None:
        cap = words.in_unit(cap_figure(result.question.stated_cap or 0))
        lines.insert(
            0,
            f"Over the cap of {cap}, which is{protected(result)}: {words.person.count(result.people_over_cap)}.",
        )
    if objective.loads_are_benefits:
        from fairpick._analysis.benefits import who_gets_least  # loads NumPy, which --help must not

        total = words.number(result.total_load)
        lines = [
            f"Least load: {score_figure(result)}; {who_gets_least(result)}. Total load: {total}."
        ]
        lines += [f"Max load: {words.load(result.max_load)}."] * (result.question.cap is not None)
    elif objective.shows_score:
        lines.insert(0, f"{vocabulary.capital(score_noun(result))}: {score_figure(result)}.")
    if result.total_value is not None:
        lines.insert(
            0 if maximises_total(objective) else len(lines),
            f"Total value: {words.number(result.total_value)}.",
        )
    return lines + left_out(result)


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
    words = vocabulary.vocabulary(result)
    shown = words.number(result.score or 0) if shown is None else shown
    return words.in_unit(shown) if result.objective_type.noun.endswith("load") else shown


def lottery_line(result: "Answer") -> str:
    selections = count(len(result.draws or ()), "selection")
    return f"A lottery of {selections}. Worst expected load: {score_figure(result)}."


def rule_lines(entries: list[dict[str, Any]]) -> list[str]:
    return [f"Rule {entry['rule']}: {entry['text']}." for entry in entries]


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
