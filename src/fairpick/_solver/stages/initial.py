"""The initial solution and the trivial bounds. They take a pass or two, and no deadline cuts them short."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.caps import target_of
from fairpick._model.certificate import Evidence
from fairpick._model.csr import weighted_rows
from fairpick._model.loads import just_over
from fairpick._model.objectives.convex import Convex
from fairpick._model.objectives.linear import Linear
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import SAME
from fairpick._solver.bounds.lagrangian import counting_bound, single_agent_bound
from fairpick._solver.proof.claims import LeastLoadClaim, claim_of
from fairpick._solver.proof.leaves import by_prices
from fairpick._solver.runtime.incumbent import Ranking, ScoreBound, Solution, solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.search.construction import construct
from fairpick._solver.search.greedy import by_slopes, fill


def initialise(problem: Problem, run: Run) -> None:
    """Report first findings on a compiled problem. Only constraints can leave the incumbent absent."""
    load_matrix, incumbent, question = problem.load_matrix, run.incumbent, run.question
    if problem.is_plainly_empty:
        incumbent.report(Evidence("counting", math.inf))
        return

    def try_cheapest(cost: Floats) -> None:
        if (chosen := construct(problem, cost)) is not None:
            incumbent.report(solution_of(problem, chosen))

    full = load_matrix.full_loads / (load_matrix.full_loads.max(initial=0) or 1)
    crowding = (
        np.square(np.square(full)) / load_matrix.tolerance
    )  # weights that favour the agents with the highest possible loads
    try_cheapest(weighted_rows(crowding, load_matrix.amounts))
    incumbent.report(counting_bound(problem))
    incumbent.report(single_agent_bound(problem))
    # This one is never more than an agent's degree times the optimum, and 0 if that is.
    if not load_matrix.is_uniform or incumbent.dual_bound == 0:
        try_cheapest(load_matrix.singleton_load)
    if question.objective.sense:
        incumbent.report(_trivial_score_bound(question, problem))
    if run.start is not None and (start := solution_near(problem, run.start)):
        # The start goes first wherever it may be the better one, since ties and scores are not rated yet.
        has_score = question.objective.sense and question.within_cap(start.load)
        if has_score or start.load <= just_over(incumbent.primal_bound):
            incumbent.ranked(Ranking.CALLER).report(start)


def construct_greedily(problem: Problem, run: Run) -> None:
    """Report a good selection for the objective, without Numba. A large problem is left to the search."""
    question, objective = run.question, run.question.objective
    if problem.is_plainly_empty or problem.num_entries > parameters.GREEDY_ENTRIES:
        return
    if isinstance(objective, Linear) and question.stated_cap is not None:
        chosen = fill(
            problem, target_of(question.stated_cap), question.coefficients[problem.candidates]
        )
    else:
        chosen = by_slopes(problem, partial(slopes, question))
    if chosen is not None:
        ranking = Ranking.OBJECTIVE if objective.sense else Ranking.MAX_LOAD
        run.incumbent.ranked(ranking).report(solution_of(problem, chosen))


def slopes(question: Question, loads: Floats) -> Floats:
    """Return how much more load on each agent would cost. An extreme of the loads is taken as a soft one."""
    objective = question.objective
    if isinstance(objective, Convex):
        return objective.cost_and_gradient(question, loads)[1]
    sign = -1 if objective.loads_are_benefits else 1
    below = (sign * loads).max() - sign * loads
    return np.asarray(sign * np.exp(-parameters.GREEDY_SHARPNESS * below / (below.mean() or 1)))


def _trivial_score_bound(question: Question, problem: Problem) -> ScoreBound:
    """Return the objective's trivial bound, with a certificate where the objective has one.

    For a linear score the certificate has no multipliers. For maximin it is the row of the agent
    with the least attainable load.
    """
    bound, claim = question.objective.trivial_bound(question, problem), claim_of(question, problem)
    if isinstance(claim, LeastLoadClaim):
        if not len(problem.agents):
            return ScoreBound(bound)
        claim = replace(claim, agents=problem.agents[problem.load_matrix.full_loads.argmin(), None])
        for near in claim.bounds_at(bound / (1 + SAME) if bound % 1 else bound):
            if tree := by_prices(claim.system(near)[0], {}):
                return ScoreBound(near, None, claim.certificate(near, tree))
        return ScoreBound(bound)
    return ScoreBound(bound, None, Evidence("counting", bound, score_price=1) if claim else None)


def solution_near(problem: Problem, start: Mask) -> Solution | None:
    """Return a selection of the instance if the problem allows it, or else one near it, if any is found."""
    chosen = construct(problem, problem.distances(start))
    return None if chosen is None else solution_of(problem, chosen)
