"""Searches that spare a share of people, and let the others' loads be anything."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.overflow import Overflow
from fairpick._model.problem import Problem
from fairpick._model.protection import percentiles
from fairpick._model.tolerances import LEAST_STRIDE
from fairpick._solver.runtime.incumbent import Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task
from fairpick._solver.search.annealing import Aim, Annealer, anneal


def raise_total(overflow: Overflow, run: Run, stream: int) -> Task:
    """A worker that yields ever higher totals, with no more people over their room than the allowance."""
    problem, room = overflow.problem, overflow.room
    value = run.question.coefficients[problem.candidates]
    aim = Aim(
        room + np.inf,
        value,
        population=problem.population,
        first=room,
        allowance=overflow.allowance,
    )
    generator = run.generator(run.threads + stream)

    def starts() -> Iterator[Mask | None]:
        """Who is over seldom changes within a round. So some start afresh, and some with one of them spared."""
        yield None
        while True:
            noisy = value * generator.lognormal(0, parameters.RESTART_NOISE, problem.size)
            yield problem.domain.cheapest(-noisy)
            best = run.incumbent.selection[problem.candidates]
            for _ in range(parameters.RESTART_KICKS):
                over = np.flatnonzero(problem.load_matrix.units @ best.astype(float) > room)
                spared = (
                    problem.load_matrix.units[
                        generator.permutation(over)[: 1 + len(over) // 5]
                    ].sum(axis=0)
                    > 0
                )
                yield problem.domain.cheapest(-noisy + np.abs(noisy).max() * 2 * spared)
            yield None

    return anneal(problem, aim, run, stream, starts())


def lower_percentile(problem: Problem, allowance: float, run: Run, stream: int) -> Task:
    """A worker that yields ever lower percentiles: it anneals on how many people reach the best so far."""
    if problem.domain.most == 0 or problem.domain.least == problem.size:
        return
    load_matrix, people, incumbent = problem.load_matrix, problem.population, run.incumbent
    rating = 3.0 * problem.instance.num_pairs + 80.0 * problem.instance.num_agents + 1e5

    def percentile_of(chosen: Mask) -> float:
        return float(percentiles(load_matrix.loads(chosen)[None], people, allowance)[0])

    def steps_at(target: float) -> tuple[Floats, Floats]:
        target *= 1 - LEAST_STRIDE
        return load_matrix.room_below(
            target * (1 - parameters.SPARING_MARGIN * (stream % 2))
        ), load_matrix.room_below(target)

    best = problem.nearest(incumbent.selection)
    target, length, endless = percentile_of(best), 0.0, np.full(len(people), np.inf)
    stride = (
        parameters.SPARING_STRIDE
    )  # how far under the best the steps are, while gains come quickly
    first, second = steps_at(target * (1 - stride))
    aim = Aim(
        endless, np.zeros(problem.size), power=2, population=people, first=first, second=second
    )
    annealer = Annealer(problem, aim, run.generator(stream))
    while True:
        spent, rated_at, is_new = 0.0, 0.0, False
        for work, has_gained in chain(annealer.round(best, length), [(0.0, False)]):
            spent, is_new = spent + work, is_new or has_gained
            yield work
            if (is_new or stride) and (spent - rated_at > 5 * rating or not work):
                rated_at, is_new, reached = spent, False, percentile_of(annealer.best)
                yield rating
                if reached <= target:
                    best = annealer.best
                if reached < target:
                    yield Solution(problem.lift(best))
                if reached < target or stride:
                    stride = min(
                        stride,
                        max(stride * parameters.SPARING_FADE, 3 * (1 - reached / (target or 1))),
                    ) * (stride > 0.01)
                    target = min(target, reached)
                    yield annealer.move_steps(*steps_at(target * (1 - stride)))
        if incumbent.findings.score < target:
            best, target = problem.nearest(incumbent.selection), incumbent.findings.score
            yield annealer.move_steps(*steps_at(target))
        length = parameters.ROUND_LENGTHENING * max(spent, 2 * rating)
