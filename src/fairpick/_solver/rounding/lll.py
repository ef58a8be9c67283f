"""Rounding by the Lovász local lemma: the paper's section 5, and 6.2 for weights."""

import heapq
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Floats, Ints, Matrix

_RESAMPLINGS, _RESAMPLINGS_AN_EVENT = 2_000, 20  # the lemma expects fewer than one an event


class LocalLemmaDraw(NamedTuple):
    """At least k candidates, the phase that was reached, and the resamplings of each kind of event."""

    picks: Ints
    phase: int
    performance_resamplings: int
    feasibility_resamplings: int


class Setting(NamedTuple):
    amounts: Matrix  # normalised, so that none exceeds 1
    k: int
    degree: int  # the paper's Δ
    load: float  # T*: no agent's load under x is higher
    factor: float  # what probabilities are scaled by


def papers_factor(degree: int) -> float:
    return 4 * math.log(2 * math.e * degree**2)


def round_by_local_lemma(
    x: Floats, setting: Setting, generator: np.random.Generator, check: Callable[[], None]
) -> LocalLemmaDraw:
    """Return candidates that put less than 3 factor (T* + 1) on any agent.

    `check` is called at each resampling, and may raise to stop the run.
    """
    probability = np.minimum((x + 1 / setting.degree) * setting.factor, 1)
    chosen = probability == 1
    if chosen.sum() >= setting.k:  # phase 1: the fixed choices are enough
        return LocalLemmaDraw(np.flatnonzero(chosen), 1, 0, 0)

    rest = np.flatnonzero(~chosen)  # phase 2: draw the others until no bad event occurs
    events = _BadEvents(
        setting.amounts[:, rest] if chosen.any() else setting.amounts, x[rest], setting
    )
    drawn, resamplings = _moser_tardos(events, probability[rest], generator, check)
    chosen[rest[drawn > 0]] = True
    if chosen.sum() >= setting.k:
        return LocalLemmaDraw(np.flatnonzero(chosen), 2, *resamplings)

    # Phase 3. Only the last group can fall short, and by less than 1, so this is a guard.
    chosen[np.where(chosen, -1, x).argmax()] = True
    return LocalLemmaDraw(np.flatnonzero(chosen), 3, *resamplings)


class _BadEvents:
    """Events are numbered with the agents' performance events first, then the groups' feasibility events.

    An agent's occurs when the draw puts 2 factor (T* + 1) or more on it. A group is Δ candidates
    in a row, and its event occurs when fewer of them are drawn than x gives them.
    """

    def __init__(self, amounts: Matrix, x: Floats, setting: Setting) -> None:
        self.agents, self.factor = amounts.shape[0], setting.factor
        self._amounts, self._size = amounts, setting.degree
        self._too_much = 2 * setting.factor * (setting.load + 1)
        self._starts = np.arange(0, len(x), self._size)
        self._needed = np.add.reduceat(x, self._starts) - 1e-9
        # The printed definition has this the wrong way round; the proofs have it as here.
        if self._needed[-1] + (len(x) - self._starts[-1]) / self._size < 1 - 1e-9:
            self._needed[-1] = 0
        self.count = self.agents + len(self._starts)

    @cached_property
    def _columns(self) -> Matrix:
        return self._amounts.tocsc()

    def all_occurring(self, drawn: Floats) -> list[int]:
        heavy = self._amounts @ drawn >= self._too_much
        short = np.add.reduceat(drawn, self._starts) < self._needed
        occurring: list[int] = np.flatnonzero(np.r_[heavy, short]).tolist()
        return occurring

    def variables(self, event: int) -> Ints:
        if event < self.agents:
            return np.asarray(self._amounts.indices[_span(self._amounts, event)])
        first = self._starts[event - self.agents]
        return np.arange(first, min(first + self._size, self._amounts.shape[1]))

    def occurs(self, event: int, drawn: Floats) -> bool:
        values = drawn[self.variables(event)]
        if event < self.agents:
            return bool(values @ self._amounts.data[_span(self._amounts, event)] >= self._too_much)
        return bool(values.sum() < self._needed[event - self.agents])

    def endangered(self, variable: int, value: float) -> list[int]:
        """Return the events that a variable's change to this value can bring about."""
        if not value:
            return [self.agents + variable // self._size]
        agents: list[int] = self._columns.indices[_span(self._columns, variable)].tolist()
        return agents


def _span(matrix: Matrix, row: int) -> slice:
    return slice(matrix.indptr[row], matrix.indptr[row + 1])


def _moser_tardos(
    events: _BadEvents,
    probability: Floats,
    generator: np.random.Generator,
    check: Callable[[], None],
) -> tuple[Floats, tuple[int, int]]:
    """While a bad event occurs, draw again the variables of the one with the lowest number."""
    drawn = (generator.random(len(probability)) < probability).astype(float)
    suspects = events.all_occurring(drawn)  # a heap
    waiting, resamplings = set(suspects), [0, 0]
    while suspects:
        event = suspects[0]
        if not events.occurs(event, drawn):
            waiting.remove(heapq.heappop(suspects))
            continue
        check()
        if sum(resamplings) >= _RESAMPLINGS + _RESAMPLINGS_AN_EVENT * events.count:
            raise InputError(
                f"With the factor {events.factor:g}, bad events still occur after "
                f"{sum(resamplings):,} resamplings. Give a larger --lll-factor, or none."
            )
        resamplings[event >= events.agents] += 1
        variables = events.variables(event)
        before = drawn[variables]
        drawn[variables] = generator.random(len(variables)) < probability[variables]
        for variable in variables[drawn[variables] != before].tolist():
            for other in set(events.endangered(variable, drawn[variable])) - waiting:
                waiting.add(other)
                heapq.heappush(suspects, other)
    return drawn, (resamplings[0], resamplings[1])
