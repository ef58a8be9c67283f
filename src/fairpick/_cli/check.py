"""`fairpick check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fairpick
from fairpick._analysis.figure_text import figures, lottery_line, rule_lines, titled
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import InputError
from fairpick._cli import flags, terminal
from fairpick._cli.terminal import printable

if TYPE_CHECKING:
    from fairpick import Check


def paths_argument(metavar: str) -> flags.Decorator:
    """The input, unless the result names it, and then the plan."""
    kind = click.Path(readable=False, allow_dash=True)
    return click.argument("paths", metavar=metavar, nargs=-1, required=True, type=kind)


def opened(command: str, paths: tuple[str, ...], given: dict[str, Any]) -> tuple[Any, Any]:
    """Return the plan and any result that it holds, and put the input among the `given` flags."""
    from fairpick._api.plans import opened_plan, stored_options

    if len(paths) > 2:
        raise click.UsageError(
            f"Expected INPUT and PLAN, but got {len(paths)} files. Put a pattern in quotes."
        )
    plan, saved = opened_plan(paths[-1])
    if len(paths) == 1 and not (given["within"] or "within" in stored_options(saved)):
        name = (saved and saved["input"].get("name")) or "INPUT"
        plan_name = paths[0] if saved else "PLAN"
        raise InputError(f"Give both the input and the plan: fairpick {command} {name} {plan_name}")
    given["source"] = paths[0] if len(paths) == 2 else None
    return plan, saved


@click.command(
    cls=flags.Command, short_help="Verify a saved result, or rate a list of candidate ids."
)
@paths_argument("[INPUT] PLAN")
@flags.flag(flags.ASKING, "--rate", "Only rate a result's selection, as on next month's data.")
@flags.flag(
    flags.ASKING,
    "--strict",
    "Fail unless the status and the bounds are verified. Ties are outside this.",
)
@flags.together(
    flags.objective(),
    flags.cap,
    flags.protect,
    flags.q,
    flags.pins,
    flags.rules,
    flags.changes,
    flags.reading,
    flags.cluster,
    flags.wording,
    flags.json,
    flags.outputs("the outcome as .json, or a report as .html"),
    flags.loads,
)
def check(paths: tuple[str, ...], as_json: bool, outputs: tuple[Path, ...], **given: Any) -> int:
    """Verify the saved result PLAN: its loads, its requirements and the evidence for its bound.

    The input is read with the options stored in the result, unless a flag overrides one. The exit
    status is 1 if a claim is false or the input differs. If PLAN is a list of ids, it is only rated,
    and the status is 1 if it breaks a requirement.

    \b
    Examples:
      fairpick check pairs.csv plan.json --strict
      fairpick check next-month.csv plan.json --rate
      fairpick check pairs.csv our-plan.txt
    """
    from fairpick._api.plans import stored_options
    from fairpick._cli.saving import Outputs
    from fairpick._output.by_suffix import CHECK, LOADS

    others = [paths[-1], given["start"], given["conflicts"]]
    files = [(path, CHECK) for path in outputs] + [(given["loads"], LOADS)] * bool(given["loads"])
    saves = Outputs(files, as_json, others)
    plan, saved = opened("check", paths, given)
    with terminal.read("check", given, stored_options(saved)) as instance:
        del given["loads"]
        saves.prepare_for(instance)
        outcome = fairpick.check(instance, saved or plan, **given)
    terminal.notes(outcome.notes[len(instance.notes) :])
    saves.deliver(
        outcome,
        lambda _: "\n".join(map(printable, [*_summary(outcome), *titled(outcome._result, [])])),
    )
    return 0 if outcome.ok else 1


def _summary(outcome: "Check") -> list[str]:
    from fairpick._analysis.rule_slack import usage
    from fairpick._output.text.check_findings import caveat, findings, unchecked_line  # loads NumPy

    if not outcome._holds:
        return ["The result does not hold:", *(f"- {fault}" for fault in outcome.faults)]
    rules = rule_lines(usage(outcome._result))
    if outcome.rated:
        return [
            *["The plan breaks the requirements:"] * bool(outcome.unmet),
            *(f"- {each}" for each in outcome.unmet),
            f"The plan has {vocabulary(outcome._result).candidate.count(outcome.k)}.",
            *figures(outcome._result),
            *rules,
        ]
    asked, *conditions = outcome.question
    result, rated = outcome._result, figures(outcome._result)
    if result.draws:
        rated = [lottery_line(result), "The one that was drawn:", *(f"  {line}" for line in rated)]
    return [
        *(outcome.faults or [caveat(outcome) or "The result holds, and the input is the same."]),
        f"The question: {asked}.",
        *(f"  {condition}" for condition in conditions),
        *rated,
        *rules,
        *findings(outcome),
        unchecked_line(outcome),
    ]
