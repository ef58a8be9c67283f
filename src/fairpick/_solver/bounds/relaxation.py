"""The linear relaxation at a target load: how many candidates fit, in fractions, with loads under it?

If too few do, the prices that show it prove the target out of reach. Where a total is asked for in
place of a count, it maximises that. The other constraints are rows, and if no point meets them all,
the prices grow along a ray that shows it.

Few agents bind, so the program holds a working set of them, and a pass over the rest adds those who
overflow. A bound from some of the agents holds for all.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import (
    Floats,
    Ints,
    Matrix,
    mask_of,
    per_entry,
    reduce_rows,
    rows_of,
)
from fairpick._model.certificate import Cuts, Evidence
from fairpick._model.problem import Feature, Problem
from fairpick._model.tolerances import MARGIN, ROUNDING
from fairpick._solver.bounds.cuts import CutPool
from fairpick._solver.bounds.lagrangian import (
    certificate_step,
    lagrangian_bound,
    priced_constraints,
    rule_prices,
    shortened,
)
from fairpick._solver.bounds.pdhg import Packing, Program, worst_rows
from fairpick._solver.runtime.incumbent import RelaxedPoint


class Relaxation:
    """The working program of one problem. It keeps its point and its prices as the target moves."""

    def __init__(
        self,
        problem: Problem,
        target: float,
        integral: bool = True,
        profit: Floats | None = None,
        cuts_conflicts: bool = False,
    ) -> None:
        """`integral` uses that x is 0 or 1: room is rounded down, and heavy candidates go.

        With `profit`, (candidates,), it maximises that over the domain in place of the count. If it
        `cuts_conflicts`, the rules' rows on pairs are left out, for clique cuts to take their place.
        """
        self._integral, load_matrix = integral, problem.load_matrix
        self.cuts = CutPool(load_matrix, problem.constraints)
        self.agents: Ints = np.arange(load_matrix.num_agents)
        self.lp: Packing | None = None
        self._x = problem.domain.cheapest(load_matrix.totals).astype(float)
        self._prices = np.zeros(load_matrix.num_agents)  # for each unit, on the working agents
        self._scale = np.zeros(0)  # what each row of the program was divided by
        self._balance, self.allowed = 1.0, np.ones(load_matrix.num_candidates, np.bool_)
        self.problem = _without_pairs(problem) if cuts_conflicts else problem
        self.has_conflicts, problem = self.problem is not problem, self.problem
        rows, limits = _side_rows(problem)
        self._is_row = limits < rows.maximum(0).sum(axis=1)  # which of them the program has
        self._side_prices = np.zeros(len(limits))
        self._profit = np.zeros(problem.size) if profit is None else profit
        self.needed = 0.0  # of the profit, where that stands for a demand
        if profit is None and (goal := _goal_row(problem)) is not None:
            sizes = -rows[[goal]].toarray()[0]
            price = self._side_prices[goal] = 1 / np.abs(sizes).mean()
            self._profit, self.needed, self._is_row[goal] = (
                sizes * price,
                -limits[goal] * price,
                False,
            )
            if Feature.COVERING_ROWS not in problem.features:  # too many picks are then no obstacle
                self._is_row[problem.constraints.num_rows] = False
        self._side_rows, self._side_limits = rows[self._is_row], limits[self._is_row]
        self.aim(target)
        is_spaced = (
            self.has_conflicts and not load_matrix.is_uniform
        )  # so neighbours' rows are alike
        if is_spaced or load_matrix.num_agents > 2 * load_matrix.num_candidates:
            self.agents, self._prices = self.agents[:0], self._prices[:0]
            self._x[:] = 1
            self.generate_rows()
            self._x[:] = 0

    @property
    def prices(self) -> Floats:
        """A price for every agent."""
        return np.bincount(self.agents, self._prices, self.problem.load_matrix.num_agents).astype(
            float
        )

    @property
    def row_prices(self) -> Floats:
        """A price for every constraint, in the currency of `prices` on units."""
        return self._side_prices[: self.problem.constraints.num_rows]

    def point(self) -> RelaxedPoint:
        """Return the present point and prices, for a later `resume`."""
        problem = self.problem
        x = mask_of(problem.taken, problem.instance.num_candidates).astype(float)
        x[problem.candidates] = self._x
        return RelaxedPoint(x, problem.agents[self.agents], self._prices, self._balance)

    def resume(self, point: RelaxedPoint | None) -> None:
        """Go on from where a relaxation of the same instance stood, perhaps on fewer agents."""
        if point is not None:
            _, self.agents, theirs = np.intersect1d(
                self.problem.agents, point.agents, assume_unique=True, return_indices=True
            )
            self._x, self._prices = point.x[self.problem.candidates], point.prices[theirs]
            self._balance, self.lp = point.balance, None
            self.generate_rows()

    def aim(self, target: float) -> None:
        """Ask for every load to be strictly under `target`."""
        load_matrix = self.problem.load_matrix
        self.target, self.room = target, load_matrix.room_below(target)
        allowed = load_matrix.singleton_load < target * (1 - ROUNDING)
        if not self._integral:
            self.room = (target * load_matrix.tolerance - load_matrix.base) / (
                load_matrix.step or 1
            )
            allowed[:] = True
        same_rows = self.lp is not None and not self.cuts.size and (allowed == self.allowed).all()
        self.allowed = allowed
        self.cuts.aim(self.room, allowed, self._x)
        if self.lp is not None and same_rows:
            self.lp.limit[:] = self._limits() / self._scale
        else:
            self.lp = None

    def iterate(self, iterations: int) -> Generator[float]:
        """Run that many iterations and restart, yielding the work as it is done."""
        if self.lp is None:
            self.lp = self._program()
            yield 12 * self.lp.cost + 2e5
        lp = self.lp
        while iterations > 0:
            now = min(iterations, 1 + int(parameters.LP_SLICE / lp.cost))
            lp.iterate(now)
            iterations -= now
            yield now * lp.cost
        lp.restart(rebalance=bool(self._profit.any()))
        self._x, self._balance = lp.x, lp.balance
        parts = np.split(lp.y / self._scale, np.cumsum([len(self.agents), self.cuts.size]))
        self._prices, self.cuts.prices, self._side_prices[self._is_row] = parts

    def generate_rows(self) -> int:
        """Row generation: bring in each candidate's most overloaded agent, and let idle agents go.

        Returns how many came in. On a map, taking every overloaded agent would bring in whole
        neighbourhoods of nearly equal rows.
        """
        units = self.problem.load_matrix.units
        fullness = units @ (self._x * self.allowed) / np.where(self.room > 0, self.room, 1)
        stay = (self._prices > 0) | (fullness[self.agents] > parameters.IDLE_ROW)
        fullness[self.agents] = 0
        worst = worst_rows(rows_of(units), fullness / (1 + 1e-6), len(self._x))[1]
        new = np.unique(worst[(worst >= 0) & (self._x > 0) & self.allowed])
        if new.size:
            self.agents = np.r_[self.agents[stay], new]
            self._prices = np.r_[self._prices[stay], np.zeros(len(new))]
            self.lp = None
        return len(new)

    def separate_cuts(self, only_cliques: bool = False) -> int:
        """Separation: add cuts that the point violates, and return how many."""
        added = self.cuts.separate(self._x, only_cliques)
        if added:
            self.lp = None
        return added

    def priced(self) -> tuple[Floats, float]:
        """Return each candidate's cost at the present prices, and the most that a selection that fits costs.

        Both allow for rounding, so a selection that costs more by these figures does not fit.
        """
        return self._priced(self._prices, self.cuts.prices, self.row_prices)

    def evidence(self) -> Evidence:
        """Return what the present prices prove of the max load."""
        problem, unit = self.problem, self.problem.load_matrix.step or 1
        if not self.cuts.prices.any():
            horizon = self.target * (1 - ROUNDING)
            return lagrangian_bound(
                problem, self.agents, self._prices, horizon, self.row_prices * unit
            )
        certificate, cost, room = self.certificate(0)
        if problem.domain.least_cost(cost) <= room:
            return Evidence("prices", 0)
        return replace(certificate, bound=problem.lift_bound(self.target), score_price=None)

    def certificate(self, on_score: float) -> tuple[Evidence, Floats, float]:
        """Return the present prices as a certificate that lacks its bound, and what `priced` makes of them.

        All prices are scaled alike, and that on the score with them.
        """
        problem, cuts = self.problem, self.cuts
        prices, others = shortened(
            np.r_[self._prices, cuts.prices], np.r_[self.row_prices, on_score]
        )
        (on_agents, on_cuts), on_rows = np.split(prices, [len(self.agents)]), others[:-1]
        sources, used = np.r_[problem.agents, -1][cuts.agent], on_cuts > 0
        step = certificate_step(problem.load_matrix, self.target)
        certificate = Evidence(
            "prices",
            0,
            step=step,
            agents=problem.agents[self.agents[on_agents > 0]],
            # The checker prices a step, so without a grid a price for each amount must be scaled to it.
            prices=on_agents[on_agents > 0] * (step if problem.load_matrix.step is None else 1),
            cuts=Cuts(
                cuts.counts[used],
                problem.candidates,
                cuts.limit[used],
                sources[used],
                on_cuts[used],
            ),
            rules=rule_prices(problem.constraints, on_rows),
            score_price=float(others[-1]),
        )
        return certificate, *self._priced(on_agents, on_cuts, on_rows)

    def _priced(self, on_agents: Floats, on_cuts: Floats, on_rows: Floats) -> tuple[Floats, float]:
        problem, cuts, agents = self.problem, self.cuts, self.agents[on_agents > 0]
        on_agents = on_agents[on_agents > 0]
        cost = on_agents @ problem.load_matrix.units[agents] + on_cuts @ cuts.counts
        room = np.sum(on_agents * self.room[agents]) + np.sum(on_cuts * cuts.limit)
        on_picks, allowance = priced_constraints(problem.constraints, on_rows)
        cost = np.where(self.allowed, cost * (1 - MARGIN) + on_picks, np.inf)
        return cost, float(room * (1 + MARGIN) + allowance)

    def _limits(self) -> Floats:
        """An agent with no room has no allowed candidate, so any limit will do for its empty row."""
        limits = np.r_[self.room[self.agents], self.cuts.limit]
        return np.concatenate([np.where(limits > 0, limits, 1), self._side_limits])

    def _program(self) -> Packing:
        matrix = self.problem.load_matrix.units[self.agents]
        burden_rows = len(self.agents) + self.cuts.size
        if self.cuts.size or self._side_limits.size:
            matrix = sparse.vstack([matrix, self.cuts.counts, self._side_rows], format="csr")
        if not self.allowed.all():
            matrix.data *= self.allowed[matrix.indices]
            matrix.eliminate_zeros()
        limits = self._limits()
        # The side rows are scaled to weigh, together, about as much in each column as the burdens.
        sums = abs(matrix) @ np.ones(len(self._x))
        weight = np.sum(sums[:burden_rows] / limits[:burden_rows]) / len(self._x) or 4
        lengths = np.diff(matrix.indptr)[burden_rows:]
        typical = np.where(lengths > 0, sums[burden_rows:] / np.maximum(lengths, 1), 1)
        depth = max(lengths.sum() / len(self._x), 1) ** 0.5
        self._scale = np.r_[limits[:burden_rows], typical * depth * 4 / max(weight, 1e-3)]
        if (
            not self.needed
        ):  # a row that nearly everything fits in is really one on the few left out
            excess = np.maximum(sums - limits, reduce_rows(np.maximum, matrix))[:burden_rows]
            self._scale[:burden_rows] = np.where(
                excess > 0, np.minimum(limits[:burden_rows], excess), 1
            )
        matrix.data /= per_entry(self._scale, matrix)
        program = Program(
            matrix, limits / self._scale, self.allowed.astype(float), self._profit, burden_rows
        )
        prices = np.r_[self._prices, self.cuts.prices, self._side_prices[self._is_row]]
        lp = Packing(program, self._x * self.allowed, prices * self._scale)
        lp.balance = self._balance
        return lp


def _without_pairs(problem: Problem) -> Problem:
    """Return it without the rows that keep two candidates apart, or itself if it has none."""
    constraints = problem.constraints
    is_pair = constraints.is_clique & (np.diff(constraints.matrix.indptr) == 2)
    if not is_pair.any():
        return problem
    return replace(problem, constraints=constraints.with_rows(np.flatnonzero(~is_pair)))


def _side_rows(problem: Problem) -> tuple[Matrix, Floats]:
    """Return the constraints, the domain's upper ends and its lower ends, as rows that are at most a limit."""
    constraints, (rows, low, high) = problem.constraints, problem.domain.rows()
    stacked = sparse.vstack([constraints.matrix, rows, -rows], format="csr")
    return stacked, np.r_[constraints.limit, high, -low]


def _goal_row(problem: Problem) -> int | None:
    """Return the side row whose demand the program maximises: the count's, or else a long total's."""
    constraints, domain = problem.constraints, problem.domain
    if domain.least > 0:
        return constraints.num_rows + 1 + (0 if domain.quotas is None else len(domain.quotas.low))
    lengths = np.diff(constraints.matrix.indptr) * (constraints.limit < 0)
    is_long = lengths.max(initial=0) > parameters.LONG_ROW_SHARE * problem.size
    return int(lengths.argmax()) if is_long else None
