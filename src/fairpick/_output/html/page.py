"""One self-contained HTML page: it loads nothing, and reads without its script."""

import base64
import functools
import hashlib
import html
import importlib.resources
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import jinja2
from matplotlib.figure import Figure

from fairpick._analysis import causes, plan_diff, side_by_side
from fairpick._analysis.benefits import least_load, who_gets_least
from fairpick._analysis.boundary_warning import along_the_curve
from fairpick._analysis.command_line import command_of, comparison_command, curve_command
from fairpick._analysis.conditions import question_lines
from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import breach, goal_measure, left_out, score_noun, score_words
from fairpick._analysis.rule_words import rule_in_words
from fairpick._analysis.vocabulary import capital, number, vocabulary
from fairpick._base.messages import with_flags
from fairpick._base.version import __version__
from fairpick._model.answer import Answer, Audit, Curve, Sensitivity
from fairpick._model.lineup import Lineup
from fairpick._output.html import explorer, page_rules
from fairpick._output.html.page_header import opening
from fairpick._output.html.privacy import Publisher, names_agents
from fairpick._output.html.privacy.comparisons import published
from fairpick._output.plots import charts
from fairpick._output.text import blocks, comparison_text, curve_text, display_tables
from fairpick._output.text.blocks import Block
from fairpick._output.text.check_findings import caveat

_PRINTED_AGENTS, _PRINTED_NUMBERED = 100, 20
_LONGEST_WHOLE = 24  # characters of a word that a table never breaks


def render(
    answer: Answer | Curve | Lineup,
    check: Audit | None = None,
    explained: Sensitivity | None = None,
) -> str:
    """Return the page. Give `check` or `explained` if it is the page of that command."""
    if isinstance(answer, Lineup):
        return _comparison(answer)
    publisher = Publisher()
    if isinstance(answer, Curve):
        curve = publisher.curve(answer)
        return _page("curve.html", curve.points[0], **_curve(curve))
    check = None if check is None else publisher.check(check)
    exact = publisher.result(answer) if check is None else check.answer
    result = page_rules.with_named_measures(exact)
    check = check and replace(check, answer=result)
    forced = blocks.of_sensitivity(replace(explained, answer=result)) if explained else []
    checked = blocks.of_audit(check, lay_reader=True) if check else []
    return _page(
        "result.html",
        result,
        explained=explained and _by_key(forced),
        check=check and _by_key(checked),
        check_notes=[block for block in checked if block.key == "note"],
        is_false=check and not check.holds,
        is_good=check and check.ok and not check.rated and not caveat(check),
        asked=page_rules.of_result(result),
        formulas={"": question_lines(exact)},
        command=command_of(exact, "check" if check else "explain" if explained else None),
        **_result(result, forced),
    )


@functools.cache
def environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("fairpick._output.html", "assets")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "figure": lambda cell: cell if isinstance(cell, str) else number(cell),
        "capital": capital,
        "share": plan_diff.share,
        "table": _table,
        "unbroken": _unbroken,
    }
    return environment


def _page(template: str, result: Answer, **context: Any) -> str:
    assets = importlib.resources.files("fairpick._output.html") / "assets"
    style = (assets / "page.css").read_text("utf-8")
    script = "".join((assets / name).read_text("utf-8") for name in ("matching.js", "tables.js"))
    if "explorer" in context:
        style, script = style + context["explorer"].style, script + context["explorer"].script
    page = environment().get_template(template)
    return page.render(
        style=style,
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        result=result,
        explanation=explanation_of(result),
        instance=result.instance,
        words=vocabulary(result),
        exempt=list(map(result.instance.agent_names.plain, result.exempt)),
        names_agents=names_agents(result.instance),
        meaning=causes.meaning(result),
        # On a page, "your plan" is the one that its reader tries.
        notes=[
            with_flags(note).replace(" of your plan, ", " of the compared plan, ")
            for note in result.notes
        ],
        version=__version__,
        **context,
    )


def _result(result: Answer, more: list[Block]) -> dict[str, Any]:
    """`more` has the page's other blocks, for their advice."""
    has_run = len(result.history) > 1 and result.method != "enumerate" and not result.draws
    are_benefits = result.objective_type.loads_are_benefits
    said = blocks.of_answer(result, your_plan="The compared plan")
    return {
        "least": vocabulary(result).is_benefit and who_gets_least(result),
        "least_load": least_load(result),
        "goal": goal_measure(result),
        **opening(result),
        "said": (by_key := _by_key(said)),
        "headline": by_key["headline"].text,
        "warnings": [block for block in said if block.key == "warning"],
        "advice": [each for each in said + more if each.advice and each.key != "warning"],
        "burdens": [
            {
                "words": vocabulary(result, burden.name),
                "histogram": _image(functools.partial(charts.loads, result, burden=burden)),
                "groups": display_tables.groups(result, burden, f"groups{at or ''}"),
            }
            for at, burden in enumerate(result.instance.burdens.values())
        ],
        "standings": page_rules.standings(result),
        "progress": has_run
        and not (are_benefits or goal_measure(result))
        and _image(functools.partial(charts.progress, result)),
        "explorer": explorer.section(result),
        "comparison": display_tables.comparison(result),
        "picks": display_tables.candidates(result, "picks", result.selection),
        "rejected": display_tables.candidates(result, "rejected", ~result.selection),
        "agents": display_tables.agents(
            result, _PRINTED_AGENTS if names_agents(result.instance) else _PRINTED_NUMBERED
        ),
        "draws": result.draws and display_tables.draws(result),
        "versus": _versus(result),
    }


def _versus(result: Answer) -> dict[str, Any] | None:
    is_score = result.objective_type.loads_are_benefits or (
        goal_measure(result) and not result.draws
    )
    key, words = ("score", score_words(result)) if is_score else ("max_load", vocabulary(result))
    if (found := explanation_of(result).get("versus")) is None:
        return None
    own, *others = explanation_of(result)["comparison"]
    plans = [plan for plan in others if plan["plan"] == "your plan"]

    def figure(plan: dict[str, Any]) -> str:
        """A worst load comes with how many have it, which may be all that differs."""
        people = plan.get("people_at_least_load" if is_score else "people_at_max_load")
        return words.load(plan[key]) + (f" for {words.person.count(people)}" if people else "")

    shown = {
        "rating": plans and figure(plans[0]) + breach(plans[0], result.question),
        "figure": score_noun(result) if is_score else f"max {words.name}",
        "own": figure(own),
        "broken": [
            (rule_in_words(result, each["rule"]), each["text"])
            for each in plan_diff.broken_rules(result)
        ],
        "by_group": display_tables.gains_by_group(result),
        "ours": display_tables.listed(result, found["only_this_plan"]),
        "theirs": display_tables.listed(result, found["only_your_plan"]),
    }
    changes = {
        name: display_tables.changes(result, name)
        for name in ("gains", "losses")
        if "same" in found
    }
    return {**found, **shown, **changes}


def _by_key(said: list[Block]) -> dict[str, Block]:
    """A key that the list lacks gives an empty block, which is false."""
    return defaultdict(lambda: Block(""), {block.key: block for block in said})


def _table(block: Block) -> display_tables.PageTable:
    rows = map(list, block.rows)
    return display_tables.table_of(block.key, list(block.header), rows, len(block.rows))


def _unbroken(text: str) -> str:
    """Return a text as HTML in which a browser breaks no id, unless that is very long."""

    def marked(word: str) -> str:
        is_long = len(word) > _LONGEST_WHOLE
        if is_long or re.search(r".[-\u2013/|?!]\w", word):
            return f'<span class="{"long" if is_long else "whole"}">{html.escape(word)}</span>'
        return html.escape(word)

    return " ".join(map(marked, text.split(" ")))


def _curve(exact: Curve) -> dict[str, Any]:
    curve = exact.with_points(page_rules.with_named_measures)
    common, apart = page_rules.of_curve(exact)
    return {
        "headline": curve_text.curve_headline(curve),
        "verdict": curve_text.curve_verdict(curve),
        "assurance": curve_text.curve_assurance(curve, lay_reader=True),
        "image": _image(functools.partial(charts.curve, curve), (5.6, 3.4)),
        "points": curve_text.curve_points(curve),
        "order": curve.order and curve_text.order(curve),
        "asked": common,
        "apart": apart,
        "formulas": {"The first point": question_lines(exact.points[0])},
        "interrupted": curve.interrupted,
        "warnings": list(map(blocks.warning, along_the_curve(exact))),
        "command": curve_command(exact),
    }


def _comparison(lineup: Lineup) -> str:
    is_on_one_input = side_by_side.is_on_one_input(lineup)
    lineup, versus = published(lineup)
    entries = [
        replace(each, answer=each.answer and page_rules.with_named_measures(each.answer))
        for each in lineup.entries
    ]
    named = replace(lineup, entries=entries)
    said = _by_key(comparison_text.of_lineup(named, versus, lay_reader=True))
    if "cautions" in said:  # the top of the page says whom the first plan leaves out
        items = [each for each in said["cautions"].items if each not in left_out(lineup.first)]
        said["cautions"] = replace(said["cautions"], items=items)
    common, apart = page_rules.of_lineup(lineup)
    return _page(
        "comparison.html",
        lineup.first,
        said=said,
        headline=said["headline"].text,
        command=comparison_command(lineup),
        asked=common,
        apart=apart,
        is_on_one_input=is_on_one_input,
        warnings=[],
        formulas={name: question_lines(each) for name, each in lineup.answers.items()},
    )


def _image(draw: Callable[[Any], Any], inches: tuple[float, float] = (4.8, 3)) -> str:
    figure, content = Figure(inches, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such names in full
        draw(figure.add_subplot())
        figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"
