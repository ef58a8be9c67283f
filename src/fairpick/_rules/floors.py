"""Rules with a row for each agent that they concern: `--service`, `--min-load` and tolerances."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fairpick._base.errors import InputError, quote
from fairpick._input.fork_safety import with_polars
from fairpick._model.arrays import Mask
from fairpick._model.columns import Service
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.naming import Names
from fairpick._model.rule import Rule
from fairpick._model.tolerances import AGREEMENT
from fairpick._rules.limits import Allowance


def service(served: Service, instance: Instance, exempt: Mask, allowance: Allowance) -> Rule:
    """Return the rule that each agent gets a total of 1 from the picks and the existing sites."""
    text = f"--service {quote(instance.origin.options['service'])}"
    totals = replace(LoadMatrix.plain(served.amounts), base=served.base)
    rule = _floor(text, totals, 1, instance, exempt, allowance)
    return replace(rule, advice=_on_reach(instance.origin.options))


def _on_reach(options: Mapping[str, Any]) -> str:
    """Return a sentence that points to `--within`, if that may leave out pairs that would serve."""
    if (within := options.get("within")) is None:
        return ""
    from fairpick._input.sphere import reach_of  # loads scipy.spatial
    from fairpick._rules.evaluation import may_serve_at  # loads Polars

    beyond = reach_of(within, "--within")[0] * (1 + AGREEMENT)
    if not with_polars(may_serve_at, options["service"], beyond):
        return ""
    return f"Only pairs within {within} count for --service, so a longer --within may help."


def min_load(least: float, instance: Instance, exempt: Mask, allowance: Allowance) -> Rule:
    """Return the rule that no load is under `least`."""
    if (vetoing := ~exempt & (instance.load_matrix.tolerance == 0)).any():
        raise InputError(
            f"--min-load cannot honour a tolerance of 0, which agent "
            f"{quote(instance.agents[int(vetoing.argmax())])} has. Raise it, or --exempt the agent."
        )
    return _floor(f"--min-load {least}", instance.load_matrix, least, instance, exempt, allowance)


def tolerances(instance: Instance, agents: Mask, allowance: Allowance) -> Rule:
    """Return the rule that these agents, who are outside the objective, bear at most their tolerances."""
    rule = _floor(
        "--tolerance where nobody lives", instance.load_matrix, 1, instance, ~agents, allowance
    )
    advice = "Raise such a tolerance, or --exempt the agent."
    return replace(rule, low=-rule.high, high=rule.low, advice=advice)


def _floor(
    text: str,
    loads: LoadMatrix,
    least: float,
    instance: Instance,
    exempt: Mask,
    allowance: Allowance,
) -> Rule:
    agents, ids = np.flatnonzero(~exempt), instance.agents
    allowance.take(text, len(agents), loads.agent_degrees[agents].sum())
    if exempt.any():
        loads, ids = loads.with_agents(agents), [ids[at] for at in agents.tolist()]
    low, high = least * loads.tolerance, np.full(len(agents), np.inf)
    naming = partial(_named, instance.agent_names, ids)
    return Rule(text, loads.amounts, low, high, loads.base, ids, loads.tolerance, naming=naming)


def _named(names: Names, ids: Sequence[Hashable], row: int) -> str:
    return names.quoted(ids[row])
