"""Drives simulated annealing: a descent first, then ever longer rounds of cooling."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.objectives.convex import STEPS
from fairpick._model.problem import Feature, Problem
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search import annealing_kernel, crossover, kernel_tables
from fairpick._solver.search.annealing_kernel import BEST, HARM, PRICE
from fairpick._solver.search.state import LEAST, MOST, STEP, SparseTable, new_state


class Aim(NamedTuple):
    """What to lower, on a problem's agents and candidates. The harm is as in `objectives.convex`, by units borne."""

    room: Floats  # in units; may be infinite
    value: Floats
    shape: int = STEPS
    power: float = 0
    population: Floats | None = None  # none: loads only have to fit
    first: Floats | None = None
    second: Floats | None = None
    allowance: float = np.inf  # if finite, the value is to rise while the harm stays within this


class Annealer:
    """Rounds of annealing towards one aim, on a problem that leaves something to choose."""

    def __init__(self, problem: Problem, aim: Aim, generator: np.random.Generator) -> None:
        table = self._table = kernel_tables.shared(problem, kernel_tables.sparse_table)
        self._problem, self._energy = problem, _energy(problem, aim, table)
        self._state, self._walk = new_state(table, generator), annealing_kernel.new_walk(table)
        self._state.counters[LEAST], self._state.counters[MOST] = (
            problem.domain.least,
            problem.domain.most,
        )
        is_separable = aim.population is None and problem.domain.quotas is None
        self._regions = (
            crossover.new_regions(
                table, self._energy.value, problem.domain.least, problem.domain.most
            )
            if is_separable
            else None
        )
        self._pace = parameters.PRICE_PACE
        self._state.penalty[:] = self._energy.least_penalty * (self._state.penalty > 0)

    @property
    def best(self) -> Mask:
        """The selection of the lowest energy in this round, of those that violate no row."""
        return self._walk.best[self._table.layout.slot]

    def round(self, start: Mask, length: float) -> Generator[tuple[float, bool]]:
        """Cool from a member of the domain for `length` work, or if that is 0, descend until it stalls.

        After each slice it yields the work done, and whether `best` has improved, at first on the start.
        """
        problem, state, walk, x = self._problem, self._state, self._walk, start.astype(float)
        state.selected[self._table.layout.slot] = start
        state.slack[:] = (
            self._energy.room - np.r_[problem.load_matrix.units @ x, problem.constraints.matrix @ x]
        )
        annealing_kernel.restart(self._table, state, self._energy, walk)
        yield 6.0 * problem.num_entries + 1e5, False
        slowness, stall = kernel_tables.slowness(problem), 2 * int(start.sum()) + 50
        spent, gained_at, crosses_at = 0.0, state.counters[STEP], 0.0
        while spent < length if length else state.counters[STEP] - gained_at < stall:
            cooled = (parameters.COLD / parameters.HOT) ** (spent / length) if length else 0.0
            effort, best = (
                (parameters.ANNEALING_SLICE / slowness, parameters.HOT * cooled),
                walk.figures[BEST],
            )
            work = slowness * annealing_kernel.anneal(
                self._table, state, self._energy, walk, effort
            )
            if self._energy.allowance < np.inf:
                work += self._reprice()
            if self._regions and spent >= crosses_at and walk.figures[BEST] < np.inf:
                gained, crossing = crossover.keep_gains(
                    self._table, state, walk.best, self._regions
                )
                walk.figures[BEST] -= gained
                work, crosses_at = (
                    work + slowness * crossing,
                    spent + parameters.CROSSOVER_INTERVAL * slowness * crossing,
                )
            spent += work
            if has_gained := walk.figures[BEST] < best - 1e-9:
                gained_at = state.counters[STEP]
            yield work, has_gained

    def move_steps(self, first: Floats, second: Floats) -> float:
        """Go on from the present selection, which becomes `best`, with other steps of harm. Returns the work."""
        energy, agents = self._energy, slice(len(first))
        energy.first[agents], energy.second[agents] = first, second
        energy.quiet[agents] = np.minimum(first, second)
        annealing_kernel.restart(self._table, self._state, energy, self._walk)
        return 6.0 * self._problem.num_entries + 1e5

    def _reprice(self) -> float:
        """Make value dearer or cheaper, so that the harm keeps near its allowance. Returns the work."""
        figures = self._walk.figures
        way = 1 if figures[HARM] <= self._energy.allowance else -1
        is_far = way * self._pace > 0  # it has not crossed the allowance since the last time
        self._pace = way * (min(1.2 * abs(self._pace), 0.5) if is_far else parameters.PRICE_PACE)
        price = float(np.clip(figures[PRICE] * np.exp(self._pace), 1e-9, 1e9))
        annealing_kernel.reprice(self._table, self._state, self._energy, self._walk, price)
        return 10.0 * self._problem.size + len(self._state.slack) + 2e4


def anneal(
    problem: Problem, aim: Aim, run: Run, stream: int, starts: Iterator[Mask | None] | None = None
) -> Task:
    """A worker that improves on the incumbent, without end, and yields each better selection.

    `starts` gives each round's first selection, or None for the incumbent.
    """
    if problem.domain.most == 0 or problem.domain.least == problem.size:
        return
    annealer = Annealer(problem, aim, run.generator(stream))
    rating = (
        3.0 * problem.instance.num_pairs + 30.0 * problem.instance.num_agents + 1e5
    )  # of a solution
    length = 0.0
    while True:
        spent, reported_at, is_new = 0.0, 0.0, False
        start = None if starts is None else next(starts)
        start = problem.nearest(run.incumbent.selection) if start is None else start
        for work, has_gained in annealer.round(start, length):
            spent, is_new = spent + work, is_new or has_gained
            yield work
            if is_new and spent - reported_at > 5 * rating:
                reported_at, is_new = spent, False
                yield from (Solution(problem.lift(annealer.best)), rating)
        if is_new:
            yield from (Solution(problem.lift(annealer.best)), rating)
        length = (
            parameters.ROUND_LENGTHENING if starts is None else parameters.RESTART_LENGTHENING
        ) * max(spent, 2 * rating)


def _energy(problem: Problem, aim: Aim, table: SparseTable) -> annealing_kernel.Energy:
    """Scale the aim so that a typical swap is worth about 1."""
    load_matrix, limit = problem.load_matrix, problem.constraints.limit
    room = np.minimum(aim.room, load_matrix.units.sum(axis=1) + load_matrix.heaviest_units)
    population = np.zeros(load_matrix.num_agents) if aim.population is None else aim.population
    first, second = (
        np.r_[room if line is None else line, limit] for line in (aim.first, aim.second)
    )
    room, population = np.r_[room, limit], np.r_[population, 0 * limit]
    is_free = Feature.COUNT_RANGE in problem.features
    value = np.zeros(len(table.layout.is_real))
    value[table.layout.slot] = aim.value if is_free else aim.value - aim.value.mean()
    scale = (
        float(np.sqrt(np.mean(np.square(value[table.layout.slot]))))
        or float(population.sum() / max(np.count_nonzero(population), 1))
        or 1
    )
    if aim.shape == STEPS:
        quiet = np.where(population > 0, np.minimum(room, np.minimum(first, second)), room)
    else:
        quiet, scale = np.where(population > 0, -np.inf, room), scale / 1e3
    per_person = (
        scale
        if aim.allowance == np.inf
        else float(population.sum() / max(np.count_nonzero(population), 1)) or 1
    )
    least_penalty = 0.1 / np.maximum(table.heaviest, 1e-250)
    return annealing_kernel.Energy(
        aim.shape,
        float(aim.power),
        population / per_person,
        first,
        second,
        room,
        quiet,
        least_penalty,
        value / scale,
        aim.allowance / per_person,
    )
