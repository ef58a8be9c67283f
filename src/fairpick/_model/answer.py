"""What the commands find, as plain data. `_analysis` explains it, and `_api` wraps it for users."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fairpick._base.literals import ObjectiveName, Status, StoppedBy
from fairpick._model.arrays import Floats, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.instance import Instance
from fairpick._model.objectives import objective_class
from fairpick._model.objectives.base import Objective
from fairpick._model.question import Question
from fairpick._model.rating import Rating
from fairpick._study.saved_form import AXES
from fairpick._study.study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """A selection for a question, its figures, and what is claimed of it with what evidence.

    With the defaults it is a plan that was only rated. `fairpick.Result` describes the public figures.
    Here sound is an energy, as everywhere inside. `_analysis/user_terms.py` gives the levels.

    Attributes
    ----------
    rating
        The figures, recomputed from the input. A lottery's `score` is its worst expected load.
    evidence, score_evidence
        What `lower_bound` rests on, and the certificates of `score_bound`, strongest first.
    breaks_ties
        Whether the run went on to the ties, or to a second goal in their place.
    then_bound
        On the second goal, among the plans that are as good by the first. It has no certificate.
    compared_plan, unknown_picks
        The user's own plan, and the ids in it that the input lacks.
    digits
        How many significant digits its figures are shown with.
    """

    question: Question
    selection: Mask
    rating: Rating
    draws: list[dict[str, Any]] | None = None
    is_given: bool = True
    lower_bound: float = 0
    score_bound: float | None = None
    then_bound: float | None = None
    status: Status = "feasible"
    levels_proved: int | None = None
    evidence: tuple[Evidence, ...] = ()
    score_evidence: tuple[Evidence, ...] = ()
    stopped_by: StoppedBy = "finished"
    breaks_ties: bool = False
    method: str = "given"
    seed: int = 0
    threads: int = 1
    seconds: float = 0
    history: Sequence[tuple[float, float, float]] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    compared_plan: Mask | None = None
    unknown_picks: tuple[str, ...] = ()
    digits: int = 7

    @property
    def instance(self) -> Instance:
        return self.question.instance

    @property
    def study(self) -> Study:
        return self.question.study

    @property
    def objective(self) -> ObjectiveName:
        return "lottery" if self.draws else self.question.objective.name

    @property
    def objective_type(self) -> type[Objective]:
        return objective_class(self.objective)

    @cached_property
    def selected(self) -> list[Hashable]:
        return [self.instance.candidates[at] for at in np.flatnonzero(self.selection).tolist()]

    @property
    def k(self) -> int:
        return len(self.selected)

    @property
    def exempt(self) -> list[Hashable]:
        return [self.instance.agents[at] for at in self.question.exempt.tolist()]

    @property
    def agent_loads(self) -> Floats:
        """(agents,) of those in the instance, which from a cluster are only a working set."""
        return self.rating.loads

    @property
    def max_load(self) -> float:
        return self.rating.max_load

    @property
    def people_at_max_load(self) -> float:
        return self.rating.people_at_max_load

    @property
    def total_load(self) -> float:
        return self.rating.total_load

    @property
    def total_value(self) -> float | None:
        return self.rating.total_value

    @property
    def people_over_cap(self) -> float | None:
        return self.rating.people_over_cap

    @property
    def score(self) -> float | None:
        return self.rating.score

    @property
    def then_score(self) -> float | None:
        return self.rating.then_score if self.breaks_ties or self.is_given else None

    @property
    def max_expected_load(self) -> float | None:
        return self.score if self.draws else None

    @property
    def draw_seed(self) -> int:
        return self.seed if self.study.draw_seed is None else self.study.draw_seed


def drawn(draws: Sequence[Mapping[str, Any]], seed: int) -> list[Any]:
    """Return the selection that a seed draws from a lottery."""
    chances = [draw["probability"] for draw in draws]
    return list(draws[np.random.default_rng(seed).choice(len(draws), p=chances)]["selected"])


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """An answer for each point of a curve. `fairpick.Tradeoff` describes the public fields.

    Attributes
    ----------
    xs
        The value of `over` at each of the points, as the user gave it. Where `over` is a parameter of the
        input, each point has its own instance.
    """

    study: Study
    over: str
    xs: list[float]
    points: list[Answer]
    missing: list[dict[str, Any]]
    interrupted: bool
    order: list[Hashable] | None = None

    @property
    def instance(self) -> Instance:
        return self.points[0].instance

    @property
    def is_over_a_parameter(self) -> bool:
        return self.over not in AXES

    def with_points(self, change: Callable[[Answer], Answer]) -> Self:
        return replace(self, points=list(map(change, self.points)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Audit:
    """What became of a result's claims, or how a plan rates. `fairpick.Check` describes the fields.

    Attributes
    ----------
    answer
        The plan with its recomputed figures, and with the result's claims if they hold.
    holds
        Whether no claim was found false. `strict` adds a fault without changing this.
    """

    answer: Answer
    rated: bool
    unmet: list[str]
    question: list[str]
    notes: list[str]
    faults: list[str] = field(default_factory=list)
    holds: bool = True
    lower_bound: float | None = None
    verified_bound: float | None = None
    verified_score_bound: float | None = None
    trusted: str | None = None
    unverified: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    @property
    def instance(self) -> Instance:
        return self.answer.instance

    @property
    def ok(self) -> bool:
        return not (self.faults or self.unmet)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity:
    """What `explain` found around an answer. `fairpick.Explanation` describes the fields."""

    answer: Answer
    candidates: list[dict[str, Any]]
    alternatives: list[dict[str, Any]]
    interrupted: bool
    asked: tuple[int, float]  # how many alternatives, and within what share

    @property
    def instance(self) -> Instance:
        return self.answer.instance
