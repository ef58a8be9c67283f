"""The loads of everyone, and of each group of agents, over people."""

import re
from typing import Any

import numpy as np

from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, Mask, mask_of, plain
from fairpick._model.burdens import Burden
from fairpick._model.protection import allowance_of, percentiles
from fairpick._model.question import uninhabited
from fairpick._model.summaries import distribution

_TRUTHS = {"1": "yes", "1.0": "yes", "true": "yes", "0": "no", "0.0": "no", "false": "no"}


def everyone(result: Answer) -> dict[str, Any]:
    """Return the load statistics of all people. Some are None if a cluster ran out of time."""
    stats = result.instance.global_stats
    if stats is None:
        loads, people, present = bearers(result)
        return _figures(loads[present], people[present])
    summary = stats.summaries[result.selection.tobytes()]
    known = {"people": None, "mean": None, "p99": None, "max": plain(summary.max_load)}
    if (p99 := summary.p99) is not None:
        mean = p99.people and summary.total_load / p99.people
        return known | {"people": plain(p99.people), "mean": plain(mean), "p99": plain(p99.load)}
    return known if summary.levels is None or stats.vetoes else _figures(*summary.levels)


def burden_statistics(result: Answer, burden: Burden) -> dict[str, Any]:
    """As `everyone`, for any of the burdens."""
    if burden is result.instance.main_burden:
        return everyone(result)
    loads, people, present = bearers(result, burden)
    present &= ~uninhabited(result.instance, result.question.counts_empty)
    return _figures(loads[present], people[present])


def groups(result: Answer, burden: Burden | None = None) -> list[dict[str, Any]]:
    """Return each group's load statistics, sorted by name, without groups that are wholly exempt.

    They are of the main burden, unless another is given.
    """
    named = result.instance.side_data.agent_groups
    if named is None:
        return []
    loads, people, present = bearers(result, burden)
    members = {name: agents[present[agents]] for name, agents in named.items()}
    return [
        {"group": name, **_figures(loads[agents], people[agents])}
        for name, agents in members.items()
        if agents.size
    ]


def low_ends(result: Answer, burden: Burden) -> dict[str | None, dict[str, Any]]:
    """Return a benefit's `least` load and the people with `nothing`, by group, and under None for all.

    A cluster does not know them.
    """
    loads, people, _ = bearers(result, burden)

    def of(agents: Ints) -> dict[str, Any]:
        agents = agents[result.question.counted[agents]]
        if result.instance.global_stats or not agents.size:
            return {"least": None, "nothing": None}
        own = loads[agents]
        return {"least": plain(own.min()), "nothing": plain(people[agents] @ (own == 0))}

    named = result.instance.side_data.agent_groups or {}
    return {None: of(np.arange(len(loads))), **{name: of(each) for name, each in named.items()}}


def group_title(result: Answer, group: str) -> str:
    """Return a name that can stand alone: "disadvantaged: yes" for 1, "ward: 7", or "Oakley"."""
    column = result.instance.origin.options.get("agent_group", "group")
    names = result.instance.side_data.agent_groups or [group]
    if all(each.lower() in _TRUTHS for each in (group, *names)):
        return f"{column}: {_TRUTHS[group.lower()]}"
    return f"{column}: {group}" if re.fullmatch(r"(?i)[-\d.]+|yes|no", group) else group


def load_ranges(result: Answer, burden: Burden | None = None) -> list[dict[str, float]]:
    """Return the people in each range of a burden's loads, by default of the main one.

    The ranges of sound are even in decibels, after a row for silence. Their ends are energies.
    """
    question, burden = result.question, burden or result.instance.main_burden
    loads, people = result.agent_loads[question.counted], question.population
    if burden is not result.instance.main_burden:
        _, people, present = bearers(result)
        loads = burden.load_matrix.loads(result.selection)
        present &= np.isfinite(loads) & ~uninhabited(result.instance, question.counts_empty)
        loads, people = loads[present], people[present]
    if not (burden.decibels and (heard := loads > 0).any()):
        return distribution(loads, people)
    floor = np.log(loads[heard].min()) - 1  # so that every logarithm is above 0
    return distribution(loads[~heard], people[~heard]) + [
        row | {end: float(np.exp(row[end] + floor)) for end in ("from", "to")}
        for row in distribution(np.log(loads[heard]) - floor, people[heard])
    ]


def bearers(result: Answer, burden: Burden | None = None) -> tuple[Floats, Floats, Mask]:
    """As in `avg(load)`: the exempt are absent, and one with a veto is a person with no load.

    The loads are of the main burden, unless another is given.
    """
    instance, question = result.instance, result.question
    population = instance.side_data.population
    loads, counts = result.agent_loads, question.counted
    if burden is not None and burden is not instance.main_burden:
        loads = burden.load_matrix.loads(result.selection)
        counts = ~uninhabited(instance, question.counts_empty)
    return (
        np.where(counts, loads, 0.0),
        np.ones(instance.num_agents) if population is None else population,
        ~mask_of(question.exempt, instance.num_agents),
    )


def _figures(loads: Floats, people: Floats) -> dict[str, Any]:
    """`p99` is the least load that 99% of the people are at or under."""
    total, mean, p99 = float(people.sum()), 0.0, 0.0
    if total:
        p99 = percentiles(loads[None], people, allowance_of(0.99, total))[0]
        mean = float(np.sum(loads * (people / total)))
    figures = {"people": total, "mean": mean, "p99": p99, "max": loads.max(initial=0)}
    return {name: plain(number) for name, number in figures.items()}
