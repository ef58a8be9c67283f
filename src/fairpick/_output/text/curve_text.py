"""A curve in sentences and tables."""

from typing import Any

from fairpick._analysis.conditions import aside, conditions
from fairpick._analysis.figure_text import (
    cap_figure,
    count,
    left_out,
    maximises_total,
    protected,
    score_figure,
    score_noun,
)
from fairpick._analysis.trust import standing
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Answer, Curve
from fairpick._model.shortening import LOWER, shortened
from fairpick._output.files.outputs import curve_rows, rank_rows
from fairpick._output.text.display_tables import PageTable, listed, table_of

_SHOWN = 20
_STATUSES = {"optimal": "proved optimal", "feasible": "best found", "not found": "none found"}


def points(curve: Curve) -> list[dict[str, Any]]:
    """The rows of a curve, with their bounds rounded to the safe side."""
    first, rows = curve.points[0], curve_rows(curve)
    key, side = list(rows[0])[2], first.objective_type.sense or LOWER
    return [row | {key: row[key] and shortened(row[key], side, first.digits)} for row in rows]


def _heading(point: Answer, noun: str) -> str:
    """A column's name, with the unit if it holds loads."""
    is_load = noun.lower().endswith(("load", "cap", "lower bound"))
    return vocabulary(point).heading(noun) if is_load else noun


def terminal_rows(curve: Curve) -> list[list[Any]]:
    """The table of the summary, with its header first. Only the last column is text."""
    first, rows = curve.points[0], points(curve)
    nouns = {"score": score_noun(first), "score_bound": "bound"}
    header = [_heading(first, nouns.get(name, name.replace("_", " "))) for name in rows[0]]
    return [header, *(list(row.values()) for row in rows)]


def curve_points(curve: Curve) -> PageTable:
    """Each point with its picks, or in a nested curve, those that it adds."""
    first, rows = curve.points[0], points(curve)
    picks, before = {}, set[Any]()
    for x, point in zip(curve.xs, curve.points, strict=True):
        picks[x] = [pick for pick in point.selected if pick not in before]
        before = set(point.selected) if curve.order else before
    titles = {name: _heading(first, capital(name.replace("_", " "))) for name in rows[0]}
    _, figure, bound, *_ = rows[0]
    titles |= {
        "k": f"{capital(vocabulary(first).candidate.many)} picked",
        figure: _heading(first, capital(score_noun(first))),
        bound: f"No plan is {_beyond(first)}",
    }

    def cells(row: dict[str, Any]) -> list[Any]:
        x, *figures, status = row.values()
        status = _STATUSES.get(status, status)
        return [cap_figure(x), *figures, status, listed(first, picks.get(x, ()))]

    header = [*map(titles.__getitem__, rows[0]), "Adds" if curve.order else "Picks"]
    return table_of("points", header, map(cells, rows), len(rows), rest="-o FILE.json saves all.")


def order(curve: Curve) -> PageTable:
    """Each candidate of a nested curve, with its rank and the first point that picks it."""
    first, ranks = curve.points[0], rank_rows(curve)
    figure = list(curve_rows(curve)[0])[1]
    header = [
        capital(vocabulary(first).candidate.one),
        "Rank",
        "First in the plan of",
        _heading(first, f"Its {score_noun(first)}"),
    ]
    rows = (
        [listed(first, [row["candidate"]]), row["rank"] or "never", row["k"], row[figure]]
        for row in ranks
    )
    return table_of("order", header, rows, len(ranks), rest="-o FILE.csv saves all.")


def summary_lines(curve: Curve) -> list[str]:
    """The sentences under the table of the summary."""
    lines = left_out(curve.points[0])
    if curve.order:
        listing = curve.instance.site_names.listing(curve.order, _SHOWN)
        lines.append(f"Each point picks the first k of: {listing}.")
    return [*lines, curve_verdict(curve), curve_assurance(curve)]


def curve_verdict(curve: Curve) -> str:
    """How many points are optimal, and which selections each bound speaks of."""
    first, total = curve.points[0], count(len(curve.points), "point")
    proved, k = sum(point.status == "optimal" for point in curve.points), first.question.k
    if curve.over == "k":
        size = "a point's k"
        cap = None if first.question.stated_cap is None else f"with {_loads_up_to(first)}"
    else:
        size, cap = "any size" if k is None else f"{k:,}", f"under a cap{protected(first)}"
    better = (
        "more picks than"
        if first.objective_type.maximises_count
        else f"a {score_noun(first)} {_beyond(first)}"
    )
    return (
        f"Proved optimal: {proved:,} of {total}. No selection of {size}{conditions(first, cap)} has "
        f"{better} its bound{aside(first)}."
    )


def curve_headline(curve: Curve) -> str:
    """The first and the last point in one sentence."""
    first, last = curve.points[0], curve.points[-1]
    words, objective = vocabulary(first), first.objective_type
    picks, subject = words.candidate.count(first.k), "it"
    start, end = (picks, f"{last.k:,}") if curve.over == "k" else map(_loads_up_to, (first, last))
    if curve.over == "k" and first.question.stated_cap is not None:
        start += f" and {_loads_up_to(first)}"
    if objective.maximises_count:
        claim, subject = f"{picks} can be picked", "the number"
    elif not objective.sense:
        claim = f"the heaviest load on any {words.agent.one} is {_figure(first)}"
    elif maximises_total(objective) and curve.over != "k":
        claim, subject = (
            f"{picks} {'is' if first.k == 1 else 'are'} worth {_figure(first)}",
            "the total",
        )
    else:
        claim = f"the {score_noun(first)} is {_figure(first)}"
    more = f"; with {end}, {subject} is {_figure(last)}" * (last is not first)
    return f"With {start}, {claim}{more}{aside(first)}."


def curve_assurance(curve: Curve) -> str:
    """Whether the bounds in the table have certificates."""
    key = "score_bound" if curve.points[0].objective_type.sense else "lower_bound"
    if trusted := sum(key in standing(point).unverified for point in curve.points):
        return f"Taken on trust: the bound at {trusted:,} of {count(len(curve.points), 'point')}."
    return "fairpick check can verify the bound at each point: name the first as FILE.json#1."


def _figure(point: Answer) -> str:
    return vocabulary(point).load(point.max_load) if point.score is None else score_figure(point)


def _beyond(point: Answer) -> str:
    return "over" if point.objective_type.sense < 0 else "under"


def _loads_up_to(point: Answer) -> str:
    cap = vocabulary(point).in_unit(cap_figure(point.question.stated_cap or 0))
    return f"loads up to {cap}{protected(point)}"
