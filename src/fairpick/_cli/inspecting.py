"""The commands that solve nothing: describe and export."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairpick
from fairpick._analysis.figure_text import count, figure
from fairpick._base.messages import with_flags
from fairpick._cli import flags, terminal
from fairpick._cli.terminal import printable
from fairpick._model.objectives import exportable

if TYPE_CHECKING:
    from fairpick import Description

_STRUCTURES = {
    "unweighted": "all amounts are equal",
    "weighted": "each candidate puts one amount on all its agents",
    "degree2": "no degree exceeds 2, so the optimum is quick to find",
    "laminar": "candidates are nested or apart, so the optimum is quick to find",
}


@click.command(cls=flags.Command, short_help="Show what was read, and what looks wrong.")
@flags.together(flags.source, flags.reading, flags.no_cluster, flags.json)
def describe(as_json: bool, **given: Any) -> None:
    """Show what was read: sizes, degrees, any structure, and what looks wrong.

    \b
    Example:
      fairpick describe pairs.csv --amount 'km <= 6'
    """
    from fairpick._cli.saving import Outputs

    with terminal.read("describe", given) as instance:
        description = fairpick.describe(instance)
    Outputs([], as_json, []).deliver(
        description, lambda _: "\n".join(map(printable, _lines(description)))
    )


@click.command(cls=flags.Command, short_help="Write the model as .mps or .lp, for another solver.")
@flags.source
@flags.together(
    flags.k,
    flags.objective(exportable()),
    flags.cap,
    flags.pins,
    flags.rules,
    flags.changes,
    flags.reading,
    flags.no_cluster,
)
@flags.flag(
    "Output",
    "-o --output FILE",
    "An .mps or .lp file.",
    type=click.Path(path_type=Path),
    required=True,
)
def export(output: Path, **given: Any) -> None:
    """Write the model for another solver, and beside it a table from its names back to ids.

    \b
    Example:
      fairpick export pairs.csv -k 3 -o model.mps
    """
    from fairpick._api.exporting import write_model
    from fairpick._output.files import files, models

    others = [Path(given[name]) for name in ("start", "conflicts") if given[name]]
    files.check_output(output, models.SUFFIXES, others)
    files.check_output(models.names_path(output), [".csv"], others)
    with terminal.read("export", given) as instance:
        terminal.notes(write_model(instance, output, **given))
    terminal.tell(f"Saved {output}, and its names in {models.names_path(output)}.")


def _lines(found: "Description") -> list[str]:
    def spread(figures: dict[str, float]) -> str:
        return f"{figure(figures['least'])} to {figure(figures['most'])}, median {figure(figures['median'])}"

    lines = [
        f"{count(found.agents, 'agent')}, {count(found.candidates, 'candidate')}, "
        f"{count(found.pairs, 'burden')}.",
        f"Candidates that burden an agent: {spread(found.agent_degrees)}.",
        f"Agents that a candidate burdens: {spread(found.candidate_degrees)}.",
        f"Amounts: {spread(found.amounts)}.",
    ]
    lines += [
        f"{name.capitalize()}: {spread(figures)}."
        for name, figures in found.columns.items()
        if name != "group"
    ]
    if groups := found.columns.get("group"):
        largest = sorted(groups.items(), key=lambda item: -item[1])
        lines.append(
            "Groups: "
            f"{', '.join(f'{name} ({size:,})' for name, size in largest[:10])}{', ...' * (len(groups) > 10)}."
        )
    structure = [_STRUCTURES[name] for name in found.structure] + [
        count(found.components, "component")
    ]
    return [
        *lines,
        f"Structure: {'; '.join(structure)}.",
        *(f"Warning: {with_flags(warning)}" for warning in found.warnings),
    ]
