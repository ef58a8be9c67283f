"""Adds up the priced rows of a tree's steps, for many steps at a time."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fairpick._checker.data import Array, Matrix, mask, totals
from fairpick._checker.parsing import MOST_HELD, Reader, lengths
from fairpick._checker.rows import Rows

_BATCH = 2**23  # cells of work


class Sums:
    """The weighted sum of the rows for each proof step, computed in batches.

    `prices` has a row of multipliers for each step. A sum is exact while its terms' absolute values
    total less than 2^62.
    """

    def __init__(self, rows: Rows, prices: Matrix, reader: Reader) -> None:
        self.setup = 10**6 + 30 * (rows.e.nnz + prices.nnz + sum(rows.e.shape) + prices.shape[0])
        reader.spend(self.setup)
        used = mask(prices.indices, len(rows.d))
        renumbered = prices.data, (np.cumsum(used) - 1)[prices.indices], prices.indptr
        self._prices = sparse.csr_array(renumbered, (prices.shape[0], used.sum()))
        self._rows, self._reader = Rows(rows.e[used], rows.d[used]), reader
        self._columns = np.flatnonzero(mask(self._rows.e.indices, rows.e.shape[1]))
        # The work up to each step, with sparse rows and with dense ones.
        work = 10 * totals(lengths(rows.e, prices.indices), prices.indptr) + 10
        self._sparse = np.r_[0, np.cumsum(work)]
        work = (np.diff(prices.indptr).astype(np.int64) + 8) * len(self._columns) + 10
        fits = used.sum() * len(self._columns) <= MOST_HELD
        self._dense = np.r_[0, np.cumsum(work)] if fits else self._sparse
        self._first, self._sums = 0, list[tuple[Array, Array, int]]()

    def __getitem__(self, step: int) -> tuple[Array, Array, int]:
        """Return some candidates, their e, and d. Every other e is 0."""
        if not 0 <= step - self._first < len(self._sums):
            self._first, self._sums = step, self._batch(step)
        return self._sums[step - self._first]

    def work(self, first: int, end: int) -> int:
        """Return the work of a run of steps."""
        return int(min(work[end] - work[first] for work in (self._sparse, self._dense)))

    def substituted(self, ones: Array, free: Array) -> "Sums":
        """Return the same sums over the free candidates alone."""
        return Sums(self._rows.substituted(ones, free), self._prices, self._reader)

    @cached_property
    def _table(self) -> Array:
        self._reader.spend(5 * len(self._rows.d) * len(self._columns))
        return self._rows.e[:, self._columns].toarray()

    def _batch(self, first: int) -> list[tuple[Array, Array, int]]:
        reach = (np.searchsorted(w, w[first] + _BATCH) for w in (self._sparse, self._dense))
        end = min(int(max(reach)), self._prices.shape[0])
        work, prices = self.work(first, end), self._prices[first:end]
        self._reader.spend(work + 500 * (end - first) + 10 * self._rows.e.shape[1])
        limits = (prices @ self._rows.d).tolist()
        if work < self._sparse[end] - self._sparse[first]:
            return [
                (self._columns, e, d) for e, d in zip(prices @ self._table, limits, strict=True)
            ]
        sums = prices @ self._rows.e
        columns, starts = sums.indices.astype(np.intp), sums.indptr.tolist()
        spans = map(slice, starts, starts[1:])
        return [(columns[at], sums.data[at], d) for at, d in zip(spans, limits, strict=True)]
