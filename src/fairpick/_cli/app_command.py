"""`fairpick app`."""

import importlib.util
from pathlib import Path

import click

from fairpick._base.errors import InputError, needing_extra
from fairpick._cli import interrupts, terminal
from fairpick._cli.flags import Command


@click.command(cls=Command, short_help="Open the workbench, to do a whole study in the browser.")
@click.argument("place", metavar="[STUDY or FOLDER]", default=".", type=click.Path(path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(place: Path, port: int, no_browser: bool) -> None:
    """Serve the workbench for a study file, or for the study.toml of a folder (default: this one).

    It listens on this machine alone. Ctrl-C ends it, and nothing is lost, as each change is saved.

    \b
    Example:
      fairpick app my-study
    """
    if not all(map(importlib.util.find_spec, ("starlette", "uvicorn"))):
        raise InputError(needing_extra("The workbench", "app"))
    from fairpick._app.serving import serve

    def announce(address: str) -> None:
        terminal.answer(address)
        terminal.tell("The workbench is at that address. Ctrl-C ends it.")
        if not no_browser:
            click.launch(address)

    interrupts.wind_down_when_interrupted()
    serve(place, port, announce, interrupts.received)
