"""Selections that are nearly as good as a given one, and as unlike it and one another as can be found."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Mask
from fairpick._model.objectives.convex import Convex
from fairpick._model.objectives.linear import Linear, Weighted
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._model.tolerances import ROUNDING
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.forcing import tie_of
from fairpick._solver.several.series import Series, cost_of


def alternatives(
    run: Run, selection: Mask, wanted: int, slack: float, pool: list[Mask]
) -> list[Mask]:
    """Return up to that many, each the farthest from those before it. `pool` has allowed selections to consider.

    The distance is the number of candidates on which two differ. A convex score cannot be held by
    rows, so its alternatives come from the pool alone. So do those of a least load of 0, which every
    selection reaches: there the slack is on the number of people with nothing.
    """
    question, chosen = run.question, [selection]
    cost = cost_of(question, selection)
    worst = cost + (slack + ROUNDING) * abs(cost)
    pool = [each for each in pool if cost_of(question, each) <= worst]
    is_all_ties = question.objective.loads_are_benefits and not cost
    if is_all_ties:
        most = tie_of(question, selection) * (1 + slack + ROUNDING)
        pool = [each for each in pool if cost_of(question, each) or tie_of(question, each) <= most]
    has_rows = not (is_all_ties or isinstance(question.objective, Convex))

    def distances(other: Mask) -> tuple[bool, int]:
        apart = np.count_nonzero(np.array(chosen) != other, axis=1)
        return bool(apart.all()), int(apart.sum())

    series = Series(run, parameters.CURVE_RUNS / max(wanted, 1))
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
    objective, load_matrix, signs = (
        question.objective,
        question.instance.load_matrix,
        1.0 - 2 * np.array(chosen),
    )
    rows = [(sparse.csr_array(signs), 1.0 - np.sum(chosen, axis=1))]
    cap = float(question.full_loads.max(initial=0)) + 1 if question.cap is None else question.cap
    if isinstance(objective, Linear):
        rows.append((sparse.csr_array(question.coefficients[None]), np.array([-worst])))
    elif objective.loads_are_benefits:
        counted = load_matrix.with_agents(np.flatnonzero(question.counted))
        rows.append((counted.amounts, -worst * counted.tolerance - counted.base))
    elif question.protection is not None:
        protected = min(worst, np.inf if question.stated_cap is None else question.stated_cap)
        question = replace(question, protection=question.protection._replace(cap=protected))
    else:
        cap = min(cap, worst)
    rules = [Rule("an alternative", terms, low, np.full(len(low), np.inf)) for terms, low in rows]
    # The total is, but for a constant, the summed distance to those chosen.
    return replace(
        question, objective=Weighted(signs.sum(axis=0)), cap=cap, rules=(*question.rules, *rules)
    )
