"""The deadline and the stop signal that everything that loops looks at."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator

from fairpick._base.compile_time import compile_clock
from fairpick._base.literals import StoppedBy


class Stopped(Exception):
    """Unwinds a method whose budget is over. What it found is already with the incumbent."""


class Budget:
    """How long a run may go on, and why it stopped.

    With no time limit no decision reads the clock. Methods then count their work, in units of
    roughly a nanosecond, and the run repeats exactly. `work_limit` then takes the place of the time
    limit, and is shared out in the same way. It ends a run's workers, but never raises `Stopped`.
    """

    def __init__(
        self, time_limit: float | None = None, parent: "Budget | None" = None, effort: float = 1
    ) -> None:
        self.time_limit, self._parent = time_limit, parent
        self.effort = effort  # a factor on the work that methods allow themselves
        self.work = 0.0  # that each thread has done in it and its stages, if it has no time limit
        self.work_limit = math.inf
        self.stopped_by: StoppedBy | None = None
        self.stage_stopped_by: StoppedBy | None = None  # what first cut one of its stages short
        self._lock = threading.Lock()
        self._started = time.perf_counter() - compile_clock.seconds()

    def elapsed(self) -> float:
        return max(time.perf_counter() - compile_clock.seconds() - self._started, 0)

    def work_left(self) -> float:
        outer = math.inf if self._parent is None else self._parent.work_left()
        return max(min(self.work_limit - self.work, outer), 0)

    def share(self, share: float) -> "Budget":
        """Return a budget for one stage, with that share of what is left. It ends with this one."""
        left = None if self.time_limit is None else (self.time_limit - self.elapsed()) * share
        stage = Budget(left, self, self.effort)
        stage.work_limit = self.work_left() * share
        return stage

    def spend(self, work: float) -> None:
        self.work += work
        if self._parent is not None:
            self._parent.spend(work)

    def stop(self, reason: StoppedBy) -> None:
        """Ask everything to stop. The first reason stands."""
        with self._lock:
            self.stopped_by = self.stopped_by or reason
        outer = self._parent if self.stopped_by in ("time", "work") else None
        while outer is not None:
            outer.stage_stopped_by, outer = outer.stage_stopped_by or self.stopped_by, outer._parent

    @contextlib.contextmanager
    def surviving(self) -> Iterator[None]:
        """Suppress `Stopped` from a stage whose own budget ran out. Raise it if this budget is over too."""
        with contextlib.suppress(Stopped):
            yield
        self.check()

    def over(self) -> bool:
        if self.time_limit is not None and self.elapsed() >= self.time_limit:
            self.stop("time")
        return self.stopped_by is not None or (self._parent is not None and self._parent.over())

    def check(self) -> None:
        """Raise `Stopped` if the budget is over."""
        if self.over():
            raise Stopped

    def check_interrupt(self) -> None:
        """Raise `Stopped` if Ctrl-C has ended it, for work that no deadline cuts short."""
        if self.stopped_by == "interrupt":
            raise Stopped
