"""Covers are searched as packings, and those with much symmetry reach their best known sizes."""

import numpy as np
import pytest

import fairpick
from benchmarks.symmetric import cycles, steiner


@pytest.mark.parametrize(("matrix", "fewest"), [(steiner(81), 61), (cycles(6), 60)])
def test_a_cover_is_as_good_asked_directly_as_by_those_left_out(matrix, fewest):
    instance, how = fairpick.Instance.from_matrix(matrix), {"method": "search", "threads": 1}
    direct = fairpick.solve(instance, minimize="count(*)", require="load >= 1", **how)
    left_out = fairpick.capacity(instance, max_load=matrix[[0]].sum() - 1, **how)
    assert direct.k == matrix.shape[1] - left_out.k == fewest
    assert (matrix[:, np.array(direct.selected)].sum(axis=1) >= 1).all()
