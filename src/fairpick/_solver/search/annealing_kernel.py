"""Simulated annealing: the kernel that improves a selection while every row is to hold.

It lowers the energy, sum(population * harm(load)) - sum(value of the picks). While no row is violated,
a step drops a pick at random, takes the best add, and keeps the swap by the Metropolis rule. Where the
count is free, either half may be left out. A step may violate rows at a penalty; steps then repair
that as the weighting search does. Repairs raise those penalties and other steps lower them, so the
search keeps near the edge.

Here `State.cost` is the only score: what adding a candidate costs, or what dropping a pick gains.
A constraint is treated as an agent with no people.

With an allowance, the harm is no part of what is to be lowered, but must stay within that. It still
steers the steps, against the value at a price that the caller adjusts.
"""

import math
from typing import TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._base.jit import helper, kernel
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask
from fairpick._model.objectives.convex import LOG, STEPS
from fairpick._solver.search.moves import (
    best_repair,
    best_to_add,
    best_to_drop,
    must_add,
    must_drop,
    pick_violated,
)
from fairpick._solver.search.state import (
    COUNT,
    FAN,
    MOST,
    VIOLATED,
    WORK,
    Places,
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

NOW, BEST, TEMPERATURE, HARM, PRICE = range(5)  # places in Walk.figures
CHANGED, RAISED = range(2)  # places in Walk.sizes

_Terms: TypeAlias = tuple[int, float, float, float, float, float, float]  # see `_terms`


class Energy(Struct):
    """What is lowered. The harm's shapes are those of `objectives.convex`, with b in units."""

    shape: int
    power: float
    population: Floats  # (rows,)
    first: Floats
    second: Floats
    room: Floats
    quiet: Floats  # up to here a row's charge is constant
    least_penalty: Floats  # (rows,) for a unit of excess
    value: Floats  # (slots,)
    allowance: float  # of harm; infinite if there is none


class Walk(Struct):
    """What annealing keeps beside the `State`."""

    best: Mask  # (slots,) the best selection that fits
    changed: Places  # a list of the slots flipped since the best
    is_changed: Mask
    raised: Places  # a list of the rows whose penalty is over its least
    sizes: Places
    figures: Floats


def new_walk(table: SparseTable) -> Walk:
    """Return an empty walk, for `restart` to fill."""
    slots, rows = len(table.layout.is_real), len(table.heaviest)
    best, is_changed = np.zeros((2, slots), np.bool_)
    changed, raised = np.zeros(slots, np.int64), np.zeros(rows, np.int64)
    return Walk(
        best, changed, is_changed, raised, np.zeros(2, np.int64), np.array([0, 0, 0, 0, 1.0])
    )


@kernel
def restart(table: SparseTable, state: State, energy: Energy, walk: Walk) -> None:
    """Go on from `state.selected`, which has its slacks, and count it as the best if it violates no row."""
    walk.sizes[CHANGED] = 0
    walk.figures[NOW] = walk.figures[BEST] = walk.figures[HARM] = 0
    for slot in range(len(state.selected)):
        state.cost[slot] = -walk.figures[PRICE] * energy.value[slot]
        walk.best[slot] = state.selected[slot]
        walk.is_changed[slot] = False
    rows = table.by_row
    for row in range(len(state.slack)):
        borne, terms = energy.room[row] - state.slack[row], _terms(energy, state, row)
        if borne + table.heaviest[row] > energy.quiet[row]:
            here = _charge(terms, borne)
            walk.figures[HARM] += _harm(terms, borne)
            for entry in range(rows.start[row], rows.start[row + 1]):
                sign = -1.0 if state.selected[rows.at[entry]] else 1.0
                state.cost[rows.at[entry]] += sign * (
                    _charge(terms, borne + sign * rows.amount[entry]) - here
                )
    rebuild(table.layout, state)
    if state.counters[VIOLATED] > 0 or walk.figures[HARM] > energy.allowance:
        walk.figures[BEST] = np.inf


@kernel
def reprice(table: SparseTable, state: State, energy: Energy, walk: Walk, price: float) -> None:
    """Count the value at this price from now on."""
    for slot in range(len(state.selected)):
        state.cost[slot] += (walk.figures[PRICE] - price) * energy.value[slot]
    walk.figures[PRICE] = price
    rebuild(table.layout, state)


@kernel
def anneal(
    table: SparseTable, state: State, energy: Energy, walk: Walk, effort: tuple[float, float]
) -> float:
    """Do about `effort[0]` work, accepting the share `effort[1]` of the moves for the worse."""
    work, uphill = effort
    counters, figures = state.counters, walk.figures
    counters[WORK] = 0
    while counters[WORK] < work:
        next_step(table.layout, state)
        if counters[VIOLATED] > 0:
            _repair(table, state, energy, walk)
        else:
            _lower_a_penalty(table, state, energy, walk)
            _propose(table, state, energy, walk, uphill)
        fits = counters[VIOLATED] == 0 and figures[HARM] <= energy.allowance
        if fits and figures[NOW] < figures[BEST] - 1e-9:
            figures[BEST] = figures[NOW]
            for slot in walk.changed[: walk.sizes[CHANGED]]:
                walk.best[slot], walk.is_changed[slot] = state.selected[slot], False
            walk.sizes[CHANGED] = 0
    return float(counters[WORK])


@helper
def _repair(table: SparseTable, state: State, energy: Energy, walk: Walk) -> None:
    """Ease a violated row by one flip, and make a second if the domain asks for it or it pays."""
    layout, row = table.layout, pick_violated(state)
    _raise_penalty(table, state, energy, walk, row)
    slot = best_repair(table, state, state.cost, row)
    if slot < 0:
        return
    _flip(table, state, energy, walk, slot)
    if state.selected[slot]:
        leaving = best_to_drop(table, state, state.cost, slot)
        if must_drop(layout, state, slot) or (leaving != slot and state.cost[leaving] > 0):
            _flip(table, state, energy, walk, leaving)
            rest(state, leaving)
        return
    entering = best_to_add(layout, state, slot, np.bool_(False))
    if must_add(layout, state, slot) or (entering >= 0 and state.cost[entering] < 0):
        _flip(table, state, energy, walk, entering if entering >= 0 else slot)
    if not state.selected[slot]:
        rest(state, slot)


@helper
def _propose(table: SparseTable, state: State, energy: Energy, walk: Walk, uphill: float) -> None:
    """Try a swap, or where the count is free, perhaps an add or a drop alone."""
    layout, counters = table.layout, state.counters
    if counters[COUNT] < counters[MOST] and (counters[COUNT] == 0 or random_below(state, 3) == 0):
        entering = best_to_add(layout, state, int(np.int64(-1)), np.bool_(False))
        if entering >= 0 and _accepts(state, walk, state.cost[entering], uphill):
            _flip(table, state, energy, walk, entering)
        return
    one = int(np.int64(state.picks[random_below(state, counters[COUNT])]))
    other = int(np.int64(state.picks[random_below(state, counters[COUNT])]))
    leaving = one if state.cost[one] > state.cost[other] else other
    _flip(table, state, energy, walk, leaving)
    entering = best_to_add(layout, state, leaving, np.bool_(False))
    cost = state.cost[entering] if entering >= 0 else np.inf
    if cost > 0 and not must_add(layout, state, leaving):
        entering, cost = -1, 0.0
    if cost < np.inf and _accepts(state, walk, cost - state.cost[leaving], uphill):
        rest(state, leaving)
    else:
        entering = leaving
    if entering >= 0:
        _flip(table, state, energy, walk, entering)


@helper
def _accepts(state: State, walk: Walk, worse: float, uphill: float) -> bool:
    """Apply the Metropolis test to a move that raises the energy by `worse`.

    The temperature is adjusted after each test to hold the acceptance rate, so it needs no initial
    scale.
    """
    if worse <= 1e-9 or uphill == 0:
        return worse <= 1e-9
    temperature = walk.figures[TEMPERATURE] if walk.figures[TEMPERATURE] > 0 else worse / 4
    accepted = worse < -temperature * math.log((random_below(state, 2**30) + 1) / 2**30)
    walk.figures[TEMPERATURE] = temperature * (
        1 - parameters.TEMPERATURE_PACE if accepted else 1 + parameters.TEMPERATURE_PACE * uphill
    )
    return accepted


@helper
def _terms(energy: Energy, state: State, row: int) -> _Terms:
    """Return a row's shape, power, population, first, second, room and penalty."""
    own = energy.population[row], energy.first[row], energy.second[row], energy.room[row]
    return energy.shape, energy.power, own[0], own[1], own[2], own[3], state.penalty[row]


@helper
def _harm(terms: _Terms, borne: float) -> float:
    shape, power, population, first, second, _, _ = terms
    if population == 0:
        return 0.0
    if shape == STEPS:
        return population * ((borne > first) + power * (borne > second))
    if shape == LOG:
        return -population * math.log(max(first + second * borne, 1))
    load = max(first + second * borne, 0)
    return float(population * (load * load if power == 2 else load**power))


@helper
def _charge(terms: _Terms, borne: float) -> float:
    """Return a row's harm, plus its penalty on any excess."""
    return _harm(terms, borne) + terms[6] * max(borne - terms[5], 0)


@helper
def _flip(table: SparseTable, state: State, energy: Energy, walk: Walk, slot: int) -> None:
    """Add a candidate, or drop it. Its own score stays as it is."""
    sign, own_cost = -1.0 if state.selected[slot] else 1.0, state.cost[slot]
    mark(table.layout, state, slot, sign > 0)
    if not walk.is_changed[slot]:
        walk.changed[walk.sizes[CHANGED]], walk.is_changed[slot] = slot, True
        walk.sizes[CHANGED] += 1
    harm = 0.0
    for column in (table.agents_by_slot, table.constraints_by_slot):
        for entry in range(column.start[slot], column.start[slot + 1]):
            row = int(np.int64(column.at[entry]))
            was_over, before = state.slack[row] < 0, energy.room[row] - state.slack[row]
            state.slack[row] -= sign * column.amount[entry]
            after = energy.room[row] - state.slack[row]
            if max(before, after) + table.heaviest[row] <= energy.quiet[row]:
                continue
            if was_over != (state.slack[row] < 0):
                note_crossing(state, row, -1.0 if was_over else 1.0)
            top = max(energy.first[row], energy.second[row]) + table.heaviest[row]
            has_room = max(before, after) + table.heaviest[row] <= energy.room[row]
            if energy.shape == STEPS and has_room and min(before, after) > top:
                continue  # far over both steps, its charge is constant again
            if energy.population[row] > 0 or state.penalty[row] > 0:
                terms = _terms(energy, state, row)
                harm += _harm(terms, after) - _harm(terms, before)
                _rescore_row(table, state, row, (terms, before), (terms, after))
        state.counters[WORK] += 3 * (column.start[slot + 1] - column.start[slot])
    state.cost[slot] = own_cost
    walk.figures[HARM] += harm
    walk.figures[NOW] += (harm if energy.allowance == np.inf else 0) - sign * energy.value[slot]


@helper
def _rescore_row(
    table: SparseTable,
    state: State,
    row: int,
    old: tuple[_Terms, float],
    new: tuple[_Terms, float],
) -> None:
    """Move the row's part of each score from old terms and units borne to new ones."""
    rows, cost = table.by_row, state.cost
    level = _charge(new[0], new[1]) - _charge(old[0], old[1])
    amount = adding = dropping = 0.0
    work = 20 + 2 * np.int64(rows.start[row + 1] - rows.start[row])
    for entry in range(rows.start[row], rows.start[row + 1]):
        if rows.amount[entry] != amount:  # equal amounts stand together, and share the work
            amount = rows.amount[entry]
            work = work + (12 if new[0][0] == STEPS or new[0][1] == 2 else 60)
            adding = _charge(new[0], new[1] + amount) - _charge(old[0], old[1] + amount) - level
            dropping = level - _charge(new[0], new[1] - amount) + _charge(old[0], old[1] - amount)
        other = rows.at[entry]
        cost[other] += dropping if state.selected[other] else adding
        if adding < 0 and key_of(state, other) < state.least[other // np.uint32(FAN)]:
            lower_tree(table.layout, state, np.int64(other))
    state.counters[WORK] += work


@helper
def _set_penalty(
    table: SparseTable, state: State, energy: Energy, row: int, penalty: float
) -> None:
    borne, old = energy.room[row] - state.slack[row], _terms(energy, state, row)
    state.penalty[row] = penalty
    if state.slack[row] < table.heaviest[row]:
        _rescore_row(table, state, row, (old, borne), (_terms(energy, state, row), borne))


@helper
def _raise_penalty(table: SparseTable, state: State, energy: Energy, walk: Walk, row: int) -> None:
    least = energy.least_penalty[row]
    if state.penalty[row] <= least:
        walk.raised[walk.sizes[RAISED]] = row
        walk.sizes[RAISED] += 1
    _set_penalty(
        table,
        state,
        energy,
        row,
        min(max(state.penalty[row], least) * parameters.PENALTY_GROWTH, least * 1e9),
    )


@helper
def _lower_a_penalty(table: SparseTable, state: State, energy: Energy, walk: Walk) -> None:
    if walk.sizes[RAISED]:
        place = random_below(state, walk.sizes[RAISED])
        row = walk.raised[place]
        _set_penalty(
            table,
            state,
            energy,
            row,
            max(state.penalty[row] / parameters.PENALTY_GROWTH, energy.least_penalty[row]),
        )
        if state.penalty[row] <= energy.least_penalty[row]:
            walk.sizes[RAISED] -= 1
            walk.raised[place] = walk.raised[walk.sizes[RAISED]]
