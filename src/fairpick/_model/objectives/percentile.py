"""The objective of `--protect` without a value."""

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats
from fairpick._model.objectives.base import Context, Objective
from fairpick._model.problem import Problem
from fairpick._model.protection import percentiles


class Percentile(Objective):
    """The least load that the protected share of people are at or under."""

    name, noun, sense = "percentile", "percentile load", 1
    shows_score = by_row_generation = may_protect = True

    def validate(self, context: Context) -> None:
        if context.protection is None:
            raise InputError(
                "The objective percentile needs a share of people. Give --protect 99%."
            )

    def scores(self, context: Context, loads: Floats, totals: Floats) -> Floats:
        assert context.protection is not None
        return percentiles(loads, context.population, context.protection.allowance)

    def trivial_bound(self, context: Context, problem: Problem) -> float:
        """No selection does better than if it burdened nobody."""
        floor = problem.load_matrix.base / problem.load_matrix.tolerance
        return problem.lift_bound(float(self.scores(context, floor[None], np.zeros(1))[0]))
