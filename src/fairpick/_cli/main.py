"""The group of commands, and the exit status of each way to end."""

import contextlib
import os
import traceback

import click

from fairpick._base.errors import FairpickError, ImpossibleError, InputError, NotFoundError
from fairpick._base.messages import with_flags
from fairpick._base.version import __version__
from fairpick._cli import terminal
from fairpick._cli.app_command import app
from fairpick._cli.commands import (
    capacity,
    check,
    compare,
    describe,
    explain,
    export,
    lottery,
    solve,
    tradeoff,
)
from fairpick._cli.compile_command import compile_kernels
from fairpick._cli.example_command import example
from fairpick._cli.generate import generate
from fairpick._cli.interrupts import INTERRUPTED

FAILED = 70
_STATUSES = {InputError: 2, ImpossibleError: 3, NotFoundError: 4}
EXIT_STATUSES = {
    0: "There is an answer.",
    1: "check found a false claim, another input or a broken requirement, or with --strict a claim on trust.",
    2: "The input or the usage is faulty, or an output could not be written.",
    3: "The requirements were proved impossible.",
    4: "No plan met the requirements in the time given.",
    FAILED: "Memory ran out, a cluster was lost before any answer, or fairpick has a bug.",
    INTERRUPTED: "It was interrupted.",
}
_SECTIONS: dict[str, list[click.Command]] = {
    "Picking": [solve, capacity, tradeoff, lottery],
    "Checking": [check, compare, explain, describe],
    "Writing files": [export, generate],
    "Setting up": [app, example, compile_kernels],
}
_EPILOG = """\b
Examples:
  fairpick app
  fairpick example plants
  fairpick solve plants/study.toml -o plan.html
  fairpick solve pairs.csv -k 3 -o plan.json -o plan.html
  fairpick check pairs.csv plan.json

\b
`fairpick COMMAND --help` lists a command's flags. For completion, put one of these in your shell's profile:
  eval "$(_FAIRPICK_COMPLETE=bash_source fairpick)"
  eval "$(_FAIRPICK_COMPLETE=zsh_source fairpick)"
  _FAIRPICK_COMPLETE=fish_source fairpick | source
"""


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{each.name:8}", each.short_help or "") for each in commands])
        with formatter.section("Exit status"):
            formatter.write_dl([(f"{code:<8}", text) for code, text in EXIT_STATUSES.items()])


@click.group(
    cls=_Group,
    commands=[command for commands in _SECTIONS.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=_EPILOG,
)
@click.version_option(__version__, prog_name="fairpick")
def fairpick() -> None:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be."""


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        return int(fairpick.main(arguments, "fairpick", standalone_mode=False) or 0)
    except SystemExit as ending:  # Click's, after completing a word or finding the pipe closed
        return int(ending.code or 0) if "_FAIRPICK_COMPLETE" in os.environ else 0
    except click.ClickException as error:
        with contextlib.suppress(OSError):
            error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        terminal.tell("Interrupted.")
        return INTERRUPTED
    except FairpickError as error:
        terminal.tell(f"Error: {with_flags(error)}")
        return _STATUSES.get(type(error), FAILED)
    except MemoryError:
        terminal.tell("Error: there is not enough memory. Use a larger machine, or --cluster.")
        return FAILED
    except OSError as error:  # as when the help is printed to a full disk
        terminal.tell(f"Error: {error}.")
        return _STATUSES[InputError]
    except Exception:
        traceback.print_exc()
        terminal.tell("Error: this is a bug in fairpick. Please report it, with the lines above.")
        return FAILED
