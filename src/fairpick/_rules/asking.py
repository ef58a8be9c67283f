"""From a study and its instance to a `Question`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fairpick._base.errors import (
    InputError,
    blaming,
    listing,
    number_in,
    quote,
    suggestion,
    whole_number,
)
from fairpick._base.messages import flag
from fairpick._model.arrays import Ints, mask_of
from fairpick._model.domain import Quotas
from fairpick._model.instance import Instance
from fairpick._model.measures import Headcount, Total
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.goal import OfMeasure, objective_for
from fairpick._model.protection import Protection
from fairpick._model.question import Question, uninhabited
from fairpick._rules.compiled import CompiledRules, cap_in, rules_of, statements_of
from fairpick._rules.goals import are_needs, benefits_of, objective_of, second_goal
from fairpick._rules.scope import Scope
from fairpick._study.study import Study


def question_of(
    instance: Instance, study: Study, rules: CompiledRules | None = None, is_sample: bool = False
) -> Question:
    """Return the question that a study asks, or raise `InputError`. Its `start` must list ids.

    `rules` are the study's, where several questions share them. The instance `is_sample` if it holds
    only some of a cluster's agents.
    """
    k, scope, main = study.k, scope_of(instance, study), instance.main_burden
    if isinstance(k, tuple) or isinstance(study.max_load, tuple):
        name = flag("k" if isinstance(k, tuple) else "max_load")
        raise InputError(f"{name} has several values, which is for tradeoff. Give one.")
    if study.saved_format >= 3:
        main.check_unit(study.unit)
    cap = cap_of(instance, study)
    objective = objective_of(scope, study, cap is not None)
    if objective.maximises_count:
        study.refuse(["k"], "capacity maximises the count")
        if cap is None and instance.side_data.has_tolerances:
            study, cap = study.replace(max_load=1), 1.0  # each agent's own limit
    elif k is not None:
        source = f"{instance.origin.name} has" if instance.origin.name else "There are"
        size = instance.num_candidates
        with blaming("k"):
            whole_number(f"{source} {size:,} candidates, so k", k, 1, size)
    include = places_of("include", study.include, instance)
    exclude = places_of("exclude", study.exclude, instance)
    quotas, benefits = _quotas(instance, study.quota), benefits_of(instance, study, objective)
    rules = rules or rules_of(scope, study, are_needs(instance, study, objective))
    protection = _protection(scope, study.protect, cap, objective)
    if (then := second_goal(scope, study, objective, cap is not None)) is None:
        study.refuse(["slack"], "there is no --then")
    question = Question(
        instance,
        k,
        objective,
        None if protection else cap,
        include,
        exclude,
        np.flatnonzero(scope.exempt),
        quotas,
        rules.rules,
        study,
        notes=rules.notes,
        protection=protection,
        counts_empty=study.count_empty,
        then=then,
        benefits=benefits,
    )
    if not is_sample:
        check_empty(question)
    objective.validate(question)
    return question


def scope_of(instance: Instance, study: Study) -> Scope:
    exempt = mask_of(places_of("exempt", study.exempt, instance), instance.num_agents)
    return Scope(instance, exempt, uninhabited(instance, study.count_empty))


def cap_of(instance: Instance, study: Study) -> float | None:
    """Return the least of `--max-load` and the rules that say the same, as loads are held."""
    main = instance.main_burden
    for name in () if main.decibels else ("max_load", "min_load"):
        if (limit := getattr(study, name)) is not None:
            number_in(flag(name), limit, 0)
    stated = (cap_in(each, main.name) for each in statements_of(study, instance.burdens))
    caps: list[Any] = [each for each in (study.max_load, *stated) if each is not None]
    if caps and min(caps) < 0 and not main.decibels:
        raise InputError(
            f"--require holds {main.name} under 0, but no load is negative. Raise that limit."
        )
    return float(main.held(min(*caps, 1e3 if main.decibels else np.inf))) if caps else None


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


def check_some_picks(question: Question) -> None:
    """Refuse a free count where picking nothing is allowed, and best by the objective's nature."""
    objective, quotas = question.objective, question.quotas
    goals = [
        objective,
        *([objective_for(question.then)] if question.study.then and question.then else []),
    ]
    if question.k is not None or not all(map(_wants_nothing, goals)):
        return
    is_forced = question.include.size or (quotas is not None and quotas.low.any())
    nothing = np.zeros(question.instance.num_candidates, np.bool_)
    if not is_forced and question.meets_rules(nothing):
        has_values = question.instance.side_data.value is not None and question.stated_cap is None
        raise InputError(
            "Picking nothing is allowed, and burdens nobody. Give -k, or a rule that needs picks, "
            "such as --require 'sum(mw) >= 8000'."
            + " For the highest total value of any count, give --max-load." * has_values
            + " For the most picks under the cap, ask for capacity."
            * (question.stated_cap is not None)
        )


def _wants_nothing(objective: Objective) -> bool:
    """Whether no pick can ever improve it."""
    if not isinstance(objective, OfMeasure):
        return not (objective.needs_cap or objective.loads_are_benefits)
    measure, sense = objective.measure, objective.sense
    if isinstance(measure, Total):
        return bool((sense * measure.terms >= 0).all())
    if isinstance(measure, Headcount):
        sense *= measure.sign * (-1 if measure.counts_kept else 1)
    return sense > 0


def _protection(
    scope: Scope, share: float | None, cap: float | None, objective: Objective
) -> Protection | None:
    if share is None:
        return None
    if not share:
        raise InputError("--protect 0 would protect nobody. Give a share such as 99%.")
    if not (objective.may_protect or isinstance(objective, OfMeasure)):
        raise InputError(
            f"The objective {objective.name} cannot honour --protect. These can: minmax, value, "
            "capacity, and any other goal of --minimize or --maximize.",
            option="protect",
        )
    if cap is None and isinstance(objective, OfMeasure):
        raise InputError(
            "--protect needs the load that its share must keep under. Give --max-load."
        )
    return Protection.of(share, cap, float(scope.people.sum()))


def places_of(name: str, texts: Sequence[str], instance: Instance) -> Ints:
    """Return the places of the candidates, or for `exempt` the agents, that a keyword names."""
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


def _quotas(instance: Instance, ends: Mapping[str, tuple[int | None, int | None]]) -> Quotas | None:
    """Candidates in no group make a last, free one."""
    if not ends:
        return None
    if instance.side_data.group is None:
        raise InputError("--quota needs to know each candidate's group. Give --group.")
    names = instance.group_names
    for group in ends.keys() - {*names, "*"}:
        raise InputError(
            f"--quota: there is no group {quote(group)}. The groups are "
            f"{listing(names, 30)}.{suggestion(group, names)}"
        )
    limits = [ends.get(name, ends.get("*", (None, None))) for name in names] + [(None, None)]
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
    return Quotas(groups, low, high)
