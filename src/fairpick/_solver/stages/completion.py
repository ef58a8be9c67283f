"""Completes a selection of benefits, so that nothing that helps somebody and still fits is left out.

The least load alone does not ask for that: where somebody must go without, even the empty selection
is optimal. It is plain NumPy, and no deadline cuts it short.
"""

from functools import partial

from fairpick._model.caps import level_of
from fairpick._model.problem import Problem
from fairpick._solver.runtime.run import Run
from fairpick._solver.search.greedy import extended
from fairpick._solver.stages.initial import slopes


def complete(problem: Problem, run: Run) -> None:
    """Add to the incumbent's selection, on a compiled problem, once the run is over."""
    question, incumbent = run.question, run.incumbent
    if not (question.objective.loads_are_benefits and incumbent.is_allowed):
        return
    chosen = incumbent.selection[problem.candidates]
    if chosen.sum() >= problem.domain.most:
        return
    if question.cap is not None:
        problem = problem.with_cap(level_of(question.cap))
    more = problem.lift(extended(problem, chosen, partial(slopes, question)))
    if more.sum() > incumbent.selection.sum():
        incumbent.amend(more)
