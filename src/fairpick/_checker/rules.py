"""The rows of all the rules, and their ends in exact numbers."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._checker.data import Array, Data, Matrix, refilled, spread, totals
from fairpick._checker.exact import WHOLE, Exact
from fairpick._checker.parsing import Reader

RULE_SLACK = Fraction(1, 10**9)


class Ends(NamedTuple):
    """`terms x <= limits`, where a row that is not whole may be missed by a share of its picked terms."""

    terms: Matrix
    limits: Exact
    is_whole: Array


class Rules:
    """Every rule's rows, numbered in one run."""

    def __init__(self, data: Data, reader: Reader) -> None:
        self._reader, rules = reader, data.rules
        self._starts = np.cumsum([0, *(len(rule.low) for rule in rules)])
        none = sparse.csr_array((0, data.amounts.shape[1]))
        self.terms = sparse.vstack([none, *(rule.terms for rule in rules)], "csr", float)
        self._low, self._high, self._offset = (
            np.concatenate([[], *(np.broadcast_to(getattr(r, key), len(r.low)) for r in rules)])
            for key in ("low", "high", "offset")
        )

    def numbered(self, rules: Any, rows: Any, counts: Any = 1) -> Array:
        """Return the numbers of rows, given a piece's lists of rules and of places in those.

        `counts` says how many of the places each rule is for.
        """
        sizes, reader = np.diff(self._starts), self._reader
        rules = reader.wholes(rules, 0, len(sizes), "rule {}, which the question lacks")
        rules = np.repeat(rules, counts)
        rows = reader.wholes(rows, 0, sizes[rules], "row {} of a rule that has no such row")
        return self._starts[rules] + rows

    def having(self, rows: Array, sign: int) -> Array:
        """Return a mask of the rows that have an upper end, for sign 1, or a lower end, for -1."""
        return np.isfinite((self._high if sign > 0 else self._low)[rows])

    def ends(self, rows: Array, signs: Array) -> Ends:
        """Return an end of each row, times its sign."""
        terms, offset = self._reader.rows(self.terms, rows, 100), self._offset[rows]
        end = np.where(signs > 0, self._high[rows], self._low[rows])
        is_whole = (
            (totals((terms.data != np.floor(terms.data)).astype(int), terms.indptr) == 0)
            & (end == np.floor(end))
            & (offset == np.floor(offset))
            & (totals(np.abs(terms.data), terms.indptr) + np.abs(offset) < WHOLE)
        )
        limits = Exact.of(signs * end, self._reader) - signs * offset
        limits += Exact.of(np.abs(offset) * ~is_whole, self._reader) * RULE_SLACK
        return Ends(refilled(terms, terms.data * spread(signs, terms)), limits, is_whole)

    def eased(self, terms: Array, is_whole: Array) -> Exact:
        """Return terms less the share by which their rows may be missed."""
        exact = Exact.of(terms, self._reader)
        if is_whole.all():
            return exact
        return exact - Exact.of(np.abs(terms) * ~is_whole, self._reader) * RULE_SLACK

    def count_range(self, k: int | None) -> tuple[int, int]:
        """Return the fewest and the most picks, by k and by any row that only counts them."""
        size = self.terms.shape[1]
        fewest, most = (0, size) if k is None else (k, k)
        full = np.flatnonzero(np.diff(self.terms.indptr) == size)
        for sign in (1, -1) if len(full) else ():
            rows = full[self.having(full, sign)]
            terms, limits, is_whole = self.ends(rows, np.full(len(rows), sign))
            ups, downs = (
                is_whole & (totals((terms.data != one).astype(int), terms.indptr) == 0)
                for one in (1, -1)
            )
            most = min([most, *limits[ups].steps(1).top])
            fewest = max([fewest, *-limits[downs].steps(1).top])
        return fewest, most
