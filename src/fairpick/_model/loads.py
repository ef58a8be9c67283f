"""The load matrix: the numbers of an instance, with no ids.

A[u, v] is the amount that candidate v puts on agent u. With x the 0/1 vector of a selection,

    load[u] = (base[u] + A[u] . x) / tolerance[u]
    room[u] = T * tolerance[u] - base[u]        at a target load T

so that no load exceeds T exactly when A x <= room. Where all amounts are multiples of one step,
they lie on a grid, and methods count in units of that step so that sums are exact. Off a grid, a
unit is just the amount.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Self, TypeVar

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Ints, Mask, Matrix, reduce_rows
from fairpick._model.csr import take_rows, weighted_rows
from fairpick._model.tolerances import GRID_SLACK, ROUNDING

_MOST_STEPS = 1e9  # amounts that span more steps than this count as off any grid
_BLOCK = 2**20  # pairs that are worked on at a time, to spare memory

Load = TypeVar("Load", float, Floats)


@dataclass(frozen=True, eq=False)
class LoadMatrix:
    """Amounts, bases and tolerances. Nothing here is changed once it is built."""

    amounts: Matrix  # (agents, candidates); indices sorted, no zero stored
    base: Floats  # (agents,)
    tolerance: Floats  # (agents,)

    @classmethod
    def plain(cls, amounts: Matrix) -> Self:
        """Return burdens with base 0 and tolerance 1."""
        return cls(amounts, np.zeros(amounts.shape[0]), np.ones(amounts.shape[0]))

    @property
    def num_agents(self) -> int:
        return int(self.amounts.shape[0])

    @property
    def num_candidates(self) -> int:
        return int(self.amounts.shape[1])

    @property
    def num_pairs(self) -> int:
        return int(self.amounts.nnz)

    def loads(self, x: Mask | Floats) -> Floats:
        """Return every agent's load under a selection, or under a fractional point."""
        borne: Floats = self.base + self.amounts @ np.asarray(x, np.float64)
        with np.errstate(divide="ignore"):  # a tolerance of 0 is a veto, and 0 / 0 is 0
            return np.divide(borne, self.tolerance, out=borne, where=borne > 0)

    def max_load(self, x: Mask | Floats) -> float:
        return float(self.loads(x).max(initial=0))

    def with_agents(self, agents: Ints) -> Self:
        """Return these agents alone, in the order given, on the same grid."""
        amounts = self._rearranged(self.amounts, lambda matrix: take_rows(matrix, agents))
        fewer = type(self)(amounts, self.base[agents], self.tolerance[agents])
        fewer.__dict__["step"] = self.step
        return fewer

    def with_base(self, base: Floats) -> Self:
        """Return the same amounts on other bases."""
        other = type(self)(self.amounts, base, self.tolerance)
        other.__dict__["is_uniform"] = self.is_uniform
        return other

    def with_candidates(self, candidates: Ints) -> Self:
        """Return these candidates alone, given in rising order."""
        amounts = self._rearranged(self.amounts, lambda matrix: matrix[:, candidates])
        return type(self)(amounts, self.base, self.tolerance)

    def _rearranged(self, matrix: Matrix, change: Callable[[Matrix], Matrix]) -> Matrix:
        """Select or reorder entries. Equal amounts are shared, which saves two thirds of the memory."""
        if not self.is_uniform:
            return change(matrix)
        pattern = copy.copy(matrix)
        pattern.data = np.ones(matrix.nnz, np.bool_)
        changed = change(pattern)
        changed.data = matrix.data[: changed.nnz]
        return changed

    @cached_property
    def is_plain(self) -> bool:
        """Whether every base is 0 and every tolerance 1."""
        return not self.base.any() and bool((self.tolerance == 1).all())

    @cached_property
    def is_uniform(self) -> bool:
        """Whether all amounts are equal."""
        data = self.amounts.data
        return not data.size or bool(data.min() == data.max())

    @cached_property
    def is_whole(self) -> bool:
        """Whether all amounts, bases and tolerances are whole."""
        if (self.base % 1).any() or (self.tolerance % 1).any():
            return False
        if self.step is not None:
            return self.step % 1 == 0
        return bool((np.rint(self.amounts.data) == self.amounts.data).all())

    def is_dense(self, least_share: float, most_cells: float) -> bool:
        """Whether the table has no more cells than that, and pairs in at least that share of them."""
        cells = self.num_agents * self.num_candidates
        return 0 < least_share * cells <= self.num_pairs and cells <= most_cells

    @cached_property
    def agent_degrees(self) -> Ints:
        return np.diff(np.asarray(self.amounts.indptr))

    @cached_property
    def candidate_degrees(self) -> Ints:
        degrees = np.zeros(self.num_candidates, np.int64)
        np.add.at(degrees, self.amounts.indices, 1)
        return degrees

    def components(self) -> tuple[Ints, Ints]:
        """Number the sets of candidates that share no agent. Returns each candidate's and agent's (-1: none)."""
        from scipy.sparse.csgraph import connected_components

        amounts, size = self.amounts, self.num_candidates
        # The graph has a node for each candidate, and then one for each agent.
        starts = np.r_[np.zeros(size, amounts.indptr.dtype), amounts.indptr]
        graph = sparse.csr_array((amounts.data, amounts.indices, starts), (len(starts) - 1,) * 2)
        label = connected_components(graph, directed=False)[1]
        return label[:size], np.where(self.agent_degrees > 0, label[size:], -1)

    @cached_property
    def totals(self) -> Floats:
        """The load that each candidate adds, summed over agents."""
        return weighted_rows(1 / self.tolerance, self.amounts)

    @cached_property
    def full_loads(self) -> Floats:
        """Each agent's load under all candidates."""
        return self.loads(np.ones(self.num_candidates))

    @cached_property
    def singleton_load(self) -> Floats:
        """The max load under each candidate by itself."""
        amounts = self.amounts
        if self.is_plain and self.is_uniform:
            return np.where(self.totals > 0, float(amounts.data[:1].sum()), 0.0)
        alone = np.full(self.num_candidates, (self.base / self.tolerance).max(initial=0))
        for rows in np.array_split(np.arange(self.num_agents), 1 + self.num_pairs // _BLOCK):
            if rows.size:
                span, degrees = (
                    slice(*amounts.indptr[[rows[0], rows[-1] + 1]]),
                    self.agent_degrees[rows],
                )
                loads = amounts.data[span]
                if not self.is_plain:
                    loads = (loads + self.base[rows].repeat(degrees)) / self.tolerance[rows].repeat(
                        degrees
                    )
                np.maximum.at(alone, amounts.indices[span], loads)
        return alone

    @cached_property
    def step(self) -> float | None:
        """The step of the grid that all amounts lie on, if there is one."""
        data = self.amounts.data
        return float(data[:1].sum() or 1) if self.is_uniform else _common_step(data)

    @cached_property
    def units(self) -> Matrix:
        """The amounts as whole numbers of steps where there is a grid, else as they are."""
        amounts = self.amounts
        if self.step in (None, 1):
            return amounts
        steps = np.rint(amounts.data / self.step)
        return sparse.csr_array((steps, amounts.indices, amounts.indptr), amounts.shape)

    @cached_property
    def units_by_candidate(self) -> Matrix:
        return self._rearranged(self.units, lambda matrix: matrix.tocsc())

    @cached_property
    def heaviest_units(self) -> Floats:
        """Each agent's largest amount, in units."""
        if self.is_uniform:
            return np.where(self.agent_degrees > 0, self.units.data[:1].sum(), 0.0)
        return reduce_rows(np.maximum, self.units)

    def loads_of(self, units: Floats) -> Floats:
        """Return the loads of agents who bear these units."""
        return (self.base + units * (self.step or 1)) / self.tolerance

    def room_below(self, load: float | Floats) -> Floats:
        """Return the most units that each agent can bear with a load strictly under `load`."""
        room = load * (1 - ROUNDING) * self.tolerance - self.base
        return room if self.step is None else np.ceil(room / self.step) - 1

    def level_from(self, load: float) -> float:
        """Return the least load that any agent can have, from `load` up."""
        if self.step is None or not self.num_agents:
            return load
        return float(self.loads_of(np.maximum(self.room_below(load) + 1, 0)).min())

    def level_above(self, load: float, margin: float) -> float:
        """Return the least possible load that exceeds `load` by a relative margin."""
        return self.level_from(max(load * (1 + margin), math.ulp(0) * 2**60))


def stacked(parts: Sequence[LoadMatrix]) -> LoadMatrix:
    """Return the agents of one or more matrices on the same candidates, in order.

    The parts keep their values, but hold them in the whole's arrays from then on, so no pair is stored twice.
    """
    if len(parts) == 1:
        return parts[0]
    whole, start = sparse.vstack([part.amounts for part in parts], format="csr"), 0
    for amounts in (part.amounts for part in parts):
        span = slice(start, start := start + amounts.nnz)
        amounts.data = whole.data[span]
        amounts.indices = whole.indices[span].astype(amounts.indices.dtype, copy=False)
    return LoadMatrix(
        whole,
        np.concatenate([part.base for part in parts]),
        np.concatenate([part.tolerance for part in parts]),
    )


def just_over(load: Load) -> Load:
    """Return the target that a load is strictly under exactly when it is at most `load`."""
    return load * (1 + 2 * ROUNDING) + 1e-290


def _common_step(amounts: Floats) -> float | None:
    """Return the greatest common divisor of the amounts, allowing for their rounding."""
    least, most = float(amounts.min()), float(amounts.max())
    if most > least * _MOST_STEPS:
        return None
    if least >= 1 and most < 2**53 and 0 < most <= (whole := _divisor(amounts, 1)) * _MOST_STEPS:
        return float(whole)
    # Decimals such as 0.25, then multiples of the least such as thirds, or decimals times 1e-12.
    scales = [10.0**-digits for digits in range(7)] + [least / parts for parts in range(1, 101)]
    scales += [10.0 ** (math.floor(math.log10(least)) - digits) for digits in range(7)]
    sample = amounts[:: 1 + len(amounts) // 256]
    ratios = most / np.array(scales), float(sample[len(sample) // 2]) / np.array(scales)
    is_likely = (np.abs(ratios - np.rint(ratios)) <= np.array(ratios) * GRID_SLACK).all(axis=0)
    for scale in compress(scales, is_likely):
        if least >= scale / 2 > 0 and most / scale < 2**53 and _divisor(sample, scale):
            step = _divisor(amounts, scale) * scale
            if step and most <= step * _MOST_STEPS:
                return step
    return None


def _divisor(amounts: Floats, scale: float) -> int:
    """Return the gcd of amounts / scale, or 0 if those are not all whole."""
    divisor = 0
    for start in range(0, len(amounts), 2**16):
        ratios = amounts[start : start + 2**16] / scale
        whole = np.rint(ratios)
        # Whole amounts must be exact, since bounds on them are not lowered for rounding.
        if (ratios != whole).any() and (
            scale % 1 == 0 or (abs(ratios - whole) > whole * GRID_SLACK / 4).any()
        ):
            return 0
        if divisor != 1:
            divisor = int(np.gcd.reduce(whole.astype(np.int64), initial=divisor))
    return divisor
