"""`fairpick.solve`."""

import os
from collections.abc import Callable
from typing import Any

from fairpick._api.reading import as_instance
from fairpick._model.budget import Budget
from fairpick._model.errors import InputError, listing, positive_number, suggestion, whole_number
from fairpick._model.problem import Problem
from fairpick._model.result import Result
from fairpick._model.run import Progress, Run
from fairpick._model.tracker import Tracker
from fairpick._solver import solve as solver
from fairpick._solver.table import METHODS

_MOST_THREADS = 256


def solve(
    instance: Any,
    k: int,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be.

    Parameters
    ----------
    instance
        An `Instance`, a mapping from each candidate to the agents that it burdens, or a dense or
        sparse matrix with a row per agent.
    k
        How many candidates to pick.
    method
        ``auto`` suits nearly every input. docs/methods.md describes the others.
    time_limit
        In seconds, not counting first-run compiling. Without it the run stops on proof or on a
        work budget, and the same input, seed and threads give the same selection.
    threads
        Default: all usable cores.
    progress
        Called about ten times a second, on the caller's thread.

    Ctrl-C ends the run with the best selection so far, and ``stopped_by == "interrupt"``.
    """
    if not isinstance(method, str) or method not in METHODS:
        hint = suggestion(method, METHODS)
        raise InputError(f"There is no method {method!r}; choose from {listing(METHODS)}.{hint}")
    if time_limit is not None:
        time_limit = positive_number("The time limit", time_limit)
    seed = whole_number("The seed", seed, 0)
    threads = _usable_cores() if threads is None else threads
    threads = whole_number("The number of threads", threads, 1, _MOST_THREADS)
    data = as_instance(instance)
    source = f"{data._origin.name} has" if data._origin.name else "There are"
    k = whole_number(
        f"{source} {data.num_candidates:,} candidates, so k", k, 1, data.num_candidates
    )
    budget = Budget(time_limit)
    run = Run(method, seed, threads, budget, Tracker(budget))
    return solver.solve(Problem.of(data, k), run, progress)


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)
