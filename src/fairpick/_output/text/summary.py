"""A result in plain words."""

import math
from itertools import chain
from typing import Any

from fairpick._analysis import causes, plan_diff
from fairpick._analysis.boundary_warning import along_the_curve
from fairpick._analysis.explanation import explanation_of, named_picks
from fairpick._analysis.figure_text import (
    breach,
    count,
    figure,
    figures,
    lottery_line,
    maximises_total,
    rule_lines,
    score_noun,
    titled,
)
from fairpick._analysis.rule_slack import usage
from fairpick._analysis.trust import assurances
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer, Audit, Curve, Sensitivity
from fairpick._output.text import curve_text, display_tables, explain_text
from fairpick._output.text.check_findings import caveat, findings, unchecked_line
from fairpick._output.text.explain_text import NO_CHANGES, forced_rows
from fairpick._output.text.terminal_text import printable, wrapped
from fairpick._output.text.verdicts import heuristic_note, ties, verdict

_SHOWN, _WIDTH, _FEW, _LONGEST = 20, 120, 10, 50
_ENDINGS = {
    "time": "Stopped at the time limit. A longer one may narrow the gap.",
    "work": "Stopped at the default effort. Give --time-limit to work for longer.",
    "gap": "Stopped within the gap that was asked for. A smaller --gap may narrow it.",
    "interrupt": "Interrupted: this is the best so far.",
}


def of_answer(result: Answer, verbose: bool) -> str:
    of = f"{result.k:,} of {vocabulary(result).candidate.count(result.instance.num_candidates)}"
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
            f"Seed {result.draw_seed} draws {of}: {_picks(result)}",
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


def of_curve(curve: Curve, verbose: bool) -> str:
    rows = curve_text.terminal_rows(curve)
    lines = [
        *curve_text.summary_lines(curve),
        *map(_warning, along_the_curve(curve)),
        _ENDINGS["interrupt"] * curve.interrupted,
    ]
    table = _aligned(rows, text_column=len(rows[0]) - 1)
    return "\n".join([*_prose(titled(curve.points[0], [])), *table, *_prose(lines)])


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


def _groups(result: Answer) -> list[str]:
    if not explanation_of(result)["groups"]:
        return []
    header, rows = display_tables.group_rows(result)
    shown = [[row[0][:40], *row[1:]] for row in [header, *rows[: _SHOWN + 1]]]
    more = len(rows) - 1 - _SHOWN
    return _aligned(shown, 0) + [f"And {count(more, 'more group')}, which --json shows."] * (
        more > 0
    )


def _prose(lines: list[str]) -> list[str]:
    return [wrapped(line) for line in lines if line]


def _picks(result: Answer) -> str:
    most = _SHOWN if result.instance.side_data.label is None else _SHOWN // 2
    names = display_tables.listed(result, named_picks(result, most))
    more = f" and {result.k - most:,} more (-o picks.csv saves them all)" if result.k > most else ""
    return (names or "none") + more


def _rules(result: Answer) -> list[str]:
    lines = rule_lines(explanation_of(result)["rules"])
    more = f"And {count(len(lines) - _SHOWN, 'more rule')}, which --json and the report show."
    return lines[:_SHOWN] + [more] * (len(lines) > _SHOWN)


def _rounding(result: Answer) -> list[str]:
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


def _explained(result: Answer) -> list[str]:
    explanation, lines = explanation_of(result), []
    if result.max_load and explanation["worst_off"]:
        lines.append(causes.worst_line(result))
    if result.score is None and result.max_load and explanation["why"]:
        lines.append(f"Why not lower: {explanation['why']}")
    lines += _compared(result) + plan_diff.summary_lines(result, explanation.get("versus"))
    return lines + [
        _warning(warning)
        for warning in explanation["warnings"]
        if warning["flag"] != plan_diff.FLAG
    ]


def _warning(warning: dict[str, str]) -> str:
    return f"Warning: {warning['text']} See {warning['flag']}."


def _at_the_least(result: Answer, plan: dict[str, Any]) -> str:
    people = plan.get("people_at_least_load")
    return "" if people is None else f" for {vocabulary(result).person.count(people)}"


def _compared(result: Answer) -> list[str]:
    objective = result.objective_type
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
        + breach(plan, result.question)
        for plan in explanation_of(result)["comparison"][1:]
    ]
    return [
        f"The {name} of other plans: {', '.join(others)}. {heuristic_note(result)}".rstrip()
    ] * bool(others)


def of_audit(audit: Audit, verbose: bool) -> str:
    return "\n".join(map(printable, [*_audited(audit), *titled(audit.answer, [])]))


def of_sensitivity(found: Sensitivity, verbose: bool) -> str:
    return "\n".join(_forced(found))


def _audited(outcome: Audit) -> list[str]:
    if not outcome.holds:
        return ["The result does not hold:", *(f"- {fault}" for fault in outcome.faults)]
    rules = rule_lines(usage(outcome.answer))
    if outcome.rated:
        return [
            *["The plan breaks the requirements:"] * bool(outcome.unmet),
            *(f"- {each}" for each in outcome.unmet),
            f"The plan has {vocabulary(outcome.answer).candidate.count(outcome.answer.k)}.",
            *figures(outcome.answer),
            *rules,
        ]
    asked, *conditions = outcome.question
    result, rated = outcome.answer, figures(outcome.answer)
    if result.draws:
        rated = [lottery_line(result), "The one that was drawn:", *(f"  {line}" for line in rated)]
    return [
        *(outcome.faults or [caveat(outcome) or "The result holds, and the input is the same."]),
        f"The question: {asked}.",
        *(f"  {condition}" for condition in conditions),
        *rated,
        *rules,
        *findings(outcome),
        unchecked_line(outcome),
    ]


def _forced(explained: Sensitivity) -> list[str]:
    result = explained.answer
    size = f"The result has {vocabulary(result).candidate.count(result.k)}."
    before = titled(result, [size, *figures(result), explain_text.free_verdict(explained)])
    after = [explain_text.forced_verdict(explained)]
    if alternatives := explain_text.alternatives_verdict(explained):
        after += ["", alternatives]
    header, rows = explain_text.alternative_rows(explained)
    for at, shown, adds, drops in rows:
        after += [
            f"Plan {at}. {header[1]}: {shown}.",
            f"  Adds {adds or 'nothing'}.",
            f"  Drops {drops or 'nothing'}.",
        ]
    after += ["Interrupted, so these are the best so far."] * explained.interrupted
    return [*map(wrapped, before), "", *_table(explained), "", *map(wrapped, after)]


def _table(explained: Sensitivity) -> list[str]:
    """The other changes are named if there is room, or under each of a few rows. Else they are counted."""
    header, rows = forced_rows(explained)
    if max(map(len, lines := _left_aligned([header, *rows]))) <= _WIDTH:
        return lines
    header, rows = forced_rows(explained, named=0)
    top, *lines = _left_aligned([header, *rows])
    if len(rows) > _FEW:
        return [top, *lines, "To name a row's changes, add --only ID."]
    changes = (row[-1] for row in forced_rows(explained, explained.instance.num_candidates)[1])
    below = ("" if text in ("", NO_CHANGES) else wrapped(f"  {text}") for text in changes)
    return [top, *filter(None, chain(*zip(lines, below, strict=True)))]


def _left_aligned(rows: list[list[str]]) -> list[str]:
    cells = [list(map(printable, row)) for row in rows]
    for row in cells:
        row[0] = row[0] if len(row[0]) <= _LONGEST else f"{row[0][: _LONGEST - 3]}..."
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
