"""Reduced-cost fixing, and the presolve that is run again as the bounds close in.

No certificate survives these steps, so they serve the search and branch and bound only.
"""

import threading

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.tolerances import MARGIN
from fairpick._solver.presolve import reductions
from fairpick._solver.presolve.components import fix_small_components
from fairpick._solver.presolve.harmless import fix_harmless
from fairpick._solver.runtime.incumbent import Incumbent


class CurrentProblem:
    """Call it, from any thread, for the problem to work on. It is presolved again each time the gap has shrunk well."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._problem, self._incumbent = problem, incumbent
        self._gap = np.inf
        self._lock = threading.Lock()

    def __call__(self) -> Problem:
        with self._lock:
            found = self._incumbent.findings
            lower, upper = found.dual_bound, found.primal_bound
            narrowed = parameters.RESTART_KEEPS_AT_MOST * self._gap
            if 0 < upper - lower < min(narrowed, parameters.FIXING_GAP * upper):
                self._gap = upper - lower
                prices = found.evidence.get("prices")
                self._problem = presolve_again(self._problem, lower, upper, prices)
            return self._problem


@accepting(LINEAR_FEATURES)
def presolve_again(
    problem: Problem, lower: float, upper: float, prices: Evidence | None
) -> Problem:
    """Return a problem that keeps a best selection under `upper`, and every max load above `lower`.

    It is the same problem unless it can be made a good deal smaller, since workers start afresh on it.
    """
    load_matrix = problem.load_matrix
    out = reductions.too_heavy(problem, upper)
    if prices is not None:
        out |= reduced_cost_fixing(problem, prices, upper)
    binding = load_matrix.loads(~out) > lower
    kept = load_matrix.agent_degrees[binding].sum() / (load_matrix.num_pairs or 1)
    if (
        kept - load_matrix.totals[out].sum() / (load_matrix.totals.sum() or 1)
        < parameters.RESTART_KEEPS_AT_MOST
    ):
        smaller = reductions.without_candidates(problem, out, upper)
        smaller = smaller.with_agents(reductions.can_bind(smaller, lower))
        problem = _if_open(fix_harmless(smaller), problem)
    if fix_small_components.accepts(problem):
        problem = _if_open(fix_small_components(problem, lower, upper), problem)
    return problem


@accepting(LINEAR_FEATURES)
def reduced_cost_fixing(problem: Problem, prices: Evidence, cutoff: float) -> Mask:
    """Return a (candidates,) mask of those in no selection with a max load under `cutoff`.

    With prices y on agents, candidate j costs c[j] = y . A[:, j]. Forcing j in raises the cheapest
    selection's cost by at least c[j] less the largest cost in that selection. If that exceeds what
    the priced room has to spare, j is fixed to 0. Leaving the constraints out only weakens this.
    """
    priced = problem.instance.load_matrix.with_agents(prices.agents)
    everywhere = prices.prices @ priced.units  # what was fixed to 1 counts too
    cost = everywhere[problem.candidates]
    cheapest = cost[problem.domain.cheapest(cost)]
    room = np.sum(prices.prices * priced.room_below(cutoff)) * (1 + MARGIN)
    spare = room - cheapest.sum() - everywhere[problem.taken].sum()
    return np.asarray(cost > cheapest.max(initial=0) + max(spare, 0))


@accepting(LINEAR_FEATURES)
def fix_by_value(problem: Problem, value: Floats, reached: float) -> Problem:
    """Fix the candidates whose value alone settles them, in every selection with a total of `reached` or more.

    Forcing one in or out changes the domain's best selection by at most one other.
    """
    best = problem.domain.cheapest(-value)
    spare = float(value[best].sum()) - reached + MARGIN * float(np.abs(value[best]).sum())
    ones = best & (value - value.max(where=~best, initial=0) > spare)
    zeros = ~best & (value.min(where=best, initial=0) - value > spare)
    return problem.fix(ones, zeros)


def _if_open(smaller: Problem, problem: Problem) -> Problem:
    """Return `smaller`, or `problem` if the reduction left the workers nothing to decide."""
    domain = smaller.domain
    is_open = domain.most > 0 and domain.least < smaller.size and not smaller.is_plainly_empty
    return smaller if is_open and smaller.load_matrix.num_pairs else problem
