"""A result in plain words."""

import math
from typing import Any

from fairpick._analysis import causes, plan_diff
from fairpick._analysis.boundary_warning import along_the_curve
from fairpick._analysis.explanation import named_picks
from fairpick._analysis.figure_text import (
    breach,
    count,
    figure,
    figures,
    heuristic_note,
    left_out,
    lottery_line,
    maximises_total,
    rule_lines,
    score_noun,
    titled,
)
from fairpick._analysis.trust import assurances, curve_assurance
from fairpick._analysis.vocabulary import vocabulary
from fairpick._cli.terminal import printable, wrapped
from fairpick._model.result import Result
from fairpick._model.tradeoff import Tradeoff
from fairpick._output.text import display_tables
from fairpick._output.text.verdicts import curve_verdict, ties, verdict

_SHOWN = 20
_ENDINGS = {
    "time": "Stopped at the time limit. A longer one may narrow the gap.",
    "work": "Stopped at the default effort. Give --time-limit to work for longer.",
    "gap": "Stopped within the gap that was asked for. A smaller --gap may narrow it.",
    "interrupt": "Interrupted: this is the best so far.",
}


def result_summary(result: Result) -> str:
    of = f"{result.k:,} of {vocabulary(result).candidate.count(result._instance.num_candidates)}"
    if result.draws is None:
        lines = [
            f"Picked {of}: {_picks(result)}",
            *figures(result),
            verdict(result),
        ]
    else:
        lines = [
            lottery_line(result),
            verdict(result),
            f"Seed {result._options['draw_seed']} draws {of}: {_picks(result)}",
            *figures(result),
        ]
    alarms = [f"WARNING: {text}" for text, _ in plan_diff.unknown_warning(result)]
    before = [*alarms, *lines, ties(result), *assurances(result), *_rules(result)]
    after = [
        *_rounding(result),
        *_explained(result),
        _ENDINGS.get(result.stopped_by, ""),
        f"Took {result.seconds:.2f} s (method: {result.method}).",
    ]
    return "\n".join([*_prose(titled(result, before)), *_groups(result), *_prose(after)])


def curve_summary(curve: Tradeoff) -> str:
    first, rows = curve.points[0], display_tables.points(curve)
    words = vocabulary(first)
    header = [
        words.heading(name.replace("_", " "))
        if name in display_tables.LOAD_COLUMNS
        else name.replace("_", " ")
        for name in rows[0]
    ]
    lines = left_out(first)
    if curve.order:
        lines.append(
            f"Each point picks the first k of: {curve._instance.site_names.listing(curve.order, _SHOWN)}."
        )
    lines += [
        curve_verdict(curve),
        curve_assurance(curve),
        *map(_warning, along_the_curve(curve)),
        _ENDINGS["interrupt"] * curve.interrupted,
    ]
    table = _aligned([header, *(list(row.values()) for row in rows)], text_column=len(header) - 1)
    return "\n".join([*_prose(titled(first, [])), *table, *_prose(lines)])


def _aligned(rows: list[list[Any]], text_column: int) -> list[str]:
    cells = [
        [
            "-" if cell is None else printable(cell) if isinstance(cell, str) else figure(cell)
            for cell in row
        ]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if at == text_column else str.rjust for at in range(len(widths))]
    return [
        "  ".join(
            pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _groups(result: Result) -> list[str]:
    if not result.explanation["groups"]:
        return []
    header, rows = display_tables.group_rows(result)
    shown = [[row[0][:40], *row[1:]] for row in [header, *rows[: _SHOWN + 1]]]
    more = len(rows) - 1 - _SHOWN
    return _aligned(shown, 0) + [f"And {count(more, 'more group')}, which --json shows."] * (
        more > 0
    )


def _prose(lines: list[str]) -> list[str]:
    return [wrapped(line) for line in lines if line]


def _picks(result: Result) -> str:
    most = _SHOWN if result._instance.side_data.label is None else _SHOWN // 2
    names = display_tables.listed(result, named_picks(result, most))
    more = f" and {result.k - most:,} more (-o picks.csv saves them all)" if result.k > most else ""
    return (names or "none") + more


def _rules(result: Result) -> list[str]:
    lines = rule_lines(result.explanation["rules"])
    more = f"And {count(len(lines) - _SHOWN, 'more rule')}, which --json and the report show."
    return lines[:_SHOWN] + [more] * (len(lines) > _SHOWN)


def _rounding(result: Result) -> list[str]:
    """What a rounding method guarantees, and what happened."""
    details = result.details
    if "guaranteed_factor" not in details:
        return []
    factor = math.ceil(10 * details["guaranteed_factor"]) / 10
    failures = 1 - details["probability"]
    chance = f"in all but 1 in {1 / failures:,.0f} runs" if failures else "always"
    happened = [count(details["draws"], "draw")] if "draws" in details else []
    if "phase" in details:
        resamplings = details["performance_resamplings"] + details["feasibility_resamplings"]
        happened += [f"phase {details['phase']}", count(resamplings, "resampling")]
    happened.append(f"{count(details['size_before_trimming'], 'candidate')} before trimming")
    return [
        f"Guarantee: within {factor:,.1f} times the optimum, {chance}.",
        f"Rounding: {', '.join(happened)}; max load {figure(details['rounded_max_load'])}.",
    ]


def _explained(result: Result) -> list[str]:
    explanation, lines = result.explanation, []
    if result.max_load and explanation["worst_off"]:
        lines.append(causes.worst_line(result))
    if result.score is None and result.max_load and explanation["why"]:
        lines.append(f"Why not lower: {explanation['why']}")
    lines += _compared(result) + plan_diff.summary_lines(result)
    return lines + [
        _warning(warning)
        for warning in explanation["warnings"]
        if warning["flag"] != plan_diff.FLAG
    ]


def _warning(warning: dict[str, str]) -> str:
    return f"Warning: {warning['text']} See {warning['flag']}."


def _at_the_least(result: Result, plan: dict[str, Any]) -> str:
    people = plan.get("people_at_least_load")
    return "" if people is None else f" for {vocabulary(result).person.count(people)}"


def _compared(result: Result) -> list[str]:
    objective = result._objective
    by_value = maximises_total(objective)
    key, name = (
        ("score", score_noun(result))
        if objective.shows_score or by_value
        else ("max_load", "max load")
    )
    others = [
        f"{plan['plan'].partition(' (')[0]} {figure(plan[key])}"
        + f" at a max load of {figure(plan['max_load'])}" * by_value
        + _at_the_least(result, plan)
        + breach(plan, result._question)
        for plan in result.explanation["comparison"][1:]
    ]
    return [
        f"The {name} of other plans: {', '.join(others)}. {heuristic_note(result)}".rstrip()
    ] * bool(others)
