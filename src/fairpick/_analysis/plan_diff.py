"""One plan against another: which picks differ, and who gains and who loses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from fairpick._analysis.groups import group_title
from fairpick._analysis.rule_slack import usage
from fairpick._analysis.vocabulary import number, vocabulary
from fairpick._base.errors import listing, quote
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, Mask, mask_of, plain
from fairpick._model.instance import Instance
from fairpick._model.tolerances import AGREEMENT

FLAG = "--compare"
PARTS = {"better_off": "better off", "worse_off": "worse off", "same": "the same"}
_GREATEST, _GROUPS = 10, 10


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
    theirs_too = replace(result, selection=theirs)
    main, *others = gains_and_losses(theirs_too, result)
    change = _Change.of(theirs_too, result, main.pop("burden"))
    here, there, people = change.after, change.before, change.people

    def greatest(among: Mask) -> list[dict[str, Any]]:
        agents = np.flatnonzero(among & question.counted)  # a broken veto has no finite load
        shown = instance.main_burden.shown
        size: Floats = abs(shown(here[agents]) - shown(there[agents]))
        return [
            {
                "agent": str(instance.agents[at]),
                "population": plain(people[at]),
                "this_plan": plain(here[at]),
                "your_plan": plain(there[at]),
            }
            for at in agents[np.lexsort((-people[agents], -size))[:_GREATEST]].tolist()
        ]

    return {
        **sites,
        **main,
        "greatest_gains": greatest(change.parts["better_off"]),
        "greatest_losses": greatest(change.parts["worse_off"]),
        **({"other_burdens": others} if others else {}),
    }


def gains_and_losses(before: Answer, after: Answer) -> list[dict[str, Any]]:
    """Return, for each burden that both have, how many people `after` leaves in each of the `PARTS`.

    That is given for everyone, and under `groups` for each group. Agents are matched by id, and one
    who is exempt or absent in either is left out. People and groups are those of `after`, and
    benefits those of `before`.
    """
    groups = after.instance.side_data.agent_groups or before.instance.side_data.agent_groups or {}
    if groups and not after.instance.side_data.agent_groups:
        places = _places(after.instance, before.instance)
        groups = {name: places[each][places[each] >= 0] for name, each in groups.items()}
    found = []
    for name, burden in after.instance.burdens.items():
        if (
            name in before.instance.burdens
            and before.instance.burdens[name].decibels == burden.decibels
        ):
            change = _Change.of(before, after, name)
            named = [
                {"group": group, **change.among(agents)}
                for group, agents in groups.items()
                if change.is_present[agents].any()
            ]
            found.append({"burden": name, **change.among(slice(None)), "groups": named})
    return found


class _Change(NamedTuple):
    """One burden under two plans, with an entry for each agent of the later one."""

    before: Floats
    after: Floats
    people: Floats
    is_present: Mask
    parts: dict[str, Mask]

    @classmethod
    def of(cls, before: Answer, after: Answer, burden: str) -> Self:
        def loads(plan: Answer) -> Floats:
            return plan.instance.burdens[burden].load_matrix.loads(plan.selection)

        def counts(plan: Answer) -> Mask:
            return ~mask_of(plan.question.exempt, plan.instance.num_agents)

        places, people = (
            _places(before.instance, after.instance),
            after.instance.side_data.population,
        )
        there, here = loads(before)[places], loads(after)
        is_present = (places >= 0) & counts(before)[places] & counts(after)
        same = np.isclose(here, there, AGREEMENT, 0)
        better = ~same & ((here > there) == (burden in before.question.benefits))
        parts = dict(zip(PARTS, (better, ~same & ~better, same), strict=True))
        return cls(there, here, np.ones(len(here)) if people is None else people, is_present, parts)

    def among(self, agents: Ints | slice) -> dict[str, dict[str, float]]:
        people = self.people[agents] * self.is_present[agents]
        total, found = (
            people.sum(),
            {key: people[each[agents]].sum() for key, each in self.parts.items()},
        )
        return {
            key: {"people": plain(some), "share": plain(total and some / total)}
            for key, some in found.items()
        }


def _places(source: Instance, target: Instance) -> Ints:
    """Return where each of the target's agents is in the source, or -1."""
    if source.agents is target.agents:
        return np.arange(target.num_agents)
    place = {str(agent): at for at, agent in enumerate(source.agents)}
    return np.array([place.get(str(agent), -1) for agent in target.agents], np.int64)


def counts(found: Mapping[str, Any]) -> list[str]:
    """Return the people in each of the `PARTS`, with their share."""
    return [f"{number(found[key]['people'], 7)} ({share(found[key])})" for key in PARTS]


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
    names = result.instance.site_names
    lines = [
        f"Only in {whose} plan: {names.listing(found[f'only_{whose}_plan']) or 'nothing'}."
        for whose in ("this", "your")
    ]
    if result.draws:
        lines.insert(
            0, "Your plan is compared with the drawn selection, not with the expected loads."
        )
    if "same" in found:
        lines += _gain_lines(result, result.instance.main_burden.name, found)
        lines += [
            f"Greatest {name}: {_change(entries[0], result)}."
            for name, entries in (
                ("gain", found["greatest_gains"]),
                ("loss", found["greatest_losses"]),
            )
            if entries
        ]
        for each in found.get("other_burdens", ()):
            lines += _gain_lines(result, each["burden"], each)
    if broken := [each["rule"] for each in broken_rules(result)]:
        lines.append(f"Your plan breaks {listing(broken)}.")
    return lines + [
        f"Without {listing(found['unknown'])}, these are not the figures of the plan that was meant."
    ] * bool(found["unknown"])


def by_burden(result: Answer, found: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return the gains and losses in `explanation.versus`, as `gains_and_losses` gives them."""
    if "same" not in found:
        return []
    return [{**found, "burden": result.instance.main_burden.name}, *found.get("other_burdens", ())]


def hardest_hit(groups: Sequence[Mapping[str, Any]], most: int) -> Sequence[Mapping[str, Any]]:
    """Return all the groups, or if they are too many, those with the greatest shares worse off."""
    if len(groups) <= most:
        return groups
    return sorted(groups, key=lambda each: -each["worse_off"]["share"])[:most]


def outcome(result: Answer, who: Mapping[str, Any]) -> str:
    """Return "3 people (30%) better off, 1 person (10%) worse off and 6 people (60%) the same"."""
    person = vocabulary(result).person
    said = (f"{person.count(who[key]['people'])} ({share(who[key])}) {PARTS[key]}" for key in PARTS)
    return "{}, {} and {}".format(*said)


def _gain_lines(result: Answer, burden: str, found: Mapping[str, Any]) -> list[str]:
    """A sentence on everyone, and one on each of some groups."""
    groups = found["groups"]
    start = f"In {burden}, against" if len(result.instance.burdens) > 1 else "Against"
    return [
        f"{start} your plan, this one leaves {outcome(result, found)}.",
        *(
            f"In the group {quote(group_title(result, each['group']))}: {outcome(result, each)}."
            for each in hardest_hit(groups, _GROUPS)
        ),
        *[f"Those have the greatest shares worse off. --json has all {len(groups):,} groups."]
        * (len(groups) > _GROUPS),
    ]


def _change(entry: dict[str, Any], result: Answer) -> str:
    words, name = vocabulary(result), result.instance.agent_names.quoted
    before, after = words.bare_load(entry["your_plan"]), words.load(entry["this_plan"])
    return f"{name(entry['agent'])}, from {before} to {after}"
