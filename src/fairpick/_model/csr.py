"""Operations on CSR matrices that avoid SciPy's fixed cost per call where the matrix is small.

SciPy validates every matrix that it makes, even a transpose. On a tiny problem that takes longer than
the solve. Each function here returns exactly what SciPy does, and leaves large matrices to it.
"""

import copy
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Ints, Matrix, per_entry

_SMALL = 2_000  # entries; up to here NumPy's temporary arrays cost less than SciPy's checks


def take_rows(matrix: Matrix, rows: Ints) -> Matrix:
    """Return a copy of `matrix[rows]`, for an array of row numbers."""
    if max(matrix.nnz, len(rows)) > _SMALL:
        return matrix[rows]
    starts = matrix.indptr[:-1][rows]
    lengths = matrix.indptr[1:][rows] - starts
    indptr = np.zeros(len(rows) + 1, starts.dtype)
    lengths.cumsum(out=indptr[1:])
    entries = (starts - indptr[:-1]).repeat(lengths) + np.arange(indptr[-1])
    taken = copy.copy(matrix)
    taken.resize(len(rows), matrix.shape[1])
    taken.data, taken.indices, taken.indptr = matrix.data[entries], matrix.indices[entries], indptr
    return taken


def stack_rows(matrices: Sequence[Matrix]) -> Matrix:
    """Return a new matrix with the rows of each in turn. All have the same number of columns."""
    if sum(each.nnz for each in matrices) > _SMALL:
        return sparse.vstack(matrices, format="csr")
    data = np.concatenate([each.data for each in matrices])
    indices = np.concatenate([each.indices for each in matrices])
    lengths = np.concatenate([[0], *(each.indptr[1:] - each.indptr[:-1] for each in matrices)])
    shape = len(lengths) - 1, matrices[0].shape[1]
    return sparse.csr_array((data, indices, lengths.cumsum(dtype=indices.dtype)), shape)


def weighted_rows(weights: Floats, matrix: Matrix) -> Floats:
    """Return `weights @ matrix`: the sum of the rows, each times its weight."""
    if not 0 < matrix.nnz <= _SMALL:
        return np.asarray(weights @ matrix)
    products = per_entry(weights, matrix) * matrix.data
    return np.asarray(np.bincount(matrix.indices, products, matrix.shape[1]), np.float64)


def from_dense(table: Floats) -> Matrix:
    """Return the nonzero cells of a two-dimensional array, with sorted int32 indices."""
    is_stored = table != 0
    indptr = np.zeros(len(table) + 1, np.int32)
    is_stored.sum(axis=1).cumsum(out=indptr[1:])
    indices = is_stored.nonzero()[1].astype(np.int32)
    return sparse.csr_array((table[is_stored], indices, indptr), table.shape)
