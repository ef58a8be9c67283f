"""Tells whether two instances, or two rules, are the same. docs/reference/results.md defines the hashes for good."""

import hashlib
import json
import math
import zlib
from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fairpick._model.arrays import Floats
from fairpick._model.columns import Columns
from fairpick._model.loads import LoadMatrix
from fairpick._model.rule import Rule

_Words = NDArray[np.uint64]
_VALUE_BITS = 24
_AGENTS_A_SLICE = 2**15


def digest(
    agents: Sequence[Hashable],
    candidates: Sequence[Hashable],
    load_matrix: LoadMatrix,
    columns: Columns,
) -> str:
    """Return SHA-256 of the ids and numbers in their order, whatever file format they came in."""
    state = hashlib.sha256()
    for ids in (agents, candidates):
        counted = isinstance(ids, range) or all(str(x) == str(i) for i, x in enumerate(ids))
        state.update(json.dumps(len(ids) if counted else list(map(str, ids))).encode())
    amounts = load_matrix.amounts
    for indices in (amounts.indptr, amounts.indices):
        state.update(np.ascontiguousarray(indices, "<i4").data)
    numbers = [amounts.data[:1] if load_matrix.is_uniform else amounts.data]
    for array in numbers + [load_matrix.base, load_matrix.tolerance] * (not load_matrix.is_plain):
        state.update(np.ascontiguousarray(array, "<f8").data)
    for name in ("population", "value"):
        if (column := getattr(columns, name)) is not None:
            state.update(name.encode() + column.astype("<f8").tobytes())
    if columns.group is not None:
        state.update(json.dumps(list(columns.group)).encode())
    for other in columns.other_burdens:
        state.update(
            f"{other.name} {digest(range(0), range(0), other.load_matrix, Columns())}".encode()
        )
    return f"sha256:{state.hexdigest()}"


def parts(
    agents: Sequence[Hashable],
    candidates: Sequence[Hashable],
    load_matrix: LoadMatrix,
    columns: Columns,
) -> dict[str, str]:
    """Return a CRC-32 of each part of what `digest` covers. They only tell which part has changed."""

    def of_arrays(*arrays: Any) -> int:
        return reduce(lambda crc, each: zlib.crc32(np.ascontiguousarray(each).data, crc), arrays, 0)

    def of_texts(texts: Iterable[Any]) -> int:
        return zlib.crc32("\0".join(map(str, texts)).encode(errors="surrogatepass"))

    matrices = [load_matrix, *(each.load_matrix for each in columns.other_burdens)]
    numbers = {
        "base": [each.base for each in matrices],
        "tolerance": [each.tolerance for each in matrices],
        "population": [] if columns.population is None else [columns.population],
        "value": [] if columns.value is None else [columns.value],
    }
    pairs = (
        np.asarray(array, kind)
        for each in (matrix.amounts for matrix in matrices)
        for array, kind in ((each.indptr, "<i4"), (each.indices, "<i4"), (each.data, "<f8"))
    )
    found = {
        "agents": of_texts(agents),
        "candidates": of_texts(candidates),
        "amounts": of_arrays(*pairs),
        **{key: of_arrays(*(np.asarray(x, "<f8") for x in each)) for key, each in numbers.items()},
        "group": of_texts(columns.group or ()),
    }
    return {key: f"{crc:08x}" for key, crc in found.items()}


def agents_sum(
    agents: Iterable[Hashable],
    candidates: Sequence[Hashable],
    load_matrix: LoadMatrix,
    population: Floats | None,
) -> int:
    """Return a sum of a hash for each agent, so that neither order nor division into blocks counts."""
    amounts, keys = load_matrix.amounts, _of_texts(candidates)
    rows = np.zeros(load_matrix.num_agents, np.uint64)
    for start in range(0, len(rows), _AGENTS_A_SLICE):
        part = amounts[start : start + _AGENTS_A_SLICE]
        part.data = (
            _odd(part.data[:1]).repeat(part.nnz) if load_matrix.is_uniform else _odd(part.data)
        )
        rows[start : start + _AGENTS_A_SLICE] = part @ keys
    words = _mixed(rows + _of_texts(agents))
    for column in (
        load_matrix.base,
        load_matrix.tolerance,
        np.ones(1) if population is None else population,
    ):
        words = _mixed(words + _bits(column))
    return int(words.sum())


def checksum(agents: int, candidates: Sequence[Hashable], columns: Columns) -> str:
    """`agents` is the total of `agents_sum` over all blocks."""
    words = _of_texts(candidates)
    if columns.value is not None:
        words = _mixed(words + _bits(_rounded(columns.value)))
    if columns.group is not None:
        words = _mixed(words + _of_texts(map(json.dumps, columns.group)))
    return f"{(agents + int(words.sum())) % 2**64:016x}"


def rule_checksum(rule: Rule, candidates: Sequence[Hashable]) -> str:
    """Return a sum of a hash for each row, so that the order of neither rows nor candidates counts."""
    if rule.limit is not None:  # its own rows are empty
        headcount, *ends = rule.limit
        terms, room = headcount.rows(True)
        rule = Rule(
            "",
            terms,
            headcount.people.sum(axis=0),
            room,
            np.nan_to_num(ends, posinf=1, neginf=-1).sum(),
        )
    terms = rule.terms
    entries = _odd(_rounded(terms.data, 1)), terms.indices, terms.indptr
    words = _mixed(sparse.csr_array(entries, terms.shape) @ _of_texts(candidates))
    for numbers in (rule.low, rule.high, np.broadcast_to(rule.offset, len(words))):
        words = _mixed(words + _bits(_rounded(numbers, 1)))
    return f"{int(words.sum()):016x}"


def _rounded(numbers: Floats, widest: float = math.inf) -> Floats:
    """Round away the last bits, which depend on the order of a sum.

    Multiplying by pi first keeps round inputs off the rounding boundaries.
    """
    turned = numbers * math.pi
    largest = np.abs(turned).max(initial=0, where=np.isfinite(turned))
    unit = min(math.ldexp(1, math.frexp(largest)[1] - _VALUE_BITS) or 1, widest)
    return np.rint(turned / unit) * unit


def _of_texts(ids: Iterable[Any]) -> _Words:
    texts = map(str.encode, map(str, ids), repeat("utf-8"), repeat("surrogatepass"))
    return _mixed(np.fromiter(map(zlib.crc32, texts), np.uint64))


def _bits(numbers: Floats) -> _Words:
    return (numbers + 0.0).view(np.uint64)  # adding 0 turns -0 into 0


def _odd(amounts: Floats) -> _Words:
    return _mixed(_bits(amounts)) | np.uint64(1)


def _mixed(words: _Words) -> _Words:
    """The finaliser of SplitMix64 (Steele, Lea and Flood), which spreads every bit over all."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
    return words
