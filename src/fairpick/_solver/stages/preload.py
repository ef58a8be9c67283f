"""Loads Numba and the solver's stages, so that this takes nothing from a time limit."""

import contextlib
import functools
import importlib
import sys
import threading
from pathlib import Path

from fairpick._base import parameters
from fairpick._base.compile_time import compile_clock
from fairpick._base.errors import SolverError
from fairpick._base.subprocesses import start_script

# Most runs need these once the search is compiled, which takes about as long as they do.
_NEEDED_NEXT = "bounds", "annealing", "cliques"


def is_loaded() -> bool:
    """Whether the stages have been imported in this process."""
    return "fairpick._solver.stages.ties" in sys.modules


def preload(num_candidates: float, threads: int = 1, ahead: tuple[str, ...] = _NEEDED_NEXT) -> None:
    """Load them, unless the input is so small that it may be enumerated.

    If a kernel then turns out not to be cached, and there is a second thread to use, another process
    compiles the stages of `jit_warmup` that are named in `ahead`. Numba uses one core in a process.
    """
    if num_candidates > parameters.NEVER_COMPILE_CANDIDATES:
        with compile_clock.loading():
            for stages in ("linear_convex_stages", "maximin_stages", "protected", "ties"):
                importlib.import_module(f"fairpick._solver.stages.{stages}")
            jit = importlib.import_module("fairpick._base.jit")
            jit.start_runtime()
        is_useful = threads > 1 and not jit.UNCACHED
        jit.BEFORE_COMPILING[:] = [functools.partial(_compile_ahead, ahead)] * is_useful


@functools.cache
def _compile_ahead(stages: tuple[str, ...]) -> None:
    def wait() -> None:
        script = Path(__file__).with_name("jit_warmup.py")
        with contextlib.suppress(SolverError), start_script(script, stages) as child:
            child.wait()

    threading.Thread(target=wait, name="fairpick-compiling", daemon=True).start()
