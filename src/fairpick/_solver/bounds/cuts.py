"""The cuts that a relaxation holds: inequalities that every selection under the target obeys.

A knapsack cut comes from one agent's room. A clique cut says that at most one is picked of some
candidates, any two of which overload someone or break a packing row.
"""

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, rows_of
from fairpick._model.constraints import Constraints
from fairpick._model.loads import LoadMatrix
from fairpick._solver.bounds import clique_cuts, knapsack_cuts


class CutPool:
    """The cuts `counts x <= limit`, with the `agent` that each follows from and its price."""

    def __init__(self, load_matrix: LoadMatrix, constraints: Constraints) -> None:
        self.counts: Matrix = sparse.csr_array((0, load_matrix.num_candidates))
        self.limit = np.zeros(0)
        self.agent: Ints = np.zeros(0, np.int64)  # -1 for a clique
        self.prices = np.zeros(0)
        self.work = 0.0  # of the last separation
        self._load_matrix, self._constraints = load_matrix, constraints
        self._conflicts: Matrix | None = None

    @property
    def size(self) -> int:
        return len(self.limit)

    def aim(self, room: Floats, allowed: Mask, x: Floats) -> None:
        """Make every cut valid for another room."""
        self._room, self._allowed, self._conflicts = room, allowed, None
        if not self.size:
            return
        if (self.agent < 0).any():
            clique_cuts.thin(
                rows_of(self._conflict_graph()), rows_of(self.counts), self.agent < 0, x
            )
            self.counts.eliminate_zeros()
        self.limit = knapsack_cuts.limits(self._load_matrix.units, room, self.counts, self.agent)

    def separate(self, x: Floats, only_cliques: bool = False) -> int:
        """Drop idle cuts, add some that x violates, and return how many were added."""
        units, room = self._load_matrix.units, self._room
        if only_cliques:
            units, room = units[:0], room[:0]
        counts, agents, limits, work = knapsack_cuts.violated(units, room, self._allowed, x)
        groups, more_work = clique_cuts.violated(self._conflict_graph(), x)
        self.work = work + more_work
        added = len(agents) + groups.shape[0]
        if added:
            stay = (self.prices > 0) | (self.counts @ x > parameters.IDLE_CUT * self.limit)
            self.counts = sparse.vstack([self.counts[stay], counts, groups], format="csr")
            self.limit = np.r_[self.limit[stay], limits, np.ones(groups.shape[0])]
            self.agent = np.r_[self.agent[stay], agents, np.full(groups.shape[0], -1)]
            self.prices = np.r_[self.prices[stay], np.zeros(added)]
        return int(added)

    def cost_of_cliques(self) -> Floats:
        """Return what each candidate pays for the clique cuts that it is in."""
        return np.asarray((self.prices * (self.agent < 0)) @ self.counts)

    def _conflict_graph(self) -> Matrix:
        if self._conflicts is None:
            load_matrix, constraints = self._load_matrix, self._constraints
            stated = constraints.conflicts if constraints.is_clique.any() else None
            if stated is not None and load_matrix.num_pairs > parameters.CONFLICT_PAIRS:
                self._conflicts = stated
                return stated
            agents = np.flatnonzero(2 * load_matrix.heaviest_units > self._room)
            is_packing = (constraints.lowest == 0) & (constraints.limit >= 0)
            rows = np.flatnonzero(is_packing & ~constraints.is_clique)
            packing = sparse.vstack(
                [load_matrix.units[agents], constraints.matrix[rows]], format="csr"
            )
            room = np.r_[self._room[agents], constraints.limit[rows]]
            implied = clique_cuts.conflict_graph(
                packing, room, self._allowed, 2 * load_matrix.num_pairs
            )
            self._conflicts = implied if stated is None else implied.maximum(stated)
        return self._conflicts
