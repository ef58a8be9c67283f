"""The exact method for laminar families: the dynamic program of the paper's section 3.3, corrected.

Let g[j] be a subtree's least max load with j picks. Children share no agent, so their combined list
f is the sorted merge of theirs, with f[0] the highest base among them. A candidate of weight w on
top gives g[j] = min(f[j], f[j - 1] + w). A chain of candidates is taken in one step: with W[i] the
sum of its i lightest, g[j] is the least f[j - i] + W[i]. Lists are cut at k.

The selection is recovered from the top: given the load that a subtree may reach, its chain takes
some candidates and passes what is left to every child.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._base.errors import InputError
from fairpick._base.jit import helper, kernel
from fairpick._model.arrays import Floats, Ints, mask_of
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._solver.exact.exact_outcome import report_optimum
from fairpick._solver.exact.laminar_tree import Forest, forest_of
from fairpick._solver.runtime.run import Run

Places = NDArray[np.int64]

_SLICE = 3_000_000  # list entries between two looks at the budget
_SPARE_CHOICES = 500_000
_QUICK = 1e9  # list entries in all, up to which `auto` uses this method


class _Chains(NamedTuple):
    """The tree with its chains contracted, children before parents. The last is an empty root."""

    start: Places  # (chains + 1,) where each one's candidates begin in `weight`
    weight: Floats  # rising within a chain
    floor: Floats  # (chains,) the highest base in the subtree
    children: Places  # (chains,) how many
    parent: Places  # (chains,)
    k: int


class _Lists(NamedTuple):
    """The lists g[1..] of the finished subtrees, end to end on a stack."""

    values: Floats
    ends: Places  # ends[0] is 0
    height: Places  # (1,) how many lists
    scratch: Floats  # (3, k + 2)
    best: Places  # (k + 1,) for each j, how many picks are left to the children


class _Choices(NamedTuple):
    """Where a chain takes something: rows of (from load, up to load, load passed down, how many).

    Only the latest rows are kept, in a ring, or a deep tree would need an m by k table. Those are
    the ones nearest the root, where recovery starts; it computes the others again when it gets there.
    """

    rows: Floats  # (capacity, 4)
    written: Places  # (chains + 1,) the count of rows ever written, before each chain


@accepting(Feature.NONE)
def solve(problem: Problem, run: Run) -> None:
    """Report the optimum of a laminar problem. Any other raises `InputError`, which says why."""
    forest = forest_of(problem)
    if isinstance(forest, str):
        raise InputError(f"The method laminar does not fit, since {forest}. Use auto.")
    _solve(problem, run, *_contracted(problem, forest))


@accepting(Feature.NONE)
def attempt(problem: Problem, run: Run) -> bool:
    """Solve the problem if it is laminar and that is quick. Returns whether it was."""
    forest = forest_of(problem)
    if isinstance(forest, str):
        return False
    chains, candidates, work = _contracted(problem, forest)
    if work[-1] <= _QUICK:
        _solve(problem, run, chains, candidates, work)
    return bool(work[-1] <= _QUICK)


def _solve(problem: Problem, run: Run, chains: _Chains, candidates: Ints, work: Ints) -> None:
    count, k = len(chains.floor), problem.k
    capacity = k + 1 + _SPARE_CHOICES + problem.load_matrix.num_pairs // 8
    choices = _Choices(np.empty((min(capacity, work[-1] + 1), 4)), np.zeros(count + 1, np.int64))
    stack = np.empty(len(candidates) + 1), np.zeros(count + 2, np.int64), np.zeros(1, np.int64)
    lists = _Lists(*stack, np.empty((3, k + 2)), np.empty(k + 1, np.int64))
    passed, taken, open_chains = np.empty(count + 1), np.zeros(count, np.int64), count
    while open_chains:
        lists.height[0] = done = 0
        while done < open_chains:
            run.budget.check()
            end = min(int(np.searchsorted(work, work[done] + _SLICE)) + 1, open_chains)
            _fold(chains, lists, choices, (done, end))
            done = end
        if open_chains == count:
            passed[count] = lists.values[k - 1] if k else 0
        open_chains = _recover(chains, choices, passed, taken, open_chains)
    sizes = np.diff(chains.start)
    picked = np.arange(len(candidates)) < np.repeat(chains.start[:-1] + taken, sizes)
    allowed = mask_of(candidates[picked], len(candidates))
    chosen = problem.domain.cheapest(np.where(allowed, problem.load_matrix.totals, np.inf))
    report_optimum(problem, chosen, run, "laminar")


def _contracted(problem: Problem, forest: Forest) -> tuple[_Chains, Ints, Ints]:
    """Return the chains, their candidates in order, and the running total of their work."""
    load_matrix, root = problem.load_matrix, len(forest.parent)
    parent = np.r_[np.where(forest.parent < 0, root, forest.parent), root].astype(np.int64)
    floor = np.zeros(root + 1)
    size = np.ones(root + 1, np.int64)
    place = np.empty(root + 1, np.int64)
    np.maximum.at(floor, forest.home, load_matrix.base)  # a home of -1 is the root
    _post_order(parent, floor, size, place)
    node = np.empty_like(place)
    node[place] = np.arange(root + 1)
    children, floor = np.bincount(parent[:-1], minlength=root + 1)[node], floor[node]
    begins = (children != 1) | (floor != np.roll(floor, 1))
    begins[root] = True
    chain, bottom = np.cumsum(begins) - 1, np.flatnonzero(begins)
    top = node[np.r_[bottom[1:] - 1, root]]
    weights = np.zeros(root)
    for start in range(0, load_matrix.num_pairs, 2**20):
        span = slice(start, start + 2**20)
        weights[load_matrix.amounts.indices[span]] = load_matrix.amounts.data[span]
    candidates = forest.candidate[node[:-1]]
    long = np.flatnonzero(~(begins[:-1] & begins[1:]))
    candidates[long] = candidates[long[np.lexsort((weights[candidates[long]], chain[long]))]]
    parents = np.r_[chain[place[parent[top[:-1]]]], len(bottom)]
    chains = _Chains(
        np.r_[bottom, root],
        weights[candidates],
        floor[bottom],
        children[bottom],
        parents,
        problem.k,
    )
    return chains, candidates, np.cumsum(np.minimum(size[top], problem.k) + 1)


@kernel
def _post_order(parent: Places, floor: Floats, size: Places, place: Places) -> None:
    """Raise floors and sizes to whole subtrees, and place each node just after its subtree."""
    root = len(parent) - 1
    for node in range(root - 1, -1, -1):
        size[parent[node]] += size[node]
        floor[parent[node]] = max(floor[parent[node]], floor[node])
    vacant = np.zeros(root + 1, np.int64)  # the first free place under each node
    place[root] = root
    for node in range(root):
        vacant[node] = vacant[parent[node]]
        vacant[parent[node]] += size[node]
        place[node] = vacant[node] + size[node] - 1


@kernel
def _fold(chains: _Chains, lists: _Lists, choices: _Choices, span: tuple[int, int]) -> None:
    """For each chain, replace its children's lists on the stack by its own."""
    f, g, sums = lists.scratch[0], lists.scratch[1], lists.scratch[2]
    for chain in range(*span):
        below = lists.height[0] - chains.children[chain]
        first = lists.ends[below]
        length = _merge(lists, below, chains.k)
        f[0] = chains.floor[chain]
        for j in range(length):
            f[j + 1] = max(lists.values[first + j], f[0])
        links = min(chains.start[chain + 1] - chains.start[chain], chains.k)
        sums[0] = 0
        for i in range(links):
            sums[i + 1] = sums[i] + chains.weight[chains.start[chain] + i]
        total, written = min(length + links, chains.k), choices.written[chain]
        _convolve(lists, length, links, total)
        g[total + 1] = np.inf
        for j in range(1, total + 1):
            lists.values[first + j - 1] = g[j]
            if lists.best[j] < j and g[j] < g[j + 1]:
                row = choices.rows[written % len(choices.rows)]
                row[0], row[1], row[2], row[3] = g[j], g[j + 1], f[lists.best[j]], j - lists.best[j]
                written += 1
        choices.written[chain + 1] = written
        lists.height[0], lists.ends[below + 1] = below + 1, first + total


@helper
def _merge(lists: _Lists, below: int, k: int) -> int:
    """Merge the lists above `below` into one, two at a time, and return its length."""
    values, ends, merged = lists.values, lists.ends, lists.scratch[0]
    count = lists.height[0] - below
    while count > 1:
        read = write = ends[below]
        for pair in range((count + 1) // 2):
            left, middle = read, ends[below + 2 * pair + 1]
            right, read = middle, ends[below + min(2 * pair + 2, count)]
            length = min(read - left, k)
            for at in range(length):
                from_left = right == read or (left < middle and values[left] <= values[right])
                merged[at] = values[left if from_left else right]
                left, right = left + from_left, right + 1 - from_left
            for at in range(length):
                values[write + at] = merged[at]
            write = ends[below + pair + 1] = write + length
        count = (count + 1) // 2
    return int(ends[below + count] - ends[below])


@helper
def _convolve(lists: _Lists, length: int, links: int, total: int) -> None:
    """Set g[j] to the least f[t] + sums[j - t], and best[j] to that t.

    The sums are convex, so the best t never falls as j rises: it is found for every 2^p-th j, and
    then for those between. A near tie goes to the larger t, so that the rounding of large loads
    never hides the best t from small ones.
    """
    f, g, sums, best = lists.scratch[0], lists.scratch[1], lists.scratch[2], lists.best
    best[0], stride = 0, 1
    while 2 * stride <= total:
        stride *= 2
    while stride:
        for j in range(stride, total + 1, 2 * stride):
            low, high = max(best[j - stride], j - links), min(j, length)
            if j + stride <= total:
                high = min(high, best[j + stride])
            g[j], best[j] = f[high] + sums[j - high], high
            for t in range(high - 1, low - 1, -1):
                if f[t] + sums[j - t] < g[j] * (1 - 1e-15):
                    g[j], best[j] = f[t] + sums[j - t], t
        stride //= 2
    for j in range(total - 1, 0, -1):  # rounding must not let the list fall
        g[j] = min(g[j], g[j + 1])


@kernel
def _recover(chains: _Chains, choices: _Choices, passed: Floats, taken: Places, end: int) -> int:
    """Decide the chains before `end` whose rows are still in the ring. Returns how many are left."""
    oldest = choices.written[end] - len(choices.rows)
    while end > 0 and choices.written[end - 1] >= oldest:
        end -= 1
        load = passed[end] = passed[chains.parent[end]]
        for written in range(choices.written[end], choices.written[end + 1]):
            row = choices.rows[written % len(choices.rows)]
            if row[0] <= load < row[1]:
                passed[end], taken[end] = row[2], int(row[3])
                break
    return end
