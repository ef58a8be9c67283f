"""Which rules bind: those without which, all else kept, some plan is better than any with them."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

from fairpick._base import parameters
from fairpick._model.answer import Answer
from fairpick._model.arrays import Mask
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.tolerances import OPTIMAL_GAP
from fairpick._solver.search.nearby import as_good_as, nearest, repaired

_SETUP_WORK, _SETUP_WORK_AN_ENTRY = 3e6, 100
_LEAST_MARGIN = 1e-200  # so that rows tell a figure of 0 from a better one
_DECIDED = WeakKeyDictionary[Question, dict[tuple[bytes, float, bool], list[bool | None]]]()


def binding(result: Answer) -> list[bool | None]:
    """Return, for each rule, whether it binds, or None where a bounded search cannot tell.

    True rests on a plan that breaks only that rule and beats the result's bound. False rests on a
    proof that none does, and on the result being optimal. Ties and second goals play no part.
    """
    question, sense = result.question, result.objective_type.sense
    bound = result.score_bound if sense else result.lower_bound
    if result.is_given or result.draws or result.instance.global_stats or bound is None:
        return [None] * len(question.rules)
    is_optimal = result.status == "optimal"
    least = min((sense or 1) * bound, question.cost(result.selection))
    known, key = _DECIDED.setdefault(question, {}), (result.selection.tobytes(), least, is_optimal)
    if key not in known:
        found = _beaten_without_each(question, result.selection, least)
        known[key] = [each if each or is_optimal else None for each in found]
    return known[key]


def _beaten_without_each(question: Question, own: Mask, least: float) -> list[bool | None]:
    rules, instance = question.rules, question.instance
    entries = instance.num_pairs + instance.num_agents + sum(rule.terms.nnz for rule in rules)
    setup = _SETUP_WORK + _SETUP_WORK_AN_ENTRY * entries
    tried = min(len(rules), int(parameters.BINDING_WORK / (2 * setup)))
    work = min(parameters.BINDING_WORK / max(tried, 1) - setup, parameters.BINDING_WORK_A_RULE)
    others = (replace(question, rules=rules[:at] + rules[at + 1 :]) for at in range(tried))
    return [_is_beaten(each, own, least, work) for each in others] + [None] * (len(rules) - tried)


def _is_beaten(question: Question, own: Mask, least: float, work: float) -> bool | None:
    """Whether an allowed selection costs clearly less than `least`."""
    target = least - max(OPTIMAL_GAP * abs(least), _LEAST_MARGIN)

    def is_better(selection: Mask) -> bool:
        if not question.cost(selection) <= target:
            return False
        rating = rate(question, selection)
        return not rating.unmet and bool(question.within_cap(rating.max_load))

    if (problem := as_good_as(question, target)) is None:
        return False
    easiest = problem.domain.cheapest(problem.constraints.matrix.sum(axis=0))  # such as everything
    if is_better(problem.lift(easiest)):
        return True
    near = nearest(problem, own, is_better, work / 2)
    if near.selection is not None or near.least == math.inf:
        return near.selection is not None
    return None if repaired(problem, own, is_better, work / 2) is None else True
