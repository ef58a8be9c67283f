"""Raises a total value under spacing and caps, by annealing that inserts a candidate and evicts its conflicts.

The relaxation's prices steer it: a candidate is worth its value less a share of the room that it takes,
and that share fades as a round cools.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Matrix, rows_of
from fairpick._model.conflicts import clique_rows, graph_of
from fairpick._model.problem import Feature, Problem
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.memory import release_freed
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search import insertion_kernel
from fairpick._solver.search.insertion_kernel import Packing


class Table(NamedTuple):
    """A problem's packing rows: those that are cliques as a graph, and the others by column."""

    conflicts: Matrix
    columns: Matrix  # in CSC form
    room: Floats
    has_shared_row: bool = False  # a rule's or a quota's, that many of the candidates are in


def table_of(problem: Problem, target: float) -> Table | None:
    """Return the table of a problem that suits this search, with loads under the target.

    It does if picks can always be dropped, most candidates have conflicts, and the other rows are so
    long that a search with scores would spend its time keeping those.
    """
    load_matrix, constraints, groups = (
        problem.load_matrix,
        problem.constraints,
        problem.domain.groups,
    )
    is_packing = Feature.COVERING_ROWS not in problem.features and not groups.low.any()
    if not (is_packing and problem.size) or problem.domain.least:
        return None
    room, (counts, _, most) = load_matrix.room_below(target), problem.domain.rows()
    is_clique, is_limited = clique_rows(load_matrix.units, room), most < counts.sum(axis=1)
    parts = [
        (load_matrix.units, room, ~is_clique),
        (constraints.matrix, constraints.limit, ~constraints.is_clique),
        (counts, most, is_limited),
    ]
    lengths = np.concatenate([np.diff(rows.indptr)[are_kept] for rows, _, are_kept in parts])
    if np.square(lengths, dtype=float).sum() < parameters.INSERTION_RESCORING * problem.size:
        return None
    graph = constraints.conflicts
    if is_clique.any():
        graph = graph.maximum(graph_of(load_matrix.units, is_clique))
    if 2 * np.count_nonzero(np.diff(graph.indptr)) < problem.size:
        return None
    release_freed(problem.num_entries)
    others = [rows if kept.all() else rows[kept] for rows, _, kept in parts if kept.any()]
    columns = (others[0] if len(others) == 1 else sparse.vstack(others, format="csr")).tocsc()
    longest = lengths[np.count_nonzero(~is_clique) :].max(initial=0)
    limits = np.concatenate([limit[kept] for _, limit, kept in parts])
    return Table(graph, columns, limits, bool(longest > parameters.LONG_ROW_SHARE * problem.size))


def insert(problem: Problem, table: Table, run: Run, stream: int) -> Task:
    """A worker that yields ever better selections, without end. Each round of cooling is longer than the last."""
    value = run.question.coefficients[problem.candidates]
    packing = new_packing(table, value, run.generator(stream))
    sweep = parameters.INSERTION_TRY_WORK * problem.size
    rating = 3.0 * problem.instance.num_pairs + 30.0 * problem.instance.num_agents + 1e5
    sweeps, fixed = parameters.INSERTION_SWEEPS[0], run.question.coefficients[problem.taken].sum()
    while True:
        best, highest = None, run.incumbent.findings.score - fixed
        for work in _round(packing, table, sweeps * sweep, run, problem.candidates):
            if packing.total[0] > highest:
                best, highest = packing.selected.copy(), packing.total[0]
            yield work
        if best is not None:
            yield from (Solution(problem.lift(best)), rating)
        sweeps = min(parameters.INSERTION_GROWTH * sweeps, parameters.INSERTION_SWEEPS[1])


def new_packing(table: Table, value: Floats, generator: np.random.Generator) -> Packing:
    """Return one with nothing selected."""
    columns, size = rows_of(table.columns), len(value)
    return Packing(
        columns=columns,
        conflicts=rows_of(table.conflicts),
        value=value.astype(float),
        worth=value.astype(float),
        has_shared_row=table.has_shared_row,
        selected=np.zeros(size, np.bool_),
        picks=np.zeros(size, np.uint32),
        pick_at=np.zeros(size, np.uint32),
        slack=table.room.astype(float),
        blocked=np.zeros(size),
        refuser=columns.start[:-1].copy(),
        evicted=np.zeros(size + 1, np.uint32),
        counters=np.array([0, generator.integers(2**63), 0, 0], np.int64),
        total=np.zeros(1),
    )


def _round(
    packing: Packing, table: Table, length: float, run: Run, candidates: Ints
) -> Generator[float]:
    """Cool for that much work, and yield the work of each slice."""
    value, (hot, cold) = packing.value, parameters.INSERTION_TEMPERATURES
    scale = float(value[value > 0].mean()) if (value > 0).any() else 1.0
    packing.slack[:] = table.room - table.columns @ packing.selected.astype(float)
    by_the_clock, spent, stage = _progress(run), 0.0, -1
    effort = min(parameters.ANNEALING_SLICE, length / parameters.INSERTION_STAGES)
    while (done := max(spent / length, by_the_clock())) < 1:
        work = 0.0
        if stage < (stage := int(done * parameters.INSERTION_STAGES)):
            costs = run.incumbent.findings.load_costs
            share = np.interp(done, *parameters.INSERTION_PRICE_SHARES)
            packing.worth[:] = value if costs is None else value - share * costs[candidates]
            packing.blocked[:] = table.conflicts @ (packing.worth * packing.selected)
            work = 2.0 * table.conflicts.nnz
        temperature = scale * hot * (cold / hot) ** done
        work += insertion_kernel.anneal(packing, temperature, effort)
        spent += work
        yield work + 1e4


def _progress(run: Run) -> Callable[[], float]:
    """Return the share that has passed of the time that is left now, so that no deadline finds a round hot."""
    limit, started = run.budget.time_limit, run.budget.elapsed()
    if limit is None:
        return float
    left = max(parameters.INSERTION_DEADLINE * (limit - started), 1e-3)
    return lambda: (run.budget.elapsed() - started) / left
