"""Renders blocks as the short views that a notebook shows. What is past the glance is folded away."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fairpick._analysis.side_by_side import against_the_first
from fairpick._analysis.vocabulary import for_page
from fairpick._base.messages import with_keywords
from fairpick._model.answer import Answer, Audit, Curve
from fairpick._model.lineup import Lineup
from fairpick._output.html.page import environment
from fairpick._output.text import blocks, comparison_text, curve_text, display_tables
from fairpick._output.text.blocks import Block

_MOST_PICKS = 20


def of_result(result: Answer) -> str:
    return _view(*blocks.of_answer(for_page(result)))


def of_check(check: Audit) -> str:
    return _view(*blocks.of_audit(replace(check, answer=for_page(check.answer)), lay_reader=True))


def of_curve(curve: Curve) -> str:
    curve = curve.with_points(for_page)
    grounds = [curve_text.curve_verdict(curve), curve_text.curve_assurance(curve)]
    table = curve_text.curve_points(curve)
    cut = f"This table is cut: it holds {len(table.rows):,} of {table.total:,} rows."
    return _view(
        Block("headline", "heading", curve_text.curve_headline(curve), grounds),
        Block("points", "table", header=table.header, rows=table.rows),
        Block("cut", text=cut * (len(table.rows) < table.total)),
        Block(
            "stopped", text="It was interrupted, so these are the best so far." * curve.interrupted
        ),
    )


def of_lineup(lineup: Lineup) -> str:
    entries = [
        replace(each, answer=each.answer and for_page(each.answer)) for each in lineup.entries
    ]
    return _view(
        *comparison_text.of_lineup(replace(lineup, entries=entries), against_the_first(lineup))
    )


def of_claims(file: str, rows: list[dict[str, Any]], *lines: str) -> str:
    """The view of what was loaded, which reads no input."""
    caution = "These are the file's claims. fairpick.check verifies a result."
    return _view(
        Block("headline", "heading", f"Loaded from {file}, and not verified.", [caution]),
        Block("picks", "list", items=lines),
        Block("claims", "table", header=list(rows[0]), rows=[list(row.values()) for row in rows]),
    )


def picks_line(picks: list[Any], label_of: Callable[[Any], str | None]) -> str:
    named = [
        display_tables.short(f"{pick} ({label})" if (label := label_of(pick)) else pick)
        for pick in picks[:_MOST_PICKS]
    ]
    return f"Picked: {', '.join(named + ['...'] * (len(picks) > _MOST_PICKS))}"


def _view(*said: Block) -> str:
    return (
        environment()
        .get_template("notebook.html")
        .render(blocks=[_in_python(each) for each in said if each])
    )


def _in_python(block: Block) -> Block:
    """Name options as keywords. Other blocks hold ids without quotes, which must stay as they are."""
    block = replace(block, advice=with_keywords(block.advice))
    if block.kind != "warning" and block.key != "stopped":
        return block
    return replace(
        block, text=with_keywords(block.text), items=list(map(with_keywords, block.items))
    )
