"""A bound for a convex objective, by the Frank-Wolfe method.

The cost is convex in a fractional point, so it lies above its tangent there: no selection costs
less than the tangent does at the selection that is cheapest under the gradient. The constraints
enter as an augmented Lagrangian: any prices on them, at least 0, keep that a bound.
"""

from collections.abc import Generator

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Mask, reduce_rows
from fairpick._model.objectives.convex import Convex
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import MARGIN
from fairpick._solver.runtime.incumbent import ScoreBound


def bound_convex(
    objective: Convex, question: Question, problem: Problem, start: Mask
) -> Generator[float | ScoreBound]:
    """A worker that yields ever tighter bounds, from the selection `start`. `problem` has all counted agents."""
    load_matrix, loads, best = problem.load_matrix, problem.load_matrix.loads(start), -np.inf
    matrix, limit = problem.constraints.matrix, problem.constraints.limit
    excess, multipliers = matrix @ start.astype(float) - limit, np.zeros(len(limit))
    slopes = objective.cost_and_gradient(question, loads)[1]
    typical = float(np.abs(slopes / load_matrix.tolerance) @ load_matrix.amounts.sum(axis=1))
    squares = np.maximum(reduce_rows(np.add, matrix, np.square(matrix.data)), 1e-250)
    stiffness = typical / np.sqrt(max(problem.size, 1)) / squares
    for _ in range(parameters.FRANK_WOLFE_ROUNDS):
        cost, slopes = objective.cost_and_gradient(question, loads)
        prices = np.maximum(multipliers + stiffness * excess, 0)
        chosen = problem.domain.cheapest(
            (slopes / load_matrix.tolerance) @ load_matrix.amounts + prices @ matrix
        )
        way, corner_excess = (
            load_matrix.loads(chosen) - loads,
            matrix @ chosen.astype(float) - limit,
        )
        bound = cost + np.sum(slopes * way) + np.sum(prices * corner_excess)
        sizes = np.sum(slopes * (loads + way)) + np.sum(prices * (np.abs(limit) + squares**0.5))
        if (safe := bound - MARGIN * (abs(cost) + sizes)) > best:
            best = safe
            yield ScoreBound(objective.score_at(float(safe)))
        change = corner_excess - excess
        drop = -np.sum(slopes * way) - np.sum(prices * change)
        if abs(drop) + np.abs(prices * excess).sum() <= 1e-7 * abs(cost):
            return
        # The slope along the way rises from -drop. Two secant steps come near enough to its zero.
        share = float(drop > 0)
        for _ in range(2):
            slope = np.sum(objective.cost_and_gradient(question, loads + share * way)[1] * way)
            slope += np.maximum(multipliers + stiffness * (excess + share * change), 0) @ change
            share = min(share * drop / max(slope + drop, 1e-300), 1) if slope > -drop else share
        loads, excess = loads + share * way, excess + share * change
        multipliers += parameters.MULTIPLIER_PACE * np.maximum(stiffness * excess, -multipliers)
        yield 2.0 * problem.num_entries + 60.0 * (load_matrix.num_agents + len(limit)) + 2e5
