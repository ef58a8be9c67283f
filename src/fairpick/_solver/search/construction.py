"""Builds a selection that meets the constraints, in plain NumPy so that nothing has to be compiled.

It is a Lagrangian heuristic. Each broken constraint's multiplier rises, by ever longer steps, until the
domain's cheapest selection under the cost and the multipliers breaks none.
"""

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask, reduce_rows
from fairpick._model.problem import Problem

_GROWTH = 1.3  # of a step, for each round in which the row is still broken


def construct(problem: Problem, cost: Floats) -> Mask | None:
    """Return a cheap selection that the problem allows, or None if none was found.

    Unlike the domain's oracle, it promises nothing about the cost, and so gives no bound.
    """
    domain, constraints = problem.domain, problem.constraints
    chosen = domain.cheapest(cost)
    if constraints.allows(chosen):
        return chosen
    matrix, scale = constraints.matrix, float(np.abs(cost).mean()) if len(cost) else 0
    # Noise parts candidates of equal cost, which would otherwise all go in or out together.
    cost = cost / (scale or 1) + 0.05 * np.random.default_rng(0).random(len(cost))
    typical = reduce_rows(np.add, abs(matrix)) / np.maximum(np.diff(matrix.indptr), 1)
    multipliers, steps = np.zeros(constraints.num_rows), 0.03 / np.maximum(typical, 1e-250)
    for _ in range(parameters.CONSTRUCTION_ROUNDS):
        chosen = domain.cheapest(cost + multipliers @ matrix)
        if not (broken := constraints.slack(chosen) < 0).any():
            return chosen
        multipliers[broken] += steps[broken]
        steps[broken] *= _GROWTH
    return None
