"""Holds a bound that is taken on trust against plans that are quickly found. To find none proves nothing."""

from collections.abc import Iterator

import numpy as np

from fairpick._analysis.explanation import obvious_plans
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.rating import rate
from fairpick._model.tolerances import OPTIMAL_GAP
from fairpick._solver.presolve.compile import compile_problem

_MIXINGS, _SHARES = 12, np.array([1, 1 / 2, 1 / 4, 1 / 16, 1 / 64])
_FOCUS = 20  # the power of an agent's expected load that is its price


def refutations(result: Answer, expected: Floats | None) -> Iterator[str]:
    """Yield a sentence for each bound that some allowed plan beats. `expected` has a lottery's loads."""
    question, bound = result.question, result.score_bound
    for name, plan in obvious_plans(result):
        rating = rate(question, plan)
        if rating.unmet:
            continue
        if _beats(rating.max_load, result.lower_bound, 1):
            yield f"lower_bound is {result.lower_bound}, but the plan of {name} has {rating.max_load:.7g}."
        # A lottery's bound is on its expected loads, which one plan's score does not measure.
        is_rival = expected is None and question.within_cap(rating.max_load)
        if is_rival and _beats(rating.score, bound, question.objective.sense):
            yield f"score_bound is {bound}, but the plan of {name} has {rating.score:.7g}."
    is_mixed = expected is not None and isinstance(question.objective, MinMax)
    if is_mixed and expected is not None and _beats(worst := _mixed(result, expected), bound, 1):
        yield f"score_bound is {bound}, but there is a lottery with {worst:.7g}."


def _beats(figure: float | None, bound: float | None, sense: int) -> bool:
    if figure is None or bound is None:
        return False
    return sense * (bound - figure) > OPTIMAL_GAP * abs(bound)


def _mixed(result: Answer, expected: Floats) -> float:
    """Return the worst expected load after mixing in selections that spare the worst off."""
    question, problem = result.question, compile_problem(result.question)
    load_matrix = problem.load_matrix
    for _ in range(_MIXINGS if expected.any() else 0):
        prices = (expected / (expected.max() or 1)) ** _FOCUS / load_matrix.tolerance
        rating = rate(question, problem.lift(problem.domain.cheapest(prices @ load_matrix.amounts)))
        if rating.unmet or not question.within_cap(rating.max_load):
            break
        loads = rating.loads[question.counted]
        mixtures = [expected, *((1 - share) * expected + share * loads for share in _SHARES)]
        expected = min(mixtures, key=np.max)
    return float(expected.max(initial=0))
