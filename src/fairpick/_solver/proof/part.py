"""A part of a system, and what is done to one without solving it: cuts, and the repair of a point."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, reduce_rows
from fairpick._model.loads import LoadMatrix
from fairpick._solver.bounds import knapsack_cuts
from fairpick._solver.proof.system import Lemma, System

_MOST_COUNTS = 4096  # in a knapsack lemma, as the checker has it


class TooLarge(Exception):
    """The proof would pass the stated size."""


class Part(NamedTuple):
    """Some rows of a system, `matrix x <= limit`, on all the candidates that they have."""

    matrix: Matrix
    limit: Floats
    rows: Ints  # their numbers in the system
    candidates: Ints

    @property
    def fits_a_tableau(self) -> bool:
        return fits_a_tableau(*self.matrix.shape)

    def joined(self, other: "Part") -> "Part":
        """Return it with the rows of another part on the same candidates."""
        matrix = sparse.vstack([self.matrix, other.matrix], format="csr")
        limit, rows = np.r_[self.limit, other.limit], np.r_[self.rows, other.rows]
        return Part(matrix, limit, rows, self.candidates)

    def with_rows(self, rows: Ints) -> "Part":
        return Part(self.matrix[rows], self.limit[rows], self.rows[rows], self.candidates)


def fits_a_tableau(height: int, size: int) -> bool:
    """Whether the branching kernel takes that many rows on that many free candidates."""
    return size * min(height, size, parameters.PROOF_ROWS) <= parameters.PROOF_CELLS


def parts_of(system: System, rows: Ints) -> list[Part]:
    """Return the connected components of these rows, from the smallest."""
    if not rows.size:
        return []
    local = system.matrix[rows]
    label, row_label = LoadMatrix.plain(local).components()
    sizes, heights = np.bincount(label), np.bincount(row_label, minlength=label.max() + 1)
    if np.count_nonzero(heights) > parameters.PROOF_PARTS:
        raise TooLarge
    by_label, by_row = np.argsort(label, kind="stable"), np.argsort(row_label, kind="stable")
    firsts, tops = sizes.cumsum() - sizes, heights.cumsum() - heights
    local, rows = local[by_row], rows[by_row]
    column = np.empty(len(label), np.int32)
    column[by_label] = np.arange(len(label)) - firsts[label[by_label]]
    columns, parts, order = column[local.indices], [], np.argsort(sizes, kind="stable")
    for at in order[heights[order] > 0].tolist():
        own = rows[tops[at] : tops[at] + heights[at]]
        starts = local.indptr[tops[at] : tops[at] + heights[at] + 1]
        span = slice(starts[0], starts[-1])
        entries = local.data[span], columns[span], starts - starts[0]
        matrix = sparse.csr_array(entries, (len(own), sizes[at]))
        candidates = by_label[firsts[at] : firsts[at] + sizes[at]]
        parts.append(Part(matrix, system.limit[own], own, candidates))
    return parts


def with_lemmas(system: System, part: Part, lemmas: list[Lemma]) -> Part:
    """Add lemmas on the part's candidates to the system, and return the part with their rows."""
    starts = np.cumsum([0, *(len(lemma.counts) for lemma in lemmas)])
    columns = np.searchsorted(
        part.candidates, np.concatenate([lemma.candidates for lemma in lemmas])
    )
    counts = np.concatenate([lemma.counts for lemma in lemmas])
    rows = sparse.csr_array((counts, columns, starts), (len(lemmas), len(part.candidates)))
    limits, numbers = [lemma.limit for lemma in lemmas], list(map(system.add, lemmas))
    return part.joined(Part(rows, np.array(limits), np.array(numbers), part.candidates))


def violated_cuts(part: Part, x: Floats) -> tuple[list[Lemma], float]:
    """Separate each row of one sign. A covering row packs the candidates that are left out."""
    lemmas, work, everyone = [], 0.0, np.ones(len(x), np.bool_)
    for sign in (1, -1):
        rows = np.flatnonzero(reduce_rows(np.minimum, sign * part.matrix) > 0)
        if not rows.size:
            continue
        sizes = sign * part.matrix[rows]
        room = part.limit[rows] + (sign < 0) * sizes.sum(axis=1)
        counts, sources, limits, more = knapsack_cuts.violated(
            sizes, room, everyone, x if sign > 0 else 1 - x
        )
        work += more
        for cut, (source, limit) in enumerate(
            zip(part.rows[rows[sources]].tolist(), limits, strict=True)
        ):
            span = slice(*counts.indptr[cut : cut + 2])
            if (total := counts.data[span].sum()) <= _MOST_COUNTS:
                candidates, proof = (
                    part.candidates[counts.indices[span]],
                    [["knapsack", [source], [1]]],
                )
                lemmas.append(
                    Lemma(candidates, sign * counts.data[span], limit - (sign < 0) * total, proof)
                )
    return lemmas, work


def repaired(part: Part, goal: Floats, start: Mask) -> Mask | None:
    """Return a point of the part, by flipping a few of the start's candidates, or None if that fails."""
    matrix, x = part.matrix, start.astype(float)
    for _ in range(parameters.PROOF_REPAIRS):
        excess = matrix @ x - part.limit
        if excess.max(initial=0) <= 0:
            return x > 0
        span = slice(*matrix.indptr[excess.argmax() : excess.argmax() + 2])
        columns = matrix.indices[span]
        relief = np.minimum(matrix.data[span] * (2 * x[columns] - 1), excess.max())
        flipped = columns[(relief / np.maximum(np.abs(goal[columns]), 1)).argmax()]
        x[flipped] = 1 - x[flipped]
    return None
