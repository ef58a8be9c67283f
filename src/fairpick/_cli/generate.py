"""`fairpick generate`."""

from pathlib import Path
from typing import Any

import click

import fairpick
from fairpick._analysis.figure_text import count
from fairpick._base.literals import Kind
from fairpick._cli import terminal
from fairpick._cli.flags import Command

_KINDS = """\b
KIND is one of:
  gap       -k K, up to 6: K*K candidates; the relaxation gives 1, the optimum is K
  matching  an agent for each candidate
  hardness  --graph FILE: max load 1 means an independent set
  cover     --sets FILE: a least load of 1 or more means a set cover
  random    each candidate burdens --degree random agents
  bounded   no degree on either side exceeds --degree
  degree2   paths and cycles
  laminar   nested candidates, from a random tree

\b
Examples:
  fairpick generate gap -k 3 -o gap.csv
  fairpick generate random --num-candidates 1000 --max-weight 9 -o random.npz
"""


def _kinds_from(_context: click.Context, _flag: click.Parameter, start: str) -> list[str]:
    from fairpick._api.generating import KINDS

    return [kind for kind in KINDS if kind.startswith(start)]


@click.command(
    cls=Command,
    epilog=_KINDS,
    short_help="Write the paper's constructions and seeded random instances.",
)
@click.argument("kind", shell_complete=_kinds_from)
@click.option("-k", type=int, metavar="K", help="For gap: the number to be picked.")
@click.option(
    "--graph",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="For hardness: a DIMACS file or an edge list.",
)
@click.option(
    "--sets",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help='For cover: an input file, such as JSON: {"set": ["element", ...]}.',
)
@click.option("--num-candidates", type=int, metavar="M", help="For every other kind.")
@click.option("--num-agents", type=int, metavar="N", help="For random and bounded. Default: M.")
@click.option("--degree", type=int, metavar="D", help="For random and bounded. Default: 5.")
@click.option("--max-weight", type=int, metavar="W", help="Give random weights from 1 to W.")
@click.option("--seed", type=int, metavar="N", help="Default: 0.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE",
    help="A .csv or .npz file.",
)
def generate(kind: Kind, output: Path, **flags: Any) -> None:
    """Write one of the paper's constructions, or a seeded random instance.

    It may have up to 100 million pairs.
    """
    from fairpick._base import files
    from fairpick._output.files import instances

    inputs = [flags[name] for name in ("graph", "sets") if flags[name]]
    files.check_output(output, instances.SUFFIXES, inputs)
    instance = fairpick.generate(kind, **flags)
    terminal.notes(instance.notes)
    instances.save_instance(instance, output)
    terminal.tell(
        f"Saved {output}: {terminal.sides(instance)}, with {count(instance.num_pairs, 'burden')}."
    )
