"""Fitting k candidates into given room, with whichever kernel suits the amounts."""

import math
import threading
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairpick._methods.search import dense, swaps
from fairpick._methods.search.sorting import heaviest_first
from fairpick._model.arrays import Floats, Mask, rows_of
from fairpick._model.burdens import Burdens

_DENSE_SHARE = 0.4
_DENSE_CELLS = 4e6


class _Shared:
    """One problem's table, built by the first thread that asks for it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.table: Any = None


_shared: WeakKeyDictionary[Burdens, _Shared] = WeakKeyDictionary()


class Fit:
    """A selection that moves by swaps. Its penalty weights carry over from one room to the next."""

    def __init__(self, burdens: Burdens, generator: np.random.Generator) -> None:
        self._burdens, self._room = burdens, np.zeros(burdens.num_agents)
        cells = burdens.num_agents * burdens.num_candidates
        is_dense = _DENSE_SHARE * cells <= burdens.num_pairs and cells <= _DENSE_CELLS
        shared = _shared.setdefault(burdens, _Shared())
        with shared.lock:
            if shared.table is None:
                shared.table = (
                    dense.new_table(burdens.units.toarray()) if is_dense else _table(burdens)
                )
        self._kernels: Any = dense if is_dense else swaps
        self.table = shared.table
        self.state = self._kernels.new_state(self.table, generator)

    @property
    def selected(self) -> Mask:
        selected: Mask = self.state.selected
        return selected

    @property
    def overloaded(self) -> int:
        return int(self.state.counters[self._kernels.OVERLOADED])

    @property
    def max_load(self) -> float:
        if self._burdens.step is None:
            return self._burdens.max_load(self.selected)
        return float(self._burdens.loads_of(self._room - self.state.slack).max())

    def start_from(self, selection: Mask) -> None:
        """Replace the selection. Call `aim` next."""
        self.selected[:], self._room = selection, 0 * self._room
        self.state.slack[:] = -(self._burdens.units @ selection.astype(float))

    def aim(self, room: Floats) -> None:
        """Go on from the present selection, towards a new room."""
        if self._burdens.step is None:  # off a grid, slacks drift
            self.start_from(self.selected)
        self.state.slack[:] += room - self._room
        self._room = room
        self._kernels.rescore(self.table, self.state)

    def advance(self, work: float) -> float:
        """Swap until the selection fits or about `work` is done. Returns the work done."""
        slowness = 1 + min(self._burdens.num_pairs / 1e6, 2)  # a large table is not in the cache
        return (
            float(self._kernels.swap_until_fit(self.table, self.state, work / slowness)) * slowness
        )


def _table(burdens: Burdens) -> swaps.Table:
    by_agent = rows_of(burdens.units)
    by_agent = by_agent if burdens.is_uniform else heaviest_first(by_agent)
    heaviest = burdens.heaviest_units
    # Weights count load and not amount. A power of 2 as their scale keeps whole scores exact.
    scale = math.ldexp(1, 1 - math.frexp((heaviest / burdens.tolerance).max())[1])
    is_binary = burdens.step is not None and bool(heaviest.max() == 1)
    by_candidate = rows_of(burdens.units_by_candidate)
    return swaps.Table(by_agent, by_candidate, heaviest, scale / burdens.tolerance, is_binary)
