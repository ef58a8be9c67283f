"""The warnings of an explanation on who sets its figures, and on what they leave out."""

from collections.abc import Iterator

import numpy as np

from fairpick._analysis.benefits import out_of_reach
from fairpick._analysis.caution import Caution
from fairpick._analysis.conditions import rivals
from fairpick._analysis.figure_text import count, joined
from fairpick._analysis.vocabulary import capital, vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Ints
from fairpick._model.problem import Problem
from fairpick._model.tolerances import reaching
from fairpick._solver.bounds.lagrangian import counting_bound

_THIN_ROWS, _THIN_SHARE = 2, 0.25


def at_the_top(result: Answer, problem: Problem | None) -> Iterator[Caution]:
    """Yield the warnings about the agents who have the max load."""
    if result.objective_type.sense or not result.max_load:
        return
    question, load_matrix, words = (
        result.question,
        result.instance.load_matrix,
        vocabulary(result),
    )
    level, load = reaching(result.max_load), words.load(result.max_load)
    top = np.flatnonzero(question.counted & (result.agent_loads >= level))
    if (based := top[load_matrix.base[top] >= load_matrix.tolerance[top] * level]).size:
        yield Caution(
            f"The base load of {_named(result, based)} sets the max {words.name} of {load} alone, so no "
            f"selection can lower it.{_existing(result, based)}",
            "--exempt, or --objective leximax",
            "Leave them out, or make the others' loads count too.",
        )
    elif (
        problem is not None
        and len(top) < question.counted.sum()
        and (trapped := _trapped(result, problem, top)).size
    ):
        yield Caution(
            f"{capital(_named(result, trapped))} bears {load} under any {rivals(result)}, and so "
            f"sets the optimum alone. Without that {words.agent.one}, the rest may fare better.",
            "--exempt",
        )
    if not result.people_at_max_load:
        yield Caution(
            f"Nobody lives at the max {words.name}: {_named(result, top)} has population 0.",
            "--count-empty",
        )


def at_the_bottom(result: Answer) -> Iterator[Caution]:
    """Yield a warning, if some agents set the least load whatever is picked."""
    if not result.objective_type.loads_are_benefits:
        return
    if 0 < len(stuck := out_of_reach(result)) < result.question.counted.sum():
        what = f"only {vocabulary(result).load(result.score)}" if result.score else "nothing"
        yield Caution(
            f"Even with everything picked, {_named(result, stuck)} would get {what}, so no "
            f"selection can raise the least {vocabulary(result).name}.",
            "--exempt" + ", or --objective leximin" * (not result.objective_type.ranks_every_level),
        )


def cut_off(result: Answer) -> Iterator[Caution]:
    """Yield a warning for each burden whose amount is still above 0 at the distance of `--within`."""
    instance = result.instance
    for name, burden in instance.burdens.items():
        whose = f" of {name}" * (list(instance.burdens) != ["load"])
        if edge := burden.amount_at_edge:
            yield Caution(
                f"An amount{whose} is still as large as "
                f"{vocabulary(result, name).load(edge)} at {instance.origin.options['within']}, and "
                f"counts as {'silence' if burden.decibels else 0} from there on.",
                "--within",
            )


def thin_evidence(result: Answer) -> Iterator[Caution]:
    """Yield a warning, if many picks burden nobody but are hardly in the log."""
    instance, stats = result.instance, result.instance.global_stats
    if vocabulary(result).is_benefit:
        return
    row_counts, rows = instance.side_data.row_counts, instance.origin.rows
    if row_counts is not None and rows and rows[1] < rows[0] and row_counts.max() > 3 * _THIN_ROWS:
        degrees = (
            stats.reach.degrees
            if stats
            else sum(each.load_matrix.candidate_degrees for each in instance.burdens.values())
        )
        thin = np.count_nonzero(result.selection & (row_counts <= _THIN_ROWS) & (degrees == 0))
        if thin and thin >= _THIN_SHARE * result.k:
            yield Caution(
                f"{thin:,} of the {count(result.k, 'pick')} have at most {_THIN_ROWS} rows in the "
                "input, so they may look harmless only for lack of evidence.",
                "--min-evidence",
            )


def _existing(result: Answer, agents: Ints) -> str:
    """Return a sentence on the existing sites that burden these agents, heaviest first, or nothing."""
    instance, sites = result.instance, result.instance.side_data.existing_sites
    if sites is None or instance.global_stats:
        return ""
    totals = sites.amounts[agents].sum(axis=0)
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)].tolist()
    names = [instance.site_names.quoted(sites.ids[at]) for at in order[:3]]
    names += [f"{len(order) - 3:,} more"] * (len(order) > 3)
    return f" It includes the existing {joined(names)}." * bool(order)


def _trapped(result: Answer, problem: Problem, top: Ints) -> Ints:
    """Return the agent who bears the max load under any selection, if the others do not plainly set it too."""
    load_matrix, level = problem.load_matrix, reaching(result.max_load)
    places = np.searchsorted(problem.agents, top)
    likeliest = places[np.argsort(-load_matrix.agent_degrees[places], kind="stable")[:5]]
    trapped = [place for place in likeliest if problem.least_load(place) >= level]
    if len(trapped) != 1:
        return top[:0]
    others = problem.with_agents(np.delete(np.arange(load_matrix.num_agents), trapped))
    return top[:0] if counting_bound(others).bound >= level else problem.agents[trapped]


def _named(result: Answer, agents: Ints) -> str:
    noun = vocabulary(result).agent
    names = result.instance.agent_names.listing(
        (result.instance.agents[at] for at in agents[:3].tolist()), 3
    )
    many = f"{'at least ' * bool(result.instance.global_stats)}{len(agents):,}"
    return (
        f"{noun.one} {names}"
        if len(agents) == 1
        else f"each of {many} {noun.many} ({names}{', ...' * (len(agents) > 3)})"
    )
