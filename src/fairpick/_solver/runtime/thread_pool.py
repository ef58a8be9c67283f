"""Threads that help the calling one, and last as long as it does.

A fresh thread for each task would do, but the allocator keeps freed memory for each thread apart,
so a run of many short stages would grow by tens of megabytes a stage.
"""

import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import TypeAlias

_Job: TypeAlias = tuple[Callable[[int], None], int, threading.Event]

_own = threading.local()


def side_by_side(task: Callable[[int], None], count: int) -> None:
    """Run `task(0)` here and `task(1)` and so on beside it, and wait for all. It must not raise."""
    helpers: dict[int, _Helper] = vars(_own).setdefault("helpers", {})
    ends = {number: threading.Event() for number in range(1, count)}
    for number, end in ends.items():
        if number not in helpers or not helpers[number].thread.is_alive():  # as after a fork
            helpers[number] = _Helper()
        helpers[number].jobs.put((task, number, end))
    task(0)
    for end in ends.values():
        end.wait()


class _Helper:
    def __init__(self) -> None:
        self.jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self.thread = threading.Thread(
            target=_serve, name="fairpick helper", args=(self.jobs,), daemon=True
        )
        self.thread.start()
        weakref.finalize(self, self.jobs.put, None).atexit = False


def _serve(jobs: SimpleQueue[_Job | None]) -> None:
    while job := jobs.get():
        task, number, end = job
        try:
            task(number)
        finally:
            del task, job  # or an idle helper would hold its last problem
            end.set()
