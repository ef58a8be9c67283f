"""The Lagrangian bound on a linear objective: total value, or the number of picks.

For any prices on the agents' room, no selection that fits has a higher total than the priced room
plus the best total, over the domain, of the reduced profits: each coefficient less its priced burdens.
"""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.objectives.linear import lift_total
from fairpick._model.problem import Problem
from fairpick._model.tolerances import DISTINCT
from fairpick._solver.bounds.relaxation import Relaxation
from fairpick._solver.runtime.incumbent import RelaxedPoint, ScoreBound
from fairpick._solver.runtime.run import Run


def bound_linear(
    problem: Problem, target: float, run: Run
) -> Generator[float | ScoreBound | RelaxedPoint]:
    """A worker that solves the relaxation with loads under the target, then adds cuts while they pay.

    It resumes from the run's point, if there is one, and yields each tighter upper bound on the way.
    """
    question = run.question
    profit = question.coefficients[problem.candidates]
    sizes = np.abs(profit)
    usual = np.median(sizes[sizes > 0]) if sizes.any() else 1
    scale = float(np.minimum(sizes, parameters.OUTLYING * usual).mean()) or 1
    relaxation = Relaxation(problem, target, profit=profit / scale, cuts_conflicts=True)
    relaxation.resume(run.point)
    bounds, cutting = [math.inf], False
    while True:
        yield from relaxation.iterate(60 + 6 * len(bounds))
        yield relaxation.point()
        certificate, cost, room = relaxation.certificate(1 / scale)
        reduced = profit - cost / (certificate.score_price or 1)
        best = problem.domain.cheapest(-reduced)
        bound = room / (certificate.score_price or 1) + float(
            reduced[best].sum() + DISTINCT * np.abs(profit[best]).sum()
        )
        if bound < bounds[-1]:
            score = lift_total(question, problem, bound)
            everywhere = np.zeros((2, problem.instance.num_candidates))
            on_conflicts = relaxation.cuts.cost_of_cliques() * scale
            on_loads = np.where(relaxation.allowed, profit - reduced - on_conflicts, 0)
            everywhere[:, problem.candidates] = reduced, on_loads
            yield ScoreBound(score, everywhere[0], replace(certificate, bound=score), everywhere[1])
        bounds.append(min(bound, bounds[-1]))
        gap = lift_total(question, problem, bounds[-1]) - run.incumbent.findings.score
        slight = max(2e-6 * abs(bounds[-1]), parameters.LEAST_GAP_CLOSED * gap * cutting)
        stalled = len(bounds) > 16 and bounds[-16] - bounds[-1] <= slight
        added, relaxation.cuts.work = relaxation.generate_rows(), 0
        if cutting and len(bounds) % 3 == 0:
            added += relaxation.separate_cuts()
        elif relaxation.has_conflicts and not cutting:
            added += relaxation.separate_cuts(only_cliques=True)
        yield 12.0 * problem.load_matrix.num_pairs + relaxation.cuts.work + 5e5
        if stalled and (not added or len(bounds) > (20 if cutting else 100)):
            if cutting:
                return
            bounds, cutting = bounds[-1:], True
