"""Annealing by insertion, and the relaxation that cuts conflicts, against brute force."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import fairpick
from fairpick._base import parameters
from fairpick._solver.search import insertion


def farm(seed, size=15):
    """Return amounts, values, conflicting pairs and every selection that has no such pair."""
    rng = np.random.default_rng(seed)
    homes, sites = rng.random((9, 2)), rng.random((size, 2))
    amounts = 0.1 / (0.1 + np.linalg.norm(homes[:, None] - sites, axis=2))
    amounts = np.round(10 * amounts) if seed % 2 else amounts * 10
    pairs = [
        (a, b) for a, b in combinations(range(size), 2) if np.hypot(*sites[a] - sites[b]) < 0.3
    ]
    every = np.array(list(product([0, 1], repeat=size)))
    apart = every[np.all([every[:, a] + every[:, b] < 2 for a, b in pairs], axis=0)]
    return amounts, rng.integers(-2, 30, size), pairs, apart


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_best_packing_and_the_bound_holds(seed, method, monkeypatch):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    monkeypatch.setattr(parameters, "INSERTION_RESCORING", 1)
    monkeypatch.setattr(parameters, "PROOF_CANDIDATES", 600 * (method == "auto"))
    monkeypatch.setattr(parameters, "FEW_ROWS", 0)
    tables, table_of = [], insertion.table_of
    monkeypatch.setattr(insertion, "table_of", lambda *a: tables.append(table_of(*a)) or tables[-1])
    amounts, values, pairs, apart = farm(seed)
    instance = fairpick.Instance.from_matrix(amounts).with_columns(value=values)
    most, budget = 3 + seed % 3, LinearConstraint(np.arange(15), ub=30)
    rules = [f"count(*) <= {most}", budget]
    result = fairpick.solve(instance, max_load=12, conflicts=pairs, require=rules, method=method)
    is_allowed = ((apart @ amounts.T).max(axis=1) <= 12) & (apart.sum(axis=1) <= most)
    best = (apart[is_allowed & (apart @ np.arange(15) <= 30)] @ values).max()
    assert tables[0] is not None
    assert result.score == best <= result.score_bound
    assert fairpick.check(instance, result.to_dict(), strict=True).ok


def test_the_kernel_keeps_its_slacks_and_never_breaks_a_row():
    amounts, values, pairs, _ = farm(2)
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(np.transpose(pairs))), (15, 15))
    table = insertion.Table(
        (graph + graph.T).tocsr(), sparse.csc_array(amounts), np.full(9, 12.0), True
    )
    packing, seen = insertion.new_packing(table, values, np.random.default_rng(0)), set()
    for _ in range(50):
        insertion.insertion_kernel.anneal(packing, 10.0, 1e4)
        x = packing.selected.astype(float)
        assert packing.slack == pytest.approx(12 - amounts @ x) and (amounts @ x <= 12).all()
        assert packing.total[0] == values @ x and x @ table.conflicts @ x == 0
        assert packing.blocked == pytest.approx(table.conflicts @ (values * x))
        assert sorted(packing.picks[: int(x.sum())]) == np.flatnonzero(x).tolist()
        seen.add(x.tobytes())
    assert len(seen) > 10
