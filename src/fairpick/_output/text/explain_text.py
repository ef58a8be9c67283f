"""What `explain` found, in plain words, for the terminal and the page alike."""

import math
from collections.abc import Callable
from typing import Any

from fairpick._analysis.benefits import least_served
from fairpick._analysis.figure_text import count, score_noun, score_title, score_words
from fairpick._analysis.vocabulary import Vocabulary, capital, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER
from fairpick._model.tolerances import is_closed

NO_CHANGES = "none"
_NAMED = 4
_PEOPLE = "people_at_least_load"


def forced_rows(explained: Any, named: int = _NAMED) -> tuple[list[str], list[list[str]]]:
    """Return a header and a row for each candidate: picks first, then by the cost of forcing it.

    A row names up to `named` of the other candidates added, and of those dropped. 0 counts them.
    """
    result: Answer = explained.answer
    key, sense = ("max_load", 1) if result.score is None else ("score", result.objective_type.sense)
    bound_key, name = (
        "lower_bound" if result.score is None else "score_bound",
        result.instance.site_names.plain,
    )
    words = score_words(result)
    reasons = dict.fromkeys(result.question.ids_of("include"), ", as it had to be picked")
    reasons |= dict.fromkeys(result.question.ids_of("exclude"), ", as it was ruled out")

    def outcome(entry: dict[str, Any]) -> str:
        if entry["status"] == "impossible":
            return f"impossible{reasons.get(str(entry['candidate']), '')}"
        bound = entry[bound_key]
        beyond = (
            ""
            if bound is None
            else f", {'at least' if sense > 0 else 'at most'} {words.bare_bound(bound, LOWER * sense)}"
        )
        if entry[key] is None:
            return f"none found{beyond}"
        own = getattr(result, key)
        change = "the same" if is_closed(own, entry[key]) else _change(words, own, entry[key])
        if change == "the same" and (more := _more_at_least(result, entry)):
            change = f"{words.number(abs(more))} {'more' if more > 0 else 'fewer'}"
        return f"{_figure(result, entry)} ({change}{beyond * (entry['status'] != 'optimal')})"

    def dearness(entry: dict[str, Any]) -> tuple[bool, bool, bool, float, float]:
        is_possible, is_unknown = entry["status"] != "impossible", entry[key] is None
        cost, tie = sense * (entry[key] or 0), entry.get(_PEOPLE) or 0
        return not entry["picked"], is_possible, is_unknown, -cost, -tie

    rows = [
        [
            name(entry["candidate"]),
            "left out" if entry["picked"] else "picked",
            outcome(entry),
            "" if entry[key] is None else _swaps(entry, name, named),
        ]
        for entry in sorted(explained.candidates, key=dearness)
    ]
    best = words.heading(f"Best {score_noun(result)}")
    return [capital(words.candidate.one), "If it were", best, "Other changes"], rows


def alternative_rows(explained: Any) -> tuple[list[str], list[list[str]]]:
    """Return a header and a row for each alternative, with all of its changes."""
    result: Answer = explained.answer
    own, name = set(result.selected), result.instance.site_names.plain
    rows = [
        [
            str(at),
            _figure(result, entry),
            ", ".join(name(each) for each in entry["selected"] if each not in own),
            ", ".join(name(each) for each in result.selected if each not in kept),
        ]
        for at, entry in enumerate(explained.alternatives, 1)
        for kept in [set(entry["selected"])]
    ]
    return ["Plan", score_words(result).heading(score_title(result)), "Adds", "Drops"], rows


def forced_verdict(explained: Any) -> str:
    statuses = [each["status"] for each in explained.candidates]
    settled = statuses.count("optimal") + statuses.count("impossible")
    impossible = ' "Impossible" means that no plan then meets them.' * ("impossible" in statuses)
    proved = (
        "Each is the best there is"
        if settled == len(statuses)
        else f"{settled:,} of the {len(statuses):,} rows are the best there is"
    )
    noun = vocabulary(explained.answer).candidate.one
    has_ties = explained.answer.objective_type.loads_are_benefits
    ties = (
        " That is said of the least load. How many have it is the fewest found, without proof."
        * has_ties
    )
    return (
        f"Each row has the best plan with that {noun} forced the other way, under the result's own "
        f"conditions.{impossible} {proved}, on the solver's word.{ties}{_on_changes(explained)}"
    )


def _on_changes(explained: Any) -> str:
    known = [each["fewest_changes"] for each in explained.candidates if each["adds"] is not None]
    if all(known):
        return " No plan as good makes fewer changes." * bool(known)
    return (
        ' Where changes are marked "or fewer", a plan as good may make fewer. Elsewhere none does.'
    )


def alternatives_verdict(explained: Any) -> str:
    (wanted, slack), found = explained.asked, len(explained.alternatives)
    plans = count(found, "other plan") if found else "no other plan"
    in_energy = " in sound energy" * score_words(explained.answer).is_level
    return f"Found {plans} within {100 * slack:g}% of the result{in_energy}." * bool(wanted)


def alternatives_advice(explained: Any) -> str:
    wanted: int = explained.asked[0]
    is_short: bool = len(explained.alternatives) < wanted
    return f"For the {wanted:,} asked for, try a larger --slack." * is_short


def free_verdict(explained: Any) -> str:
    """How many of the candidates that were forced can go the other way at no cost."""
    result: Answer = explained.answer
    key, sense = ("max_load", 1) if result.score is None else ("score", result.objective_type.sense)
    own, noun = getattr(result, key), vocabulary(result).candidate
    free = sum(
        _more_at_least(result, each) <= 0
        if is_closed(own, each[key])
        else sense * each[key] < sense * own
        for each in explained.candidates
        if each[key] is not None
    )
    forced = noun.count(len(explained.candidates))
    ties = " and how many have it" * result.objective_type.loads_are_benefits
    return (
        f"Of {forced} forced the other way, {f'{free:,}' if free else 'none'} gave a plan as good, "
        f"by the {score_noun(result)}{ties}."
    )


def _figure(result: Answer, entry: dict[str, Any]) -> str:
    """A plan's max load or score, and for benefits how many have that least load."""
    words = score_words(result)
    figure = words.bare_load(entry["max_load" if result.score is None else "score"])
    return f"{figure} for {words.person.count(entry[_PEOPLE])}" if _PEOPLE in entry else figure


def _more_at_least(result: Answer, entry: dict[str, Any]) -> float:
    """How many more people a plan has at its least load than the result has. For burdens, 0."""
    if _PEOPLE not in entry:
        return 0
    own = least_served(result.question, result.agent_loads)
    return 0 if is_closed(own, entry[_PEOPLE]) else float(entry[_PEOPLE] - own)


def _change(words: Vocabulary, own: float, other: float) -> str:
    """As a share of the result's figure, or for sound in decibels."""
    if not own or (words.is_level and not other):
        return "up" if other > own else "down"
    if words.is_level:
        return f"{10 * math.log10(other / own):+.3g} dB"
    return f"{(other - own) / abs(own):+.2%}"


def _swaps(entry: dict[str, Any], name: Callable[[object], str], named: int) -> str:
    parts = []
    for verb in ("adds", "drops"):
        if others := [each for each in entry[verb] or () if each != entry["candidate"]]:
            more = f" and {len(others) - named:,} more" * (len(others) > named)
            which = ", ".join(map(name, others[:named])) + more if named else f"{len(others):,}"
            parts.append(f"{verb} {which}")
    doubt = "" if entry["fewest_changes"] else " (or fewer)"
    return "; ".join(parts) + doubt if parts else NO_CHANGES
