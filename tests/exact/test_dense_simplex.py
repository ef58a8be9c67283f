"""The tableau of dense branch and bound, against a recomputation from its basis."""

from itertools import combinations

import numpy as np
import pytest

from fairpick._solver.exact import dense_simplex
from tests.bank import random_matrix

AGENTS, SIZE, K = 7, 15, 7


@pytest.mark.parametrize("fits", [False, True])
@pytest.mark.parametrize("kind", ["whole", "real"])
def test_the_tableau_equals_a_recomputation_at_every_node(kind, fits):
    nodes = 0
    for seed in range(6):
        units = random_matrix(seed, kind, AGENTS, SIZE, 1)
        best = units[:, list(combinations(range(SIZE), K))].sum(axis=2).max(axis=0).min()
        room = np.full(AGENTS, best * (1 + 1e-9 if fits else 1 - 1e-6))
        packing, simplex, tree = dense_simplex.start(units, room, K)
        system, profit = (
            np.c_[packing.shares, np.eye(AGENTS)],
            np.r_[packing.profit, np.zeros(AGENTS)],
        )
        while (outcome := dense_simplex.explore(packing, simplex, tree, 1.0)) == dense_simplex.OPEN:
            nodes += 1
            basic, nonbasic = simplex.basic, simplex.nonbasic
            assert sorted([*basic, *nonbasic]) == list(range(SIZE + AGENTS))
            rows = np.linalg.solve(system[:, basic], system[:, nonbasic])
            np.testing.assert_allclose(simplex.rows[:-1], rows, atol=1e-7)
            np.testing.assert_allclose(
                simplex.rows[-1], profit[nonbasic] - profit[basic] @ rows, atol=1e-7
            )
            np.testing.assert_allclose(system @ simplex.value, 1, atol=1e-7)
        assert outcome == (dense_simplex.FITS if fits else dense_simplex.REFUTED)
        if fits:
            assert simplex.low[:SIZE].sum() >= K
            assert (units @ simplex.low[:SIZE] <= room).all()
    assert nodes > 30
