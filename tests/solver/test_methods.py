"""Every method against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from fairpick._solver.stages.methods import METHODS
from tests.bank import AMOUNTS, BANK, instance_of, problems, random_agents, random_matrix
from tests.oracles.highs import plain_model
from tests.oracles.minmax import assert_sound, brute_force, exact_load
from tests.oracles.structures import has_degree_2, is_laminar

PROVING = {"auto", "mip", "degree2", "laminar"}
FITS = {"degree2": has_degree_2, "laminar": is_laminar}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", BANK)
def test_bank(name, method):
    """No method beats brute force or bounds above it, and the exact ones prove its optimum."""
    matrix, k = BANK[name]
    optimum = brute_force(matrix, k)
    if not FITS.get(method, lambda _: True)(matrix):
        with pytest.raises(fairpick.InputError, match=method):
            fairpick.solve(matrix, k, method=method)
        return
    result = fairpick.solve(matrix, k, method=method, tie_break=False)
    assert_sound(result, matrix, k, optimum)
    if method in PROVING:
        assert (result.status, result.stopped_by) == ("optimal", "proof")
    if method == "search":
        assert result.max_load == pytest.approx(float(optimum), rel=1e-6, abs=0)


@given(problems())
def test_auto_returns_the_brute_force_optimum(problem):
    matrix, k = problem
    result, optimum = fairpick.solve(matrix, k), brute_force(matrix, k)
    assert_sound(result, matrix, k, optimum)
    assert result.status == "optimal"
    assert result.max_load == pytest.approx(float(optimum), rel=1e-13, abs=0)


@given(problems(), st.booleans(), st.integers(1, 2))
def test_search_is_sound_with_any_room(problem, unequal, threads):
    matrix, k = problem
    agents = random_agents(k, len(matrix)) if unequal else {}
    result = fairpick.solve(
        instance_of(matrix, **agents), k, method="search", threads=threads, tie_break=False
    )
    assert_sound(result, matrix, k, brute_force(matrix, k, **agents), **agents)


@settings(max_examples=settings().max_examples // 2)
@given(problems(), st.booleans(), st.sampled_from(["auto", "mip"]))
def test_proofs_without_enumeration(problem, unequal, method):
    """The path that large instances take proves the optimum too."""
    matrix, k = problem
    agents = random_agents(k, len(matrix)) if unequal else {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 0)
        result = fairpick.solve(instance_of(matrix, **agents), k, method=method, tie_break=False)
    assert_sound(result, matrix, k, brute_force(matrix, k, **agents), **agents)
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["unweighted", "weighted", "whole", "tenths", "real"])
def test_auto_proves_what_the_plain_model_proves(kind, seed):
    matrix, k = random_matrix(seed, kind, 25, 24 + 6 * seed, 0.3), 10 + 3 * seed
    result = fairpick.solve(matrix, k)
    assert result.status == "optimal"
    assert result.max_load == pytest.approx(plain_model(matrix, k), rel=1e-5)


@pytest.mark.parametrize("kind", AMOUNTS)
def test_scaling_the_amounts_scales_the_answer(kind):
    matrix = random_matrix(3, kind, 8, 9)
    small, large = (fairpick.solve(matrix * factor, 4) for factor in (2.0**-20, 2.0**10))
    assert large.max_load == small.max_load * 2**30


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_run_without_a_time_limit_repeats(threads, monkeypatch):
    monkeypatch.setattr(parameters, "WORK", 2e8)
    matrix = random_matrix(0, "whole", 600, 400, 0.03)
    first, second, other = (fairpick.solve(matrix, 120, seed=s, threads=threads) for s in (5, 5, 6))
    assert first.stopped_by == "work"
    assert first.selected == second.selected != other.selected
    assert [row[1:] for row in first.history] == [row[1:] for row in second.history]


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_too_short_for_anything_still_gives_a_selection(method):
    matrix = np.diag(np.arange(1.0, 61)) + np.diag(np.arange(2.0, 61), 1)
    matrix = np.diag(np.arange(1.0, 61)) if method == "laminar" else matrix
    result = fairpick.solve(matrix, 40, method=method, time_limit=1e-9)
    assert len(result.selected) == 40
    assert result.lower_bound <= result.max_load == exact_load(matrix, result.selected)
    assert result.stopped_by == ("proof" if result.status == "optimal" else "time")
