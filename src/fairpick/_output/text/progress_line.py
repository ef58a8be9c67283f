"""A run's progress as one line that is kept up to date, on a terminal or in a notebook."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from fairpick._analysis.figure_text import bound_figure, figure
from fairpick._model.shortening import LOWER, UPPER

if TYPE_CHECKING:
    from fairpick._solver.runtime.run import Progress


@contextlib.contextmanager
def display() -> Iterator[Callable[["Progress"], None]]:
    """Yield a callback that writes to standard error. In a file or a pipe it only announces compiling."""
    announced, update = False, None
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    stop = "Interrupt" if is_notebook else "Ctrl-C"

    def show(progress: "Progress") -> None:
        nonlocal announced, update
        if progress.compiling and not announced:
            announced = True
            with contextlib.suppress(OSError):
                print(_compiling(), file=sys.stderr, flush=True)
        if (is_notebook or sys.stderr.isatty()) and progress.max_load < float("inf"):
            update = update or stack.enter_context(_cell() if is_notebook else _terminal())
            update(f"{progress_text(progress)}. {stop} stops with the best so far.")

    with contextlib.ExitStack() as stack:
        yield show


@contextlib.contextmanager
def _terminal() -> Iterator[Callable[[str], None]]:
    from rich.console import Console

    console = Console(stderr=True, highlight=False)
    with console.status("", spinner="line", spinner_style="none") as status:
        yield status.update


@contextlib.contextmanager
def _cell() -> Iterator[Callable[[str], None]]:
    """A notebook obeys a carriage return, but none of a terminal's codes for the cursor."""
    width = 0

    def update(line: str) -> None:
        nonlocal width
        width = max(width, len(line))
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def progress_text(progress: "Progress") -> str:
    name, best, bound = (
        ("max load", progress.max_load, progress.lower_bound)
        if progress.score is None
        else ("score", progress.score, progress.score_bound or 0)
    )
    side = UPPER if bound > best else LOWER
    doing = "compiling" if progress.compiling else f"{progress.seconds:.1f} s"
    if progress.point:
        doing = "point {} of {}, {}".format(*progress.point, doing)
    if progress.max_load == math.inf:
        return f"{doing}: no plan yet"
    shown = "silence" if best == -math.inf else figure(best)
    return f"{doing}: {name} {shown}" + f", bound {bound_figure(bound, side)}" * math.isfinite(
        bound
    )


def _compiling() -> str:
    from fairpick._base.jit import UNCACHED

    if UNCACHED:
        return (
            "Compiling, which is not counted in the time. To do it only once, set NUMBA_CACHE_DIR to "
            "a folder that can be written."
        )
    return "Compiling for this machine. That happens once, and is not counted in the time."
