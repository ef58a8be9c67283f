"""Runs workers side by side on a few threads.

A worker is a generator. It does a few milliseconds of work, yields how much that was, and yields
its findings as they come. It reads the best load and bound so far from the run's incumbent.

Under a time limit the threads run freely. Without one they do epochs of counted work and hand in
their findings at a barrier, in a fixed order, so that the run repeats exactly.
"""

import math
import threading
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._base.compile_time import compile_clock
from fairpick._solver.runtime.budget import Stopped
from fairpick._solver.runtime.incumbent import Finding
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.thread_pool import side_by_side


class Pause(NamedTuple):
    """Lets each of the thread's other workers do this much work first."""

    work: float


Task: TypeAlias = Generator[float | Pause | Finding]


@dataclass
class Worker:
    """A task, with its claim on a thread."""

    task: Task
    share: Callable[[], float] = lambda: 1.0  # its claim on a thread, against the others there
    used: float = 0.0  # work or nanoseconds so far, each part divided by the share that it had then


def run_workers(
    lanes: Sequence[list[Worker]],
    run: Run,
    most_work: float,
    bounded: bool = False,
    patience: Callable[[], float] = lambda: math.inf,
) -> None:
    """Run each list of workers on a thread, until proof, the budget's end, or they all finish.

    `most_work` is the budget of each thread where there is no time limit, or, if `bounded`, always. Such a
    run also ends once it has gained nothing for `patience`, and for as long as it had run before.
    """
    budget = run.budget
    most_work = most_work * budget.effort if bounded or budget.time_limit is None else math.inf
    crew = _Crew(lanes, run, min(most_work, budget.work_left()), patience)
    # Held by the crew, it would close a cycle and keep the problem until the collector next runs.
    barrier = threading.Barrier(len(lanes), crew.end_epoch)
    side_by_side(lambda lane: crew.work(lane, barrier), len(lanes))
    budget.spend(crew.epoch_end)
    if crew.errors:
        raise crew.errors[0]


class _Crew:
    def __init__(
        self,
        lanes: Sequence[list[Worker]],
        run: Run,
        most_work: float,
        patience: Callable[[], float],
    ) -> None:
        self.errors: list[Exception] = []
        self._lanes, self._run, self._most_work = lanes, run, most_work
        self._findings: list[list[Finding]] = [[] for _ in lanes]
        self.epoch_end = parameters.FIRST_EPOCH_WORK
        self._patience, self._gained_at, self._figures = patience, 0.0, _figures(run)
        self._timed = run.budget.time_limit is not None

    def work(self, lane: int, barrier: threading.Barrier) -> None:
        budget, workers, done = self._run.budget, self._lanes[lane], 0.0
        try:
            while not budget.over() and (not self._timed or (workers and done < self._most_work)):
                if self._timed or (workers and done < self.epoch_end):
                    done += self._advance(lane)
                else:
                    barrier.wait()
        except (Stopped, threading.BrokenBarrierError):
            pass
        except Exception as error:
            self.errors.append(error)
            budget.stop("finished")
        finally:
            barrier.abort()
            for worker in workers:
                worker.task.close()

    def _advance(self, lane: int) -> float:
        """Advance the lane's worker that is furthest behind its share, and return the work done."""
        worker = min(self._lanes[lane], key=lambda worker: worker.used)
        started = time.perf_counter() - compile_clock.seconds()
        item = next(worker.task, None)
        work = 0.0
        if item is None:
            self._lanes[lane].remove(worker)
        elif isinstance(item, Pause):
            worker.used += item.work
            if len(self._lanes[lane]) == 1:  # or a lane that only waits would never end its epoch
                work = item.work
        elif not isinstance(item, Finding):
            work = item
        elif self._timed:
            self._report(item)
        else:
            self._findings[lane].append(item)
        seconds = max(time.perf_counter() - compile_clock.seconds() - started, 0)
        worker.used += (1e9 * seconds if self._timed else work) / worker.share()
        return work

    def _report(self, finding: Finding) -> None:
        self._run.incumbent.report(finding)
        if self._run.incumbent.done:
            self._run.budget.stop("proof")

    def end_epoch(self) -> None:
        for findings in self._findings:
            for finding in findings:
                self._report(finding)
            findings.clear()
        if not any(self._lanes):
            self._run.budget.stop("finished")
        figures = _figures(self._run)
        if not np.allclose(figures, self._figures, parameters.LEAST_GAIN, 0, equal_nan=True):
            self._gained_at, self._figures = self.epoch_end, figures
        stalls_at = self._gained_at + max(
            self._patience() * self._run.budget.effort, self._gained_at
        )
        if self.epoch_end >= min(self._most_work, stalls_at):
            self._run.budget.stop("work")
        # Longer epochs waste less at the barrier; short ones pass on early news sooner.
        self.epoch_end += min(
            max(parameters.FIRST_EPOCH_WORK, self.epoch_end / 8), parameters.LONGEST_EPOCH_WORK
        )


def _figures(run: Run) -> tuple[float, ...]:
    found = run.incumbent.findings
    return found.primal_bound, found.dual_bound, found.score, found.score_bound
