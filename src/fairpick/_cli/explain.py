"""`fairpick explain`."""

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairpick
from fairpick._analysis.vocabulary import vocabulary
from fairpick._cli import flags, interrupts, terminal
from fairpick._cli.check import opened, paths_argument
from fairpick._cli.terminal import printable, wrapped

if TYPE_CHECKING:
    from fairpick import Explanation

_WIDTH, _FEW, _LONGEST = 120, 10, 50


@click.command(
    cls=flags.Command,
    short_help="Say why each candidate is picked or not, and what else is as good.",
)
@paths_argument("[INPUT] RESULT")
@flags.together(
    flags.flag(
        flags.ASKING, "--only ID", "Force only this candidate. May be repeated.", multiple=True
    ),
    flags.flag(
        flags.ASKING, "--alternatives N", "Also find N plans that are unlike the result.", type=int
    ),
    flags.flag(flags.ASKING, "--slack S", "How much worse those may be. Default: 5%."),
    flags.reading,
    flags.time_limit,
    flags.workers,
    flags.no_cluster,
    flags.wording,
    flags.json,
    flags.outputs("the answers as .json, or the result's report with them as .html"),
)
def explain(paths: tuple[str, ...], as_json: bool, outputs: tuple[Path, ...], **given: Any) -> int:
    """For each candidate, find the best plan with it forced the other way, under the options of RESULT.

    \b
    Examples:
      fairpick explain pairs.csv plan.json
      fairpick explain pairs.csv plan.json --only east --alternatives 3 --slack 5%
    """
    from fairpick._api.plans import stored_options
    from fairpick._cli.saving import Outputs
    from fairpick._output.by_suffix import EXPLANATION

    saves = Outputs([(path, EXPLANATION) for path in outputs], as_json, [paths[-1]])
    plan, saved = opened("explain", paths, given)
    with terminal.read("explain", given, stored_options(saved)) as instance:
        saves.prepare_for(instance)
        with terminal.live_progress() as progress:
            explained = fairpick.explain(instance, saved or plan, progress=progress, **given)
    saves.deliver(explained, lambda _: "\n".join(_summary(explained)))
    return interrupts.INTERRUPTED if explained.interrupted else 0


def _summary(explained: "Explanation") -> list[str]:
    from fairpick._analysis import figure_text  # loads NumPy
    from fairpick._output.text import explain_text  # loads NumPy

    result = explained._result
    size = f"The result has {vocabulary(result).candidate.count(result.k)}."
    before = figure_text.titled(
        result, [size, *figure_text.figures(result), explain_text.free_verdict(explained)]
    )
    after = [explain_text.forced_verdict(explained)]
    if alternatives := explain_text.alternatives_verdict(explained):
        after += ["", alternatives]
    header, rows = explain_text.alternative_rows(explained)
    for at, figure, adds, drops in rows:
        after += [
            f"Plan {at}. {header[1]}: {figure}.",
            f"  Adds {adds or 'nothing'}.",
            f"  Drops {drops or 'nothing'}.",
        ]
    after += ["Interrupted, so these are the best so far."] * explained.interrupted
    return [*map(wrapped, before), "", *_table(explained), "", *map(wrapped, after)]


def _table(explained: "Explanation") -> list[str]:
    """The other changes are named if there is room, or under each of a few rows. Else they are counted."""
    from fairpick._output.text.explain_text import NO_CHANGES, forced_rows

    header, rows = forced_rows(explained)
    if max(map(len, lines := _aligned([header, *rows]))) <= _WIDTH:
        return lines
    header, rows = forced_rows(explained, named=0)
    top, *lines = _aligned([header, *rows])
    if len(rows) > _FEW:
        return [top, *lines, "To name a row's changes, add --only ID."]
    changes = (row[-1] for row in forced_rows(explained, explained._instance.num_candidates)[1])
    below = ("" if text in ("", NO_CHANGES) else wrapped(f"  {text}") for text in changes)
    return [top, *filter(None, chain(*zip(lines, below, strict=True)))]


def _aligned(rows: list[list[str]]) -> list[str]:
    cells = [list(map(printable, row)) for row in rows]
    for row in cells:
        row[0] = row[0] if len(row[0]) <= _LONGEST else f"{row[0][: _LONGEST - 3]}..."
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
