"""`fairpick example`."""

import shlex
from pathlib import Path

import click

from fairpick._api import examples
from fairpick._cli import terminal


@click.command(short_help="List the example studies, or copy one.")
@click.argument("name", required=False)
@click.argument("folder", required=False, type=click.Path(path_type=Path))
def example(name: str | None, folder: Path | None) -> None:
    """List the example studies, or copy the one called NAME into FOLDER (default: NAME).

    \b
    Example:
      fairpick example plants
      fairpick solve plants/study.toml -o plan.html
    """
    if name is None:
        terminal.answer(
            "\n".join(f"{each:9}{title}" for each, title in examples.example_titles().items())
        )
        terminal.tell("To copy one: fairpick example NAME [FOLDER]")
    else:
        path = shlex.quote(str(examples.example(name, folder)))
        terminal.tell(f"Saved {path} and its data. To answer it: fairpick solve {path}")
