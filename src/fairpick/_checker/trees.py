"""Verifies a piece of the kind `tree`: that no selection satisfies its rows."""

from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._checker.data import Array, Data, Domain, Malformed, Refused, spread, totals
from fairpick._checker.enumeration_steps import satisfiable
from fairpick._checker.knapsacks import reachable
from fairpick._checker.parsing import Reader, lengths
from fairpick._checker.rows import Rows, Writer, small, stacked
from fairpick._checker.sums import Sums

MOST_PRICED = 2**62  # a step's priced sizes are under this
MOST_COUNTS = 4096  # the sizes of a lemma's counts, for a knapsack
_WORK_A_STEP = 12_000
_NO_ROW = "row {}, which it does not have at that point"
_NO_CANDIDATE = "candidate {}, which the input lacks"
# A row is least where each candidate is 1 just if its e is under its state.
_AT_0, _FREE, _AT_1 = -(2**62), 0, 2**62


def verify_tree(data: Data, piece: Any, reader: Reader, score: str | None) -> None:
    """Return if the piece proves its bound, else raise. `score` is the objective, for a score."""
    domain, bound = Domain(data), Fraction(reader.floats([piece["bound"]])[0])
    rows = Writer(data, domain, reader, bound, score).written(piece["rows"])
    node = _Node(domain)
    fixings = reader.wholes(reader.items(piece["fixings"], _WORK_A_STEP), 0, len(rows.d), _NO_ROW)
    reader.spend(15 * lengths(rows.e, fixings).sum())
    for row in fixings.tolist():
        span = slice(rows.e.indptr[row], rows.e.indptr[row + 1])
        if not node.fix_by(rows.e.indices[span], rows.e.data[span], rows.d[row]):
            return
    node.trail.clear()
    _Proofs(rows.substituted(*node.masks()).tightened(), piece, node, reader).verify()


class _Node:
    """Which candidates are fixed, with a trail of how they came to be."""

    def __init__(self, domain: Domain) -> None:
        self.state = np.where(domain.included, _AT_1, np.where(domain.free, _FREE, _AT_0))
        self.trail: list[Any] = []

    def masks(self) -> tuple[Array, Array]:
        """Return the candidates that are fixed at 1, and the free ones."""
        return self.state == _AT_1, self.state == _FREE

    def slack(self, candidates: Array, e: Array, d: int) -> Any:
        return d - e.dot(e < self.state[candidates])

    def fix_by(self, candidates: Array, e: Array, d: int) -> bool:
        """Fix by a row. Return False if it is refuted."""
        state = self.state[candidates]
        slack = d - e.dot(e < state)
        if slack < 0:
            return False
        (at,) = ((np.abs(e) > slack) & (state == _FREE)).nonzero()
        if len(at):
            self.trail.append(candidates[at])
            self.state[self.trail[-1]] = np.sign(e[at]) * _AT_0
        return True

    def fix(self, candidate: int, value: int) -> bool:
        """Fix a candidate. Return False if it has the other value."""
        wanted, state = _AT_1 if value else _AT_0, self.state.item(candidate)
        if state == _FREE:
            self.state[candidate] = wanted
            self.trail.append(candidate)
        return state in (_FREE, wanted)

    def undo(self, length: int) -> None:
        while len(self.trail) > length:
            self.state[self.trail.pop()] = _FREE


class _Proofs:
    """The proofs of the lemmas and then the piece's own, with their steps numbered in one run.

    The rows are those of the piece, then the lemmas, then the lemmas' goals.
    """

    def __init__(self, rows: Rows, piece: Any, node: _Node, reader: Reader) -> None:
        self.node, self.reader, self.given = node, reader, len(rows.d)
        lemmas = reader.objects(piece["lemmas"], _WORK_A_STEP)
        self.lemmas = self._read_lemmas(lemmas)
        self.rows = stacked([rows, self.lemmas, small(-self.lemmas.e, -self.lemmas.d - 1)])
        steps, self.starts = reader.joined([*(lemma["proof"] for lemma in lemmas), piece["proof"]])
        self.steps = reader.items(steps, _WORK_A_STEP)
        prices = self._read_steps()
        self.too_large = self._too_large(prices)
        self.sums = Sums(self.rows, prices, reader)
        self.knapsacks: list[tuple[int, int, int, Array, Array]] = []
        self.scratch = np.zeros(len(node.state), np.int64)

    def verify(self) -> None:
        for proof in range(len(self.starts) - 1):
            self._walk(proof)
        if self.knapsacks:
            steps, needs, rooms, gains, weights = zip(*self.knapsacks, strict=True)
            items = np.cumsum([0, *map(len, gains)]), np.concatenate(gains), np.concatenate(weights)
            found = reachable(*items, np.array(needs), np.array(rooms), self.reader)
            if found.any():
                raise self._refusal(steps[found.argmax()], "refutes nothing")

    def _walk(self, proof: int) -> None:
        """Follow a proof, depth first. Its knapsacks are put by, to be solved together."""
        node, sums, width = self.node, self.sums, len(self.node.state)
        first, end = self.starts[proof : proof + 2].tolist()
        others: list[tuple[int, int, int, bool]] = []  # the second subtrees that are still to come
        is_open = True  # whether the subtree is yet to be refuted
        for at in range(first, end):
            kind, *fields = self.steps[at]
            if kind == "branch":
                others.append((len(node.trail), fields[0], 1 - fields[1], is_open))
                is_open = is_open and node.fix(*fields)
                continue
            if is_open and at in self.too_large:
                raise self._refusal(at, "has prices that are too large")
            if kind == "fix":
                is_open = is_open and node.fix_by(*sums[at])
                if is_open and not others and sums.work(at + 1, end) > 4 * sums.setup:
                    self.reader.spend(len(node.state))
                    if (free := len(node.state) - int(np.count_nonzero(node.state))) < 0.7 * width:
                        sums, width = sums.substituted(*node.masks()), free
                continue
            if is_open and not self._refutes(kind, at, proof, sums):
                raise self._refusal(at, "refutes nothing")
            if not others:
                if at + 1 < end:
                    raise Malformed("a proof goes on after its last leaf")
                node.undo(0)
                return
            length, candidate, value, is_open = others.pop()
            node.undo(length)
            is_open = is_open and node.fix(candidate, value)
        raise Malformed("a proof ends before its last leaf")

    def _refutes(self, kind: str, at: int, proof: int, sums: Sums) -> bool:
        if kind == "enumerate":
            numbers = self.enumerated[at]
            self.reader.spend(10**6 + 10 * len(self.node.state))
            rows = Rows(self.reader.rows(self.rows.e, numbers, 100), self.rows.d[numbers])
            return not satisfiable(rows.substituted(*self.node.masks()), self.reader)
        slack = self.node.slack(*sums[at])
        if kind == "refute":
            return bool(slack < 0)
        if proof == len(self.lemmas.d):
            raise Malformed("it has a knapsack outside a lemma")
        span = slice(*self.lemmas.e.indptr[proof : proof + 2])
        members, counts = self.lemmas.e.indices[span], self.lemmas.e.data[span]
        if np.abs(counts).sum() > MOST_COUNTS:
            raise self._refusal(at, "has counts that are too large")
        self.reader.spend(30_000 + 500 * len(members))
        candidates, e, _ = sums[at]
        self.scratch[candidates] = e
        e, state = self.scratch[members], self.node.state[members]
        self.scratch[candidates] = 0
        # Start where the sum is least. To change a free candidate from there takes |e| of the slack.
        is_picked = e < state
        need = int(self.lemmas.d[proof] + 1 - counts.dot(is_picked))
        gains = np.where(is_picked, -counts, counts)
        helps = (gains > 0) & (state == _FREE)
        if slack >= 0 and 0 < need <= gains[helps].sum():
            self.knapsacks.append((at, need, slack, gains[helps], np.abs(e[helps])))
        return bool(slack < 0 or need > 0)

    def _read_lemmas(self, lemmas: Any) -> Rows:
        reader, size = self.reader, len(self.node.state)
        places, starts = reader.joined([lemma["candidates"] for lemma in lemmas])
        counts, same = reader.joined([lemma["counts"] for lemma in lemmas])
        if (starts != same).any():
            raise Malformed("a lemma's candidates and their counts differ in number")
        entries = (
            reader.wholes(counts, -(2**62)),
            reader.wholes(places, 0, size, _NO_CANDIDATE),
            starts,
        )
        e = sparse.csr_array(entries, (len(lemmas), size))
        cells = spread(np.arange(len(lemmas)), e) * size + e.indices
        if (np.diff(cells) <= 0).any() or (self.node.state[e.indices] != _FREE).any():
            raise Malformed("a lemma's candidates are not free and rising")
        return small(e, reader.wholes([lemma["limit"] for lemma in lemmas], -(2**62)))

    def _read_steps(self) -> Any:
        """Check the form of every step, and return a matrix with a row of prices for each."""
        reader, candidates, values, listed = self.reader, [], [], {}
        rows: list[Any] = [()] * len(self.steps)
        prices = rows.copy()
        for at, step in enumerate(self.steps):
            match step:
                case ["fix" | "refute" | "knapsack", own, theirs]:
                    rows[at], prices[at] = own, theirs
                case ["branch", candidate, value]:
                    candidates.append(candidate)
                    values.append(value)
                case ["enumerate", own]:
                    listed[at] = own
                case _:
                    raise Malformed("a step is of no known form")
        reader.wholes(candidates, 0, len(self.node.state), _NO_CANDIDATE)
        reader.wholes(values, 0, 2)
        numbers, starts = self._numbered([*listed.values()], np.array([*listed], int))
        self.enumerated = dict(zip(listed, np.split(numbers, starts[1:]), strict=False))
        numbers, starts = self._numbered(rows, np.arange(len(rows)))
        flat, same = reader.joined(prices)
        if (starts != same).any():
            raise Malformed("a step's rows and their prices differ in number")
        return sparse.csr_array(
            (reader.wholes(flat), numbers, starts), (len(rows), len(self.rows.d))
        )

    def _numbered(self, lists: list[Any], steps: Array) -> tuple[Array, Array]:
        """Return the rows that steps name, with each goal's own number, and where each step's start."""
        flat, starts = self.reader.joined(lists)
        proofs = np.repeat(np.searchsorted(self.starts, steps, "right") - 1, np.diff(starts))
        numbers, lemmas = (
            self.reader.wholes(flat, -1, self.given + proofs, _NO_ROW),
            len(self.lemmas.d),
        )
        goals = np.flatnonzero(numbers < 0)
        if (proofs[goals] == lemmas).any():
            raise Malformed("it names a goal outside a lemma")
        numbers[goals] = self.given + lemmas + proofs[goals]
        return numbers, starts

    def _too_large(self, prices: Any) -> set[int]:
        """Return the steps whose sums int64 may not hold. Floats only pass those far from that."""
        sizes, found = self.rows.sizes()[prices.indices], set()
        rough = totals(prices.data.astype(float) * sizes, prices.indptr)
        for at in np.flatnonzero(rough > 0.999 * MOST_PRICED).tolist():
            span = slice(*prices.indptr[at : at + 2])
            if sum(map(mul, prices.data[span].tolist(), sizes[span].tolist())) >= MOST_PRICED:
                found.add(at)
        return found

    def _refusal(self, at: int, fault: str) -> Refused:
        proof = int(np.searchsorted(self.starts, at, "right")) - 1
        name = "its proof" if proof == len(self.lemmas.d) else f"lemma {proof}"
        return Refused(f"step {at - self.starts[proof]} of {name} {fault}")
