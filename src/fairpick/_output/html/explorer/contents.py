"""What the page's script is given. Where it does not all fit, the worst off and the picks come first."""

import math
from typing import Any, NamedTuple

import numpy as np

from fairpick._analysis.deciding_columns import deciding_columns
from fairpick._analysis.figure_text import protected, score_noun
from fairpick._analysis.lottery_stats import chances
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, mask_of
from fairpick._model.measures import Extreme, Headcount, Measure
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.tolerances import OPTIMAL_GAP, ROUNDING, RULE_SLACK, SAME
from fairpick._output.html.explorer import burden_fields
from fairpick._output.html.explorer.measure_fields import measure_fields
from fairpick._output.html.explorer.packed_data import Degrees, fitting, pack
from fairpick._output.html.explorer.requirements import requirements
from fairpick._output.plots.geography import COLOURS, SHAPE_STYLES, Geography, prominence

ROOM = 7_000_000  # characters of the page
MOST_AGENTS, MOST_SITES, MOST_PAIRS, MOST_RULE_TERMS = 300_000, 100_000, 6_000_000, 1_000_000
_SITES_SHARE, _AGENTS_SHARE = 0.25, 0.75  # of the room that is left


class Contents(NamedTuple):
    parts: list[str]  # packed
    omissions: list[str]  # a sentence for each
    is_whole: bool  # whether any plan can be rated from them


def contents_of(result: Answer, places: Geography) -> Contents:
    instance, words = result.instance, vocabulary(result)
    parts = [pack(_setting(result, places))]

    def room() -> int:
        return ROOM - sum(map(len, parts))

    def held(fields: Any, ranked: Ints, most: int, share: float = 1) -> Ints:
        """Add the fields of as many of the first as fit, and return those, still in their order."""
        count, text = fitting(
            lambda count: fields(np.sort(ranked[:count])), min(len(ranked), most), share * room()
        )
        parts.append(text)
        return ranked[:count]

    standing = np.r_[result.selection, np.ones(len(places.sites) - instance.num_candidates, bool)]
    by_standing = np.argsort(~standing, kind="stable")
    sites = held(lambda at: _sites(result, places, at), by_standing, MOST_SITES, _SITES_SHARE)
    sign = 1 if words.is_benefit else -1
    by_load = np.argsort(sign * result.agent_loads, kind="stable")
    arrays = burden_fields.on_agents(result)
    agents = held(
        lambda at: _agents(result, places, arrays, at), by_load, MOST_AGENTS, _AGENTS_SHARE
    )

    pairs = burden_fields.pairs_of(result, np.sort(agents), np.sort(sites))
    rows = np.searchsorted(np.sort(agents), agents)
    lengths = np.sum([np.diff(each.indptr) for each in pairs], axis=0)
    most = int(np.searchsorted(lengths[rows].cumsum(), MOST_PAIRS, "right"))
    listed = held(lambda at: burden_fields.patterns(pairs, at), rows, most)
    weighed = held(lambda at: burden_fields.amounts(pairs, at), listed, most)

    omissions = []
    if instance.global_stats:
        omissions.append(
            f"This was solved on a cluster, so the page holds only a working set: "
            f"{len(agents):,} of the {words.agent.count(instance.input_sizes[0])}."
        )
    elif len(agents) < instance.num_agents:
        omissions.append(
            f"To stay small, this page holds only the {len(agents):,} worst off of the "
            f"{words.agent.count(instance.num_agents)}."
        )
    if len(sites) < len(standing):
        omissions.append(
            f"Only {len(sites):,} of the {words.candidate.count(len(standing))} can be looked up or "
            "named as a cause, the picks first."
        )
    for what, fewer, more in (
        ("causes", listed, agents),
        ("amount of each cause", weighed, listed),
    ):
        if len(fewer) < len(more):
            omissions.append(
                f"To stay small, this page gives the {what} only for the "
                f"{len(fewer):,} worst-off {words.agent.many}."
            )
    if omissions or _terms(result) > MOST_RULE_TERMS:
        return Contents(parts, omissions, False)
    fields = requirements(result)
    for name, measure in _goals(result).items():
        fields |= measure_fields(name, measure)
    if len(rules := pack(fields)) > room():
        return Contents(parts, [], False)
    return Contents([*parts, rules], [], True)


def _goals(result: Answer) -> dict[str, Measure]:
    """The measures of the goal and of `--then`. The second goal by default is shown as the total value."""
    question, goals = result.question, {}
    if isinstance(question.objective, OfMeasure):
        goals["goal"] = question.objective.measure
    if question.then is not None and result.study.then is not None:
        goals["then"] = question.then.measure
    return goals


def _terms(result: Answer) -> int:
    """How many numbers the rules and the goals have."""
    question = result.question
    measures = [*_goals(result).values(), *(each.headcount for each in question.headcount_limits)]
    return sum(rule.terms.nnz for rule in question.rules) + sum(
        each.load_matrix.num_pairs for each in measures if isinstance(each, Extreme | Headcount)
    )


def _scale(result: Answer, measure: Measure | None) -> int | None:
    """The place of the burden in whose unit a measure is, if any. With no measure, that of the score."""
    if measure is None:
        return 0 if type(result.question.objective).noun.endswith("load") else None
    is_load = measure.burdens and not isinstance(measure, Headcount)
    return list(result.instance.burdens).index(measure.burdens[0]) if is_load else None


def _setting(result: Answer, places: Geography) -> dict[str, Any]:
    question, words = result.question, vocabulary(result)
    objective = question.objective  # of one selection, even in a lottery
    bound = result.score_bound if objective.sense else result.lower_bound
    lines = np.concatenate([np.zeros((0, 2)), *places.outline])
    goal, then = map(_goals(result).get, ("goal", "then"))
    of_one = goal.text if goal else f"max {words.name}"
    noun = of_one if result.draws else score_noun(result)
    return {
        "words": {name: vars(getattr(words, name)) for name in ("agent", "candidate", "person")}
        | {"digits": words.digits},
        "objective": objective.saved()
        | {"name": objective.name, "noun": noun, "sense": objective.sense}
        | {"scale": _scale(result, goal), "thenSense": question.then and question.then.sense}
        | {"hasTies": objective.has_ties, "ranksEveryLevel": objective.ranks_every_level},
        "secondGoal": then and {"noun": then.text, "scale": _scale(result, then)},
        "burdens": burden_fields.descriptions(result),
        "bound": None if result.is_given or bound is None or math.isinf(bound) else bound,
        "maxExpectedLoad": result.max_expected_load,
        "protection": question.protection
        and {"allowance": question.protection.allowance, "text": protected(result)},
        "tolerances": {
            "cap": 3 * ROUNDING,
            "rule": RULE_SLACK,
            "same": SAME,
            "optimal": OPTIMAL_GAP,
        },
        "colours": COLOURS,
        "shapeStyles": SHAPE_STYLES,
        "outlineLengths": np.array([len(line) for line in places.outline]),
        **_points("outline", lines),
        "areaNames": places.areas.names,
        **_points("area", places.areas.points[:, 0]),
        **_points("areaNorthWest", places.areas.points[:, 1]),
        **_points("areaSouthEast", places.areas.points[:, 2]),
    }


def _sites(result: Answer, places: Geography, at: Ints) -> dict[str, Any]:
    instance, size = result.instance, result.instance.num_candidates
    existing, value = instance.side_data.existing_sites, instance.side_data.value
    ids = [str(instance.candidates[s] if s < size else existing.ids[s - size]) for s in at.tolist()]  # type: ignore[union-attr]
    new, kept = at[at < size], set(at.tolist())
    paths = [each for each in places.shapes if each.site in kept]
    return {
        "siteIds": ids,
        "siteLabels": list(map(instance.site_names.label, ids)),
        "picked": result.selection[new],
        "chances": chances(result)[new] if result.draws else None,
        "compared": None if result.compared_plan is None else result.compared_plan[new],
        "value": None if value is None else value[new],
        "excluded": mask_of(result.question.exclude, size)[new],
        "columns": [
            [name, [cells[site] for site in new.tolist()]]
            for name, cells in deciding_columns(result).items()
        ],
        "prominence": prominence(result)[at],
        **_points("site", places.sites[at]),
        "traceSites": np.searchsorted(at, [each.site for each in paths]),
        "traceLengths": np.array([len(each.vertices) for each in paths]),
        "traceIsRing": np.array([each.is_ring for each in paths]),
        **_points("trace", np.concatenate([np.zeros((0, 2)), *(each.vertices for each in paths)])),
    }


def _agents(
    result: Answer, places: Geography, arrays: dict[str, Floats], at: Ints
) -> dict[str, Any]:
    instance, population = result.instance, result.instance.side_data.population
    ids = [str(instance.agents[agent]) for agent in at.tolist()]
    return {
        "agentIds": ids,
        "agentLabels": list(map(instance.agent_names.label, ids)),
        **{name: array[at] for name, array in arrays.items()},
        "population": None if population is None else population[at],
        "exempt": mask_of(result.question.exempt, instance.num_agents)[at],
        "empty": result.question.empty[at],
        **_points("agent", places.agents[at]),
    }


def _points(name: str, points: Floats) -> dict[str, Degrees]:
    return {f"{name}Latitudes": Degrees(points[:, 0]), f"{name}Longitudes": Degrees(points[:, 1])}
