"""A result against the user's own plan: which picks differ, and who gains and who loses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._analysis.rule_slack import usage
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import listing
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Mask, mask_of, plain
from fairpick._model.tolerances import AGREEMENT

FLAG = "--compare"
_GREATEST = 10


def versus(result: Answer) -> dict[str, Any]:
    """Return `explanation.versus`. Gains and losses are this plan's, and the exempt have neither.

    A lottery is represented by its drawn selection.
    """
    instance, question = result.instance, result.question
    ours, theirs = result.selection, result.compared_plan
    assert theirs is not None

    def ids(marked: Mask) -> list[str]:
        return [str(instance.candidates[at]) for at in np.flatnonzero(marked).tolist()]

    sites = {
        "only_this_plan": ids(ours & ~theirs),
        "only_your_plan": ids(theirs & ~ours),
        "unknown": list(result.unknown_picks),
    }
    if instance.global_stats:  # only some of the agents are here
        return sites
    here, there = result.agent_loads, instance.load_matrix.loads(theirs)
    people = instance.side_data.population
    people = np.ones(instance.num_agents) if people is None else people
    present = ~mask_of(question.exempt, instance.num_agents)
    same = np.isclose(here, there, AGREEMENT, 0)
    better = ~same & ((here > there) == result.objective_type.loads_are_benefits)

    def part(among: Mask) -> dict[str, float]:
        some, total = people[among & present].sum(), people[present].sum()
        return {"people": plain(some), "share": plain(total and some / total)}

    def greatest(among: Mask) -> list[dict[str, Any]]:
        agents = np.flatnonzero(among & question.counted)  # a broken veto has no finite load
        change: Floats = abs(here[agents] - there[agents])
        return [
            {
                "agent": str(instance.agents[at]),
                "population": plain(people[at]),
                "this_plan": plain(here[at]),
                "your_plan": plain(there[at]),
            }
            for at in agents[np.lexsort((-people[agents], -change))[:_GREATEST]].tolist()
        ]

    return sites | {
        "better_off": part(better),
        "worse_off": part(~same & ~better),
        "same": part(same),
        "greatest_gains": greatest(better),
        "greatest_losses": greatest(~same & ~better),
    }


def unknown_warning(result: Answer, plan: str = "Your plan") -> Iterator[tuple[str, str]]:
    """Yield a warning and its flag, if the user's plan names what the input lacks."""
    if unknown := result.unknown_picks:
        instance, noun = result.instance, vocabulary(result).candidate
        yield (
            f"{plan} names {noun.count(len(unknown))} that the input lacks: {listing(unknown)}. "
            f"The comparison leaves {'it' if len(unknown) == 1 else 'them'} out, so its figures, and any "
            "rule that it breaks, are not those of the plan that was meant."
            f"{instance.site_names.suggestion(unknown[0], instance.candidates)}",
            FLAG,
        )


def broken_rules(result: Answer) -> list[dict[str, Any]]:
    """Return the account of each rule that the user's plan breaks."""
    assert result.compared_plan is not None
    return [
        each for each in usage(replace(result, selection=result.compared_plan)) if not each["met"]
    ]


def share(part: dict[str, float]) -> str:
    """Format a share as a percentage, never rounding it to 0% or 100%."""
    percent = 100 * part["share"]
    if 0 < percent < 0.1 or 99.9 < percent < 100:
        return "under 0.1%" if percent < 1 else "over 99.9%"
    return f"{round(percent, 1):g}%"


def summary_lines(result: Answer, found: dict[str, Any] | None) -> list[str]:
    if found is None:
        return []
    words, names = vocabulary(result), result.instance.site_names
    lines = [
        f"Only in {whose} plan: {names.listing(found[f'only_{whose}_plan']) or 'nothing'}."
        for whose in ("this", "your")
    ]
    if result.draws:
        lines.insert(
            0, "Your plan is compared with the drawn selection, not with the expected loads."
        )
    if "same" in found:
        better, worse, same = (
            f"{words.person.count(found[key]['people'])} ({share(found[key])})"
            for key in ("better_off", "worse_off", "same")
        )
        lines.append(
            f"Against your plan, this one leaves {better} better off, {worse} worse off and {same} the same."
        )
        lines += [
            f"Greatest {name}: {_change(entries[0], result)}."
            for name, entries in (
                ("gain", found["greatest_gains"]),
                ("loss", found["greatest_losses"]),
            )
            if entries
        ]
    if broken := [each["rule"] for each in broken_rules(result)]:
        lines.append(f"Your plan breaks {listing(broken)}.")
    return lines + [
        f"Without {listing(found['unknown'])}, these are not the figures of the plan that was meant."
    ] * bool(found["unknown"])


def _change(entry: dict[str, Any], result: Answer) -> str:
    words, name = vocabulary(result), result.instance.agent_names.quoted
    before, after = words.number(entry["your_plan"]), words.load(entry["this_plan"])
    return f"{name(entry['agent'])}, from {before} to {after}"
