"""Independent rounding: the paper's section 4.2."""

import math
from typing import NamedTuple

import numpy as np

from fairpick._model.arrays import Floats, Ints

# One draw falls short of k with less than this probability, by Chebyshev's inequality.
_SHORT = 0.04


class IndependentDraw(NamedTuple):
    """At least k candidates, and how many draws that took."""

    picks: Ints
    draws: int


def alpha(n: int) -> float:
    """Return 10 ln n / ln ln n. It falls as n rises to 16, so smaller n count as 16."""
    return 10 * math.log(max(n, 16)) / math.log(math.log(max(n, 16)))


def round_independently(
    x: Floats, k: int, n: int, generator: np.random.Generator
) -> IndependentDraw:
    """Take the set A of large entries, and each other one with alpha times its probability."""
    sure = x * alpha(n) >= 1
    rest = np.where(sure, 0, x)
    if rest.sum() <= 1 + 1e-9:
        if rest.any():  # B may be empty
            sure[rest.argmax()] = True
        return IndependentDraw(np.flatnonzero(sure), 1)
    draws = 0
    while True:
        draws += 1
        picks = np.flatnonzero(sure | (generator.random(len(x)) < alpha(n) * rest))
        if len(picks) >= k:
            return IndependentDraw(picks, draws)


def guaranteed_multiple(n: int) -> float:
    """Return c such that the max load is under c T with probability at least 1 - 1/n.

    A adds at most alpha T to a load. The draw adds r alpha T or more with probability at most
    exp(-alpha (r ln r - r + 1)). The paper takes r = 1, where that says nothing; this is the least
    r, in hundredths, that holds for n agents and allows for drawing again.
    """
    needed, r = math.log(n * n / (1 - _SHORT)) / alpha(n), 1.0
    while r * math.log(r) - r + 1 < needed:
        r += 0.01
    return (1 + r) * alpha(n)
