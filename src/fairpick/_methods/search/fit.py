"""Fitting k candidates into given room, with whichever kernel suits the amounts."""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairpick._methods.search import dense, swaps
from fairpick._model.arrays import Floats, Mask, rows_of
from fairpick._model.burdens import Burdens

_DENSE_SHARE = 0.4
_DENSE_CELLS = 4e6
P = {"sparse": [1, 1, 2, 3, 1, 0, 0], "dense": [8, 1, 3, 1, 2, 0.01, 0.1, 0.0, 0]}

_tables: WeakKeyDictionary[Burdens, Any] = WeakKeyDictionary()  # threads share one table


class Fit:
    """A selection that moves by swaps. Its penalty weights carry over from one room to the next."""

    def __init__(self, burdens: Burdens, generator: np.random.Generator) -> None:
        self._burdens = burdens
        seed = int(generator.integers(2**63))
        self._kernels: Any = dense if _is_dense(burdens) else swaps
        if burdens not in _tables:
            _tables[burdens] = (_dense_table if self._kernels is dense else _sparse_table)(burdens)
        self.table = _tables[burdens]
        if self._kernels is dense:
            self.state: Any = dense.new_state(self.table, seed, np.array(P["dense"], float))
        else:
            self.state = swaps.new_state(
                burdens.num_agents, burdens.num_candidates, seed, np.array(P["sparse"], float)
            )
        # Where agents far outnumber candidates, few of them ever bind: the rest stay at weight 0.
        if self._kernels is dense or burdens.num_agents <= 2 * burdens.num_candidates:
            self.state.weight[:] = self.table.raise_by

    @property
    def selected(self) -> Mask:
        selected: Mask = self.state.selected
        return selected

    @property
    def overloaded(self) -> int:
        return int(self.state.counters[self._kernels.OVERLOADED])

    def aim(self, room: Floats) -> None:
        """Start on a new room. Call this too after changing `selected`."""
        np.subtract(room, self._burdens.units @ self.selected.astype(float), out=self.state.slack)
        self._kernels.rescore(self.table, self.state)

    def advance(self, work: float) -> float:
        """Swap until the selection fits or about `work` is done. Returns the work done."""
        return float(self._kernels.swap_until_fit(self.table, self.state, work))


def _is_dense(burdens: Burdens) -> bool:
    cells = burdens.num_agents * burdens.num_candidates
    return _DENSE_SHARE * cells <= burdens.num_pairs and cells <= _DENSE_CELLS


def _raise_by(burdens: Burdens) -> Floats:
    """Weights count load and not amount, scaled by a power of 2 so that whole scores stay exact."""
    heaviest = float((burdens.heaviest_units / burdens.tolerance).max())
    return math.ldexp(1, 1 - math.frexp(heaviest)[1]) / burdens.tolerance


def _sparse_table(burdens: Burdens) -> swaps.Table:
    by_agent = rows_of(burdens.units if burdens.is_uniform else burdens.units.copy())
    if not burdens.is_uniform:
        swaps.sort_rows(by_agent)
    is_binary = burdens.step is not None and bool(burdens.heaviest_units.max() == 1)
    by_candidate = rows_of(burdens.units_by_candidate)
    return swaps.Table(
        by_agent, by_candidate, burdens.heaviest_units, _raise_by(burdens), is_binary
    )


def _dense_table(burdens: Burdens) -> dense.Table:
    units = burdens.units.toarray()
    padded = np.pad(units.astype(np.float32), [(0, 0), (0, -units.shape[1] % dense.LANES)])
    return dense.Table(padded, units.T.copy(), burdens.heaviest_units, _raise_by(burdens))
