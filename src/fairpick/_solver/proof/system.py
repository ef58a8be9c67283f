"""The system of whole-number rows that a proof refutes, and the lemmas that it gathers on the way."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, mask_of, per_entry, reduce_rows
from fairpick._model.certificate import Tree
from fairpick._model.csr import stack_rows
from fairpick._model.question import Question
from fairpick._solver.proof.proof_rows import Block
from fairpick._solver.proof.steps import GOAL, Log, steps_of


class Lemma(NamedTuple):
    """`counts . x[candidates] <= limit`, and its proof as steps or as logs of them."""

    candidates: Ints
    counts: Floats
    limit: float
    proof: list[Any]


class System:
    """Rows after fixing and tightening, as docs/reference/certificates.md defines those.

    Attributes
    ----------
    matrix, limit
        The rows, over all the instance's candidates. Only free ones have entries.
    kinds, is_load
        Each row's kind in a certificate, and whether it is on an agent's load.
    ones, free
        The candidates that are fixed at 1, and those that are not fixed.
    refuted_row
        A row that is refuted by itself, if there is one.
    """

    def __init__(self, question: Question, blocks: Sequence[Block]) -> None:
        size, amounts = question.instance.num_candidates, question.instance.load_matrix.amounts
        heights = [len(block.limit) for block in blocks]
        self._blocks, self._starts = blocks, [0, *accumulate(heights)]
        self.kinds = np.repeat([block.kind for block in blocks], heights)
        self.matrix: Matrix = stack_rows([block.matrix for block in blocks])
        self.is_load = (self.kinds == "agent") | (self.kinds == "cap")
        self.limit = np.concatenate([block.limit for block in blocks])
        self.ones = mask_of(question.include, size)
        self.free: Mask = ~(self.ones | mask_of(question.exclude, size))
        if question.vetoing.any():
            self.free[amounts[np.flatnonzero(question.vetoing)].indices] = False
        self._fixings: list[int] = []
        self._lemmas: list[Lemma] = []
        self._propagate()
        self._tighten()
        lowest = reduce_rows(np.add, self.matrix, np.minimum(self.matrix.data, 0))
        refuted = np.flatnonzero(lowest > self.limit)
        self.refuted_row = int(refuted[0]) if refuted.size else None

    def name(self, row: int) -> list[Any]:
        """Return a row's entry in a certificate."""
        at = bisect_right(self._starts, row) - 1
        block = self._blocks[at]
        return [block.kind, *(field[row - self._starts[at]] for field in block.fields)]

    def add(self, lemma: Lemma) -> int:
        """Take a lemma, and return its row number."""
        self._lemmas.append(lemma)
        return len(self.limit) + len(self._lemmas) - 1

    def tree(self, proof: list[Any]) -> Tree:
        """Return the certificate with this last proof, and only the rows and lemmas that it needs."""
        height, proofs = len(self.limit), {-1: _steps(proof)}
        used = _rows_in(proofs[-1]) | set(self._fixings)
        for number in range(len(self._lemmas) - 1, -1, -1):
            if height + number in used:
                proofs[number] = _steps(self._lemmas[number].proof)
                used |= _rows_in(proofs[number])
        kept = sorted(used - {GOAL})
        new = {GOAL: GOAL} | {old: at for at, old in enumerate(kept)}

        def renumbered(steps: list[list[Any]]) -> list[list[Any]]:
            return [
                step if step[0] == "branch" else [step[0], [new[row] for row in step[1]], *step[2:]]
                for step in steps
            ]

        lemmas = [
            {
                "candidates": (lemma := self._lemmas[row - height]).candidates.tolist(),
                "counts": lemma.counts.astype(np.int64).tolist(),
                "limit": int(lemma.limit),
                "proof": renumbered(proofs[row - height]),
            }
            for row in kept
            if row >= height
        ]
        names = [self.name(row) for row in kept if row < height]
        return Tree(names, [new[row] for row in self._fixings], lemmas, renumbered(proofs[-1]))

    def _propagate(self) -> None:
        """Fix by single rows, pass after pass, until a pass fixes nothing or a row is refuted."""
        matrix = self.matrix
        for _ in range(parameters.PROOF_PASSES):
            entries = matrix.data * self.free[matrix.indices]
            slack = (
                self.limit
                - matrix @ self.ones.astype(float)
                - reduce_rows(np.add, matrix, np.minimum(entries, 0))
            )
            fixing = np.flatnonzero(np.abs(entries) > per_entry(slack, matrix))
            if not fixing.size or (slack < 0).any():
                return
            firsts = fixing[np.unique(matrix.indices[fixing], return_index=True)[1]]
            for row in np.unique(np.searchsorted(matrix.indptr, firsts, "right") - 1).tolist():
                self._fix_by(row)

    def _fix_by(self, row: int) -> None:
        span = slice(*self.matrix.indptr[row : row + 2])
        candidates, entries = self.matrix.indices[span], self.matrix.data[span]
        is_free = self.free[candidates]
        slack = self.limit[row] - entries[self.ones[candidates] | (is_free & (entries < 0))].sum()
        if slack >= 0 and (fixed := is_free & (np.abs(entries) > slack)).any():
            self.free[candidates[fixed]], self.ones[candidates[fixed & (entries < 0)]] = False, True
            self._fixings.append(row)

    def _tighten(self) -> None:
        matrix = self.matrix
        self.limit -= matrix @ self.ones.astype(float)
        matrix.data *= self.free[matrix.indices]
        highest = reduce_rows(np.add, matrix, np.maximum(matrix.data, 0))
        excess = np.maximum(highest - self.limit, 0)
        np.clip(matrix.data, -per_entry(excess, matrix), per_entry(excess, matrix), out=matrix.data)
        self.limit = reduce_rows(np.add, matrix, np.maximum(matrix.data, 0)) - excess
        matrix.eliminate_zeros()


def _steps(proof: list[Any]) -> list[list[Any]]:
    return steps_of(proof) if isinstance(proof[0], Log) else proof


def _rows_in(steps: list[list[Any]]) -> set[int]:
    return {row for step in steps if step[0] != "branch" for row in step[1]}
