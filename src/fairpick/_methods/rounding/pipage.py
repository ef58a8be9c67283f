"""Pipage rounding: the paper's section 4.3, and 6.1 for weights."""

import numpy as np

from fairpick._model.arrays import Floats, Ints

# Fractions are whole multiples of 1 / ONE, so that the last pair closes exactly. With up to 10^8
# candidates their sum stays within 63 bits.
ONE = 2**36


def round_by_pipage(x: Floats, k: int, generator: np.random.Generator) -> Ints:
    """Return exactly k candidates, each with probability x, negatively correlated.

    Each step moves mass between two fractional entries until one is whole. Steps on different pairs
    do not touch each other, so each round takes all the pairs at once and halves what is left.
    """
    mass = _fixed_point(x, k)
    open_ = np.flatnonzero((mass > 0) & (mass < ONE))
    while len(open_) > 1:
        u, v = open_[0:-1:2], open_[1::2]
        down, up = np.minimum(mass[u], ONE - mass[v]), np.minimum(ONE - mass[u], mass[v])
        # Down with probability up / (down + up), which keeps both expectations.
        move = np.where(generator.integers(down + up) < up, -down, up)
        mass[u] += move
        mass[v] -= move
        open_ = open_[(mass[open_] > 0) & (mass[open_] < ONE)]
    return np.flatnonzero(mass)


def _fixed_point(x: Floats, k: int) -> Ints:
    """Return x in whole parts that sum to exactly k * ONE, with the error spread over the fractions."""
    mass = np.rint(x * ONE).astype(np.int64)
    while missing := k * ONE - int(mass.sum()):
        sign = 1 if missing > 0 else -1
        spare = ONE - mass if missing > 0 else mass
        movable = np.flatnonzero((mass > 0) & (mass < ONE))
        movable = (movable if movable.size else np.flatnonzero(spare))[: abs(missing)]
        mass[movable] += sign * np.minimum(spare[movable], abs(missing) // len(movable))
    return mass
