"""Each part of `prices` and `counting` proves what docs/reference/certificates.md says, and nothing more."""

import math

import pytest

from tests.checker.cases import cut, priced, question, refusal, rule

ALL = ["c0", "c1", "c2"]
TRIANGLE = question([[1, 1, 0], [0, 1, 1], [1, 0, 1]], 2)
ONE = {"u0": 1}
AT_LEAST_2 = {"rule": 0, "rows": [0], "prices": [-1]}


@pytest.mark.parametrize(
    ("data", "piece"),
    [
        (question([[1, 2, 3]], 2), priced(2)),
        (question([[1, 2, 3]], 1, base=1, included=[1]), priced(3)),
        (question([[1, 2, 2]], 2), priced(3, ONE)),
        (question([[0.5, 1, 1]], 2, tolerance=2), priced(0.75, ONE, step=0.5)),
        (question([[0, 1, 1]], 2, quotas=([0, 1, 1], [0, 2], [1, 2])), priced(2, ONE)),
        (question([[1, 1, 1]], rules=[rule([1, 1, 1], 2)]), priced(2, ONE)),
        (question([[1, 1, 1]], rules=[rule([1, 1, 0], 2)]), priced(2, ONE, rules=[AT_LEAST_2])),
        (TRIANGLE, priced(2, {"u0": 1, "u1": 1, "u2": 1})),
        (TRIANGLE, priced(2, cuts=[cut(None, ALL, 1)])),
        (question([[2, 3, 3]], 2), priced(5, cuts=[cut("u0", ALL, 1)])),
        (
            question([[1, 1, 0], [0, 1, 1]], 2, rules=[rule([1, 0, 1], high=1)]),
            priced(2, cuts=[cut(None, ALL, 1)]),
        ),
    ],
)
def test_a_bound_on_the_max_load(data, piece):
    assert refusal(data, piece) == ""
    assert refusal(data, piece | {"bound": math.nextafter(piece["bound"], math.inf)})


@pytest.mark.parametrize(("values", "bound"), [([1, 1, 1], 2), ([0.5, 0.5, 0.5], 1.25)])
def test_a_bound_on_a_score_is_rounded_down_only_for_whole_values(values, bound):
    data = question([[2, 2, 2]], objective="value", cap=5, values=values)
    piece = priced(bound, ONE, price=2 / values[0])
    assert refusal(data, piece) == ""
    assert "allow a score" in refusal(data, piece | {"bound": math.nextafter(bound, 0)})
    assert "out of range" in refusal(data, piece | {"price": 0})
    assert "there is no cap" in refusal(data._replace(cap=None), piece)
    assert "no certificate of its kind" in refusal(data._replace(objective="maximin"), piece)


@pytest.mark.parametrize(
    ("piece", "reason"),
    [
        (priced(2, {"u0": -1}), "out of range"),
        (priced(2, ONE) | {"prices": []}, "differ in number"),
        (priced(2, cuts=[cut(None, ALL, 0)]), "does not hold"),
        (priced(2, cuts=[cut("u0", ALL, 1)]), "does not hold"),
        (priced(2, cuts=[cut("u0", ALL, 10_000)]), "out of range"),
        (priced(2, cuts=[cut(None, ["ghost"], 1)]), "candidate 'ghost', which the input lacks"),
        (priced(2, rules=[AT_LEAST_2]), "rule 0, which the question lacks"),
        (priced(0) | {"prices": {}}, "expected a list"),
    ],
)
def test_what_is_false_or_malformed_is_refused(piece, reason):
    assert reason in refusal(TRIANGLE, piece)
