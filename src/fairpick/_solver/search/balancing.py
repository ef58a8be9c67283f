"""Balances the loads of a few agents by meeting in the middle (Horowitz and Sahni, 1974).

Where the relaxation makes several loads equal, the last of the gap is a subset sum in as many
dimensions. A swap moves each load by far more than that gap, so a local search closes it only by
luck, and no bound prunes. Here a window of candidates is split into two halves, and a k-d tree
matches each subset of one half with the subset of the other that brings the loads nearest to the
bound. That tries 2^w selections for the work of 2^(w/2). It finds selections, and proves nothing.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._model.tolerances import LEAST_STRIDE
from fairpick._solver.runtime.incumbent import solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Pause, Task

_POINT_WORK = 40  # for each dimension, of putting a point in the tree or of looking one up
_BATCH = 8_192  # points that are looked up at a time


def balance(current: Callable[[], Problem], run: Run) -> Task:
    """A worker that yields each selection with a lower max load, if the problem is a dense table of few agents."""
    incumbent, generator = run.incumbent, run.generator(2 * run.threads)
    if not _suits(current()):
        return
    yield Pause(parameters.BALANCING_DELAY)
    for width in parameters.BALANCING_WINDOWS:
        problem = current()
        selected = problem.nearest(incumbent.selection)
        # As many picks as others, if there are, since that leaves the most selections.
        ranks = np.empty(problem.size)
        for side in (selected, ~selected):
            ranks[side] = generator.permutation(side.sum())
        window = generator.permutation(np.argsort(ranks)[:width])
        yield from rebalanced(problem, selected, window, incumbent.dual_bound)
        if width >= problem.size:
            return


def _suits(problem: Problem) -> bool:
    cells = parameters.BALANCING_AGENTS * problem.size
    return rebalanced.accepts(problem) and problem.load_matrix.is_dense(
        parameters.DENSE_SHARE, cells
    )


@accepting(Feature.NONE)
def rebalanced(problem: Problem, selected: Mask, window: Ints, level: float) -> Task:
    """Choose the picks in the window anew, and yield each selection that lowers the max load.

    It finds those that bring every binding agent nearer to `level` than the max load is.
    """
    from scipy.spatial import KDTree

    load_matrix = problem.load_matrix
    loads = load_matrix.loads(selected)
    best = loads.max()
    binding = loads >= level - parameters.BALANCING_REACH * (best - level)
    columns = (load_matrix.amounts[:, window].toarray() / load_matrix.tolerance[:, None])[binding].T
    needed = level - loads[binding] + selected[window] @ columns
    left, right = map(_Half, np.array_split(columns, 2))
    for count, other_count in _splits(int(selected[window].sum()), left.size, right.size):
        (subsets, sums), (others, other_sums) = left.subsets(count), right.subsets(other_count)
        tree = KDTree(sums, balanced_tree=False)
        yield float(_POINT_WORK * sums.size)
        for start in range(0, len(others), _BATCH):
            points = needed - other_sums[start : start + _BATCH]
            radius = best * (1 - LEAST_STRIDE) - level
            if radius <= 0:
                return
            misses, nearest = tree.query(points, p=np.inf, distance_upper_bound=radius)
            yield float(_POINT_WORK * points.size) + 1e5
            if misses[at := misses.argmin()] < np.inf:
                found = selected.copy()
                found[window] = np.r_[
                    left.mask(subsets[nearest[at]]), right.mask(others[start + at])
                ]
                if (solution := solution_of(problem, found)).load < best:
                    best = solution.load
                    yield solution


def _splits(count: int, left: int, right: int) -> Iterator[tuple[int, int]]:
    """Yield the ways to share a count between two halves of these sizes, the most even first."""
    possible = range(max(count - right, 0), min(count, left) + 1)
    for each in sorted(possible, key=lambda each: abs(2 * each - count)):
        yield each, count - each


class _Half:
    """Some candidates' columns. A subset of them is a whole number, with a bit for each."""

    def __init__(self, columns: Floats) -> None:
        self.size, self._low_bits = len(columns), len(columns) // 2
        self._low, self._high = (
            _subset_sums(columns[: self._low_bits]),
            _subset_sums(columns[self._low_bits :]),
        )
        self._counts = _subset_sums(np.ones(self.size, np.int8))

    def subsets(self, count: int) -> tuple[Ints, Floats]:
        """Return the subsets of that count, and the sums of their columns."""
        subsets = np.flatnonzero(self._counts == count)
        high, low = np.divmod(subsets, 2**self._low_bits)
        return subsets, self._low[low] + self._high[high]

    def mask(self, subset: int) -> Mask:
        return np.asarray((subset >> np.arange(self.size)) % 2, np.bool_)


def _subset_sums(terms: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of each subset of the terms, at the index that has their bits set."""
    sums = np.zeros((1, *terms.shape[1:]), terms.dtype)
    for term in terms:
        sums = np.concatenate([sums, sums + term])
    return sums
