"""What a load is, and what an agent's load comes from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fairpick._analysis.explanation import worst_first
from fairpick._analysis.figure_text import joined
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, Matrix
from fairpick._model.tolerances import AGREEMENT

_NAMED = 4


class Cause(NamedTuple):
    site: str | None  # its id, or None for the base load that no existing site accounts for
    load: float  # its part of the agent's load
    is_existing: bool = False


def causes(result: Answer, agent: int, shares: Mask | Floats) -> list[Cause]:
    """Split an agent's load by source, heaviest first.

    `shares` is a selection, or each candidate's chance of being picked.
    """
    instance, load_matrix = result.instance, result.instance.load_matrix
    tolerance, base = float(load_matrix.tolerance[agent]) or 1, float(load_matrix.base[agent])
    places, amounts = _row(load_matrix.amounts, agent)
    parts = amounts * shares[places] / tolerance
    found = [
        Cause(str(instance.candidates[places[at]]), float(parts[at]))
        for at in np.flatnonzero(parts)
    ]
    rest = base
    if sites := instance.side_data.existing_sites:
        places, amounts = _row(sites.amounts, agent)
        rest -= float(amounts.sum())
        found += [
            Cause(str(sites.ids[places[at]]), float(amounts[at]) / tolerance, True)
            for at in np.flatnonzero(amounts)
        ]
    found += [Cause(None, rest / tolerance)] * (rest > AGREEMENT * base)
    return sorted(found, key=lambda cause: -cause.load)


def _row(matrix: Matrix, agent: int) -> tuple[list[int], Floats]:
    row = slice(*matrix.indptr[agent : agent + 2])
    return matrix.indices[row].tolist(), matrix.data[row]


def causes_text(result: Answer, agent: int, shares: Mask | Floats) -> str:
    """Return "0.85 from the existing Tannery and 0.43 from South Sidings". The parts add up to the load."""
    words, names, found = (
        vocabulary(result),
        result.instance.site_names,
        causes(result, agent, shares),
    )
    parts = [
        f"{words.bare_load(load) if len(found) > 1 else 'all'} from {'the existing ' * is_existing}"
        + ("its base load" if site is None else names.plain(site)[:120])
        for site, load, is_existing in found[: _NAMED + (len(found) == _NAMED + 1)]
    ]
    if rest := found[len(parts) :]:
        parts.append(
            f"{words.bare_load(sum(each.load for each in rest))} from {len(rest):,} others"
        )
    return joined(parts)


def worst_line(result: Answer) -> str:
    """Name the worst-off agent and the largest sources of its load."""
    agent, instance = int(worst_first(result, 1)[0]), result.instance
    name = instance.agent_names.quoted(instance.agents[agent])
    found = causes(result, agent, result.selection)
    named = [
        "base load"
        if site is None
        else "the existing " * is_existing + instance.site_names.quoted(site)
        for site, _, is_existing in found[:_NAMED]
    ]
    words = vocabulary(result)
    lead = "Worst off" + f" by {words.name}" * (len(instance.burdens) > 1)
    lead += " in the drawn selection" * bool(result.draws)
    if words.is_benefit and not found:
        return f"{lead}: {name}, who gets nothing."
    sources = ", ".join(named) + " alone" * (named == ["base load"])
    more = f" and {len(found) - _NAMED:,} more" * (len(found) > _NAMED)
    return f"{lead}: {name}, from {sources or 'nothing'}{more}."


def meaning(result: Answer) -> list[tuple[str, str]]:
    """Define a load for this input, as pairs of prose and a user's expression, which may be empty."""
    instance, words = result.instance, vocabulary(result)
    options, load_matrix, sites = (
        instance.origin.options,
        instance.load_matrix,
        instance.side_data.existing_sites,
    )
    agent, candidate = words.agent.one, words.candidate
    which = "picked or existing" if sites else "picked"
    near = f" within {options['within']}" if "within" in options else ""
    amounts = [load_matrix.amounts.data, *([sites.amounts.data] if sites else [])]
    table = options.get("burdens", {}).get(words.name, {})
    options = {**options, **(table if isinstance(table, Mapping) else {"amount": table})}
    is_known = not (instance.global_stats or words.is_level or {"amount", "weight"} & set(options))
    is_count = is_known and all((each == 1).all() for each in amounts)
    runs: list[tuple[str, str]] = []
    if is_count:
        reach = f"{near} of it" if near else " that reach it"
        runs.append(
            (
                f"The {words.name} of each {agent} is the number of {which} {candidate.many}{reach}",
                "",
            )
        )
    else:
        start = f"The {words.name} of each {agent} adds up an amount from every {which} {candidate.one}{near}"
        runs.append(
            (f"{start}. That amount is ", str(options["amount"]))
            if "amount" in options
            else (f"{start}. That amount is as the input gives it", "")
        )
        runs += [(", times ", str(options["weight"]))] if "weight" in options else []
    if "base" in options:
        runs.append((". To that comes the base load that it has already, ", str(options["base"])))
    elif load_matrix.base.any() and not sites:
        runs.append((". To that comes the base load that it has already", ""))
    if instance.side_data.has_tolerances:
        limit = "needs" if words.is_benefit else "can take"
        given = str(options.get("tolerance", ""))
        runs.append((f". The sum is divided by its tolerance{', ' * bool(given)}", given))
        runs.append((", so a load of 1 is just what it " + limit, ""))
    if words.is_level:
        runs.append((". Sound levels add as energies, so two of 40 make 43.01", ""))
    better = (
        "A load is a benefit here: higher is better, and the worst off get the least"
        if words.is_benefit
        else "Lower is better, and the max load is the heaviest of them"
    )
    return [
        *runs,
        (f".{f' Loads are in {words.unit}.' * bool(words.unit)} {better}.", ""),
    ]
