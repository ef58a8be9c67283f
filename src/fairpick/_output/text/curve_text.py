"""A curve in sentences and tables."""

from typing import Any

from fairpick._analysis.conditions import aside, conditions, rivals
from fairpick._analysis.figure_text import cap_figure, count, left_out, score_figure
from fairpick._analysis.trust import standing
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Curve
from fairpick._model.shortening import LOWER, UPPER, shortened
from fairpick._output.files.outputs import curve_rows, rank_rows
from fairpick._output.text.display_tables import PageTable, listed, table_of
from fairpick._output.text.verdicts import cap_of

_SHOWN = 20
LOAD_COLUMNS = ("max_load", "lower_bound", "cap")  # of a curve


_STATUSES = {"optimal": "proved optimal", "feasible": "best found", "not found": "none found"}


def points(curve: Curve) -> list[dict[str, Any]]:
    """The rows of a curve, with their bounds rounded to the safe side."""
    key, side = ("lower_bound", LOWER) if curve.over == "k" else ("value_bound", UPPER)
    digits = curve.points[0].digits
    return [
        row | {key: row[key] and shortened(row[key], side, digits)} for row in curve_rows(curve)
    ]


def curve_points(curve: Curve) -> PageTable:
    """Each point with its picks, or in a nested curve, those that it adds."""
    first, rows = curve.points[0], points(curve)
    words, picks, before = vocabulary(first), {}, set[Any]()
    for point in curve.points:
        added = [pick for pick in point.selected if pick not in before]
        picks[point.k if curve.over == "k" else point.study.max_load] = added
        before = set(point.selected) if curve.order else before
    titles = {
        "k": f"{capital(words.candidate.many)} picked",
        "cap": words.heading("Cap"),
        "max_load": words.heading("Max load"),
        "lower_bound": "No plan is under",
        "value": "Total value",
        "value_bound": "No plan is over",
        "status": "Status",
    }

    def cells(row: dict[str, Any]) -> list[Any]:
        place, *figures, status = row.values()
        return [
            cap_figure(place),
            *figures,
            _STATUSES.get(status, status),
            listed(first, picks.get(place, ())),
        ]

    header = [*map(titles.__getitem__, rows[0]), "Adds" if curve.order else "Picks"]
    return table_of("points", header, map(cells, rows), len(rows), rest="-o FILE.json saves all.")


def order(curve: Curve) -> PageTable:
    first, ranks = curve.points[0], rank_rows(curve)
    words = vocabulary(first)
    header = [
        capital(words.candidate.one),
        "Rank",
        "First in the plan of",
        words.heading("Its max load"),
    ]
    rows = (
        [listed(first, [row["candidate"]]), row["rank"] or "never", row["k"], row["max_load"]]
        for row in ranks
    )
    return table_of("order", header, rows, len(ranks), rest="-o FILE.csv saves all.")


def curve_verdict(curve: Curve) -> str:
    first, points = curve.points[0], count(len(curve.points), "point")
    proved = sum(point.status == "optimal" for point in curve.points)
    others = (
        f"selection of a point's k{conditions(first)} has a max load under"
        if curve.over == "k"
        else f"{rivals(first, 'under a cap')} has a total value over"
    )
    return f"Proved optimal: {proved:,} of {points}. No {others} its bound{aside(first)}."


def curve_headline(curve: Curve) -> str:
    first, last = curve.points[0], curve.points[-1]
    words = vocabulary(first)
    picks = words.candidate.count(first.k)
    if curve.over == "k":
        start = f"With {picks}, the heaviest load on any {words.agent.one} is {words.load(first.max_load)}"
        end = f"; with {last.k:,}, it is {words.load(last.max_load)}"
    else:
        worth = "is worth" if first.k == 1 else "are worth"
        start = f"With loads up to {cap_of(first)}, {picks} {worth} {score_figure(first)}"
        end = f"; with loads up to {cap_of(last)}, the total is {score_figure(last)}"
    return f"{start}{end * (last is not first)}{aside(first)}."


def curve_assurance(curve: Curve) -> str:
    key = "lower_bound" if curve.over == "k" else "score_bound"
    if trusted := sum(key in standing(point).unverified for point in curve.points):
        return f"Taken on trust: the bound at {trusted:,} of {count(len(curve.points), 'point')}."
    return "fairpick check can verify the bound at each point: name the first as FILE.json#1."


def terminal_rows(curve: Curve) -> list[list[Any]]:
    """The table of the summary, with its header first. Only the last column is text."""
    rows, words = points(curve), vocabulary(curve.points[0])
    header = [
        words.heading(name.replace("_", " ")) if name in LOAD_COLUMNS else name.replace("_", " ")
        for name in rows[0]
    ]
    return [header, *(list(row.values()) for row in rows)]


def summary_lines(curve: Curve) -> list[str]:
    """The sentences under the table of the summary."""
    lines = left_out(curve.points[0])
    if curve.order:
        lines.append(
            f"Each point picks the first k of: {curve.instance.site_names.listing(curve.order, _SHOWN)}."
        )
    return [*lines, curve_verdict(curve), curve_assurance(curve)]
