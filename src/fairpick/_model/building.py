"""From Python's own containers and from matrices to the parts of an instance."""

import contextlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing, quote
from fairpick._model.arrays import Floats, Matrix
from fairpick._model.csr import from_dense
from fairpick._model.pairs import Pairs, check_amounts, check_size, matrix_of


class Parts(NamedTuple):
    agents: Sequence[Hashable]
    candidates: Sequence[Hashable]
    amounts: Matrix
    notes: tuple[str, ...] = ()


def from_mapping(mapping: Mapping[Any, Any], levels: bool = False) -> Parts:
    """With `levels` of sound, every number is kept as it is, 0 too, and None or NaN makes no pair."""
    if sparse.issparse(mapping):  # SciPy's dok is a dict of cells
        return from_matrix(mapping, levels=levels)
    if not isinstance(mapping, Mapping):
        raise InputError(f"Expected a mapping of candidates, got a {type(mapping).__name__}.")
    rows: list[tuple[Any, Any, Any]] = []
    for candidate, agents in mapping.items():
        if isinstance(agents, Mapping):
            rows += [(agent, candidate, amount) for agent, amount in agents.items()]
        elif isinstance(agents, set | frozenset):  # a set's order changes from run to run
            rows += [(agent, candidate, 1) for agent in sorted(agents, key=repr)]
        elif isinstance(agents, Iterable) and not isinstance(agents, str | bytes):
            rows += [(agent, candidate, 1) for agent in agents]
        else:
            raise InputError(
                f"Candidate {quote(candidate)}: expected a list of agents or a mapping of agents "
                f"to amounts, got {agents!r}. Put a single agent in a list."
            )
    return from_pairs(rows, mapping, levels)


def from_pairs(
    pairs: Iterable[Sequence[Any]], candidates: Iterable[Hashable] = (), levels: bool = False
) -> Parts:
    agent_at: dict[Hashable, int] = {}
    candidate_at = {candidate: at for at, candidate in enumerate(candidates)}
    places, amounts = [], []
    for number, pair in enumerate(pairs):
        try:
            agent, candidate, amount = (*pair, 1) if len(pair) == 2 else pair
            is_sequence = type(pair) is tuple or not isinstance(pair, str | Mapping)
            if not is_sequence or agent is None or agent != agent:
                raise TypeError
            row = agent_at.setdefault(agent, len(agent_at))
            places.append((row, candidate_at.setdefault(candidate, len(candidate_at))))
        except (TypeError, ValueError):
            raise InputError(
                f"Pair {number}: expected an agent's id, a candidate's id and perhaps an amount, "
                f"got {pair!r}."
            ) from None
        amounts.append(np.nan if levels and amount is None else amount)
    agents, ids = distinct(agent_at, "agent"), distinct(candidate_at, "candidate")

    def where(row: int) -> str:
        return f"Agent {quote(agents[places[row][0]])}, candidate {quote(ids[places[row][1]])}"

    rows, columns = np.fromiter(chain.from_iterable(places), np.int32).reshape(-1, 2).T
    numbers, shape = numbers_of(amounts, where), (len(agents), len(ids))
    if levels:
        _, once = np.unique(np.c_[rows, columns], axis=0, return_index=True)
        return Parts(agents, ids, _levels(rows[once], columns[once], numbers[once], shape))
    return Parts(agents, ids, *matrix_of(Pairs(rows, columns, numbers, shape, where)))


def _levels(rows: Any, columns: Any, numbers: Floats, shape: tuple[int, int]) -> Matrix:
    """Return a matrix that stores each of these cells but NaN, which is silence."""
    heard = ~np.isnan(numbers)
    at = rows[heard].astype(np.int32), columns[heard].astype(np.int32)
    return sparse.csr_array((numbers[heard], at), shape)


def from_matrix(
    matrix: Any,
    agents: Iterable[Hashable] | None = None,
    candidates: Iterable[Hashable] | None = None,
    *,
    copy: bool = True,
    levels: bool = False,
) -> Parts:
    """With `levels` of sound, every cell of a dense matrix and every stored one is kept, but for NaN."""
    amounts = _canonical(matrix, copy)
    if hasattr(matrix, "columns"):
        names = getattr(matrix, "column_names", None) or matrix.columns  # Arrow's are its cells
        agents = _labels(getattr(matrix, "index", ())) if agents is None else agents
        candidates = _labels(names) if candidates is None else candidates

    def where(entry: int) -> str:
        row = np.searchsorted(amounts.indptr, entry, side="right") - 1
        return f"Matrix row {row}, column {amounts.indices[entry]} (counted from 0)"

    if levels and sparse.issparse(matrix):
        cells = amounts.tocoo()
        amounts = _levels(cells.row, cells.col, cells.data, amounts.shape)
    elif levels:
        down, across = np.indices(amounts.shape, np.int32).reshape(2, -1)
        amounts = _levels(down, across, np.asarray(matrix, float).ravel(), amounts.shape)
    else:
        if amounts.nnz and not amounts.data.min() > 0:
            amounts.eliminate_zeros()
        check_amounts(amounts.data, where)
    rows, columns = amounts.shape
    return Parts(_ids(agents, rows, "agent"), _ids(candidates, columns, "candidate"), amounts)


def _labels(axis: Iterable[Hashable]) -> list[Hashable] | None:
    """Return a frame's labels, unless they repeat, or are only the positions that pandas or Polars gave it."""
    labels = list(axis)
    plain = (list(range(len(labels))), [f"column_{at}" for at in range(len(labels))])
    return None if labels in plain or len(set(labels)) < len(labels) else labels


def _canonical(matrix: Any, copy: bool) -> Matrix:
    """Return the matrix as float64 CSR with sorted int32 indices."""
    if np.ma.is_masked(matrix):
        raise InputError("The matrix has masked cells. Fill them first, as with .filled(0).")
    advice = " For a table with ids or blanks, use fairpick.read(frame, wide=True)."
    advice *= hasattr(matrix, "columns")
    try:
        matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    except ValueError:
        raise InputError(
            "The matrix's rows differ in length. Give each a cell a candidate."
        ) from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            "Expected a matrix of real numbers with a row per agent and a column per candidate, "
            f"got a {matrix.ndim}-dimensional array of {matrix.dtype}.{advice}"
        )
    check_size(matrix.shape, matrix.nnz if sparse.issparse(matrix) else 0)
    is_boolean = matrix.dtype.kind == "b"
    if matrix.dtype != np.float64:  # first, so that repeated entries cannot overflow as they add
        matrix, copy = matrix.astype(np.float64), False
    if isinstance(matrix, np.ndarray) and matrix.size < 2**31:
        return from_dense(matrix)
    rows = sparse.csr_array(matrix)
    copy = copy and getattr(matrix, "format", None) == "csr"
    indices = (array.astype(np.int32, copy=copy) for array in (rows.indices, rows.indptr))
    data = rows.data.copy() if copy else np.ascontiguousarray(rows.data)
    amounts = sparse.csr_array((data, *indices), rows.shape)
    amounts.sum_duplicates()
    if is_boolean:  # true twice is true
        np.minimum(amounts.data, 1, out=amounts.data)
    return amounts


def _ids(ids: Iterable[Hashable] | None, count: int, what: str) -> Sequence[Hashable]:
    if ids is None:
        return range(count)
    given = distinct(ids, what)
    if len(given) != count:
        raise InputError(f"The matrix has {count:,} {what}s, but {len(given):,} ids were given.")
    return given


def distinct(ids: Iterable[Hashable], what: str) -> tuple[Hashable, ...]:
    """Return the ids, if no two have the same text: saved results could not tell those apart."""
    ids = tuple(ids)
    if len(set(map(str, ids))) < len(ids):
        twice = [text for text, times in Counter(map(str, ids)).items() if times > 1]
        raise InputError(f"Two {what}s have the id {listing(twice)}. Give each an id of its own.")
    return ids


def numbers_of(values: Sequence[Any], where: Callable[[int], str]) -> Floats:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "biuf":
        return values.astype(np.float64)
    if set(map(type, values)) <= {float, int}:
        with contextlib.suppress(OverflowError):  # the loop below names the value
            return np.array(values, np.float64)
    numbers, text = np.empty(len(values)), str | bytes
    for at, value in enumerate(values):
        try:
            if isinstance(value, text):
                raise TypeError
            numbers[at] = float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{where(at)}: expected a number, got {value!r}.") from None
    return numbers
