"""The kernels of the swap search: fit k candidates into each agent's room.

Each agent has a penalty weight, and the search lowers the weighted excess over room. One step
takes an overloaded agent, perhaps raises its weight, drops its selected candidate with the highest
gain, and adds the candidate with the lowest cost. Raising only that one weight keeps a step's cost
the same however many agents are overloaded.

Scores are kept up to date as loads change. Only an agent within one amount of its room can change
a score, and an agent of weight 0 changes none. Most agents of a large instance never overflow, so
they keep weight 0 and cost one subtraction a flip.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._model.arrays import Floats, Mask, Rows
from fairpick._model.jit import helper, kernel

FAN = 16  # children of a node in the tree of least costs
TABU_SLOTS = 64
_AGE = 1e-10  # added to a cost for each step of youth, so that ties go to the oldest
_RAISE_PERCENT = 35  # of the steps
_RIVALS = 16
_MOST_TIMES = 1e5

STEP, OVERLOADED, WORK, RANDOM = range(4)  # places in State.counters


class Table(NamedTuple):
    """The amounts, in units."""

    by_agent: Rows  # each row from its largest amount down
    by_candidate: Rows
    heaviest: Floats  # (agents,) the largest amount
    raise_by: Floats  # (agents,) how much a weight grows at a time
    is_binary: bool  # all amounts are 1


class State(NamedTuple):
    selected: Mask  # (candidates,)
    slack: Floats  # (agents,) room less units borne; negative when overloaded
    weight: Floats  # (agents,)
    cost: Floats  # (candidates, padded) the weighted excess that adding each would add
    gain: Floats  # (candidates,) the weighted excess that dropping each would remove
    flipped_at: NDArray[np.int64]  # (candidates,) the step of the last flip
    handicap: Floats  # (candidates, padded) youth; infinite while it may not be added
    least: Floats  # a tree over cost + handicap. A node may be too low, but is never too high
    level_start: NDArray[np.int64]  # where each level of the tree begins, from the leaves up
    overloaded: NDArray[np.uint32]  # (agents,) a list, in no order
    overloaded_at: NDArray[np.uint32]  # (agents,) each one's place in that list
    resting: NDArray[np.int64]  # (TABU_SLOTS,) the dropped candidate that returns at each step
    counters: NDArray[np.int64]


def new_state(table: Table, generator: np.random.Generator) -> State:
    """Allocate a state. Set `selected` and `slack`, then call `rescore`."""
    num_agents, num_candidates = len(table.heaviest), len(table.by_candidate.start) - 1
    # Weights start at 0 where few of the agents will bind, and where their rows are worth skipping.
    lazy = num_agents > 2 * num_candidates and len(table.by_agent.at) > 4 * num_agents
    widths = [-(-num_candidates // FAN) * FAN]
    while widths[-1] > FAN or len(widths) == 1:
        widths.append(-(-widths[-1] // FAN**2) * FAN)
    return State(
        selected=np.zeros(num_candidates, np.bool_),
        slack=np.zeros(num_agents),
        weight=table.raise_by * (not lazy),
        cost=np.zeros(widths[0]),
        gain=np.zeros(num_candidates),
        flipped_at=np.zeros(num_candidates, np.int64),
        handicap=np.full(widths[0], np.inf),
        least=np.zeros(sum(widths[1:])),
        level_start=np.cumsum([0, *widths[1:-1]], dtype=np.int64),
        overloaded=np.zeros(num_agents, np.uint32),
        overloaded_at=np.zeros(num_agents, np.uint32),
        resting=np.full(TABU_SLOTS, -1, np.int64),
        counters=np.array([TABU_SLOTS, 0, 0, generator.integers(2**63)], np.int64),
    )


@kernel
def rescore(table: Table, state: State) -> None:
    """Derive everything else from the selection, the slacks and the weights."""
    for candidate in range(len(state.selected)):
        state.cost[candidate] = state.gain[candidate] = 0
        youth = state.flipped_at[candidate] * _AGE
        state.handicap[candidate] = np.inf if state.selected[candidate] else youth
    for slot in range(TABU_SLOTS):
        state.resting[slot] = -1
    state.counters[OVERLOADED] = 0
    for agent in range(len(state.slack)):
        if state.slack[agent] < 0:
            _list_overloaded(state, agent)
        if state.weight[agent] > 0 and state.slack[agent] < table.heaviest[agent]:
            _charge(table.by_agent, state, agent, state.weight[agent])
    for node in range(len(state.least)):
        state.least[node] = np.inf
    for candidate in range(len(state.selected)):
        _lower_tree(state, candidate)


@kernel
def swap_until_fit(table: Table, state: State, work: float) -> float:
    """Swap until no agent is overloaded or about `work` is done. Returns the work done."""
    counters = state.counters
    counters[WORK] = 0
    while counters[OVERLOADED] > 0 and counters[WORK] < work:
        counters[STEP] += 1
        counters[WORK] += 60
        _wake(state, counters[STEP] % TABU_SLOTS)
        agent = _pick_overloaded(state)
        if state.weight[agent] == 0 or _random(state, 100) < _RAISE_PERCENT:
            _raise_weight(table, state, agent)
        leaving = _best_to_drop(table.by_agent, state, agent)
        if leaving < 0:  # the agent bears nothing, and its slack is negative only by rounding
            state.slack[agent] = 0
            _note_crossing(state, agent, -1.0)
            continue
        _flip(table, state, leaving, -1.0)
        _rest(state, leaving)
        _flip(table, state, _best_to_add(state), 1.0)
    return float(counters[WORK])


@helper
def _pick_overloaded(state: State) -> int:
    """Pick at random. Before weighting a new agent, look for a worse one, who may speak for both."""
    agent = state.overloaded[_random(state, state.counters[OVERLOADED])]
    if state.weight[agent] == 0:
        for _ in range(_RIVALS):
            other = state.overloaded[_random(state, state.counters[OVERLOADED])]
            if state.slack[other] < state.slack[agent]:
                agent = other
    return int(agent)


@helper
def _best_to_drop(by_agent: Rows, state: State, agent: int) -> int:
    best, highest = -1, -np.inf
    for entry in range(by_agent.start[agent], by_agent.start[agent + 1]):
        candidate = by_agent.at[entry]
        if state.selected[candidate]:
            age = state.counters[STEP] - state.flipped_at[candidate]
            score = state.gain[candidate] + age * _AGE if age > 1 else -1.0 / age
            if score > highest:
                best, highest = candidate, score
    state.counters[WORK] += 2 * (by_agent.start[agent + 1] - by_agent.start[agent])
    return best


@helper
def _best_to_add(state: State) -> int:
    """Walk down the tree to its least leaf, mending the nodes that turn out too low."""
    least, start = state.least, state.level_start
    while True:
        node, claimed = 0, np.inf
        for level in range(len(start) - 1, -1, -1):
            first = start[level] + node * FAN
            claimed = _least_of(least, first)
            child = 0
            while least[first + child] != claimed:
                child += 1
            node = node * FAN + child
        state.counters[WORK] += 20 * len(start) + 20
        if claimed == np.inf:  # every unselected candidate is resting
            for slot in range(TABU_SLOTS):
                _wake(state, slot)
            continue
        best, lowest = 0, np.inf
        for candidate in range(node * FAN, node * FAN + FAN):
            key = state.cost[candidate] + state.handicap[candidate]
            if key < lowest:
                best, lowest = candidate, key
        if lowest <= claimed:
            return best
        for level in range(len(start)):
            least[start[level] + node] = lowest
            node //= FAN
            lowest = _least_of(least, start[level] + node * FAN)


@helper
def _least_of(values: Floats, first: int) -> float:
    a, b, c, d = values[first], values[first + 1], values[first + 2], values[first + 3]
    for at in range(first + 4, first + FAN, 4):
        a, b = min(a, values[at]), min(b, values[at + 1])
        c, d = min(c, values[at + 2]), min(d, values[at + 3])
    return min(min(a, b), min(c, d))


@helper
def _lower_tree(state: State, candidate: int) -> None:
    key, node = state.cost[candidate] + state.handicap[candidate], np.int64(candidate)
    for level in range(len(state.level_start)):
        node //= FAN
        if key >= state.least[state.level_start[level] + node]:
            return
        state.least[state.level_start[level] + node] = key


@helper
def _rest(state: State, candidate: int) -> None:
    """Keep a dropped candidate out for a few steps."""
    slot = (state.counters[STEP] + 2 + _random(state, 3)) % TABU_SLOTS
    while state.resting[slot] >= 0:
        slot = (slot + 1) % TABU_SLOTS
    state.resting[slot] = candidate


@helper
def _wake(state: State, slot: int) -> None:
    candidate = state.resting[slot]
    if candidate >= 0:
        state.resting[slot] = -1
        state.handicap[candidate] = state.flipped_at[candidate] * _AGE
        _lower_tree(state, candidate)


@helper
def _flip(table: Table, state: State, candidate: int, sign: float) -> None:
    """Add a candidate (sign 1) or drop it (sign -1)."""
    state.selected[candidate] = sign > 0
    state.flipped_at[candidate] = state.counters[STEP]
    state.handicap[candidate] = np.inf
    if table.is_binary:
        _flip_binary(table, state, candidate, sign)
    else:
        _flip_general(table, state, candidate, sign)


@helper
def _flip_binary(table: Table, state: State, candidate: int, sign: float) -> None:
    """With 0/1 amounts, costs change only between slack 1 and 0, and gains between 0 and -1."""
    rows, column, slack = table.by_agent, table.by_candidate, state.slack
    cost, gain, least = state.cost, state.gain, state.least
    work = 2 * np.int64(column.start[candidate + 1] - column.start[candidate])
    shift = min(sign, 0.0)
    for pair in range(column.start[candidate], column.start[candidate + 1]):
        agent = column.at[pair]
        slack[agent] -= sign
        lower = slack[agent] + shift  # the lesser of the slacks before and after
        if lower > 0 or lower < -1:
            continue
        if lower < 0:
            _note_crossing(state, agent, sign)
        change = sign * state.weight[agent]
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
                if cost[other] + state.handicap[other] < least[other // np.uint32(FAN)]:
                    _lower_tree(state, other)
    state.counters[WORK] += work


@helper
def _flip_general(table: Table, state: State, candidate: int, sign: float) -> None:
    rows, column, slack = table.by_agent, table.by_candidate, state.slack
    cost, gain, least = state.cost, state.gain, state.least
    work = 2 * np.int64(column.start[candidate + 1] - column.start[candidate])
    for pair in range(column.start[candidate], column.start[candidate + 1]):
        agent = column.at[pair]
        before = slack[agent]
        after = slack[agent] = before - sign * column.amount[pair]
        lower, higher = min(before, after), max(before, after)
        if lower >= table.heaviest[agent]:
            continue
        if lower < 0 <= higher:
            _note_crossing(state, agent, sign)
        change = sign * state.weight[agent]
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
                if (
                    sign < 0
                    and cost[other] + state.handicap[other] < least[other // np.uint32(FAN)]
                ):
                    _lower_tree(state, other)
    state.counters[WORK] += work


@helper
def _raise_weight(table: Table, state: State, agent: int) -> None:
    """Raise it by more where the excess is slight, or that excess would hardly show in the scores."""
    times = np.ceil(min(table.heaviest[agent] / (-2 * state.slack[agent]), _MOST_TIMES))
    more = times * table.raise_by[agent]
    state.weight[agent] += more
    _charge(table.by_agent, state, agent, more)


@helper
def _charge(by_agent: Rows, state: State, agent: int, weight: float) -> None:
    """Add an agent's part of every score, for this much weight."""
    spare, excess = max(state.slack[agent], 0), max(-state.slack[agent], 0)
    for entry in range(by_agent.start[agent], by_agent.start[agent + 1]):
        candidate, amount = by_agent.at[entry], by_agent.amount[entry]
        state.cost[candidate] += weight * max(amount - spare, 0)
        state.gain[candidate] += weight * min(amount, excess)
    state.counters[WORK] += 20 + 2 * (by_agent.start[agent + 1] - by_agent.start[agent])


@helper
def _note_crossing(state: State, agent: int, sign: float) -> None:
    if sign > 0:
        _list_overloaded(state, agent)
    else:
        state.counters[OVERLOADED] -= 1
        last = state.overloaded[state.counters[OVERLOADED]]
        state.overloaded[state.overloaded_at[agent]] = last
        state.overloaded_at[last] = state.overloaded_at[agent]


@helper
def _list_overloaded(state: State, agent: int) -> None:
    state.overloaded_at[agent] = state.counters[OVERLOADED]
    state.overloaded[state.counters[OVERLOADED]] = agent
    state.counters[OVERLOADED] += 1


@helper
def _random(state: State, below: int) -> int:
    """Draw from 0 to `below` - 1, by the top half of Knuth's 64-bit congruential generator."""
    seed = np.uint64(state.counters[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    state.counters[RANDOM] = np.int64(seed)
    return int(np.int64(((seed >> np.uint64(32)) * np.uint64(below)) >> np.uint64(32)))
