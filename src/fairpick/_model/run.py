"""How a problem is to be solved."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairpick._model.budget import Budget
from fairpick._model.tracker import Tracker


class Progress(NamedTuple):
    """The state of a run, as given to a `progress` callback."""

    seconds: float
    max_load: float
    lower_bound: float
    compiling: bool


@dataclass(frozen=True)
class Run:
    """The options of one run, its budget, and the tracker that takes its outcome."""

    method: str
    seed: int
    threads: int
    budget: Budget
    tracker: Tracker
    polish: bool = False
    lll_factor: float | None = None

    def generator(self, stream: int = 0) -> np.random.Generator:
        """Return one of the run's independent random streams."""
        return np.random.default_rng([self.seed, stream])
