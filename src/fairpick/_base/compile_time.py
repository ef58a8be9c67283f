"""The clock of the time that is spent on compiling kernels."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _CompileClock:
    """Adds up the time spent compiling and loading kernels, which no time limit is charged for."""

    def __init__(self) -> None:
        self._depth = self._loads = 0  # how many are under way, and how many of those only load
        self._state: tuple[float, float | None] = (0.0, None)  # seconds so far, running since
        self._lock = threading.Lock()

    @property
    def is_compiling(self) -> bool:
        return self._depth > self._loads

    def seconds(self) -> float:
        seconds, since = self._state
        return seconds if since is None else seconds + time.perf_counter() - since

    def enter(self) -> None:
        self._count(1, 0)

    def leave(self) -> None:
        self._count(-1, 0)

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        self._count(1, 1)
        try:
            yield
        finally:
            self._count(-1, -1)

    def _count(self, more: int, more_loads: int) -> None:
        with self._lock:
            self._depth, self._loads = self._depth + more, self._loads + more_loads
            self._state = self.seconds(), time.perf_counter() if self._depth else None


compile_clock = _CompileClock()
