"""The domain, the constraints and substitution, against a list of all selections."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from fairpick._model.constraints import Constraints
from fairpick._model.domain import Domain, Quotas
from fairpick._model.problem import Feature, Problem
from fairpick._solver.exact import degree2, dense_bnb, laminar
from fairpick._solver.presolve.components import fix_small_components
from fairpick._solver.presolve.reductions import fewest_picks
from tests.bank import instance_of, random_matrix, rule_of

SIZE = 7


def every(size):
    return np.array(list(product([False, True], repeat=size))).reshape(2**size, size)


def members(domain):
    rows, low, high = domain.rows()
    figures = every(domain.size) @ rows.T
    return every(domain.size)[((low <= figures) & (figures <= high)).all(axis=1)]


def random_domain(rng):
    """Return one, and the selections that it was asked to hold."""
    quotas = Quotas(rng.integers(3, size=SIZE), rng.integers(2, size=3), rng.integers(1, 6, size=3))
    least, most = sorted(rng.integers(SIZE + 1, size=2))
    return Domain.of(SIZE, least, most, quotas), members(Domain(SIZE, least, most, quotas))


@given(st.integers(0, 10**6))
def test_the_oracle_is_exact_over_any_count_range_and_quotas(seed):
    rng = np.random.default_rng(seed)
    (domain, allowed), cost = random_domain(rng), rng.integers(-4, 5, SIZE) * 1.0
    assert domain.is_empty == (not len(allowed))
    if len(allowed):
        assert members(domain).tolist() == allowed.tolist()
        assert set(allowed.sum(axis=1)) == set(range(domain.least, domain.most + 1))
        assert sorted(members(domain.complement()).tolist()) == sorted((~allowed).tolist())
        assert domain.cheapest(cost).tolist() in allowed.tolist()
        assert domain.least_cost(cost) == (allowed @ cost).min()


@given(st.integers(0, 10**6))
def test_fixing_keeps_just_the_selections_that_agree(seed):
    rng = np.random.default_rng(seed)
    (domain, allowed), terms = random_domain(rng), rng.integers(-3, 4, (2, SIZE))
    instance = instance_of(random_matrix(seed, "whole", 4, SIZE))
    problem = Problem.over(instance, domain, Constraints.of([rule_of(terms, -3, 3)], SIZE))
    ones, zeros = rng.integers(5, size=SIZE) == np.array([[0], [1]])
    wanted = [
        x for x in allowed if (abs(terms @ x) <= 3).all() and x[ones].all() and not x[zeros].any()
    ]
    rest = problem.fix(ones, zeros)
    left = [x for x in members(rest.domain) if rest.constraints.allows(x)]
    assert [rest.lift(x).tolist() for x in left] == [x.tolist() for x in wanted]
    assert all(
        rest.load_matrix.max_load(x) == problem.load_matrix.max_load(rest.lift(x)) for x in left
    )


@pytest.mark.parametrize(
    ("terms", "low", "high", "holds"),
    [
        ([0.1, 0.2], 0.3, 0.3, True),
        ([0.1, 0.2], -np.inf, 0.3 - 1e-8, False),
        ([0.1, 0.7], 0.8, np.inf, True),
        ([1e12, 1], -np.inf, 1e12, False),
        ([1e12, -1], 1e12, np.inf, False),
    ],
)
def test_whole_rules_hold_exactly_and_others_to_a_tolerance(terms, low, high, holds):
    assert Constraints.of([rule_of(terms, low, high)], 2).allows(np.ones(2, bool)) == holds


@pytest.mark.parametrize(
    "guarded", [degree2.solve, laminar.solve, laminar.attempt, fix_small_components, fewest_picks]
)
def test_what_is_not_declared_is_refused(guarded):
    constraints = Constraints.of([rule_of([1, 0, 1], low=1)], 3)
    problem = Problem.over(instance_of(np.eye(3)), Domain.of(3, 1, 1), constraints)
    assert problem.features == Feature.COVERING_ROWS
    assert not guarded.accepts(problem)
    with pytest.raises(fairpick.SolverError, match="does not accept"):
        guarded(problem)


@pytest.mark.parametrize("quota", [{"*": (0, 40)}, {"a": (None, 20)}, {"a": (None, 15)}])
def test_a_quota_that_restricts_nothing_turns_no_method_off(quota, monkeypatch):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    for kind in ("degree2", "laminar"):
        instance = fairpick.generate(kind, num_candidates=40, max_weight=9, seed=1)
        instance = instance.with_columns(group=["a", "b"] * 20)
        for method in ("auto", kind):
            plain, held = (
                fairpick.solve(instance, 15, method=method, quota=q) for q in (None, quota)
            )
            assert (held.method, held.max_load) == (plain.method, plain.max_load)
        assert held.method == kind
    used = []
    monkeypatch.setattr(parameters, "PROOF_ENTRIES", 0)  # or the prover would be done first
    refute = dense_bnb.refute_targets
    monkeypatch.setattr(dense_bnb, "refute_targets", lambda *a: used.append(1) or refute(*a))
    table = instance_of(random_matrix(0, "real", 12, 30, 1), group=["a", "b"] * 15)
    assert fairpick.solve(table, 15, quota=quota, tie_break=False).status == "optimal"
    assert used
