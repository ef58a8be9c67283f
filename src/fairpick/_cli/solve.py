"""`fairpick solve`."""

from pathlib import Path
from typing import Any

import click

import fairpick
from fairpick._cli import terminal
from fairpick._cli.flags import input_flags, json_flag, take_input_flags
from fairpick._solver.table import METHODS

_EXAMPLES = """\b
Examples:
  fairpick solve pairs.csv -k 3
  fairpick solve ratings.csv --agent-col userId --candidate-col movieId \\
      --amount 'rating <= 2' -k 50 -o plan.json
"""


@click.command(
    epilog=_EXAMPLES, short_help="Pick the fairest K, and bound how much fairer any could be."
)
@click.argument("source", metavar="INPUT")
@click.option("-k", type=int, required=True, metavar="K", help="How many candidates to pick.")
@input_flags
@click.option("--method", type=click.Choice(list(METHODS)), default="auto", help="Default: auto.")
@click.option("--polish", is_flag=True, help="After a rounding method, run the search.")
@click.option(
    "--lll-factor",
    type=float,
    metavar="F",
    help="For lll: scale probabilities by F, in place of the paper's constant.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="Stop after S seconds. Without it, a run stops on proof or a work budget, and repeats exactly.",
)
@click.option("--seed", type=int, default=0, metavar="N", help="Default: 0.")
@click.option("--threads", type=int, metavar="N", help="Default: all usable cores.")
@json_flag
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="Save a .json result or a .csv selection. May be repeated.",
)
def solve(source: str, as_json: bool, outputs: tuple[Path, ...], **flags: Any) -> int:
    """Pick the K candidates that keep the heaviest load on any agent lightest.

    INPUT is a CSV table with a row for each agent and candidate pair, or a SciPy .npz matrix with
    a row for each agent. - is standard input.
    """
    from fairpick._cli.summary import result_summary
    from fairpick._formats import saving

    for path in outputs:
        saving.check_output(path, saving.WRITERS, [Path(source)])
    instance = terminal.read(source, take_input_flags(flags))
    with terminal.live_progress() as progress:
        result = fairpick.solve(instance, progress=progress, **flags)
    terminal.notes(result.notes[len(instance.notes) :])
    terminal.answer(saving.as_json(result) if as_json else result_summary(result))
    for path in outputs:
        result.save(path)
        terminal.tell(f"Saved {path}.")
    return 130 if result.stopped_by == "interrupt" else 0
