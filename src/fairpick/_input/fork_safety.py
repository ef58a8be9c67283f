"""Reads in a fresh process where Polars cannot run in this one.

A forked process inherits Polars' pool of threads without the threads, and would wait on it for ever.
Run as a script, this takes a pickled call on standard input, and gives its outcome on standard output.
"""

import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from fairpick._base.errors import FairpickError, SolverError
from fairpick._base.subprocesses import start_script

T = TypeVar("T")


def _is_forked_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is None or multiprocessing.parent_process() is None:
        return False
    method = getattr(
        multiprocessing.current_process(), "_start_method", None
    ) or multiprocessing.get_start_method(True)
    return bool(method == "fork")


def _note_fork() -> None:
    global _inherited
    _inherited = "polars" in sys.modules


_inherited = "polars" in sys.modules and _is_forked_worker()  # where fairpick comes after the fork
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def with_polars(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function that uses Polars."""
    if not _inherited:
        return function(*arguments)
    with start_script(Path(__file__)) as child:
        output = child.communicate(pickle.dumps((function, arguments)))[0]
    if child.returncode:
        raise SolverError(
            f"The process that reads for a forked one ended with status {child.returncode}."
        )
    outcome: T | FairpickError = pickle.loads(output)
    if isinstance(outcome, FairpickError):
        raise outcome
    return outcome


if __name__ == "__main__":
    called, given = pickle.load(sys.stdin.buffer)
    try:
        pickle.dump(called(*given), sys.stdout.buffer)
    except FairpickError as error:
        pickle.dump(error, sys.stdout.buffer)
