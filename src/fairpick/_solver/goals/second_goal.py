"""A second goal: the best by one measure among the selections that are as good by the first."""

import math
from dataclasses import replace

from fairpick._base import parameters
from fairpick._model.arrays import Mask
from fairpick._model.formulation import held_to
from fairpick._model.objectives.goal import objective_for
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._solver.goals.formulated import Work
from fairpick._solver.runtime.incumbent import Findings, Incumbent
from fairpick._solver.runtime.run import Progress, Run
from fairpick._solver.runtime.supervise import progress_of


def with_second_goal(run: Run, work: Work) -> Problem:
    """Do `work` for the first goal, and then, in place of the ties, for any second."""
    question, budget = run.question, run.budget
    if question.then is None or not run.tie_break:
        return work(run)
    problem = work(part := _part(run, question, parameters.FIRST_GOAL_SHARE, run.start))
    has_outcome = part.incumbent.is_allowed or part.incumbent.done
    if not has_outcome and part.budget.stopped_by == "time":
        work(part := _part(run, question, 1, run.start))
    first = found = part.incumbent.findings
    is_interrupted = part.budget.stopped_by == "interrupt"

    def show(_: Progress) -> object:
        return run.progress and run.progress(progress_of(first, budget))

    if part.incumbent.is_allowed and not is_interrupted:
        start = part.incumbent.selection
        part = replace(
            _part(run, _second(question, first), 1, start), progress=run.progress and show
        )
        try:
            work(part)
            is_interrupted = part.budget.stopped_by == "interrupt"
        except KeyboardInterrupt:
            is_interrupted = True
        found = _combined(question, first, part.incumbent)
    run.incumbent.adopt(found)
    if is_interrupted or not budget.over():
        budget.stop("interrupt" if is_interrupted else "finished")
    return problem


def _part(run: Run, question: Question, share: float, start: Mask | None) -> Run:
    budget = run.budget.share(share)
    incumbent = Incumbent(replace(question, then=None), budget, run.incumbent.gap)
    return replace(run, budget=budget, incumbent=incumbent, tie_break=False, start=start)


def _second(question: Question, first: Findings) -> Question:
    """Return the question of the second goal, among the selections within the slack of the first's."""
    assert question.then is not None and first.selection is not None
    sense, slack = question.objective.sense or 1, question.study.slack or 0
    figure = sense * question.cost(first.selection)
    if not question.objective.sense:  # a cluster's question has only some of the agents
        figure = max(figure, first.primal_bound)
    held = held_to(question, figure + sense * slack * abs(figure), "the first goal")
    return replace(held, objective=objective_for(question.then))


def _combined(question: Question, first: Findings, second: Incumbent) -> Findings:
    """Return the first goal's findings, with the second's selection unless that is no better."""
    assert question.then is not None and first.selection is not None
    (measure, sense), bound = question.then, second.findings.score_bound
    found = replace(first, then_bound=bound if math.isfinite(bound) else None)
    if not second.is_allowed:
        return replace(found, then_bound=None)
    if sense * (measure.value(selection := second.selection) - measure.value(first.selection)) >= 0:
        return found
    score = question.score(selection, question.loads(selection))
    return replace(found, selection=selection, primal_bound=second.primal_bound, score=score)
