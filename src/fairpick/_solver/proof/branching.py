"""The kernel of branch and bound: can a 0/1 point satisfy some rows and reach a goal?

It goes depth first, with pseudocost branching that strong branching initialises, and reduced-cost
fixing. Each step is decided in whole numbers, just as the checker will decide it, and is logged.
A point that reaches the goal raises the goal, which keeps every earlier step valid.
"""

import numpy as np

from fairpick._base import parameters
from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask
from fairpick._solver.proof import simplex
from fairpick._solver.proof.simplex import HEIGHT, INFEASIBLE, RAY, WORK, Places, Program, Tableau
from fairpick._solver.proof.steps import BRANCH, FIX, REFUTE

OPEN, FOUND, REFUTED = range(3)
DEPTH, LOGGED, STEPS, NEED, IS_NEW, UNTIL_SCAN = range(6)  # places in Node.counters
_PRECISION = 2.0**24  # of the prices, as whole numbers
_WHOLE = 1e-6  # a value this near 0 or 1 is not branched on, while any other is left


class Exact(Struct):
    """The program in whole numbers. Its entries stand where those of `Program.rows` do."""

    entries: Places
    limit: Places  # (rows,)
    goal: Places  # (columns,) the goal is  goal . x >= NEED
    scale: Floats  # (rows + 1,) what each row was divided by, and last the goal
    size: (
        Floats  # (rows + 1,) the sum of the sizes of its entries and limit, as the checker has them
    )


class Node(Struct):
    """The path from the root to the present node, and what has been learnt on the way."""

    fixed: Places  # (columns,) in the order of their fixing
    has_sibling: Mask  # (columns,) whether the other value is still to be tried
    parent: Floats  # (columns,) the profit of the node that branched
    fraction: Floats  # (columns,) the value that was branched on
    losses: Floats  # (2, columns) of profit per unit of change, summed over branchings down and up
    trials: Floats  # (2, columns) how many those were
    best: Mask  # (columns,) the last point that reached the goal
    log: Places  # the steps, as `steps.py` defines them
    prices: Floats  # (rows + 1,) scratch
    summed: Places  # (columns,) scratch
    scores: Floats  # (capacity,) scratch
    excess: Floats  # (rows,) scratch
    counters: Places


def new_node(columns: int, rows: int, capacity: int) -> Node:
    """Return the root, for a tableau of that capacity. Set NEED before `explore`."""
    return Node(
        fixed=np.empty(columns, np.int64),
        has_sibling=np.empty(columns, np.bool_),
        parent=np.empty(columns),
        fraction=np.empty(columns),
        losses=np.zeros((2, columns)),
        trials=np.zeros((2, columns)),
        best=np.empty(columns, np.bool_),
        log=np.empty(40 * capacity + 10_000, np.int64),
        prices=np.empty(rows + 1),
        summed=np.empty(columns, np.int64),
        scores=np.empty(capacity),
        excess=np.empty(rows),
        counters=np.zeros(6, np.int64),
    )


@kernel
def explore(
    program: Program, exact: Exact, tableaus: tuple[Tableau, Tableau], node: Node, work: float
) -> int:
    """Go on for about `work`, or until the log is nearly full. With no work, solve the node and only fix."""
    tableau, counters, size = tableaus[0], node.counters, len(exact.goal)
    tableau.counters[WORK] = 0
    while counters[LOGGED] + 4 * len(tableau.norms) + 20 < len(node.log):
        need = counters[NEED] / exact.scale[-1]
        cutoff = need - 1e-5 * (1 + abs(need))
        outcome = _relax(program, tableau, node, cutoff)
        profit = simplex.profit_of(program, tableau)
        _learn(program, node, max(profit, cutoff) if outcome != INFEASIBLE else cutoff)
        tableau.counters[WORK] += 300 + 10 * size
        if not _is_refuted(program, exact, tableau, node, outcome == INFEASIBLE):
            if outcome == simplex.OPTIMAL and _reaches_goal(program, exact, tableau, node):
                return FOUND
            if work == 0:
                return OPEN
            column = _choose(program, tableaus, node, cutoff) if outcome == simplex.OPTIMAL else -1
            if _branch(program, tableau, node, column, profit):
                if tableau.counters[WORK] > work:
                    return OPEN
                continue
            if not _is_refuted_by_one_row(program, exact, node):
                return FOUND
        if not _backtrack(program, node):
            return REFUTED
        if tableau.counters[WORK] > work:
            return OPEN
    return OPEN


@helper
def _relax(program: Program, tableau: Tableau, node: Node, cutoff: float) -> int:
    """Solve the node. Rows outside the pool are looked at for a whole point, and otherwise now and then."""
    before, thorough = tableau.counters[WORK], node.counters[UNTIL_SCAN] <= 0
    outcome = simplex.solve(program, tableau, cutoff, node.excess, thorough)
    if outcome == simplex.OPTIMAL and not thorough and _is_whole(tableau, len(program.profit)):
        outcome = simplex.solve(program, tableau, cutoff, node.excess, not thorough)
    spent = tableau.counters[WORK] - before
    node.counters[UNTIL_SCAN] += parameters.SCAN_INTERVAL * spent if thorough else -spent
    return outcome


@helper
def _is_whole(tableau: Tableau, size: int) -> bool:
    fractions = 0
    for column in range(size):
        fractions += _WHOLE < tableau.value[column] < 1 - _WHOLE
    return fractions == 0


@helper
def _is_refuted(program: Program, exact: Exact, tableau: Tableau, node: Node, by_ray: bool) -> bool:
    """Sum the rows at the tableau's prices. Log the sum if it refutes the node or fixes enough."""
    size, goal, used = len(exact.goal), len(exact.limit), node.counters[LOGGED] + 2
    ray, sign = tableau.counters[RAY], -1.0
    count, first = 0, goal
    if by_ray:
        variable = tableau.basic[ray]
        sign = 1.0 if variable >= size or tableau.value[variable] < program.low[variable] else -1.0
        first = variable - size
    if first >= 0:
        node.log[used], node.prices[first], count = first, 1.0, 1
    for column in range(size):
        price = sign * (tableau.entries[ray, column] if by_ray else tableau.reduced[column])
        if tableau.nonbasic[column] >= size and price > 1e-9:
            row = tableau.nonbasic[column] - size
            node.log[used + count], node.prices[row] = row, price
            count += 1
    slack = _sum_rows(program, exact, node, count)
    tableau.counters[WORK] += count * (30 + 2 * len(exact.entries) // (goal + 1))
    free = fixable = 0
    for column in range(size):
        is_free = program.low[column] < program.high[column]
        free += is_free
        fixable += is_free and abs(node.summed[column]) > slack
    if slack >= 0 and fixable <= parameters.LEAST_FIXED_SHARE * free:
        return False
    _log(node, REFUTE if slack < 0 else FIX, count)
    for column in range(size if slack >= 0 else 0):
        if program.low[column] < program.high[column] and abs(node.summed[column]) > slack:
            _fix(program, node, column, node.summed[column] < 0, np.bool_(False))
    return slack < 0


@helper
def _sum_rows(program: Program, exact: Exact, node: Node, count: int) -> int:
    """Make whole the prices of the rows that are listed after the log. Returns their sum's slack."""
    rows, goal, used = program.rows, len(exact.limit), node.counters[LOGGED] + 2
    top = widest = weight = 1e-300
    factor = np.inf
    for row in node.log[used : used + count]:
        top, widest = max(top, node.prices[row]), max(widest, exact.scale[row])
        weight += node.prices[row] * exact.size[row] / exact.scale[row]
        factor = min(factor, 2.0**52 * exact.scale[row] / node.prices[row])
    factor = min(factor, _PRECISION * widest / top, 2.0**61 / weight)
    for column in range(len(exact.goal)):
        node.summed[column] = 0
    slack = 0
    for at in range(used, used + count):
        row = node.log[at]
        price = node.log[at + count] = int(factor * node.prices[row] / exact.scale[row] + 0.5)
        if row == goal:
            slack -= price * node.counters[NEED]
            for column in range(len(exact.goal)):
                node.summed[column] -= price * exact.goal[column]
        else:
            slack += price * exact.limit[row]
            for entry in range(rows.start[row], rows.start[row + 1]):
                node.summed[rows.at[entry]] += price * exact.entries[entry]
    for column in range(len(exact.goal)):
        if (program.high if node.summed[column] < 0 else program.low)[column] > 0:
            slack -= node.summed[column]
    return slack


@helper
def _log(node: Node, kind: int, count: int) -> None:
    at = node.counters[LOGGED]
    node.log[at], node.log[at + 1] = kind, count
    node.counters[LOGGED] = at + 2 + 2 * count
    node.counters[STEPS] += 1


@helper
def _reaches_goal(program: Program, exact: Exact, tableau: Tableau, node: Node) -> bool:
    """Whether the relaxation's point is whole, satisfies every row and reaches the goal."""
    for column in range(len(exact.goal)):
        node.summed[column] = tableau.value[column] > 0.5
    return _is_whole(tableau, len(exact.goal)) and _broken_row(program, exact, node) < 0


@helper
def _is_refuted_by_one_row(program: Program, exact: Exact, node: Node) -> bool:
    """With nothing left free, log a row that the point breaks, if there is one."""
    for column in range(len(exact.goal)):
        node.summed[column] = program.low[column] > 0
    row, at = _broken_row(program, exact, node), node.counters[LOGGED]
    if row >= 0:
        node.log[at + 2], node.log[at + 3] = row, 1
        _log(node, REFUTE, 1)
    return row >= 0


@helper
def _broken_row(program: Program, exact: Exact, node: Node) -> int:
    """Return a row that the point in `summed` breaks. If there is none, keep it as the best, and return -1."""
    rows, reached = program.rows, 0
    for column in range(len(exact.goal)):
        reached += exact.goal[column] * node.summed[column]
    if reached < node.counters[NEED]:
        return len(exact.limit)
    for row in range(len(exact.limit)):
        total = 0
        for entry in range(rows.start[row], rows.start[row + 1]):
            total += exact.entries[entry] * node.summed[rows.at[entry]]
        if total > exact.limit[row]:
            return row
    for column in range(len(exact.goal)):
        node.best[column] = node.summed[column] > 0
    return -1


@helper
def _choose(program: Program, tableaus: tuple[Tableau, Tableau], node: Node, cutoff: float) -> int:
    """Return the fractional column whose two children are expected to lose most, or -1 if none is."""
    tableau, size = tableaus[0], len(program.profit)
    profit = simplex.profit_of(program, tableau)
    for row in range(tableau.counters[HEIGHT]):
        column, node.scores[row] = tableau.basic[row], -1
        if column < size and program.low[column] < program.high[column]:
            value = tableau.value[column]
            if _WHOLE < value < 1 - _WHOLE:
                down = (node.losses[0, column] + 1e-3) / (node.trials[0, column] + 1e-3) * value
                up = (node.losses[1, column] + 1e-3) / (node.trials[1, column] + 1e-3) * (1 - value)
                node.scores[row] = max(down, 1e-6) * max(up, 1e-6)
    best, highest = -1, -1.0
    for _ in range(parameters.BRANCHING_CANDIDATES):
        row, score = -1, 0.0
        for other in range(tableau.counters[HEIGHT]):
            if node.scores[other] > score:
                row, score = other, node.scores[other]
        if row < 0:
            break
        column, node.scores[row] = tableau.basic[row], -1
        if min(node.trials[0, column], node.trials[1, column]) < parameters.RELIABLE_TRIALS:
            score = 1.0
            for up in range(2):
                loss = profit - _trial(program, tableaus, column, up, cutoff)
                node.losses[up, column] += loss / abs(up - tableau.value[column])
                node.trials[up, column] += 1
                score *= max(loss, 1e-6)
        if score > highest:
            best, highest = column, score
    return best


@helper
def _trial(
    program: Program, tableaus: tuple[Tableau, Tableau], column: int, value: int, cutoff: float
) -> float:
    """Strong branching: return the profit of a child after a few pivots on the spare tableau."""
    tableau, spare = tableaus
    spare.counters[WORK] = 0
    simplex.copy(tableau, spare)
    program.low[column] = program.high[column] = value
    outcome = simplex.pivot_to_optimum(
        program, spare, cutoff, int(np.int64(parameters.TRIAL_PIVOTS))
    )
    program.low[column], program.high[column] = 0, 1
    tableau.counters[WORK] += spare.counters[WORK]
    return cutoff if outcome == INFEASIBLE else max(simplex.profit_of(program, spare), cutoff)


@helper
def _learn(program: Program, node: Node, profit: float) -> None:
    """Update the pseudocost of the branch that has just been solved, if one has."""
    if node.counters[IS_NEW]:
        depth = node.counters[DEPTH] - 1
        column = node.fixed[depth]
        up = int(program.low[column])
        node.losses[up, column] += max(node.parent[depth] - profit, 0) / max(
            abs(up - node.fraction[depth]), 0.01
        )
        node.trials[up, column] += 1
        node.counters[IS_NEW] = 0


@helper
def _branch(program: Program, tableau: Tableau, node: Node, column: int, profit: float) -> bool:
    """Go down to a child: by this column, or if it is -1 by any free one. False if none is free."""
    for other in range(len(program.profit) if column < 0 else 0):
        if program.low[other] < program.high[other] and (column < 0 or tableau.place[other] >= 0):
            column = other
    if column < 0:
        return False
    depth, at, value = node.counters[DEPTH], node.counters[LOGGED], tableau.value[column]
    node.parent[depth], node.fraction[depth], node.counters[IS_NEW] = profit, value, 1
    _fix(program, node, column, value > 0.5, np.bool_(True))
    node.log[at + 2], node.log[at + 3] = column, value > 0.5
    _log(node, BRANCH, 1)
    return True


@helper
def _fix(program: Program, node: Node, column: int, picked: bool, has_sibling: np.bool_) -> None:
    depth = node.counters[DEPTH]
    node.fixed[depth], node.has_sibling[depth] = column, has_sibling
    node.counters[DEPTH] = depth + 1
    program.low[column] = program.high[column] = picked


@helper
def _backtrack(program: Program, node: Node) -> bool:
    """Go to the next node, depth first. False if there is none."""
    while node.counters[DEPTH]:
        node.counters[DEPTH] -= 1
        column = node.fixed[node.counters[DEPTH]]
        if node.has_sibling[node.counters[DEPTH]]:
            _fix(program, node, column, program.low[column] == 0, np.bool_(False))
            node.counters[IS_NEW] = 1
            return True
        program.low[column], program.high[column] = 0, 1
    return False
