"""The question that a certificate speaks of, and the checker's one way to say no."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

Array = Any  # a NumPy array
Matrix = Any  # a SciPy CSR array, with no zero and no cell stored twice


class Refused(Exception):
    """The certificate does not prove its bound."""


class Malformed(Refused):
    """The certificate is not of the form that docs/reference/certificates.md defines."""

    def __str__(self) -> str:
        return f"it is malformed: {self.args[0]}"


class Data(NamedTuple):
    amounts: Matrix  # a row per agent, with nothing under 0
    base: Array
    tolerance: Array
    k: int | None  # None for any count
    agents: Mapping[str, int]  # the place of each id that the certificate may name
    candidates: Mapping[str, int]
    included: Any = ()  # places of candidates
    excluded: Any = ()
    exempt: Any = ()  # places of agents
    quotas: Any = None  # each candidate's group, then each group's lower and upper end
    rules: Any = ()  # each has `terms`, `low`, `high` and `offset`: low <= offset + terms x <= high
    objective: str | None = None
    cap: float | None = None
    values: Array = None  # of each candidate; ones for capacity


class Domain:
    """Masks of the agents who have a load, and of the included and the free candidates."""

    def __init__(self, data: Data) -> None:
        agents, self.size = data.amounts.shape
        heeded = ~mask(data.exempt, agents)
        self.counted = heeded & (data.tolerance > 0)
        vetoes = data.amounts[np.flatnonzero(heeded & ~self.counted)]
        self.included = mask(data.included, self.size)
        barred = mask(data.excluded, self.size) | mask(vetoes.indices[vetoes.data > 0], self.size)
        self.free = ~self.included & ~barred


def mask(places: Any, size: int) -> Array:
    """Return a mask that is true at these places."""
    marked = np.zeros(size, bool)
    marked[np.asarray(places, np.int64)] = True
    return marked


def spread(values: Array, rows: Matrix) -> Array:
    """Return each row's value once for each of its entries."""
    return np.repeat(values, np.diff(rows.indptr))


def totals(values: Array, starts: Array) -> Array:
    """Return the sum of the values from each start to the next."""
    sums, filled = np.zeros(len(starts) - 1, values.dtype), starts[:-1] < starts[1:]
    sums[filled] = np.add.reduceat(values, starts[:-1][filled])
    return sums


def refilled(rows: Matrix, entries: Array) -> Matrix:
    """Return a matrix that has these entries in the same cells, less those that are 0."""
    matrix = sparse.csr_array((entries, rows.indices, rows.indptr), rows.shape, copy=True)
    matrix.eliminate_zeros()
    return matrix
