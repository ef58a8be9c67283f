"""What agents may bear beside the included candidates, and who is sure to bear more.

Floats only point at the agent who is loaded most. Whether that is too much is decided exactly.
"""

from fractions import Fraction

import numpy as np

from fairpick._checker.data import Array, Data, Domain, Malformed, spread
from fairpick._checker.exact import Exact
from fairpick._checker.parsing import Reader

CAP_FACTOR = 1 + 3e-12  # a load is under the cap up to the cap times this, in floats


class Rooms:
    """Computes, exactly, how much each agent can bear before its load reaches `level`.

    If `strict`, loads must stay under the level; otherwise they may equal it. None means no limit.
    """

    def __init__(
        self, data: Data, domain: Domain, reader: Reader, level: Fraction | None, *, strict: bool
    ) -> None:
        self._data, self._domain, self._reader = data, domain, reader
        self.level, self.strict = level, strict

    @staticmethod
    def under_cap(data: Data, domain: Domain, reader: Reader) -> "Rooms":
        level = None if data.cap is None else Fraction(data.cap * CAP_FACTOR)
        return Rooms(data, domain, reader, level, strict=False)

    def whole(self, agents: Array) -> Exact:
        """Return level * tolerance - base."""
        if not self._domain.counted[agents].all():
            raise Malformed("it names an agent who is not in the objective")
        if self.level is None and len(agents):
            raise Malformed("it names an agent, but there is no cap")
        tolerance = Exact.of(self._data.tolerance[agents], self._reader)
        room: Exact = tolerance * (self.level or 0) - self._data.base[agents]
        return room

    def left(self, agents: Array) -> Exact:
        """Return the rooms less what the included candidates put on the agents."""
        agents, back = np.unique(agents, return_inverse=True)
        rooms, included = self.whole(agents), np.flatnonzero(self._domain.included)
        if len(included):
            borne = self._reader.rows(self._data.amounts, agents, 10)[:, included]
            rooms -= Exact.of(borne.data, self._reader).totals(borne.indptr)
        return rooms[back]


class Overloads:
    """Finds the candidates, or sets of them, that leave an agent no room."""

    def __init__(self, data: Data, domain: Domain, rooms: Rooms) -> None:
        self._data, self._rooms = data, rooms
        self._floor = data.base + data.amounts @ domain.included.astype(float)
        level = np.inf if rooms.level is None else float(rooms.level) * (1 - 1e-9)
        # Less than this is not worth an exact look.
        self.near = np.where(domain.counted, level * data.tolerance - self._floor, np.inf)

    def at_once(self) -> bool:
        """Return whether the bases and the included candidates overload someone."""
        agents = np.flatnonzero(self.near <= 0)
        return bool(len(self.among(np.zeros_like(agents), agents, np.zeros(len(agents)))))

    def alone(self) -> Array:
        """Return the candidates that overload someone alone."""
        amounts = self._data.amounts
        at = np.flatnonzero(amounts.data >= spread(self.near, amounts))
        agents = np.searchsorted(amounts.indptr, at, "right") - 1
        return self.among(amounts.indices[at], agents, amounts.data[at])

    def among(self, cases: Array, agents: Array, *amounts: Array) -> Array:
        """Return the cases in which the amounts, added up, overload the agent whom they load most."""
        loads = (self._floor[agents] + sum(amounts)) / self._data.tolerance[agents]
        highest = np.full(cases.max(initial=0) + 1, -np.inf)
        np.maximum.at(highest, cases, loads)
        at = np.flatnonzero(loads == highest[cases])
        at = at[np.unique(cases[at], return_index=True)[1]]
        left = self._rooms.left(agents[at])
        for amount in amounts:
            left -= amount[at]
        return cases[at[left.top <= 0 if self._rooms.strict else left.top < 0]]
