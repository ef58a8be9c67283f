"""The objectives of `--minimize` and `--maximize`. The solver gets them as a `Formulation`."""

from dataclasses import dataclass

from fairpick._model.measures import Goal, Measure
from fairpick._model.objectives.base import Objective


@dataclass(frozen=True)
class OfMeasure(Objective):
    """The score is a measure of the selection."""

    measure: Measure

    noun, shows_score = "goal", True


class Minimize(OfMeasure):
    name, sense = "minimize", 1


class Maximize(OfMeasure):
    name, sense = "maximize", -1


def objective_for(goal: Goal) -> OfMeasure:
    return (Minimize if goal.sense > 0 else Maximize)(goal.measure)
