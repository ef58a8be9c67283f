"""Raises a total value, or the count: asks the feasibility search for a little more, again and again."""

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.problem import Feature, Problem
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search.feasibility import FeasibilitySearch
from fairpick._solver.search.totals import least_gain


def suits(problem: Problem, value: Floats) -> bool:
    """Whether adding picks always gets a selection nearer to a total, and only packing rows stand in the way."""
    domain = problem.domain
    is_open = domain.quotas is None and domain.most == problem.size
    is_free = (
        Feature.COUNT_RANGE in problem.features and Feature.COVERING_ROWS not in problem.features
    )
    return is_free and bool(value.min() > 0) and (is_open or not np.ptp(value))


def grow(
    problem: Problem, room: Floats, start: Mask, patience: float, run: Run, stream: int
) -> Task:
    """A worker that yields ever better selections than `start`, which fits the room, until it stalls for `patience`.

    It asks for as much more as it has lately gained, and keeps its gains region by region. At first it
    raises few penalties, which would undo what is good in the start before that has been built on.
    """
    value = problem.slopes(run.question.coefficients)
    fit, gain = FeasibilitySearch(problem, run.generator(stream), value), least_gain(value)
    pace = parameters.GROWTH_PACES[stream % len(parameters.GROWTH_PACES)]
    gentle_work = parameters.GENTLE_WORK * fit.aiming
    fit.start_from(start)
    fit.aim(room)
    yield 3 * fit.aiming
    best, ceiling = start.copy(), -problem.domain.least_cost(-value)
    rating = 3.0 * problem.instance.num_pairs + 30.0 * problem.instance.num_agents + 1e5
    total = reported = float(value[best].sum())
    stride, effort, stalled, unreported = 0.0, parameters.SEARCH_SLICE, 0.0, 0.0
    while total + gain <= ceiling and stalled < patience:
        fit.set_pace(*(parameters.GENTLE_PACE if gentle_work > 0 else pace))
        fit.ask_for(min(total + max(stride, gain), ceiling))
        work = fit.advance(effort) + 3.0 * problem.size + 2e4
        if fit.fits:
            best = fit.selected
        elif problem.domain.quotas is None:
            work += (crossing := fit.keep_gains(best))
            effort = max(parameters.CROSSOVER_INTERVAL * crossing, parameters.SEARCH_SLICE)
        yield work
        gentle_work -= work
        before, total = total, float(value[best].sum())
        stride = parameters.GROWTH_FADE * stride + total - before
        stalled, unreported = 0 if total > before else stalled + work, unreported + work
        if total > reported and unreported > 5 * rating:
            reported, unreported = total, 0
            yield from (Solution(problem.lift(best)), rating)
    if total > reported:
        yield Solution(problem.lift(best))


def regrow(problem: Problem, room: Floats, greedy: Mask, run: Run, stream: int) -> Task:
    """A worker that makes short, independent climbs without end, and yields each that beats the incumbent.

    Each starts from `greedy`, which fits the room, and raises no penalty. Penalties
    lead a walk to the commonest good selections. A rare, regular one is found early or not at all.
    """
    coefficients, generator = run.question.coefficients, run.generator(stream)
    value = problem.slopes(coefficients)
    gain, ceiling, record = least_gain(value), -problem.domain.least_cost(-value), -np.inf
    while True:
        fit = FeasibilitySearch(problem, generator, value)
        fit.set_pace(*parameters.REGROWTH_PACE)
        fit.start_from(best := greedy)
        fit.aim(room)
        yield fit.aiming
        stalled, patience = 0.0, parameters.REGROWTH_PATIENCE * fit.aiming
        while stalled < patience and (wanted := float(value[best].sum()) + gain) <= ceiling:
            fit.ask_for(wanted)
            yield (work := fit.advance(parameters.SEARCH_SLICE) + 3.0 * problem.size + 2e4)
            best, stalled = (fit.selected, 0) if fit.fits else (best, stalled + work)
        selection = problem.lift(best)
        if (total := float(coefficients[selection].sum())) > max(
            record, run.incumbent.findings.score
        ):
            record = total
            yield Solution(selection)
