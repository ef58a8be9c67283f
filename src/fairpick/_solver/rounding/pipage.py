"""Pipage rounding: the paper's section 4.3, and 6.1 for weights."""

import numpy as np

from fairpick._model.arrays import Floats, Ints
from fairpick._model.domain import Quotas

# Fractions are whole multiples of 1 / ONE, so that the last pair closes exactly. With up to 10^8
# candidates their sum stays within 63 bits.
ONE = 2**36


def round_by_pipage(
    x: Floats, k: int, generator: np.random.Generator, quotas: Quotas | None = None
) -> Ints:
    """Return exactly k candidates, each with probability x, negatively correlated.

    Under quotas, pairs are taken inside each group first. That leaves a group one fraction at most,
    so its count ends next to its sum in x, and within its quota.
    """
    mass = np.rint(x * ONE).astype(np.int64)
    if quotas is None:
        _shift_to(k * ONE, mass, 0, ONE)
    else:
        groups = quotas.members()
        low = quotas.low * ONE
        high = np.minimum(quotas.high, [len(members) for members in groups]) * ONE
        sums = np.clip([mass[members].sum() for members in groups], low, high)
        _shift_to(k * ONE, sums, low, high)
        for members, total in zip(groups, sums.tolist(), strict=True):
            mass[members] = _paired(_shift_to(total, mass[members], 0, ONE), generator)
    return np.flatnonzero(_paired(mass, generator))


def _paired(mass: Ints, generator: np.random.Generator) -> Ints:
    """Move mass between two fractional entries until one is whole, while there are two.

    Steps on different pairs do not touch each other, so each round takes all the pairs at once and
    halves what is left.
    """
    open_ = np.flatnonzero((mass > 0) & (mass < ONE))
    while len(open_) > 1:
        u, v = open_[0:-1:2], open_[1::2]
        down, up = np.minimum(mass[u], ONE - mass[v]), np.minimum(ONE - mass[u], mass[v])
        # Down with probability up / (down + up), which keeps both expectations.
        move = np.where(generator.integers(down + up) < up, -down, up)
        mass[u] += move
        mass[v] -= move
        open_ = open_[(mass[open_] > 0) & (mass[open_] < ONE)]
    return mass


def _shift_to(total: int, mass: Ints, low: int | Ints, high: int | Ints) -> Ints:
    """Make the entries sum to exactly `total`, in place, by spreading the error over those not at an end."""
    while missing := total - int(mass.sum()):
        spare = high - mass if missing > 0 else mass - low
        movable = np.flatnonzero((mass > low) & (mass < high))
        movable = (movable if movable.size else np.flatnonzero(spare))[: abs(missing)]
        mass[movable] += np.sign(missing) * np.minimum(spare[movable], abs(missing) // len(movable))
    return mass
