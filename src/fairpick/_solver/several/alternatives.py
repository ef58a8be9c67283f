"""Selections that are nearly as good as a given one, and as unlike it and one another as can be found."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Mask
from fairpick._model.formulation import held_to
from fairpick._model.measures import Total
from fairpick._model.objectives.convex import Convex
from fairpick._model.objectives.goal import Maximize
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._model.tolerances import ROUNDING
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.forcing import tie_of
from fairpick._solver.several.series import Series


def alternatives(
    run: Run, selection: Mask, wanted: int, slack: float, pool: list[Mask]
) -> list[Mask]:
    """Return up to that many, each the farthest from those before it. `pool` has allowed selections to consider.

    The distance is the number of candidates on which two differ. A convex score cannot be held by
    rows, so its alternatives come from the pool alone. So do those of a least load of 0, which every
    selection reaches: there the slack is on the number of people with nothing.
    """
    question, chosen = run.question, [selection]
    cost = question.cost(selection)
    worst = cost + (slack + ROUNDING) * abs(cost)
    pool = [each for each in pool if question.cost(each) <= worst]
    is_all_ties = question.objective.loads_are_benefits and not cost
    if is_all_ties:
        most = tie_of(question, selection) * (1 + slack + ROUNDING)
        pool = [each for each in pool if question.cost(each) or tie_of(question, each) <= most]
    has_rows = not (is_all_ties or isinstance(question.objective, Convex))

    def distances(other: Mask) -> tuple[bool, int]:
        apart = np.count_nonzero(np.array(chosen) != other, axis=1)
        return bool(apart.all()), int(apart.sum())

    series = Series(run)
    while len(chosen) <= wanted:
        best = max(pool, key=distances, default=selection)
        if has_rows and not series.is_over:
            farthest, left = _farthest(question, chosen, worst), wanted + 1 - len(chosen)
            if (found := series.solve(farthest, left, best).selection) is not None:
                best = max(best, found, key=distances)
        if not distances(best)[0]:
            break
        chosen.append(best)
    return chosen[1:]


def _farthest(question: Question, chosen: list[Mask], worst: float) -> Question:
    """Return the question of the farthest selection that costs no more than `worst`, and is none of these."""
    signs = 1.0 - 2 * np.array(chosen)
    low, high = 1.0 - np.sum(chosen, axis=1), np.full(len(chosen), np.inf)
    another = Rule("an alternative", sparse.csr_array(signs), low, high)
    held = held_to(question, (question.objective.sense or 1) * worst, "the slack")
    # The total is, but for a constant, the summed distance to those chosen.
    distance = Total("the distance", (), False, signs.sum(axis=0))
    return replace(held, objective=Maximize(distance), rules=(*held.rules, another))
