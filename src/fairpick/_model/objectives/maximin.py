"""The objectives for amounts that are benefits."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from fairpick._base.errors import InputError, quote
from fairpick._base.literals import ObjectiveName
from fairpick._model.arrays import Floats
from fairpick._model.objectives.base import Context, Objective
from fairpick._model.objectives.max_load import count_levels, level_keys
from fairpick._model.problem import Problem
from fairpick._model.tolerances import SAME


class Maximin(Objective):
    """The highest least load. Ties go to the fewest people at it, and then to the highest total."""

    name: ClassVar[ObjectiveName] = "maximin"
    noun, sense = "least load", -1
    loads_are_benefits = shows_score = has_ties = True

    def validate(self, context: Context) -> None:
        if context.vetoing.any():
            agent = quote(context.instance.agents[int(context.vetoing.argmax())])
            raise InputError(
                f"{self.name} cannot honour a tolerance of 0, which agent {agent} has. Raise it, or "
                "--exempt the agent."
            )

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        return loads.min(axis=1) if loads.size else np.zeros(len(loads))

    def trivial_bound(self, context: Context, problem: Problem) -> float:
        """No selection does better than if everything were picked."""
        score = float(self.scores(context, problem.load_matrix.full_loads[None], np.zeros(1))[0])
        return score if problem.load_matrix.is_whole and score % 1 == 0 else score * (1 + SAME)

    def tie_keys(self, context: Context, loads: Floats, totals: Floats) -> Iterator[Floats]:
        yield people_at_least_load(loads, context.population)
        yield -(loads @ context.population)


class Leximin(Maximin):
    """The highest list of loads from the bottom, with an agent counted once for each person."""

    name = "leximin"
    ranks_every_level = True

    def tie_keys(self, context: Context, loads: Floats, totals: Floats) -> Iterator[Floats]:
        yield from level_keys(-loads, context.population)

    def tie_levels(self, context: Context, loads: Floats) -> int:
        return count_levels(np.r_[loads[context.population > 0], np.sort(loads)[:1]])


def people_at_least_load(loads: Floats, population: Floats) -> Any:
    """Return how many people have the least load, for one row of loads or for each of several."""
    return (loads <= loads.min(axis=-1, initial=np.inf, keepdims=True) * (1 + SAME)) @ population
