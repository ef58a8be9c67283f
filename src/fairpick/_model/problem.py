"""The question that a method answers."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairpick._model.arrays import Floats, Ints, Mask, mask_of
from fairpick._model.burdens import ROUNDING, Burdens
from fairpick._model.instance import Instance


@dataclass(frozen=True, eq=False)
class Problem:
    """Pick k of these candidates so that the max load on these agents is least.

    A reduced problem is a `Problem` too. It keeps the place in the instance of each of its agents
    and candidates, which is all that it takes to lift a selection or a certificate back.
    """

    instance: Instance
    burdens: Burdens
    k: int
    agents: Ints  # (agents,) places in the instance
    candidates: Ints  # (candidates,) places in the instance, rising
    taken: Ints  # places of candidates that were picked beforehand, outside k
    ceiling: float = math.inf  # selections with this max load or more may have been ruled out

    @classmethod
    def of(cls, instance: Instance, k: int) -> Self:
        everyone = np.arange(instance.num_agents), np.arange(instance.num_candidates)
        return cls(instance, instance._burdens, k, *everyone, np.zeros(0, np.int64))

    def cheapest(self, cost: Floats) -> Mask:
        """Return a selection of the least total cost. Ties go to the earlier candidate."""
        if self.k == 0:
            return np.zeros(len(cost), np.bool_)
        last = np.partition(cost, self.k - 1)[self.k - 1]
        chosen: Mask = cost < last
        chosen[np.flatnonzero(cost == last)[: self.k - np.count_nonzero(chosen)]] = True
        return chosen

    def with_agents(self, agents: Ints) -> Self:
        """Return the relaxation in which only these agents count."""
        return replace(self, burdens=self.burdens.with_agents(agents), agents=self.agents[agents])

    def with_candidates(self, keep: Mask) -> Self:
        """Return the problem without the other candidates."""
        if keep.all():
            return self
        kept = np.flatnonzero(keep)
        burdens = self.burdens.with_candidates(kept)
        return replace(self, burdens=burdens, candidates=self.candidates[kept])

    def taking(self, chosen: Mask) -> Self:
        """Return what is left to decide, having picked candidates that burden none of the agents."""
        taken = np.r_[self.taken, self.candidates[chosen]]
        return replace(self.with_candidates(~chosen), k=self.k - int(chosen.sum()), taken=taken)

    def with_free_taken(self) -> Self:
        """Pick first the candidates that burden nobody."""
        free = self.burdens.totals == 0
        return self.taking(free & (np.cumsum(free) <= self.k)) if free.any() else self

    def lift_bound(self, bound: float) -> float:
        """Return a bound on this problem as one on the instance.

        Unless loads are whole, it is lowered by more than rounding can have added.
        """
        bound = float(min(bound, self.ceiling))
        exact = bound % 1 == 0 and bound < 1e11 and self.instance._burdens.is_whole
        return bound if exact else bound * (1 - 4 * ROUNDING)

    def lift(self, chosen: Mask) -> Mask:
        """Return a selection of this problem as one of the instance."""
        return mask_of(np.r_[self.taken, self.candidates[chosen]], self.instance.num_candidates)

    def nearest(self, selection: Mask) -> Mask:
        """Return a selection of this problem that shares all it can with one of the instance."""
        totals = self.burdens.totals
        return self.cheapest(totals / (totals.max(initial=0) or 1) - 2 * selection[self.candidates])

    def agent_ids(self, agents: Sequence[int] | Ints) -> list[Hashable]:
        return [self.instance.agents[self.agents[agent]] for agent in agents]

    def candidate_ids(self, candidates: Sequence[int] | Ints) -> list[Hashable]:
        return [self.instance.candidates[self.candidates[candidate]] for candidate in candidates]
