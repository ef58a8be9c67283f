"""Several solves that share one run's time limit."""

from dataclasses import replace

from fairpick._model.arrays import Mask
from fairpick._model.question import Question
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.run import Run


def one_of(run: Run, question: Question, shares: float, effort: float, start: Mask | None) -> Run:
    """Return a run of its own for a question, with one of that many shares of the time that is left.

    Without a time limit it has that `effort`, as a share of the default work.
    """
    left = run.budget.time_limit and max(run.budget.time_limit - run.budget.elapsed(), 1e-9)
    budget = Budget(left and left / shares, effort=min(effort, 1))
    incumbent = Incumbent(question, budget, run.incumbent.gap)
    return replace(run, budget=budget, incumbent=incumbent, start=start)
