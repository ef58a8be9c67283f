"""The first screen of a result's page: the picks, the worst off, who gains and loses, and the main figures."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fairpick._analysis import lottery_stats, plan_diff
from fairpick._analysis.benefits import least_load, least_served
from fairpick._analysis.causes import causes_text
from fairpick._analysis.conditions import aside, conditions, is_count_free
from fairpick._analysis.explanation import explanation_of, named_picks, worst_first
from fairpick._analysis.figure_text import (
    cap_figure,
    goal_measure,
    measure_words,
    protected,
    score_noun,
    score_words,
)
from fairpick._analysis.groups import burden_statistics, group_title
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER
from fairpick._model.tolerances import SAME
from fairpick._output.text.display_tables import expecting, short

_ALL_NAMED, _SOME_NAMED = 16, 6  # picks
_GROUPS = 4


def opening(result: Answer) -> dict[str, Any]:
    names = result.instance.site_names
    named = named_picks(result, _ALL_NAMED if result.k <= _ALL_NAMED else _SOME_NAMED)
    return {
        "named_picks": [(short(names.label(pick) or ""), short(pick)) for pick in named],
        "drawn": result.draws and lottery_stats.drawn_number(result),
        "worst": _worst(result),
        "against": _against(result),
        "tiles": _tiles(result),
        "other_burdens": _other_burdens(result),
    }


def _against(result: Answer) -> list[tuple[str, str]]:
    """Who gains and who loses against the compared plan: everyone, and the groups hit hardest."""
    found = explanation_of(result).get("versus")
    burdens, said = plan_diff.by_burden(result, found) if found else [], []
    for each in burdens:
        what = f", in {each['burden']}" * (len(burdens) > 1)
        said.append((f"Everyone{what}", plan_diff.outcome(result, each)))
        said += [
            (short(group_title(result, who["group"])) + what, plan_diff.outcome(result, who))
            for who in plan_diff.hardest_hit(each["groups"], max(1, _GROUPS // len(burdens)))
        ]
    return said


def _other_burdens(result: Answer) -> list[dict[str, Any]]:
    """What each burden but the main one is, and its figures."""
    tables, entries = result.instance.origin.options.get("burdens", {}), []
    for burden in list(result.instance.burdens.values())[1:]:
        words, given = vocabulary(result, burden.name), tables.get(burden.name)
        found = burden_statistics(result, burden)
        entries.append(
            {
                "words": words,
                "amount": given.get("amount") if isinstance(given, Mapping) else given,
                "mean": words.load(found["mean"]),
                "end": f"the least {words.load(least_load(result, burden.name))}"
                if words.is_benefit
                else f"its 99th percentile {words.load(found['p99'])}",
            }
        )
    return entries


def _worst(result: Answer) -> dict[str, str] | None:
    words, ranked, instance = vocabulary(result), expecting(result), result.instance
    worst = worst_first(ranked, 1).tolist()
    if not worst or not (ranked.agent_loads[worst[0]] or words.is_benefit):
        return None
    agent, people = worst[0], instance.side_data.population
    equals = (
        np.isclose(
            ranked.agent_loads[result.question.counted], ranked.agent_loads[agent], SAME, 0
        ).sum()
        - 1
    )
    noun = words.agent.one if equals == 1 else words.agent.many
    at_least = "at least " * bool(instance.global_stats)
    return {
        "equals": f"{at_least}{equals:,} other {noun}" if equals else "",
        "agent": short(instance.agent_names.plain(instance.agents[agent])),
        "people": "" if people is None else words.person.count(people[agent]),
        "load": words.load(ranked.agent_loads[agent]),
        "as_drawn": words.load(result.agent_loads[agent]),
        "causes": causes_text(result, agent, lottery_stats.chances(result)),
    }


def _tiles(result: Answer) -> list[tuple[str, str]]:
    """Each is a caption and a figure. The headline's figure is always among them."""
    words, scored = vocabulary(result), score_words(result)
    if result.draws:
        caption = score_noun(result) if goal_measure(result) else f"heaviest expected {words.name}"
        return [
            ("selections in the lottery", words.number(len(result.draws))),
            (scored.heading(caption), scored.bare_load(result.score or 0)),
            (f"{words.candidate.many} in the drawn selection", words.number(result.k)),
        ]
    tiles = [(f"{words.candidate.many} picked", words.number(result.k))]
    if result.objective_type.shows_score:
        tiles.append((scored.heading(score_noun(result)), scored.bare_load(result.score or 0)))
    if (then := result.question.then) is not None and result.study.then is not None:
        second, value = measure_words(result, then.measure), then.measure.value(result.selection)
        tiles.append((second.heading(then.measure.text), second.bare_load(value)))
    if result.total_value is not None:
        tiles.append(("total value", words.number(result.total_value)))
    tiles += _main_tiles(result)
    tiles += [_worst_tile(result, name) for name in list(result.instance.burdens)[1:]]
    if result.score is None and result.status != "optimal" and not result.is_given:
        rivals = "no allowed plan" if conditions(result) or aside(result) else "no plan"
        size = f" of {result.k:,}" * (not is_count_free(result))
        tiles.append((f"{rivals}{size} is under", words.bare_bound(result.lower_bound, LOWER)))
    elif (mean := explanation_of(result)["everyone"]["mean"]) is not None and len(tiles) < 4:
        tiles.append((words.heading(f"mean {words.name}"), words.bare_load(mean)))
    return tiles


def _main_tiles(result: Answer) -> Iterator[tuple[str, str]]:
    """The main burden's worst load, who has it, and its cap."""
    words = vocabulary(result)
    people, name = words.person.many, words.name
    if words.is_benefit:
        if not result.objective_type.loads_are_benefits:  # else that is the score
            yield _worst_tile(result, name)
        what = f"that {name}" if least_load(result) else "nothing"
        yield (
            f"{people} with {what}",
            words.number(least_served(result.question, result.agent_loads)),
        )
    if not words.is_benefit or result.score is None:
        yield words.heading(words.heaviest), words.bare_load(result.max_load)
        yield f"{people} at that {name}", words.number(result.people_at_max_load)
    if (cap := result.question.stated_cap) is not None:
        caption = words.heading(f"cap on the {name}{protected(result)}")
        yield caption, cap_figure(words.shown(cap) or 0)
    if result.people_over_cap is not None:
        yield f"{people} over the cap", words.number(result.people_over_cap)


def _worst_tile(result: Answer, name: str) -> tuple[str, str]:
    words = vocabulary(result, name)
    if words.is_benefit:
        return words.heading(f"least {name}"), words.bare_load(least_load(result, name))
    most = burden_statistics(result, result.instance.burdens[name])["max"]
    return words.heading(words.heaviest), words.bare_load(most)
