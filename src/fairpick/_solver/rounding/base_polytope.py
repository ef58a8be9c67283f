"""The tight relaxation over a matroid's base polytope, by column generation.

The master program mixes the bases found so far for the least max load. Its duals are prices on the
agents, which sum to 1. No base has a max load under its priced load, so the cheapest base, which
greedy finds, gives a bound at any prices, however they were come by. It is also the next column.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import SolverError
from fairpick._model.arrays import Floats, Ints, mask_of
from fairpick._model.loads import LoadMatrix
from fairpick._model.tolerances import MARGIN, ROUNDING, is_proved
from fairpick._solver.rounding.matroid import Matroid


class Mix(NamedTuple):
    """A point of the base polytope, as a convex combination of bases."""

    bases: Ints  # (bases, rank)
    shares: Floats  # (bases,); above 0, and they sum to 1

    def point(self, size: int) -> Floats:
        each = np.repeat(self.shares, self.bases.shape[1])
        return np.minimum(np.bincount(self.bases.ravel(), each, size), 1.0)

    def load(self, load_matrix: LoadMatrix) -> float:
        """Return the point's max load, or its heaviest candidate's if that is higher."""
        heaviest = float(load_matrix.singleton_load[self.bases].max())
        return max(load_matrix.max_load(self.point(load_matrix.num_candidates)), heaviest)


def tight(load_matrix: LoadMatrix, matroid: Matroid, max_rounds: int) -> tuple[Mix, float]:
    """Return the best mix found, and a lower bound on the max load of every base.

    Both approach the least, over weights t, of max(t, the LP on the candidates of weight at most t).
    """
    alone = load_matrix.singleton_load
    lightest = matroid.first_base(np.lexsort((load_matrix.totals, alone)))
    # Greedy also minimises the heaviest weight, so every base has a candidate as heavy as the first.
    weights = [*np.unique(alone[alone >= alone[lightest].max()]).tolist(), math.inf]
    best, bound = Mix(lightest[None], np.ones(1)), weights[0]
    low, high = 0, len(weights) - 2
    while low <= high:
        at = (low + high) // 2
        mix, value = _solve_cut(load_matrix, matroid, lightest, weights[at : at + 2], max_rounds)
        # A base either stays within the cut, or has a candidate of at least the next weight.
        bound = max(bound, min(value, weights[at + 1]))
        best = min(best, mix, key=lambda each: each.load(load_matrix))
        if mix.load(load_matrix) <= weights[at]:
            high = at - 1
        elif mix.load(load_matrix) >= weights[at + 1]:
            low = at + 1
        else:
            break
    bound = max(bound, load_matrix.level_from(bound))
    return best, bound if load_matrix.is_whole and bound % 1 == 0 else bound * (1 - ROUNDING)


def _solve_cut(
    load_matrix: LoadMatrix, matroid: Matroid, start: Ints, weights: list[float], max_rounds: int
) -> tuple[Mix, float]:
    """Solve the LP on the candidates up to the first of two weights, and bound its optimum.

    This stops as soon as the optimum is known not to lie between the two.
    """
    cut, following = weights
    allowed = np.flatnonzero(load_matrix.singleton_load <= cut)
    mix, value = Mix(start[None], np.ones(1)), 0.0
    if mix.load(load_matrix) <= cut:
        return mix, value
    master = _Master(load_matrix, cut)
    master.add(start)
    mix, duals = master.solve()
    # The duals leap about, so they are smoothed towards the best prices so far (Wentges, 1997).
    centre, smoothing = np.full(load_matrix.num_agents, 1 / load_matrix.num_agents), 1.0
    for _ in range(max_rounds):
        prices = smoothing * centre + (1 - smoothing) * duals
        cost = (prices / load_matrix.tolerance) @ load_matrix.amounts
        base = matroid.greedy_base(allowed[np.argsort(cost[allowed], kind="stable")], start)
        loads = load_matrix.loads(mask_of(base, load_matrix.num_candidates))
        if (proved := float(prices @ loads) * (1 - MARGIN)) > value:
            centre, value = prices, proved
        if not is_proved(mix.load(load_matrix), float(duals @ loads)) and master.add(base):
            (mix, duals), smoothing = master.solve(), parameters.PRICE_SMOOTHING
        elif smoothing:  # the base is of no use to the master: ask at its own prices
            smoothing = 0
        else:
            break
        if (
            value >= following
            or mix.load(load_matrix) <= cut
            or is_proved(mix.load(load_matrix), value)
        ):
            break
    return mix, value


class _Master:
    """Minimise T over shares that sum to 1, with no agent's mixed load over T.

    HiGHS runs in this process, so that each solve starts from the last one's basis.
    """

    def __init__(self, load_matrix: LoadMatrix, unit: float) -> None:
        self._load_matrix, self._unit = load_matrix, unit
        self._bases: dict[bytes, Ints] = {}
        self._highs, agents = highspy.Highs(), load_matrix.num_agents
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("simplex_strategy", 4)  # primal: a new column keeps feasibility
        lower, upper = np.r_[np.full(agents, -np.inf), 1], np.r_[np.zeros(agents), 1]
        self._highs.addRows(agents + 1, lower, upper, 0, [], [], [])
        self._add_column(1, -np.ones(agents))

    def add(self, base: Ints) -> bool:
        """Add a base's column, and return whether it is new."""
        if base.tobytes() in self._bases:
            return False
        self._bases[base.tobytes()] = base
        loads = self._load_matrix.loads(mask_of(base, self._load_matrix.num_candidates))
        self._add_column(0, np.r_[loads / self._unit, 1])
        return True

    def _add_column(self, cost: float, entries: Floats) -> None:
        rows = np.flatnonzero(entries).astype(np.int32)
        self._highs.addCol(cost, 0, np.inf, len(rows), rows, entries[rows])

    def solve(self) -> tuple[Mix, Floats]:
        """Return the best mix, and the prices."""
        self._highs.run()
        solution = self._highs.getSolution()
        shares, prices = np.array(solution.col_value[1:]), -np.array(solution.row_dual[:-1])
        used, prices = np.flatnonzero(shares > ROUNDING), np.maximum(prices, 0)
        if not used.size or not prices.sum() > 0:
            raise SolverError(f"HiGHS stopped with the status {self._highs.getModelStatus().name}.")
        bases = list(self._bases.values())
        mix = Mix(np.array([bases[at] for at in used]), shares[used] / shares[used].sum())
        return mix, prices / prices.sum()
