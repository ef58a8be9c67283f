"""An answer's figures as users get them, in Python and in JSON.

Inside, sound is an energy, so that it adds up. Here it becomes a level, and silence becomes None.
"""

import math
from typing import Any

from fairpick._analysis.groups import burden_statistics
from fairpick._model.answer import Answer
from fairpick._model.arrays import plain
from fairpick._model.burdens import levels_of
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.question import Question

# The keys under which a figure of the main burden is found, at any depth of a result.
_LOADS = frozenset(
    {"max_load", "lower_bound", "verified_bound", "rounded_max_load", "load"}
    | {"base", "amount", "from", "to", "mean", "p99", "max", "this_plan", "your_plan"}
)
_SCORES = frozenset({"score", "score_bound", "verified_score_bound", "max_expected_load"})
# What stands for the score, where the goal was written as `max(load)`.
_OF_MAX_LOAD = {
    "score": "max_load",
    "score_bound": "lower_bound",
    "verified_score_bound": "verified_bound",
}
_BACK = 1e-12  # covers the rounding of a level, and of the energy that is made of it again


def public_field(answer: Answer, name: str, holder: Any = None) -> Any:
    """Return a public field of the answer, or of another `holder` of figures about it."""
    if name == "burdens":
        return {
            burden.name: {
                key: level(figure) if burden.decibels else figure
                for key, figure in burden_statistics(answer, burden).items()
                if key != "people"
            }
            for burden in answer.instance.burdens.values()
        }
    if name == "parameters":
        return dict(answer.study.parameters)
    if name == "history" and answer.instance.main_burden.decibels:
        return [(seconds, *map(level, loads)) for seconds, *loads in answer.history]
    name = _OF_MAX_LOAD.get(name, name) if is_score_the_max_load(answer) else name
    return in_user_terms(answer, getattr(holder or answer, name), name)


def in_user_terms(answer: Answer, data: Any, key: str = "") -> Any:
    """Return plain data about an answer, found under that key, with levels in place of energies."""
    keys = _level_keys(answer)

    def converted(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {name: converted(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [converted(each, key) for each in value]
        if key == "total_load" and answer.instance.main_burden.decibels:
            return None  # levels at different places have no total
        return level(value) if key in keys else value

    return converted(data, key) if keys else data


def as_held(answer: Answer, key: str, figure: float | None, side: int = 0) -> Any:
    """Undo `in_user_terms` for one figure. A `LOWER` or `UPPER` bound stays on its safe side."""
    if key not in _level_keys(answer):
        return figure
    return 0.0 if figure is None else 10 ** (min(figure, 3e3) / 10) * (1 - side * _BACK)


def is_score_the_max_load(answer: Answer) -> bool:
    """Whether the goal was written as a measure that is the max load, which then is the score too."""
    return answer.score is None and answer.study.minimize is not None


def is_score_a_level(question: Question) -> bool:
    objective = question.objective
    if isinstance(objective, OfMeasure):
        return objective.measure.is_level
    return question.instance.main_burden.decibels and not objective.needs_cap


def level(energy: float | None) -> float | None:
    """Return the level in decibels, or None for silence."""
    if not energy or energy < 0:
        return None
    return plain(round(float(levels_of(energy)), 12)) if math.isfinite(energy) else energy


def _level_keys(answer: Answer) -> set[str]:
    then, keys = answer.question.then, set[str]()
    keys |= _LOADS if answer.instance.main_burden.decibels else set()
    keys |= _SCORES if is_score_a_level(answer.question) else set()
    return keys | ({"then_score", "then_bound"} if then and then.measure.is_level else set())
