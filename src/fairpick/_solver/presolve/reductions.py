"""Presolve at the root: singleton fixing, redundant agents, and dominated agents.

A certificate survives all of it, and a checker needs to know nothing of it: a bound from some
agents holds for all, a harmless candidate costs nothing under any prices, and the checker rules out
heavy candidates by itself.
"""

from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Ints, Mask
from fairpick._model.problem import LINEAR_FEATURES, Feature, Problem, accepting
from fairpick._model.tolerances import ROUNDING
from fairpick._solver.presolve.dominance import undominated_agents
from fairpick._solver.presolve.harmless import fix_harmless
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.run import Run


@accepting(LINEAR_FEATURES)
def presolve(problem: Problem, run: Run) -> Problem:
    """Return a smaller problem for the least max load, given the incumbent's bounds.

    A selection's max load in it is the true one, or else both are at most the dual bound. Only
    selections that are no better than the incumbent are lost. It is unsound for other objectives.
    """
    lower, upper = run.incumbent.dual_bound, run.incumbent.primal_bound
    if fewest_picks.accepts(problem):
        problem = fewest_picks(problem)
    problem = without_candidates(problem, too_heavy(problem, upper), upper)
    run.budget.check()
    agents = _undominated_if_worthwhile(problem, can_bind(problem, lower), run.budget)
    if _repays_a_copy(problem, problem.load_matrix.agent_degrees[agents]):
        return fix_harmless(problem.with_agents(agents))
    return problem


@accepting(Feature.QUOTAS | Feature.COUNT_RANGE | Feature.PACKING_ROWS)
def fewest_picks(problem: Problem) -> Problem:
    """Fix the count at its least. Dropping a pick raises no load, and here it breaks no constraint."""
    return problem.with_count(problem.domain.least)


@accepting(LINEAR_FEATURES)
def under_cap(problem: Problem, target: float, budget: Budget) -> Problem:
    """Return a smaller problem with the same selections whose loads are all under the target."""
    heavy = too_heavy(problem, target)
    if heavy.any() and _repays_a_copy(problem, problem.load_matrix.candidate_degrees[~heavy]):
        problem = problem.fix(zeros=heavy)
    binding = can_bind(problem, target * (1 - ROUNDING))
    agents = _undominated_if_worthwhile(problem, binding, budget)
    is_smaller = _repays_a_copy(problem, problem.load_matrix.agent_degrees[agents])
    return problem.with_agents(agents) if is_smaller else problem


@accepting(LINEAR_FEATURES)
def for_expectation(problem: Problem, target: float, budget: Budget) -> Problem:
    """As `under_cap`, but it keeps the max load of every fractional point too."""
    problem = problem.fix(zeros=too_heavy(problem, target))
    return problem.with_agents(_undominated_if_worthwhile(problem, can_bind(problem, 0), budget))


def too_heavy(problem: Problem, upper: float) -> Mask:
    """Singleton fixing: mark the candidates that by themselves give a max load of `upper` or more."""
    return problem.load_matrix.singleton_load >= upper * (1 - ROUNDING)


def can_bind(problem: Problem, lower: float) -> Ints:
    """Return the agents whose load can exceed `lower`. At any higher target, the others are redundant."""
    return np.flatnonzero(problem.load_matrix.full_loads > lower)


def without_candidates(problem: Problem, out: Mask, upper: float) -> Problem:
    """Drop candidates that are in no selection with a max load under `upper`, and note that cutoff.

    If that would plainly leave no selection, the problem stays as it is, for the bound to refute.
    """
    if not out.any() or (smaller := problem.fix(zeros=out)).is_plainly_empty:
        return problem
    return replace(smaller, cutoff=min(problem.cutoff, upper))


def _repays_a_copy(problem: Problem, degrees: Ints) -> bool:
    """Whether the problem is small, or the rows or columns with these degrees are much less than all of it."""
    pairs = problem.load_matrix.num_pairs
    return bool(
        pairs <= parameters.LARGE_PAIRS or degrees.sum() < parameters.COPY_KEEPS_AT_MOST * pairs
    )


def _undominated_if_worthwhile(problem: Problem, agents: Ints, budget: Budget) -> Ints:
    """Drop dominated agents, unless a sample of a large problem shows that few are."""
    load_matrix = problem.load_matrix
    if load_matrix.num_pairs > parameters.LARGE_PAIRS:
        # Whoever dominates an agent shares all its candidates, so whole columns are a fair sample.
        probes = np.zeros(load_matrix.num_candidates)
        probes[:: max(load_matrix.num_candidates // 8, 1) + 1] = 1
        sample = agents[(load_matrix.amounts @ probes)[agents] > 0]
        kept, degrees = undominated_agents(load_matrix, sample, budget), load_matrix.agent_degrees
        if degrees[kept].sum() > parameters.COPY_KEEPS_AT_MOST * degrees[sample].sum():
            return agents
    return undominated_agents(load_matrix, agents, budget)
