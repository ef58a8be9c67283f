"""The flags that several commands share."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from fairpick._formats.options import ReadOptions

Command = TypeVar("Command", bound=Callable[..., Any])


def group(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


input_flags: Callable[[Any], Any] = group(
    click.option("--agent-col", metavar="COL", help="The column of agents, if not named agent."),
    click.option(
        "--candidate-col", metavar="COL", help="The column of candidates, if not named candidate."
    ),
    click.option(
        "--amount",
        metavar="EXPR",
        help="A column or SQL expression. Default: the column amount, else 1.",
    ),
    click.option("--where", metavar="EXPR", help="Keep only the rows that this is true of."),
    click.option(
        "--repeats",
        type=click.Choice(["sum", "max", "last"]),
        help="What counts where a pair has several amounts.",
    ),
    click.option("--decimal", metavar=".|,", help="The decimal mark, where 1,234 leaves it open."),
)

json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON in place of the summary."
)


def take_input_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the input flags from a command's own, and return them."""
    return {field.name: flags.pop(field.name) for field in fields(ReadOptions)}
