"""The relaxation and the rounding over the bases of a matroid."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from fairpick import InputError, paper
from fairpick._solver.rounding import base_polytope
from tests.bank import AMOUNTS, instance_of, random_agents, random_matrix
from tests.oracles.minmax import exact_load

SIZE = 8


def forests_of(edges):
    def is_forest(picks):
        parent = {}
        for pick in picks:
            one, other = edges[pick]
            while one in parent:
                one = parent[one]
            while other in parent:
                other = parent[other]
            if one == other:
                return False
            parent[one] = other
        return True

    return is_forest


@cache
def matroid(name):
    """Return an oracle on SIZE candidates, and all the bases."""
    rng = np.random.default_rng(1)
    vectors = rng.integers(-1, 2, (4, SIZE))
    oracle = {
        "uniform": lambda picks: len(picks) <= 4,
        "partition": lambda picks: all(
            sum(p % 3 == g for p in picks) <= 1 + (g == 0) for g in range(3)
        ),
        "graphic": forests_of([(0, 1), (0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 1), (4, 4)]),
        "linear": lambda picks: not picks or np.linalg.matrix_rank(vectors[:, picks]) == len(picks),
    }[name]
    bases = [list(some) for some in combinations(range(SIZE), 4) if oracle(list(some))]
    return oracle, bases


MATROIDS = ["uniform", "partition", "graphic", "linear"]


@pytest.mark.parametrize("name", MATROIDS)
@pytest.mark.parametrize("unequal", [False, True])
def test_the_bound_never_exceeds_the_best_base(name, unequal):
    oracle, bases = matroid(name)
    for seed, kind in enumerate(AMOUNTS):
        matrix, agents = (
            random_matrix(seed, kind, 6, SIZE),
            random_agents(seed, 6) if unequal else {},
        )
        optimum = min(exact_load(matrix, base, **agents) for base in bases)
        for max_rounds in 1, 1000:
            relaxed = paper.matroid_relaxation(
                instance_of(matrix, **agents), oracle, max_rounds=max_rounds
            )
            assert relaxed.lower_bound <= optimum
            assert all(base in bases for base in relaxed.bases.tolist())
            mixed = relaxed.shares @ np.eye(SIZE)[relaxed.bases].sum(axis=1)
            assert relaxed.x == pytest.approx(mixed) and relaxed.shares.sum() == pytest.approx(1)
            points = np.vstack([relaxed.x, np.eye(SIZE)[relaxed.x > 0]])
            loads = (points @ matrix.T + agents.get("base", 0)) / agents.get("tolerance", 1)
            assert loads.max() <= relaxed.load * (1 + 1e-12)
        assert relaxed.load <= relaxed.lower_bound * (1 + 1e-5)
        picks = paper.swap_rounding(
            relaxed.bases, relaxed.shares, np.random.default_rng(seed), oracle
        )
        assert picks.tolist() in bases
        assert exact_load(matrix, picks, **agents) <= relaxed.guaranteed_max_load
        assert relaxed.guaranteed_max_load == pytest.approx(27.188 * relaxed.load, rel=1e-4)


@pytest.mark.parametrize("name", MATROIDS)
def test_the_bound_is_the_least_over_weights_of_the_lp_on_all_bases(name):
    oracle, bases = matroid(name)
    for seed in range(3):
        matrix = random_matrix(seed, "real", 8, SIZE)
        weights, values = matrix.max(axis=0), []
        for cut in {weights[base].max() for base in bases}:
            loads = np.array(
                [matrix[:, base].sum(axis=1) for base in bases if weights[base].max() <= cut]
            )
            # The shares over T have the greatest sum, 1 / T, with loads of at most 1.
            values.append(max(cut, -1 / linprog(-np.ones(len(loads)), loads.T, np.ones(8)).fun))
        assert paper.matroid_relaxation(matrix, oracle).lower_bound == pytest.approx(
            min(values), rel=1e-5
        )


def test_the_bound_holds_whatever_prices_the_lp_solver_gives(monkeypatch):
    solve, rng = base_polytope._Master.solve, np.random.default_rng(0)
    monkeypatch.setattr(
        base_polytope._Master, "solve", lambda self: (solve(self)[0], rng.dirichlet(np.ones(6)))
    )
    oracle, bases = matroid("graphic")
    for seed in range(10):
        matrix = random_matrix(seed, "real", 6, SIZE, 0.8)
        optimum = min(exact_load(matrix, base) for base in bases)
        assert 0 < paper.matroid_relaxation(matrix, oracle).lower_bound <= optimum


def test_a_round_asks_once_for_each_candidate_at_most():
    asked = []
    matrix = random_matrix(0, "unweighted", 30, 40)
    relaxed = paper.matroid_relaxation(
        matrix, lambda p: asked.append(p) or len(p) <= 20, max_rounds=3
    )
    assert relaxed.load > relaxed.lower_bound
    assert len(asked) <= 1 + 2 * 40 + 3 * 20  # the empty list, two tries for the rank, the rounds


@pytest.mark.parametrize("matrix", [np.zeros((2, 3)), np.zeros((0, 3)), [[0, 0, 5]]])
def test_an_optimum_of_0(matrix):
    relaxed = paper.matroid_relaxation(matrix, lambda picks: len(picks) <= 2)
    assert (relaxed.load, relaxed.lower_bound, relaxed.x.tolist()) == (0, 0, [1, 1, 0])


def assert_marginals_and_negative_correlation(draws, x):
    """At 4.5 standard errors. The pairs are many and some are rare, so they get a few draws more."""
    count, products = len(draws), np.minimum(np.outer(x, x) + np.eye(len(x)), 1)
    assert (abs(draws.mean(axis=0) - x) <= 4.5 * np.sqrt(x * (1 - x) / count) + 1e-9).all()
    error = 4.5 * np.sqrt(products * (1 - products) / count) + 2 / count
    assert (draws.T @ draws / count <= products + error).all()


def test_rounding_the_karate_club_gives_spanning_trees_with_the_right_marginals():
    """The graph is from W. W. Zachary, Journal of Anthropological Research 33, 1977."""
    graph, rng = nx.karate_club_graph(), np.random.default_rng(0)
    edges, incidence = list(graph.edges), nx.incidence_matrix(graph)
    oracle = forests_of(edges)
    relaxed = paper.matroid_relaxation(incidence, oracle)
    trees = [paper.swap_rounding(relaxed.bases, relaxed.shares, rng, oracle) for _ in range(300)]
    for tree in trees:
        assert len(tree) == len(graph) - 1 and nx.is_tree(nx.Graph([edges[pick] for pick in tree]))
    draws = np.eye(len(edges))[trees].sum(axis=1)
    assert_marginals_and_negative_correlation(draws, relaxed.x)
    assert relaxed.lower_bound == (incidence @ draws.T).max(axis=0).min() == 4


def test_swaps_undo_the_correlation_that_drawing_one_of_the_bases_has():
    bases, shares = (
        np.array([[0, 1, 2], [3, 4, 5], [0, 4, 6], [1, 2, 3]]),
        np.array([0.5, 0.3, 0.2, 0]),
    )
    rng, rows = np.random.default_rng(0), np.eye(7)[bases].sum(axis=1)
    picks = [paper.swap_rounding(bases, shares, rng, lambda p: len(p) <= 3) for _ in range(1500)]
    assert_marginals_and_negative_correlation(np.eye(7)[picks].sum(axis=1), shares @ rows)
    with pytest.raises(AssertionError):
        assert_marginals_and_negative_correlation(rng.choice(rows, 1500, p=shares), shares @ rows)


def within(*sets):
    return lambda picks: any(set(picks) <= set(each) for each in sets)


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        ([0, 1], "must be a function"),
        (lambda picks: len(picks) == 2, "calls the empty list dependent"),
        (lambda picks: not picks, "allows no candidate"),
        (lambda picks: None, r"returned a NoneType on \[\]"),
        (lambda picks: all([1, 1][pick] for pick in picks), r"raised IndexError.* on \[0, 1, 2\]"),
        (within([0], [1, 2, 3]), r"\[0\] cannot be extended, though \[1, 2, 3\]"),
        (within([0, 3], [1], [2]), r"\[1\] cannot be extended, though \[0, 3\]"),
    ],
)
def test_an_oracle_that_fails_or_is_no_matroid_is_refused(oracle, message):
    with pytest.raises(InputError, match=message):
        paper.matroid_relaxation([[1, 0, 0, 1], [0, 1, 1, 0]], oracle)


@pytest.mark.parametrize(
    ("bases", "shares", "message"),
    [
        ([[0, 1], [2, 3]], [0.5, 0.5], "can trade places with none"),
        ([[0, 1], [1, 2]], [0.5, 0.5], "base 1 dependent"),
        ([[0, 1], [2]], [0.5, 0.5], "all of one length"),
        ([[0, 0]], [1], "none twice"),
        ([[0, 1], [2, 3]], [0.5, 0.6], "sum to 1"),
        ([[0, 1], [2, 3]], [1], "each of the 2 bases"),
        ([[0, 1], [2, 3]], [1.5, -0.5], "at least 0"),
    ],
)
def test_a_bad_mix_is_refused(bases, shares, message):
    with pytest.raises(InputError, match=message):
        paper.swap_rounding(bases, shares, np.random.default_rng(0), within([0, 1], [2, 3]))
