"""One solver on one instance, in a process of its own. It prints an event a line, as JSON."""

import json
import sys
import time
from typing import NamedTuple

import numpy as np
from scipy import sparse

from benchmarks.rivals import RIVALS


class Task(NamedTuple):
    """Everything that tells one run from another."""

    name: str
    path: str
    k: int
    solver: str
    seconds: float
    seed: int = 0
    threads: int | None = None


class Log:
    """Prints events, timed from `start`."""

    def __init__(self) -> None:
        self._started = 0.0
        self._bound = 0.0

    def start(self) -> None:
        self._started = time.perf_counter()
        self.event(started=True)

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def event(self, **fields) -> None:
        print(json.dumps({"at": self.elapsed()} | fields), flush=True)

    def point(self, x) -> None:
        self.event(selected=np.flatnonzero(np.asarray(x) > 0.5).tolist())

    def bound(self, bound: float) -> None:
        if self._bound < bound < 1e19:
            self._bound = bound
            self.event(bound=bound)


def _fairpick(matrix, task: Task, log: Log) -> None:
    import fairpick
    from benchmarks.warm import warm_up

    warm_up()
    log.start()
    instance = fairpick.Instance.from_matrix(matrix)
    before = log.elapsed()
    result = fairpick.solve(
        instance, k=task.k, time_limit=task.seconds, seed=task.seed, threads=task.threads
    )
    ended = log.elapsed()
    # Only the last selection comes back. `race` holds the history's last load against it.
    for seconds, load, bound in result.history:
        log.event(at=before + seconds, claimed=load, bound=bound)
    log.event(at=ended, selected=list(result.selected), overrun=ended - before - task.seconds)


if __name__ == "__main__":
    task = Task(*json.loads(sys.argv[1]))
    solve = _fairpick if task.solver == "fairpick" else RIVALS[task.solver]
    solve(sparse.csr_array(sparse.load_npz(task.path)), task, Log())
