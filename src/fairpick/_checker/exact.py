"""Exact arithmetic on arrays."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from fairpick._checker.data import Array, Malformed, totals
from fairpick._checker.parsing import Reader

WHOLE = 2**53  # floats hold every whole number under this


class Exact:
    """Fractions: an array of Python ints, `top`, over one positive denominator, `bottom`.

    The other operand may be floats, whole numbers or a Fraction. The work is counted before it is
    done, by `bits`, which is about the length of the longest numerator.
    """

    def __init__(self, top: Array, bottom: int, bits: int, reader: Reader) -> None:
        self.top, self.bottom, self.bits, self.reader = top, bottom, bits, reader

    @staticmethod
    def of(values: Any, reader: Reader) -> "Exact":
        """Return the exact values of finite numbers."""
        if isinstance(values, Exact):
            return values
        if not isinstance(values, np.ndarray):
            top, bottom = Fraction(values).as_integer_ratio()
            return Exact(np.array([top], object), bottom, top.bit_length(), reader)
        if not np.isfinite(values).all():
            raise Malformed("it names an end that a rule does not have")
        largest = int(np.abs(values).max(initial=0))
        if largest < 2**62 and (values == np.floor(values)).all():
            reader.spend(40 * len(values))
            return Exact(values.astype(np.int64).astype(object), 1, largest.bit_length(), reader)
        fractions, powers = np.frexp(values)
        shift = max(53 - int(powers.min()), 0)
        bits = int(powers.max()) + shift
        _afford(reader, len(values), bits, bits)
        digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
        return Exact(digits << (powers + (shift - 53)).astype(object), 1 << shift, bits, reader)

    def __getitem__(self, at: Any) -> "Exact":
        return Exact(self.top[at], self.bottom, self.bits, self.reader)

    def __mul__(self, factor: Any) -> "Exact":
        other = Exact.of(factor, self.reader)
        bits, size = self.bits + other.bits, max(len(self.top), len(other.top))
        _afford(self.reader, size, bits, self.bits * other.bits // 500)
        return Exact(self.top * other.top, self.bottom * other.bottom, bits, self.reader)

    def __add__(self, term: Any) -> "Exact":
        return self._combined(np.add, term)

    def __sub__(self, term: Any) -> "Exact":
        return self._combined(np.subtract, term)

    def over(self, bottom: int) -> "Exact":
        """Return the same numbers over a multiple of the denominator."""
        scaled = self if bottom == self.bottom else self * (bottom // self.bottom)
        return Exact(scaled.top, bottom, scaled.bits, self.reader)

    def steps(self, unit: Any, *, strict: bool = False) -> "Exact":
        """Return the most whole units that are at most each number, or under it if strict."""
        ours, units = self._aligned(unit)
        _afford(self.reader, len(ours.top), ours.bits, 50 + ours.bits * units.bits // 500)
        top = (ours.top - 1 if strict else ours.top) // units.top
        return Exact(top, 1, int(np.abs(top).max(initial=0)).bit_length(), self.reader)

    def totals(self, starts: Array) -> "Exact":
        """Return the sum from each start to the next."""
        _afford(self.reader, len(self.top), self.bits)
        return Exact(totals(self.top, starts), self.bottom, self.bits, self.reader)

    def sum(self) -> Fraction:
        return Fraction(sum(self.top.tolist()), self.bottom)

    def add_at(self, places: Array, terms: "Exact") -> "Exact":
        """Return these numbers with each term added at its place. The array may be reused."""
        ours, terms = self._aligned(terms)
        bits = max(ours.bits, terms.bits)
        self.reader.hold(len(ours.top) * bits // 128)
        _afford(self.reader, len(places), bits)
        np.add.at(ours.top, places, terms.top)
        return Exact(ours.top, ours.bottom, bits, self.reader)

    def _aligned(self, operand: Any) -> tuple["Exact", "Exact"]:
        other = Exact.of(operand, self.reader)
        bottom = math.lcm(self.bottom, other.bottom)
        return self.over(bottom), other.over(bottom)

    def _combined(self, operation: Any, term: Any) -> "Exact":
        ours, other = self._aligned(term)
        bits = max(ours.bits, other.bits)
        _afford(self.reader, max(len(ours.top), len(other.top)), bits)
        return Exact(operation(ours.top, other.top), ours.bottom, bits, self.reader)


def _afford(reader: Reader, count: int, bits: int, more: int = 0) -> None:
    reader.hold(count * bits // 128)
    reader.spend(2000 + count * (40 + bits // 8 + more))


def floored(values: Array, units: Any) -> Array:
    """Return floor(value / unit) as floats: exact if its size is under 2^53, and else at least that.

    Rounding never takes a quotient past a whole number, only onto one, by less than a half. There
    the remainder, which `fmod` gives exactly, tells from which side it came.
    """
    quotients = values / units
    floors = np.floor(quotients)
    at = np.flatnonzero((floors == quotients) & (np.abs(floors) < WHOLE))
    values, units = values[at], np.broadcast_to(units, floors.shape)[at]
    twice = 2 * np.fmod(values, units)  # it has the sign of the value
    floors[at] -= (twice > units) | ((-units < twice) & (twice < 0))
    return floors
