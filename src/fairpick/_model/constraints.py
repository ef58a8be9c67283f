"""Linear constraints on the picks: the one form of every requirement that the domain cannot keep.

A `Rule` is a requirement as it was stated. `Constraints` is any number of rules as one system
C x <= d, with signed entries, and is all that the solver sees of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Ints, Mask, Matrix, mask_of, per_entry, reduce_rows
from fairpick._model.conflicts import clique_rows, graph_of
from fairpick._model.rule import Rule
from fairpick._model.tolerances import RULE_SLACK

_EXACT = 2.0**53  # whole floats add up exactly while their sizes sum to less


class Origin(NamedTuple):
    """For each row of a system, the end of a rule that it came from."""

    rule: Ints  # the rule's place in the question; -1 for a limit on loads, whose rows are agents
    row: Ints  # of that rule
    sign: Ints  # 1 for its upper end, and -1 for its lower end, which was negated

    def keys(self) -> Ints:
        """Return a number for each row that no other row of the question has."""
        return (self.rule.astype(np.int64) << 33) + 2 * self.row.astype(np.int64) + (self.sign < 0)


@dataclass(frozen=True, eq=False)
class Constraints:
    """The system `matrix x <= limit`. The rules' tolerance is in its entries, so it holds exactly.

    Attributes
    ----------
    matrix
        (rows, candidates)
    limit
        (rows,)
    origin
        Leads each row back to its rule, however many rows and columns have been dropped.
    """

    matrix: Matrix
    limit: Floats
    origin: Origin

    @classmethod
    def of(cls, rules: Sequence[Rule], size: int, slack: float = RULE_SLACK) -> Self:
        """Return a row for each finite end of each rule, over `size` candidates.

        A row in whole numbers holds exactly. Any other may be missed by `slack` times the summed
        sizes of its picked terms, which is linear too: each entry c becomes c - slack |c|.
        """
        if not rules:
            return cls._empty(size)
        matrices: list[Matrix] = []
        limits, origins = [], []
        for place, rule in enumerate(rules):
            offset = np.broadcast_to(rule.offset, len(rule.low))
            for sign, end in ((1, rule.high), (-1, rule.low)):
                rows = np.flatnonzero(np.isfinite(end))
                if not rows.size and matrices:
                    continue
                matrix = rule.terms[rows]
                share = np.where(is_whole(matrix, end[rows], offset[rows]), 0, slack)
                matrix.data = sign * matrix.data
                if share.any():
                    matrix.data -= per_entry(share, matrix) * np.abs(matrix.data)
                matrices.append(matrix)
                limits.append(sign * (end - offset)[rows] + share * np.abs(offset[rows]))
                origins.append(np.array(np.broadcast_arrays(place, rows, sign), np.int32))
        stacked = sparse.vstack(matrices, format="csr")
        stacked.sort_indices()
        return cls(stacked, np.concatenate(limits), Origin(*np.concatenate(origins, axis=1)))

    @classmethod
    @lru_cache(maxsize=32)
    def _empty(cls, size: int) -> Self:
        """Return the system with no rows. It is shared, since sparse matrices are slow to construct."""
        return cls(sparse.csr_array((0, size)), np.zeros(0), Origin(*np.zeros((3, 0), np.int32)))

    @property
    def num_rows(self) -> int:
        return len(self.limit)

    @cached_property
    def lowest(self) -> Floats:
        """The least that each row can come to. It is under 0 just where a pick can help the row."""
        return reduce_rows(np.add, self.matrix, np.minimum(self.matrix.data, 0))

    @cached_property
    def highest(self) -> Floats:
        """The most that each row can come to."""
        return reduce_rows(np.add, self.matrix, np.maximum(self.matrix.data, 0))

    @cached_property
    def is_clique(self) -> Mask:
        """Mark the short rows that say just that at most one of their candidates is picked."""
        return clique_rows(self.matrix, self.limit)

    @cached_property
    def conflicts(self) -> Matrix:
        """The symmetric matrix of the pairs of candidates that share such a row."""
        return graph_of(self.matrix, self.is_clique)

    def slack(self, x: Mask | Floats) -> Floats:
        """Return how far each row is under its limit. It is negative where the row is broken."""
        if not self.num_rows:
            return self.limit
        return np.asarray(self.limit - self.matrix @ np.asarray(x, np.float64))

    def allows(self, selection: Mask | Floats) -> bool:
        return bool((self.slack(selection) >= 0).all())

    def with_rows(self, rows: Ints) -> Self:
        """Return these rows alone, in the order given."""
        if not len(rows):
            return self._empty(self.matrix.shape[1])
        origin = Origin(*(column[rows] for column in self.origin))
        return type(self)(self.matrix[rows], self.limit[rows], origin)

    def fix(self, ones: Mask, zeros: Mask) -> Self:
        """Substitute those values and drop their columns, and the rows that can no longer be broken."""
        free = ~(ones | zeros)
        if not self.num_rows:
            return self._empty(int(free.sum()))
        matrix = self.matrix if free.all() else self.matrix[:, np.flatnonzero(free)]
        rest = type(self)(matrix, self.slack(ones), self.origin)
        breakable = rest.highest > rest.limit
        return rest if breakable.all() else rest.with_rows(np.flatnonzero(breakable))

    def count_limits(self) -> tuple[Mask, float, float]:
        """Return the rows that only count the picks, and the fewest and the most that they allow."""
        if not self.num_rows:
            return np.zeros(0, np.bool_), 0, self.matrix.shape[1]
        size, full = self.matrix.shape[1], np.diff(self.matrix.indptr) == self.matrix.shape[1]
        largest = reduce_rows(np.maximum, self.matrix, np.abs(self.matrix.data))
        spread = self.highest + self.lowest
        upper, lower = (full & (largest == 1) & (spread == sign * size) for sign in (1, -1))
        return upper | lower, -self.limit[lower].min(initial=0), self.limit[upper].min(initial=size)

    def places_of(self, part: Self) -> Ints:
        """Return where the rows of a part of this system stand in it. Both are in the order of their origins."""
        return np.flatnonzero(np.isin(self.origin.keys(), part.origin.keys()))

    def complement(self) -> Self:
        """Return the same system in terms of the candidates that are left out."""
        return type(self)(-self.matrix, self.slack(np.ones(self.matrix.shape[1])), self.origin)


def broken_rows(rule: Rule, selection: Mask) -> Mask:
    """Mark the rows that a selection breaks, as `Constraints` judges them, without copying the others."""
    if rule.limit is not None:
        return rule.limit.are_broken(selection)
    figures = rule.figures(selection)
    rows = np.flatnonzero((figures < rule.low) | (figures > rule.high))
    if rows.size:
        offset = np.broadcast_to(rule.offset, len(figures))[rows]
        past = Rule(rule.text, rule.terms[rows], rule.low[rows], rule.high[rows], offset)
        system = Constraints.of([past], len(selection))
        rows = rows[system.origin.row[system.slack(selection) < 0]]
    return mask_of(rows, len(figures))


def is_whole(terms: Matrix, end: Floats, offset: Floats) -> Mask:
    """Mark the rows that are in whole numbers, and small enough to be summed exactly."""
    sizes = reduce_rows(np.add, terms, np.abs(terms.data)) + np.abs(offset)
    is_cut = reduce_rows(np.logical_or, terms, terms.data != np.rint(terms.data)) > 0
    return np.asarray(
        ~is_cut & (end == np.rint(end)) & (offset == np.rint(offset)) & (sizes < _EXACT)
    )
