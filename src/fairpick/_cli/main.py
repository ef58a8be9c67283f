"""The entry point: the group of commands, and the exit status of each way to end."""

import contextlib
import io
import os
import signal
import sys
import threading
from typing import NoReturn

import click

from fairpick._cli import terminal
from fairpick._cli.check import check
from fairpick._cli.generate import generate
from fairpick._cli.inspecting import describe, export
from fairpick._cli.picking import capacity, lottery, solve, tradeoff
from fairpick._model.errors import FairpickError, ImpossibleError, InputError, NotFoundError
from fairpick._model.version import __version__

FAILED, INTERRUPTED = 70, 130
_STATUSES = {InputError: 2, ImpossibleError: 3, NotFoundError: 4}


@click.group(
    commands=[solve, check, capacity, tradeoff, lottery, describe, export, generate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="fairpick")
def fairpick() -> None:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be."""


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        return int(fairpick.main(arguments, "fairpick", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        terminal.tell("Interrupted.")
        return INTERRUPTED
    except FairpickError as error:
        terminal.tell(f"Error: {error}")
        return _STATUSES.get(type(error), FAILED)
    except MemoryError:
        terminal.tell(
            "Error: there is not enough memory. Use a smaller input, or a larger machine."
        )
        return FAILED


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = run(sys.argv[1:])
    if any(thread.name == "fairpick" for thread in threading.enumerate()):
        # A method is still inside one long call, perhaps to the compiler. Tearing the interpreter
        # down around it could hang or crash.
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
