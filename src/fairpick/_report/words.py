"""Figures and verdicts in plain words, for the terminal and the page alike."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any

from fairpick._model.errors import listing

if TYPE_CHECKING:
    from fairpick._model.result import Result

# What each score is called, and which way is better.
SCORES = {
    "value": ("total value", "higher"),
    "capacity": ("number selected", "higher"),
    "norm": ("norm", "lower"),
    "nash": ("Nash welfare", "higher"),
    "maximin": ("least load", "higher"),
    "lottery": ("worst expected load", "lower"),
}


def count(number: float, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(number: float) -> str:
    return f"{int(number):,}" if number % 1 == 0 and abs(number) < 1e15 else f"{number:,.7g}"


def figures(rated: Any) -> list[str]:
    """The figures of a result or of a checked plan."""
    bearers = rated.people_at_max_load
    who = (
        count(bearers, "agent")
        if rated._instance._columns.population is None
        else f"{figure(bearers)} {'person' if bearers == 1 else 'people'}"
    )
    lines = [
        f"Max load: {figure(rated.max_load)}{f', borne by {who}' if rated.max_load else ''}. Total "
        f"load: {figure(rated.total_load)}."
    ]
    if rated.objective in ("norm", "nash", "maximin"):
        name = SCORES[rated.objective][0]
        lines.insert(0, f"{name[0].upper()}{name[1:]}: {figure(rated.score)}.")
    if rated.total_value is not None:
        lines.insert(
            0 if rated.objective == "value" else len(lines),
            f"Total value: {figure(rated.total_value)}.",
        )
    return lines + [f"Exempt, and left out of these figures: {listing(rated.exempt)}."] * bool(
        rated.exempt
    )


def verdict(result: "Result") -> str:
    if result.method == "given":
        return "This plan was given, and is only rated. Nothing is claimed of how much better one could be."
    name, better = SCORES.get(result.objective, ("max load", "lower"))
    value, bound = (
        (result.max_load, result.lower_bound)
        if result.score is None
        else (result.score, result.score_bound or 0)
    )
    cap = result._question.cap
    rivals = "lottery" if result.draws else f"selection of {result.k:,}"
    if result.objective == "capacity":
        limit = f"keep every load at or under {figure(cap or 0)}"
        return (
            f"This is proved optimal: no more can {limit}."
            if result.status == "optimal"
            else f"No more than {figure(bound)} can {limit}."
        )
    if result.objective == "value":
        rivals += f" with loads of at most {figure(cap or 0)}"
    if result.status == "optimal":
        return f"This is proved optimal: no {rivals} has a {better} {name}."
    gap = (
        f", so the best is at most {math.ceil(1000 * abs(bound / value - 1) - 1e-6) / 10:g}% "
        f"{better}"
        if value > 0
        else ""
    )
    return (
        f"No {rivals} has a {name} {'under' if better == 'lower' else 'over'} {figure(bound)}{gap}."
    )


def ties(result: "Result") -> str:
    if not result._options["tie_break"] or not result.max_load:
        return ""
    if result.objective == "leximax":
        proved = result.levels_proved or 0
        line = (
            f"Ties: the fewest people at each load is proved for the top {count(proved, 'level')}."
            if proved
            else "Ties were broken level by level, without proof."
        )
    else:
        proof = ["without proof", "and the first is proved", "and both are proved"][
            result.levels_proved or 0
        ]
        line = f"Ties went to the fewest people at that load, then the lowest total, {proof}."
    return line + " Population only breaks ties." * (
        result._instance._columns.population is not None
    )


def headline(result: "Result") -> str:
    """The answer in one sentence. Its figures are rounded in the direction that keeps it true."""
    load = _rounded(result.max_load, ROUND_CEILING)
    these = f"these {result.k:,} candidates" if result.k != 1 else "this candidate"
    if result.draws is not None:
        return f"Under this lottery, nobody expects a load above {_rounded(result.score or 0, ROUND_CEILING)}."
    if result.objective == "capacity":
        fitting = f"{count(result.k, 'candidate')} can be picked, with no load above {load}."
        return fitting if result.k else "No candidate fits."
    if result.objective == "maximin":
        return f"With {these}, everybody gets at least {_rounded(result.score or 0, ROUND_FLOOR)}."
    worth = (
        f", worth {figure(result.total_value or 0)} in all" if result.objective == "value" else ""
    )
    return f"With {these}{worth}, nobody bears {f'a load above {load}' if result.max_load else 'any load'}."


def _rounded(number: float, direction: str) -> str:
    short = Context(5, direction).create_decimal(f"{number:.10g}")
    return figure(float(short) if number % 1 else number)
