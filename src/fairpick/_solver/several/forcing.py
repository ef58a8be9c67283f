"""The best selection with one candidate forced the other way, for many candidates.

The solves share their work. A selection found for one candidate is a start for every other that it
also turns, and the result's own bound holds for them all, so many need no solve of their own. That
is not so for benefits, whose ties often decide.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Ints, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.objectives.maximin import people_at_least_load
from fairpick._model.question import Question
from fairpick._model.tolerances import ROUNDING, is_closed
from fairpick._solver.runtime.incumbent import Finding, ScoreBound
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.fewest_changes import fewest_changes
from fairpick._solver.several.series import Attempt, Series

_SOLVING_SHARE = 0.9  # of the time; the rest is for making fewer changes


@dataclass
class Forced:
    """What is known with one candidate forced. Costs are the max load or the score, signed so that lower is better."""

    lower_bound: float  # on the max load
    least_cost: float  # infinite if there is no such selection
    cost: float = math.inf
    tie: float = math.inf  # as `tie_of` gives it
    selection: Mask | None = None
    is_solved: bool = False  # whether it had a solve of its own
    is_nearest: bool = False  # whether none as good makes fewer changes

    @property
    def is_settled(self) -> bool:
        has_met = self.cost < math.inf and is_closed(self.cost, self.least_cost)
        return has_met or self.least_cost == math.inf


def tie_of(question: Question, selection: Mask) -> float:
    """Return what decides between equal costs: for benefits the people at the least load, else 0."""
    if not question.objective.loads_are_benefits:
        return 0
    return float(people_at_least_load(question.loads(selection), question.population))


def force(
    run: Run, selection: Mask, candidates: Ints, known: Forced, time_share: float
) -> dict[int, Forced]:
    """Turn each candidate against an allowed selection, within that share of the time.

    `known` has bounds that hold for every selection. Ctrl-C stops the run's budget.
    """
    question, forced = run.question, {at: replace(known) for at in candidates.tolist()}
    limit, whole = run.budget.time_limit, Series(run, time_share)
    has_ties = question.objective.loads_are_benefits
    series = Series(replace(run, tie_break=has_ties), time_share * _SOLVING_SHARE)

    def needs_solve(each: Forced) -> bool:
        return not each.is_settled or (has_ties and not each.is_solved)

    for _ in range(1 if limit is None else 3):  # time that easy ones leave goes to the hard ones
        waiting = [at for at, each in forced.items() if needs_solve(each)]
        for done, candidate in enumerate(waiting):
            own = forced[candidate]
            if not needs_solve(own) or series.is_over:
                continue
            turned = _turned(question, selection, candidate)
            start = selection if own.selection is None else own.selection
            # Without ties many are settled on the way, so each may take more than an even share.
            left = len(waiting) - done
            shares = left if has_ties else (left + 1) / 2
            attempt = series.solve(turned, shares, start, _known_bounds(question, own))
            _raise_bounds(own, attempt)
            if (found := attempt.selection) is not None:
                rank = question.cost(found), tie_of(question, found)
                for at in forced.keys() & np.flatnonzero(found != selection).tolist():
                    if rank < ((other := forced[at]).cost, other.tie):
                        (other.cost, other.tie), other.selection = rank, found
    with whole.interruptible():
        work = min(parameters.CHANGES_WORK / max(len(forced), 1), parameters.CHANGES_WORK_A_PLAN)
        for candidate, own in forced.items():
            if not whole.is_over:
                _bring_near(own, _turned(question, selection, candidate), selection, work)
    return forced


def _turned(question: Question, selection: Mask, candidate: int) -> Question:
    if selection[candidate]:
        return replace(question, exclude=np.union1d(question.exclude, [candidate]))
    return replace(question, include=np.union1d(question.include, [candidate]))


def _bring_near(own: Forced, turned: Question, selection: Mask, work: float) -> None:
    def is_as_good(other: Mask) -> bool:
        if (cost := turned.cost(other)) > own.cost + (slack := ROUNDING * abs(own.cost)):
            return False
        return cost < own.cost - slack or tie_of(turned, other) <= own.tie * (1 + ROUNDING)

    if own.selection is not None:
        found, is_nearest = fewest_changes(turned, selection, own.selection, is_as_good, work)
        own.cost, own.tie = turned.cost(found), tie_of(turned, found)
        own.selection, own.is_nearest = found, is_nearest


def _known_bounds(question: Question, own: Forced) -> list[Finding]:
    """They enter as certificates, so that they are not proved again."""
    known: list[Finding] = [Evidence("counting", own.lower_bound)]
    if (sense := question.objective.sense) and math.isfinite(bound := sense * own.least_cost):
        known.append(ScoreBound(bound, None, Evidence("counting", bound)))
    return known


def _raise_bounds(own: Forced, attempt: Attempt) -> None:
    question, found = attempt.run.question, attempt.run.incumbent.findings
    sense, own.is_solved = question.objective.sense, True
    if attempt.refutation:
        own.least_cost = math.inf
        return
    if not question.within_cap(found.dual_bound):
        own.least_cost = math.inf
    else:
        own.least_cost = max(
            own.least_cost, sense * found.score_bound if sense else found.dual_bound
        )
    if not question.objective.maximises_count:  # whose bound is for one count only
        own.lower_bound = max(own.lower_bound, found.dual_bound)
