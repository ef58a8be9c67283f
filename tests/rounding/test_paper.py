"""The paper's relaxations and roundings."""

import math

import numpy as np
import pytest

import fairpick
from fairpick import InputError, paper
from fairpick._base import parameters
from fairpick._solver.rounding import independent, lll, relaxations
from fairpick._solver.rounding.trim import trimmed
from tests.bank import instance_of, problem_of, random_agents, random_matrix
from tests.oracles.highs import plain_model
from tests.oracles.minmax import assert_sound, brute_force

ROUNDINGS = ["independent", "pipage", "lll"]
X = np.array([0.1, 0.9, 0.35, 0.5, 0.65, 1, 0, 0.2, 0.3])
DRAWS = 6000


@pytest.fixture(params=["highs", "first-order"])
def solver(request, monkeypatch):
    if request.param != "highs":
        monkeypatch.setattr(parameters, "HIGHS_RELAXATION_ENTRIES", 0)
    return request.param


def test_a_rounding_still_gets_a_good_point_when_highs_runs_out_of_time(monkeypatch):
    matrix = random_matrix(0, "unweighted", 30, 30, 0.3)
    optimum = paper.intuitive_lp(matrix, 14).load

    def too_slow(problem, start, budget):
        budget.stop("time")
        budget.check()

    monkeypatch.setattr(relaxations, "_by_highs", too_slow)
    details = fairpick.solve(matrix, 14, method="pipage").details
    assert details["relaxation_solver"] == "first-order"
    assert details["fractional_load"] <= np.ceil(optimum * 1.002)


@pytest.mark.parametrize("kind", ["unweighted", "weighted", "real"])
def test_the_intuitive_lp_brackets_the_true_optimum(kind, solver):
    matrix = random_matrix(0, kind, 30, 30, 0.3)
    x, load, bound = paper.intuitive_lp(matrix, 14)
    assert x.sum() == pytest.approx(14) and 0 <= x.min() <= x.max() <= 1
    assert (matrix @ x).max() == pytest.approx(load)
    assert bound <= plain_model(matrix, 14, integer=False) <= load * (1 + 1e-9)
    assert load / bound < (1 + 1e-6 if solver == "highs" else 1.0011)


def test_the_matching_has_an_lp_of_1_over_m_but_t_star_is_1():
    matching = fairpick.generate("matching", num_candidates=20)
    assert paper.intuitive_lp(matching, 1).load == pytest.approx(1 / 20)
    assert paper.tight_relaxation(matching, 1).lower_bound == 1


@pytest.mark.parametrize("k", [2, 3])
def test_the_gap_instance_has_lp_1_and_optimum_k(k):
    """An LP of exactly 1 must not be rounded up to 2."""
    instance = fairpick.generate("gap", k=k)
    assert set(instance.to_matrix().sum(axis=0)) == {math.comb(k * k - 1, k - 1)}
    assert paper.tight_relaxation(instance, k).lower_bound == 1
    assert fairpick.solve(instance, k).lower_bound == k


def test_t_star_is_the_least_whole_guess_that_is_feasible(solver):
    matrix = random_matrix(1, "unweighted", 30, 30, 0.3)
    t_star = paper.tight_relaxation(matrix, 14).lower_bound
    assert t_star == math.ceil(plain_model(matrix, 14, integer=False))
    assert (matrix @ paper.feasibility_lp(matrix, 14, t_star)).max() <= t_star
    assert paper.feasibility_lp(matrix, 14, t_star - 1) is None


def test_doubling_ends_when_the_optimum_is_0():
    assert paper.doubling([[0, 0, 5]], 2)[1:] == (0, 0)


def test_only_half_of_doublings_guess_is_a_lower_bound():
    x, t_star, bound = paper.doubling([[3, 5]], 1)
    assert (t_star, bound) == (4, 2)  # the optimum is 3
    assert x.tolist() == [1, 0]


def test_doubling_applies_its_cut():
    """Without the cut, eighths of eight heavy candidates would be feasible down to a guess of 1."""
    assert paper.doubling(8 * np.eye(8), 1).load == 8


@pytest.mark.parametrize("seed", range(4))
def test_the_tight_bound_is_the_least_over_weights(seed, solver):
    rng = np.random.default_rng(seed)
    weights = rng.choice([1.1, 2.3, 4.1, 2**0.5, 7.7], 12) * rng.choice([1, 1.01], 12)
    matrix = np.sign(random_matrix(seed, "real", 14, 12, 0.15) + np.eye(14, 12)) * weights
    k = 5 + seed
    cuts = [t for t in set(weights) if (weights <= t).sum() >= k]
    wanted = min(max(t, plain_model(matrix[:, weights <= t], k, integer=False)) for t in cuts)
    x, load, bound = paper.tight_relaxation(matrix, k)
    assert [bound, load] == pytest.approx([wanted] * 2, rel=3e-4 if solver == "highs" else 2e-3)
    assert max((matrix @ x).max(), weights[x > 0].max()) <= load * (1 + 1e-12)
    assert paper.doubling(matrix, k).lower_bound <= bound <= brute_force(matrix, k)


def faults_of(rounding):
    """Name the properties of pipage rounding that a rounding of X lacks, at 4.5 standard errors."""
    rng = np.random.default_rng(0)
    draws = np.array([np.isin(np.arange(len(X)), rounding(X, rng)) for _ in range(DRAWS)], float)
    products = np.outer(X, X) + np.eye(len(X))
    error = 4.5 * np.sqrt(products * (1 - np.minimum(products, 1)) / DRAWS)
    holds = {
        "size": (draws.sum(axis=1) == 4).all(),
        "marginals": (abs(draws.mean(axis=0) - X) <= 4.5 * np.sqrt(X * (1 - X) / DRAWS)).all(),
        "correlation": (draws.T @ draws / DRAWS <= products + error).all(),
    }
    return {name for name, held in holds.items() if not held}


def test_pipage_keeps_size_and_marginals_and_is_negatively_correlated():
    assert faults_of(paper.pipage_rounding) == set()


@pytest.mark.parametrize(
    ("fault", "rounding"),
    [
        ("size", lambda x, rng: np.flatnonzero(rng.random(len(x)) < x)),
        ("marginals", lambda x, rng: rng.choice(len(x), 4, replace=False, p=x / 4)),
        ("correlation", lambda x, rng: np.searchsorted(np.cumsum(x), rng.random() + np.arange(4))),
    ],
)
def test_those_statistics_catch_a_biased_rounding(fault, rounding):
    assert fault in faults_of(rounding)


@pytest.mark.parametrize(
    ("x", "k"), [([1 / 3] * 3000, 1000), ([0.9] * 10, 4), ([1e-13, 1, 1 - 1e-13], 2), ([1, 1], 1)]
)
def test_pipage_closes_exactly(x, k):
    assert {len(paper.pipage_rounding(x, np.random.default_rng(s), k=k)) for s in range(50)} == {k}


@pytest.mark.parametrize(
    ("x", "message"), [([0.5, 1.5], "from 0 to 1"), ([0.5, 0.2], "not whole"), ([[1]], "flat")]
)
def test_a_bad_point_is_refused(x, message):
    with pytest.raises(InputError, match=message):
        paper.pipage_rounding(x, np.random.default_rng(0))


def test_independent_rounding_with_no_small_entries():
    draw = paper.independent_rounding([1, 0.5, 0.5], np.random.default_rng(0))
    assert (draw.picks.tolist(), draw.draws) == ([0, 1, 2], 1)


def test_independent_rounding_draws_again_when_it_falls_short():
    class Unlucky:
        """A generator whose first draw picks nobody."""

        values = iter([0.999, 0.0])

        def random(self, size):
            return np.full(size, next(self.values))

    assert paper.independent_rounding(np.full(400, 0.005), Unlucky()).draws == 2


def test_the_papers_load_lemma_is_false_and_ours_holds():
    """One agent bears every candidate, so the printed threshold is the mean of its load."""
    n, x, rng = 2001, np.full(2000, 0.001), np.random.default_rng(0)
    loads = np.array([len(paper.independent_rounding(x, rng, n=n).picks) for _ in range(400)])
    assert np.mean(loads >= independent.alpha(n) * 2) > 0.4
    assert loads.max() < (independent.guaranteed_multiple(n) - independent.alpha(n)) * 2
    assert independent.alpha(3) == independent.alpha(16)


def missing_one(degree):
    return 1 - np.eye(degree + 1), np.full(degree + 1, 1 / (degree + 1))


@pytest.mark.parametrize(("degree", "phase"), [(35, 1), (83, 1), (84, 2)])
def test_where_the_papers_constants_reach_phase_2(degree, phase):
    matrix, x = missing_one(degree)
    draw = paper.local_lemma_rounding(x, np.random.default_rng(0), matrix)
    assert draw.phase == phase
    assert matrix[:, draw.picks].sum(axis=1).max() < 12 * math.log(2 * math.e * degree**2) * 2


def test_the_degrees_up_to_which_the_papers_constants_do_nothing():
    def last(holds):
        return max(degree for degree in range(1, 1000) if holds(degree, lll.papers_factor(degree)))

    assert last(lambda degree, factor: factor / degree >= 1) == 35
    assert last(lambda degree, factor: degree < 2 * factor * (1 + 1)) == 195
    assert last(lambda degree, factor: degree < 3 * factor * (1 + 1)) == 317


@pytest.mark.parametrize("max_weight", [None, 4])
def test_resampling_clears_both_kinds_of_bad_event(max_weight):
    instance = fairpick.generate("bounded", num_candidates=600, degree=20, max_weight=max_weight)
    matrix, x, resampled = instance.to_matrix(), np.full(600, 0.05), np.zeros(2)
    load = max((matrix @ x).max(), matrix.max())
    for seed in range(20):
        draw = paper.local_lemma_rounding(x, np.random.default_rng(seed), instance, factor=1.1)
        drawn = np.isin(np.arange(600), draw.picks)
        assert draw.phase == 2
        assert (matrix @ drawn).max() < 2 * 1.1 * 2 * load
        assert drawn.reshape(-1, 20).sum(axis=1).min() >= 1
        resampled += draw.performance_resamplings, draw.feasibility_resamplings
    assert resampled.min() > 0


def test_the_last_group_has_an_event_when_it_carries_weight():
    """Under the printed rule it has none, and these draws would fall short of k."""
    matrix, x = np.ones((1, 10)), np.full(10, 0.3)
    draws = [
        paper.local_lemma_rounding(x, np.random.default_rng(s), matrix, factor=0.6)
        for s in range(100)
    ]
    assert {draw.phase for draw in draws} == {2}
    assert min(len(draw.picks) for draw in draws) == 3


def test_resampling_is_bounded():
    with pytest.raises(InputError, match="larger `lll_factor`"):
        fairpick.solve(missing_one(20)[0], 10, method="lll", lll_factor=0.01)


def test_trimming_drops_from_the_most_loaded_agent_first():
    burdens = problem_of([[1, 0, 0, 0], [0, 2, 3, 0], [0, 0, 0, 4]], 2).load_matrix
    assert trimmed(burdens, np.ones(4, bool), 2).tolist() == [True, True, False, False]


@pytest.mark.parametrize("method", ROUNDINGS)
@pytest.mark.parametrize(
    ("kind", "unequal"), [("unweighted", False), ("weighted", False), ("real", True)]
)
def test_a_rounding_states_a_guarantee_that_holds(method, kind, unequal, solver, monkeypatch):
    monkeypatch.setattr(parameters, "ROUNDING_LP_WORK", 1e8)  # the real kind spends it all
    matrix, agents = random_matrix(4, kind, 12, 12), random_agents(0, 12) if unequal else {}
    result = fairpick.solve(instance_of(matrix, **agents), 8, method=method)
    optimum, details = brute_force(matrix, 8, **agents), result.details
    assert_sound(result, matrix, 8, optimum, **agents)
    assert result.max_load == details["rounded_max_load"] <= details["max_load_before_trimming"]
    assert details["max_load_before_trimming"] <= details["guaranteed_max_load"]
    assert details["guaranteed_max_load"] <= details["guaranteed_factor"] * optimum * (1 + 1e-12)
    assert details["probability"] == (1 if method == "lll" else 1 - 1 / 24)
    assert details["relaxation_solver"] == solver
    extended = unequal or (method, kind) == ("independent", "weighted")
    assert any("extension" in note for note in result.notes) == extended


@pytest.mark.parametrize("method", ROUNDINGS)
def test_only_polish_adds_the_search(method):
    matrix = random_matrix(0, "whole", 40, 14, 0.4)
    bare, polished = (
        fairpick.solve(matrix, 6, method=method, seed=1, polish=p) for p in (False, True)
    )
    assert len(bare.history) == 1
    assert polished.history[0][1] == bare.max_load > polished.max_load == brute_force(matrix, 6)
    assert polished.method == method


@pytest.mark.parametrize("options", [{"polish": True}, {"method": "pipage", "lll_factor": 2}])
def test_an_option_without_effect_is_refused(options):
    with pytest.raises(InputError, match="cannot honour"):
        fairpick.solve([[1]], 1, **options)


def test_the_command_prints_the_guarantee_and_what_happened(cli):
    cli("generate", "gap", "-k", 3, "-o", "gap.csv")
    out = cli("solve", "gap.csv", "-k", 3, "--method", "lll", "-v").out
    assert "times the optimum, always." in out
    assert "phase 1, 0 resamplings, 9 candidates before trimming" in out
