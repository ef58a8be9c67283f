"""Runs a model in the child process.

HiGHS can overrun its time limit by minutes and ignore a cancel. A process can always be ended.
"""

import contextlib
import os
import pickle
import queue
import threading
import time
from collections.abc import Generator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from fairpick._base.errors import SolverError
from fairpick._base.subprocesses import start_script
from fairpick._model.arrays import Floats
from fairpick._solver.highs.model import Model
from fairpick._solver.runtime.budget import Budget

_CHILD = Path(__file__).with_name("child.py")
# A MIP reports no work from inside one LP, and takes no iteration limit for it. Only here does a
# run with no time limit read the clock, since it might otherwise go on for hours.
_LONGEST_SILENCE = 120


class Message(NamedTuple):
    """A progress report from the HiGHS process. Only the final one has a status."""

    tick: bool = False
    bound: float = -np.inf
    x: Floats | None = None
    duals: Floats | None = None
    status: str | None = None


def messages(model: Model, budget: Budget) -> Generator[Message]:
    """Solve a model, and yield the news. HiGHS pauses at a tick until the next is asked for.

    Raises `Stopped` when the budget is over, and `SolverError` if the child dies.
    """
    if model.rows.nnz >= 2**31:  # HiGHS counts in 32 bits
        raise SolverError("The model is too large for HiGHS.")
    child = start_script(_CHILD)
    assert child.stdin and child.stdout
    inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
    request = _request(model, timed=budget.time_limit is not None)
    courier = threading.Thread(target=_carry, args=(request, child.stdin, child.stdout, inbox))
    courier.daemon = True
    courier.start()
    try:
        while (message := _next(inbox, budget)) is not None:
            yield message
            if message.status:
                return
            if message.tick:
                with contextlib.suppress(OSError):  # a dead child shows as the end of its output
                    os.write(child.stdin.fileno(), b".")
        raise SolverError(f"The process for HiGHS ended early, with exit status {child.wait()}.")
    finally:
        child.kill()
        child.wait()
        courier.join()
        child.stdout.close()
        with contextlib.suppress(OSError):
            child.stdin.close()


def _next(inbox: queue.SimpleQueue[Message | None], budget: Budget) -> Message | None:
    since = time.monotonic()
    while True:
        budget.check()
        if budget.time_limit is None and time.monotonic() - since > _LONGEST_SILENCE:
            raise SolverError(
                f"HiGHS was stopped after {_LONGEST_SILENCE} s in one step. Give --time-limit to "
                "wait longer."
            )
        with contextlib.suppress(queue.Empty):
            return inbox.get(timeout=0.01)


def _carry(
    request: dict[str, Any],
    to_child: IO[bytes],
    from_child: IO[bytes],
    inbox: queue.SimpleQueue[Message | None],
) -> None:
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, to_child, pickle.HIGHEST_PROTOCOL)
            to_child.flush()
            while True:
                inbox.put(Message(**pickle.load(from_child)))
    finally:
        inbox.put(None)


def _request(model: Model, timed: bool) -> dict[str, Any]:
    rows, request = model.rows, model._asdict()
    del request["rows"]
    entries = {
        "start": rows.indptr.astype(np.int32),
        "index": rows.indices.astype(np.int32),
        "value": rows.data,
    }
    return request | entries | {"timed": timed, "integer": model.integer.astype(np.int32)}
