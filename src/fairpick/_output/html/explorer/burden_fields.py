"""The fields of each burden, which `assets/explorer/burdens.js` gathers. Sound stays an energy.

A burden's arrays have its place among the burdens at the end of their names.
"""

from typing import Any

import numpy as np
from scipy import sparse

from fairpick._analysis.lottery_stats import chances
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, Matrix, mask_of
from fairpick._model.burdens import Burden
from fairpick._output.html.agent_rows import agents_of
from fairpick._output.plots.geography import shades


def loads_of(result: Answer, burden: Burden) -> Floats:
    """(agents,) under the result's selection."""
    is_main = burden is result.instance.main_burden
    return result.agent_loads if is_main else burden.load_matrix.loads(result.selection)


def counted_loads(result: Answer, burden: Burden) -> Floats:
    """Those that count in a burden's figures: not of the exempt, nor where nobody lives."""
    question = result.question
    if burden is result.instance.main_burden:
        return result.agent_loads[question.counted]
    left_out = mask_of(question.exempt, result.instance.num_agents) | question.empty
    return loads_of(result, burden)[~left_out]


def descriptions(result: Answer) -> list[dict[str, Any]]:
    """How each burden is shown, and its range under the result's selection. The main one is first."""
    described = []
    for burden in result.instance.burdens.values():
        loads, is_main = counted_loads(result, burden), burden is result.instance.main_burden
        top = result.max_load if is_main else float(loads.max(initial=0))
        words = vocabulary(result, burden.name)
        described.append(
            {
                "name": burden.name,
                "unit": words.unit,
                "isLevel": burden.decibels,
                "isBenefit": words.is_benefit,
                "shades": shades(result, burden.name),
                "maxLoad": top,
                "faintest": float(loads[loads > 0].min(initial=top)),
                "cap": result.question.stated_cap if is_main else None,
            }
        )
    return described


def on_agents(result: Answer) -> dict[str, Floats]:
    """Each burden's arrays that have an item for every agent."""
    fields: dict[str, Floats] = {}
    for place, burden in enumerate(result.instance.burdens.values()):
        matrix = burden.load_matrix
        own = {"loads": loads_of(result, burden), "base": matrix.base}
        own |= {"tolerance": matrix.tolerance, **_limits(result, burden)}
        if result.draws:
            own["expected"] = matrix.loads(chances(result))
        fields |= {f"{name}{place}": array for name, array in own.items()}
    return fields


def _limits(result: Answer, burden: Burden) -> dict[str, Floats]:
    """The tightest limits that the rules put on each agent's load, if they put any."""
    rules = [rule for rule in result.question.rules if burden.name in rule.burdens]
    if not rules:
        return {}
    places = {str(agent): at for at, agent in enumerate(result.instance.agents)}
    floor, ceiling = np.zeros(len(places)), np.full(len(places), np.inf)
    for rule in rules:
        about = list(agents_of(rule.labels or (), rule.burdens))
        rows = [row for row, (_, name) in enumerate(about) if name == burden.name]
        agents = np.array([places[about[row][0]] for row in rows], np.int64)
        np.maximum.at(floor, agents, (rule.low / rule.unit)[rows])
        np.minimum.at(ceiling, agents, (rule.high / rule.unit)[rows])
    return {"floor": floor, "ceiling": ceiling}


def pairs_of(result: Answer, agents: Ints, sites: Ints) -> list[Matrix]:
    """Each burden's amounts between these agents and sites. The existing sites follow the candidates."""
    existing = result.instance.side_data.existing_sites
    nothing = sparse.csr_array((result.instance.num_agents, len(existing.ids) if existing else 0))
    matrices = []
    for burden in result.instance.burdens.values():
        amounts = burden.load_matrix.amounts
        if existing:
            old = nothing if burden.existing is None else burden.existing
            amounts = sparse.hstack([amounts, old], format="csr")
        matrices.append(amounts[agents][:, sites])
    return matrices


def patterns(pairs: list[Matrix], rows: Ints) -> dict[str, Any]:
    """Which sites reach the agents of these rows."""
    listed = mask_of(rows, pairs[0].shape[0])
    fields: dict[str, Any] = {"listed": listed}
    for place, matrix in enumerate(pairs):
        fields[f"pair{place}Lengths"] = np.diff(matrix.indptr) * listed
        fields[f"pair{place}Columns"] = matrix[rows].indices
    return fields


def amounts(pairs: list[Matrix], rows: Ints) -> dict[str, Any]:
    """By how much they do."""
    values = {f"pair{place}Values": matrix[rows].data for place, matrix in enumerate(pairs)}
    return {"weighed": mask_of(rows, pairs[0].shape[0]), **values}
