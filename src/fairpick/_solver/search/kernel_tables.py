"""A problem in the form that the search kernels take, built once for all threads."""

import math
import threading
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Matrix, Rows, reduce_rows, rows_of
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._solver.search.sorting import heaviest_first
from fairpick._solver.search.state import Layout, SparseTable, new_layout

Built = TypeVar("Built")

_shared: WeakKeyDictionary[LoadMatrix, tuple[Any, dict[Any, Any]]] = WeakKeyDictionary()


def shared(problem: Problem, build: Callable[[Problem], Built]) -> Built:
    """Return what `build` makes of the problem, whatever its count. The first thread to ask builds it."""
    lock, tables = _shared.setdefault(problem.load_matrix, (threading.Lock(), {}))
    arrays = *(problem.domain.quotas or ()), *problem.constraints.origin
    key = build, *(array.tobytes() for array in arrays)
    with lock:
        if key not in tables:
            tables.clear()
            tables[key] = build(problem)
        table: Built = tables[key]
    return table


@accepting(LINEAR_FEATURES)
def sparse_table(problem: Problem) -> SparseTable:
    """Return the problem in the form that the sparse kernels take."""
    load_matrix, layout = problem.load_matrix, new_layout(problem.domain.groups)
    agents, signed = (
        _by_slot(load_matrix.units, layout),
        _by_slot(problem.constraints.matrix, layout),
    )
    if problem.domain.quotas is None:  # slots are then the candidates, with padding at the end
        columns = rows_of(load_matrix.units_by_candidate)
        padding = 0, len(layout.is_real) - problem.size
        columns = columns._replace(start=np.pad(columns.start, padding, "edge"))
    else:
        columns = rows_of(agents.tocsc())
    signed_columns = signed.tocsc()
    signed_columns.indices += load_matrix.num_agents
    rows = rows_of(agents) if load_matrix.is_uniform else heaviest_first(rows_of(agents))
    # Penalties count load and not amount. A power of 2 as their scale keeps whole scores exact.
    heaviest, largest = (
        load_matrix.heaviest_units,
        reduce_rows(np.maximum, abs(problem.constraints.matrix)),
    )
    scale = math.ldexp(1, 1 - math.frexp((heaviest / load_matrix.tolerance).max(initial=0))[1])
    return SparseTable(
        by_row=_stacked(rows, rows_of(signed)) if signed.shape[0] else rows,
        agents_by_slot=columns,
        constraints_by_slot=rows_of(signed_columns),
        num_agents=load_matrix.num_agents,
        heaviest=np.r_[heaviest, largest],
        raise_by=np.r_[scale / load_matrix.tolerance, np.ldexp(1.0, 1 - np.frexp(largest)[1])],
        is_binary=load_matrix.step is not None and bool(heaviest.max(initial=0) == 1),
        layout=layout,
    )


def slowness(problem: Problem) -> float:
    """Return the factor by which cache misses on a large table make a kernel slower than its work count."""
    return 1 + min(problem.num_entries / 1e6, 2)


def _by_slot(matrix: Matrix, layout: Layout) -> Matrix:
    columns = matrix.indices if len(layout.root) == 1 else layout.slot[matrix.indices]
    return sparse.csr_array(
        (matrix.data, columns, matrix.indptr), (matrix.shape[0], len(layout.is_real))
    )


def _stacked(top: Rows, bottom: Rows) -> Rows:
    start = np.r_[top.start, top.start[-1] + bottom.start[1:]]
    return Rows(start, np.r_[top.at, bottom.at], np.r_[top.amount, bottom.amount])
