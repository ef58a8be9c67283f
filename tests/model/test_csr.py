"""The shortcuts for small sparse matrices agree with SciPy bit for bit."""

import numpy as np
import pytest
from scipy import sparse

from fairpick._model.csr import from_dense, stack_rows, take_rows, weighted_rows


def assert_same(ours, theirs):
    ours.check_format()
    assert ours.shape == theirs.shape
    for part in ("data", "indices", "indptr"):
        np.testing.assert_array_equal(getattr(ours, part), getattr(theirs, part), strict=True)


@pytest.mark.parametrize("density", [0, 0.2, 1])
@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (30, 12), (300, 40)])
def test_each_operation_returns_what_scipy_does(shape, density):
    random = np.random.default_rng(0)
    table = np.asfortranarray(random.random(shape) * (random.random(shape) < density))
    matrix, weights = from_dense(table), random.random(shape[0])
    np.testing.assert_array_equal(weighted_rows(weights, matrix), weights @ matrix, strict=True)
    for count in (0, shape[0] // 2, 2 * shape[0]):
        rows = random.integers(-shape[0], shape[0], count)
        assert_same(take_rows(matrix, rows), matrix[rows])
        parts = [take_rows(matrix, rows), matrix]
        assert_same(stack_rows(parts), sparse.vstack(parts, format="csr"))
    assert_same(matrix, sparse.csr_array(table))
