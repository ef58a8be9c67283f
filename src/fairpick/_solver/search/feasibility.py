"""The feasibility search: fits a selection into given room, with whichever kernel suits the problem."""

from typing import Any

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.problem import Feature, Problem
from fairpick._solver.search import crossover, dense, kernel_tables, state, weighting
from fairpick._solver.search.totals import split_total


class FeasibilitySearch:
    """A selection that moves within the domain, until it fits the room and meets the constraints.

    Call `start_from`, then `aim`, then `advance` until it `fits`, which may be never. Its penalties carry over from one
    room to the next. It keeps its count, unless covering rows may need another.
    """

    def __init__(
        self, problem: Problem, generator: np.random.Generator, sizes: Floats | None = None
    ) -> None:
        """With `sizes`, for a problem with no covering rows, the count is free and `ask_for` sets their total."""
        load_matrix = self._load_matrix = problem.load_matrix
        self._room, self._slowness = (
            np.zeros(load_matrix.num_agents),
            kernel_tables.slowness(problem),
        )
        self._domain = problem.domain
        self._keeps_count = sizes is None and Feature.COVERING_ROWS not in problem.features
        is_dense = load_matrix.is_dense(parameters.DENSE_SHARE, parameters.DENSE_SEARCH_CELLS)
        self._is_dense = is_dense and sizes is None and dense.new_table.accepts(problem)
        self._sizes, self._needed, problem = (
            split_total(problem) if sizes is None else (sizes, 0.0, problem)
        )
        self._regions: crossover.Regions | None = None
        self._constraints = problem.constraints
        self.table: Any
        self.state: Any
        if self._is_dense:
            self.table = kernel_tables.shared(problem, dense.new_table)
            self.state, self._slot = dense.new_state(self.table, generator), np.arange(problem.size)
        else:
            self.table = kernel_tables.shared(problem, kernel_tables.sparse_table)
            self.state, self._slot = state.new_state(self.table, generator), self.table.layout.slot
        self._total = weighting.Total(np.zeros(len(self.state.selected)), np.zeros(1))
        if self._sizes.any():
            self._total.size[self._slot] = self._sizes
            self.state.per_size[self._slot] = 1 / np.maximum(self._sizes / self._sizes.mean(), 1e-4)
        self.aiming = (
            2.0 * problem.num_entries + 10.0 * len(self.state.slack) + 1e5
        )  # the work of `aim`

    @property
    def selected(self) -> Mask:
        selected: Mask = self.state.selected[self._slot]
        return selected

    @property
    def fits(self) -> bool:
        violated = self.state.counters[dense.VIOLATED if self._is_dense else state.VIOLATED]
        return bool(violated == 0 and self._total.surplus[0] >= 0)

    @property
    def max_load(self) -> float:
        if self._load_matrix.step is None:
            return self._load_matrix.max_load(self.selected)
        borne = self._room - self.state.slack[: len(self._room)]
        return float(self._load_matrix.loads_of(borne).max(initial=0))

    def start_from(self, selection: Mask) -> None:
        """Replace the selection, by any member of the domain."""
        self.state.selected[self._slot], self._room = selection, 0 * self._room
        self.state.slack[: len(self._room)] = -(self._load_matrix.units @ selection.astype(float))
        count = int(selection.sum())
        least, most = (
            (count, count) if self._keeps_count else (self._domain.least, self._domain.most)
        )
        self._is_stuck = most == 0 or least == len(selection)  # there is nothing to change
        if not self._is_dense:
            self.state.counters[state.LEAST], self.state.counters[state.MOST] = least, most

    def aim(self, room: Floats) -> None:
        """Go on from the present selection, towards a new room in units, none of it negative."""
        selected = self.selected
        if self._load_matrix.step is None:  # off a grid, slacks drift
            self.start_from(selected)
        self.state.slack[: len(room)] += room - self._room
        self.state.slack[len(room) :] = self._constraints.slack(selected)
        self._room, self._total.surplus[0] = room, self._sizes[selected].sum() - self._needed
        (dense.rescore if self._is_dense else weighting.rescore)(self.table, self.state)

    def ask_for(self, total: float) -> None:
        """Go on from the present selection, towards another total of the sizes."""
        self._needed, self._total.surplus[0] = (
            total,
            self._total.size[self.state.selected].sum() - total,
        )

    def set_pace(self, raises: int, rest: int) -> None:
        """Raise that many penalties in 100 steps, and keep a dropped candidate out for about `rest` steps."""
        self.state.counters[state.RAISES], self.state.counters[state.REST] = raises, rest

    def keep_gains(self, best: Mask) -> float:
        """Give `best`, which fits, each region where the selection fits with no lower total. Returns the work.

        The problem must have no quotas.
        """
        if self._regions is None:
            self._regions = crossover.new_regions(
                self.table, self._total.size, self._domain.least, self._domain.most
            )
        return self._slowness * crossover.keep_gains(self.table, self.state, best, self._regions)[1]

    def advance(self, work: float) -> float:
        """Search until the selection fits or about `work` is done. Returns the work done."""
        if self._is_stuck:
            return work
        if self._is_dense:
            return self._slowness * dense.search(self.table, self.state, work / self._slowness)
        done = weighting.search(self.table, self.state, self._total, work / self._slowness)
        return self._slowness * done
