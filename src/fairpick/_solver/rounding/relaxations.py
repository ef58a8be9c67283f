"""The paper's relaxations, each with the fractional point that a rounding starts from.

All of them come from one program, Intu-LP: the least max load of a point x in [0, 1] that sums to
k. The feasibility programs Feas-LP and Feas-WLP at a guess T ask whether that optimum is at most T.
"""

import contextlib
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import SolverError
from fairpick._model.arrays import Floats
from fairpick._model.certificate import Evidence
from fairpick._model.problem import LINEAR_FEATURES, Feature, Problem, accepting
from fairpick._solver.bounds.lagrangian import (
    counting_bound,
    lagrangian_bound,
    lagrangian_value,
    priced_constraints,
)
from fairpick._solver.highs.child_process import messages
from fairpick._solver.highs.formulations import SCALE, constraint_scales, min_max
from fairpick._solver.highs.policy import may_relax
from fairpick._solver.runtime.budget import Budget, Stopped

_HIGHS_SHARE = 0.5  # of the time left: cut short it has no point, so the first-order method follows
_SLACK = 1e-7  # a point this little over a guess, relatively, is feasible for it


class Point(NamedTuple):
    """A fractional point, and what is proved about the program that it comes from."""

    x: Floats  # sums to k
    load: float  # no agent's fractional load is higher, nor is any candidate of x heavier alone
    value: float  # the program's optimum is at least this
    evidence: Evidence  # a bound on the max load of whole selections
    solver: str
    prices: Floats  # for each agent
    rule_prices: dict[Any, float]  # by each priced row's entry in a certificate
    # Each candidate's cost in the constraints, at prices on loads that sum to 1.
    on_picks: Floats | float


class _Prices(NamedTuple):
    on_agents: Floats  # for each amount
    on_rows: Floats


@accepting(LINEAR_FEATURES)
def intuitive(problem: Problem, budget: Budget, heaviest: float = math.inf) -> Point:
    """Solve Intu-LP, on the candidates that alone put at most `heaviest` on anyone.

    Here `load` is the point's fractional max load alone. A budget that runs out gives the best
    point so far.
    """
    allowed = problem.load_matrix.singleton_load <= heaviest
    horizon = problem.load_matrix.singleton_load.min(where=~allowed, initial=math.inf)
    cut = problem.fix(zeros=~allowed)
    x = cut.domain.cheapest(cut.load_matrix.totals).astype(float)
    prices, solver = (
        _Prices(np.ones(cut.load_matrix.num_agents), np.zeros(cut.constraints.num_rows)),
        "none",
    )
    if (cut.load_matrix.max_load(x) > 0 or cut.constraints.num_rows) and cut.domain.least < len(x):
        solver = "first-order"
        if may_relax(cut):
            with contextlib.suppress(SolverError, Stopped):
                (x, prices), solver = _by_highs(cut, x, budget.share(_HIGHS_SHARE)), "highs"
        if solver != "highs":
            x, prices = _by_first_order(cut, x, budget)
    elif cut.load_matrix.num_agents:
        prices.on_agents[:] = (
            np.arange(cut.load_matrix.num_agents) == cut.load_matrix.loads(x).argmax()
        )
    point = np.zeros(len(allowed))
    point[allowed] = x
    agents, on_rows = np.arange(cut.load_matrix.num_agents), np.zeros(problem.constraints.num_rows)
    on_rows[problem.constraints.places_of(cut.constraints)] = prices.on_rows
    evidence = lagrangian_bound(problem, agents, prices.on_agents, horizon, on_rows)
    value = lagrangian_value(cut, *prices)
    weight = float(np.sum(prices.on_agents * cut.load_matrix.tolerance)) or 1
    priced, origin = np.flatnonzero(on_rows), problem.constraints.origin
    on_rules = {("rule", *(int(column[at]) for column in origin)): on_rows[at] for at in priced}
    on_picks = priced_constraints(problem.constraints, on_rows / weight)[0]
    return Point(
        point,
        cut.load_matrix.max_load(x),
        value,
        evidence,
        solver,
        prices.on_agents,
        on_rules,
        on_picks,
    )


@accepting(Feature.QUOTAS)
def tight(problem: Problem, budget: Budget) -> Point:
    """Return the least, over weights t, of max(t, Intu-LP on the candidates of weight at most t).

    The first term rises with t and the second falls, so this bisects for their crossing. Without
    weights there is one t, and the bound rounded up is the paper's T*.
    """
    alone = problem.load_matrix.singleton_load
    weights = np.unique(alone[alone >= alone[problem.domain.cheapest(alone)].max(initial=0)])
    low, high, at, points = 0, len(weights) - 1, len(weights) - 1, []
    value = math.inf
    while low <= high:
        point = intuitive(problem, budget, weights[at])
        points.append(point._replace(load=max(point.load, float(weights[at]))))
        if point.load <= weights[at]:  # lighter t are worth trying, down to this point's load
            low, high = max(low, int(np.searchsorted(weights, point.load)) - 1), at - 1
        else:  # and heavier t, up to it
            low, high = at + 1, min(high, int(np.searchsorted(weights, point.load)) - 1)
        value, at = min(value, max(point.value, float(weights[at]))), (low + high) // 2
        if budget.over():
            break
    evidence = max([counting_bound(problem), *(p.evidence for p in points)], key=lambda e: e.bound)
    best = min(points, key=lambda point: point.load)
    return best._replace(value=min(value, evidence.bound), evidence=evidence)


def feasible(problem: Problem, guess: float, solved: Callable[[float], Point]) -> Point | None:
    """Solve Feas-WLP at a guess, with heavier candidates cut. Without weights that is Feas-LP.

    `solved` gives Intu-LP on the candidates up to a weight.
    """
    alone = problem.load_matrix.singleton_load
    if np.count_nonzero(alone <= guess) < problem.k:
        return None
    point = solved(float(alone.max(where=alone <= guess, initial=0)))
    return (
        point._replace(load=max(point.load, guess)) if point.load <= guess * (1 + _SLACK) else None
    )


def doubling(problem: Problem, solved: Callable[[float], Point]) -> Point:
    """Halve the guess while Feas-WLP stays feasible. `load` is the last feasible guess, T*.

    T* is within a factor 2 of the optimum, but only T* / 2 is a lower bound. Unlike the printed
    algorithm, this one applies its cut and ends when the optimum is 0.
    """
    if point := feasible(problem, 0, solved):
        return point
    guess = problem.load_matrix.max_load(np.ones(problem.load_matrix.num_candidates))
    point = feasible(problem, guess, solved)
    assert point is not None
    while lower := feasible(problem, guess / 2, solved):
        point, guess = lower, guess / 2
    # The first-order method can miss a feasible point, so it has to prove the half as well.
    alone, half = problem.load_matrix.singleton_load, guess / 2
    if np.count_nonzero(alone <= half) >= problem.k:
        half = min(half, solved(float(alone.max(where=alone <= half, initial=0))).value)
    return point._replace(value=half)


def as_selection(problem: Problem, x: Floats) -> Floats:
    """Return the point scaled to a sum in the count range, with each group's sum within its quota."""
    domain = problem.domain
    k = float(np.clip(np.clip(x, 0, 1).sum(), domain.least, domain.most))
    x, quotas = summing_to(x, k), domain.quotas
    if quotas is None:
        return x
    high = np.minimum(quotas.high, quotas.counts(np.ones(len(x), np.bool_)))
    sums = np.clip(np.bincount(quotas.group, x, len(high)), quotas.low, high)
    spare = high - sums if sums.sum() < k else sums - quotas.low
    sums += spare * (k - sums.sum()) / (spare.sum() or 1)
    for members, total in zip(quotas.members(), sums, strict=True):
        x[members] = summing_to(x[members], total)
    return x


def summing_to(x: Floats, k: float) -> Floats:
    """Scale a point to sum to k. What scaling up would push past 1 is spread over the rest."""
    x = np.clip(x, 0, 1)
    if x.sum() >= k:
        return x * (k / x.sum()) if k else 0 * x
    for _ in range(5):
        partial = x[x < 1].sum()
        x = np.where(x < 1, np.minimum(x * (1 + (k - x.sum()) / (partial or 1)), 1), 1)
    return x + (1 - x) * max(k - x.sum(), 0) / ((1 - x).sum() or 1)


def _by_highs(problem: Problem, start: Floats, budget: Budget) -> tuple[Floats, _Prices]:
    unit = (
        problem.load_matrix.max_load(start) or problem.load_matrix.full_loads.max(initial=0) or 1
    ) / SCALE
    model = min_max(problem, unit)
    model.integer[:], model.options["solver"] = False, "ipm"
    *_, last = messages(model, budget)
    if last.status != "kOptimal" or last.x is None or last.duals is None:
        raise SolverError(f"HiGHS stopped with the status {last.status}.")
    prices = (
        np.maximum(-last.duals[: problem.load_matrix.num_agents], 0) / problem.load_matrix.tolerance
    )
    on_rows = np.maximum(-last.duals[len(last.duals) - problem.constraints.num_rows :], 0)
    on_rows *= constraint_scales(problem.constraints) * unit
    return as_selection(problem, last.x[:-1]), _Prices(prices, on_rows)


def _by_first_order(problem: Problem, x: Floats, budget: Budget) -> tuple[Floats, _Prices]:
    """Aim at the value that the prices prove, until the point's load comes down to it."""
    from fairpick._solver.bounds.relaxation import Relaxation  # loads Numba

    load_matrix, prices = (
        problem.load_matrix,
        _Prices(np.ones(problem.load_matrix.num_agents), 0 * problem.constraints.limit),
    )
    load = load_matrix.max_load(x) if problem.constraints.allows(x) else math.inf
    value = lagrangian_value(problem, *prices)
    floor = load_matrix.max_load(0 * x) * (1 + parameters.ROUNDING_LP_PRECISION / 4)
    relaxation = Relaxation(problem, max(value, floor), integral=False)
    work, rounds = (
        parameters.ROUNDING_LP_WORK + parameters.ROUNDING_LP_WORK_A_PAIR * load_matrix.num_pairs,
        0,
    )
    while work > 0 and load > value * (1 + parameters.ROUNDING_LP_PRECISION) and not budget.over():
        rounds += 1
        for done in relaxation.iterate(40 + 4 * rounds):
            work -= done
            if budget.over():
                return x, prices
        assert relaxation.lp is not None
        point = as_selection(problem, relaxation.lp.feasible_x())
        if (
            problem.constraints.num_rows
            and relaxation.lp.violation() > parameters.ROUNDING_LP_PRECISION
        ):
            x = point if load == math.inf else x
        elif (lower_load := load_matrix.max_load(point)) < load:
            x, load = point, lower_load
        latest = _Prices(relaxation.prices, relaxation.row_prices * (load_matrix.step or 1))
        if (higher_value := lagrangian_value(problem, *latest)) > value:
            prices, value = latest, higher_value
        relaxation.aim(max(value * (1 + parameters.ROUNDING_LP_PRECISION / 4), floor))
        relaxation.generate_rows()
        work -= 10 * load_matrix.num_pairs + 5e5
    return x, prices
