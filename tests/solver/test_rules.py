"""Every objective and command under any mix of rules, against brute force and against HiGHS."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import fairpick
from fairpick import ImpossibleError
from fairpick._base import parameters
from tests.bank import instance_of, random_matrix, slow_but, starve
from tests.oracles.curves import judge_curve
from tests.oracles.highs import optimum_under_rules
from tests.oracles.objectives import (
    OBJECTIVES,
    judge,
    judge_lottery,
    random_case,
    with_rules,
)

SEEDS = st.integers(0, 10**6)
LINEAR = ["minmax", "leximax", "value", "capacity", "maximin", "leximin"]


@pytest.mark.parametrize("objective", slow_but(["minmax", "capacity", "maximin"], OBJECTIVES))
@given(seed=SEEDS)
def test_auto_equals_brute_force(objective, seed):
    judge(seed, objective, "auto", exact=True, rules=True)


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=settings().max_examples // 4)
@given(seed=SEEDS)
def test_search_finds_the_best_and_bounds_it(objective, seed):
    judge(seed, objective, "search", exact=False, rules=True)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("objective", LINEAR)
@settings(max_examples=settings().max_examples // 10)
@given(seed=SEEDS)
def test_proofs_without_enumeration(objective, method, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 0)
        judge(seed, objective, method, exact=True, rules=True)


@pytest.mark.parametrize("objective", slow_but(["value"], ["minmax", "value", "capacity"]))
@settings(max_examples=settings().max_examples // 3)
@given(seed=SEEDS)
def test_row_generation_equals_brute_force(objective, seed):
    with pytest.MonkeyPatch.context() as patch:
        starve(patch)
        judge(seed, objective, "auto", exact=True, rules=True)


@pytest.mark.parametrize("enumerated", slow_but([True], [True, False]))
@settings(max_examples=settings().max_examples // 10)
@given(seed=SEEDS)
def test_a_lottery_equals_the_best_over_all_selections(enumerated, seed):
    case = with_rules(random_case(seed, "value" if seed % 2 else "minmax"), seed, "minmax")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 1e9 * enumerated)
        judge_lottery(case, exact=enumerated)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 4)
@given(seed=SEEDS, over_caps=st.booleans())
def test_each_point_of_a_curve_equals_brute_force(seed, over_caps):
    case = random_case(seed, "maximin")
    judge_curve(with_rules(case, seed, "minmax")._replace(k=case.k), over_caps)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["minmax", "value", "capacity", "maximin"])
def test_larger_problems_equal_highs(objective, seed):
    rng, size = np.random.default_rng(seed), 30 + 10 * seed
    matrix = random_matrix(seed, ["whole", "real", "unweighted", "weighted"][seed], 14, size, 0.25)
    planted, k = (
        rng.permutation(size) < size // 3,
        size // 3 if seed % 2 and objective != "capacity" else None,
    )
    sizes, costs, kinds = rng.integers(1, 30, size), rng.random(size), rng.integers(4, size=size)
    groups, signed = kinds == np.arange(4)[:, None], rng.integers(-3, 4, size)
    require = [
        LinearConstraint(sizes, lb=sizes @ planted),
        LinearConstraint(costs, ub=1.2 * costs @ planted),
        LinearConstraint(1 * groups, 1 * groups @ planted - 1, 1 * groups @ planted + 1),
        LinearConstraint(signed, signed @ planted, signed @ planted),
    ]
    values = rng.integers(-2, 15, size)
    cap = (matrix @ planted).max() * 1.001 if objective in ("value", "capacity") else None
    instance, asked = instance_of(matrix, value=values), {"require": require, "max_load": cap}
    if objective == "capacity":
        result = fairpick.capacity(instance, **asked)
    else:
        result = fairpick.solve(instance, k, objective=objective, **asked)
    best = optimum_under_rules(matrix, k, require, objective, cap, values)
    assert result.status == "optimal"
    assert (result.max_load if result.score is None else result.score) == pytest.approx(
        best, rel=1e-5
    )
    assert fairpick.check(instance, result).faults == []


def test_more_picks_may_be_lighter_and_no_bound_is_passed_up_the_curve():
    """One large site meets the total alone. With two picks, small ones do."""
    curve = fairpick.tradeoff(np.diag([9, 1, 1]), [1, 2], require=LinearConstraint([2, 1, 1], lb=2))
    assert [(p.max_load, p.lower_bound) for p in curve.points] == [(9, 9), (1, 1)]


@pytest.mark.parametrize("size", [8, 60])
def test_a_clash_names_only_the_rules_that_take_part(size):
    instance = instance_of(random_matrix(0, "whole", 9, size), value=np.arange(size) % 4 + 1)
    rules = [
        "count(*) >= 2",
        "sum(value) >= 14",
        "sum(value = 1) <= 1",
        "sum(value > 0) <= 3",
        "sum(value) <= 99",
    ]
    with pytest.raises(ImpossibleError) as caught:
        fairpick.solve(instance, require=rules, exclude=[0])
    assert [rule in str(caught.value) for rule in [*rules, "exclude"]] == [0, 1, 0, 1, 0, 0]


def test_a_clash_with_k_or_the_cap_says_so():
    instance = instance_of(np.ones((2, 5)), value=[1, 2, 3, 4, 5])
    with pytest.raises(ImpossibleError, match=r"sum\(value\) >= 10.*k=2"):
        fairpick.solve(instance, 2, require="sum(value) >= 10")
    with pytest.raises(ImpossibleError, match=r"sum\(value\) >= 10.*max_load=2.*at least 3"):
        fairpick.solve(instance, objective="minmax", max_load=2, require="sum(value) >= 10")


def test_agents_who_cannot_be_served_are_named():
    instance = fairpick.Instance.from_mapping({"a": ["ann", "di"], "b": ["bo", "di"], "c": ["cy"]})
    with pytest.raises(ImpossibleError, match=r'min_load=1, for "cy"; `exclude`'):
        fairpick.solve(instance, 2, min_load=1, exclude=["c"])
    with pytest.raises(ImpossibleError, match=r'for "ann", "bo"') as caught:
        fairpick.solve(instance, min_load=1, conflicts=[("a", "b")])
    assert "cy" not in str(caught.value)


@pytest.mark.parametrize("method", ["degree2", "laminar", "independent", "pipage", "lll"])
def test_the_papers_methods_refuse_by_name(method):
    with pytest.raises(fairpick.InputError, match=rf"{method} cannot honour .*count.*auto"):
        fairpick.solve(np.eye(4), 2, method=method, require="count(*) <= 3")


def test_rules_that_the_search_cannot_yet_meet_are_not_called_impossible():
    rng = np.random.default_rng(0)
    terms = rng.integers(1, 10**6, (6, 200))
    exact = terms @ (rng.random(200) < 0.5)
    with pytest.raises(fairpick.NotFoundError, match="may exist"):
        fairpick.solve(np.eye(200), require=LinearConstraint(terms, exact, exact), time_limit=1e-9)
