"""Renders blocks as the text that a command prints."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from fairpick._analysis.boundary_warning import along_the_curve
from fairpick._analysis.figure_text import count, figure
from fairpick._analysis.side_by_side import against_the_first
from fairpick._model.answer import Answer, Audit, Curve, Sensitivity
from fairpick._model.lineup import Lineup
from fairpick._output.text import blocks, comparison_text, curve_text
from fairpick._output.text.blocks import Block
from fairpick._output.text.explain_text import NO_CHANGES, forced_rows
from fairpick._output.text.terminal_text import printable, wrapped
from fairpick._output.text.verdicts import ENDINGS

_SHOWN, _WIDTH, _FEW, _LONGEST = 20, 120, 10, 50


def of_answer(result: Answer, verbose: bool) -> str:
    return _text(blocks.of_answer(result), verbose, rules=_rules, groups=_groups)


def of_audit(audit: Audit, verbose: bool) -> str:
    return _text(blocks.of_audit(audit), verbose, fit=printable, groups=_groups)


def of_sensitivity(found: Sensitivity, verbose: bool) -> str:
    return _text(
        blocks.of_sensitivity(found),
        verbose,
        forced=lambda block: ["", *_forced(block, found), ""],
        alternatives_verdict=lambda block: ["", *map(wrapped, _lines(block))],
        alternatives=_alternatives,
    )


def of_curve(curve: Curve, verbose: bool) -> str:
    header, *rows = curve_text.terminal_rows(curve)
    said = [
        blocks.title(curve.points[0]),
        Block("points", "table", header=header, rows=rows),
        Block("verdict", "list", items=curve_text.summary_lines(curve)),
        *map(blocks.warning, along_the_curve(curve)),
        Block("stopped", text=ENDINGS["interrupt"] * curve.interrupted),
    ]
    return _text(said, verbose, points=lambda _: _aligned([header, *rows], len(header) - 1))


def of_lineup(lineup: Lineup, verbose: bool) -> str:
    def gains(block: Block) -> list[str]:
        rows = [list(block.header), *map(list, block.rows[: None if verbose else 3 * _SHOWN])]
        more = len(block.rows) + 1 - len(rows)
        rest = [f"And {count(more, 'more row')}, which -v shows."] * (more > 0)
        return ["", wrapped(f"{block.label}:"), *_left_aligned(rows), *rest]

    return _text(
        comparison_text.of_lineup(lineup, against_the_first(lineup)),
        verbose,
        measures=lambda block: [*_aligned([list(block.header), *map(list, block.rows)], 0), ""],
        gains=gains,
    )


def _text(
    said: list[Block],
    verbose: bool,
    fit: Callable[[str], str] = wrapped,
    **layouts: Callable[[Block], list[str]],
) -> str:
    """`fit` makes a line safe to print. `layouts` gives, by key, the lines of a block with its own."""
    lines: list[str] = []
    for block in said:
        if block.kind != "heading" and (verbose or block.in_glance):
            lines += layouts[block.key](block) if block.key in layouts else map(fit, _lines(block))
    return "\n".join(lines)


def _lines(block: Block) -> Iterator[str]:
    is_warning = block.kind == "warning"
    if block.text:
        hint = f" See {block.flag}." if is_warning else f" ({block.flag} saves them all)"
        text = f"{block.text} {block.advice}" if block.advice else block.text
        yield f"{block.label}: " * bool(block.label) + text + hint * bool(block.flag)
    indent = ("- " if is_warning else "  ") * bool(block.text)
    yield from (indent + item for item in block.items if item)


def _rules(block: Block) -> list[str]:
    more = len(block.items) - _SHOWN
    rest = f"And {count(more, 'more rule')}, which --json and the report show."
    return [*map(wrapped, block.items[:_SHOWN]), *[rest] * (more > 0)]


def _groups(block: Block) -> list[str]:
    shown = [
        [name if len(name) <= 40 else f"{name[:27]}...{name[-10:]}", *figures]
        for name, *figures in [block.header, *block.rows[: _SHOWN + 1]]
    ]
    more = len(block.rows) - 1 - _SHOWN
    rest = f"And {count(more, 'more group')}, which --json shows."
    return _aligned(shown, 0) + [rest] * (more > 0)


def _alternatives(block: Block) -> list[str]:
    return [
        wrapped(line)
        for at, shown, adds, drops in block.rows
        for line in (
            f"Plan {at}. {block.header[1]}: {shown}.",
            f"  Adds {adds or 'nothing'}.",
            f"  Drops {drops or 'nothing'}.",
        )
    ]


def _forced(block: Block, explained: Sensitivity) -> list[str]:
    """A table too wide to name each row's changes counts them, and if short names them below."""
    if max(map(len, lines := _left_aligned([block.header, *block.rows]))) <= _WIDTH:
        return lines
    header, rows = forced_rows(explained, named=0)
    top, *lines = _left_aligned([header, *rows])
    if len(rows) > _FEW:
        return [top, *lines, "To name a row's changes, add --only ID."]
    changes = (row[-1] for row in forced_rows(explained, explained.instance.num_candidates)[1])
    below = ("" if text in ("", NO_CHANGES) else wrapped(f"  {text}") for text in changes)
    return [top, *filter(None, chain(*zip(lines, below, strict=True)))]


def _left_aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [list(map(printable, row)) for row in rows]
    for row in cells:
        row[0] = row[0] if len(row[0]) <= _LONGEST else f"{row[0][: _LONGEST - 3]}..."
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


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
