"""Row dominance among covers: the constraints that ask for at least one pick from a set.

A cover is redundant if it contains another. Services on a map have many such.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fairpick._base import parameters
from fairpick._base.jit import kernel
from fairpick._model.arrays import Ints, Mask, Rows, per_entry, reduce_rows, rows_of
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting

_EFFORT = 60  # comparisons allowed for each entry; the covers not yet visited by then are all kept


@accepting(LINEAR_FEATURES)
def without_dominated_covers(problem: Problem) -> Problem:
    """Return the problem with the same selections, and perhaps fewer constraints."""
    constraints = problem.constraints
    if constraints.num_rows < parameters.MANY_COVERS:
        return problem
    matrix, lengths = constraints.matrix, np.diff(constraints.matrix.indptr)
    is_cover = (
        (constraints.limit < 0)
        & (lengths > 0)
        & (reduce_rows(np.maximum, matrix) <= constraints.limit)
    )
    covers = np.flatnonzero(is_cover)
    frequency = np.bincount(matrix.indices[per_entry(is_cover, matrix)], minlength=problem.size)
    keep, links = np.ones(len(lengths), np.bool_), np.full((2, max(matrix.shape)), -1, np.int64)
    _sift(
        rows_of(matrix), covers[np.argsort(lengths[covers], kind="stable")], frequency, links, keep
    )
    return replace(problem, constraints=constraints.with_rows(np.flatnonzero(keep)))


@kernel
def _sift(rows: Rows, covers: Ints, frequency: Ints, links: NDArray[np.int64], keep: Mask) -> None:
    """Visit covers from the shortest. Each that is kept joins a linked list of its rarest candidate."""
    latest, earlier, allowance = links[0], links[1], _EFFORT * len(rows.at)
    seen_in = np.full(len(frequency), -1, np.int64)
    for cover in covers:
        members = rows.at[rows.start[cover] : rows.start[cover + 1]]
        rarest = members[0]
        for member in members:
            seen_in[member] = cover
            rarest = member if frequency[member] < frequency[rarest] else rarest
        for member in members:
            other = latest[member]
            while other >= 0 and keep[cover] and allowance > 0:
                entry, end = np.int64(rows.start[other]), np.int64(rows.start[other + 1])
                while entry < end and seen_in[rows.at[entry]] == cover:
                    entry += 1
                keep[cover], other, allowance = entry < end, earlier[other], allowance - 1
        if keep[cover]:
            latest[rarest], earlier[cover] = cover, latest[rarest]
