"""What a comparison finds: every measure of each plan, the shared picks, and who gains and loses."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fairpick._analysis.benefits import least_load, least_served
from fairpick._analysis.figure_text import score_noun, score_words
from fairpick._analysis.plan_diff import gains_and_losses
from fairpick._analysis.rule_slack import cap_usage
from fairpick._analysis.rule_words import rule_in_words
from fairpick._analysis.user_terms import public_field
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import plain
from fairpick._model.lineup import Lineup
from fairpick._model.rating import rate
from fairpick._model.rule import Rule
from fairpick._model.shortening import LOWER


class Row(NamedTuple):
    """One row of the table of measures.

    Attributes
    ----------
    section
        Rows are listed by it: the goals, the count and the value, the burdens, and the rules.
    side
        Of a bound, the side that it may be rounded to.
    is_level
        Whether it is of sound, so that a plan with no figure may be silent.
    """

    section: int
    title: str
    side: int = 0
    is_level: bool = False


def measures(lineup: Lineup, in_words: bool = False) -> dict[Row, list[Any]]:
    """Return for each measure a figure for each entry, in the user's terms.

    It is None for silence, and where the entry has no plan. A goal or a rule of another entry is
    measured too, if that has the same input. A bound is only for the entry that was asked for it.
    Rules are titled as they were written, or `in_words`.
    """
    own = [dict(_figures(each.answer, in_words)) if each.answer else {} for each in lineup.entries]
    rows = sorted(dict.fromkeys(row for each in own for row in each), key=lambda row: row.section)
    for entry, figures in zip(lineup.entries, own, strict=True):
        for other in lineup.answers.values():
            if entry.answer and (rated := _rated_under(other, entry.answer)):
                figures |= {row: x for row, x in _figures(rated, in_words) if row not in figures}
    return {row: [each.get(row) for each in own] for row in rows}


def by_first_goal(lineup: Lineup) -> dict[str, Answer]:
    """Return each plan under the first one's question where that can measure it, else under its own."""
    return {name: _rated_under(lineup.first, each) or each for name, each in lineup.answers.items()}


def _rated_under(other: Answer, plan: Answer) -> Answer | None:
    """Return a plan under another's question, if that can measure it."""
    instance = other.instance
    if other is plan or other.draws or instance.global_stats or plan.instance.global_stats:
        return None
    if not _has_same_input(other, plan):
        return None
    rating = rate(other.question, plan.selection)
    return Answer(question=other.question, selection=plan.selection, rating=rating)


def is_on_one_input(lineup: Lineup) -> bool:
    return all(_has_same_input(lineup.first, each) for each in lineup.answers.values())


def _has_same_input(one: Answer, other: Answer) -> bool:
    """A page's copy of an input has a digest in place of its checksum."""
    own, theirs = one.instance, other.instance
    return own is theirs or (
        (own.checksum or own.digest) == (theirs.checksum or theirs.digest)
        and list(map(str, own.candidates)) == list(map(str, theirs.candidates))
    )


def shared(lineup: Lineup) -> list[Hashable]:
    """Return the picks that every plan has, by the first one's ids."""
    common = set.intersection(*(set(map(str, each.selected)) for each in lineup.answers.values()))
    return [pick for pick in lineup.first.selected if str(pick) in common]


def against_the_first(lineup: Lineup) -> dict[str, dict[str, Any]]:
    """Return, by the name of each later plan, how it differs from the first. Ids are text."""
    (_, first), *others = lineup.answers.items()

    def only_in(one: Answer, other: Answer) -> list[str]:
        picks = set(map(str, other.selected))
        return [pick for pick in map(str, one.selected) if pick not in picks]

    return {
        name: {
            "adds": only_in(answer, first),
            "drops": only_in(first, answer),
            "unmatched_agents": _unmatched(first, answer),
            "burdens": gains_and_losses(first, answer),
        }
        for name, answer in others
    }


def _unmatched(one: Answer, other: Answer) -> int:
    if one.instance.agents is other.instance.agents:
        return 0
    return len(set(map(str, one.instance.agents)) ^ set(map(str, other.instance.agents)))


def _figures(answer: Answer, in_words: bool) -> Iterator[tuple[Row, Any]]:
    def titled(rule: str, end: str = "") -> str:
        if in_words:
            return rule_in_words(answer, rule) + f" (the {end} that it comes to)" * bool(end)
        return f"Rule {rule}" + f", {end}" * bool(end)

    sense, then = answer.objective_type.sense, answer.question.then
    goal = score_noun(answer)
    figure, bound = ("score", "score_bound") if sense else ("max_load", "lower_bound")
    yield (
        Row(0, f"Goal: {_best(sense)} {goal}", is_level=score_words(answer).is_level),
        public_field(answer, figure),
    )
    if not answer.is_given:
        yield (
            Row(0, f"Bound on the {_best(sense)} {goal}", sense or LOWER),
            public_field(answer, bound),
        )
    people = capital(vocabulary(answer).person.many)
    if answer.objective_type.loads_are_benefits:
        yield Row(0, f"{people} at the {goal}"), least_served(answer.question, answer.agent_loads)
    if then is not None and answer.then_score is not None:
        title = f"Then: {_best(then.sense)} {then.measure.text}"
        yield Row(1, title), public_field(answer, "then_score")
    yield Row(2, "Picks"), answer.k
    if answer.total_value is not None:
        yield Row(2, "Total value"), answer.total_value
    if answer.people_over_cap is not None:
        yield Row(2, "People over the cap"), answer.people_over_cap
    for name, figures in public_field(answer, "burdens").items():
        words = vocabulary(answer, name)
        titles = {"Max": figures["max"], "Mean": figures["mean"]}
        if not words.is_benefit:
            titles["99th percentile of"] = figures["p99"]
        elif not answer.instance.global_stats:
            titles = {"Least": words.shown(least_load(answer, name)), **titles}
        for title, value in titles.items():
            yield Row(3, words.heading(f"{title} {name}"), is_level=words.is_level), value
    for entry in cap_usage(answer):
        yield Row(4, titled(entry["rule"], "most")), entry["most"]
    broken = answer.question.broken_rows(answer.selection)
    for rule, rows in zip(answer.question.rules, broken, strict=True):
        if rule.is_pairwise:
            yield Row(4, titled(rule.text)), "broken" if rows.any() else "met"
        else:
            unit = " (difference in dB)" * rule.is_difference
            for end, value in _extremes(rule, answer):
                yield Row(4, titled(rule.text, end) + unit, is_level=rule.is_level), value


def _extremes(rule: Rule, answer: Answer) -> Iterator[tuple[str, Any]]:
    """A rule with several cases gives the least if it has a floor, and the most if it has a ceiling."""
    figures, (low, high) = rule.measures(answer.selection), rule.ends()
    known = figures[np.isfinite(figures)]
    ends = {"least": np.min} if np.isfinite(low).any() else {}
    ends |= {"most": np.max} if np.isfinite(high).any() else {}
    for which, end in (ends if rule.labels is not None else {"": np.max}).items():
        yield which, plain(end(known)) if known.size else None


def _best(sense: int) -> str:
    return "highest" if sense < 0 else "lowest"
