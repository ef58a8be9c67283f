"""Instances from Python's own containers and from matrices."""

import numpy as np
import pytest
from scipy import sparse

import fairpick
from fairpick import InputError, Instance

MATRIX = [[2, 0, 0], [2, 1, 0], [0, 0, 3]]


@pytest.mark.parametrize(
    "build",
    [
        lambda: Instance.from_mapping(
            {"n": ["a", "b"], "e": ["b"], "w": {"c"}}, {"n": 2, "e": 1, "w": 3}
        ),
        lambda: Instance.from_mapping(
            {"n": {"a": 2, "b": 2}, "e": {"b": 1}, "w": {"c": 3, "a": 0}}
        ),
        lambda: Instance.from_pairs([("a", "n", 2), ("b", "n", 2), ("b", "e"), ("c", "w", 3)]),
        lambda: Instance.from_matrix(MATRIX, "abc", "new"),
        lambda: Instance.from_matrix(np.array(MATRIX, np.float16), "abc", "new"),
        lambda: Instance.from_matrix(sparse.coo_matrix(MATRIX), "abc", "new"),
        lambda: Instance.from_matrix(sparse.csc_array(MATRIX), "abc", "new"),
        lambda: Instance.from_matrix(sparse.dok_array(np.array(MATRIX)), "abc", "new"),
    ],
)
def test_every_way_in_gives_the_same_instance(build):
    instance = build()
    assert (instance.agents, instance.candidates) == (tuple("abc"), tuple("new"))
    assert instance.to_matrix().toarray().tolist() == MATRIX
    assert instance.digest == Instance.from_matrix(MATRIX, "abc", "new").digest


def test_ids_come_back_as_the_objects_that_went_in():
    result = fairpick.solve({(1, 2): ["a"], 7: ["a"], "x": []}, k=2)
    assert result.selected == [(1, 2), "x"]
    assert result.to_dict()["selected"] == ["(1, 2)", "x"]
    assert result.loads == {"a": 1}


def test_a_matrix_is_neither_changed_nor_kept():
    """Its entries are unsorted, repeated and zero, all of which SciPy mends in place."""
    matrix = sparse.csr_array(([1.0, 0.0, 2.0, 4.0], [2, 1, 2, 0], [0, 4]), shape=(1, 3))
    instance = Instance.from_matrix(matrix)
    assert (matrix.data.tolist(), matrix.indices.tolist()) == ([1, 0, 2, 4], [2, 1, 2, 0])
    matrix.data[:] = 9
    assert instance.to_matrix().toarray().tolist() == [[4, 0, 3]]


def test_repeated_entries_of_a_narrow_type_do_not_overflow():
    matrix = sparse.coo_array((np.array([200, 200], np.uint8), ([0, 0], [0, 0])))
    assert fairpick.solve(matrix, 1).max_load == 400


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"n": "ann"}, 'Candidate "n": expected a list'),
        ({"n": {"a": -1}}, 'Agent "a", candidate "n": the amount -1 is negative'),
        ({"n": {"a": "2"}}, "expected a number, got '2'"),
        ({"n": [["a"]]}, "expected an agent's id"),
        ({1: ["a"], "1": ["b"]}, 'Two candidates have the id "1"'),
        ({}, "no candidates"),
        ([[1, np.nan]], "row 0, column 1 .* not a finite number"),
        ([[0, 0], [np.inf, 1]], "row 1, column 0 .* not a finite number"),
        ([[1e19]], "outside 1e-200 to 1e"),
        ([[1, 2], [3]], "differ in length"),
        ([1, 2], "1-dimensional"),
        ([["a", "b"]], "real numbers"),
        ([[1j]], "real numbers"),
        (np.ma.masked_equal([[1, 2]], 2), "masked"),
        (sparse.coo_array((10**10, 3)), "10,000,000,000 agents, and the limit"),
        (None, "a mapping, a matrix or an Instance"),
        (3, "a study, an Instance, a mapping or a matrix"),
    ],
)
def test_bad_data_is_named(data, message):
    with pytest.raises(InputError, match=message):
        fairpick.solve(data, 1)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"n": 1}, 'differ in "e"'),
        ({"n": 1, "e": -2}, 'Candidate "e": the weight -2'),
        ([1, 2, 3], "3 entries for 2"),
    ],
)
def test_bad_weights_are_named(weights, message):
    with pytest.raises(InputError, match=message):
        Instance.from_mapping({"n": ["a"], "e": ["a"]}, weights)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "at least 1, not 0"),
        ({"k": 4}, "from 1 to 3, not 4"),
        ({"k": 1.5}, "not 1.5"),
        ({"k": True}, "not True"),
        ({"method": "serch"}, 'Did you mean "search"'),
        ({"time_limit": 0}, "not 0"),
        ({"time_limit": float("nan")}, "not nan"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message) as caught:
        fairpick.solve(MATRIX, **{"k": 1} | options)
    assert [caught.value.option] == list(options)
