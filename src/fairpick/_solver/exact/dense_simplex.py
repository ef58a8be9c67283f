"""The kernel of branch and bound for small dense tables: do k candidates fit into given room?

Each node's relaxation, how many fit in fractions, is solved by the dual simplex method on a full
tableau, starting from wherever the last node left it. The tableau only proposes prices. Whether
they rule a node out is computed from the amounts themselves, so its rounding errors can cost time
but never a wrong answer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._base.jit import helper, kernel, vector_helper
from fairpick._model.arrays import Floats

Places = NDArray[np.int64]

OPEN, FITS, REFUTED = range(3)
DEPTH, WORK, PIVOTS = range(3)  # places in Tree.counters
_TINY = 1e-9
_FRESH_PIVOTS = 50  # for each row, after which the tableau is built anew


class Packing(NamedTuple):
    """Do k candidates fit, with units x <= room?"""

    units: Floats  # (agents, candidates)
    room: Floats  # (agents,)
    shares: Floats  # (agents, candidates) units / room
    profit: Floats  # (candidates,) a little over 1, and all different, against degenerate pivots
    k: int


class Simplex(NamedTuple):
    """Variables are the candidates, then a slack for each agent. Basic = constant - rows . nonbasic."""

    rows: Floats  # (agents + 1, candidates); the last holds the reduced costs
    norms: Floats  # (agents,) of the rows, squared
    basic: Places  # (agents,)
    nonbasic: Places  # (candidates,)
    value: Floats  # (candidates + agents,)
    low: Floats
    high: Floats


class Tree(NamedTuple):
    """The path from the root to the present node of a depth-first search."""

    fixed: Places  # (candidates,) in the order of their fixing
    has_sibling: NDArray[np.bool_]  # (candidates,) whether the other value is still to be tried
    gain: Floats  # (candidates,) scratch: 1 less each candidate's cost
    counters: Places


def start(units: Floats, room: Floats, k: int) -> tuple[Packing, Simplex, Tree]:
    """Return what `explore` takes, at the root. `units` is (agents, candidates), and no room is negative."""
    agents, size = units.shape
    allowed = (units <= room[:, None]).all(axis=0)
    shares = units * allowed / np.where(room > 0, room, 1)[:, None]
    profit = np.random.default_rng(0).permutation(np.linspace(1, 1 + 1e-8, size))
    bounds = np.zeros(size + agents), np.r_[allowed, np.full(agents, np.inf)]
    places = np.empty(agents, np.int64), np.empty(size, np.int64)
    simplex = Simplex(
        np.empty((agents + 1, size)), np.empty(agents), *places, np.empty(size + agents), *bounds
    )
    tree = Tree(
        np.empty(size, np.int64), np.zeros(size, np.bool_), np.empty(size), np.array([0, 0, 2**62])
    )
    return Packing(units, room, shares, profit, k), simplex, tree


@kernel
def explore(packing: Packing, simplex: Simplex, tree: Tree, work: float) -> int:
    """Go on, depth first, for about `work`. On FITS, the candidates with `low` 1 are k or more that fit."""
    tree.counters[WORK] = 0
    while tree.counters[WORK] < work:
        tree.counters[WORK] += 300 + packing.units.size // 2
        if _fixed_ones_fit(packing, simplex):
            if simplex.low.sum() >= packing.k:
                return FITS
            _solve(packing, simplex, tree)
            if _prices_leave_hope(packing, simplex, tree) and _branch(simplex, tree):
                continue
            if simplex.low.sum() >= packing.k and _fixed_ones_fit(packing, simplex):
                return FITS
        if not _backtrack(simplex, tree):
            return REFUTED
    return OPEN


@vector_helper
def _fixed_ones_fit(packing: Packing, simplex: Simplex) -> bool:
    for agent in range(len(packing.room)):
        borne = 0.0
        for candidate in range(len(packing.profit)):
            borne += packing.units[agent, candidate] * simplex.low[candidate]
        if borne > packing.room[agent]:
            return False
    return True


@helper
def _prices_leave_hope(packing: Packing, simplex: Simplex, tree: Tree) -> bool:
    """Return False if the Lagrangian bound from the current duals shows that k candidates cannot fit.

    Otherwise apply reduced-cost fixing, and return True.
    """
    size, gain, most = len(packing.profit), tree.gain, 0.0
    for candidate in range(size):
        gain[candidate] = 1
    for column, variable in enumerate(simplex.nonbasic):
        price = -simplex.rows[-1, column]
        if variable >= size and price > 0:
            most += price
            _subtract(gain, packing.shares[variable - size], price)
    needed = packing.k - _TINY * size * (1 + most)
    for candidate in range(size):
        most += gain[candidate] * (simplex.high if gain[candidate] > 0 else simplex.low)[candidate]
    if most < needed:
        return False
    for candidate in range(size):
        if (
            simplex.low[candidate] < simplex.high[candidate]
            and most - abs(gain[candidate]) < needed
        ):
            _fix(simplex, tree, candidate, gain[candidate] > 0, False)
    return True


@helper
def _branch(simplex: Simplex, tree: Tree) -> bool:
    """Fix the candidate whose two branches both cost most in their first pivot. False if none is free."""
    best, highest = -1, 0.0
    for row, variable in enumerate(simplex.basic):
        if variable < len(tree.gain) and simplex.low[variable] < simplex.high[variable]:
            value = simplex.value[variable]
            down = _entering(simplex, row, 1.0)[1] * value
            up = _entering(simplex, row, -1.0)[1] * (1 - value)
            score = (min(down, 1) + 1e-3 * value) * (min(up, 1) + 1e-3 * (1 - value))
            tree.counters[WORK] += 3 * len(tree.gain)
            if score > highest:
                best, highest = variable, score
    for candidate in range(len(tree.gain) if best < 0 else 0):
        free = simplex.low[candidate] < simplex.high[candidate]
        if free and (best < 0 or simplex.value[candidate] > simplex.value[best]):
            best = candidate
    if best >= 0:
        _fix(simplex, tree, best, simplex.value[best] > 0.5, True)
    return best >= 0


@helper
def _fix(simplex: Simplex, tree: Tree, candidate: int, picked: bool, has_sibling: bool) -> None:
    depth = tree.counters[DEPTH]
    tree.fixed[depth] = candidate
    tree.has_sibling[depth] = has_sibling
    tree.counters[DEPTH] = depth + 1
    simplex.low[candidate] = simplex.high[candidate] = picked


@helper
def _backtrack(simplex: Simplex, tree: Tree) -> bool:
    while tree.counters[DEPTH]:
        tree.counters[DEPTH] -= 1
        candidate = tree.fixed[tree.counters[DEPTH]]
        if tree.has_sibling[tree.counters[DEPTH]]:
            _fix(simplex, tree, candidate, simplex.low[candidate] == 0, False)
            return True
        simplex.low[candidate], simplex.high[candidate] = 0, 1
    return False


@helper
def _solve(packing: Packing, simplex: Simplex, tree: Tree) -> None:
    """Pivot until the point is feasible or holds fewer than k. Any basis stays dual feasible."""
    agents, size = packing.units.shape
    if tree.counters[PIVOTS] > _FRESH_PIVOTS * (agents + size):
        _slack_basis(packing, simplex)
        tree.counters[PIVOTS] = 0
    for column, variable in enumerate(simplex.nonbasic):
        if variable < size:
            bound = simplex.high if simplex.rows[-1, column] > 0 else simplex.low
            _move(simplex, column, bound[variable] - simplex.value[variable])
    for _ in range(5 * size + 20):
        count, leaving, worst, excess = 0.0, -1, 0.0, 0.0
        for candidate in range(size):
            count += packing.profit[candidate] * simplex.value[candidate]
        for row, variable in enumerate(simplex.basic):
            value = simplex.value[variable]
            beyond = value - min(max(value, simplex.low[variable]), simplex.high[variable])
            if abs(beyond) > _TINY and beyond * beyond > worst * simplex.norms[row]:
                leaving, worst, excess = row, beyond * beyond / simplex.norms[row], beyond
        if leaving < 0 or count < packing.k - 1e-4:
            return
        column = _entering(simplex, leaving, np.sign(excess))[0]
        if column < 0:
            return
        _move(simplex, column, excess / simplex.rows[leaving, column])
        _pivot(simplex, leaving, column)
        tree.counters[PIVOTS] += 1
        tree.counters[WORK] += 5 * size + agents * (10 + size // 6)


@helper
def _slack_basis(packing: Packing, simplex: Simplex) -> None:
    agents, size = packing.units.shape
    for candidate in range(size):
        simplex.nonbasic[candidate], simplex.value[candidate] = candidate, 0
        simplex.rows[agents, candidate] = packing.profit[candidate]
    for agent in range(agents):
        simplex.basic[agent], simplex.value[size + agent], simplex.norms[agent] = size + agent, 1, 1
        for candidate in range(size):
            simplex.rows[agent, candidate] = packing.shares[agent, candidate]


@helper
def _entering(simplex: Simplex, row: int, falling: float) -> tuple[int, float]:
    """The ratio test: which column lowers (1) or raises (-1) a basic variable most cheaply, and at what cost."""
    best, cost, pivot = -1, 1.0, 0.0
    for column, variable in enumerate(simplex.nonbasic):
        low, high = simplex.low[variable], simplex.high[variable]
        rising = 1.0 if simplex.value[variable] < low + 0.5 else -1.0
        effect = simplex.rows[row, column] * falling * rising * (low < high)
        dear = abs(simplex.rows[-1, column]) + 1e-12
        if (effect > 1e-7) & (dear * pivot < cost * effect):
            best, cost, pivot = column, dear, effect
    return best, cost / pivot


@helper
def _move(simplex: Simplex, column: int, change: float) -> None:
    if abs(change) > 1e-14:
        simplex.value[simplex.nonbasic[column]] += change
        for row, variable in enumerate(simplex.basic):
            simplex.value[variable] -= simplex.rows[row, column] * change


@helper
def _pivot(simplex: Simplex, leaving: int, column: int) -> None:
    rows, inverse = simplex.rows, 1 / simplex.rows[leaving, column]
    rows[leaving, column] = 1
    for other in range(rows.shape[1]):
        rows[leaving, other] *= inverse
    simplex.norms[leaving] = (simplex.norms[leaving] + 1) * inverse * inverse
    for row in range(len(rows)):
        factor = rows[row, column]
        if row != leaving and factor != 0:
            rows[row, column] = 0
            norm = _subtract(rows[row], rows[leaving], factor)
            if row < len(simplex.norms):
                simplex.norms[row] = 1 + norm
    simplex.basic[leaving], simplex.nonbasic[column] = (
        simplex.nonbasic[column],
        simplex.basic[leaving],
    )


@vector_helper
def _subtract(target: Floats, row: Floats, factor: float) -> float:
    """Take a multiple of a row from the target, and return the target's squared norm."""
    norm = 0.0
    for at in range(len(target)):
        target[at] -= factor * row[at]
        norm += target[at] * target[at]
    return norm
