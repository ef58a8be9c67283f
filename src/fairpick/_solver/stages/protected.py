"""The stages of `--protect`: first any selection that keeps the share under the cap, then the best.

Each anneals beside a Lagrangian bound, and then HiGHS on a small problem. No bound has a certificate.
"""

import contextlib
import math
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.caps import target_of
from fairpick._model.certificate import Evidence
from fairpick._model.objectives.linear import lift_total
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.overflow import Overflow
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.protection import Protection, percentiles
from fairpick._model.tolerances import HIGHS_SAME
from fairpick._solver.bounds.overflow_bound import bound_percentile, bound_total
from fairpick._solver.exact import highs
from fairpick._solver.highs.formulations import Level, within_room
from fairpick._solver.highs.model import Model
from fairpick._solver.highs.policy import Purpose, may_prove
from fairpick._solver.presolve.duplicates import merge_duplicate_agents
from fairpick._solver.runtime.incumbent import (
    Finding,
    Incumbent,
    MethodUsed,
    Note,
    Ranking,
    ScoreBound,
    Solution,
)
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task, Worker, run_workers
from fairpick._solver.search import percentile_search
from fairpick._solver.search.greedy import fill
from fairpick._solver.stages.first_selection import find_first
from fairpick._solver.stages.initial import initialise
from fairpick._solver.stages.portfolio import default_work, patience


@accepting(LINEAR_FEATURES)
def for_a_share(problem: Problem, run: Run) -> None:
    """Answer a question that has a `Protection`, on its compiled problem."""
    question, protection = run.question, run.question.protection
    assert protection is not None
    run.incumbent.report(MethodUsed("mip" if run.method == "mip" else "search"))
    if run.incumbent.is_absent and not run.incumbent.done:
        _find_allowed(problem, protection, run)
    if run.incumbent.is_absent or (run := run.ranked(Ranking.OBJECTIVE)).incumbent.done:
        return
    if isinstance(question.objective, Percentile):
        _least_percentile(problem, protection.allowance, run.stage(1))
    else:
        _highest_total(problem, protection, run.stage(1))


class _UntilAllowed(Incumbent):
    """Holds the least percentile, and is done once that is known to be on one side of a cap."""

    protection: Protection

    @property
    def is_refuted(self) -> bool:
        return self.dual_bound == math.inf or self.protection.is_over(self.findings.score_bound)

    @property
    def done(self) -> bool:
        is_met = self.is_allowed and not self.protection.is_over(self.findings.score)
        return self.is_refuted or is_met


def _find_allowed(problem: Problem, protection: Protection, outer: Run) -> None:
    """Give an absent incumbent a selection, or an infinite bound, unless the budget runs out first."""
    free = replace(outer.question, objective=Percentile(), protection=protection._replace(cap=None))
    incumbent = _UntilAllowed(free, outer.budget)
    incumbent.protection = protection
    run = replace(outer.stage(1), incumbent=incumbent).ranked(Ranking.OBJECTIVE)
    try:
        initialise(problem, run)
        if incumbent.is_absent and not incumbent.is_refuted:
            find_first(problem, run)
        if not incumbent.is_absent and not (run := run.ranked(Ranking.OBJECTIVE)).incumbent.done:
            _least_percentile(problem, protection.allowance, run, protection.cap)
    finally:
        for note in incumbent.findings.notes:
            outer.incumbent.report(Note(note))
        if incumbent.is_refuted:
            outer.incumbent.report(Evidence("exact", math.inf))
        elif not incumbent.is_absent:
            outer.incumbent.report(Solution(incumbent.selection, incumbent.primal_bound))


def _least_percentile(
    problem: Problem, allowance: float, run: Run, enough: float | None = None
) -> None:
    """`enough` is a cap, if all that matters is whether the percentile can be at most that."""
    problem, incumbent = merge_duplicate_agents(problem), run.incumbent

    def proof() -> Task:
        if run.method != "mip":
            yield from bound_percentile(problem, allowance, run)
        score = incumbent.findings.score
        while (score := min(score, incumbent.findings.score)) > 0:
            target = score * (1 - HIGHS_SAME) if enough is None else target_of(enough)
            overflow = Overflow.at(problem, target, allowance)
            outcome = yield from _within_allowance(overflow, score, run)
            if outcome is None:
                bound = (
                    target * (1 + HIGHS_SAME)
                    if enough is not None
                    else problem.load_matrix.level_from(target)
                )
                yield ScoreBound(problem.lift_bound(min(bound, score)))
                return
            reached = percentiles(
                problem.load_matrix.loads(outcome)[None], problem.population, allowance
            )[0]
            if enough is not None or min(reached, incumbent.findings.score) >= score:
                return
            score = min(score, reached)

    _race(
        partial(percentile_search.lower_percentile, problem, allowance, run), proof(), problem, run
    )


def _within_allowance(
    overflow: Overflow, score: float, run: Run
) -> Generator[float | Finding, None, Mask | None]:
    """Have HiGHS look for a selection within the allowance, until the incumbent beats `score`.

    Returns None if there is no such selection, and else the best that it knows of.
    """
    problem = overflow.problem
    best = run.incumbent.selection[problem.candidates]
    if overflow.allowance < 0:
        return None
    if may_prove(problem, run, Purpose.OVERFLOW):
        model = _model(overflow, np.zeros(problem.size), math.inf)
        with contextlib.closing(highs.minimise(problem, model, run, ScoreBound)) as steps:
            for step in steps:
                if isinstance(step, ScoreBound):
                    if step.score > overflow.allowance:
                        return None
                    continue
                yield step
                if isinstance(step, Solution) and problem.constraints.allows(
                    step.selection[problem.candidates]
                ):
                    best = step.selection[problem.candidates]
                if run.incumbent.findings.score < score:
                    break
    return best


def _highest_total(problem: Problem, protection: Protection, run: Run) -> None:
    question, target = run.question, target_of(protection.cap or 0.0)
    value = question.coefficients[problem.candidates]
    if (for_everyone := fill(problem, target, value)) is not None:
        run.incumbent.report(Solution(problem.lift(for_everyone)))
    overflow = Overflow.at(merge_duplicate_agents(problem), target, protection.allowance)

    def bound(cost: float) -> Finding:
        return ScoreBound(lift_total(question, problem, -cost))

    def proof() -> Task:
        for step in bound_total(overflow, value) if run.method != "mip" else ():
            yield bound(-step.score) if isinstance(step, ScoreBound) else step
        if may_prove(overflow.problem, run, Purpose.OVERFLOW):
            yield from highs.minimise(
                problem, _model(overflow, -value, overflow.allowance), run, bound
            )

    _race(partial(percentile_search.raise_total, overflow, run), proof(), overflow.problem, run)


def _model(overflow: Overflow, cost: Floats, most_people: float) -> Model:
    return within_room(
        overflow.problem, overflow.room, cost, [Level(overflow.room + overflow.span, most_people)]
    )


def _race(search: Callable[[int], Task], proof: Task, problem: Problem, run: Run) -> None:
    if run.method == "mip":
        run_workers([[Worker(proof)]], run, parameters.HIGHS_WORK)
        return
    lanes = [[Worker(search(stream))] for stream in range(run.threads)]
    lanes[-1].append(Worker(proof))
    may_be_proved = may_prove(problem, run, Purpose.OVERFLOW)
    work = default_work(problem, may_be_proved)
    run_workers(
        lanes,
        run,
        min(work, parameters.PROOF_PATIENCE),
        patience=lambda: patience(problem, None, may_be_proved),
    )
