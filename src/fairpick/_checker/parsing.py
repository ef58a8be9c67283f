"""Reads the lists of a piece that nobody vouches for, and holds its check to the limits."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from fairpick._checker.data import Array, Data, Malformed, Matrix, Refused

MOST_NUMBERS = 4_000_000  # in one piece
# Work is counted in cells, of about a nanosecond each. A larger input is allowed more.
MOST_WORK, WORK_AN_ENTRY = 6_000_000_000, 1000
# The most 64-bit cells in one table.
MOST_HELD, HELD_AN_ENTRY = 2**24, 4


class Reader:
    """Raises `Malformed` for a list of the wrong form, and `Refused` at a limit."""

    def __init__(self, data: Data) -> None:
        matrices = data.amounts, *(rule.terms for rule in data.rules)
        entries = sum(int(matrix.nnz) + sum(matrix.shape) for matrix in matrices)
        self._work = MOST_WORK + WORK_AN_ENTRY * entries
        self._held = MOST_HELD + HELD_AN_ENTRY * entries
        self._numbers = MOST_NUMBERS

    def spend(self, cells: Any) -> None:
        """Charge work before doing it, and raise `Refused` once the work limit is passed."""
        self._work -= int(cells)
        if self._work < 0:
            raise Refused("it takes too much work to check")

    def hold(self, cells: Any) -> None:
        """Raise `Refused` if a table of this many cells would pass the memory limit. Call it before allocating."""
        if cells > self._held:
            raise Refused("it takes too much memory to check")

    def items(self, items: Any, work: int = 0) -> Any:
        """Return a list, at this work for each item."""
        if type(items) not in (list, tuple):
            raise Malformed("expected a list")
        _at_most(len(items), MOST_NUMBERS)
        self.spend(work * len(items))
        return items

    def objects(self, items: Any, work: int) -> Any:
        """Return a list of objects, at this work for each."""
        if not set(map(type, self.items(items, work))) <= {dict}:
            raise Malformed("expected an object")
        return items

    def joined(self, lists: list[Any]) -> tuple[list[Any], Array]:
        """Return lists as one, and where each starts in it, and where the last ends."""
        if not set(map(type, lists)) <= {list, tuple}:
            raise Malformed("expected a list")
        starts = np.cumsum([0, *map(len, lists)])
        _at_most(starts[-1], MOST_NUMBERS)
        return list(chain.from_iterable(lists)), starts

    def wholes(self, items: Any, least: int = 0, under: Any = 2**62, of: str = "") -> Array:
        """Return whole numbers in a range, whose upper end may differ for each.

        If they number things, `of` says what, as in "rule {}, which the question lacks".
        """
        numbers = np.fromiter(self._counted(items, {int}), np.int64, len(items))
        if len(strays := numbers[(numbers < least) | (numbers >= under)]):
            raise Malformed(
                f"it names {of.format(strays[0])}"
                if of
                else f"the number {strays[0]} is out of range"
            )
        return numbers

    def floats(self, items: Any, least: float = -np.inf) -> Array:
        """Return finite numbers that floats hold exactly."""
        numbers = np.fromiter(self._counted(items, {int, float}), float, len(items))
        if not (np.isfinite(numbers) & (numbers >= least)).all() or numbers.tolist() != [*items]:
            raise Malformed("a number is out of range")
        return numbers

    def places(self, ids: Any, known: Mapping[str, int], noun: str) -> Array:
        """Return the places of ids."""
        if not set(map(type, self.items(ids, 200))) <= {str}:
            raise Malformed("an id is not text")
        try:
            return np.fromiter(map(known.__getitem__, ids), np.int64, len(ids))
        except KeyError as error:
            raise Malformed(
                f"it names {noun} {error.args[0][:80]!r}, which the input lacks"
            ) from None

    def rows(self, matrix: Matrix, places: Array, work: int) -> Matrix:
        """Return these rows of a matrix, at this work for each entry."""
        entries = lengths(matrix, places).sum()
        self.hold(entries)
        self.spend(work * entries)
        return matrix[places]

    def _counted(self, items: Any, kinds: set[type]) -> Any:
        _at_most(len(self.items(items, 60)), self._numbers)
        self._numbers -= len(items)
        if not set(map(type, items)) <= kinds:
            raise Malformed("expected a number" if float in kinds else "expected a whole number")
        return items


def _at_most(count: int, most: int) -> None:
    if count > most:
        raise Refused(f"it has over {MOST_NUMBERS:,} numbers")


def lengths(matrix: Matrix, places: Array) -> Array:
    """Return how many entries each of these rows has."""
    return (matrix.indptr[places + 1] - matrix.indptr[places]).astype(np.int64)


def blocks(sizes: Array, size: int) -> Iterator[slice]:
    """Yield runs of items whose sizes sum to at most `size`, or single items."""
    reach, start = np.r_[0, np.cumsum(sizes)], 0
    while start < len(sizes):
        end = max(int(np.searchsorted(reach, reach[start] + size, "right")) - 1, start + 1)
        yield slice(start, end)
        start = end
