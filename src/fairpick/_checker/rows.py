"""Writes the rows of a tree in whole numbers."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._checker.data import (
    Array,
    Data,
    Domain,
    Malformed,
    Matrix,
    Refused,
    refilled,
    spread,
    totals,
)
from fairpick._checker.exact import WHOLE, Exact, floored
from fairpick._checker.parsing import Reader
from fairpick._checker.rooms import CAP_FACTOR, Rooms
from fairpick._checker.rules import Rules

_REQUIREMENTS = "rule", "count", "quota"
# What else a piece may suppose: in `evidence`, and for each objective's score.
SUPPOSED = {
    None: ("agent",),
    "maximin": ("agent", "cap"),
    "leximin": ("agent", "cap"),
    "value": ("score", "cap"),
    "capacity": ("score", "cap"),
    "lottery": ("lottery", "cap"),
}
# How many fields follow each kind. A cap's row may have one more, its level.
_FIELDS = {"agent": 2, "cap": 2, "rule": 4, "count": 1, "quota": 2, "score": 1, "lottery": 3}
_WORK_AN_ENTRY = 150
_DEFAULT_LEVEL = 1 + Fraction(1, 10**11)  # times the cap


class Rows(NamedTuple):
    """`e x <= d`, in int64. The sizes of a row's e and d sum to under 2^53."""

    e: Matrix
    d: Array

    def sizes(self) -> Array:
        return totals(np.abs(self.e.data), self.e.indptr) + np.abs(self.d)

    def substituted(self, ones: Array, free: Array) -> "Rows":
        """Return the rows over the free candidates alone, given a mask of those fixed at 1."""
        e = self.e
        return Rows(refilled(e, e.data * free[e.indices]), self.d - e @ ones.astype(np.int64))

    def tightened(self) -> "Rows":
        e = self.e
        excess = np.maximum(totals(np.maximum(e.data, 0), e.indptr) - self.d, 0)
        most = spread(excess, e)
        d = self.d - totals(np.maximum(e.data - most, 0), e.indptr)
        return Rows(refilled(e, np.clip(e.data, -most, most)), d * (excess > 0))


def small(e: Matrix, d: Array) -> Rows:
    """Return rows of whole numbers, of any type, in int64. Refuse those that are too large."""
    # A sum of whole floats is exact until it reaches 2^53, and never falls back under that.
    sizes = totals(np.abs(e.data.astype(float)), e.indptr)
    if not (sizes + np.minimum(np.abs(d), WHOLE).astype(float) < WHOLE).all():
        raise Refused("a row's numbers are too large")
    return Rows(refilled(e, e.data.astype(np.int64)), d.astype(np.int64))


def stacked(parts: list[Rows]) -> Rows:
    e = sparse.vstack([part.e for part in parts], "csr")
    return Rows(e, np.concatenate([part.d for part in parts]))


class Writer:
    """Rebuilds from the input data the integer rows that a certificate names.

    There is a method for each kind of row. It takes a list for each field, over all entries of that
    kind.
    """

    def __init__(
        self, data: Data, domain: Domain, reader: Reader, bound: Fraction, score: str | None
    ) -> None:
        self._data, self._domain, self._reader = data, domain, reader
        self._bound, self._objective = bound, score
        self._rooms = Rooms(data, domain, reader, bound, strict=True)

    def written(self, entries: Any) -> Rows:
        """Return the rows that a piece's entries stand for."""
        places: dict[str, list[int]] = {
            kind: [] for kind in _REQUIREMENTS + SUPPOSED[self._objective]
        }
        for place, entry in enumerate(self._reader.items(entries, 2000)):
            kind = entry[0] if type(entry) in (list, tuple) and entry else ""
            if type(kind) is not str or kind not in places:
                raise Malformed(f"row {place} is of no kind that this claim has")
            if len(entry) - 1 not in (_FIELDS[kind], _FIELDS[kind] + (kind == "cap")):
                raise Malformed(f"row {place} should have {1 + _FIELDS[kind]} entries")
            places[kind].append(place)
        parts = [small(sparse.csr_array((0, self._domain.size)), np.zeros(0))]
        for kind, own in places.items():
            if own:
                chosen = [entries[at] for at in own]
                if len(set(map(len, chosen))) > 1:
                    raise Malformed("only some of its cap rows have a level")
                fields = ([entry[at] for entry in chosen] for at in range(1, len(chosen[0])))
                parts.append(getattr(self, f"_{kind}")(*fields))
        e, d = stacked(parts)
        order = np.argsort(np.array([at for own in places.values() for at in own], int))
        return Rows(e[order], d[order])

    def _agent(self, ids: Any, units: Any) -> Rows:
        return self._burdens(ids, units, self._rooms, -1 if self._objective else 1)

    def _cap(self, ids: Any, units: Any, levels: Any = None) -> Rows:
        cap, reader = self._data.cap, self._reader
        if cap is None:
            raise Malformed("it names an agent, but there is no cap")
        level = Fraction(cap) * _DEFAULT_LEVEL
        if levels is not None:
            stated = np.unique(reader.floats(levels, 0))
            if len(stated) > 1 or stated[0] < cap * CAP_FACTOR:
                raise Malformed(
                    "its cap rows need one level, which every load under the cap is within"
                )
            level = Fraction(stated[0])
        return self._burdens(
            ids, units, Rooms(self._data, self._domain, reader, level, strict=False), 1
        )

    def _burdens(self, ids: Any, units: Any, rooms: Rooms, sign: int) -> Rows:
        agents, units = self._reader.places(ids, self._data.agents, "agent"), self._units(units)
        c = self._reader.rows(self._data.amounts, agents, _WORK_AN_ENTRY)
        d = (rooms.whole(agents) * sign).steps(units, strict=rooms.strict).top
        e = floored(sign * c.data, spread(units, c))
        end = spread(np.clip(d, -WHOLE, WHOLE).astype(float), c)
        e = np.minimum(e, np.maximum(end, 0) + 1) if sign > 0 else np.maximum(e, np.minimum(end, 0))
        return small(refilled(c, e), d)

    def _rule(self, numbers: Any, rows: Any, signs: Any, units: Any) -> Rows:
        rules, units = Rules(self._data, self._reader), self._units(units)
        rows = rules.numbered(numbers, rows)
        c, limits, is_whole = rules.ends(rows, self._signs(signs))
        e = np.clip(floored(c.data, spread(units, c)), -2 * WHOLE, 2 * WHOLE).astype(np.int64)
        e -= (np.abs(e) // 10**9 + 1) * spread(~is_whole, c)
        if (np.abs(c.data) >= WHOLE * spread(units, c)).any():
            raise Refused("a row's numbers are too large")
        return small(refilled(c, e), limits.steps(units).top)

    def _count(self, signs: Any) -> Rows:
        if self._data.k is None:
            raise Malformed("it has a count row, but any count is allowed")
        k = np.array([self._data.k])
        return self._counts(
            np.zeros(self._domain.size, int), k, k, np.zeros(len(signs), int), signs
        )

    def _quota(self, groups: Any, signs: Any) -> Rows:
        if self._data.quotas is None:
            raise Malformed("it has a quota row, but there are no quotas")
        group, low, high = map(np.asarray, self._data.quotas)
        groups = self._reader.wholes(groups, 0, len(low), "group {}, which the question lacks")
        return self._counts(group, low, high, groups, signs)

    def _counts(self, group: Array, low: Array, high: Array, groups: Array, signs: Any) -> Rows:
        size, signs = len(group), self._signs(signs)
        members = sparse.csr_array((np.ones(size), (group, np.arange(size))), (len(low), size))
        c = self._reader.rows(members, groups, _WORK_AN_ENTRY)
        return small(refilled(c, spread(signs, c)), np.where(signs > 0, high[groups], -low[groups]))

    def _score(self, units: Any) -> Rows:
        units, first = self._units(units), np.zeros(len(units), int)
        c = self._reader.rows(sparse.csr_array(-self._data.values[None]), first, _WORK_AN_ENTRY)
        d = Exact.of(-self._bound, self._reader)[first].steps(units, strict=True).top
        return small(refilled(c, floored(c.data, spread(units, c))), d)

    def _lottery(self, ids: Any, weights: Any, units: Any) -> Rows:
        reader, size, units = self._reader, self._domain.size, self._units(units)
        agents, shares = (
            reader.places(ids[0], self._data.agents, "agent"),
            reader.floats(weights[0], 0),
        )
        if len(agents) != len(shares) or not shares.any() or (np.frexp(units)[0] != 0.5).any():
            raise Malformed("a lottery needs a weight for each agent, and a power of 2 for a unit")
        # Rows with other weights would suppose more of the selection than the claim does.
        for other, theirs in zip(ids[1:], weights[1:], strict=True):
            if other != ids[0] or not np.array_equal(reader.floats(theirs), shares):
                raise Malformed("its lottery rows differ in their agents or weights")
        c = reader.rows(self._data.amounts, agents, 30 * len(units))
        reader.hold(size * len(units))
        reader.spend((_WORK_AN_ENTRY * size + 50_000) * len(units))
        products = spread(shares, c) * c.data
        e = [np.bincount(c.indices, np.maximum(floored(products, u) - 1, 0), size) for u in units]
        if products.max(initial=0) >= WHOLE * units.min():
            raise Refused("a row's numbers are too large")
        room = Exact.of((self._rooms.whole(agents) * shares).sum(), reader)
        d = room[np.zeros(len(units), int)].steps(units, strict=True).top
        return small(sparse.csr_array(np.array(e)), d)

    def _units(self, units: Any) -> Array:
        return self._reader.floats(units, math.ulp(0))

    def _signs(self, signs: Any) -> Array:
        signs = self._reader.wholes(signs, -1, 2)
        if not signs.all():
            raise Malformed("a sign is 0")
        return signs
