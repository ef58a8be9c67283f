"""The commands that pick candidates: solve, capacity, lottery and tradeoff."""

from typing import Any

import click

import fairpick
from fairpick._cli import flags, interrupts, terminal
from fairpick._solver.stages.preload import preload


@click.command(
    cls=flags.Command, short_help="Pick the fairest K, and bound how much fairer any could be."
)
@flags.together(
    flags.source,
    flags.k,
    flags.objective(),
    flags.cap,
    flags.protect,
    flags.q,
    flags.pins,
    flags.rules,
    flags.max_changes,
    flags.allow_unknown,
    flags.reading,
)
@flags.flag(
    flags.ASKING,
    "--compare PLAN",
    "A plan of your own, to show beside this one.",
    type=click.Path(readable=False),
)
@flags.together(
    flags.method(),
    flags.refinements,
    flags.running,
    flags.start,
    flags.cluster,
    flags.result_outputs,
)
def solve(**given: Any) -> int:
    """Pick the K candidates that keep the heaviest load on any agent lightest.

    INPUT is a table with a row for each agent and candidate pair, or a matrix, a graph, ballots or
    JSON. It may be a folder, or a pattern of files in quotes. - is standard input.

    \b
    Examples:
      fairpick solve pairs.csv -k 3
      fairpick solve ratings.csv --agent-col userId --candidate-col movieId \\
          --amount 'rating <= 2' --value 'rating >= 4' --max-load 3 -k 50
      fairpick solve --agents homes.csv --candidates sites.csv --within 25km \\
          --amount '1 - distance / 25' --require 'sum(mw) >= 8000' --apart 2km
      fairpick solve votes.pb --objective maximin --require 'sum(cost) <= 9e4'
      fairpick solve 'logs/*.parquet' -k 500 --cluster tcp://scheduler:8786
    """
    return _pick("solve", given)


@click.command(
    cls=flags.Command, short_help="Pick the most candidates that keep every load at or under T."
)
@flags.together(
    flags.source,
    flags.cap,
    flags.protect,
    flags.pins,
    flags.rules,
    flags.max_changes,
    flags.allow_unknown,
    flags.reading,
    flags.method(general_only=True),
    flags.running,
    flags.start,
    flags.cluster,
    flags.result_outputs,
)
def capacity(**given: Any) -> int:
    """Pick the most candidates that keep every load at or under --max-load.

    With --tolerance, --max-load defaults to 1: each agent's own limit.

    \b
    Examples:
      fairpick capacity pairs.csv --max-load 2
      fairpick capacity pairs.csv --agents people.csv --tolerance limit
    """
    return _pick("capacity", given)


@click.command(
    cls=flags.Command, short_help="Give selections with probabilities, fairest in expectation."
)
@flags.together(flags.source, flags.k)
@flags.flag(flags.ASKING, "--draws N", "The most selections. Default: 50.", type=int, default=50)
@flags.flag(
    flags.ASKING,
    "--draw-seed N",
    "Draws one of them, without changing the lottery. Default: --seed.",
    type=int,
)
@flags.together(
    flags.cap,
    flags.pins,
    flags.rules,
    flags.reading,
    flags.running,
    flags.no_cluster,
    flags.result_outputs,
)
def lottery(**given: Any) -> int:
    """Give selections of K with probabilities, so that the worst expected load is low, and draw one.

    \b
    Example:
      fairpick lottery pairs.csv -k 3 --draw-seed 2027 -o lottery.json
    """
    return _pick("lottery", given)


@click.command(
    cls=flags.Command, short_help="Trace max load against k, or total value against max load."
)
@flags.source
@flags.flag(
    flags.ASKING,
    "-k KS",
    "One k, a list 5,10,20, or a range 5:50:5. Default: ten, over what the rules allow.",
    callback=flags.numbers(int),
)
@flags.flag(
    flags.ASKING,
    "--max-load CAPS",
    "With one k and --value: a list or a range of caps.",
    callback=flags.numbers(float),
)
@flags.flag(
    flags.ASKING,
    "--nested",
    "Each selection contains those of the smaller k: an order to build in.",
)
@flags.together(
    flags.pins,
    flags.rules,
    flags.reading,
    flags.method(),
    flags.running,
    flags.no_cluster,
    flags.wording,
    flags.json,
    flags.outputs("the curve as .json, .csv or .html"),
)
def tradeoff(**given: Any) -> int:
    """Trace the max load against k, or the total value of one k against the cap on loads.

    \b
    Examples:
      fairpick tradeoff pairs.csv -k 1:8
      fairpick tradeoff pairs.csv --value worth -k 5 --max-load 1:4
    """
    return _pick("tradeoff", given | {"loads": None})


def _pick(command: str, given: dict[str, Any]) -> int:
    from fairpick._cli.saving import Outputs
    from fairpick._cli.summary import curve_summary, result_summary
    from fairpick._output import by_suffix

    is_curve = command == "tradeoff"
    files = [
        (path, by_suffix.CURVE if is_curve else by_suffix.RESULT) for path in given.pop("outputs")
    ]
    files += [(given["loads"], by_suffix.LOADS)] * bool(given["loads"])
    others = [given.get(name) for name in ("compare", "start", "conflicts")]
    outputs = Outputs(files, given.pop("as_json"), others)
    with terminal.read(command, given) as instance:
        del given["loads"]
        outputs.prepare_for(instance)
        preload(instance.num_candidates)
        with terminal.live_progress() as progress:
            answer = getattr(fairpick, command)(instance, progress=progress, **given)
    results = answer.points if is_curve else [answer]
    terminal.notes(
        dict.fromkeys(note for result in results for note in result.notes[len(instance.notes) :])
    )
    outputs.deliver(answer, curve_summary if is_curve else result_summary)
    interrupted = answer.interrupted if is_curve else answer.stopped_by == "interrupt"
    return interrupts.INTERRUPTED if interrupted else 0
