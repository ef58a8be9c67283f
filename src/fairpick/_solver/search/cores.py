"""Searches for value or capacity among the candidates that the relaxation leaves undecided.

Its reduced profits say of most candidates that they are clearly in or clearly out. Fixing those leaves a
core where a step is both cheaper and likelier to matter.
"""

from collections.abc import Generator, Iterable
from itertools import count

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.problem import Feature, Problem
from fairpick._model.tolerances import ROUNDING
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search import growth, knapsack
from fairpick._solver.search.annealing import Aim, anneal
from fairpick._solver.search.greedy import fill


def search_on_cores(problem: Problem, target: float, run: Run, stream: int) -> Task:
    """A worker that improves on the incumbent without end, with loads under the target."""
    value, is_knapsack = problem.slopes(run.question.coefficients), knapsack.suits(problem)
    work = parameters.CORE_WORK + parameters.CORE_WORK_A_PAIR * problem.num_entries
    greedy = fill(problem, target, value)
    best, point = greedy, None
    for turn in count():
        found, own = run.incumbent.findings, stream + turn * run.threads
        starts = [problem.restrict(run.incumbent.selection), best]
        if found.point is not point and (point := found.point):  # round the relaxation's point
            starts.append(fill(problem, target, value, problem.slopes(point.x)))
        best = _best_of(problem, target, value, starts)
        yield 100.0 * problem.num_entries + 1e5
        yield Solution(problem.lift(best))
        reduced = None if found.reduced_profits is None else problem.slopes(found.reduced_profits)
        if is_knapsack:
            reduced = _for_the_load(problem, value) if reduced is None else reduced
            size = parameters.KNAPSACK_CORES[(turn + stream) % len(parameters.KNAPSACK_CORES)]
            part, is_open = _core(
                problem, target, best, _nearest_margin(problem, best, reduced, size)
            )
            steps = knapsack.swap(
                part, part.load_matrix.room_below(target), reduced[is_open], run, own
            )
            most = parameters.KNAPSACK_WORK
        else:
            extra = parameters.CORE_EXTRAS[(turn + stream) % len(parameters.CORE_EXTRAS)]
            part, is_open = problem, np.ones(problem.size, np.bool_)
            most = work / 4 if extra is None and reduced is not None else work
            if is_wide := _has_a_wide_gap(run):
                most = work * (1 if reduced is None else parameters.WHOLE_PATIENCE)
            elif reduced is not None and extra is not None:
                part, is_open = _core(
                    problem, target, best, _undecided(problem, best, reduced, value, extra)
                )
            room = part.load_matrix.room_below(target)
            if growth.suits(part, value[is_open]):
                steps = growth.grow(part, room, best[is_open], most, run, own)
                if is_wide and greedy is not None:
                    climbs = growth.regrow(part, room, greedy, run, own)
                    steps = _or_else(steps, _for_a_while(climbs, parameters.REGROWTH_SHARE * most))
                most = np.inf
            else:
                steps = anneal(part, Aim(room, value[is_open]), run, own)
            work *= parameters.CORE_GROWTH if reduced is not None else 1
        latest = yield from _for_a_while(steps, most)
        if latest is not None:
            best = _best_of(problem, target, value, [problem.restrict(latest), best])


def _has_a_wide_gap(run: Run) -> bool:
    """Whether the relaxation says too little to choose a core by.

    The gap is set against the score's distance from the nearer end of its range. So it is the same
    for a cover as for the packing of what that leaves out.
    """
    found, value = run.incumbent.findings, run.question.coefficients
    ends = value[value < 0].sum(), value[value > 0].sum()
    distance = min(abs(found.score - end) for end in ends)
    return not found.score_bound - found.score <= parameters.CORE_GAP * distance


def _for_a_while(steps: Task, work: float) -> Generator[float | Solution, None, Mask | None]:
    """Pass on a search's steps until it ends or stalls for about that long. Returns its last selection."""
    spent, latest = 0.0, None
    for step in steps:
        assert isinstance(step, float | Solution)
        yield step
        if isinstance(step, Solution):
            spent, latest = spent / 2, step.selection
        elif (spent := spent + step) > work:
            break
    return latest


def _or_else(steps: Task, others: Iterable[float | Solution]) -> Task:
    """Pass on a search's steps, and then the others' if it has found no selection."""
    if (yield from _for_a_while(steps, np.inf)) is None:
        yield from others


def _best_of(problem: Problem, target: float, value: Floats, starts: list[Mask | None]) -> Mask:
    """Return the best that the problem allows. If it allows none, as presolve may have it, the first."""

    def key(chosen: Mask) -> float:
        fits = problem.load_matrix.max_load(chosen) < target and problem.constraints.allows(chosen)
        return float(value[chosen].sum()) if fits else -np.inf

    return max((each for each in starts if each is not None), key=key)


def _for_the_load(problem: Problem, value: Floats) -> Floats:
    """Return each candidate's value for the load that it adds, to stand in for its reduced profit."""
    totals = problem.load_matrix.totals
    return value / (totals / (totals.mean() or 1) + 0.01)


def _core(problem: Problem, target: float, best: Mask, is_open: Mask) -> tuple[Problem, Mask]:
    core = problem.fix(best & ~is_open, ~best & ~is_open)
    return core.with_agents(
        np.flatnonzero(core.load_matrix.full_loads >= target * (1 - ROUNDING))
    ), is_open


def _nearest_margin(problem: Problem, best: Mask, reduced: Floats, size: int) -> Mask:
    """Mark the picks with the least reduced profits, and as many others with the highest."""
    is_open = np.zeros(problem.size, np.bool_)
    picks, others = np.flatnonzero(best), np.flatnonzero(~best)
    picks = picks[np.argsort(reduced[picks], kind="stable")[: max(size // 2, size - len(others))]]
    is_open[picks] = is_open[
        others[np.argsort(-reduced[others], kind="stable")[: size - len(picks)]]
    ] = True
    return is_open


def _undecided(problem: Problem, best: Mask, reduced: Floats, value: Floats, extra: int) -> Mask:
    """Mark the candidates nearest the margin, and those that the selection has on the wrong side."""
    if Feature.COUNT_RANGE in problem.features:
        wanted, distance = reduced > 0, np.abs(reduced)
    else:
        wanted = problem.domain.cheapest(-reduced)
        distance = np.abs(reduced - reduced[wanted].min(initial=np.inf))
    near = int(np.sum(distance < parameters.CORE_MARGIN * (float(np.std(value)) or 1)))
    size = min(max(near, parameters.CORE_CANDIDATES) + extra, len(reduced) - 1)
    return np.asarray((distance <= np.partition(distance, size)[size]) | (best != wanted))
