"""Rules that are given as numbers, in a `scipy.optimize.LinearConstraint`."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, Matrix, plain
from fairpick._model.pairs import MOST_AMOUNT
from fairpick._model.rule import Rule
from fairpick._rules.limits import MOST_END, Allowance


class Numbers(NamedTuple):
    """Stands for a `LinearConstraint`, whose module is slow to load."""

    A: Matrix
    lb: Floats
    ub: Floats


def name_of(number: int) -> str:
    return f"linear constraint {number}"


def linear(given: Any, number: int, candidates: Sequence[Hashable], allowance: Allowance) -> Rule:
    """Return a copy of the constraint as a rule, named by its number among those required.

    It may also be given as the rows that a result saves.
    """
    size = len(candidates)
    if isinstance(given, Mapping):
        given = _restored_rows(given, {str(one): at for at, one in enumerate(candidates)})
    text, matrix = name_of(number), given.A
    if matrix.ndim != 2 or matrix.shape[1] != size or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"require: {text} has a matrix of {matrix.dtype} and shape {matrix.shape}. Give real "
            f"numbers, with a column for each of the {size:,} candidates."
        )
    rows = matrix.shape[0]
    allowance.take(text, rows, matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix))
    terms = sparse.csr_array(matrix.astype(np.float64, copy=sparse.issparse(matrix)))
    terms.sum_duplicates()
    terms.eliminate_zeros()
    terms.indices, terms.indptr = sparse.safely_cast_index_arrays(terms)
    low, high = (np.array(np.broadcast_to(end, rows), float) for end in (given.lb, given.ub))
    if (bad := ~(np.abs(terms.data) <= MOST_AMOUNT)).any():
        row = np.searchsorted(terms.indptr, bad.argmax(), side="right") - 1
        raise InputError(
            f"require: row {row} of {text} has the term {terms.data[bad][0]:g}. Give finite terms, "
            f"with sizes up to {MOST_AMOUNT:g}."
        )
    if (bad := ~((low <= high) & (low <= MOST_END) & (high >= -MOST_END))).any():
        row = bad.argmax()
        raise InputError(
            f"require: row {row} of {text} runs from {low[row]:g} to {high[row]:g}. Give an lb of "
            "at most ub, with -inf or inf for an open end."
        )
    low[low < -MOST_END], high[high > MOST_END] = -np.inf, np.inf
    return Rule(text, terms, low, high, labels=range(rows) if rows > 1 else None)


def saved_rows(rule: Rule, candidates: Sequence[Hashable]) -> dict[str, Any]:
    """Return the rule's numbers as a result saves them, by the candidates' ids."""
    ids, terms = list(map(str, candidates)), rule.terms
    rows = [
        {
            "candidates": [ids[at] for at in terms.indices[start:stop].tolist()],
            "terms": list(map(plain, terms.data[start:stop].tolist())),
            "low": None if np.isinf(low) else plain(low),
            "high": None if np.isinf(high) else plain(high),
        }
        for (start, stop), low, high in zip(
            pairwise(terms.indptr), rule.low, rule.high, strict=True
        )
    ]
    return {"rows": rows}


def _restored_rows(saved: Mapping[str, Any], places: Mapping[str, int]) -> Numbers:
    """Return the constraint that was saved, less the candidates that `places` lacks."""
    rows = saved["rows"]
    entries = [
        (row, places[one], term)
        for row, each in enumerate(rows)
        for one, term in zip(each["candidates"], each["terms"], strict=True)
        if one in places
    ]
    *at, terms = np.array(entries, float).reshape(-1, 3).T
    return Numbers(
        sparse.coo_array((terms, np.array(at, np.int32)), (len(rows), len(places))),
        np.array([-np.inf if each["low"] is None else each["low"] for each in rows], float),
        np.array([np.inf if each["high"] is None else each["high"] for each in rows], float),
    )
