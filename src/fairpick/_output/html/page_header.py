"""The first screen of a result's page: the picks, the worst off, and the main figures."""

from typing import Any

import numpy as np

from fairpick._analysis import lottery_stats
from fairpick._analysis.benefits import least_served
from fairpick._analysis.causes import causes_text
from fairpick._analysis.conditions import aside, conditions, is_count_free
from fairpick._analysis.explanation import explanation_of, named_picks, worst_first
from fairpick._analysis.figure_text import cap_figure, protected, score_noun
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.shortening import LOWER
from fairpick._model.tolerances import SAME
from fairpick._output.text.display_tables import expecting, short

_ALL_NAMED, _SOME_NAMED = 16, 6  # picks


def opening(result: Answer) -> dict[str, Any]:
    names = result.instance.site_names
    named = named_picks(result, _ALL_NAMED if result.k <= _ALL_NAMED else _SOME_NAMED)
    return {
        "named_picks": [(short(names.label(pick) or ""), short(pick)) for pick in named],
        "drawn": result.draws and lottery_stats.drawn_number(result),
        "worst": _worst(result),
        "tiles": _tiles(result),
    }


def _worst(result: Answer) -> dict[str, str] | None:
    words, ranked, instance = vocabulary(result), expecting(result), result.instance
    worst = worst_first(ranked, 1).tolist()
    if not worst or not (ranked.agent_loads[worst[0]] or result.objective_type.loads_are_benefits):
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
        "causes": causes_text(result, agent, lottery_stats.chances(result)),
    }


def _tiles(result: Answer) -> list[tuple[str, str]]:
    """Each is a caption and a figure. The headline's figure is always among them."""
    words, objective = vocabulary(result), result.objective_type
    heaviest = words.heading("heaviest load"), words.number(result.max_load)
    if result.draws:
        return [
            ("selections in the lottery", words.number(len(result.draws))),
            (words.heading("heaviest expected load"), words.number(result.score or 0)),
            (f"{words.candidate.many} in the drawn selection", words.number(result.k)),
        ]
    tiles = [(f"{words.candidate.many} picked", words.number(result.k))]
    if objective.shows_score:
        caption = (
            words.heading(score_noun(result))
            if objective.loads_are_benefits
            else score_noun(result)
        )
        tiles.append((caption, words.number(result.score or 0)))
    if result.total_value is not None:
        tiles.append(("total value", words.number(result.total_value)))
    if objective.loads_are_benefits:
        people = least_served(result.question, result.agent_loads)
        what = "that load" if result.score else "nothing"
        tiles.append((f"{words.person.many} with {what}", words.number(people)))
    else:
        at_it = f"{words.person.many} at that load", words.number(result.people_at_max_load)
        tiles += [heaviest, at_it]
    if (cap := result.question.stated_cap) is not None:
        tiles.append((words.heading(f"cap on the load{protected(result)}"), cap_figure(cap)))
    if result.people_over_cap is not None:
        tiles.append((f"{words.person.many} over the cap", words.number(result.people_over_cap)))
    if result.score is None and result.status != "optimal" and not result.is_given:
        rivals = "no allowed plan" if conditions(result) or aside(result) else "no plan"
        size = f" of {result.k:,}" * (not is_count_free(result))
        tiles.append((f"{rivals}{size} is under", words.bound(result.lower_bound, LOWER)))
    elif (mean := explanation_of(result)["everyone"]["mean"]) is not None and len(tiles) < 4:
        tiles.append((words.heading("mean load"), words.number(mean)))
    return tiles
