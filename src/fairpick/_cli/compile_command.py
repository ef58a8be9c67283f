"""`fairpick compile`."""

import click

import fairpick
from fairpick._cli import terminal


@click.command("compile", short_help="Compile every kernel now, for an image or a service.")
def compile_kernels() -> None:
    """Compile every kernel now, so that no later run waits for one. It takes about half a minute."""
    from fairpick._base.jit import UNCACHED, cache_folder

    terminal.tell("Compiling the kernels that this machine has not cached.")
    fairpick.compile()
    if UNCACHED:
        raise fairpick.InputError(
            "The kernels could not be kept. Set NUMBA_CACHE_DIR to a folder that can be written."
        )
    terminal.tell(f"Every kernel is ready, in {cache_folder()}.")
