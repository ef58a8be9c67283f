"""Constraint-weighting local search: the kernel that looks for a selection that satisfies every row.

It lowers the sum over rows of penalty * excess, where the excess is what a row has beyond its room.
One step takes a violated row, perhaps raises its penalty, and makes the best flip that eases it. For
an agent that drops the pick with the highest gain. Then it adds the candidate with the lowest cost,
or drops, as far as the domain or the total asks for that. Raising only that one penalty keeps a
step's work the same however many rows are violated.

Gains and costs are kept up to date as slacks change. Only a row within one entry of its room can
change them, and a row with penalty 0 changes none. Most agents of a large instance never overflow,
so they keep penalty 0 and cost one subtraction a flip.
"""

import numpy as np

from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats
from fairpick._solver.search.moves import (
    best_repair,
    best_to_add,
    best_to_drop,
    must_add,
    must_drop,
    pick_violated,
)
from fairpick._solver.search.state import (
    FAN,
    RAISES,
    VIOLATED,
    WORK,
    SparseTable,
    State,
    key_of,
    lower_tree,
    mark,
    next_step,
    note_crossing,
    random_below,
    rebuild,
    rest,
)

_MOST_TIMES = 1e5


class Total(Struct):
    """A long covering row that every step keeps true, as it does the count.

    As a penalised row it would change every score at every flip. Scores count per unit of it instead.
    """

    size: Floats  # (slots,) what each pick adds; all 0 where there is no such row
    surplus: Floats  # (1,) what the picks have beyond its lower end


@kernel
def rescore(table: SparseTable, state: State) -> None:
    """Derive everything else from the selection, the slacks and the penalties."""
    for slot in range(len(state.selected)):
        state.cost[slot] = state.gain[slot] = 0
    for row in range(len(state.slack)):
        if state.penalty[row] > 0 and state.slack[row] < table.heaviest[row]:
            _charge(table, state, row, state.penalty[row])
    rebuild(table.layout, state)


@kernel
def search(table: SparseTable, state: State, total: Total, work: float) -> float:
    """Take steps until the total holds and no row is violated, or about `work` is done. Returns the work."""
    counters, layout = state.counters, table.layout
    counters[WORK] = 0
    while (counters[VIOLATED] > 0 or total.surplus[0] < 0) and counters[WORK] < work:
        next_step(layout, state)
        slot = int(np.int64(-1))
        if counters[VIOLATED] > 0:
            row = pick_violated(state)
            raises = (counters[RAISES] + random_below(state, 100)) // 100
            if state.penalty[row] == 0:
                raises = max(raises, 1)
            for turn in range(min(raises, counters[VIOLATED])):
                _raise_penalty(table, state, pick_violated(state) if turn else row)
            slot = best_repair(table, state, state.gain, row)
        while True:
            if slot < 0 and total.surplus[0] < 0:
                slot = best_to_add(layout, state, slot, np.bool_(True))
                if slot < 0:  # everything is picked, so it is short only by rounding
                    total.surplus[0] = 0
            if slot < 0:
                break
            _flip(table, state, total, slot)
            slot = _back_into_domain(table, state, slot)
    return float(counters[WORK])


@helper
def _back_into_domain(table: SparseTable, state: State, flipped: int) -> int:
    """Return the slot that has to be flipped after this one, or -1 if none has."""
    if not state.selected[flipped]:
        rest(state, flipped)
        if must_add(table.layout, state, flipped):
            return best_to_add(table.layout, state, flipped, np.bool_(True))
    elif must_drop(table.layout, state, flipped):
        return best_to_drop(table, state, state.gain, flipped)
    return -1


@helper
def _flip(table: SparseTable, state: State, total: Total, slot: int) -> None:
    """Add a candidate, or drop it. `sign` is 1 for an add and -1 for a drop, here and below."""
    sign = -1.0 if state.selected[slot] else 1.0
    mark(table.layout, state, slot, sign > 0)
    total.surplus[0] += sign * total.size[slot]
    if table.is_binary:
        _flip_binary(table, state, slot, sign)
    else:
        _flip_general(table, state, slot, sign)
    column = table.constraints_by_slot
    for entry in range(column.start[slot], column.start[slot + 1]):
        row = int(np.int64(column.at[entry]))
        before = state.slack[row]
        after = state.slack[row] = before - sign * column.amount[entry]
        if (before < 0) != (after < 0):
            note_crossing(state, row, before - after)
        if min(before, after) < table.heaviest[row] and max(before, after) > -table.heaviest[row]:
            _rescore_signed(
                table, state, row, (before, state.penalty[row]), (after, state.penalty[row])
            )
    state.counters[WORK] += 3 * (column.start[slot + 1] - column.start[slot])


@helper
def _rescore_signed(
    table: SparseTable, state: State, row: int, old: tuple[float, float], new: tuple[float, float]
) -> None:
    """Move a constraint's part of each score from an old slack and penalty to new ones."""
    rows, amount, adding, dropping = table.by_row, 0.0, 0.0, 0.0
    level = new[1] * max(-new[0], 0) - old[1] * max(-old[0], 0)
    for entry in range(rows.start[row], rows.start[row + 1]):
        if rows.amount[entry] != amount:
            amount = rows.amount[entry]
            adding = new[1] * max(amount - new[0], 0) - old[1] * max(amount - old[0], 0) - level
            dropping = level - new[1] * max(-amount - new[0], 0) + old[1] * max(-amount - old[0], 0)
        other = rows.at[entry]
        state.cost[other] += adding
        state.gain[other] += dropping
        if adding < 0 and key_of(state, other) < state.least[other // np.uint32(FAN)]:
            lower_tree(table.layout, state, np.int64(other))
    state.counters[WORK] += 20 + 3 * (rows.start[row + 1] - rows.start[row])


@helper
def _flip_binary(table: SparseTable, state: State, slot: int, sign: float) -> None:
    """With 0/1 amounts, costs change only between slack 1 and 0, and gains between 0 and -1."""
    rows, column, slack = table.by_row, table.agents_by_slot, state.slack
    cost, gain, least = state.cost, state.gain, state.least
    work = 2 * np.int64(column.start[slot + 1] - column.start[slot])
    shift = min(sign, 0.0)
    for pair in range(column.start[slot], column.start[slot + 1]):
        agent = column.at[pair]
        slack[agent] -= sign
        lower = slack[agent] + shift  # the lesser of the slacks before and after
        if lower > 0 or lower < -1:
            continue
        if lower < 0:
            note_crossing(state, agent, sign)
        change = sign * state.penalty[agent]
        if change == 0:
            continue
        first, end = rows.start[agent], rows.start[agent + 1]
        work += 20 + np.int64(end - first)
        if lower < 0:
            for entry in range(first, end):
                gain[rows.at[entry]] += change
        elif sign > 0:
            for entry in range(first, end):
                cost[rows.at[entry]] += change
        else:
            for entry in range(first, end):
                other = rows.at[entry]
                cost[other] += change
                if key_of(state, other) < least[other // np.uint32(FAN)]:
                    lower_tree(table.layout, state, np.int64(other))
    state.counters[WORK] += work


@helper
def _flip_general(table: SparseTable, state: State, slot: int, sign: float) -> None:
    rows, column, slack = table.by_row, table.agents_by_slot, state.slack
    cost, gain, least = state.cost, state.gain, state.least
    work = 2 * np.int64(column.start[slot + 1] - column.start[slot])
    for pair in range(column.start[slot], column.start[slot + 1]):
        agent = column.at[pair]
        before = slack[agent]
        after = slack[agent] = before - sign * column.amount[pair]
        lower, higher = min(before, after), max(before, after)
        if lower >= table.heaviest[agent]:
            continue
        if lower < 0 <= higher:
            note_crossing(state, agent, sign)
        change = sign * state.penalty[agent]
        if change == 0:
            continue
        first, end = rows.start[agent], rows.start[agent + 1]
        if lower < 0:
            work += 20 + np.int64(end - first)
            for entry in range(first, end):
                amount = rows.amount[entry]
                gain[rows.at[entry]] += change * (
                    min(amount, -lower) - min(amount, max(-higher, 0))
                )
        if higher > 0:
            work += 20
            lower = max(lower, 0)
            for entry in range(first, end):
                amount = rows.amount[entry]
                if amount <= lower:
                    break
                work += 1
                other = rows.at[entry]
                cost[other] += change * (min(amount, higher) - lower)
                if sign < 0 and key_of(state, other) < least[other // np.uint32(FAN)]:
                    lower_tree(table.layout, state, np.int64(other))
    state.counters[WORK] += work


@helper
def _raise_penalty(table: SparseTable, state: State, row: int) -> None:
    """Raise it by more where the excess is slight, or that excess would hardly show in the scores."""
    times = np.ceil(min(table.heaviest[row] / (-2 * state.slack[row]), _MOST_TIMES))
    state.penalty[row] += times * table.raise_by[row]
    _charge(table, state, row, times * table.raise_by[row])


@helper
def _charge(table: SparseTable, state: State, row: int, penalty: float) -> None:
    """Add a row's part of every score, for this much penalty."""
    if row >= table.num_agents:
        _rescore_signed(table, state, row, (0.0, 0.0), (state.slack[row], penalty))
        return
    rows, spare, excess = table.by_row, max(state.slack[row], 0), max(-state.slack[row], 0)
    for entry in range(rows.start[row], rows.start[row + 1]):
        slot, amount = rows.at[entry], rows.amount[entry]
        state.cost[slot] += penalty * max(amount - spare, 0)
        state.gain[slot] += penalty * min(amount, excess)
    state.counters[WORK] += 20 + 2 * (rows.start[row + 1] - rows.start[row])
