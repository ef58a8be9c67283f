"""Clique cuts. Two candidates conflict when together they overload some agent, or break a packing row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fairpick._base.jit import helper, kernel
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, Rows, per_entry, reduce_rows, rows_of

_MOST_EFFORT = 5e8  # entries visited to build the graph; past this it stays empty
_LARGEST_CLIQUE = 200


class _Lists(NamedTuple):
    """Rows of indices that a kernel writes, until the space runs out."""

    start: NDArray[np.int32]
    at: NDArray[np.int32]


def conflict_graph(tight: Matrix, room: Floats, allowed: Mask, space: int) -> Matrix:
    """Return the symmetric matrix of conflicts in the rows `tight x <= room`, which it overwrites.

    It is only part of that if there are many more conflicts than `space`.
    """
    size = tight.shape[1]
    tight.data *= allowed[tight.indices]
    tight.data *= tight.data > per_entry(room - reduce_rows(np.maximum, tight), tight)
    tight.eliminate_zeros()
    space += 2 * tight.nnz
    effort = np.square(np.diff(tight.indptr), dtype=float).sum()
    if not 0 < effort <= _MOST_EFFORT:
        return sparse.csr_array((size, size))
    lists = _lists(size, int(min(effort, size * size, space + 1e6)))
    _find_conflicts(
        rows_of(tight), rows_of(tight.tocsc()), room, lists, np.full(size, -1, np.int64)
    )
    graph = _matrix(lists, size, size)
    return sparse.csr_array(graph.maximum(graph.T))


def violated(graph: Matrix, x: Floats) -> tuple[Matrix, float]:
    """Return cliques on which x sums to more than 1, a row each, and the work done."""
    # Two that overload someone by a hair can both be all but whole.
    is_whole = x >= 0.98
    is_open = np.where(is_whole, graph @ is_whole.astype(float) > 0, np.diff(graph.indptr) > 0)
    seeds = np.flatnonzero((x > 0.02) & is_open)
    if not seeds.size:
        return sparse.csr_array((0, len(x))), 0
    lists = _lists(len(seeds), graph.nnz + len(seeds))
    _grow_cliques(rows_of(graph), seeds, x, lists, np.zeros((2, len(x)), np.int64))
    found = _matrix(lists, len(seeds), len(x))
    found.sort_indices()
    fingerprints = found @ np.random.default_rng(0).random(len(x))
    distinct = np.unique(fingerprints, return_index=True)[1]
    work = 20.0 * graph.nnz + 2.0 * found.nnz * graph.nnz / len(seeds)
    return found[distinct[fingerprints[distinct] > 0]], work


def thin(graph: Rows, cuts: Rows, is_clique: Mask, x: Floats) -> None:
    """Set to 0, in place, the count of members whose conflicts no longer hold."""
    _thin(graph, cuts, np.flatnonzero(is_clique), x, np.zeros(len(x), np.int64))


def _lists(rows: int, space: int) -> _Lists:
    return _Lists(np.zeros(rows + 1, np.int32), np.empty(space, np.int32))


def _matrix(lists: _Lists, rows: int, columns: int) -> Matrix:
    at = lists.at[: lists.start[-1]]
    return sparse.csr_array((np.ones(len(at)), at, lists.start), (rows, columns))


@kernel
def _find_conflicts(rows: Rows, columns: Rows, room: Floats, lists: _Lists, seen_by: Ints) -> None:
    size = 0
    for candidate in range(len(seen_by)):
        seen_by[candidate] = candidate
        for pair in range(columns.start[candidate], columns.start[candidate + 1]):
            agent = columns.at[pair]
            left = room[agent] - columns.amount[pair]
            for entry in range(rows.start[agent], rows.start[agent + 1]):
                other = rows.at[entry]
                if (
                    rows.amount[entry] > left
                    and seen_by[other] != candidate
                    and size < len(lists.at)
                ):
                    seen_by[other], lists.at[size] = candidate, other
                    size += 1
        lists.start[candidate + 1] = size


@kernel
def _grow_cliques(graph: Rows, seeds: Ints, x: Floats, lists: _Lists, scratch: Ints) -> None:
    """From each seed, keep adding the common neighbour with the highest x."""
    seen_by, options, size, stamp = scratch[0], scratch[1], 0, 0
    for row, seed in enumerate(seeds):
        first, count, total, member = size, 0, 0.0, seed
        for entry in range(graph.start[seed], graph.start[seed + 1]):
            options[count] = graph.at[entry]
            count += 1
        while member >= 0 and size - first < _LARGEST_CLIQUE:
            lists.at[size] = member
            size, total, stamp = size + 1, total + x[member], stamp + 1
            _mark_neighbours(graph, member, seen_by, stamp)
            left, member = 0, -1
            for option in options[:count]:
                if seen_by[option] == stamp:
                    options[left] = option
                    left += 1
                    if member < 0 or x[option] > x[member]:
                        member = option
            count = left
            if member >= 0 and x[member] == 0 and total <= 1.02:
                break
        size = size if total > 1.02 else first
        lists.start[row + 1] = size


@kernel
def _thin(graph: Rows, cuts: Rows, cliques: Ints, x: Floats, seen_by: Ints) -> None:
    stamp = 0
    for cut in cliques:
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            stamp += 1
            _mark_neighbours(graph, cuts.at[entry], seen_by, stamp)
            for other in range(cuts.start[cut], entry):
                if cuts.amount[other] and cuts.amount[entry] and seen_by[cuts.at[other]] != stamp:
                    cuts.amount[other if x[cuts.at[other]] < x[cuts.at[entry]] else entry] = 0


@helper
def _mark_neighbours(graph: Rows, candidate: int, seen_by: Ints, stamp: int) -> None:
    for entry in range(graph.start[candidate], graph.start[candidate + 1]):
        seen_by[graph.at[entry]] = stamp
