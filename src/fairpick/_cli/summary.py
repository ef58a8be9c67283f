"""A result in plain words."""

import math
import textwrap
from typing import Any

import numpy as np

from fairpick._cli.terminal import count, figure, printable
from fairpick._formats.writers.outputs import curve_rows
from fairpick._model.errors import listing
from fairpick._model.result import Result, Tradeoff

_SHOWN = 20
_ENDINGS = {
    "time": "Stopped at the time limit. A longer one may narrow the gap.",
    "work": "Stopped at the default effort. Give --time-limit to work for longer.",
    "interrupt": "Interrupted: this is the best so far.",
}
# What each score is called, and which way is better.
_SCORES = {
    "value": ("total value", "higher"),
    "capacity": ("number selected", "higher"),
    "norm": ("norm", "lower"),
    "nash": ("Nash welfare", "higher"),
    "maximin": ("least load", "higher"),
    "lottery": ("worst expected load", "lower"),
}


def result_summary(result: Result) -> str:
    of = f"{result.k:,} of {count(result._instance.num_candidates, 'candidate')}"
    if result.draws is None:
        lines = [
            f"Picked {of}: {_picks(result)}",
            *figures(result, result._instance._columns.population is not None),
            _verdict(result),
        ]
    else:
        lines = [
            f"A lottery of {count(len(result.draws), 'selection')}. Worst expected load: "
            f"{figure(result.score or 0)}.",
            _verdict(result),
            f"Seed {result._options['draw_seed']} draws {of}: {_picks(result)}",
            *figures(result, result._instance._columns.population is not None),
        ]
    lines += [_ties(result), *_rounding(result), _ENDINGS.get(result.stopped_by, "")]
    lines.append(f"Took {result.seconds:.2f} s (method: {result.method}).")
    return "\n".join(_wrapped(line) for line in lines if line)


def figures(rated: Any, has_people: bool | None = None) -> list[str]:
    """The figures of a result or of a checked plan."""
    bearers = rated.people_at_max_load
    who = (
        count(bearers, "agent")
        if has_people is False
        else f"{figure(bearers)} {'person' if bearers == 1 else 'people'}"
    )
    lines = [
        f"Max load: {figure(rated.max_load)}{f', borne by {who}' if rated.max_load else ''}. Total "
        f"load: {figure(rated.total_load)}."
    ]
    if rated.objective in ("norm", "nash", "maximin"):
        name = _SCORES[rated.objective][0]
        lines.insert(0, f"{name[0].upper()}{name[1:]}: {figure(rated.score)}.")
    if rated.total_value is not None:
        lines.insert(
            0 if rated.objective == "value" else len(lines),
            f"Total value: {figure(rated.total_value)}.",
        )
    return lines + [f"Exempt, and left out of these figures: {listing(rated.exempt)}."] * bool(
        rated.exempt
    )


def curve_summary(curve: Tradeoff) -> str:
    rows = curve_rows(curve)
    cells = [[name.replace("_", " ") for name in rows[0]]]
    cells += [
        [
            "-" if cell is None else cell if isinstance(cell, str) else figure(cell)
            for cell in row.values()
        ]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        "  ".join(
            [*(cell.rjust(width) for cell, width in zip(row[:-1], widths, strict=False)), row[-1]]
        )
        for row in cells
    ]
    lines += [
        printable(f"Exempt, and left out of these figures: {listing(curve.points[0].exempt)}.")
    ] * bool(curve.points[0].exempt)
    return "\n".join(lines + [_ENDINGS["interrupt"]] * curve.interrupted)


def _wrapped(line: str) -> str:
    return textwrap.fill(
        printable(line), 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )


def _picks(result: Result) -> str:
    labels, places = result._instance._columns.label, np.flatnonzero(result._selection).tolist()
    most = _SHOWN if labels is None else _SHOWN // 2
    names = [
        f"{str(pick)[:80]} ({label[:80]})"
        if labels and (label := labels[place])
        else str(pick)[:80]
        for pick, place in zip(result.selected[:most], places, strict=False)
    ]
    more = f" and {result.k - most:,} more (-o picks.csv saves them all)" if result.k > most else ""
    return (", ".join(names) or "none") + more


def _verdict(result: Result) -> str:
    name, better = _SCORES.get(result.objective, ("max load", "lower"))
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


def _ties(result: Result) -> str:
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


def _rounding(result: Result) -> list[str]:
    """What a rounding method guarantees, and what happened."""
    details = result.details
    if "guaranteed_factor" not in details:
        return []
    failures = 1 - details["probability"]
    chance = f"in all but 1 in {1 / failures:,.0f} runs" if failures else "always"
    happened = [count(details["draws"], "draw")] if "draws" in details else []
    if "phase" in details:
        resamplings = details["performance_resamplings"] + details["feasibility_resamplings"]
        happened += [f"phase {details['phase']}", count(resamplings, "resampling")]
    happened.append(f"{count(details['size_before_trimming'], 'candidate')} before trimming")
    return [
        f"Guarantee: within {details['guaranteed_factor']:,.1f} times the optimum, {chance}.",
        f"Rounding: {', '.join(happened)}; max load {figure(details['rounded_max_load'])}.",
    ]
