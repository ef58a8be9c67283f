"""The exact methods for degree 2 and for laminar families."""

import re

import numpy as np
import pytest
from scipy import sparse

import fairpick
from fairpick import InputError, Instance
from fairpick._solver.exact import laminar
from tests.bank import instance_of, random_agents, random_matrix
from tests.oracles.highs import plain_model
from tests.oracles.minmax import brute_force
from tests.oracles.structures import is_laminar

WEIGHTS = [
    lambda rng, size: np.ones(size),
    lambda rng, size: rng.integers(0, 4, size),
    lambda rng, size: rng.integers(1, 30, size),
    lambda rng, size: rng.random(size),
    lambda rng, size: 10.0 ** rng.uniform(-12, 12, size),
]


def paths_and_cycles(rng, size):
    """Two random partial matchings, which also give cycles of length 2 and idle agents."""
    matrix = np.zeros((size + 1, size))
    for _ in range(2):
        matrix[rng.permutation(size + 1)[:size], np.arange(size)] += rng.random(size) < 0.9
    return np.sign(matrix)


def nested(rng, size):
    """Intervals from a random splitting of the agents, drawn with repeats; some are empty."""
    agents = rng.integers(1, 8)
    pool = [(0, 0), (0, agents)]
    for low, high in pool:
        if high - low > 1:
            middle = rng.integers(low + 1, high)
            pool += [(low, middle), (middle, high)]
    spans = np.array(pool)[rng.integers(len(pool), size=size)]
    place = rng.permutation(agents)[:, None]
    return ((place >= spans[:, 0]) & (place < spans[:, 1])).astype(float)


def assert_exact(method, matrix, k, **agents):
    result = fairpick.solve(instance_of(matrix, **agents), k, method=method)
    optimum = brute_force(matrix, k, **agents)
    assert (len(result.selected), result.status) == (k, "optimal")
    assert result.max_load == pytest.approx(float(optimum), rel=1e-13, abs=0)
    assert result.lower_bound <= optimum


@pytest.mark.parametrize("weights", range(len(WEIGHTS)))
def test_degree2_equals_brute_force(weights):
    for seed in range(400):
        rng = np.random.default_rng([seed, weights])
        size = rng.integers(1, 10)
        matrix = paths_and_cycles(rng, size)
        matrix *= WEIGHTS[weights](rng, matrix.shape if seed % 4 == 0 else size)
        agents = random_agents(seed, size + 1) if seed % 5 == 0 else {}
        assert_exact("degree2", matrix, rng.integers(1, size + 1), **agents)


@pytest.mark.parametrize("weights", range(len(WEIGHTS)))
def test_laminar_equals_brute_force(weights, monkeypatch):
    for seed in range(400):
        rng = np.random.default_rng([seed, weights])
        size = rng.integers(1, 11)
        matrix = nested(rng, size) * WEIGHTS[weights](rng, size)
        agents = random_agents(seed, len(matrix)) | {"tolerance": np.full(len(matrix), 3.0)}
        # With no spare room for its choices, recovery has to compute them again.
        monkeypatch.setattr(laminar, "_SPARE_CHOICES", 1000 * (seed % 2))
        assert_exact(
            "laminar", matrix, rng.integers(1, size + 1), **(agents if seed % 3 == 0 else {})
        )


def test_a_limit_of_one_neighbour_must_not_let_in_a_candidate_that_is_too_heavy():
    """The printed algorithm accepts the guess 1 here, and returns a load of 4."""
    instance = Instance.from_mapping(
        {"p": ["a"], "q": ["a", "b"], "r": ["b"]}, {"p": 2, "q": 1, "r": 4}
    )
    result = fairpick.solve(instance, 2, method="degree2")
    assert (result.selected, result.max_load) == (["p", "q"], 3)


@pytest.mark.parametrize("length", range(2, 10))
def test_a_cycle_holds_half_its_length_rounded_down(length):
    """The appendix's pseudocode swaps the odd and the even case."""
    cycle = {at: [at, (at + 1) % length] for at in range(length)}
    loads = [
        fairpick.solve(cycle, length // 2 + more, method="degree2").max_load for more in (0, 1)
    ]
    assert loads == [1, 2]


def test_picks_are_shared_among_children():
    """The printed recurrence puts them all under one child, and gives infinity."""
    assert fairpick.solve({"p": ["a"], "q": ["b"]}, 2, method="laminar").max_load == 1


def test_the_lightest_candidate_is_not_always_in_the_best_selection():
    family = Instance.from_mapping(
        {"top": list("ab"), "p": ["a"], "q": ["b"]}, {"top": 1, "p": 2, "q": 2}
    )
    assert fairpick.solve(family, 2, method="laminar").selected == ["p", "q"]


def test_a_chain_5000_deep_gives_the_lightest_candidates():
    weights = np.random.default_rng(0).integers(1, 10**6, 5000)
    chain = sparse.csr_array(np.tri(5000, dtype=bool)[::5]).multiply(weights)
    chain = sparse.vstack([chain, weights[None]])
    assert fairpick.solve(chain, 3000, method="laminar").max_load == np.sort(weights)[:3000].sum()


def test_a_caterpillar_equals_the_plain_model(monkeypatch):
    monkeypatch.setattr(laminar, "_SPARE_CHOICES", 0)
    matrix = np.c_[np.tri(60), np.eye(60)] * np.random.default_rng(0).integers(1, 50, 120)
    assert fairpick.solve(matrix, 85, method="laminar").max_load == round(plain_model(matrix, 85))


@pytest.mark.parametrize(
    ("method", "instance", "witness"),
    [
        ("degree2", {"p": ["a"], "q": ["a"], "r": ["a"]}, 'agent "a" has degree 3: "p", "q", "r"'),
        ("degree2", {"p": ["a", "b", "c"]}, 'candidate "p" has degree 3'),
        ("laminar", {"p": ["a", "b"], "q": ["b", "c"]}, 'candidates "p" and "q" cross'),
        ("laminar", {"p": {"a": 1, "b": 2}}, 'candidate "p" puts unequal amounts'),
        ("laminar", instance_of(np.eye(2), tolerance=[1, 2]), "unequal tolerances"),
    ],
)
def test_a_method_that_does_not_fit_names_its_witness(method, instance, witness):
    with pytest.raises(InputError, match=witness):
        fairpick.solve(instance, 1, method=method)


def test_the_two_candidates_named_really_cross():
    matrices = (random_matrix(seed, "unweighted", 6, 6, 0.4) for seed in range(300))
    for matrix in (matrix for matrix in matrices if not is_laminar(matrix)):
        with pytest.raises(InputError) as caught:
            fairpick.solve(matrix, 2, method="laminar")
        assert not is_laminar(matrix[:, [int(n) for n in re.findall(r'"(\d)"', str(caught.value))]])


@pytest.mark.parametrize("kind", ["degree2", "laminar"])
def test_auto_recognises_structure_even_behind_covered_agents(kind):
    matrix = fairpick.generate(kind, num_candidates=300, max_weight=50).to_matrix()
    hidden = sparse.vstack([matrix, matrix[:100] / 2])
    results = [fairpick.solve(each, 200) for each in (matrix, hidden)]
    assert {(r.method, r.status, r.max_load) for r in results} == {
        (kind, "optimal", results[0].max_load)
    }
    assert results[0].max_load == round(plain_model(matrix.toarray(), 200))
