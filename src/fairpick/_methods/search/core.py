"""Searches for value among the candidates that the relaxation leaves undecided.

Its prices say of most candidates that they are clearly in or clearly out. Fixing those leaves a
core with few agents who can bind, where a step is both cheaper and likelier to matter.
"""

from itertools import count

import numpy as np

from fairpick._methods.search.annealing import Aim, anneal
from fairpick._methods.workers import Steps
from fairpick._model.arrays import Floats
from fairpick._model.burdens import ROUNDING
from fairpick._model.problem import Problem
from fairpick._model.run import Run

_WIDTHS = (1.3, 2, 1, None)  # by turns, times the undecided; None is the whole problem
_FIRST_WORK, _WORK_A_PAIR, _GROWTH = 1e7, 50, 1.5


def anneal_on_cores(problem: Problem, target: float, run: Run, stream: int) -> Steps:
    """Improve on the tracker's selection without end, with loads under the target."""
    worth, work = run.tracker.question.worth, _FIRST_WORK + _WORK_A_PAIR * problem.burdens.num_pairs
    for turn in count():
        net, width = run.tracker.net_worth, _WIDTHS[(turn + stream) % len(_WIDTHS)]
        part = problem if net is None or width is None else _core(problem, net, width, target, run)
        yield 10.0 * problem.burdens.num_pairs + 1e5
        aim, spent = Aim(part.burdens.room_below(target), worth[part.candidates]), 0.0
        for step in anneal(part, aim, run, stream + turn * run.threads):
            yield step
            spent += step if isinstance(step, float) else 0
            if spent > (work / 4 if part is problem else work):
                break
        work *= _GROWTH if net is not None else 1


def _core(problem: Problem, net: Floats, width: float, target: float, run: Run) -> Problem:
    """Keep open the candidates nearest the margin, and those that the selection has on the wrong side."""
    chosen, wanted = run.tracker.selection[problem.candidates], problem.cheapest(-net)
    distance = np.abs(net - net[wanted].min(initial=np.inf))
    undecided = np.count_nonzero(
        distance < 0.01 * np.std(run.tracker.question.worth[problem.candidates])
    )
    size = min(int(width * max(undecided, 30)), len(net) - 1)
    is_open = (distance <= np.partition(distance, size)[size]) | (chosen != wanted)
    core = problem.with_candidates(is_open | chosen).fixing((chosen & ~is_open)[is_open | chosen])
    return core.with_agents(np.flatnonzero(core.burdens.full_loads >= target * (1 - ROUNDING)))
