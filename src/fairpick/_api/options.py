"""From keywords to a question."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from fairpick._api.running import share_of
from fairpick._base.errors import InputError, listing, number_in, quote, suggestion, whole_number
from fairpick._input.options import flag
from fairpick._model.arrays import Ints, mask_of, plain
from fairpick._model.domain import Quotas
from fairpick._model.instance import Instance
from fairpick._model.objectives import choices, objective_class
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.linear import Value
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.protection import Protection
from fairpick._model.question import Question
from fairpick._rules.stated import CompiledRules, RuleOptions, rules_of

Ids: TypeAlias = Iterable[Hashable] | int | None
Quota: TypeAlias = Mapping[Any, Sequence[int | None] | int] | None


@dataclass(frozen=True, kw_only=True)
class Requirements(RuleOptions):
    """The keywords that say what is asked, as the user gave them. `question_of` validates them."""

    objective: str | None = None
    max_load: Any = None
    protect: Any = None
    q: Any = None
    include: Ids = None
    exclude: Ids = None
    exempt: Ids = None
    quota: Quota = None

    def given(self) -> dict[str, Any]:
        """Return those that are not left out or empty."""
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None
            and value is not False
            and not (isinstance(value, tuple | list | dict) and not value)
        }


def question_of(
    instance: Instance,
    k: Any,
    asked: Requirements | None = None,
    objective: Objective | None = None,
    stated: CompiledRules | None = None,
    is_sample: bool = False,
) -> Question:
    """Return the question that the keywords ask, or raise `InputError`.

    `objective` is for a command that has its own. k is not looked at where that maximises the count,
    and None leaves the count free. `stated` has the rules, where several questions share them.
    The instance `is_sample` if it holds only some of a cluster's agents.
    """
    asked = asked or Requirements()
    cap, objective = asked.max_load, objective or _objective(instance, asked)
    if objective.maximises_count:
        k = None
        if cap is None and instance.side_data.has_tolerances:
            cap = 1  # each agent's own limit
    elif k is not None:
        source = f"{instance.origin.name} has" if instance.origin.name else "There are"
        size = instance.num_candidates
        k = whole_number(f"{source} {size:,} candidates, so k", k, 1, size)
    cap = None if cap is None else number_in("--max-load", cap, 0, 1e250)
    include = places_of("include", asked.include, instance)
    exclude = places_of("exclude", asked.exclude, instance)
    exempt = places_of("exempt", asked.exempt, instance)
    quotas, ends = _quotas(instance, asked.quota)
    stated = stated or stated_in(instance, asked, objective)
    protection = _protection(instance, asked.protect, cap, objective, exempt)
    saved = {
        "k": k,
        "max_load": cap and plain(cap),
        "protect": protection and protection.share,
        **objective.saved(),
        "include": [str(instance.candidates[at]) for at in include.tolist()],
        "exclude": [str(instance.candidates[at]) for at in exclude.tolist()],
        "exempt": [str(instance.agents[at]) for at in exempt.tolist()],
        "count_empty": bool(asked.count_empty),
        "quota": ends,
        **stated.keywords,
    }
    question = Question(
        instance,
        k,
        objective,
        None if protection else cap,
        include,
        exclude,
        exempt,
        quotas,
        stated.rules,
        saved,
        notes=stated.notes,
        protection=protection,
        counts_empty=bool(asked.count_empty),
    )
    if not is_sample:
        check_empty(question)
    objective.validate(question)
    return question


def check_empty(question: Question) -> None:
    """Refuse agents with population 0 where leaving them out cannot give the answer that was meant."""
    instance, empty = question.instance, question.num_empty
    if empty and empty + len(question.exempt) >= instance.input_sizes[0]:
        raise InputError(
            "Every agent has population 0, so no load would count. Check --population, or add "
            "--count-empty."
        )
    if empty and instance.global_stats and instance.side_data.has_tolerances:
        raise InputError(
            f"{empty:,} of the agents have population 0 and a tolerance, which is a rule that a "
            "cluster cannot keep. Add --count-empty, or leave them out with --only-agents."
        )


def stated_in(instance: Instance, asked: Requirements, objective: Objective) -> CompiledRules:
    """Return the rules that the keywords and the instance state."""
    exempt = places_of("exempt", asked.exempt, instance)
    return rules_of(
        instance, asked, mask_of(exempt, instance.num_agents), objective.loads_are_benefits
    )


def check_some_picks(question: Question) -> None:
    """Refuse a free count where picking nothing is allowed, and best by the objective's nature."""
    objective, quotas = question.objective, question.quotas
    if question.k is not None or objective.needs_cap or objective.loads_are_benefits:
        return
    is_forced = question.include.size or (quotas is not None and quotas.low.any())
    nothing = np.zeros(question.instance.num_candidates, np.bool_)
    if not is_forced and question.constraints.allows(nothing):
        has_values = question.instance.side_data.value is not None and question.stated_cap is None
        raise InputError(
            "Picking nothing is allowed, and burdens nobody. Give -k, or a rule that needs picks, "
            "such as --require 'sum(mw) >= 8000'."
            + " For the highest total value of any count, give --max-load." * has_values
            + " For the most picks under the cap, ask for capacity."
            * (question.stated_cap is not None)
        )


def _objective(instance: Instance, asked: Requirements) -> Objective:
    has_values = asked.max_load is not None and instance.side_data.value is not None
    name = (Value if has_values else MinMax).name if asked.objective is None else asked.objective
    if name not in choices():
        raise InputError(f"There is no objective {name!r}; choose from {listing(choices())}.")
    is_for_a_share = name == MinMax.name and asked.protect is not None
    return (Percentile if is_for_a_share else objective_class(name)).of(asked.q)


def _protection(
    instance: Instance, protect: Any, cap: float | None, objective: Objective, exempt: Ints
) -> Protection | None:
    if protect is None:
        return None
    if not (share := share_of("--protect", protect, "0.99 or 99%")):
        raise InputError("--protect 0 would protect nobody. Give a share such as 99%.")
    if not objective.may_protect:
        raise InputError(
            f"The objective {objective.name} cannot honour --protect. These can: minmax, value and capacity."
        )
    population = instance.side_data.population
    people = np.delete(np.ones(instance.num_agents) if population is None else population, exempt)
    return Protection.of(share, cap, float(people.sum()))


def texts_of(ids: Any) -> list[str]:
    """Ids are found by their text. One may be given by itself."""
    if isinstance(ids, str) or not isinstance(ids, Iterable):
        return [] if ids is None else [str(ids)]
    return list(map(str, ids))


def places_of(name: str, wanted: Any, instance: Instance) -> Ints:
    """Return the places of the candidates, or for `exempt` the agents, that a keyword names."""
    texts = texts_of(wanted)
    if not texts:
        return np.zeros(0, np.int64)
    side, ids, names = (
        ("agent", instance.agents, instance.agent_names)
        if name == "exempt"
        else ("candidate", instance.candidates, instance.site_names)
    )
    sought = set(texts)
    found = {text: at for at, text in enumerate(map(str, ids)) if text in sought}
    if unknown := [text for text in texts if text not in found]:
        hint = (
            names.suggestion(unknown[0], ids)
            or f" Its {side}s are such as {names.listing(ids, 5)}."
        )
        raise InputError(f"{flag(name)}: the problem has no {side} {listing(unknown)}.{hint}")
    return np.array(sorted(found.values()), np.int64)


def _quotas(instance: Instance, quota: Any) -> tuple[Quotas | None, dict[str, list[int | None]]]:
    """Return the quotas, and their ends as they are saved. Candidates in no group make a last, free one."""
    if not quota:
        return None, {}
    if not isinstance(quota, Mapping):
        raise InputError(
            "quota must map each group to its (least, most), either of which may be None."
        )
    if instance.side_data.group is None:
        raise InputError("--quota needs to know each candidate's group. Give --group.")
    names = instance.group_names
    known = {*names, "*"}
    ends: dict[str, list[Any]] = {}
    for group, given in quota.items():
        if str(group) not in known:
            raise InputError(
                f"--quota: there is no group {quote(group)}. The groups are "
                f"{listing(names, 30)}.{suggestion(group, names)}"
            )
        pair = (given, given) if isinstance(given, numbers.Integral) else given
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"The quota for {quote(group)} must be (least, most), not {given!r}.")
        what = f"Each end of the quota for {quote(group)}"
        ends[str(group)] = [
            None if end is None else whole_number(what, end, 0, 10**9) for end in pair
        ]
    limits = [ends.get(name, ends.get("*", [None, None])) for name in names] + [[None, None]]
    low = np.array([least or 0 for least, _ in limits], np.int64)
    high = np.array(
        [
            max(instance.num_candidates, least or 0) if most is None else most
            for least, most in limits
        ],
        np.int64,
    )
    place: dict[Any, int] = {name: at for at, name in enumerate(names)}
    groups = np.array(
        [place.get(group, len(names)) for group in instance.side_data.group], np.int64
    )
    return Quotas(groups, low, high), ends
