"""A problem at a target that some people may overflow, from a shared allowance."""

from typing import NamedTuple, Self

import numpy as np

from fairpick._model.arrays import Floats
from fairpick._model.problem import Problem


class Overflow(NamedTuple):
    """The agents who have people, and whom a selection may or may not put over their room."""

    problem: Problem
    room: Floats  # in units
    span: Floats  # the most by which each can be over
    allowance: float  # of their people; negative if too many others are over in any case

    @classmethod
    def at(cls, problem: Problem, target: float, allowance: float) -> Self:
        """Return it for loads that are to be strictly under the target."""
        load_matrix, people = problem.load_matrix, problem.population
        room = load_matrix.room_below(target)
        most = np.minimum(
            load_matrix.units @ np.ones(problem.size),
            load_matrix.heaviest_units * problem.domain.most,
        )
        agents = np.flatnonzero((room >= 0) & (most > room) & (people > 0))
        left = allowance - float(people[room < 0].sum())
        return cls(problem.with_agents(agents), room[agents], (most - room)[agents], left)
