"""The dual bound on the max load, by a parametric linear relaxation and then by cutting planes.

At a target T, the relaxation asks how many candidates fit in fractions with every load under T. If
too few do, its prices refute T, and usually a higher target as well. The next target is the least
that they leave open, which is Newton's method (Dinkelbach's) for the relaxation's optimum.
"""

import math
from collections.abc import Generator
from typing import TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Problem
from fairpick._model.tolerances import LEAST_STRIDE, ROUNDING, reaching
from fairpick._solver.bounds.relaxation import Relaxation
from fairpick._solver.runtime.incumbent import RelaxedPoint

_Steps: TypeAlias = Generator[float | Evidence | RelaxedPoint]


class DualBound:
    """The lower bound of one problem. Its two stages are workers, which yield each higher `Evidence`."""

    def __init__(self, problem: Problem, lower: float) -> None:
        load_matrix = problem.load_matrix
        # What equal prices on all agents prove.
        mean = load_matrix.loads(problem.domain.cheapest(load_matrix.totals)).sum() / max(
            load_matrix.num_agents, 1
        )
        self.lower = lower
        self._problem = problem
        self.relaxation = Relaxation(problem, self._above(max(lower, float(mean) * 0.999), 0))

    def solve_lp(self) -> _Steps:
        """Raise the bound until a selection fits, in fractions, under the next load above the bound.

        Prices that are optimal at one target give the next by Newton's step, so few are needed.
        """
        relaxation = self.relaxation
        rounds = barren = 0
        heavy = np.unique(self._problem.load_matrix.singleton_load)
        while barren < 60 + rounds / 2:
            rounds, barren = rounds + 1, barren + 1
            yield from self._round(parameters.LP_ITERATIONS + 4 * barren)
            heavy = heavy[heavy >= relaxation.target * (1 - ROUNDING)]
            if len(heavy) > parameters.FEW_HEAVY and self._has_reached(heavy[0]):
                yield from self._bisect(heavy)
                heavy, barren = heavy[:0], 0
                relaxation.aim(self._above(self.lower, parameters.LP_PRECISION))
            if self.lower == math.inf:
                return
            if self.lower >= relaxation.target * (1 - parameters.LP_PRECISION / 2):
                relaxation.aim(self._above(self.lower, parameters.LP_PRECISION))
                barren = 0
            settled = barren and self._is_settled()
            yield 2.0 * self._problem.load_matrix.num_pairs
            if not relaxation.generate_rows() and settled:
                return

    def _bisect(self, loads: Floats) -> _Steps:
        """Find about the highest of these singleton loads that is refuted without the candidates that reach it.

        Prices refute no more than the lightest candidate that they leave out, so Newton's method
        would take a step for each of those.
        """
        while len(loads := loads[loads * reaching(1) > self.lower]):
            self.relaxation.aim(target := float(loads[len(loads) // 2]))
            for rounds in range(parameters.BISECTION_ROUNDS):
                yield from self._round(parameters.LP_ITERATIONS * (1 + rounds))
                yield 2.0 * self._problem.load_matrix.num_pairs
                is_settled = not self._has_reached(target) and self._is_settled()
                if self._has_reached(target) or (
                    not self.relaxation.generate_rows() and is_settled
                ):
                    break
            loads = loads if self._has_reached(target) else loads[: len(loads) // 2]

    def cutting_planes(self) -> _Steps:
        """Raise the bound past the relaxation's optimum, while cuts keep paying and the cutoff is above."""
        relaxation, load_matrix = self.relaxation, self._problem.load_matrix
        leap = parameters.FIRST_LEAP
        while not self._has_reached(self._problem.cutoff):
            relaxation.aim(target := min(self._above(self.lower, leap), self._problem.cutoff))
            yield 10.0 * load_matrix.num_pairs
            excesses: list[float] = []
            while not self._has_reached(target):
                relaxation.separate_cuts()
                relaxation.generate_rows()
                yield relaxation.cuts.work + 2.0 * load_matrix.num_pairs
                if not relaxation.cuts.size:
                    return
                yield from self._round(5 * parameters.LP_ITERATIONS + 10 * len(excesses))
                excesses.append(min([*excesses[-1:], self._excess()]))
                if _has_stalled(excesses):
                    break
            if self._has_reached(target):
                leap *= 1.5 if len(excesses) <= 3 else 1
            elif leap < parameters.LEAST_LEAP or target <= self._above(self.lower, 0):
                return
            else:
                leap /= 3

    def _round(self, iterations: int) -> _Steps:
        yield from self.relaxation.iterate(iterations)
        yield self.relaxation.point()
        evidence = self.relaxation.evidence()
        if evidence.bound > self.lower:
            self.lower = evidence.bound
            yield evidence
        assert self.relaxation.lp is not None
        yield 8 * self.relaxation.lp.cost + 5e5

    def _is_settled(self) -> bool:
        """Whether the relaxation's point shows that the target cannot be refuted."""
        lp, problem = self.relaxation.lp, self._problem
        assert lp is not None
        if problem.constraints.num_rows and lp.violation() > parameters.LP_PRECISION:
            return False
        if not self.relaxation.needed:
            return True
        enough = min(self.relaxation.needed, lp.dual_value() * (1 - parameters.LP_PRECISION / 20))
        x = lp.feasible_x()
        return (
            lp.profit(x) if problem.constraints.num_rows else _within_quotas(problem, x)
        ) >= enough

    def _excess(self) -> float:
        """Return a measure of how far the target is from being refuted."""
        lp = self.relaxation.lp
        assert lp is not None
        if self.relaxation.needed:
            return lp.dual_value() - self.relaxation.needed
        cost, room = self.relaxation.priced()
        return (room - self._problem.domain.least_cost(cost)) / (
            float(np.sum(lp.y * abs(lp.limit))) or 1
        )

    def _has_reached(self, load: float) -> bool:
        return self.lower >= reaching(load)

    def _above(self, load: float, margin: float) -> float:
        return self._problem.load_matrix.level_above(load, max(margin, LEAST_STRIDE))


def _has_stalled(excesses: list[float]) -> bool:
    """Whether rounds of cuts have stopped bringing the refutation nearer."""
    return len(excesses) > 200 or (len(excesses) > 8 and excesses[-1] > 0.93 * excesses[-8] > 0)


def _within_quotas(problem: Problem, x: Floats) -> float:
    """Return how much of a point the quotas let count: nothing, if a group is clearly short."""
    groups = problem.domain.groups
    sums = np.bincount(groups.group, x, len(groups.low))
    return (
        float(np.minimum(sums, groups.high).sum()) if (sums >= groups.low * (1 - 1e-4)).all() else 0
    )
