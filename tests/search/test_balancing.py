from itertools import combinations

import numpy as np
import pytest

import fairpick
from fairpick._model.problem import Problem
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.search.balancing import rebalanced


def market_split(seed, goods, size):
    """Return loads that are all equal only where k candidates make up the planted totals, k and that load."""
    generator, k = np.random.default_rng(seed), size // 2
    amounts = generator.integers(100, size=(goods, size))
    off = k * amounts - amounts[:, generator.permutation(size)[:k]].sum(axis=1, keepdims=True)
    middle = abs(off).max() + 1
    return np.r_[middle + off, middle - off], k, k * middle


@pytest.mark.parametrize("seed", range(12))
def test_a_window_ends_at_its_best_selection(seed):
    matrix, k, level = market_split(seed, 3, 15)
    generator = np.random.default_rng(seed)
    tolerance = np.full(6, 1 + seed % 3)
    instance = fairpick.Instance.from_matrix(matrix).with_columns(tolerance=tolerance)
    start, window = generator.permutation(15) < k, generator.permutation(15)[: 4 + seed]
    steps = rebalanced(Problem.of(instance, k), start, window, level / tolerance[0])
    found = [step for step in steps if isinstance(step, Solution)]
    rest = matrix @ start - matrix[:, window] @ start[window]
    best = min(
        (rest + matrix[:, list(picks)].sum(axis=1)).max()
        for picks in combinations(window, start[window].sum())
    )
    last = found[-1].selection if found else start
    assert last.sum() == k and (matrix @ last).max() == best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_market_split_is_solved(seed):
    matrix, k, level = market_split(seed, 5, 40)
    result = fairpick.solve(matrix, k, threads=1, tie_break=False)
    assert (result.max_load, result.status) == (level, "optimal")
