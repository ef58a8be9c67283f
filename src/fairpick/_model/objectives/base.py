"""What every objective offers: a comparison of selections, a score, and the words for it.

Most methods take several selections at once. `loads` is then (selections, counted agents), and
`totals` is (selections,): each one's sum of the objective's `coefficients`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from fairpick._base.errors import InputError
from fairpick._base.literals import ObjectiveName
from fairpick._model.arrays import Floats, Mask
from fairpick._model.instance import Instance
from fairpick._model.problem import Problem
from fairpick._model.protection import Protection
from fairpick._model.tolerances import SAME


class Context(Protocol):
    """What an objective may read of the question. `Question` documents each."""

    @property
    def instance(self) -> Instance: ...
    @property
    def stated_cap(self) -> float | None: ...
    @property
    def protection(self) -> Protection | None: ...
    @property
    def vetoing(self) -> Mask: ...
    @property
    def population(self) -> Floats: ...
    @property
    def full_loads(self) -> Floats: ...
    @property
    def coefficients(self) -> Floats: ...


@dataclass(frozen=True)
class Objective:
    """A way to tell the better of two selections.

    Subclass one of the families that the solver has stages for: `MinMax`, `Linear`, `Convex` or
    `Maximin`. Enumeration, rating, checking and the outputs then need nothing more.

    Attributes
    ----------
    name
        As users and saved results know it.
    noun
        What its score is called in a sentence.
    sense
        1 if a lower score is better, -1 if a higher one is. 0 if it has none but the max load.
    loads_are_benefits
        Whether a higher load is better for an agent.
    maximises_count
        Whether the score is the number of picks. A bound on the max load is then for that number.
    needs_cap
        Whether nothing but the cap holds its loads down.
    shows_score
        Whether the score is a figure that outputs do not show anyway.
    has_ties
        Whether a run goes on to break its ties, and says how far they are proved.
    ranks_every_level
        Whether its ties are the point of it, and cannot be turned off.
    is_linear
        Whether mixed-integer programs can optimise it.
    by_row_generation
        Whether it can be solved on a working set of agents, and so on a cluster.
    may_protect
        Whether it goes with `--protect`.
    """

    name: ClassVar[ObjectiveName]
    noun: ClassVar[str] = "max load"
    sense: ClassVar[int] = 0
    loads_are_benefits: ClassVar[bool] = False
    maximises_count: ClassVar[bool] = False
    needs_cap: ClassVar[bool] = False
    shows_score: ClassVar[bool] = False
    has_ties: ClassVar[bool] = False
    ranks_every_level: ClassVar[bool] = False
    is_linear: ClassVar[bool] = True
    by_row_generation: ClassVar[bool] = False
    may_protect: ClassVar[bool] = False

    @classmethod
    def of(cls, q: Any = None) -> Self:
        """Return the objective with the user's parameters. One that it has no use for is an error."""
        if q is not None:
            raise InputError("--q would have no effect. It goes with --objective norm.")
        return cls()

    def saved(self) -> dict[str, Any]:
        """Return the keywords of `of`, as a result holds them."""
        return {"q": None}

    def validate(self, context: Context) -> None:
        """Raise `InputError` if the question lacks what this objective needs."""
        if self.needs_cap and context.stated_cap is None:
            raise InputError(
                f"The objective {self.name} needs a cap on the loads. Give --max-load, or under "
                "other limits take --maximize 'count(*)' or --maximize 'sum(value)'."
            )

    def coefficients(self, instance: Instance) -> Floats:
        """Return (candidates,) what each pick adds to `totals`."""
        return np.zeros(instance.num_candidates)

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        """Return each selection's score. Only an objective with a `sense` is asked."""
        raise NotImplementedError

    def trivial_bound(self, context: Context, problem: Problem) -> float:
        """Return a score that no selection beats, in a pass or two. `problem` has all counted agents."""
        raise NotImplementedError

    def resolution(self, context: Context) -> float:
        """Return the widest gap in the score that is not worth closing, even if it is relatively tiny."""
        return math.inf

    def is_exact(self, score: float) -> bool:
        """Whether a score that came out so is free of rounding, and may serve as its own bound."""
        return score % 1 == 0

    def tie_keys(self, context: Context, loads: Floats, totals: Floats) -> Iterator[Floats]:
        """Yield what decides among equal scores, weightiest first. Lower is better.

        By default: the max load, the people at it, and the total load.
        """
        yield loads.max(axis=1, initial=0)
        yield people_at_top(loads, context.population)
        yield loads @ context.population + (0 if self.sense else totals)

    def tie_levels(self, context: Context, loads: Floats) -> int:
        """Return `levels_proved` for a selection with these loads that is best in every respect."""
        return 2


def people_at_top(loads: Floats, population: Floats) -> Any:
    """Return how many people bear the max load, for one row of loads or for each of several."""
    return (loads >= loads.max(axis=-1, initial=0, keepdims=True) * (1 - SAME)) @ population
