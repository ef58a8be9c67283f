"""A matroid known by its independence oracle: the greedy algorithm, and swap rounding.

Swap rounding is from Chekuri, Vondrák and Zenklusen, "Dependent Randomized Rounding via Exchange
Properties of Combinatorial Structures", FOCS 2010.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, Ints

Oracle: TypeAlias = Callable[[list[int]], bool | np.bool_]


class Matroid:
    """Asks the oracle, and raises `InputError` if it fails or its answers fit no matroid."""

    def __init__(self, oracle: Oracle) -> None:
        if not callable(oracle):
            raise InputError(
                f"The oracle must be a function of a list of candidates, not a {type(oracle).__name__}."
            )
        self._oracle = oracle
        if not self.is_independent([]):
            raise _not_a_matroid("it calls the empty list dependent")

    def is_independent(self, candidates: Iterable[int]) -> bool:
        asked = sorted(candidates)
        try:
            answer = self._oracle(asked.copy())
        except Exception as error:
            raise InputError(
                f"The oracle raised {error!r} on {_shown(asked)}. It must answer for any list of "
                "candidates' numbers, the empty one too."
            ) from error
        if not isinstance(answer, bool | np.bool_):
            raise InputError(
                f"The oracle returned a {type(answer).__name__} on {_shown(asked)}. Return True or False."
            )
        return bool(answer)

    def first_base(self, order: Ints) -> Ints:
        """Return the greedy base in an order of all the candidates. Its size is the rank.

        This also tries the opposite order, which shows up many an oracle that is not a matroid's.
        """
        base, other = self._greedy(order, len(order)), self._greedy(order[::-1], len(order))
        if len(base) != len(other):
            raise _cannot_grow(*sorted([base, other], key=len))
        if not len(base):
            raise InputError("The oracle allows no candidate, even alone. It must allow a base.")
        return base

    def greedy_base(self, order: Ints, known: Ints) -> Ints:
        """Return the base that comes first in an order, which is the cheapest if that is by cost.

        `known` is any base among those candidates.
        """
        base = self._greedy(order, len(known))
        if len(base) < len(known):
            raise _cannot_grow(base, known)
        return base

    def _greedy(self, order: Ints, most: int) -> Ints:
        taken: list[int] = []
        for candidate in order.tolist():
            if len(taken) == most:
                break
            if self.is_independent([*taken, candidate]):
                taken.append(candidate)
        return np.array(sorted(taken), np.int64)

    def round_by_swaps(self, bases: Ints, shares: Floats, generator: np.random.Generator) -> Ints:
        """Merge the bases, whose shares are above 0, into one. Each swap keeps every expectation."""
        merged, held = set(bases[0].tolist()), shares[0]
        for base, share in zip(bases[1:], shares[1:], strict=True):
            other = set(base.tolist())
            for ours in sorted(merged - other):
                theirs = self._symmetric_exchange(merged, other, ours)
                if generator.random() * (held + share) < held:
                    other ^= {ours, theirs}
                else:
                    merged ^= {ours, theirs}
            held += share
        return np.array(sorted(merged), np.int64)

    def _symmetric_exchange(self, base: set[int], other: set[int], ours: int) -> int:
        """Return a member of `other` that can trade places with `ours`, so that both stay bases."""
        for theirs in self._in_circuit(other | {ours}, sorted(other - base)):
            if self.is_independent(base ^ {ours, theirs}):
                return theirs
        raise _not_a_matroid(
            f"candidate {ours} of {_shown(base)} can trade places with none of {_shown(other)}"
        )

    def _in_circuit(self, dependent: set[int], among: list[int]) -> Iterator[int]:
        """Yield those of `among` that lie on a set's only circuit. Halving finds each in few calls."""
        if not self.is_independent(dependent.difference(among)):
            return
        if len(among) == 1:
            yield among[0]
        else:
            yield from self._in_circuit(dependent, among[: len(among) // 2])
            yield from self._in_circuit(dependent, among[len(among) // 2 :])


def _cannot_grow(smaller: Ints, larger: Ints) -> InputError:
    return _not_a_matroid(
        f"{_shown(smaller)} cannot be extended, though {_shown(larger)} is independent and larger"
    )


def _not_a_matroid(fault: str) -> InputError:
    return InputError(
        f"The oracle is not a matroid's: {fault}. Every part of an independent set must be "
        "independent, and a smaller one must be able to take a member of a larger."
    )


def _shown(candidates: Iterable[int], most: int = 12) -> str:
    numbers = [str(candidate) for candidate in sorted(candidates)]
    return f"[{', '.join(numbers[:most] + ['...'] * (len(numbers) > most))}]"
