"""The driver of a series of solves, which share one run's time limit and end together at Ctrl-C."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError
from fairpick._model.arrays import Mask
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._solver.goals.formulated import in_solver_terms
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Finding, Incumbent
from fairpick._solver.runtime.run import Run
from fairpick._solver.solve import work_on
from fairpick._solver.stages.initial import construct_greedily, initialise


class Attempt(NamedTuple):
    """One solve of a series. Its findings are with the incumbent of `run`."""

    run: Run
    problem: Problem | None  # None if it was refuted or interrupted before it had findings
    refutation: ImpossibleError | None = None

    @property
    def selection(self) -> Mask | None:
        """The best that was found to meet every requirement."""
        return self.run.incumbent.selection if self.run.incumbent.is_allowed else None


class Series:
    """Solves questions in turn with a run's options, within `time_share` of the time that it has left.

    Without a time limit, they share its work in the same way. Ctrl-C is never
    raised: it sets `interrupted`, and stops the run's budget.
    """

    def __init__(self, run: Run, time_share: float = 1) -> None:
        self._run = run
        self._budget = run.budget.share(time_share)

    @property
    def interrupted(self) -> bool:
        return self._run.budget.stopped_by == "interrupt"

    @property
    def is_over(self) -> bool:
        """Whether it was interrupted or its time is up. A solve then still gives a first selection."""
        return self._budget.over()

    @contextlib.contextmanager
    def interruptible(self) -> Iterator[None]:
        """Leave the block at Ctrl-C, and go on after it."""
        try:
            yield
        except KeyboardInterrupt:
            self._interrupt()

    def solve(
        self,
        question: Question,
        shares: float,
        start: Mask | None,
        known: Iterable[Finding] = (),
        like: Run | None = None,
    ) -> Attempt:
        """Solve with one of that many shares of what is left. `known` must hold for this question.

        With `like`, it has that run's options in place of the series' own.
        """
        run = self._run_for(question, shares, start, like)
        attempt = Attempt(run, None)
        with self.interruptible():
            for finding in known:
                run.incumbent.report(finding)
            try:
                attempt = Attempt(run, work_on(run))
            except ImpossibleError as error:
                attempt = Attempt(run, None, error)
        self._budget.spend(run.budget.work)
        if run.budget.stopped_by == "interrupt":
            self._interrupt()
        return attempt

    def construct(self, question: Question, start: Mask | None) -> Attempt:
        """Build a selection greedily, in a pass or two, where one is still needed after Ctrl-C."""
        run = self._run_for(question, 1, start)
        try:
            return Attempt(run, in_solver_terms(run, _greedily))
        except ImpossibleError as error:
            return Attempt(run, None, error)

    def _interrupt(self) -> None:
        self._run.budget.stopped_by = "interrupt"  # even if the time was up before

    def _run_for(
        self, question: Question, shares: float, start: Mask | None, like: Run | None = None
    ) -> Run:
        like = like or self._run
        limit = self._budget.time_limit
        seconds = None if limit is None else max(limit - self._budget.elapsed(), 1e-9) / shares
        budget = Budget(seconds, effort=self._budget.effort)
        budget.work_limit = self._budget.work_left() / shares
        pairs = question.instance.load_matrix.num_pairs
        budget.spend(budget.effort * (parameters.SOLVE_WORK + parameters.SOLVE_WORK_A_PAIR * pairs))
        incumbent = Incumbent(question, budget, like.incumbent.gap)
        return replace(like, budget=budget, incumbent=incumbent, start=start)


def _greedily(run: Run) -> Problem:
    initialise(problem := compile_problem(run.question), run)
    construct_greedily(problem, run)
    return problem
