"""Every objective, with any mix of the options, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from tests.bank import instance_of, random_matrix, slow_but
from tests.oracles.curves import judge_curve
from tests.oracles.objectives import (
    CERTIFIED,
    OBJECTIVES,
    judge,
    judge_lottery,
    key_of,
    random_case,
    run,
    selections,
)


@pytest.mark.parametrize("objective", slow_but(["minmax", "value", "norm", "leximin"], OBJECTIVES))
@given(seed=st.integers(0, 10**6))
def test_auto_equals_brute_force(objective, seed):
    judge(seed, objective, "auto", exact=True)


@pytest.mark.parametrize("objective", slow_but(["minmax", "nash"], OBJECTIVES))
@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 10**6))
def test_search_finds_the_best_and_bounds_it(objective, seed):
    judge(seed, objective, "search", exact=False)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("objective", CERTIFIED)
@settings(max_examples=settings().max_examples // 10)
@given(seed=st.integers(0, 10**6))
def test_proofs_without_enumeration(objective, method, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 0)
        judge(seed, objective, method, exact=True)


@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 10**6))
def test_pipage_honours_every_requirement(seed):
    case = random_case(seed, "maximin")
    keys = [key for picks in selections(case, "minmax") if (key := key_of(case, "minmax", picks))]
    if keys:
        result = run(case, "minmax", method="pipage", seed=seed)
        assert key_of(case, "minmax", result.selected) is not None
        assert (
            result.lower_bound <= min(keys)[0] <= result.details["guaranteed_max_load"] * (1 + 1e-9)
        )


@settings(max_examples=settings().max_examples // 8)
@given(seed=st.integers(0, 10**6))
def test_a_lottery_equals_the_best_over_all_selections(seed):
    case = random_case(seed, "value" if seed % 2 else "minmax")
    judge_lottery(case, exact=True)


@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 10**6), over_caps=st.booleans())
def test_each_point_of_a_curve_equals_brute_force(seed, over_caps):
    case = random_case(seed, "maximin")
    judge_curve(case, over_caps)


@pytest.mark.parametrize(("amount", "base"), [(1e6, 0), (0, 1e8)])
def test_one_agent_who_is_well_served_does_not_spoil_maximin(amount, base):
    matrix = random_matrix(1, "whole", 12, 34, 0.3)
    instance = instance_of(np.r_[matrix, np.full((1, 34), amount)], base=[0] * 12 + [base])
    plain, result = (fairpick.solve(each, 10, objective="maximin") for each in (matrix, instance))
    assert (result.score, result.status) == (plain.score, "optimal")


@pytest.mark.parametrize("outlier", [-1e6, -1e12, 1e9])
def test_one_outlying_value_does_not_spoil_the_rest(outlier):
    matrix, values = random_matrix(0, "whole", 10, 60, 0.3), np.arange(60.0) % 9 + 1
    matrix[:, 0], cap = 0, matrix.sum(axis=1).max() / 4
    forced = {"include" if outlier > 0 else "exclude": [0]}
    plain = fairpick.solve(instance_of(matrix, value=values), 20, max_load=cap, **forced)
    values[0] = outlier
    result = fairpick.solve(instance_of(matrix, value=values), 20, max_load=cap)
    assert result.status == "optimal"
    assert values[result.selected].sum() == values[plain.selected].sum()


def test_ties_are_proved_where_an_agent_with_no_pairs_sets_the_max_load():
    instance = instance_of(np.array([[0, 0, 0], [1, 2, 3], [3, 2, 1]]), base=[200_000, 0, 0])
    result = fairpick.solve(instance, 2, method="mip")
    assert (result.levels_proved, result.notes) == (2, ())
