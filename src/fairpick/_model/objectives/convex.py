"""The objectives that sum, over people, a convex function of the load."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, plain
from fairpick._model.objectives.base import Context, Objective
from fairpick._model.problem import Problem
from fairpick._model.tolerances import SAME

# The shapes of harm that the annealing kernel knows, for one person with load b.
STEPS = 0  # [b > first] + power * [b > second]
POWER = 1  # (first + second * b) ** power
LOG = 2  # -log(first + second * b)


class Harm(NamedTuple):
    """What a load costs one person, as one of the shapes above. Arrays are (counted agents,)."""

    shape: int
    first: Floats | float
    second: Floats | float
    power: float = 0


class Convex(Objective):
    """A score that is best where a convex, rising cost of the loads is least."""

    shows_score = True
    is_linear = False

    def validate(self, context: Context) -> None:
        if context.instance.num_agents and not context.population.any():
            raise InputError(
                f"The objective {self.name} counts people, but no agent in it has any. Check "
                "--population."
            )

    def trivial_bound(self, context: Context, problem: Problem) -> float:
        """No selection does better than if it burdened nobody."""
        floor = problem.load_matrix.base / problem.load_matrix.tolerance
        return float(self.scores(context, floor[None], np.zeros(1))[0]) * (1 - self.sense * SAME)

    def is_exact(self, score: float) -> bool:
        return False

    def cost_and_gradient(self, context: Context, loads: Floats) -> tuple[float, Floats]:
        """Return the convex cost of one row of loads, and its gradient by load."""
        raise NotImplementedError

    def score_at(self, cost: float) -> float:
        """Return the score that goes with a cost."""
        raise NotImplementedError

    def harm(self, context: Context, typical_load: float) -> Harm:
        """Return a harm whose sum over people orders selections as the cost does."""
        raise NotImplementedError


@dataclass(frozen=True)
class Norm(Convex):
    """The lowest q-norm of the loads over people. The cost is the norm itself."""

    name, noun, sense = "norm", "norm", 1
    q: float = 2

    @classmethod
    def of(cls, q: Any = None) -> Self:
        return cls(2 if q is None else q)

    def saved(self) -> dict[str, Any]:
        return {"q": plain(self.q)}

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        people = context.population
        loads, people = loads[:, people > 0], people[people > 0]
        top = np.maximum(loads.max(axis=1, initial=0), 1e-300)  # keeps high powers in range
        return np.asarray(top * ((loads / top[:, None]) ** self.q @ people) ** (1 / self.q))

    def cost_and_gradient(self, context: Context, loads: Floats) -> tuple[float, Floats]:
        norm, people = float(self.scores(context, loads[None], np.zeros(1))[0]), context.population
        return norm, people * (np.where(people > 0, loads, 0) / (norm or 1)) ** (self.q - 1)

    def score_at(self, cost: float) -> float:
        return max(cost, 0)

    def harm(self, context: Context, typical_load: float) -> Harm:
        return Harm(POWER, 0, 1 / typical_load, self.q)


class Nash(Convex):
    """The highest geometric mean, over people, of 1 + the load spared. The cost is minus its logarithm."""

    name, noun, sense = "nash", "Nash welfare", -1

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        logs = np.log1p(np.maximum(context.full_loads - loads, 0)) @ context.population
        return np.asarray(np.exp(logs / (context.population.sum() or 1)))

    def cost_and_gradient(self, context: Context, loads: Floats) -> tuple[float, Floats]:
        people = context.population
        spared, shares = np.maximum(context.full_loads - loads, 0), people / (people.sum() or 1)
        return -float(np.sum(shares * np.log1p(spared))), shares / (1 + spared)

    def score_at(self, cost: float) -> float:
        return math.exp(min(-cost, 700))

    def harm(self, context: Context, typical_load: float) -> Harm:
        return Harm(LOG, 1 + context.full_loads, -1)
