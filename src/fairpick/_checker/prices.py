"""Verifies a piece of the kind `prices` or `counting`.

Suppose a selection against the claim. Each agent bears at most a whole number of steps (amounts are
rounded down to steps, which only helps the selection). No candidate that alone overloads someone is
in it, and it obeys every cut and rule. Price the agents, the cuts and the rules: the selection costs at
most the priced room. If even the cheapest picks that the count and the quotas allow cost more, it
does not exist. For a score, each pick's cost is less by its priced value.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._checker import cliques
from fairpick._checker.data import Array, Data, Domain, Malformed, Matrix, Refused, mask, spread
from fairpick._checker.exact import WHOLE, Exact, floored
from fairpick._checker.knapsacks import reachable
from fairpick._checker.parsing import Reader, blocks, lengths
from fairpick._checker.rooms import Overloads, Rooms
from fairpick._checker.rules import Rules

CUT_NUMBERS = 10_000  # a cut's counts and limit are under this
_BLOCK = 2**18  # entries that are Python ints at one time


def verify_prices(data: Data, piece: Any, reader: Reader, *, of_score: bool) -> None:
    """Return if the piece proves its bound, else raise."""
    bound = Fraction(reader.floats([piece["bound"]], -np.inf if of_score else 0)[0])
    domain = Domain(data)
    if of_score:
        price = Fraction(reader.floats([piece["price"]], math.ulp(0))[0])
        rooms = Rooms.under_cap(data, domain, reader)
    else:
        rooms = Rooms(data, domain, reader, bound, strict=True)
    bill = _Bill(data, domain, rooms, reader, piece["step"])
    agents, prices = (
        reader.places(piece["agents"], data.agents, "agent"),
        reader.floats(piece["prices"], 0),
    )
    cuts = reader.objects(piece["cuts"], 5000)
    if len(agents) != len(prices):
        raise Malformed("the agents and their prices differ in number")
    if (bound == 0 and not of_score) or bill.overloads.at_once():
        return
    domain.free[bill.overloads.alone()] = False
    bill.add_agents(agents, prices)
    bill.add_cuts(cuts)
    bill.add_rules(reader.objects(piece.get("rules", ()), 1000))
    if not of_score:
        least = bill.cheapest(bill.cost)
        if least is not None and least <= bill.room:
            raise Refused("the cheapest selection fits in the priced room")
        return
    values = Exact.of(data.values, reader)
    least = bill.cheapest(bill.cost - values * price)
    if least is not None:
        most = values[domain.included].sum() + (bill.room - least) / price
        if (math.floor(most) if (data.values == np.floor(data.values)).all() else most) > bound:
            raise Refused("the prices allow a score over the bound")


class _Bill:
    """The priced sum of a certificate's rows, as one exact inequality `cost . x <= room`.

    Included candidates have already been subtracted from `room`.
    """

    def __init__(self, data: Data, domain: Domain, rooms: Rooms, reader: Reader, step: Any) -> None:
        self.data, self.domain, self.rooms, self.reader = data, domain, rooms, reader
        self.step = 1.0 if step is None else float(reader.floats([step], 0)[0]) or 1.0
        self.overloads, self.rules = Overloads(data, domain, rooms), Rules(data, reader)
        self.cost, self.room = Exact.of(np.zeros(domain.size), reader), Fraction(0)

    def add_agents(self, agents: Array, prices: Array) -> None:
        exact = Exact.of(prices, self.reader)
        self.room += (self._room_in_steps(agents) * exact).sum()
        for block in blocks(lengths(self.data.amounts, agents), _BLOCK):
            rows = self.reader.rows(self.data.amounts, agents[block], 40)
            self._charge(rows, self._in_steps(rows.data), exact[block])

    def add_rules(self, priced: Any) -> None:
        reader = self.reader
        places, starts = reader.joined([rule["rows"] for rule in priced])
        signed, same = reader.joined([rule["prices"] for rule in priced])
        if (starts != same).any():
            raise Malformed("a rule's rows and their prices differ in number")
        rows = self.rules.numbered([rule["rule"] for rule in priced], places, np.diff(starts))
        prices = reader.floats(signed)
        signs, exact = np.where(prices > 0, 1, -1), Exact.of(np.abs(prices), reader)
        for block in blocks(lengths(self.rules.terms, rows) + 1, _BLOCK):
            terms, limits, is_whole = self.rules.ends(rows[block], signs[block])
            entries = self.rules.eased(terms.data, spread(is_whole, terms))
            self.room += (limits * exact[block]).sum()
            self._charge(terms, entries, exact[block], less_included=True)

    def add_cuts(self, cuts: Any) -> None:
        if not cuts:
            return
        counts = self._counts(cuts)
        limits = self.reader.wholes([cut["limit"] for cut in cuts], 0, CUT_NUMBERS)
        prices = Exact.of(self.reader.floats([cut["price"] for cut in cuts], 0), self.reader)
        is_clique = np.array([cut["agent"] is None for cut in cuts])
        ids = [cut["agent"] for cut in cuts if cut["agent"] is not None]
        agents, fails = (
            self.reader.places(ids, self.data.agents, "agent"),
            np.zeros(len(cuts), bool),
        )
        if is_clique.any():
            fails[is_clique] = self._false_cliques(counts[is_clique], limits[is_clique])
        if ids:
            fails[~is_clique] = self._false_covers(counts[~is_clique], limits[~is_clique], agents)
        if fails.any():
            members = cuts[fails.argmax()]["candidates"]
            raise Refused(f"its cut on the candidates {members[:8]} does not hold")
        self.room += (prices * limits).sum()
        self._charge(counts, Exact.of(counts.data, self.reader), prices)

    def cheapest(self, cost: Exact) -> Fraction | None:
        """Return the least cost of the picks beside the included, or None if no selection is left."""
        size, included = self.domain.size, self.domain.included
        quotas = self.data.quotas or (np.zeros(size, int), [0], [size])
        group, low, high = map(np.asarray, quotas)
        taken = np.bincount(group[included], minlength=len(low))
        low, high = np.maximum(low - taken, 0), high - taken
        free = np.flatnonzero(self.domain.free)
        free = free[_rising(cost[free])]
        group = group[free]
        sizes = np.bincount(group, minlength=len(low))
        rank = np.empty(len(free), int)  # in its group, from the cheapest
        rank[np.argsort(group, kind="stable")] = np.arange(len(free))
        rank -= (np.cumsum(sizes) - sizes)[group]
        needed, optional = (
            free[rank < low[group]],
            free[(low[group] <= rank) & (rank < high[group])],
        )
        ends = self.rules.count_range(self.data.k)
        fewest, most = (end - int(taken.sum()) - len(needed) for end in ends)
        if (low > np.minimum(sizes, high)).any() or max(fewest, 0) > min(most, len(optional)):
            return None
        more = min(max(int((cost.top < 0)[optional].sum()), fewest), most)
        return cost[mask(np.r_[needed, optional[:more]], size)].sum()

    def _charge(
        self, rows: Matrix, entries: Exact, prices: Exact, *, less_included: bool = False
    ) -> None:
        costs = entries * prices[spread(np.arange(rows.shape[0]), rows)]
        self.cost = self.cost.add_at(rows.indices, costs)
        if less_included:
            self.room -= costs[self.domain.included[rows.indices]].sum()

    def _room_in_steps(self, agents: Array) -> Exact:
        return self.rooms.left(agents).steps(self.step, strict=self.rooms.strict)

    def _in_steps(self, amounts: Array) -> Exact:
        steps = floored(amounts, self.step)
        if steps.max(initial=0) < WHOLE:
            return Exact.of(steps, self.reader)
        return Exact.of(amounts, self.reader).steps(self.step)

    def _counts(self, cuts: Any) -> Matrix:
        """Return a row for each cut, with its zeros. A candidate that is named twice has its last count."""
        ids, starts = self.reader.joined([cut["candidates"] for cut in cuts])
        numbers, same = self.reader.joined([cut["counts"] for cut in cuts])
        if (starts != same).any():
            raise Malformed("a cut's candidates and their counts differ in number")
        members = self.reader.places(ids, self.data.candidates, "candidate")
        counts, size = self.reader.wholes(numbers, 0, CUT_NUMBERS), self.domain.size
        if self.domain.included[members].any():
            raise Malformed("a cut counts an included candidate")
        cells = np.repeat(np.arange(len(cuts)), np.diff(starts)) * size + members
        cells, last = np.unique(cells[::-1], return_index=True)
        return sparse.csr_array((counts[::-1][last], np.divmod(cells, size)), (len(cuts), size))

    def _false_cliques(self, counts: Matrix, limits: Array) -> Array:
        cuts, one, other = cliques.pairs_of(counts, self.reader)
        pairs, back = np.unique(
            one.astype(np.int64) * self.domain.size + other, return_inverse=True
        )
        one, other = np.divmod(pairs, self.domain.size)
        fit = ~cliques.overloading(one, other, self.data.amounts, self.overloads, self.reader)
        fit[fit] = ~cliques.breaking(one[fit], other[fit], self.rules, self.domain, self.reader)
        return mask(cuts[fit[back]], len(limits)) | (counts.max(axis=1).toarray().ravel() > limits)

    def _false_covers(self, counts: Matrix, limits: Array, agents: Array) -> Array:
        """Return a mask of the cuts whose limit can be passed within their agent's room."""
        distinct, back = np.unique(agents, return_inverse=True)
        rows, size = self.reader.rows(self.data.amounts, distinct, 20), self.domain.size
        rows.sort_indices()
        stored = np.r_[spread(np.arange(len(distinct)), rows) * size + rows.indices, 2**62]
        wanted = spread(back, counts) * size + counts.indices
        at = np.searchsorted(stored, wanted)
        steps = self._in_steps(np.r_[rows.data, 0][at] * (stored[at] == wanted))
        rooms = self._room_in_steps(agents)
        kind = np.int64 if max(steps.bits, rooms.bits) <= 61 else object
        weights = np.minimum(steps.top, spread(np.abs(rooms.top) + 1, counts)).astype(kind)
        return reachable(
            counts.indptr, counts.data, weights, limits + 1, rooms.top.astype(kind), self.reader
        )


def _rising(numbers: Exact) -> Array:
    """Return the order of the numbers. Floats give it nearly, which makes the exact sort quick."""
    shift = max(numbers.bits - 900, 0)
    order = np.argsort((numbers.top >> shift if shift else numbers.top).astype(float))
    return order[np.argsort(numbers.top[order], kind="stable")]
