"""The Lagrangian bound: from multipliers on agents, which are called prices, to a lower bound.

Put prices y >= 0 on the agents and z >= 0 on the constraints C x <= d, so that the candidates cost
A'y + C'z. An allowed selection with a max load of T costs at most y . (T * tolerance - base) + z . d,
and at least as much as the domain's cheapest. So

    T >= (y . base - z . d + the cheapest selection's cost) / (y . tolerance).

The best prices give the optimum of the linear relaxation, but any prices give a valid bound. They
are therefore a Farkas certificate, which `_checker` verifies without trusting whoever found them.
"""

import math

import numpy as np

from fairpick._model.arrays import Floats, Ints
from fairpick._model.certificate import Evidence, RulePrices
from fairpick._model.constraints import Constraints, Origin
from fairpick._model.csr import weighted_rows
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Problem
from fairpick._model.tolerances import GRID_SLACK, MARGIN, SAME


def counting_bound(problem: Problem) -> Evidence:
    """Return the bound from singleton loads: of k picks, one is as heavy as the kth lightest candidate."""
    load_matrix = problem.load_matrix
    floor = (load_matrix.base / load_matrix.tolerance).max(initial=0)
    heaviest = load_matrix.singleton_load[problem.domain.cheapest(load_matrix.singleton_load)].max(
        initial=floor
    )
    return Evidence("counting", problem.lift_bound(heaviest))


def single_agent_bound(problem: Problem) -> Evidence:
    """Return the bound from a price on one agent, who is the likeliest to be unable to escape."""
    load_matrix = problem.load_matrix
    if not load_matrix.num_agents:
        return Evidence("counting", 0)
    unavoidable = np.maximum(
        problem.domain.least - load_matrix.num_candidates + load_matrix.agent_degrees, 0
    )
    agent = (
        load_matrix.full_loads * unavoidable / np.maximum(load_matrix.agent_degrees, 1)
    ).argmax()
    return lagrangian_bound(problem, np.array([agent]), np.ones(1))


def lagrangian_bound(
    problem: Problem,
    agents: Ints,
    prices: Floats,
    horizon: float = math.inf,
    on_rows: Floats | None = None,
) -> Evidence:
    """Return the bound from prices on the amounts of some agents, and `on_rows` of the constraints.

    Candidates that alone reach `horizon` are left out, and the bound then stops at the lightest
    of them. It is infinite if the constraints allow no selection at all.
    """
    prices, on_rows = shortened(prices, np.zeros(0) if on_rows is None else on_rows)
    agents, prices = agents[prices > 0], prices[prices > 0]
    if not (agents.size or on_rows.any()):
        return Evidence("prices", 0)
    priced, alone = problem.load_matrix.with_agents(agents), problem.load_matrix.singleton_load
    on_picks, allowance = priced_constraints(problem.constraints, on_rows)
    on_agents = weighted_rows(prices, priced.amounts)
    cost = np.where(alone < horizon, on_agents * (1 - MARGIN) + on_picks, np.inf)
    least = prices @ priced.base * (1 - MARGIN) - allowance + problem.domain.least_cost(cost)
    weight = float(prices @ priced.tolerance)
    bound = 0 if least <= 0 else float(least) / weight if weight else math.inf
    if 0 < bound < math.inf:
        bound = priced.level_from(bound)
    bound = min(bound, float(alone.min(where=alone >= horizon, initial=math.inf)))
    kind = "prices" if len(agents) > 1 or on_rows.any() else "counting"
    step = certificate_step(priced, bound)
    rules = rule_prices(problem.constraints, on_rows / step)
    return Evidence(
        kind, problem.lift_bound(bound), None, step, problem.agents[agents], prices, None, rules
    )


def lagrangian_value(problem: Problem, prices: Floats, on_rows: Floats) -> float:
    """Return the bound on the relaxation from a price for every agent and constraint, with no rounding up."""
    load_matrix, (on_picks, allowance) = (
        problem.load_matrix,
        priced_constraints(problem.constraints, on_rows),
    )
    cost = prices @ load_matrix.amounts * (1 - MARGIN) + on_picks
    least = (
        np.sum(prices * load_matrix.base) * (1 - MARGIN)
        - allowance
        + problem.domain.least_cost(cost)
    )
    return max(float(least / np.sum(prices * load_matrix.tolerance)), 0) if prices.any() else 0


def priced_constraints(constraints: Constraints, prices: Floats) -> tuple[Floats | float, float]:
    """Return each candidate's cost in the constraints, and the most that an allowed selection costs.

    The second is raised by more than rounding can have taken from either.
    """
    if not prices.any():
        return 0.0, 0.0
    sizes = np.abs(constraints.limit) + constraints.highest - constraints.lowest
    return prices @ constraints.matrix, float(np.sum(prices * (constraints.limit + SAME * sizes)))


def rule_prices(constraints: Constraints, prices: Floats) -> RulePrices | None:
    """Return the prices on constraints as a certificate holds them, if there are any."""
    rows = np.flatnonzero(prices)
    origin = Origin(*(column[rows] for column in constraints.origin))
    return RulePrices(origin, prices[rows]) if rows.size else None


def certificate_step(priced: LoadMatrix, bound: float) -> float:
    """Return the step in which the checker is to count the amounts on these agents."""
    if priced.step is None:  # so fine that rounding down loses far less than the margin
        return math.ldexp(1, math.frexp(bound * priced.tolerance.min(initial=1e18))[1] - 64)
    return priced.step if priced.step % 1 == 0 else priced.step * (1 - GRID_SLACK)


def shortened(prices: Floats, others: Floats) -> tuple[Floats, Floats]:
    """Scale both alike, and round the first to about seven digits, so that they save as short numbers.

    Prices that lie too far apart for that, as under very unequal tolerances, are not rounded.
    """
    positive = prices[prices > 0]
    if not positive.size or positive.max() < 1e-200 * max(others.max(initial=0), 1e-100):
        return 0 * prices, others
    median = np.median(positive) if positive.size > 1 else positive[0]
    scale = max(1e7 / positive.max(), min(1e5 / median, 1e12 / positive.max()))
    rounded = np.rint(prices * scale)
    return rounded if np.count_nonzero(rounded) == positive.size else prices * scale, others * scale
