"""`fairpick.solve`."""

import os
from collections.abc import Callable
from typing import Any

from fairpick._api.reading import as_instance
from fairpick._formats.options import flag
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
    polish: bool = False,
    lll_factor: float | None = None,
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
    polish
        After a rounding method, run the search from its selection.
    lll_factor
        For ``lll``: what probabilities are scaled by, in place of the paper's 4 ln(2eΔ²).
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
    for option, given in {"polish": bool(polish), "lll_factor": lll_factor is not None}.items():
        if given and option not in METHODS[method].options:
            others = [name for name, other in METHODS.items() if option in other.options]
            raise InputError(
                f"{flag(option)} would have no effect on {method}. It goes with {listing(others)}."
            )
    if lll_factor is not None:
        lll_factor = positive_number("--lll-factor", lll_factor)
    if time_limit is not None:
        time_limit = positive_number("The time limit", time_limit)
    seed = whole_number("The seed", seed, 0)
    threads = _usable_cores() if threads is None else threads
    threads = whole_number("The number of threads", threads, 1, _MOST_THREADS)
    problem, budget = problem_of(instance, k), Budget(time_limit)
    run = Run(method, seed, threads, budget, Tracker(budget), bool(polish), lll_factor)
    return solver.solve(problem, run, progress)


def problem_of(instance: Any, k: int) -> Problem:
    data = as_instance(instance)
    source = f"{data._origin.name} has" if data._origin.name else "There are"
    size = data.num_candidates
    return Problem.of(data, whole_number(f"{source} {size:,} candidates, so k", k, 1, size))


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)
