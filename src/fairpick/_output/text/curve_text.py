"""A curve in sentences and tables."""

from typing import Any

from fairpick._analysis.benefits import least_served
from fairpick._analysis.conditions import aside, conditions
from fairpick._analysis.figure_text import (
    bound_cell,
    cap_figure,
    count,
    left_out,
    maximises_total,
    protected,
    score_noun,
)
from fairpick._analysis.trust import standing
from fairpick._analysis.user_terms import level, public_field
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Answer, Curve
from fairpick._model.measures import Headcount
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.shortening import LOWER, shortened
from fairpick._output.files.outputs import curve_rows, rank_rows
from fairpick._output.text.display_tables import PageTable, listed, table_of

_SHOWN, _AT_LEAST = 20, "people at it"
_STATUSES = {"optimal": "proved optimal", "feasible": "best found", "not found": "none found"}


def points(curve: Curve) -> list[dict[str, Any]]:
    """The rows of a curve, with their bounds rounded to the safe side."""
    first, rows = curve.points[0], curve_rows(curve)
    key, side = list(rows[0])[2], first.objective_type.sense or LOWER
    return [row | {key: row[key] and shortened(row[key], side, first.digits)} for row in rows]


def _shown(curve: Curve) -> list[dict[str, Any]]:
    """The rows for a reader. A least load is followed by how many have it."""
    answers, rows = dict(zip(curve.xs, curve.points, strict=True)), []
    objective = curve.points[0].objective_type
    for row in curve_rows(curve):
        x, figure, bound, *rest = row
        shown = {key: row[key] for key in (x, figure, bound)}
        if point := answers.get(row[x]):
            shown[bound] = bound_cell(point, row[figure], row[bound], objective.sense or LOWER)
        if objective.loads_are_benefits:
            shown[_AT_LEAST] = point and least_served(point.question, point.agent_loads)
        rows.append(shown | {key: row[key] for key in rest})
    return rows


def axis_title(curve: Curve) -> str:
    """What the curve runs over, with any unit."""
    words = vocabulary(curve.points[0])
    titles = {"k": f"{words.candidate.many} picked", "max_load": words.heading("cap on the load")}
    return titles.get(curve.over, curve.over)


def goal_noun(curve: Curve) -> str:
    """What the goal is called. If it differs from point to point, it has the parameter's name."""
    first = curve.points[0]
    if len({score_noun(point) for point in curve.points}) > 1:
        return first.study.minimize or first.study.maximize or "goal"
    return score_noun(first)


def goal_title(curve: Curve) -> str:
    """The same, with any unit."""
    unit = _goal_unit(curve.points[0])
    return f"{goal_noun(curve)} ({unit})" if unit else goal_noun(curve)


def _goal_unit(point: Answer) -> str:
    objective = point.question.objective
    if not isinstance(objective, OfMeasure):
        return vocabulary(point).unit if objective.noun.endswith("load") else ""
    measure = objective.measure
    is_a_load = measure.burdens and not isinstance(measure, Headcount)
    return vocabulary(point, measure.burdens[0]).unit if is_a_load else ""


def _titles(curve: Curve, columns: list[str]) -> list[str]:
    """The headings of the rows' columns, in lower case."""
    first, (x, figure, bound, *_) = curve.points[0], columns
    words, (main, *others) = vocabulary(first), first.instance.burdens
    titles = {f"max_{name}": vocabulary(first, name).heading(f"max {name}") for name in others} | {
        **dict.fromkeys(["max_load", f"max_{main}"], words.heading(f"max {main}")),
        _AT_LEAST: f"{words.person.many} at the least",
        "lower_bound": words.heading("lower bound"),
        "then_score": f"then {first.question.then.measure.text}" if first.question.then else "",
        x: words.heading("cap") if curve.over == "max_load" else curve.over,
    }
    if bound != "lower_bound":
        titles |= {figure: goal_title(curve), bound: "bound"}
    return [titles.get(name, name) for name in columns]


def terminal_rows(curve: Curve) -> list[list[Any]]:
    """The table of the summary, with its header first. Only the last column is text."""
    rows = _shown(curve)
    return [_titles(curve, list(rows[0])), *(list(row.values()) for row in rows)]


def curve_points(curve: Curve) -> PageTable:
    """Each point with its picks, or in a nested curve, those that it adds."""
    first, rows = curve.points[0], _shown(curve)
    picks, before = {}, set[Any]()
    step = -1 if first.k > curve.points[-1].k else 1
    for x, point in list(zip(curve.xs, curve.points, strict=True))[::step]:
        picks[x] = listed(point, [pick for pick in point.selected if pick not in before])
        before = set(point.selected) if curve.order else before
    titles = dict(zip(rows[0], map(capital, _titles(curve, list(rows[0]))), strict=True))
    key, figure, bound, *_ = rows[0]
    titles |= {"k": f"{capital(vocabulary(first).candidate.many)} picked"} if "k" in titles else {}
    titles |= {key: curve.over} if curve.is_over_a_parameter else {}
    titles |= {figure: capital(goal_title(curve)), bound: f"No plan is {_beyond(first)}"}
    trusted = {x for x, point in zip(curve.xs, curve.points, strict=True) if _is_on_trust(point)}

    def cells(row: dict[str, Any]) -> list[Any]:
        x, *figures, status = row.values()
        status = "optimal, on trust" if x in trusted else _STATUSES.get(status, status)
        return [cap_figure(x), *figures, status, picks.get(x, "")]

    header = [*titles.values(), "Adds" if curve.order else "Picks"]
    return table_of("points", header, map(cells, rows), len(rows), rest="-o FILE.json saves all.")


def order(curve: Curve) -> PageTable:
    """Each candidate of a nested curve, with its rank and the first point that picks it."""
    first, ranks = curve.points[0], rank_rows(curve)
    x, figure, *_ = curve_rows(curve)[0]
    header = [
        capital(vocabulary(first).candidate.one),
        "Rank",
        "First in the plan of" if curve.over == "k" else f"First picked where {curve.over} is",
        f"Its {goal_title(curve)}",
    ]
    rows = (
        [listed(first, [row["candidate"]]), row["rank"] or "never", row[x], row[figure]]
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
    first, total = curve.points[0], count(len(curve.points) + len(curve.missing), "point")
    proved, k = sum(point.status == "optimal" for point in curve.points), first.question.k
    size = "that size" if curve.over == "k" else "any size" if k is None else f"{k:,}"
    cap = None if first.question.stated_cap is None else f"with {_loads_up_to(first)}"
    if curve.over == "max_load" or _has_several_caps(curve):
        cap = f"under that cap{protected(first)}"
    better = (
        "more picks than"
        if first.objective_type.maximises_count
        else f"a {goal_noun(curve)} {_beyond(first)}"
    )
    each = {"k": "number of picks", "max_load": "cap"}.get(curve.over, f"value of {curve.over}")
    lead = "Optimal" if any(map(_is_on_trust, curve.points)) else "Proved optimal"
    which = " with a plan" * bool(curve.missing)
    return (
        f"{lead}: {proved:,} of {total}.{_lacking(curve)} Each {each}{which} has a bound in the table: no selection "
        f"of {size}{conditions(first, cap)} has {better} that bound{aside(first)}."
    )


def _lacking(curve: Curve) -> str:
    """The sentences on the points that have no plan, each after a space."""
    impossible = sum(each["status"] == "impossible" for each in curve.missing)
    counts = {"is possible at": impossible, "was found for": len(curve.missing) - impossible}
    return "".join(f" No plan {what} {count(n, 'point')}." for what, n in counts.items() if n)


def _is_on_trust(point: Answer) -> bool:
    return "status" in standing(point).unverified


def curve_headline(curve: Curve) -> str:
    """The first and the last point in one sentence, and the best if it is better than both."""
    first, last = curve.points[0], curve.points[-1]
    words, objective = vocabulary(first), first.objective_type
    picks, subject = words.candidate.count(first.k), "it"
    places = [_place(curve, x, point) for x, point in zip(curve.xs, curve.points, strict=True)]
    start, end = places[0], f"{last.k:,}" if curve.over == "k" else places[-1]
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
        claim = f"the {goal_noun(curve)} is {_figure(first)}"
    more = f"; with {end}, {subject} is {_figure(last)}" * (last is not first)
    costs = [
        (
            point.question.cost(point.selection),
            objective.loads_are_benefits and least_served(point.question, point.agent_loads),
        )
        for point in curve.points
    ]
    at = costs.index(min(costs))
    best = curve.points[at]
    is_between = _figure(best) not in (_figure(first), _figure(last))
    peak = f" The best point is {_figure(best)}, with {places[at]}." * is_between
    return f"With {start}, {claim}{more}{aside(first)}.{peak}"


def curve_assurance(curve: Curve, lay_reader: bool = False) -> str:
    """Whether the bounds in the table have certificates. A `lay_reader` has no file to name."""
    key = "score_bound" if curve.points[0].objective_type.sense else "lower_bound"
    total = count(len(curve.points) + len(curve.missing), "point")
    if trusted := sum(key in standing(point).unverified for point in curve.points):
        return f"Taken on trust: the bound at {trusted:,} of {total}."
    which = " that has a plan" * bool(curve.missing)
    how = ": name the first as FILE.json#1" * (not lay_reader)
    return f"fairpick check can verify the bound at each point{which}{how}."


def _place(curve: Curve, x: float, point: Answer) -> str:
    """Where a point lies, as it follows "with"."""
    if curve.over == "k":
        return vocabulary(point).candidate.count(point.k)
    return (
        _loads_up_to(point, x) if curve.over == "max_load" else f"{curve.over} at {cap_figure(x)}"
    )


def _has_several_caps(curve: Curve) -> bool:
    return len({point.question.stated_cap for point in curve.points}) > 1


def _figure(point: Answer) -> str:
    figure = public_field(point, "max_load" if point.score is None else "score")
    if figure is None:
        return "silence"
    words = vocabulary(point)
    shown = f"{words.number(figure)} {_goal_unit(point)}".rstrip()
    if not point.objective_type.loads_are_benefits:
        return shown
    return f"{shown} for {words.person.count(least_served(point.question, point.agent_loads))}"


def _beyond(point: Answer) -> str:
    return "over" if point.objective_type.sense < 0 else "under"


def _loads_up_to(point: Answer, cap: float | None = None) -> str:
    """`cap` is as the user gave it, and by default the point's own."""
    if cap is None:
        main, cap = point.instance.main_burden, point.question.stated_cap or 0
        cap = (level(cap) or 0) if main.decibels else cap
    return f"loads up to {vocabulary(point).in_unit(cap_figure(cap))}{protected(point)}"
