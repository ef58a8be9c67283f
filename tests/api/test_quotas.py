"""How the keyword `quota` is read."""

import json

import numpy as np
import pytest

import fairpick


@pytest.fixture
def grouped():
    return fairpick.Instance.from_matrix(np.ones((1, 4))).with_columns(group=list("abcd"))


def test_numpy_ends_are_saved(grouped):
    result = fairpick.solve(grouped, 2, quota={"a": (np.int64(0), np.int64(1))})
    assert json.dumps(result.to_dict()["options"]["quota"]) == '{"a": [0, 1]}'


@pytest.mark.parametrize("end", ["", [], 0.5, -1])
def test_an_end_is_a_whole_number_or_none(end, grouped):
    with pytest.raises(fairpick.InputError, match='Each end of the quota for "a" must be a whole'):
        fairpick.solve(grouped, 2, quota={"a": (None, end)})


def test_the_groups_are_not_gone_through_for_each_quota(grouped):
    class Names(list):
        passes = 0

        def __iter__(self):
            self.passes += 1
            return super().__iter__()

    def passes(groups):
        names = vars(grouped)["group_names"] = Names("abcd")
        result = fairpick.solve(grouped, 2, quota=dict.fromkeys(groups, (None, 1)))
        assert fairpick.check(grouped, result)
        return names.passes

    assert passes("abcd") == passes("a") > 0
