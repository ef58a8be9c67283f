"""The search and the bound side by side, with the MIP where it can close the gap."""

import math
from collections.abc import Callable

from fairpick._bounds.climb import Climb
from fairpick._methods.exact import mip
from fairpick._methods.search.descent import descend
from fairpick._methods.workers import Steps, Worker, run_workers
from fairpick._model.problem import Problem
from fairpick._model.run import Run

# The budget of each thread where there is no time limit: some seconds, and more for a large input.
_WORK, _WORK_A_PAIR = 4e9, 300
_MIP_PAIRS = 300_000
_UNTIMED_MIP_PAIRS = 15_000  # on more, HiGHS goes for seconds between two counts of its work
_FEW_CANDIDATES = 100  # up to here branching is the likeliest way to a proof
_SURE_CANDIDATES = 32  # and up to here it is given the time to reach one


def race(problem: Problem, current: Callable[[], Problem], run: Run, use_mip: bool) -> None:
    """Work until proof or the budget's end.

    The bound works on `problem`, since its certificate must hold by itself. The search and the MIP
    work on `current()`, which may have been narrowed further.
    """
    stage = _Proof(problem, current, run)
    lanes = [[Worker(descend(current, run, stream))] for stream in range(run.threads)]
    lanes[-1].insert(0, Worker(stage.steps(use_mip), stage.share))
    run_workers(lanes, run, _default_work(problem, use_mip))


def _default_work(problem: Problem, use_mip: bool) -> float:
    candidates = problem.burdens.num_candidates
    work = _WORK + _WORK_A_PAIR * problem.burdens.num_pairs
    if candidates > _SURE_CANDIDATES:
        return work
    return 4 * mip.WORK if use_mip else min(work, 3e7 + 2e4 * math.comb(candidates, problem.k))


class _Proof:
    """The stages of raising the bound, each with its claim on a thread that it shares with a search."""

    def __init__(self, problem: Problem, current: Callable[[], Problem], run: Run) -> None:
        self._problem, self._current, self._run = problem, current, run
        self._share = 1.0

    def share(self) -> float:
        return self._share * (1 if self._run.threads == 1 else 8)

    def steps(self, use_mip: bool) -> Steps:
        climb = Climb(self._problem, self._run.tracker.lower)
        yield from climb.plain()
        yield from climb.with_cuts()
        burdens = self._current().burdens
        patient = self._run.budget.time_limit or burdens.num_candidates <= _SURE_CANDIDATES
        if use_mip and burdens.num_pairs <= (_MIP_PAIRS if patient else _UNTIMED_MIP_PAIRS):
            self._share = 3 if burdens.num_candidates <= _FEW_CANDIDATES else 1 / 8
            yield 5e7 * self.share()  # the search goes first: a better cutoff saves more than this
            yield from mip.branch_and_bound(self._current, self._run)
