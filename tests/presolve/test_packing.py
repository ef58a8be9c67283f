"""Presolve for packings keeps the best total, and crossover keeps a selection that fits."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from fairpick._solver.presolve import complement
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.presolve.packing_reductions import reduce_packing
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.search.feasibility import FeasibilitySearch

EVERY = np.array(list(itertools.product([False, True], repeat=11)))


def packing(seed):
    """Most rows are clauses, some of them nested. Loads may reach 1."""
    rng = np.random.default_rng(seed)
    matrix = (rng.random((9, 11)) < 0.3) * rng.integers(1, 2 + seed % 3, (9, 11))
    caps = np.maximum(matrix.sum(axis=1) - rng.choice([1, 1, 1, 2], 9), 0.5)
    values = rng.integers(-1, 4, 11) if seed % 2 else np.ones(11)
    instance = fairpick.Instance.from_matrix(matrix).with_columns(tolerance=caps, value=values)
    question = fairpick.solve(instance, max_load=1, conflicts=[(0, 1), (1, 2)])._answer.question
    fits = (caps >= EVERY @ matrix.T).all(axis=1) & ~(EVERY[:, 1] & (EVERY[:, 0] | EVERY[:, 2]))
    return compile_problem(question), question.coefficients, fits


def test_the_reduced_problem_has_the_same_best_total_and_lifts_to_allowed_selections():
    sizes = []
    for seed in range(150):
        problem, values, fits = packing(seed)
        less = reduce_packing(problem, values, 1 + 1e-9, Budget())
        subsets = np.unique(EVERY[:, less.candidates], axis=0)
        loads = (
            subsets @ less.load_matrix.amounts.T + less.load_matrix.base
        ) / less.load_matrix.tolerance
        slacks = less.constraints.limit - subsets @ less.constraints.matrix.T
        allowed = subsets[(loads <= 1).all(axis=1) & (slacks >= 0).all(axis=1)]
        lifted = np.array([less.lift(each) for each in allowed])
        assert fits[lifted @ (1 << np.arange(11)[::-1])].all()
        assert (lifted @ values).max() == (EVERY[fits] @ values).max()
        sizes.append(less.size)
    assert min(sizes) == 0 < max(sizes)


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_crossover_gives_a_selection_that_fits_and_is_no_worse_than_either(seed):
    (problem, values, fits), rng = packing(seed), np.random.default_rng(seed)
    search = FeasibilitySearch(problem, rng, values)
    for _ in range(20):
        best, other = EVERY[rng.choice(np.flatnonzero(fits))].copy(), rng.integers(len(EVERY))
        least = max(best.sum(), EVERY[other].sum() * fits[other])
        search.start_from(EVERY[other])
        search.aim(problem.load_matrix.room_below(1 + 1e-9))
        search.keep_gains(best)
        assert fits[best @ (1 << np.arange(11)[::-1])] and best.sum() >= least


@pytest.mark.parametrize("seed", range(30))
def test_a_covers_complement_allows_the_same_selections_and_keeps_the_best(seed):
    rng = np.random.default_rng(seed)
    rows = (rng.random((9, 11)) < 0.4) * rng.integers(1, 2 + seed % 3, (9, 1)).astype(float)
    rows[: seed % 4] *= 1.37
    needs, values = np.minimum(rows.sum(axis=1) // 2, 1 + seed % 5), -rng.integers(0, 5, 11)
    instance = fairpick.Instance.from_matrix(np.ones((1, 11)))
    question = fairpick.solve(instance, require=LinearConstraint(rows, needs))._answer.question
    cover = compile_problem(question).with_agents(np.arange(0))
    assert complement.is_set_cover(cover)
    whole, target = complement.as_packing(cover)
    covers = EVERY[(needs <= EVERY @ rows.T).all(axis=1)]

    def allowed(problem):
        subsets = EVERY[: 2**problem.size, 11 - problem.size :]
        fits = (
            subsets @ problem.load_matrix.units.T <= problem.load_matrix.room_below(target)
        ).all(1)
        return np.array([problem.lift(x) for x in subsets[fits] if problem.constraints.allows(x)])

    assert np.array_equal(np.unique(allowed(whole), axis=0), covers)
    assert np.array_equal(whole.lift(whole.restrict(covers[0])), covers[0])
    fewer = allowed(reduce_packing(whole, whole.slopes(values.astype(float)), target, Budget()))
    assert (needs <= fewer @ rows.T).all()
    assert (fewer @ values).max() == (covers @ values).max()


def test_a_cover_with_unequal_amounts_is_not_a_set_cover():
    instance, rule = (
        fairpick.Instance.from_matrix(np.ones((1, 3))),
        LinearConstraint([[1, 2, 3]], 3),
    )
    problem = compile_problem(fairpick.solve(instance, require=rule)._answer.question)
    assert not complement.is_set_cover(problem.with_agents(np.arange(0)))
