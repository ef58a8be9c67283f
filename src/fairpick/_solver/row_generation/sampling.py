"""`--protect` on blocks of agents: solve on a weighted sample, and rate each answer on everyone.

Too many agents are near a percentile for a working set to hold them all. Bounds pass to the run's
incumbent only where the sample is everyone.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._base.errors import InputError
from fairpick._base.messages import with_flags
from fairpick._model.arrays import Mask, mask_of
from fairpick._model.certificate import Evidence
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.summaries import LoadSummary
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.row_generation import blocks, tails
from fairpick._solver.row_generation.loop import Answer
from fairpick._solver.row_generation.working_set import WorkingSet
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import (
    Incumbent,
    MethodUsed,
    Note,
    Ranking,
    ScoreBound,
    Solution,
)
from fairpick._solver.runtime.run import Run
from fairpick._solver.stages.initial import initialise


class Sampling:
    """The rounds of one run. Call `initialise`, and then `work`."""

    def __init__(self, working: WorkingSet, question: Question, run: Run, answer: Answer) -> None:
        """`question` is by places in the working set, with the allowance of all people."""
        assert question.protection is not None
        self.summaries: dict[bytes, LoadSummary] = {}  # of each selection that has been the best
        self._working, self._question, self._answer = working, question, answer
        self._run, self._protection = run.ranked(Ranking.CALLER), question.protection
        self._sampled, self._is_everyone = question, False

    @property
    def question(self) -> Question:
        return replace(self._question, instance=self._working.instance)

    def initialise(self) -> None:
        """Draw the sample, and try a first selection. Only Ctrl-C cuts this short."""
        run, question = self._run, self._question
        self._working.check = run.budget.check_interrupt
        problem = compile_problem(question)
        parts = self._working.each(tails.sample, parameters.SAMPLE_PAIRS / self._working.num_blocks)
        self._is_everyone = all(is_everyone for _, is_everyone in parts)
        barred = ~mask_of(
            np.r_[problem.taken, problem.candidates], question.instance.num_candidates
        )
        self._sampled = replace(
            question,
            instance=_instance([agents for agents, _ in parts], question.instance),
            exclude=np.flatnonzero(barred),
            exempt=question.exempt[:0],
        )
        run.incumbent.report(ScoreBound(question.objective.trivial_bound(question, problem)))
        if run.start is not None and (problem.lift(problem.nearest(run.start)) == run.start).all():
            self._rate(run.start)
        self._take(self._new_round(1, Budget())[1])
        self._working.check = run.budget.check

    def work(self) -> None:
        """Under a cap, go on with the sample's allowance corrected by what everyone showed."""
        budget, is_estimated = (
            self._run.budget,
            self._protection.cap is not None and not self._is_everyone,
        )
        factor = parameters.SAMPLE_CAUTION if is_estimated else 1
        try:
            for turn in range(parameters.SAMPLE_ROUNDS if is_estimated else 1):
                stage = budget.share(0.5 if is_estimated else 0.85)
                stage.effort /= 1 + turn
                problem, inner = self._new_round(factor, stage)
                with budget.surviving():
                    self._answer(problem, inner)
                over = self._take(inner)
                if not over or (
                    isinstance(self._question.objective, Percentile) and self.summaries
                ):
                    return
                factor *= min(self._protection.allowance / over, 2) * parameters.SAMPLE_CAUTION**0.2
        except (blocks.Lost, InputError) as error:  # or a lost block's files have changed
            self._run.incumbent.report(
                Note(f"{with_flags(error)} This is the best selection up to then.")
            )

    def _new_round(self, factor: float, budget: Budget) -> tuple[Problem, Run]:
        protection = self._protection._replace(allowance=factor * self._protection.allowance)
        question, held = replace(self._sampled, protection=protection), self._run.incumbent.findings
        incumbent, problem = (
            Incumbent(question, budget, self._run.incumbent.gap),
            compile_problem(question),
        )
        incumbent.report(MethodUsed(held.method))
        start = self._run.start if held.selection is None else held.selection
        inner = replace(self._run, budget=budget, incumbent=incumbent, start=start)
        initialise(problem, inner)
        return problem, inner

    def _take(self, inner: Run) -> float:
        """Pass on what a round found, and return how many people its selection puts over the cap."""
        found, incumbent = inner.incumbent.findings, self._run.incumbent
        incumbent.report(MethodUsed(found.method))
        for note in found.notes:
            incumbent.report(Note(note))
        if self._is_everyone:
            incumbent.report(ScoreBound(found.score_bound))
        if found.dual_bound == math.inf and (self._is_everyone or self._protection.cap is None):
            incumbent.report(Evidence("exact", math.inf))
        return 0 if found.selection is None else self._rate(found.selection)

    def _rate(self, plan: Mask) -> float:
        """Give the incumbent the plan if it is allowed and the best so far. Returns the people over the cap."""
        question, incumbent, working = self._question, self._run.incumbent, self._working
        (tail,) = tails.tails_of(working, [plan], self._protection.share, self._protection.cap)
        is_load = isinstance(question.objective, Percentile)
        score = tail.load if is_load else float(question.coefficients[plan].sum())
        is_better = (
            incumbent.is_absent or question.objective.sense * (score - incumbent.findings.score) < 0
        )
        if (
            is_better
            and tail.people_over_cap <= self._protection.allowance
            and question.constraints.allows(plan)
        ):
            summary = working.with_ranges(plan, working.consult(blocks.Ask(plan)))
            self.summaries[plan.tobytes()] = summary._replace(tail=tail)
            incumbent.report(Solution(plan, summary.max_load, score))
        return tail.people_over_cap


def _instance(parts: list[blocks.Block], like: Instance) -> Instance:
    load_matrix = LoadMatrix(
        sparse.vstack([part.load_matrix.amounts for part in parts], format="csr"),
        np.concatenate([part.load_matrix.base for part in parts]),
        np.concatenate([part.load_matrix.tolerance for part in parts]),
    )
    people = np.concatenate([part.population for part in parts if part.population is not None])
    columns = replace(like.side_data, population=people)
    return replace(like, agents=range(len(people)), load_matrix=load_matrix, side_data=columns)
