"""`fairpick check`."""

from typing import TYPE_CHECKING, Any

import click

import fairpick
from fairpick._cli import terminal
from fairpick._cli.flags import input_flags, json_flag
from fairpick._cli.terminal import figure, printable

if TYPE_CHECKING:
    from fairpick import Check

_EXAMPLES = """\b
Example:
  fairpick check pairs.csv plan.json
"""


@click.command(epilog=_EXAMPLES, short_help="Verify a saved result against its input.")
@click.argument("source", metavar="INPUT")
@click.argument("plan", metavar="PLAN")
@input_flags
@json_flag
def check(source: str, plan: str, as_json: bool, **flags: Any) -> int:
    """Recompute the loads of the saved result PLAN, and verify the evidence for its bound.

    INPUT is read with the options stored in the result, unless a flag overrides one. The exit status
    is 1 if a claim is false or the input differs.
    """
    from fairpick._api.checking import as_saved
    from fairpick._formats.saving import json_lines

    saved = as_saved(plan)
    given = {name: value for name, value in flags.items() if value is not None}
    outcome = fairpick.check(terminal.read(source, saved["input"]["options"] | given), saved)
    terminal.answer(json_lines(outcome.to_dict()) if as_json else _summary(outcome))
    return 0 if outcome.ok else 1


def _summary(outcome: "Check") -> str:
    if not outcome.ok:
        return "\n".join(
            ["The result does not hold:", *(f"- {printable(f)}" for f in outcome.faults)]
        )
    lines = [
        f"The result holds. The input is the same, and the max load is {figure(outcome.max_load)}.",
        f"Verified in exact arithmetic: no selection has a max load under {figure(outcome.verified_bound)}.",
    ]
    if outcome.trusted:
        who = (
            "HiGHS"
            if outcome.trusted == "highs"
            else f"the exact method {printable(outcome.trusted)}"
        )
        lines.append(
            f"Taken on trust: the bound of {figure(outcome.lower_bound)}, on the word of {who}."
        )
    elif outcome.verified_bound >= outcome.max_load * (1 - 1e-6):
        lines.append("So the selection is optimal.")
    return "\n".join(lines)
