"""Every kind of matrix gives the same instance."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import fairpick
from fairpick import Instance
from fairpick._model.loads import LoadMatrix, stacked

CELLS = [[2, 0, 1, 0], [0, 3, 0, 4]]


@pytest.mark.parametrize("family", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_every_sparse_type_is_a_matrix(layout, family):
    for dtype in (bool, np.int8, np.float32, float):
        matrix = getattr(sparse, f"{layout}_{family}")(dense := np.array(CELLS, dtype))
        for instance in (fairpick.read(matrix), Instance.from_matrix(matrix)):
            assert (instance.to_matrix().toarray() == dense).all()
    assert fairpick.solve(matrix, k=1).max_load == 1


def test_true_twice_is_one_and_numbers_add_up():
    for cell, amount in [(True, 1), (np.int8(100), 200)]:
        coo = sparse.coo_array(([cell] * 2, ([0, 0], [0, 0])))
        csr = sparse.csr_array(([cell] * 2, [0, 0], [0, 2]))
        assert [Instance.from_matrix(m).to_matrix()[0, 0] for m in (coo, csr)] == [amount] * 2


def test_a_frame_keeps_its_labels():
    def ids(*arguments):
        instance = Instance.from_matrix(*arguments)
        return instance.agents, instance.candidates

    frame = pd.DataFrame(CELLS, ["ann", "bo"], list("wxyz"))
    assert ids(frame) == (("ann", "bo"), tuple("wxyz"))
    assert ids(frame, [7, 8]) == ((7, 8), tuple("wxyz"))
    for unindexed in (pl.DataFrame(frame.to_dict("list")), pa.table(frame.to_dict("list"))):
        assert ids(unindexed) == (range(2), tuple("wxyz"))
    assert ids(pd.DataFrame(CELLS)) == ids(pl.DataFrame(np.array(CELLS))) == (range(2), range(4))
    with pytest.raises(fairpick.InputError, match=r"read\(frame, wide=True\)"):
        ids(frame.reset_index())


def test_stacked_parts_keep_their_values_in_the_wholes_memory():
    tables = [np.array([[1.0, 0, 2], [0, 3, 0]]), np.zeros((1, 3)), np.array([[4.0, 5, 0]])]
    parts = [LoadMatrix.plain(sparse.csr_array(table)) for table in tables]
    whole = stacked(parts).amounts
    assert whole.toarray().tolist() == np.vstack(tables).tolist()
    for part, table in zip(parts, tables, strict=True):
        assert part.amounts.toarray().tolist() == table.tolist()
        assert np.shares_memory(part.amounts.data, whole.data) == table.any()
