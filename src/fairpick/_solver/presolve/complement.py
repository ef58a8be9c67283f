"""Turns a set cover into the packing of the candidates that it leaves out, for the searches made for packing."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._model.arrays import per_entry, reduce_rows
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Feature, Problem


def is_set_cover(problem: Problem) -> bool:
    """Whether any count is allowed, no agent's load is limited, and each constraint asks for some picks of a set.

    Where a row's amounts differ, annealing on the picks does better than a search on the complement.
    """
    matrix = problem.constraints.matrix
    return (
        problem.features == Feature.COUNT_RANGE | Feature.COVERING_ROWS
        and (problem.domain.least, problem.domain.most) == (0, problem.size)
        and not problem.load_matrix.num_agents
        and bool((matrix.data == per_entry(reduce_rows(np.minimum, matrix), matrix)).all())
    )


def as_packing(cover: Problem) -> tuple[Problem, float]:
    """Return the complement of a problem that `is_set_cover`, and the target that its loads must stay under.

    The sets become its agents, which stand for no agent of the instance.
    """
    rows, matrix = cover.constraints, cover.constraints.matrix
    room = np.diff(matrix.indptr) - np.ceil(rows.limit / reduce_rows(np.minimum, matrix))
    sets = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    packing = replace(
        cover,
        load_matrix=LoadMatrix(sets, room.max() - room, np.ones(len(room))),
        constraints=rows.with_rows(np.arange(0)),
        agents=np.full(len(room), -1),
        people=np.zeros(len(room)),
        is_complement=True,
    )
    return packing, float(room.max()) + 0.5
