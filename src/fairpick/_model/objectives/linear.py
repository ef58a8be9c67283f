"""The objectives that maximise a sum over the picks, with every load under a cap."""

import math
from dataclasses import dataclass, field

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats
from fairpick._model.instance import Instance
from fairpick._model.objectives.base import Context, Objective
from fairpick._model.problem import Problem
from fairpick._model.tolerances import DISTINCT


class Linear(Objective):
    """The highest sum of `coefficients`, which a subclass gives."""

    sense = -1
    needs_cap = by_row_generation = may_protect = True

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        return totals

    def resolution(self, context: Context) -> float:
        """One outlying coefficient must not make all the others too small to matter."""
        sizes = np.abs(context.coefficients[context.coefficients != 0])
        return float(np.median(sizes)) * max(1e-3 * len(sizes), 0.1) if sizes.size else math.inf

    def trivial_bound(self, context: Context, problem: Problem) -> float:
        """No selection does better than if nobody minded it."""
        own = context.coefficients[problem.candidates]
        best = own[problem.domain.cheapest(-own)]
        return lift_total(context, problem, float(best.sum() + DISTINCT * np.abs(best).sum()))


class Value(Linear):
    """The highest total value."""

    name, noun = "value", "total value"

    def validate(self, context: Context) -> None:
        if context.instance.side_data.value is None:
            raise InputError("The objective value needs a value for each candidate. Give --value.")
        super().validate(context)

    def coefficients(self, instance: Instance) -> Floats:
        assert instance.side_data.value is not None
        return instance.side_data.value


@dataclass(frozen=True)
class Weighted(Value):
    """The highest total of the solver's own weights, for a step towards another objective."""

    weights: Floats = field(default_factory=lambda: np.zeros(0))

    def coefficients(self, instance: Instance) -> Floats:
        return self.weights


class Capacity(Linear):
    """The most picks."""

    name, noun = "capacity", "number selected"
    maximises_count = True

    def coefficients(self, instance: Instance) -> Floats:
        return np.ones(instance.num_candidates)


def lift_total(context: Context, problem: Problem, bound: float) -> float:
    """Return an upper bound on a problem's total as one on the score, rounded down if that is whole."""
    fixed = context.coefficients[problem.taken]
    total = bound + float(fixed.sum())
    if math.isfinite(total) and (context.coefficients % 1 == 0).all():
        return math.floor(total + 1e-9)
    return total + 1e-13 * (abs(bound) + float(np.abs(fixed).sum())) if total > -math.inf else total
