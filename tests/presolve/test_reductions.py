"""Each reduction keeps the optimum, and lifts its answer back."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from fairpick._base import parameters
from fairpick._solver.bounds.lagrangian import lagrangian_bound
from fairpick._solver.presolve import fixing, reductions
from fairpick._solver.presolve.components import fix_small_components
from fairpick._solver.presolve.dominance import undominated_agents
from fairpick._solver.runtime.budget import Budget
from tests.bank import initialised, problem_of, problems, random_agents, random_matrix
from tests.oracles.minmax import brute_force, exact_load


def best_lifted(reduced, matrix, **agents):
    """The true max load of a best selection of the reduced problem."""
    size = reduced.load_matrix.num_candidates
    masks = (np.isin(np.arange(size), picks) for picks in combinations(range(size), reduced.k))
    picks = np.flatnonzero(reduced.lift(min(masks, key=reduced.load_matrix.max_load)))
    assert len(picks) == reduced.k + len(reduced.taken)
    return float(exact_load(matrix, picks, **agents))


@given(problems(9), st.booleans())
def test_reducing_keeps_the_optimum(problem, unequal):
    matrix, k = problem
    agents = random_agents(k, len(matrix)) if unequal else {}
    whole = problem_of(matrix, k, **agents)
    run = initialised(whole)
    reduced = reductions.presolve(whole, run)
    found = min(best_lifted(reduced, matrix, **agents), run.incumbent.primal_bound)
    assert found == pytest.approx(float(brute_force(matrix, k, **agents)), rel=1e-11, abs=0)


def test_identical_and_covered_agents_go_but_not_those_with_less_room():
    matrix = [[2, 1, 0], [2, 1, 0], [1, 1, 0], [0, 2, 0], [1, 0, 0], [1, 0, 0]]
    burdens = problem_of(
        matrix, 1, base=[0, 0, 0, 0, 0.5, 0], tolerance=[1, 1, 1, 1, 1, 0.9]
    ).load_matrix
    assert list(undominated_agents(burdens, np.arange(6), Budget())) == [0, 3, 4, 5]


def test_a_large_map_loses_its_covered_agents(monkeypatch):
    """Past the size at which a sample decides, intervals on a line shrink to the longest."""
    monkeypatch.setattr(parameters, "LARGE_PAIRS", 100)
    starts, lengths = np.repeat(np.arange(35), 5), np.tile(np.arange(2, 7), 35)
    matrix = (np.arange(40) >= starts[:, None]) & (np.arange(40) < (starts + lengths)[:, None])
    whole = problem_of(matrix, 20)
    run = initialised(whole)
    assert list(reductions.presolve(whole, run).agents) == list(np.flatnonzero(lengths == 6))


@pytest.mark.parametrize("kind", ["unweighted", "whole", "real"])
def test_pricing_out_keeps_every_better_selection(kind):
    ruled_out = 0
    for seed in range(60):
        matrix = random_matrix(seed, kind, 4, 10, 0.7)
        problem, upper = problem_of(matrix, 3), float(brute_force(matrix, 3)) * 1.1 + 0.01
        prices = lagrangian_bound(problem, np.arange(4), np.random.default_rng(seed).random(4) + 1)
        out = fixing.reduced_cost_fixing(problem, prices, upper)
        ruled_out += out.sum()
        for picks in combinations(range(10), 3):
            assert not out[list(picks)].any() or matrix[:, picks].sum(axis=1).max() >= upper
    assert ruled_out > 30


@pytest.mark.parametrize("kind", ["unweighted", "whole", "tenths", "real"])
def test_components_and_narrowing_keep_the_optimum(kind):
    settled = narrowed = 0
    for seed in range(60):
        matrix = block_diag(
            *(random_matrix(3 * seed + part, kind, 3, 2 + part, 0.7) for part in range(3))
        )
        k, agents = 3 + seed % 5, random_agents(seed, 9) if seed % 3 == 0 else {}
        problem, optimum = problem_of(matrix, k, **agents), float(brute_force(matrix, k, **agents))
        lower = max(
            optimum * (0.8 if seed % 2 else 1 - 1e-11), problem.load_matrix.max_load(np.zeros(9))
        )
        upper = optimum * 1.3 + 0.01
        without = fix_small_components(problem, lower, upper)
        smaller = fixing.presolve_again(
            problem, lower, upper, lagrangian_bound(problem, np.arange(9), np.ones(9))
        )
        settled, narrowed = settled + (without is not problem), narrowed + (smaller is not problem)
        for reduced in without, smaller:
            assert best_lifted(reduced, matrix, **agents) == pytest.approx(optimum, rel=1e-10)
    assert min(settled, narrowed) > 10
