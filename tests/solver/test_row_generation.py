"""The loop over a working set, forced onto small instances and held against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from fairpick._model.summaries import LoadSummary, distribution, in_ranges
from tests.bank import random_matrix, slow_but, starve
from tests.oracles.objectives import judge


@pytest.mark.parametrize("objective", slow_but(["capacity"], ["minmax", "value", "capacity"]))
@given(seed=st.integers(0, 10**6))
def test_rounds_equal_brute_force(objective, seed):
    with pytest.MonkeyPatch.context() as patch:
        starve(patch)
        judge(seed, objective, "auto", exact=True)


@pytest.mark.parametrize("objective", slow_but(["minmax"], ["minmax", "value", "capacity"]))
@settings(max_examples=settings().max_examples // 10)
@given(seed=st.integers(0, 10**6))
def test_rounds_of_search_find_the_best_and_bound_it(objective, seed):
    with pytest.MonkeyPatch.context() as patch:
        starve(patch)
        judge(seed, objective, "search", exact=False)


@pytest.mark.parametrize("kind", ["unweighted", "whole"])
def test_rounds_prove_the_same_optimum_and_repeat(kind, monkeypatch):
    matrix = random_matrix(3, kind, 600, 22, 0.15)
    direct = fairpick.solve(matrix, 5, tie_break=False)
    starve(monkeypatch)
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    monkeypatch.setattr(parameters, "PAIRS_A_PASS", 300)
    first, second = (fairpick.solve(matrix, 5, tie_break=False, threads=2) for _ in range(2))
    assert (first.max_load, first.status) == (direct.max_load, "optimal")
    assert first.selected == second.selected
    assert fairpick.check(matrix, first).ok


@pytest.mark.parametrize("levels", [5, 100, 10**9])
def test_the_censuses_of_blocks_add_up_to_that_of_everyone(levels):
    rng = np.random.default_rng(levels)
    loads, people = rng.integers(levels, size=9_000) / 8, rng.integers(4, size=9_000) * 1.0
    parts = [slice(0, 0), slice(0, 2_500), slice(2_500, None)]
    summary = LoadSummary.joined([LoadSummary.of(loads[part], people[part]) for part in parts])
    span = summary.least_load, summary.max_load
    ranges = sum(in_ranges(loads[part], people[part], *span) for part in parts)
    assert summary[:3] == (loads.max(), people[loads == loads.max()].sum(), loads @ people)
    assert (summary.levels is None) == (levels > 2_000)
    assert summary._replace(people_in_ranges=ranges).distribution() == distribution(loads, people)
