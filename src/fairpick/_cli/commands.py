"""The commands that take a study: what each is for, and the few flags that are not a study's options."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from fairpick._cli.flags import COMMON, OUTPUT, Command, Flag, flags_of, typed

_ON_A_CLUSTER = ("solve", "capacity", "check")
_RESULT = "a .json result, an .html report, the picks as .csv or .geojson, .gpkg layers"

_LOADS = Flag(
    "--loads",
    heading=OUTPUT,
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Save every agent's load as .csv, .geojson or .parquet.",
)
_JSON = Flag(
    "--json", "as_json", heading=OUTPUT, is_flag=True, help="Print JSON in place of the summary."
)
_VERBOSE = Flag(
    "-v",
    "--verbose",
    heading=OUTPUT,
    is_flag=True,
    help="Also print the reasons, the ties and how other plans compare.",
)


def _run(command: str, paths: tuple[str, ...], **given: Any) -> int:
    from fairpick._cli import answering  # loads NumPy, which --help must not

    answer: Callable[..., int] = answering.compare if command == "compare" else answering.answer
    options = typed(click.get_current_context())
    own = {flag.name for flag in flags_of(command)}
    return answer(command, paths, options, **{key: given[key] for key in given if key not in own})


def _command(
    name: str, paths: str, saves: str, flags: Sequence[Flag], short_help: str, help: str
) -> Command:
    """`paths` is the usage of its arguments, and `saves` says what `-o` writes beside a study."""
    kinds = [saves, "the study as .toml" * (name != "compare")]
    parameters = [
        click.Argument(
            ["paths"], metavar=paths, nargs=-1, type=click.Path(readable=False, allow_dash=True)
        ),
        *flags_of(name),
        Flag("--scenario", heading=COMMON, metavar="NAME", help="That scenario of the study."),
        Flag(
            "--cluster",
            heading="The run",
            metavar="ADDRESS",
            hidden=name not in _ON_A_CLUSTER,  # the others refuse it by name
            help="Keep the log on the workers of a Dask scheduler; local starts one.",
        ),
        Flag(
            "-o",
            "--output",
            "outputs",
            heading=OUTPUT,
            metavar="FILE",
            type=click.Path(path_type=Path),
            multiple=True,
            required=name == "export",
            help=f"Save {', or '.join(filter(None, kinds))}. May be repeated.",
        ),
        *flags,
    ]
    return Command(
        name, callback=partial(_run, name), params=parameters, short_help=short_help, help=help
    )


solve = _command(
    "solve",
    "[INPUT]",
    _RESULT,
    [_LOADS, _JSON, _VERBOSE],
    "Pick the fairest K, and bound how much fairer any could be.",
    """Pick the K candidates that keep the heaviest load on any agent lightest.

    INPUT is a study (.toml), a saved result whose study is to be answered again, or the data: a table
    with a row for each agent and candidate pair, a matrix, a graph, ballots or JSON. Data may be a
    folder, or a pattern of files in quotes. - is standard input.

    \b
    Examples:
      fairpick solve pairs.csv -k 3 -o plan.html -o study.toml
      fairpick solve study.toml --scenario strict
      fairpick solve --agents homes.csv --candidates sites.csv --within 25km \\
          --amount '1 - distance / 25' --require 'sum(mw) >= 8000' --apart 2km
      fairpick solve votes.pb --objective maximin --require 'sum(cost) <= 9e4'
    """,
)
capacity = _command(
    "capacity",
    "[INPUT]",
    _RESULT,
    [_LOADS, _JSON, _VERBOSE],
    "Pick the most candidates that keep every load at or under T.",
    """Pick the most candidates that keep every load at or under --max-load.

    With --tolerance, --max-load defaults to 1: each agent's own limit.

    \b
    Examples:
      fairpick capacity pairs.csv --max-load 2
      fairpick capacity pairs.csv --agents people.csv --tolerance limit
    """,
)
lottery = _command(
    "lottery",
    "[INPUT]",
    _RESULT,
    [_LOADS, _JSON, _VERBOSE],
    "Give selections with probabilities, fairest in expectation.",
    """Give selections of K with probabilities, so that the worst expected load is low, and draw one.

    \b
    Example:
      fairpick lottery pairs.csv -k 3 --draw-seed 2027 -o lottery.json
    """,
)
tradeoff = _command(
    "tradeoff",
    "[INPUT]",
    "the curve as .json, .csv or .html",
    [_JSON, _VERBOSE],
    "Trace the goal against k, the cap on loads, or a parameter.",
    """Trace the goal against k, the cap on loads, or a parameter.

    Give several values to -k, --max-load or --vary. With none, the curve has about ten points.

    \b
    Examples:
      fairpick tradeoff pairs.csv -k 1:8
      fairpick tradeoff pairs.csv --value worth -k 5 --max-load 1:4
      fairpick tradeoff pairs.csv --require 'sum(mw) >= :mw' --vary mw=200:800:200 --nested
    """,
)
check = _command(
    "check",
    "[INPUT] PLAN",
    "the outcome as .json, a report as .html",
    [
        Flag(
            "--strict",
            heading=COMMON,
            is_flag=True,
            help="Fail unless the status and the bounds are verified. Ties are outside this.",
        ),
        Flag(
            "--rate",
            heading=COMMON,
            is_flag=True,
            help="Only rate a result's selection, as on next month's data.",
        ),
        *(_LOADS, _JSON, _VERBOSE),
    ],
    "Verify a saved result, or rate a list of candidate ids.",
    """Verify the saved result PLAN: its loads, its requirements and the evidence for its bound.

    INPUT is a study, or data that is read with the options stored in the result, unless a flag
    overrules one. If PLAN is a list of ids, it is only rated. The exit status is 1 if a claim is
    false, the input differs or a requirement is broken.

    \b
    Examples:
      fairpick check study.toml plan.json --strict
      fairpick check next-month.csv plan.json --rate
      fairpick check pairs.csv our-plan.txt --max-load 2
    """,
)
compare = _command(
    "compare",
    "STUDY | [INPUT] PLAN PLAN...",
    "the comparison as .json, .csv or .html",
    [_JSON, _VERBOSE],
    "Put scenarios or plans side by side, with who gains and loses.",
    """Put plans side by side: their measures, their shared picks, and who gains and loses against the first.

    A STUDY alone is answered, as base, and so is each of its scenarios. They share --time-limit. Saved
    results are each read with their own input. After a study or an input, results and lists of ids
    are all rated under it.

    \b
    Examples:
      fairpick compare study.toml -o scenarios.html
      fairpick compare before.json after.json
      fairpick compare study.toml plan.json our-plan.txt
    """,
)
explain = _command(
    "explain",
    "[INPUT] RESULT",
    "the answers as .json, the result's report with them as .html",
    [_JSON, _VERBOSE],
    "Say why each candidate is picked or not, and what else is as good.",
    """For each candidate, find the best plan with it forced the other way, under the options of RESULT.

    \b
    Examples:
      fairpick explain study.toml plan.json
      fairpick explain pairs.csv plan.json --only east --alternatives 3 --slack 5%
    """,
)
describe = _command(
    "describe",
    "[INPUT]",
    "",
    [_JSON],
    "Show what was read, and what looks wrong.",
    """Show what was read: sizes, degrees, any structure, and what looks wrong.

    \b
    Example:
      fairpick describe pairs.csv --amount 'km <= 6'
    """,
)
export = _command(
    "export",
    "[INPUT]",
    "the model as .mps or .lp",
    [],
    "Write the model as .mps or .lp, for another solver.",
    """Write the model that solve would solve, and beside it a table from its names back to ids.

    \b
    Example:
      fairpick export pairs.csv -k 3 -o model.mps
    """,
)
