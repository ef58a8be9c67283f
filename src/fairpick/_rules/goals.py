"""From a study's goal, and its second goal, to what the solver is to make best."""

import re
from collections.abc import Collection, Iterator

from fairpick._base.errors import InputError, quote
from fairpick._model.burdens import MAIN
from fairpick._model.instance import Instance
from fairpick._model.measures import Goal, Total
from fairpick._model.objectives import objective_class
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.goal import OfMeasure, objective_for
from fairpick._model.objectives.linear import Value
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.objectives.maximin import Maximin
from fairpick._model.objectives.percentile import Percentile
from fairpick._rules.compiled import statements_of
from fairpick._rules.grammar import EachAgent, MeasureText, Statement, parse_goal
from fairpick._rules.measures import measure_of
from fairpick._rules.scope import Scope
from fairpick._study.parameters import substituted
from fairpick._study.study import Study

_SENSES = {"min": 1, "max": -1}


def objective_of(scope: Scope, study: Study, has_cap: bool) -> Objective:
    """Return the objective that is asked for, or else the default for this input.

    The heaviest or lightest load of the main burden is a named objective, however it is spelt.
    """
    instance = scope.instance
    name: str | None = study.objective
    if (goal := first_goal(study, instance.burdens)) is not None:
        text, sense = goal
        if text.kind not in _SENSES or text.where or text.burdens != (instance.main_burden.name,):
            study.refuse(["q"], "it goes with --objective norm")
            return objective_for(Goal(measure_of(text, scope), sense))
        name = (MinMax if sense > 0 else Maximin).name
    if name is None:
        name = Value.name if has_cap and instance.side_data.value is not None else MinMax.name
    if instance.main_burden.decibels and name in ("norm", "nash"):
        raise InputError(
            f"--objective {name} has no meaning for sound levels. Minimise their max, avg or people."
        )
    is_for_a_share = name == MinMax.name and study.protect is not None
    return (Percentile if is_for_a_share else objective_class(name)).of(study.q)


def second_goal(scope: Scope, study: Study, objective: Objective, has_cap: bool) -> Goal | None:
    """Return `--then`. Where values would otherwise be ignored, it is by default their total."""
    if (then := then_goal(study, scope.instance.burdens)) is not None:
        if objective.ranks_every_level or not objective.is_linear:
            raise InputError(
                f"--then cannot follow the objective {objective.name}, which no rule can hold at its "
                "best. Take minmax or maximin, or leave it out."
            )
        study.refuse(["tie_break"], "--then takes the place of the ties")
        return Goal(measure_of(then[0], scope), then[1])
    values = scope.instance.side_data.value
    is_default = (
        values is not None and not has_cap and type(objective) is MinMax and study.tie_break
    )
    if not (is_default and study.method in ("auto", "search", "mip") and study.saved_format >= 3):
        return None
    assert values is not None
    return Goal(Total("sum(value)", (), False, values), -1)


def benefits_of(instance: Instance, study: Study, objective: Objective) -> frozenset[str]:
    """Name the burdens that are maximised or have only floors, unless they say otherwise."""
    pushes = dict.fromkeys(instance.burdens, 0) | dict(_pushed_by_rules(instance, study))
    goals = [then_goal(study, instance.burdens), first_goal(study, instance.burdens)]
    for text, sense in filter(None, goals):
        pushes |= dict.fromkeys(text.burdens, -sense * _rises_with_load(text))
    if not isinstance(objective, OfMeasure) and not objective.needs_cap:
        pushes[instance.main_burden.name] = 1 if objective.loads_are_benefits else -1
    return frozenset(
        name
        for name, burden in instance.burdens.items()
        if (pushes[name] > 0 if burden.benefit is None else burden.benefit)
    )


def are_needs(instance: Instance, study: Study, objective: Objective) -> bool:
    """Whether tolerances are needs and no limits: the main burden is declared a benefit, or the goal raises it.

    Rules and a second goal have no say, or to add one could lift a limit.
    """
    if not instance.side_data.has_tolerances:
        return False
    bare = study.replace(require=None, min_load=None, then=None, slack=None)
    return instance.main_burden.name in benefits_of(instance, bare, objective)


def _pushed_by_rules(instance: Instance, study: Study) -> Iterator[tuple[str, int]]:
    """Yield (burden, 1) for each that rules push up, and after those (burden, -1) for each that they hold down."""
    main, pushes = instance.main_burden.name, list[tuple[str, int]]()
    pushes += [(main, 1)] * (study.min_load is not None) + [(main, -1)] * (
        study.max_load is not None
    )
    for each in statements_of(study, instance.burdens):
        if isinstance(each, EachAgent):
            ways = [1] * (each.low is not None) + [-1] * (each.high is not None)
        elif isinstance(each, Statement) and each.other is None:
            ends = [1] * (each.low > -float("inf")) + [-1] * (each.high < float("inf"))
            ways = [end * _rises_with_load(each.measure) for end in ends]
        else:
            continue
        pushes += [(name, way) for name in each.measure.burdens for way in ways]
    yield from sorted(pushes, key=lambda push: -push[1])


def _rises_with_load(text: MeasureText) -> int:
    return -1 if text.test[0].startswith("<") else 1


def goal_on_agents(study: Study) -> str | None:
    """Return the text of a goal that needs every agent, if there is one. The max load needs only some."""
    first, then = first_goal(study, [MAIN]), then_goal(study, [MAIN])
    if first and first[0].burdens and (first[0].kind != "max" or first[0].where):
        return f"The goal {quote(first[0].text)}"
    return f"The second goal {quote(then[0].text)}" if then and then[0].burdens else None


def first_goal(study: Study, burdens: Collection[str]) -> tuple[MeasureText, int] | None:
    """Return `--minimize` or `--maximize` parsed, with its sense."""
    for name, sense in (("minimize", 1), ("maximize", -1)):
        if (text := getattr(study, name)) is not None:
            text = substituted(text, study.parameters, f"--{name}")
            return _checked(parse_goal(text, f"--{name}", burdens), sense)
    return None


def then_goal(study: Study, burdens: Collection[str]) -> tuple[MeasureText, int] | None:
    if study.then is None:
        return None
    text = substituted(study.then, study.parameters, "--then").strip()
    if not (verb := re.match(r"(?i)(min|max)imi[sz]e\s+", text)):
        raise InputError(
            f"--then {quote(text)}, at character 1: expected minimize or maximize. Write something "
            "like: minimize count(*)"
        )
    return _checked(parse_goal(text, "--then", burdens, verb.end()), _SENSES[verb[1].lower()])


def _checked(text: MeasureText, sense: int) -> tuple[MeasureText, int]:
    if text.kind == "avg":
        raise InputError(
            f"{text.place}: a mean of the picks is not linear, and is for rules only. With a fixed k, "
            "its sum has the same best plan."
        )
    if _SENSES.get(text.kind) == sense:
        wrong, right = ("maximise", "minimised") if sense < 0 else ("minimise", "maximised")
        raise InputError(
            f"{text.place}: to {wrong} {text.text} would serve one agent alone. It can only be {right}."
        )
    return text, sense
