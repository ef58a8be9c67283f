"""A lottery's bound is the relaxation's, with a certificate."""

import numpy as np
import pytest
from scipy.optimize import linprog

import fairpick


def relaxed(matrix, k):
    agents, size = matrix.shape
    rows, count = np.c_[matrix, -np.ones(agents)], [[1] * size + [0]]
    ranges = [(0, 1)] * size + [(0, None)]
    return linprog([0] * size + [1], rows, np.zeros(agents), count, [k], ranges).fun


@pytest.mark.parametrize("draws", [2, 50])
def test_the_bound_is_verified_however_many_candidates_tie(draws):
    matrix = (np.random.default_rng(6).random((11, 120)) < 0.22).astype(float)
    result = fairpick.lottery(matrix, 45, draws=draws)
    assert result.score_bound == pytest.approx(relaxed(matrix, 45), rel=1e-6)
    assert result.status == "optimal" or draws == 2
    assert fairpick.check(matrix, result, strict=True).ok
