"""Conflicts: pairs of candidates that cannot both be picked, as under `--apart`."""

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Mask, Matrix, per_entry, reduce_rows

_LONGEST_CLIQUE = 64  # a longer one is cheaper as a row than as its pairs


def clique_rows(matrix: Matrix, limit: Floats) -> Mask:
    """Mark the short rows of `matrix x <= limit` that say just that at most one of their candidates is picked."""
    lengths = np.diff(matrix.indptr)
    is_short = (lengths > 1) & (lengths <= _LONGEST_CLIQUE)
    if not is_short.any():
        return np.asarray(is_short)
    least, most = reduce_rows(np.minimum, matrix), reduce_rows(np.maximum, matrix)
    return np.asarray(is_short & (most <= limit) & (2 * least > limit) & (least > 0))


def graph_of(matrix: Matrix, rows: Mask) -> Matrix:
    """Return the symmetric matrix that has a 1 for each pair of columns that share one of these rows."""
    pattern = np.ones(matrix.nnz, np.bool_), matrix.indices, matrix.indptr
    members = sparse.csr_array(pattern, matrix.shape)[rows]
    graph = sparse.csr_array(members.T.tocsr() @ members)
    graph.data &= graph.indices != per_entry(np.arange(graph.shape[0], dtype=np.int32), graph)
    graph.eliminate_zeros()
    return graph.astype(float)
