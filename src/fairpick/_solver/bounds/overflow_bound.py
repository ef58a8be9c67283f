"""Lagrangian bounds where some people may be over their room.

Agent u has a row a.x - span * z <= room, where z is 1 if u is over, and the people of those with z = 1
are within the allowance. For prices y on the rows, relaxing z to a fraction leaves a knapsack, in which
each agent is worth y * span. A large span makes the bound weak.
"""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, reduce_rows
from fairpick._model.overflow import Overflow
from fairpick._model.problem import Problem
from fairpick._model.tolerances import LEAST_STRIDE, MARGIN
from fairpick._solver.bounds.pdhg import Packing, Program
from fairpick._solver.runtime.incumbent import ScoreBound
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Pause, Task


def bound_total(overflow: Overflow, profit: Floats) -> Generator[float | ScoreBound]:
    """Yield the work as it is done, and each lower limit on the problem's own total, until those stall.

    With no profit at all, a negative limit shows that no selection is within the allowance.
    """
    lp, scales = _program(overflow, profit)
    yield 30 * lp.cost
    best, idle, rounds = np.inf, 0, 0
    while idle < parameters.OVERFLOW_ROUNDS:
        for _ in range(10):
            lp.iterate(3 + rounds // 3)
            yield (3 + rounds // 3) * lp.cost
        lp.restart()
        bound, rounds = _limit(overflow, profit, lp.y[: len(scales)] * scales), rounds + 1
        idle = 0 if bound < best - 1e-3 * abs(bound) else idle + 1
        yield 6 * lp.cost + 100.0 * len(overflow.room)
        if bound < best:
            yield ScoreBound(best := bound)


def bound_percentile(problem: Problem, allowance: float, run: Run) -> Task:
    """A worker that bisects for the highest load that too many people are shown to reach."""
    low, high = run.incumbent.findings.score_bound, np.inf
    yield Pause(parameters.PAUSE_WORK + 20.0 * problem.num_entries)  # the search first
    load_matrix = problem.load_matrix
    while True:
        high = min(high, run.incumbent.findings.score)
        middle = (low + high) / 2 if low else high / 4
        target = min(
            max(load_matrix.level_from(middle), load_matrix.level_above(low, LEAST_STRIDE)), high
        )
        if high - low <= 0.01 * high:
            return
        overflow = Overflow.at(problem, target, allowance)
        is_refuted = overflow.allowance < 0
        yield 10.0 * problem.num_entries + 1e5
        for step in () if is_refuted else bound_total(overflow, np.zeros(problem.size)):
            if not isinstance(step, ScoreBound):
                yield step
            elif is_refuted := step.score < 0:
                break
        if is_refuted:
            yield ScoreBound(problem.lift_bound(low := target))
        elif target <= load_matrix.level_above(low, LEAST_STRIDE):
            return
        else:
            high = middle


def _program(overflow: Overflow, profit: Floats) -> tuple[Packing, Floats]:
    """Return the relaxation, and what turns its first duals into prices on the agents and the constraints.

    With no profit it asks for the fewest people over their room.
    """
    problem, room, span, allowance = overflow
    people, (counts, low, high) = problem.population, problem.domain.rows()
    shares = people / (people.mean() if people.size else 1)
    unit = (
        float(np.abs(profit).mean()) if profit.any() else float(people.sum() / (shares.sum() or 1))
    )
    blocks = [
        [problem.load_matrix.units, sparse.diags_array(-span)],
        [problem.constraints.matrix, None],
        [sparse.vstack([counts, -counts]), None],
        [None, sparse.csr_array(people[None] * profit.any())],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    limit = np.r_[room, problem.constraints.limit, high, -low, allowance]
    sizes = np.maximum(reduce_rows(np.maximum, abs(matrix)), 1e-250)
    sizes[: len(room)] = np.maximum(room, problem.load_matrix.heaviest_units)
    sizes[-1] = max(allowance, sizes[-1], 1e-250) / max(len(room), 1) ** 0.25
    gains = np.r_[profit / unit, 0 * shares] if profit.any() else np.r_[profit, -shares]
    scaled = sparse.csr_array(sparse.diags_array(1 / sizes) @ matrix)
    top = np.r_[np.ones(problem.size), people <= allowance]
    lp = Packing(Program(scaled, limit / sizes, top, gains, 0), 0 * top, 0 * limit)
    return lp, unit / sizes[: len(room) + problem.constraints.num_rows]


def _limit(overflow: Overflow, profit: Floats, prices: Floats) -> float:
    """Return what no allowed selection's profit exceeds, by these prices on the agents and the constraints."""
    problem, room, span, allowance = overflow
    constraints, people = problem.constraints, problem.population
    on_agents, on_rows = np.split(prices, [len(room)])
    cost = on_agents @ problem.load_matrix.units + on_rows @ constraints.matrix
    worth = on_agents * span * (people <= allowance)
    order = np.argsort(-worth / people, kind="stable")
    overflowing = np.interp(
        allowance, np.r_[0, people[order].cumsum()], np.r_[0, worth[order].cumsum()]
    )
    sure = float(np.sum(on_agents * room) + overflowing)
    sizes = sure + np.sum(
        on_rows * (np.abs(constraints.limit) + abs(constraints.matrix).sum(axis=1))
    )
    chosen = problem.domain.cheapest(cost - profit)
    doubt = MARGIN * (sizes + np.abs(cost[chosen]).sum() + np.abs(profit[chosen]).sum())
    return float(sure + np.sum(on_rows * constraints.limit) + (profit - cost)[chosen].sum() + doubt)
