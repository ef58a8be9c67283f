"""`protect`, with any mix of the other options, against brute force."""

import copy
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from tests.bank import instance_of, random_matrix, slow_but
from tests.oracles.protection import QUESTIONS, judge


@pytest.mark.parametrize("objective", slow_but(["percentile", "value"], QUESTIONS))
@given(seed=st.integers(0, 10**6))
def test_auto_equals_brute_force(objective, seed):
    judge(seed, objective, "auto")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "search", "mip"])
@pytest.mark.parametrize("objective", QUESTIONS)
@settings(max_examples=settings().max_examples // 6)
@given(seed=st.integers(0, 10**6))
def test_without_enumeration(objective, method, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 0)
        judge(seed, objective, method)


@pytest.mark.parametrize("people", [10, 100, 700, 1000])
@pytest.mark.parametrize("share", ["90%", "99%", 0.7, "99.9%", 1])
def test_a_share_is_taken_exactly(people, share):
    exact = Fraction(share[:-1]) / 100 if isinstance(share, str) else Fraction(str(share))
    result = fairpick.solve(np.arange(1.0, people + 1)[:, None], 1, protect=share)
    assert (result.objective, result.max_load) == ("percentile", people)
    assert result.score == -(-exact * people // 1)


def test_the_score_is_the_p99_of_the_explanation_and_a_veto_holds():
    matrix = random_matrix(0, "whole", 300, 12, 0.4)
    matrix[:100, 1:] = 0
    instance = instance_of(matrix, tolerance=[0] * 100 + [1] * 200)
    result = fairpick.solve(instance, 4, protect="99%")
    assert result.score == result.explanation["everyone"]["p99"]
    assert 0 not in result.selected


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"protect": 99}, "a share such as"),
        ({"protect": "most"}, "a share such as"),
        ({"protect": 0}, "nobody"),
        ({"protect": 0.9, "objective": "norm"}, "cannot honour"),
        ({"protect": 0.9, "method": "pipage"}, "cannot honour"),
        ({"objective": "percentile"}, "needs a share"),
    ],
)
def test_what_is_refused(asked, message):
    with pytest.raises(fairpick.InputError, match=message):
        fairpick.solve(np.eye(3), 2, **asked)


def test_a_certificate_for_a_cap_on_everyone_proves_nothing_of_a_share():
    instance = instance_of(random_matrix(0, "unweighted", 40, 30, 0.2), value=np.arange(30) % 7 + 1)
    hard, soft = (
        fairpick.solve(instance, max_load=1, protect=each).to_dict() for each in (None, 0.8)
    )
    assert soft["score"] > hard["score"]
    forged = copy.deepcopy(hard)
    forged["options"]["protect"] = 0.8
    assert not fairpick.check(instance, forged).ok
    assert not fairpick.check(instance, soft | {"people_over_cap": 0}).ok
    assert {"status", "score_bound"} <= set(fairpick.check(instance, soft).unverified)


def test_a_rating_says_how_many_are_over():
    rating = fairpick.check(np.tri(10), list(range(10)), max_load=7, protect="80%")
    assert (rating.score, rating.people_over_cap) == (8, 3)
    assert rating.unmet == ["It has 3 people over the cap of 7, where 2 may be."]


@pytest.mark.slow
def test_movielens_with_a_cap_for_most_users(public_data):
    ratings = public_data / "ratings" / "ml-latest-small" / "ratings.csv"
    columns = {"agent_col": "userId", "candidate_col": "movieId"}
    films = fairpick.read(ratings, **columns, amount="rating <= 2", value="rating >= 4")
    result = fairpick.solve(films, 50, max_load=3, protect="99%")
    assert result.score >= 6_339
    assert result.people_over_cap <= 6
