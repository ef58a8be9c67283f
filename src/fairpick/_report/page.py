"""One self-contained HTML page: it loads nothing, and reads without its script."""

import base64
import functools
import hashlib
import importlib.resources
import io
import shlex
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import jinja2
import numpy as np
from matplotlib.figure import Figure

from fairpick._formats.options import flag
from fairpick._formats.writers.outputs import curve_rows, pick_columns
from fairpick._model.result import Result, Tradeoff
from fairpick._model.version import __version__
from fairpick._report import plots, words
from fairpick._report.explanation import agent_entry, reach, worst_first
from fairpick._solver.rounds.blocks import WORST

_MOST_AGENTS, _MOST_PICKS, _MOST_DRAWS, _LONGEST_CELL = 1_000, 10_000, 200, 120
_MOST_TABLE_TEXT = 1_000_000  # characters, which keeps the page small however long the ids are


class _Table(NamedTuple):
    name: str
    header: list[str]
    rows: list[list[Any]]  # of text, or of numbers that are shown as figures
    total: int  # how many rows there would be without a limit


def render(answer: Result | Tradeoff, check: Any = None) -> str:
    """`check` is the outcome of checking the result, if that is what the page is for."""
    if isinstance(answer, Tradeoff):
        return _page(answer.points[0], **_curve(answer))
    return _page(answer, check=check, **_result(answer))


def fragment(result: Result) -> str:
    """A short view for a notebook."""
    context = {
        "headline": words.headline(result),
        "verdict": words.verdict(result),
        "comparison": _comparison(result),
    }
    picks = ", ".join([*map(str, result.selected[:20]), "..."][: min(result.k, 21)])
    return (
        _environment().get_template("notebook.html").render(result=result, picks=picks, **context)
    )


@functools.cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("fairpick._report", "assets")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["figure"] = _figure
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment


def _figure(cell: Any) -> str:
    if not isinstance(cell, int | float):
        return "" if cell is None else str(cell)
    return (
        f"{cell:,.0f}"
        if 1e4 <= abs(cell) < 1e15
        else words.figure(float(f"{cell:.5g}") if cell % 1 else cell)
    )


def _page(result: Result, **context: Any) -> str:
    environment = _environment()
    assets = importlib.resources.files("fairpick._report") / "assets"
    style, script = ((assets / name).read_text("utf-8") for name in ("page.css", "tables.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    common = {
        "result": result,
        "instance": result._instance,
        "version": __version__,
        "check": None,
        "curve": None,
    }
    page = environment.get_template("page.html")
    return page.render(style=style, script=script, script_digest=digest, **common | context)


def _result(result: Result) -> dict[str, Any]:
    crowded, maps = plots.is_crowded(result), []
    for agents, sites in (
        [(True, False), (False, True)] if crowded else [(True, True)]
    ) * plots.has_map(result):
        (south, west), (north, east) = plots.frame(result)
        shape = (north - south) / (
            (east - west) * max(np.cos(np.radians((south + north) / 2)), 0.1)
        )
        width = 7.5 if shape < 0.7 else 5.6
        draw = functools.partial(plots.map_, result, agents=agents, sites=sites)
        alt = " and ".join(
            ["agents coloured by load"] * agents + ["the sites picked and not picked"] * sites
        )
        maps.append(
            {
                "image": _image(
                    draw,
                    (width, width * float(np.clip(shape, 0.3, 1.2)) + (0.9 if agents else 0.3)),
                    "png",
                ),
                "alt": f"A map of {alt}",
                "wide": shape < 0.7,
            }
        )
    people = "people" if result._instance._columns.population is not None else "agents"
    return {
        "headline": words.headline(result),
        "verdict": words.verdict(result),
        "ties": words.ties(result),
        "people": people,
        "histogram": _image(functools.partial(plots.loads, result)),
        "progress": _image(functools.partial(plots.progress, result))
        if len(result.history) > 1 and result.method not in ("enumerate", "given")
        else None,
        "maps": maps,
        "off_the_map": plots.off_the_map(result) if maps else 0,
        "comparison": _comparison(result),
        "picks": _picks(result),
        "agents": _agents(result),
        "draws": result.draws and _draws(result.draws),
        "command": _command(
            result, {"lottery": "lottery", "capacity": "capacity"}.get(result.objective, "solve")
        ),
    }


def _curve(curve: Tradeoff) -> dict[str, Any]:
    first, last, rows = curve.points[0], curve.points[-1], curve_rows(curve)
    if curve.over == "k":
        headline = (
            f"Picking {first.k:,} takes a max load of {_figure(first.max_load)}; picking "
            f"{last.k:,} takes {_figure(last.max_load)}."
        )
        asked = {"k": ",".join(str(row["k"]) for row in rows)}
    else:
        headline = (
            f"With loads up to {_figure(first._options['max_load'])}, {first.k:,} candidates are "
            f"worth {_figure(first.score)}; "
            f"up to {_figure(last._options['max_load'])}, they are worth {_figure(last.score)}."
        )
        asked = {"max_load": ",".join(str(row["cap"]) for row in rows)}
    picks = {
        point.k if curve.over == "k" else point._options["max_load"]: _some(point.selected)
        for point in curve.points
    }
    header = [name.replace("_", " ").capitalize() if name != "k" else name for name in rows[0]]
    table = _table(
        "points",
        [*header, "Picks"],
        [[*row.values(), picks.get(next(iter(row.values())))] for row in rows],
        len(rows),
    )
    proved = sum(point.status == "optimal" for point in curve.points)
    return {
        "headline": headline,
        "verdict": (
            f"{proved} of the {words.count(len(curve.points), 'point')} are proved optimal. No "
            "selection lies beyond the dashed bound."
        ),
        "curve": {
            "image": _image(functools.partial(plots.curve, curve), (5.6, 3.4)),
            "table": table,
        },
        "command": _command(first, "tradeoff", asked | {"time_limit": None, "tie_break": True}),
    }


def _image(
    draw: Callable[[Any], Any], inches: tuple[float, float] = (4.8, 3), kind: str = "svg"
) -> str:
    figure, content = Figure(inches, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such names in full
        draw(figure.add_subplot())
        figure.savefig(
            content,
            format=kind,
            dpi=200,
            metadata={"Date": None, "Creator": None} if kind == "svg" else {"Software": None},
        )
    return f"data:image/{kind}{'+xml' * (kind == 'svg')};base64,{base64.b64encode(content.getvalue()).decode()}"


def _table(name: str, header: list[str], rows: list[list[Any]], total: int) -> _Table:
    def cell(value: Any) -> Any:
        if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
            return value
        text = "" if value is None else str(value)
        return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"

    rows = [list(map(cell, row)) for row in rows]
    sizes = np.cumsum(
        [len(str(row).encode()) + 5 * sum(map(str(row).count, "<>&'")) for row in rows]
    )
    return _Table(name, header, rows[: np.searchsorted(sizes, _MOST_TABLE_TEXT)], total)


def _some(ids: list[Any]) -> str:
    return ", ".join(map(str, ids[:12])) + f" and {len(ids) - 12:,} more" * (len(ids) > 12)


def _comparison(result: Result) -> _Table:
    plans, has_people = (
        result.explanation["comparison"],
        result._instance._columns.population is not None,
    )
    names = {"k": "Picks"} if len({plan["k"] for plan in plans}) > 1 else {}
    names |= (
        {"score": words.SCORES[result.objective][0].capitalize()}
        if result.objective in ("norm", "nash", "maximin")
        else {}
    )
    names |= {
        "max_load": "Max load",
        "people_at_max_load": f"{'People' if has_people else 'Agents'} at it",
        "total_load": "Total load",
    }
    names |= {"total_value": "Total value"} if result.total_value is not None else {}
    rows = [[plan["plan"].capitalize(), *(plan[key] for key in names)] for plan in plans]
    return _table("comparison", ["Plan", *names.values()], rows, len(rows))


def _picks(result: Result) -> _Table:
    """Each pick's id, what the flags gave it, and whom it burdens."""
    instance = result._instance
    columns = {
        name.capitalize(): cells
        for name, cells in pick_columns(result, own=False).items()
        if name != "exempt_agents"
    }
    reached = reach(result)
    whom = "People" if instance._columns.population is not None else "Agents"
    verb = "reached" if result.objective == "maximin" else "burdened"
    columns[f"{whom} {verb}"] = reached.people[result._selection].tolist()
    columns["Largest amount"] = reached.heaviest[result._selection].tolist()
    rows = [
        list(row)
        for row, _ in zip(zip(*columns.values(), strict=True), range(_MOST_PICKS), strict=False)
    ]
    return _table("picks", list(columns), rows, result.k)


def _agents(result: Result) -> _Table:
    instance = result._instance
    whole, question = instance._whole, result._question
    worst = worst_first(result, _MOST_AGENTS if whole is None else WORST)
    entries = [agent_entry(result, agent) for agent in worst.tolist()]
    names = {"agent": "Agent", "load": "Load"} | (
        {"population": "People"} if instance._columns.population is not None else {}
    )
    names |= {"base": "Base"} if instance._burdens.base.any() else {}
    rows = [
        [
            *(entry[key] for key in names),
            ", ".join(pick["candidate"] for pick in entry["heaviest_picks"][:5])
            + f" and {entry['picks'] - 5:,} more" * (entry["picks"] > 5),
        ]
        for entry in entries
    ]
    counted = int(question.counted.sum())
    if whole is not None:
        counted = (
            whole.agents
            - whole.vetoes
            - int(np.count_nonzero(instance._burdens.tolerance[question.exempt]))
        )
    return _table("agents", [*names.values(), "From"], rows, int(counted))


def _draws(draws: list[dict[str, Any]]) -> _Table:
    rows = [
        [at, 100 * draw["probability"], _some(draw["selected"])]
        for at, draw in enumerate(draws[:_MOST_DRAWS], 1)
    ]
    return _table("draws", ["Draw", "Chance, %", "Picks"], rows, len(draws))


def _command(result: Result, name: str, instead: dict[str, Any] | None = None) -> str:
    """Return the command that asks the same again, from the options that the result holds."""
    origin, given = result._instance._origin, result.method == "given"
    asked: dict[str, Any] = {
        "k": None if name == "capacity" or given else result.k
    } | result._options
    asked |= {
        "objective": result.objective if name == "solve" and result.objective != "minmax" else None
    }
    asked |= {} if given else {"seed": result.seed, "threads": result.threads}
    asked |= {"cluster": "ADDRESS" if result._instance._whole else None} | (instead or {})
    breaks_ties = (
        name == "solve"
        and result.objective == "minmax"
        and asked.get("method") in ("auto", "search", "mip")
    )
    asked["no_tie_break"] = not asked.pop("tie_break", True) and breaks_ties
    asked["method"] = None if asked.get("method") == "auto" else asked.get("method")
    asked["quota"] = [
        f"{group}={low or ''}:{'' if high is None else high}"
        for group, (low, high) in (asked.get("quota") or {}).items()
    ]
    source = [] if "within" in origin.options else [origin.name or "INPUT"]
    parts = ["fairpick", "check" if given else name, *source, *["PLAN"] * given]
    for option, value in (dict(origin.options) | asked).items():
        for one in value if isinstance(value, list) else [value]:
            parts += (
                []
                if one is None or one is False
                else [flag(option)]
                if one is True
                else [flag(option), str(one)]
            )
    return shlex.join(parts)
