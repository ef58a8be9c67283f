"""A block of agents as a worker keeps it: four bytes a pair, where amounts are all the same."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl
from scipy import sparse

from fairpick._model.arrays import Floats, Ints
from fairpick._model.loads import LoadMatrix
from fairpick._solver.row_generation.blocks import Block


class Stored(NamedTuple):
    """A block in compact form: CSR arrays, with each constant column of numbers stored as one scalar."""

    ids: pl.Series
    candidates: int
    starts: Ints
    places: Ints
    amounts: Floats | float
    base: Floats | float
    tolerance: Floats | float
    population: Floats | None

    @classmethod
    def of(cls, block: Block) -> Self:
        load_matrix, matrix = block.load_matrix, block.load_matrix.amounts
        starts, places = (np.array(each, np.int32) for each in (matrix.indptr, matrix.indices))
        amounts, base, tolerance = map(
            _shrunk, (matrix.data, load_matrix.base, load_matrix.tolerance)
        )
        size = load_matrix.num_candidates
        return cls(block.ids, size, starts, places, amounts, base, tolerance, block.population)

    def block(self) -> Block:
        agents = len(self.ids)
        entries = _grown(self.amounts, len(self.places)), self.places, self.starts
        matrix = sparse.csr_array(entries, (agents, self.candidates))
        load_matrix = LoadMatrix(matrix, _grown(self.base, agents), _grown(self.tolerance, agents))
        return Block(self.ids, load_matrix, self.population)


class Call:
    """A function to apply to a block, with its other arguments.

    It is a plain class because Dask searches tuples and data classes for nested tasks.
    """

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self.arguments = function, arguments


def on_block(stored: Stored, call: Call) -> Any:
    return call.function(stored.block(), *call.arguments)


def _shrunk(numbers: Floats) -> Floats | float:
    return (
        float(numbers[0]) if numbers.size and numbers.min() == numbers.max() else np.array(numbers)
    )


def _grown(numbers: Floats | float, size: int) -> Floats:
    # SciPy copies a view that is under half of its array, so the shared ones go by powers of two.
    return (
        _repeated(numbers, 1 << size.bit_length())[:size] if isinstance(numbers, float) else numbers
    )


@functools.lru_cache(6)
def _repeated(number: float, size: int) -> Floats:
    numbers = np.full(size, number)
    numbers.flags.writeable = False
    return numbers
