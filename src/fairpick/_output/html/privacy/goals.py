"""A question with other measures in its goals."""

from collections.abc import Callable
from dataclasses import replace

from fairpick._model.measures import Measure
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.question import Question


def with_measures(question: Question, change: Callable[[Measure], Measure]) -> Question:
    """Return a copy in which the measures of the goal and of the second goal are changed."""
    objective, then = question.objective, question.then
    if isinstance(objective, OfMeasure):
        objective = replace(objective, measure=change(objective.measure))
    return replace(
        question, objective=objective, then=then and then._replace(measure=change(then.measure))
    )
