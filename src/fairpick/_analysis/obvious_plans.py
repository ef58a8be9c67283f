"""The plans that someone might choose without regard to fairness, to compare a result with."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._analysis.figure_text import goal_measure
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base import parameters
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask
from fairpick._model.constraints import Constraints, Origin
from fairpick._model.measures import Total
from fairpick._model.problem import Problem
from fairpick._model.tolerances import is_closed
from fairpick._solver.exact import enumeration
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.search.construction import construct
from fairpick._solver.search.nearby import repaired

_RANDOM_PLANS, _MOST_DRAWS, _AIMS, _MOST_ENTRIES = 5, 15, 8, 1e5
_AT_THE_GOAL = "best at the goal"


class Rival(NamedTuple):
    name: str
    plans: list[Mask]  # of which the middle one is shown
    proved: bool | None = None  # whether it is the best at its own aim, if it has one


def rivals_of(result: Answer, problem: Problem, totals: Floats) -> list[Rival]:
    """Return the obvious plans, and then a random one. `totals` has each candidate's total load.

    All meet the rules. Each obvious plan is at least as good at its aim as any other here that does,
    the result's and the compared one among them.
    """
    aims = dict(_aims(result, problem, totals))
    given = [each for each in (result.selection, result.compared_plan) if each is not None]
    random = _random(result, problem, given)
    known = [*(_built(problem, cost) for cost in aims.values()), *map(problem.restrict, random)]
    known += [problem.restrict(each) for each in given if _is_in_domain(problem, each)]
    found = [_least(problem, cost, known) for cost in aims.values()]
    known = [chosen for chosen, _ in found]
    rivals = [
        Rival(name, [plan], proved)
        for (name, cost), (chosen, proved) in zip(aims.items(), found, strict=True)
        if result.question.meets_rules(plan := problem.lift(_best(problem, cost, [chosen, *known])))
        and not (name == _AT_THE_GOAL and _only_repeats(result, plan))
    ]
    name = "random" + f" (the middle of {len(random)})" * (len(random) > 1)
    return rivals + [Rival(name, random)] * bool(random)


def _only_repeats(result: Answer, plan: Mask) -> bool:
    """Whether the result's own plan meets the rules, and does just as well at the goal."""
    goal = goal_measure(result)
    assert goal is not None
    is_as_good = is_closed(goal.value(result.selection), goal.value(plan))
    return is_as_good and result.question.meets_rules(result.selection)


def _random(result: Answer, problem: Problem, given: list[Mask]) -> list[Mask]:
    """Return a few different selections of the instance that meet the rules, and are not `given`."""
    generator, seen = np.random.default_rng(result.seed), {each.tobytes() for each in given}
    plans: list[Mask] = []
    is_small = problem.constraints.matrix.nnz <= _MOST_ENTRIES
    for _ in range(_MOST_DRAWS if is_small else _RANDOM_PLANS):
        plan: Mask | None = problem.lift(chosen := _built(problem, generator.random(problem.size)))
        if is_small and not problem.constraints.allows(chosen):
            work = parameters.OBVIOUS_PLAN_WORK / _MOST_DRAWS
            plan = repaired(problem, problem.lift(chosen), lambda _: True, work)
        if plan is not None and plan.tobytes() not in seen and result.question.meets_rules(plan):
            seen.add(plan.tobytes())
            plans.append(plan)
        if len(plans) == _RANDOM_PLANS:
            break
    return plans


def _aims(result: Answer, problem: Problem, totals: Floats) -> Iterator[tuple[str, Floats]]:
    """Yield each plan's name, and the cost that it minimises."""
    words, goal, value = vocabulary(result), goal_measure(result), result.instance.side_data.value
    if isinstance(goal, Total) and np.ptp(goal.terms):  # else all plans of this size are alike
        yield _AT_THE_GOAL, result.objective_type.sense * goal.terms[problem.candidates]
    own = words.name if list(result.instance.burdens) != ["load"] else ""
    total = "mean" if words.is_level else "total"
    if words.is_benefit:
        yield f"greatest {total} {own or 'benefit'}", -totals
    else:
        yield f"least {total} {own or 'burden'}", totals
    if value is not None:
        yield "highest value", -value[problem.candidates]


def _is_in_domain(problem: Problem, selection: Mask) -> bool:
    chosen = problem.restrict(selection)
    nearest = problem.domain.cheapest(np.where(chosen, -1.0, 1.0))
    return np.array_equal(problem.lift(nearest), selection)


def _built(problem: Problem, cost: Floats) -> Mask:
    chosen = construct(problem, cost)
    return problem.domain.cheapest(cost) if chosen is None else chosen


def _best(problem: Problem, cost: Floats, known: list[Mask]) -> Mask:
    """Return the cheapest that is allowed, the first among equals, or else the cheapest."""
    return min(known, key=lambda each: (not problem.constraints.allows(each), cost[each].sum()))


def _least(problem: Problem, cost: Floats, known: list[Mask]) -> tuple[Mask, bool]:
    """Return the cheapest selection that is found, and whether none is cheaper."""
    if problem.constraints.allows(ideal := problem.domain.cheapest(cost)):
        return ideal, True
    if enumeration.is_instant(rules := problem.with_agents(problem.agents[:0])):
        batches = (x for x, _ in enumeration.batches(rules, Budget()))
        return _best(problem, cost, [ideal, *(x[(x @ cost).argmin()] > 0 for x in batches)]), True
    best, floor = _best(problem, cost, [*known, ideal]), cost[ideal].sum()
    if not problem.constraints.allows(best) or problem.constraints.matrix.nnz > _MOST_ENTRIES:
        return best, False
    step, work = (cost[best].sum() - floor) / 4, parameters.OBVIOUS_PLAN_WORK / _AIMS
    for _ in range(_AIMS):
        if math.isclose(cost[best].sum(), floor, rel_tol=1e-12):
            return best, True
        held = _costing_at_most(problem, cost, cost[best].sum() - step)
        if (found := repaired(held, problem.lift(best), lambda _: True, work)) is None:
            step /= 4
        else:
            best = problem.restrict(found)
    return best, False


def _costing_at_most(problem: Problem, cost: Floats, most: float) -> Problem:
    own = problem.constraints
    rows = sparse.vstack([own.matrix, sparse.csr_array(cost[None])], format="csr")
    origin = Origin(*(np.r_[column, -1] for column in own.origin))
    return replace(problem, constraints=Constraints(rows, np.r_[own.limit, most], origin))
