"""The paper's constructions, and seeded random instances. Each returns a matrix of 0 and 1."""

import math
from itertools import chain, combinations

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._model.arrays import Ints, Matrix

MOST_PAIRS = 100_000_000
_MOST_GAP = 6  # k = 7 has 86 million agents


def gap(k: int) -> Matrix:
    """k² candidates and an agent for every k of them: the relaxation gives 1, the optimum is k."""
    if k > _MOST_GAP:
        size = f"{math.comb(k * k, k):,}" if k < 12 else "over 10^17"
        raise InputError(
            f"The gap instance for k = {k} has {size} agents. Give a k of at most {_MOST_GAP}."
        )
    members = np.fromiter(chain.from_iterable(combinations(range(k * k), k)), np.int32)
    return _pattern(np.arange(len(members)) // k, members, (len(members) // k, k * k))


def matching(num_candidates: int) -> Matrix:
    """An agent for each candidate: with k = 1, Intu-LP gives 1/m and the optimum is 1."""
    _check_pairs(num_candidates)
    return sparse.eye_array(num_candidates, format="csr")


def general(
    num_candidates: int, num_agents: int, degree: int, generator: np.random.Generator
) -> Matrix:
    """Each candidate draws `degree` agents, and may draw one twice."""
    _check_pairs(num_candidates * degree)
    agents = generator.integers(num_agents, size=num_candidates * degree)
    return _pattern(agents, np.arange(len(agents)) // degree, (num_agents, num_candidates))


def bounded(
    num_candidates: int, num_agents: int, degree: int, generator: np.random.Generator
) -> Matrix:
    """The union of `degree` random matchings, so that no degree on either side is higher."""
    _check_pairs(max(num_candidates, num_agents) * degree)
    size = min(num_candidates, num_agents)
    agents, candidates = (
        generator.permuted(np.tile(np.arange(count, dtype=np.int32), (degree, 1)), axis=1)[
            :, :size
        ].ravel()
        for count in (num_agents, num_candidates)
    )
    return _pattern(agents, candidates, (num_agents, num_candidates))


def degree2(num_candidates: int, generator: np.random.Generator) -> Matrix:
    """Paths and cycles of about ten candidates, in shuffled order."""
    _check_pairs(2 * num_candidates)
    place = np.arange(num_candidates)
    is_last = (generator.random(num_candidates) < 0.1) | (place == num_candidates - 1)
    first = np.maximum.accumulate(np.where(np.roll(is_last, 1), place, 0))
    following = np.where(
        is_last, np.where(generator.random(num_candidates) < 0.5, first, place), place + 1
    )
    name = generator.permutation(num_candidates)
    return _pattern(np.r_[place, place], name[np.r_[place, following]], (num_candidates,) * 2)


def laminar(num_candidates: int, generator: np.random.Generator) -> Matrix:
    """A random tree. Each candidate has an agent of its own, and burdens those of its subtree too."""
    _check_pairs(num_candidates * (1 + math.log(num_candidates)))
    parent = (generator.random(num_candidates) * np.arange(1, num_candidates + 1)).astype(
        np.int64
    ) - 1
    agents, candidates = [np.arange(num_candidates)], [np.arange(num_candidates)]
    while (inner := parent[candidates[-1]] >= 0).any():
        agents.append(agents[-1][inner])
        candidates.append(parent[candidates[-1][inner]])
    return _pattern(np.concatenate(agents), np.concatenate(candidates), (num_candidates,) * 2)


def _pattern(agents: Ints, candidates: Ints, shape: tuple[int, int]) -> Matrix:
    return sparse.csr_array((np.ones(len(agents)), (agents, candidates)), shape).sign()


def _check_pairs(pairs: float) -> None:
    if pairs > MOST_PAIRS:
        raise InputError(
            f"That makes about {pairs:,.0f} pairs, and the limit is {MOST_PAIRS:,}. Ask for fewer."
        )
