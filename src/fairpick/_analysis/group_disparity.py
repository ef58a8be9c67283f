"""Warns where one group of agents fares clearly worse, with a rule that a known selection meets."""

import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._analysis.groups import bearers
from fairpick._analysis.vocabulary import number, vocabulary
from fairpick._base.errors import quote
from fairpick._model.answer import Answer
from fairpick._model.problem import Problem
from fairpick._model.rating import rate
from fairpick._model.shortening import shortened
from fairpick._solver.search.construction import construct

_CLEARLY = 1.1  # the ratio of two means that is worth a warning
_ROUNDS = 6


def uneven(
    result: Answer, facts: dict[str, Any], problem: Problem | None
) -> Iterator[tuple[str, str]]:
    """Yield a warning and its rule, if the worst-off group fares clearly worse than all others.

    The rule holds every group to everyone's mean, or to the nearest that a selection is known to reach.
    """
    whole, sign = facts["everyone"], -1 if result.objective_type.loads_are_benefits else 1
    parts = [each for each in facts["groups"] if 0 < each["people"] < whole["people"] * (1 - 1e-9)]
    if not parts:
        return
    worst = max(parts, key=lambda each: sign * each["mean"])
    mean, share = worst["mean"], worst["people"] / whole["people"]
    rest = (whole["mean"] - share * mean) / (1 - share)
    rest = rest if rest > 1e-9 * whole["mean"] else 0
    low, high = (rest, mean)[::sign]
    even = shortened(whole["mean"], -sign, 3)
    if high <= _CLEARLY * low or sign * mean <= sign * even:
        return
    reached = np.inf if problem is None else _best_known(result, problem, sign)
    limit = even if reached <= sign * even else shortened(sign * reached, -sign, 3)
    if sign * limit >= sign * mean:
        limit, advice = (
            even,
            "No selection is known that eases this, so the rule may prove impossible.",
        )
    elif limit == even:
        advice = "A rule can hold every group to the present mean of everyone."
    else:
        advice = "A rule can narrow that, and a stricter one may be possible too."
    text = result.instance.origin.options["agent_group"]
    rule = f"avg(load) {'<=' if sign > 0 else '>='} {limit:.15g} per {text}"
    yield (
        f"The people for whom {text} is {quote(worst['group'])} have a mean load of "
        f"{vocabulary(result).in_unit(number(mean))}, against {number(rest)} for all others. {advice}",
        f"--require {shlex.quote(rule)}",
    )


def _best_known(result: Answer, problem: Problem, sign: int) -> float:
    """Search for a selection that minimises the highest `sign` * group mean, and return that value.

    Each round builds a selection for the sum of the means, with more weight on those that were high.
    """
    question, load_matrix = result.question, result.instance.load_matrix
    _, people, present = bearers(result)
    groups = (result.instance.side_data.agent_groups or {}).values()
    members = [agents for each in groups if (agents := each[(present & (people > 0))[each]]).size]
    shares = sparse.csr_array(
        (
            np.concatenate([people[each] / people[each].sum() for each in members]),
            np.concatenate(members),
            np.cumsum([0, *map(len, members)]),
        ),
        (len(members), len(people)),
    )
    means = sign * (shares @ np.where(question.counted, result.agent_loads, 0))
    weights, best = np.zeros(len(members)), np.inf
    for _ in range(_ROUNDS):
        weights[means.argmax()] += 1
        on_agents = (weights @ shares)[problem.agents] / load_matrix.tolerance[problem.agents]
        if (chosen := construct(problem, sign * on_agents @ problem.load_matrix.amounts)) is None:
            break
        rating = rate(question, problem.lift(chosen))
        means = sign * (shares @ np.where(question.counted, rating.loads, 0))
        if not rating.unmet and question.within_cap(rating.max_load):
            best = min(best, means.max())
    return float(best)
