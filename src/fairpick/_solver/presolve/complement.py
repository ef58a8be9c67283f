"""Turns a cover into the packing of the candidates that it leaves out, for the searches that are made for packing."""

from dataclasses import replace

import numpy as np

from fairpick._model.constraints import is_whole
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Feature, Problem


def is_cover(problem: Problem) -> bool:
    """Whether any count is allowed, no agent's load is limited, and no pick can break a constraint."""
    return (
        problem.features == Feature.COUNT_RANGE | Feature.COVERING_ROWS
        and (problem.domain.least, problem.domain.most) == (0, problem.size)
        and not problem.load_matrix.num_agents
        and not problem.constraints.highest.any()
    )


def as_packing(cover: Problem) -> tuple[Problem, float]:
    """Return the complement of a problem that `is_cover`, and the target that its loads must stay under.

    Rows in whole numbers become agents, whose flips cost less. These stand for no agent of the instance.
    """
    rows = cover.constraints.complement()
    whole = is_whole(rows.matrix, rows.limit, 0 * rows.limit)
    room = rows.limit[whole]
    most = float(room.max(initial=0))
    packing = replace(
        cover,
        load_matrix=LoadMatrix(rows.matrix[whole], most - room, np.ones(len(room))),
        constraints=rows.with_rows(np.flatnonzero(~whole)),
        agents=np.full(len(room), -1),
        people=np.zeros(len(room)),
        is_complement=True,
    )
    return packing, most + 0.5
