"""The prover alone, at any bound: it refutes just the false claims, and the checker agrees."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import fairpick
from fairpick._base import parameters
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.proof.claims import claim_of
from fairpick._solver.proof.decide import decide
from fairpick._solver.proof.part import TooLarge
from tests.bank import instance_of, random_matrix
from tests.oracles.highs import optimum_under_rules


def islands(seed):
    """Three parts that only the count ties together, and perhaps a total."""
    kind = ["real", "whole", "unweighted"][seed % 3]
    parts = [random_matrix(3 * seed + at, kind, 16, 14, 0.45) for at in range(3)]
    return sparse.block_diag(parts).toarray()


def with_piece(result, key, piece):
    answer = result._answer
    return fairpick.Result(replace(answer, **{key: (*getattr(answer, key), piece)}))


def verdict_on(claim, bound, hint):
    deciding = decide(*claim.system(bound), hint, claim.optimises)
    try:
        while True:
            next(deciding)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("brief_work", [1, 2e6])
@pytest.mark.parametrize("objective", ["minmax", "value", "maximin"])
@pytest.mark.parametrize("seed", range(6))
def test_a_bound_is_refuted_just_up_to_the_optimum(seed, objective, brief_work, monkeypatch):
    monkeypatch.setattr(parameters, "PROOF_BRIEF_WORK", brief_work)
    matrix, rng = islands(seed), np.random.default_rng(seed)
    values, sizes = rng.integers(1, 30, (2, 42))
    rules = [LinearConstraint(sizes, lb=sizes.sum() // 2)] * (seed % 2)
    k = None if rules and objective != "maximin" else 20
    cap = float(matrix.sum(axis=1).max() * 0.7) if objective == "value" else None
    instance = instance_of(matrix, value=values)
    result = fairpick.solve(
        instance,
        k,
        objective=objective,
        require=rules,
        max_load=cap,
        tie_break=objective != "minmax",
    )
    best = optimum_under_rules(matrix, k, rules, objective, cap, values)
    assert result.status == "optimal"
    assert (result.score or result.max_load * (objective == "minmax")) == pytest.approx(
        best, rel=1e-5
    )
    ties = {"levels_proved"} if objective == "maximin" else set()
    assert set(fairpick.check(instance, result).unverified) <= ties

    claim = claim_of(result._answer.question, compile_problem(result._answer.question))
    nothing, key = np.zeros(42, bool), "evidence" if objective == "minmax" else "score_evidence"
    for share in (1e-4, 0.03):
        bound = best * (1 - claim.sense * share)
        piece = claim.certificate(bound, verdict_on(claim, bound, nothing).tree)
        saved = with_piece(result, key, piece).to_dict()
        assert saved[key][-1]["bound"] == bound
        assert fairpick.check(instance, json.loads(json.dumps(saved))).faults == []
        point = verdict_on(claim, best + claim.sense * share * (best + 1), nothing).point
        figure = claim.figure_of(claim.problem.lift(claim.problem.nearest(point)))
        assert figure == pytest.approx(best, abs=1.01 * share * (best + 1))


def test_a_proof_past_the_stated_size_is_given_up(monkeypatch):
    result = fairpick.solve(islands(0), 20, tie_break=False)
    claim = claim_of(result._answer.question, compile_problem(result._answer.question))
    monkeypatch.setattr(parameters, "PROOF_NUMBERS", 10)
    with pytest.raises(TooLarge):
        verdict_on(claim, result.max_load * (1 - 1e-6), result._answer.selection)


def test_without_a_proof_auto_says_what_it_trusts_and_search_claims_less(monkeypatch):
    monkeypatch.setattr(parameters, "PROOF_NUMBERS", 0)
    matrix = random_matrix(1, "real", 12, 26, 0.6)
    trusted, cautious = (
        fairpick.solve(matrix, 12, method=method, tie_break=False, time_limit=limit)
        for method, limit in (("auto", None), ("search", 0.2))
    )
    assert trusted.status == "optimal"
    assert fairpick.check(matrix, trusted).unverified == ["status", "lower_bound"]
    assert (cautious.status, fairpick.check(matrix, cautious).unverified) == ("feasible", [])


@pytest.mark.parametrize("seed", range(3))
def test_parts_too_large_for_a_tableau_are_bounded_by_prices(seed, monkeypatch):
    result = fairpick.solve(matrix := islands(seed), 20, tie_break=False)
    claim = claim_of(result._answer.question, compile_problem(result._answer.question))
    monkeypatch.setattr(parameters, "PROOF_CELLS", 0)
    bound = claim.bound_near(result.max_load, 0.25)
    tree = verdict_on(claim, bound, result._answer.selection).tree
    saved = with_piece(result, "evidence", claim.certificate(bound, tree))
    assert tree.lemmas and fairpick.check(matrix, saved.to_dict()).faults == []
    with pytest.raises(TooLarge):
        verdict_on(claim, result.max_load * 1.001, 0 * result._answer.selection > 0)
