"""Each kind of row and of step proves what docs/reference/certificates.md says, and nothing more."""

import math

import pytest

from tests.checker.cases import lemma, question, refusal, rule, tree

AGENT, COUNT = ["agent", "u0", 1], ["count", -1]
BOTH = [["refute", [0, 1], [1, 1]]]
ONES = [[1, 1, 1]]
# Any two of the three candidates share an agent.
TRIANGLE = question([[1, 1, 0], [0, 1, 1], [1, 0, 1]], 2)
SIDES = [["agent", f"u{at}", 1] for at in range(3)] + [COUNT]
FIRST = [["refute", [0], [1]]]
CAPPED = {"objective": "value", "cap": 2, "values": [1, 1, 1]}


@pytest.mark.parametrize(
    ("data", "bound", "rows", "proof"),
    [
        (question(ONES, 2), 2, [AGENT, COUNT], BOTH),
        (question(ONES, 2, base=1, tolerance=2), 1.5, [AGENT, COUNT], BOTH),
        (question([[0.1] * 3], 2), 0.2, [["agent", "u0", 0.1], COUNT], BOTH),
        (question(ONES, included=[0, 1]), 2, [AGENT], FIRST),
        (question([[0, 1, 1]], 2, excluded=[0]), 2, [AGENT, COUNT], BOTH),
        (question([[0, 1, 1], [1, 0, 0]], 2, tolerance=[1, 0]), 2, [AGENT, COUNT], BOTH),
        (question(ONES, quotas=([0, 1, 1], [0, 2], [1, 2])), 2, [AGENT, ["quota", 1, -1]], BOTH),
        (question(ONES, rules=[rule(*ONES, 3, offset=1)]), 2, [AGENT, ["rule", 0, 0, -1, 1]], BOTH),
    ],
)
def test_rows_for_the_max_load(data, bound, rows, proof):
    assert refusal(data, tree(bound, rows, proof)) == ""
    higher = math.nextafter(bound, math.inf)
    assert "refutes nothing" in refusal(data, tree(higher, rows, proof))


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (question(ONES, **CAPPED), [["cap", "u0", 1], ["score", 1]]),
        (question(ONES, **CAPPED | {"objective": "capacity"}), [["cap", "u0", 1], ["score", 1]]),
        (question(ONES, 2, objective="maximin"), [AGENT, ["count", 1]]),
    ],
)
def test_rows_for_a_score(data, rows):
    assert refusal(data, tree(2, rows, BOTH)) == ""
    assert "refutes nothing" in refusal(data, tree(math.nextafter(2, 0), rows, BOTH))


def test_a_lottery_has_one_set_of_weights():
    data = question([[1, 0], [0, 1]], 1, objective="lottery")
    row, proof = ["lottery", ["u0", "u1"], [1, 1], 2**-10], [["refute", [0, 1], [1, 1023]]]
    assert refusal(data, tree(0.499, [row, COUNT], proof)) == ""
    assert "refutes nothing" in refusal(data, tree(0.501, [row, COUNT], proof))
    # Every selection loads somebody by 1, but a lottery need not.
    apart = [["lottery", [one], [1], 2**-10] for one in ("u0", "u1")]
    assert "differ" in refusal(data, tree(0.9, [*apart, COUNT], [["enumerate", [0, 1, 2]]]))


def test_a_cap_row_may_state_any_level_that_allows_all_that_the_cap_does():
    data, proof = question(ONES, **CAPPED | {"cap": 2 - 1e-11}), [["enumerate", [0, 1]]]
    limit = data.cap * (1 + 3e-12)

    def outcome(*levels):
        rows = [["score", 1], *(["cap", "u0", 2**-45, *level] for level in levels)]
        return refusal(data, tree(1, rows, proof))

    assert outcome([limit]) == ""
    for levels in ([[]], [[2]], [[math.nextafter(limit, 0)]], [[limit], []], [[limit], [2]]):
        assert outcome(*levels)
    assert outcome(["2"])
    assert outcome([limit, limit])


def test_the_cap_and_a_rule_in_fractions_have_their_tolerances():
    rows, proof = [["cap", "u0", 2**-45], ["score", 1]], [["enumerate", [0, 1]]]
    for cap, holds in ((2 - 1e-10, True), (2 - 1e-12, False)):
        data = question(ONES, **CAPPED | {"cap": cap})
        assert (refusal(data, tree(1, rows, proof)) == "") == holds
    rows = [["rule", 0, 0, 1, 2**-45], ["score", 1]]
    for high, holds in ((1 - 1e-8, True), (1 - 1e-10, False)):
        data = question(ONES, rules=[rule([0.5] * 3, high=high)], **CAPPED)
        assert (refusal(data, tree(1, rows, proof)) == "") == holds


def fix(row):
    return ["fix", [row], [1]]


def refute(row):
    return ["refute", [row], [1]]


BRANCHED = [["branch", 0, 1], fix(0), fix(2), refute(3), fix(3), refute(1)]
ONE_FITS = lemma([0, 1, 2], [1, 1, 1], 1, [["refute", [0, 1, 2, -1], [1, 1, 1, 2]]])
BY_KNAPSACK = ONE_FITS | {"proof": [["knapsack", [0, 1, 2], [1, 1, 1]]]}
BY_LEMMA = [["refute", [3, 4], [1, 1]]]


@pytest.mark.parametrize(
    ("proof", "lemmas"),
    [
        ([["refute", [0, 1, 2, 3], [1, 1, 1, 2]]], []),
        ([["enumerate", [0, 1, 2, 3]]], []),
        (BRANCHED, []),
        ([["branch", 0, 1], ["branch", 0, 0], refute(0), *BRANCHED[1:]], []),
        (BY_LEMMA, [ONE_FITS]),
        (BY_LEMMA, [BY_KNAPSACK]),
        (BY_LEMMA, [ONE_FITS | {"proof": [["enumerate", [0, 1, 2, -1]]]}]),
    ],
)
def test_each_step(proof, lemmas):
    assert refusal(TRIANGLE, tree(2, SIDES, proof, lemmas=lemmas)) == ""
    assert "refutes nothing" in refusal(TRIANGLE, tree(2.5, SIDES, proof, lemmas=lemmas))


def test_fixings_prove_a_claim_alone_or_come_before_the_tightening():
    data = question([[1, 1, 0], [0, 0, 5]], 2)
    rows = [["agent", "u1", 1], COUNT, AGENT]
    assert refusal(data, tree(2, rows, [], fixings=[0, 1, 2])) == ""
    assert "ends before" in refusal(data, tree(2, rows, [], fixings=[1, 0, 2]))
    # 5x + 5y <= 9 is tightened to x + y <= 1.
    data = question([[5, 5, 20]], 2)
    assert refusal(data, tree(10, [AGENT, COUNT], BOTH, fixings=[0])) == ""


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"proof": BRANCHED[:-1]}, "ends before its last leaf"),
        ({"proof": [*BRANCHED, refute(0)]}, "goes on after its last leaf"),
        ({"proof": [["refute", [0], [-1]]]}, "out of range"),
        ({"proof": [["refute", [0], [0.5]]]}, "expected a whole number"),
        ({"proof": [["refute", [0], [2**61]]]}, "prices that are too large"),
        ({"proof": [refute(-1)]}, "a goal outside a lemma"),
        ({"proof": [["knapsack", [0], [1]]]}, "a knapsack outside a lemma"),
        ({"proof": [["branch", 0, 2]]}, "out of range"),
        ({"proof": [["trust"]]}, "no known form"),
        ({"lemmas": [lemma([], [], -1, [refute(4)])]}, "row 4, which it does not have"),
        ({"lemmas": [ONE_FITS | {"candidates": [0, 0, 1]}]}, "not free and rising"),
        ({"lemmas": [BY_KNAPSACK | {"limit": 0}]}, "step 0 of lemma 0 refutes nothing"),
        ({"lemmas": [BY_KNAPSACK | {"counts": [4096, 1, 1]}]}, "counts that are too large"),
        ({"rows": [["agent", "ghost", 1]]}, "agent 'ghost', which the input lacks"),
        ({"rows": [["agent", "u0", 0]]}, "out of range"),
        ({"rows": [["agent", "u0", 1e-300]]}, "numbers are too large"),
        ({"rows": [["cap", "u0", 1]]}, "no kind that this claim has"),
        ({"rows": [["quota", 0, 1]]}, "there are no quotas"),
        ({"rows": [["rule", 0, 0, 1, 1]]}, "rule 0, which the question lacks"),
        ({"rows": [["agent", "u0"]]}, "row 0 should have 3 entries"),
        ({"rows": [[[], "u0", 1]]}, "row 0 is of no kind"),
        ({"fixings": [9]}, "row 9, which it does not have"),
        ({"proof": [["branch", 3, 0]]}, "candidate 3, which the input lacks"),
        ({"lemmas": [1]}, "expected an object"),
        ({"lemmas": [{}]}, 'lacks a field "candidates"'),
        ({"bound": 10**400}, "out of range"),
        ({"bound": math.nan}, "out of range"),
    ],
)
def test_what_is_malformed_is_refused(change, reason):
    assert reason in refusal(TRIANGLE, tree(2, SIDES, BRANCHED) | change)


def test_a_tree_may_suppose_only_what_the_question_has():
    piece = tree(2, SIDES, BRANCHED)
    assert "not in the objective" in refusal(TRIANGLE._replace(exempt=[0]), piece)
    assert "any count is allowed" in refusal(TRIANGLE._replace(k=None), piece)
    assert "no certificate bounds" in refusal(TRIANGLE._replace(objective="norm"), piece)
