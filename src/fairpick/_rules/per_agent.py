"""Rules with a row for each agent: limits on a burden, the service, and tolerances where nobody lives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.fork_safety import with_polars
from fairpick._model.arrays import Floats, Mask
from fairpick._model.columns import Service
from fairpick._model.loads import LoadMatrix
from fairpick._model.naming import Names
from fairpick._model.rule import Rule
from fairpick._model.tolerances import AGREEMENT
from fairpick._rules.grammar import EachAgent, Piece
from fairpick._rules.limits import MOST_END
from fairpick._rules.measures import burdens_of, refuse_vetoes, stacked_loads
from fairpick._rules.scope import Scope

_FULL = re.compile(r"""(?i)'[^']*'|"[^"]*"|\bfull\s*\(\s*(?P<burden>\w+)\s*\)""")


def rule_on_each(statement: EachAgent, scope: Scope) -> Rule:
    """Return the limits on each agent's load.

    An agent with population 0 is under them only if they are its own: if they use the agents' columns.
    """
    text, measure, *limits = statement
    among, burden = (
        scope.matching("agent", measure.where) & ~scope.exempt,
        burdens_of(measure, scope)[0],
    )
    (low, uses_low), (high, uses_high) = (
        _limits(limit, open_end, among, scope)
        for limit, open_end in zip(limits, (-np.inf, np.inf), strict=True)
    )
    if not (uses_low or uses_high or measure.where):
        among &= ~scope.empty
    if statement.low is not None:
        refuse_vetoes(measure, among, scope)
    matrix, labels, agents = stacked_loads(measure, among, scope)
    if burden.decibels:
        low, high = (
            np.where(np.isinf(end), end, burden.held(np.minimum(end, 1e3))) for end in (low, high)
        )
    return replace(
        _rule(text, matrix, low[agents], high[agents], labels, scope),
        is_level=burden.decibels,
        burdens=measure.burdens,
    )


def service(served: Service, scope: Scope) -> Rule:
    """Return the rule that each agent gets a total of 1 from the picks and the existing sites."""
    options = scope.instance.origin.options
    totals = replace(LoadMatrix.plain(served.amounts), base=served.base)
    rule = _on_some(
        f"--service {quote(options['service'])}",
        totals,
        1,
        np.inf,
        ~scope.exempt & ~scope.empty,
        scope,
    )
    return replace(rule, advice=_on_reach(options))


def tolerances(agents: Mask, scope: Scope) -> Rule:
    """Return the rule that these agents, who are outside the objective, bear at most their tolerances."""
    rule = _on_some(
        "--tolerance where nobody lives", scope.instance.load_matrix, -np.inf, 1, agents, scope
    )
    return replace(
        rule,
        advice="Raise such a tolerance, or --exempt the agent.",
        burdens=(scope.instance.main_burden.name,),
    )


def _on_some(
    text: str, matrix: LoadMatrix, low: float, high: float, among: Mask, scope: Scope
) -> Rule:
    agents, ids = np.flatnonzero(among), scope.instance.agents
    labels = [str(ids[at]) for at in agents.tolist()]
    return _rule(
        text, matrix if among.all() else matrix.with_agents(agents), low, high, labels, scope
    )


def _rule(
    text: str,
    matrix: LoadMatrix,
    low: Floats | float,
    high: Floats | float,
    labels: list[str],
    scope: Scope,
) -> Rule:
    scope.allowance.take(text, len(labels), matrix.num_pairs)
    ends, naming = (
        (end * matrix.tolerance for end in (low, high)),
        partial(_named, scope.instance.agent_names, labels),
    )
    return Rule(
        text,
        matrix.amounts,
        next(ends),
        next(ends),
        matrix.base,
        labels,
        matrix.tolerance,
        is_per_agent=True,
        naming=naming,
    )


def _named(names: Names, ids: Sequence[str], row: int) -> str:
    return names.quoted(ids[row])


def _limits(
    limit: float | Piece | None, open_end: float, among: Mask, scope: Scope
) -> tuple[Floats, bool]:
    """Return each agent's limit in the user's terms, and whether it uses the agents' own columns."""
    if not isinstance(limit, Piece):
        return np.full(len(among), open_end if limit is None else limit), False
    from fairpick._rules.evaluation import limits_of  # loads Polars

    burdens, everything = scope.instance.burdens, np.ones(scope.size("candidate"))
    full: dict[str, Floats] = {}

    def column(match: re.Match[str]) -> str:
        if (name := match["burden"]) is None:
            return match[0]
        if name not in burdens:
            raise InputError(
                f"{limit.place}: there is no burden {quote(name)}. The burdens are {listing(burdens)}."
            )
        if burdens[name].decibels and re.search(r"[*/]", limit.text):
            raise InputError(
                f"{limit.place}: {name} is in decibels, and a multiple of a sound level has no meaning. "
                f"Take decibels away, as in full({name}) - 3."
            )
        loads = burdens[name].shown(burdens[name].load_matrix.loads(everything))
        full[key := f"full({name})"] = np.clip(loads, -MOST_END, MOST_END)
        return f'"{key}"'

    piece = limit._replace(text=_FULL.sub(column, limit.text))
    numbers, columns = scope.evaluated(limits_of, "agent", piece, among, columns=full)
    return np.clip(numbers, -MOST_END, MOST_END), bool(set(columns) - full.keys())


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
