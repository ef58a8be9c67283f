"""Presolve for the highest total with any count, where rows only limit the picks.

It keeps one best selection, not all, and no certificate survives it. So it serves the search alone.

A *clause* is a row that holds as soon as any one of its candidates is left out: every row of a set
cover, and every conflict.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask, Matrix, mask_of, per_entry, reduce_rows
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._solver.presolve.dominance import undominated_agents
from fairpick._solver.runtime.budget import Budget


def packing_rows(problem: Problem, target: float) -> tuple[Matrix, Floats]:
    """Return the agents' rows in units, then the constraints', and the room in each."""
    load_matrix, constraints = problem.load_matrix, problem.constraints
    if not constraints.num_rows:
        return load_matrix.units, load_matrix.room_below(target)
    matrix = sparse.vstack([load_matrix.units, constraints.matrix], format="csr")
    return matrix, np.r_[load_matrix.room_below(target), constraints.limit]


@accepting(Feature.COUNT_RANGE | Feature.PACKING_ROWS)
def reduce_packing(problem: Problem, value: Floats, target: float, budget: Budget) -> Problem:
    """Return a smaller problem with the same best total of `value`, with loads under the target.

    Any count must be allowed. Each round drops the rows that others imply, and fixes what it can.
    """
    matrix, room = packing_rows(problem, target)
    rows, columns = np.arange(len(room)), np.arange(problem.size)
    ones = np.zeros(problem.size, np.bool_)
    for _ in range(parameters.PACKING_ROUNDS):
        budget.check()
        before = matrix.nnz
        out = mask_of(matrix.indices[matrix.data > per_entry(room, matrix)], len(columns))
        if (out := out | (value[columns] <= 0)).any():
            matrix, columns = matrix[:, ~out], columns[~out]
        excess = reduce_rows(np.add, matrix) - room
        is_clause = (excess > 0) & (reduce_rows(np.minimum, matrix) >= excess)
        kept = np.flatnonzero((excess > 0) & ~_implied_clauses(matrix, is_clause))
        matrix, room, rows = matrix[kept], room[kept], rows[kept]
        taken = _worth_taking(matrix, is_clause[kept], value[columns], budget)
        ones[columns[taken]], room = True, room - matrix @ taken
        matrix, columns = matrix[:, ~taken], columns[~taken]
        if matrix.nnz >= parameters.PACKING_KEEPS_AT_MOST * before:
            break
    agents = problem.load_matrix.num_agents
    fewer = replace(
        problem, constraints=problem.constraints.with_rows(rows[rows >= agents] - agents)
    )
    return fewer.with_agents(rows[rows < agents]).fix(ones, ~ones & ~mask_of(columns, problem.size))


def _implied_clauses(matrix: Matrix, is_clause: Mask) -> Mask:
    """Mark the clauses that contain another. Of equal ones, the first stays."""
    rows, implied = np.flatnonzero(is_clause), np.zeros(len(is_clause), np.bool_)
    clauses, size = matrix[rows].astype(np.bool_), matrix.shape[1]
    by_candidate, lengths = sparse.csr_array(clauses.T), np.diff(clauses.indptr)
    # A clause that contains another has that one's rarest candidate, and all the bits of its signature.
    rarity = np.diff(by_candidate.indptr).astype(np.int64) * size + np.arange(size)
    rarest = np.minimum.reduceat(rarity[clauses.indices], clauses.indptr[:-1])
    if not rows.size or (rarest // size).sum() > parameters.PACKING_OVERLAPS:
        return implied
    bits = 1 << np.random.default_rng(0).integers(63, size=size)
    signature = np.bitwise_or.reduceat(bits[clauses.indices], clauses.indptr[:-1])
    inner, outer = by_candidate[rarest % size].tocoo().coords
    is_later = (lengths[outer] > lengths[inner]) | (outer > inner)
    likely = is_later & (signature[inner] & ~signature[outer] == 0)
    inner, outer = inner[likely], outer[likely]
    if lengths[outer].sum() <= parameters.PACKING_OVERLAPS:
        shared = np.diff(clauses[inner].multiply(clauses[outer]).indptr)
        implied[rows[outer[shared == lengths[inner]]]] = True
    return implied


def _worth_taking(matrix: Matrix, is_clause: Mask, value: Floats, budget: Budget) -> Mask:
    """Mark candidates that are in no row, or only in clauses that all have one other of no more value.

    Leaving that other out would serve those clauses as well. This is row dominance, transposed.
    """
    is_limited = mask_of(matrix.indices[per_entry(~is_clause, matrix)], len(value))
    members = sparse.csr_array(matrix[is_clause].astype(np.bool_).astype(float).T)
    columns = LoadMatrix(members, np.zeros(len(value)), value)
    needed = undominated_agents(columns, np.flatnonzero(columns.agent_degrees), budget)
    return ~is_limited & ~mask_of(needed, len(value))
