"""Decides quickly whether any selection meets a question's requirements."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError
from fairpick._model.arrays import Mask
from fairpick._model.formulation import formulate
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._solver.exact import enumeration
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.budget import Budget, Stopped
from fairpick._solver.runtime.run import Run
from fairpick._solver.search.construction import construct


class Verdict(NamedTuple):
    """With neither a selection nor a proof that there is none, the question is undecided."""

    selection: Mask | None = None
    is_impossible: bool = False


class Judge:
    """Decides questions that have only rules and no cap, until its time, work or tries run out."""

    def __init__(self, run: Run) -> None:
        limit, left = run.budget.time_limit, None
        if limit is not None:
            left = max(limit - run.budget.elapsed(), parameters.CLASH_SECONDS)
        self._run = replace(run, budget=Budget(left, effort=parameters.CLASH_EFFORT))
        self._tries = float(parameters.CLASH_TRIES)

    @property
    def has_tries(self) -> bool:
        budget = self._run.budget
        return self._tries > 0 and budget.work < parameters.CLASH_WORK and not budget.over()

    def is_impossible(self, question: Question) -> bool:
        """Return true only on proof."""
        return self.decide(question).is_impossible

    def decide(self, question: Question, near: Mask | None = None, method: str = "auto") -> Verdict:
        """A selection is sought from `near`, if that is given. The method `search` soon gives up."""
        formulation = formulate(question)
        try:
            problem = compile_problem(formulation.question)
            self._tries -= 0.02 + problem.constraints.matrix.nnz / 1e7
            verdict = self._decide(
                problem, None if near is None else formulation.extended(near), method
            )
        except ImpossibleError:
            return Verdict(is_impossible=True)
        except Stopped:
            return Verdict()
        if verdict.selection is None:
            return verdict
        return Verdict(formulation.picks(problem.lift(verdict.selection)))

    def _decide(self, problem: Problem, near: Mask | None, method: str) -> Verdict:
        if problem.is_plainly_empty or not self.has_tries:
            return Verdict(is_impossible=problem.is_plainly_empty)
        if (chosen := construct(problem, problem.distances(near))) is not None:
            return Verdict(chosen)
        if enumeration.is_tiny(bare := problem.with_agents(np.zeros(0, np.int64))):
            batch = next(enumeration.batches(bare, self._run.budget), None)
            return Verdict(is_impossible=True) if batch is None else Verdict(batch[0][0] > 0)
        from fairpick._solver.stages.first_selection import satisfy  # loads Numba

        self._tries -= 1
        found = satisfy(problem, replace(self._run, method=method), problem.nearest(near))
        return Verdict(found.selection, found.dual_bound == math.inf)
