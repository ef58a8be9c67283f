"""Confirms that no two candidates of a clique can be picked together."""

from collections.abc import Iterator

import numpy as np

from fairpick._checker.data import Array, Domain, Matrix, mask, refilled, spread
from fairpick._checker.parsing import Reader, blocks, lengths
from fairpick._checker.rooms import Overloads
from fairpick._checker.rules import Rules


def pairs_of(cliques: Matrix, reader: Reader) -> tuple[Array, Array, Array]:
    """Return every pair in each row of a matrix: the row, and the two columns."""
    later = spread(cliques.indptr[1:], cliques) - np.arange(cliques.nnz, dtype=np.int64) - 1
    reader.hold(2 * later.sum())
    reader.spend(200 * later.sum())
    one = np.repeat(np.arange(cliques.nnz), later)
    other = one + 1 + np.arange(len(one)) - np.repeat(np.cumsum(later) - later, later)
    rows = spread(np.arange(cliques.shape[0]), cliques)
    return rows[one], cliques.indices[one], cliques.indices[other]


def overloading(
    one: Array, other: Array, amounts: Matrix, overloads: Overloads, reader: Reader
) -> Array:
    """Return a mask of the pairs that together overload an agent whom both burden."""
    found = np.zeros(len(one), bool)
    members = mask(np.r_[one, other], amounts.shape[1])
    amounts = refilled(amounts, amounts.data * members[amounts.indices])
    least = overloads.near - amounts.max(axis=1).toarray().ravel()
    amounts = refilled(amounts, amounts.data * (amounts.data >= spread(least, amounts)))
    for pairs, agents, ours, theirs in _shared(one, other, amounts, reader):
        at = ours + theirs >= overloads.near[agents]
        found[overloads.among(pairs[at], agents[at], ours[at], theirs[at])] = True
    return found


def breaking(one: Array, other: Array, rules: Rules, domain: Domain, reader: Reader) -> Array:
    """Return a mask of the pairs that break a row with a term for both, whatever else is picked."""
    found = np.zeros(len(one), bool)
    for pairs, rows, *both in _shared(one, other, rules.terms, reader):
        for sign in (1, -1):
            at = np.flatnonzero(rules.having(rows, sign))
            distinct, back = np.unique(rows[at], return_inverse=True)
            terms, slack, is_whole = rules.ends(distinct, np.full(len(distinct), sign))
            taken = domain.included[terms.indices] | (domain.free[terms.indices] & (terms.data < 0))
            slack -= rules.eased(terms.data * taken, spread(is_whole, terms)).totals(terms.indptr)
            slack = slack[back]
            for candidates, term in zip((one, other), both, strict=True):
                signed = sign * term[at]
                is_taken = domain.free[candidates[pairs[at]]] & (signed < 0)
                slack -= rules.eased(signed * ~is_taken, is_whole[back])
            found[pairs[at[slack.top < 0]]] = True
    return found


def _shared(
    one: Array, other: Array, matrix: Matrix, reader: Reader
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yield, in blocks, a pair's number, a row with an entry for both of it, and those entries."""
    columns = matrix.T.tocsr()
    marks = columns.astype(bool)
    for block in blocks(lengths(columns, one) + lengths(columns, other) + 1, 2**21):
        ours, theirs = (
            reader.rows(columns, a[block], 10).multiply(marks[b[block]])
            for a, b in ((one, other), (other, one))
        )
        pairs = spread(np.arange(block.start, block.stop), ours)
        yield pairs, ours.indices, ours.data, theirs.data
