"""The goal and the rules as a page states them: in words, each with what the plan comes to."""

from dataclasses import replace
from typing import NamedTuple

from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import cap_figure
from fairpick._analysis.rule_slack import cap_usage
from fairpick._analysis.rule_words import goals_in_words, measure_name, requirements_in_words
from fairpick._model.answer import Answer, Curve
from fairpick._model.lineup import Lineup
from fairpick._output.html.privacy.goals import with_measures


class Asked(NamedTuple):
    goals: list[str]
    rules: list[str]


def with_named_measures(result: Answer) -> Answer:
    """Return a copy whose sentences say "total cost" for `sum(cost)`. A lottery words its own."""
    if result.draws:
        return result
    question = with_measures(
        result.question, lambda each: replace(each, text=measure_name(result, each.text))
    )
    return replace(result, question=question)


def of_result(result: Answer) -> Asked:
    return Asked(goals_in_words(result), [each.words for each in requirements_in_words(result)])


def of_curve(curve: Curve) -> tuple[Asked, dict[str, list[str]]]:
    """As `of_lineup`, by each point's place. The count or the cap that a curve runs over is no rule of it."""
    is_lone = len(curve.points) == 1 and curve.missing and curve.is_over_a_parameter
    common, apart = _split(
        {
            f"{curve.over} is {cap_figure(x)}": Asked(
                goals_in_words(point),
                [each.words for each in requirements_in_words(point) if each.axis != curve.over],
            )
            for x, point in zip(curve.xs, curve.points, strict=True)
        }
    )
    if is_lone:  # so nothing shows which sentences depend on the parameter
        return Asked([], []), {
            f"{curve.over} is {cap_figure(curve.xs[0])}": common.goals + common.rules
        }
    return common, apart


def of_lineup(lineup: Lineup) -> tuple[Asked, dict[str, list[str]]]:
    """Return what was asked of every plan, and by name what else was asked of each."""
    return _split({name: of_result(answer) for name, answer in lineup.answers.items()})


def _split(own: dict[str, Asked]) -> tuple[Asked, dict[str, list[str]]]:
    every = [each.goals + each.rules for each in own.values()]
    shared = set(every[0]).intersection(*every)
    common = Asked(*([x for x in part if x in shared] for part in next(iter(own.values()))))
    rest = ([x for x in each if x not in shared] for each in every)
    return common, {name: each for name, each in zip(own, rest, strict=True) if each}


def standings(result: Answer) -> list[tuple[str, str]]:
    """Return each requirement, and what the plan comes to under it where that is measured."""
    entries = cap_usage(result) + explanation_of(result)["rules"]
    used = {entry["rule"]: entry["text"] for entry in entries}
    return [(each.words, used.get(each.rule, "")) for each in requirements_in_words(result)]
