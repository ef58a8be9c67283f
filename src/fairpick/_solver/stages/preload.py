"""Loads Numba and the solver's stages, so that this takes nothing from a time limit."""

import contextlib
import functools
import importlib
import os
import sys
import threading
from pathlib import Path

from fairpick._base import parameters
from fairpick._base.compile_time import compile_clock
from fairpick._base.errors import SolverError
from fairpick._base.subprocesses import start_script
from fairpick._solver.runtime.budget import Budget

# Most runs need these once the search is compiled, which takes about as long as they do.
_NEEDED_NEXT = "bounds", "annealing", "whole round", "cuts"
_UNDER_WAY: dict[str, threading.Event] = {}  # each is set once the other process is done with it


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


def await_compiled(stage: str, budget: Budget) -> None:
    """Wait for a stage of `jit_warmup` if another process is compiling it, rather than start it afresh."""
    if (done := _UNDER_WAY.get(stage)) is not None:
        compile_clock.enter()
        try:
            while not done.wait(0.02):
                budget.check()
        finally:
            compile_clock.leave()


@functools.cache
def _compile_ahead(stages: tuple[str, ...]) -> None:
    done = {stage: threading.Event() for stage in stages}
    _UNDER_WAY.update(done)

    def wait() -> None:
        script = Path(__file__).with_name("jit_warmup.py")
        try:
            with contextlib.suppress(SolverError), start_script(script, stages) as child:
                for line in child.stdout or ():
                    if event := done.get(line.decode(errors="replace").strip()):
                        event.set()
        finally:
            for each in done.values():
                each.set()

    threading.Thread(target=wait, name="fairpick-compiling", daemon=True).start()


if hasattr(os, "register_at_fork"):  # a forked process has no thread that would end its wait
    os.register_at_fork(after_in_child=_UNDER_WAY.clear)
