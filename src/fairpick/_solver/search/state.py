"""The state that the sparse searches share: a selection, slacks, and a tree that finds the best add.

Rows are the agents, and then the constraints. Candidates stand in slots, group by group, and each
group has a tree over its slots' keys. A node may be too low but is never too high, so a key that
rises costs nothing until it is looked at.
"""

import numpy as np
from numpy.typing import NDArray

from fairpick._base import parameters
from fairpick._base.jit import helper
from fairpick._base.structs import Struct
from fairpick._model.arrays import Floats, Mask, Rows
from fairpick._model.domain import Quotas

Places = NDArray[np.int64]

FAN = 16  # slots in a block, and children of a node
TABU_SLOTS = 64
AGE = 1e-10  # added to a key for each step of youth, so that ties go to the oldest
STEP, VIOLATED, WORK, RANDOM, COUNT, LEAST, MOST, RAISES, REST = range(
    9
)  # places in State.counters


class Layout(Struct):
    """Node b is the block of slots from b * FAN. The nodes above the blocks follow."""

    slot: Places  # (candidates,)
    is_real: Mask  # (slots,) each group is padded to whole blocks
    group: Places  # (blocks,)
    parent: Places  # (nodes,) -1 for a root
    children: Places  # (nodes, 2) the first and the end
    root: Places  # (groups,)
    first: Places  # (groups + 1,) where each group's slots begin
    low: Places  # (groups,)
    high: Places


class SparseTable(Struct):
    """The agents' amounts in units and the constraints' signed entries, with candidates by slot."""

    by_row: Rows  # an agent's from its largest amount down
    agents_by_slot: Rows
    constraints_by_slot: Rows
    num_agents: int
    heaviest: Floats  # (rows,) the largest size of an entry
    raise_by: Floats  # (rows,) how much a penalty grows at a time
    is_binary: bool  # all the agents' amounts are 1
    layout: Layout


class State(Struct):
    """What a search changes. Kernels keep every field true to `selected` and `penalty` at each flip.

    A slot's key in the tree is cost * per_size + handicap.
    """

    selected: Mask  # (slots,)
    slack: Floats  # (rows,) room less units borne; negative where the row is violated
    penalty: Floats  # (rows,) for each unit of excess
    cost: Floats  # (slots,) what adding each would cost
    gain: Floats  # (slots,) what dropping each would gain
    per_size: NDArray[np.float32]  # (slots,) 1, unless scores count per unit of a total
    flipped_at: Places  # (slots,) the step of the last flip
    handicap: Floats  # (slots,) youth; infinite while it may not be added
    least: Floats  # (nodes,)
    picked: Places  # (groups,) how many are selected
    picks: NDArray[np.uint32]  # (slots,) a list of the selected slots, in no order
    pick_at: NDArray[np.uint32]  # (slots,) each one's place in that list
    violated: NDArray[np.uint32]  # (rows,) a list, in no order
    violated_at: NDArray[np.uint32]  # (rows,) each one's place in that list
    resting: Places  # (TABU_SLOTS,) the dropped candidate that returns at each step
    counters: Places  # LEAST and MOST are the range that COUNT must stay in


def new_layout(quotas: Quotas) -> Layout:
    """Give each candidate a slot, and each group a tree over its slots."""
    sizes = quotas.sizes
    blocks = np.maximum(-(-sizes // FAN), 1)
    first = np.r_[0, blocks.cumsum()] * FAN
    slot = np.empty(len(quotas.group), np.int64)
    shifts = first[:-1] - (sizes.cumsum() - sizes)
    slot[np.argsort(quotas.group, kind="stable")] = np.arange(len(slot)) + np.repeat(shifts, sizes)
    children: list[Places] = [np.zeros((blocks.sum(), 2), np.int64)]
    root, nodes = blocks.cumsum() - blocks, int(blocks.sum())
    for group in np.flatnonzero(blocks > 1):
        width = blocks[group]
        while width > 1:
            firsts = root[group] + np.arange(0, width, FAN)
            children.append(np.c_[firsts, np.minimum(firsts + FAN, root[group] + width)])
            root[group], width, nodes = nodes, len(firsts), nodes + len(firsts)
    spans, parent = np.concatenate(children), np.full(nodes, -1, np.int64)
    for node in range(blocks.sum(), nodes):
        parent[spans[node, 0] : spans[node, 1]] = node
    is_real = np.zeros(first[-1], np.bool_)
    is_real[slot] = True
    limits = (np.asarray(limit, np.int64) for limit in (quotas.low, quotas.high))
    groups = np.repeat(np.arange(len(blocks)), blocks)
    return Layout(slot, is_real, groups, parent, spans, root, first, *limits)


def new_state(table: SparseTable, generator: np.random.Generator) -> State:
    """Return a state with nothing selected. A kernel's `rescore` or `restart` makes it ready."""
    rows, agents, layout = len(table.heaviest), table.num_agents, table.layout
    slots, penalty = len(layout.is_real), table.raise_by.copy()
    # Penalties start at 0 where few of the agents will bind, and where their rows are worth skipping.
    if agents > 2 * len(layout.slot) and len(table.agents_by_slot.at) > 4 * agents:
        penalty[:agents] = 0
    return State(
        selected=np.zeros(slots, np.bool_),
        slack=np.zeros(rows),
        penalty=penalty,
        cost=np.zeros(slots),
        gain=np.zeros(slots),
        per_size=np.ones(slots, np.float32),
        flipped_at=np.zeros(slots, np.int64),
        handicap=np.full(slots, np.inf),
        least=np.zeros(len(layout.parent)),
        picked=np.zeros(len(layout.root), np.int64),
        picks=np.zeros(slots, np.uint32),
        pick_at=np.zeros(slots, np.uint32),
        violated=np.zeros(rows, np.uint32),
        violated_at=np.zeros(rows, np.uint32),
        resting=np.full(TABU_SLOTS, -1, np.int64),
        counters=np.array(
            [TABU_SLOTS, 0, 0, generator.integers(2**63), 0, 0, 0, *parameters.PACE], np.int64
        ),
    )


@helper
def rebuild(layout: Layout, state: State) -> None:
    """Derive the lists and the trees from the selection, the slacks and the costs."""
    for place in range(TABU_SLOTS):
        state.resting[place] = -1
    state.counters[VIOLATED] = state.counters[COUNT] = 0
    for row in range(len(state.slack)):
        if state.slack[row] < 0:
            note_crossing(state, row, 1.0)
    for node in range(len(state.least)):
        state.least[node] = np.inf
    for group in range(len(state.picked)):
        state.picked[group] = 0
    for slot in range(len(state.selected)):
        if state.selected[slot]:
            _list_pick(layout, state, slot)
        addable = layout.is_real[slot] and not state.selected[slot]
        state.handicap[slot] = state.flipped_at[slot] * AGE if addable else np.inf
        lower_tree(layout, state, slot)


@helper
def next_step(layout: Layout, state: State) -> None:
    """Advance the step counter, and release the candidate whose tabu tenure ends now."""
    state.counters[STEP] += 1
    state.counters[WORK] += 60
    wake(layout, state, state.counters[STEP] % TABU_SLOTS)


@helper
def mark(layout: Layout, state: State, slot: int, selected: bool) -> None:
    """Note a flip. A dropped candidate is not in the tree until `rest` has let it back."""
    state.selected[slot], state.flipped_at[slot] = selected, state.counters[STEP]
    state.handicap[slot] = np.inf
    if selected:
        _list_pick(layout, state, slot)
    else:
        state.picked[layout.group[slot // FAN]] -= 1
        state.counters[COUNT] -= 1
        last = state.picks[state.counters[COUNT]]
        state.picks[state.pick_at[slot]], state.pick_at[last] = last, state.pick_at[slot]


@helper
def rest(state: State, slot: int) -> None:
    """Make a dropped candidate tabu for a few steps. Call it at most once a step."""
    place = (
        state.counters[STEP] + state.counters[REST] + random_below(state, state.counters[REST] + 1)
    ) % TABU_SLOTS
    while state.resting[place] >= 0:
        place = (place + 1) % TABU_SLOTS
    state.resting[place] = slot


@helper
def wake(layout: Layout, state: State, place: int) -> None:
    """End the rest that is noted at this place, if there is one."""
    slot = state.resting[place]
    state.resting[place] = -1
    if slot >= 0 and not state.selected[slot]:
        state.handicap[slot] = state.flipped_at[slot] * AGE
        lower_tree(layout, state, slot)


@helper
def key_of(state: State, slot: int | np.int64) -> float:
    return float(state.cost[slot] * state.per_size[slot] + state.handicap[slot])


@helper
def lower_tree(layout: Layout, state: State, slot: int | np.int64) -> None:
    """Tell the tree that a slot's key has fallen."""
    key, node = key_of(state, slot), np.int64(slot) // FAN
    while node >= 0 and key < state.least[node]:
        state.least[node] = key
        node = layout.parent[node]


@helper
def note_crossing(state: State, row: int, sign: float) -> None:
    """The row has become violated (sign 1), or has ceased to be (-1)."""
    if sign > 0:
        state.violated_at[row] = state.counters[VIOLATED]
        state.violated[state.counters[VIOLATED]] = row
        state.counters[VIOLATED] += 1
    else:
        state.counters[VIOLATED] -= 1
        last = state.violated[state.counters[VIOLATED]]
        state.violated[state.violated_at[row]] = last
        state.violated_at[last] = state.violated_at[row]


@helper
def random_below(state: State, end: int) -> int:
    """Draw from 0 to `end` - 1, by the top half of Knuth's 64-bit congruential generator."""
    multiplier, increment = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
    seed = np.uint64(state.counters[RANDOM]) * multiplier + increment
    state.counters[RANDOM] = np.int64(seed)
    return int(np.int64(((seed >> np.uint64(32)) * np.uint64(end)) >> np.uint64(32)))


@helper
def _list_pick(layout: Layout, state: State, slot: int) -> None:
    state.picked[layout.group[slot // FAN]] += 1
    state.picks[state.counters[COUNT]], state.pick_at[slot] = slot, state.counters[COUNT]
    state.counters[COUNT] += 1
