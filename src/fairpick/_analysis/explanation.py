"""Who bears a plan, how it compares with the obvious ones, and what to beware of."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairpick._analysis.benefits import least_served
from fairpick._analysis.binding import binding
from fairpick._analysis.boundary_warning import at_the_edge
from fairpick._analysis.caution import Caution
from fairpick._analysis.figure_text import goal_measure
from fairpick._analysis.group_disparity import uneven
from fairpick._analysis.groups import everyone, groups, load_ranges
from fairpick._analysis.obvious_plans import Rival, rivals_of
from fairpick._analysis.plan_diff import unknown_warning, versus
from fairpick._analysis.plan_warnings import at_the_bottom, at_the_top, cut_off, thin_evidence
from fairpick._analysis.reasons import reason
from fairpick._analysis.rule_slack import usage
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import ImpossibleError
from fairpick._model.answer import Answer
from fairpick._model.arrays import Ints, Mask, Matrix, plain
from fairpick._model.problem import Problem
from fairpick._model.rating import rate
from fairpick._model.summaries import CandidateStats
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.row_generation.blocks import NOBODY, Block, candidate_stats_of, newcomers

OPINIONS = ("why", "carriers", "comparison", "warnings")  # the keys that `facts_of` does not give
_WORST, _MOST_ENTRIES = 10, 5e6
_MADE = WeakKeyDictionary[Answer, dict[str, Any]]()


def explanation_of(result: Answer) -> dict[str, Any]:
    """Return an answer's explanation. It is made once, so the caller must not change it."""
    if (found := _MADE.get(result)) is None:
        found = _MADE[result] = _explain(result)
    return found


def _explain(result: Answer) -> dict[str, Any]:
    question, stats = result.question, result.instance.global_stats
    alike = _problem_of(result, result.k)
    problem = (
        _problem_of(result, None)
        if question.k is None and not question.objective.maximises_count
        else alike
    )
    why, carriers = reason(result, problem)
    own = Rival("your plan" if result.is_given else "this plan", [result.selection])
    warnings = [
        *(Caution(*each) for each in unknown_warning(result)),
        *at_the_top(result, problem),
        *at_the_bottom(result),
        *cut_off(result),
        *thin_evidence(result),
        *at_the_edge(result),
        *uneven(result, [alike] if problem is alike else [alike, problem]),
    ]
    return {
        **facts_of(result),
        **({} if result.compared_plan is None else {"versus": versus(result)}),
        "why": why,
        "carriers": carriers,
        "comparison": [
            _rated(result, name, plans) | ({} if proved is None else {"proved": proved})
            for name, plans, proved in (own, *_other_plans(result, alike))
            if stats is None or all(plan.tobytes() in stats.summaries for plan in plans)
        ],
        "warnings": [each._asdict() for each in warnings],
    }


def facts_of(result: Answer) -> dict[str, Any]:
    """Return the parts of the explanation that follow from the selection and its bound."""
    stats = result.instance.global_stats
    return {
        "worst_off": [agent_entry(result, agent) for agent in worst_first(result, _WORST).tolist()],
        "distribution": load_ranges(result)
        if stats is None
        else stats.summaries[result.selection.tobytes()].distribution(),
        "everyone": everyone(result),
        "groups": groups(result),
        "rules": usage(result, binding(result)),
    }


def other_plans(result: Answer) -> Iterator[Rival]:
    return _other_plans(result, _problem_of(result, result.k))


def obvious_plans(result: Answer) -> Iterator[tuple[str, Mask]]:
    """Yield those of the other plans that are not random, nor the user's."""
    return ((each.name, each.plans[0]) for each in other_plans(result) if each.proved is not None)


def reach(result: Answer) -> CandidateStats:
    """Return each candidate's statistics, such as the people it reaches, without the exempt."""
    instance, question = result.instance, result.question
    block = Block((), instance.load_matrix, instance.side_data.population)
    whole = (
        candidate_stats_of(block) if instance.global_stats is None else instance.global_stats.reach
    )
    exempt = candidate_stats_of(
        newcomers(block._replace(ids=range(instance.num_agents)), NOBODY, question.exempt).agents
    )
    return whole._replace(totals=whole.totals - exempt.totals, people=whole.people - exempt.people)


def named_picks(result: Answer, most: int) -> list[Hashable]:
    """Return all the picks, or if there are too many, those that add most to the total load."""
    if result.k <= most:
        return list(result.selected)
    places = np.flatnonzero(result.selection)
    heaviest = places[np.argsort(-reach(result).totals[places], kind="stable")[:most]]
    return [result.instance.candidates[at] for at in heaviest.tolist()]


def _problem_of(result: Answer, k: int | None) -> Problem | None:
    """Return None where the rules are so large that other plans would take longer than the solve."""
    if sum(rule.terms.nnz for rule in result.question.rules) > _MOST_ENTRIES:
        return None
    try:
        return compile_problem(replace(result.question, k=k))
    except ImpossibleError:  # a plan of the user's own need not meet the requirements
        return None


def worst_first(result: Answer, most: int) -> Ints:
    """Return the indices of the worst-off agents. Among equals, the most populous come first."""
    agents = np.flatnonzero(result.question.counted)
    loads = result.agent_loads[agents] * (1 if vocabulary(result).is_benefit else -1)
    near = (
        np.flatnonzero(loads <= np.partition(loads, most - 1)[most - 1])
        if len(loads) > most
        else np.arange(len(loads))
    )
    return agents[near[np.lexsort((-result.question.population[near], loads[near]))[:most]]]


def agent_entry(result: Answer, agent: int) -> dict[str, Any]:
    """The existing sites' amounts are a part of `base`. A cluster does not keep them apart."""
    instance, load_matrix = result.instance, result.instance.load_matrix
    population, sites = instance.side_data.population, instance.side_data.existing_sites
    picks, heaviest = _causes(load_matrix.amounts, agent, instance.candidates, result.selection)
    entry = {
        "agent": str(instance.agents[agent]),
        "load": plain(result.agent_loads[agent]),
        "population": 1 if population is None else plain(population[agent]),
        "base": plain(load_matrix.base[agent]),
        "picks": picks,
        "heaviest_picks": heaviest,
    }
    if sites is not None and instance.global_stats is None:
        entry["existing"], entry["heaviest_existing"] = _causes(sites.amounts, agent, sites.ids)
    return entry


def _causes(
    matrix: Matrix, agent: int, ids: Sequence[Hashable], among: Mask | None = None
) -> tuple[int, list[dict[str, Any]]]:
    """Return how many of the sites burden an agent, and the heaviest of them."""
    row = slice(*matrix.indptr[agent : agent + 2])
    sites, amounts = matrix.indices[row], matrix.data[row]
    if among is not None:
        sites, amounts = sites[among[sites]], amounts[among[sites]]
    return len(sites), [
        {"candidate": str(ids[sites[at]]), "amount": plain(amounts[at])}
        for at in np.argsort(-amounts, kind="stable")[:_WORST].tolist()
    ]


def _other_plans(result: Answer, problem: Problem | None) -> Iterator[Rival]:
    """The obvious plans have as many candidates, and meet the same requirements but for the cap."""
    if result.compared_plan is not None:
        yield Rival("your plan", [result.compared_plan])
    if problem is None or not result.k:
        return
    if result.instance.global_stats is None:
        totals = (problem.population / problem.load_matrix.tolerance) @ problem.load_matrix.amounts
    else:
        totals = reach(result).totals[problem.candidates]
    yield from rivals_of(result, problem, totals)


def _rated(result: Answer, name: str, plans: list[Mask]) -> dict[str, Any]:
    """Rate the median of the plans by the goal's measure, the least load or else the max load."""
    question, stats = result.question, result.instance.global_stats

    def max_load(plan: Mask) -> float:
        return (
            stats.summaries[plan.tobytes()].max_load
            if stats
            else question.loads(plan).max(initial=0)
        )

    def least_load(plan: Mask) -> tuple[float | None, float]:
        rating = rate(question, plan)
        return rating.score, -least_served(question, rating.loads)

    are_benefits, goal = question.objective.loads_are_benefits, goal_measure(result)
    order: Callable[[Mask], Any] = least_load if are_benefits else goal.value if goal else max_load
    selection = sorted(plans, key=order)[len(plans) // 2] if len(plans) > 1 else plans[0]
    rating = rate(question, selection)
    figures = {
        key: getattr(rating, key)
        for key in (
            "max_load",
            "people_at_max_load",
            "total_load",
            "total_value",
            "score",
            "people_over_cap",
        )
    }
    if are_benefits:
        figures["people_at_least_load"] = least_served(question, rating.loads)
    meets_rules = question.meets_rules(selection)
    return {"plan": name, "k": int(selection.sum()), "meets_rules": meets_rules} | {
        key: plain(number) for key, number in figures.items() if number is not None
    }
