"""How many candidates each group may have: a partition matroid."""

from typing import NamedTuple, Self

import numpy as np

from fairpick._model.arrays import Floats, Ints, Mask


class Quotas(NamedTuple):
    group: Ints  # (candidates,)
    low: Ints  # (groups,)
    high: Ints  # (groups,)

    def counts(self, chosen: Mask) -> Ints:
        return np.bincount(self.group[chosen], minlength=len(self.low))

    def members(self) -> list[Ints]:
        sizes = np.bincount(self.group, minlength=len(self.low))
        return np.split(np.argsort(self.group, kind="stable"), sizes.cumsum()[:-1])

    def after_taking(self, chosen: Mask) -> Self:
        """Return what is still asked of the groups once these are picked."""
        counts = self.counts(chosen)
        return self._replace(low=np.maximum(self.low - counts, 0), high=self.high - counts)

    def most(self, available: Mask) -> int:
        """Return the largest selection that these candidates allow, or -1 if they allow none."""
        counts = self.counts(available)
        return int(np.minimum(counts, self.high).sum()) if (counts >= self.low).all() else -1

    def cheapest(self, cost: Floats, k: int) -> Mask:
        """Take each group's cheapest up to its lower end, then the cheapest that upper ends allow."""
        order = np.argsort(cost, kind="stable")
        groups = self.group[order]
        sizes, rank = np.bincount(groups, minlength=len(self.low)), np.empty(len(cost), np.int64)
        rank[np.argsort(groups, kind="stable")] = np.arange(len(cost)) - np.repeat(
            sizes.cumsum() - sizes, sizes
        )
        needed = rank < self.low[groups]
        optional = ~needed & (rank < self.high[groups])
        chosen = np.empty(len(cost), np.bool_)
        chosen[order] = needed | (optional & (optional.cumsum() <= k - needed.sum()))
        return chosen
