"""Tells whether burdens are dense and smooth, as from plumes. Then few agents bind, and stand for the rest."""

import numpy as np

from fairpick._base import parameters
from fairpick._model.csr import take_rows
from fairpick._model.loads import LoadMatrix

_SAMPLE = 128  # of the agents with most to bear


def is_smooth(load_matrix: LoadMatrix) -> bool:
    """Whether many agents each bear something from many candidates, and the worst off have near twins."""
    agents, size = load_matrix.num_agents, load_matrix.num_candidates
    degree = min(parameters.SMOOTH_DEGREE, parameters.SMOOTH_DEGREE_SHARE * size)
    if agents < max(parameters.SMOOTH_AGENTS * size, _SAMPLE) or load_matrix.num_pairs < max(
        parameters.SMOOTH_PAIRS, degree * agents
    ):
        return False
    rows = take_rows(
        load_matrix.amounts, np.argpartition(-load_matrix.full_loads, _SAMPLE - 1)[:_SAMPLE]
    )
    sums = rows.sum(axis=1)
    used = rows[:, np.unique(rows.indices)].toarray()
    # `@` would wake the threads of BLAS, which then spin for longer than a small solve takes.
    covariance = np.einsum("ik,jk->ij", used, used) - np.outer(sums, sums) / size
    spread = np.sqrt(np.maximum(covariance.diagonal(), 0))
    np.fill_diagonal(covariance, 0)
    has_twin = covariance > parameters.SMOOTH_CORRELATION * np.outer(spread, spread)
    return bool(has_twin.any(axis=1).mean() > 0.5)
