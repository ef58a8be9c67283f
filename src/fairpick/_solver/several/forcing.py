"""The best selection with one candidate forced the other way, for many candidates.

The solves share their work. A selection found for one candidate is a start for every other that it
also turns, and the result's own bound holds for them all, so many need no solve of their own. That
is not so for benefits, whose ties often decide.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError
from fairpick._model.arrays import Ints, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.objectives.maximin import people_at_least_load
from fairpick._model.question import Question
from fairpick._model.tolerances import is_closed
from fairpick._solver.runtime.incumbent import ScoreBound
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.series import one_of
from fairpick._solver.solve import work_on


@dataclass
class Forced:
    """What is known with one candidate forced. Costs are the max load or the score, signed so that lower is better."""

    lower_bound: float  # on the max load
    least_cost: float  # infinite if there is no such selection
    cost: float = math.inf
    tie: float = math.inf  # as `tie_of` gives it
    selection: Mask | None = None
    is_solved: bool = False  # whether it had a solve of its own

    @property
    def is_settled(self) -> bool:
        has_met = self.cost < math.inf and is_closed(self.cost, self.least_cost)
        return has_met or self.least_cost == math.inf


def cost_of(question: Question, selection: Mask) -> float:
    """Return a selection's max load, or its score, signed so that lower is better."""
    loads, sense = question.loads(selection), question.objective.sense
    return sense * question.score(selection, loads) if sense else float(loads.max(initial=0))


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
    effort, limit = parameters.FORCED_RUNS / max(len(forced), 1), run.budget.time_limit
    has_ties = question.objective.loads_are_benefits
    share = replace(run, budget=run.budget.share(time_share), tie_break=has_ties)

    def needs_solve(each: Forced) -> bool:
        return not each.is_settled or (has_ties and not each.is_solved)

    for _ in range(1 if limit is None else 3):  # time that easy ones leave goes to the hard ones
        waiting = [at for at, each in forced.items() if needs_solve(each)]
        for done, candidate in enumerate(waiting):
            own = forced[candidate]
            if not needs_solve(own) or share.budget.over():
                continue
            side = "exclude" if selection[candidate] else "include"
            turned = replace(question, **{side: np.union1d(getattr(question, side), [candidate])})  # type: ignore[arg-type]
            start = selection if own.selection is None else own.selection
            # Without ties many are settled on the way, so each may take more than an even share.
            left = len(waiting) - done
            each = one_of(share, turned, left if has_ties else (left + 1) / 2, effort, start)
            _solve(each, own)
            if each.budget.stopped_by == "interrupt":
                run.budget.stop("interrupt")
            if each.incumbent.is_allowed:
                found = each.incumbent.selection
                rank = cost_of(question, found), tie_of(question, found)
                for at in forced.keys() & np.flatnonzero(found != selection).tolist():
                    if rank < ((other := forced[at]).cost, other.tie):
                        (other.cost, other.tie), other.selection = rank, found
    return forced


def _solve(run: Run, own: Forced) -> None:
    """Raise the bounds. Those known already enter as certificates, so that they are not proved again."""
    question, sense = run.question, run.question.objective.sense
    own.is_solved = True
    run.incumbent.report(Evidence("counting", own.lower_bound))
    if sense and math.isfinite(bound := sense * own.least_cost):
        run.incumbent.report(ScoreBound(bound, None, Evidence("counting", bound)))
    try:
        work_on(run)
    except ImpossibleError:
        own.least_cost = math.inf
        return
    except KeyboardInterrupt:
        run.budget.stopped_by = "interrupt"
    found = run.incumbent.findings
    if not question.within_cap(found.dual_bound):
        own.least_cost = math.inf
    else:
        own.least_cost = max(
            own.least_cost, sense * found.score_bound if sense else found.dual_bound
        )
    if not question.objective.maximises_count:  # whose bound is for one count only
        own.lower_bound = found.dual_bound
