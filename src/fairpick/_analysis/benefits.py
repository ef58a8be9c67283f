"""Figures and phrases for loads of which more is better."""

from typing import TYPE_CHECKING

import numpy as np

from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.arrays import Floats, Ints, plain
from fairpick._model.objectives.maximin import people_at_least_load
from fairpick._model.tolerances import AGREEMENT

if TYPE_CHECKING:
    from fairpick._model.answer import Answer
    from fairpick._model.question import Question


def least_served(question: "Question", loads: Floats) -> float:
    """Return how many people have the least load. `loads` has every agent's."""
    return plain(people_at_least_load(loads[question.counted], question.population))


def least_load(result: "Answer", burden: str | None = None) -> float:
    """Return the least load on any counted agent, of the named burden or else of the main one."""
    own = result.instance.main_burden if burden is None else result.instance.burdens[burden]
    loads = own.load_matrix.loads(result.selection)[result.question.counted]
    return float(loads.min()) if loads.size else 0


def who_gets_least(result: "Answer") -> str:
    """Return "13 agents get nothing", or "1 person gets just that"."""
    people = least_served(result.question, result.agent_loads)
    what = "just that" if least_load(result) else "nothing"
    return f"{vocabulary(result).person.count(people)} get{'s' * (people == 1)} {what}"


def out_of_reach(result: "Answer") -> Ints:
    """Return the agents who would have the least load even if everything were picked."""
    question = result.question
    is_stuck = np.isclose(question.full_loads, result.score or 0, AGREEMENT, 0)
    return np.flatnonzero(question.counted)[is_stuck]
