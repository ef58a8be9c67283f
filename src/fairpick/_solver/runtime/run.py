"""How a problem is to be solved."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from fairpick._model.arrays import Mask
from fairpick._model.question import Question
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent, Ranking, RelaxedPoint
from fairpick._solver.runtime.memory import release_freed


class Progress(NamedTuple):
    """The state of a run, as given to a `progress` callback.

    Attributes
    ----------
    seconds
        The time since the run began.
    max_load, lower_bound, score, score_bound
        As in a `Result`, for the best plan so far. Until there is one, the max load is infinite.
    compiling
        Whether the run is waiting for code to be compiled.
    point
        On a curve: which of its solves this is, from 1, and of how many.
    """

    seconds: float
    max_load: float
    lower_bound: float
    compiling: bool
    score: float | None = None
    score_bound: float | None = None
    point: tuple[int, int] | None = None


@dataclass(frozen=True)
class Run:
    """The options of one run, its budget, and the incumbent that takes its findings.

    Attributes
    ----------
    start
        A selection of the instance to begin near, of any size.
    point
        Where an earlier relaxation of the same instance stood.
    beside
        Gives the prover's workers, where the incumbent is not that of the question to be proved.

    The others are the keywords of `fairpick.solve`.
    """

    method: str
    seed: int
    threads: int
    budget: Budget
    incumbent: Incumbent
    tie_break: bool = False
    polish: bool = False
    lll_factor: float | None = None
    progress: Callable[[Progress], object] | None = None
    start: Mask | None = None
    point: RelaxedPoint | None = None
    beside: Callable[[], list[Any]] | None = None

    @property
    def question(self) -> Question:
        return self.incumbent.question

    def stage(self, share: float) -> Self:
        """Return the run for one stage, with that share of the time left. It may stop by itself."""
        release_freed(self.question.instance.num_pairs)
        return replace(self, budget=self.budget.share(share))

    def ranked(self, ranking: Ranking) -> Self:
        """Return the run for a stage that ranks solutions in this way."""
        return replace(self, incumbent=self.incumbent.ranked(ranking))

    def generator(self, stream: int = 0) -> np.random.Generator:
        """Return one of the run's independent random streams."""
        return np.random.default_rng([self.seed, stream])
