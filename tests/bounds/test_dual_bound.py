"""The relaxation, its rounding to a grid, and the cuts that lift it."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairpick._checker.verify import verify
from fairpick._model.certificate import Evidence
from fairpick._solver.bounds.dual_bound import DualBound
from fairpick._solver.bounds.lagrangian import counting_bound, lagrangian_bound
from tests.bank import checker_data, problem_of, problems, random_agents, random_matrix
from tests.oracles.highs import plain_model
from tests.oracles.minmax import brute_force


def climbed(problem, cuts):
    """Return the climb at its end, or well into its cuts, and all its evidence."""
    climb = DualBound(problem, counting_bound(problem).bound)
    steps = [*climb.solve_lp(), *islice(climb.cutting_planes(), 600 if cuts else 0)]
    return climb, [step for step in steps if isinstance(step, Evidence)]


@given(problems(), st.booleans(), st.floats(0.1, 2))
def test_any_prices_give_a_valid_bound(problem, unequal, horizon):
    matrix, k = problem
    agents = random_agents(k, len(matrix)) if unequal else {}
    optimum = brute_force(matrix, k, **agents)
    prices = np.random.default_rng(k).random(len(matrix)) ** 4
    evidence = lagrangian_bound(
        problem_of(matrix, k, **agents), np.arange(len(matrix)), prices, horizon * float(optimum)
    )
    assert Fraction(evidence.bound) <= optimum


@pytest.mark.parametrize("agents", [40, 400])
def test_the_climb_reaches_the_optimum_of_the_relaxation(agents):
    """With 400 agents it does so on a working set."""
    matrix = random_matrix(0, "real", agents, 60, 0.3)
    climb, _ = climbed(problem_of(matrix, 25), cuts=False)
    relaxed = plain_model(matrix, 25, integer=False)
    assert relaxed * (1 - 3e-4) < climb.lower <= relaxed
    assert len(climb.relaxation.agents) <= 200


@pytest.mark.parametrize(
    ("kind", "step"),
    [("unweighted", 1), ("fives", 5), ("tenths", 0.1), ("thirds", 1 / 3), ("minute", 1e-12)],
)
def test_the_bound_is_rounded_up_to_the_grid(kind, step):
    matrix = random_matrix(0, kind, 40, 60, 0.3)
    steps = plain_model(np.rint(matrix / step), 25, integer=False)
    climb, _ = climbed(problem_of(matrix, 25), cuts=False)
    assert climb.lower == pytest.approx(math.ceil(steps) * step, rel=1e-10, abs=0)


@pytest.mark.parametrize("amounts", [[1, 2**0.5], [1, 1 + 1e-12], [3, 1e12], [0.1, 0.2 + 1e-13]])
def test_amounts_that_are_only_near_a_grid_have_none(amounts):
    assert problem_of([amounts], 1).load_matrix.step is None


@pytest.mark.parametrize("kind", ["unweighted", "weighted", "tenths", "real"])
def test_cuts_hold_for_every_selection_under_the_target(kind):
    cuts_seen = lifted = 0
    subsets = np.array(list(product([0.0, 1.0], repeat=12)))
    for seed in range(12):
        matrix, k = random_matrix(seed, kind, 22, 12, 0.25), 3 + seed % 4
        if kind == "unweighted":  # a graph, where cliques count
            matrix = np.random.default_rng(seed).permuted(
                np.eye(12)[[0] * 40] + np.eye(12)[1], axis=1
            )
            k += 2
        agents = random_agents(seed, len(matrix)) if seed % 4 == 3 else {}
        problem, optimum = problem_of(matrix, k, **agents), brute_force(matrix, k, **agents)
        climb, evidence = climbed(problem, cuts=True)
        assert all(Fraction(piece.bound) <= optimum for piece in evidence)
        burdens = problem.load_matrix
        for piece in evidence:
            verify(checker_data(problem.instance, k), piece.to_dict(*map(range, matrix.shape)))
        lifted += any(piece.cuts for piece in evidence)
        pool = climb.relaxation.cuts
        loads = ((subsets @ matrix.T + burdens.base) / burdens.tolerance).max(axis=1)
        fitting = subsets[loads < climb.relaxation.target * (1 - 1e-11)]
        assert (pool.limit >= (pool.counts @ fitting.T).T).all()
        cuts_seen += pool.size
    assert cuts_seen > 0
    assert lifted > 0


def test_cliques_prove_what_the_relaxation_cannot():
    """Four triangles hold four independent vertices, yet halves give six."""
    triangles = np.kron(np.eye(4), 1 - np.eye(3))
    assert climbed(problem_of(triangles, 5), cuts=False)[0].lower == 1
    assert climbed(problem_of(triangles, 5), cuts=True)[0].lower == 2


def test_the_climb_ends_at_the_ceiling():
    triangles = np.kron(np.eye(4), 1 - np.eye(3))
    climb = DualBound(replace(problem_of(triangles, 5), cutoff=2), 1)
    steps = chain(climb.solve_lp(), climb.cutting_planes())
    assert len(list(islice(steps, 1000))) < 1000
    assert climb.lower == 2
