"""Tries every selection of a tiny problem, in plain NumPy so that nothing has to be compiled."""

import math
from collections.abc import Iterator

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints
from fairpick._model.certificate import Evidence
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.tolerances import SAME
from fairpick._solver.exact.exact_outcome import report_optimum
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import MethodUsed, Ranking, ScoreBound, Solution, TiesProved
from fairpick._solver.runtime.run import Run


def is_tiny(problem: Problem) -> bool:
    """Whether all its selections can be rated in about a second."""
    domain, size = problem.domain, problem.size
    rows = problem.load_matrix.num_agents + problem.constraints.num_rows
    widest = min(max(size // 2, domain.least), domain.most)
    if min(widest, size - widest) > 12 or rows * size > 2e6:
        return False
    selections = sum(math.comb(size, k) for k in range(domain.least, domain.most + 1))
    return selections * size * (rows + 200) <= parameters.ENUMERATION_WORK


@accepting(LINEAR_FEATURES)
def batches(problem: Problem, budget: Budget) -> Iterator[tuple[Floats, Floats]]:
    """Yield all the selections that the problem allows, a 0/1 row each, with their loads.

    They come by rising count, and those of one batch have the same count.
    """
    load_matrix, size, constraints = problem.load_matrix, problem.size, problem.constraints
    counts, low, high = problem.domain.rows()
    amounts, rows = (
        load_matrix.amounts.toarray().T,
        np.r_[counts.toarray(), constraints.matrix.toarray()].T,
    )
    low, high = np.r_[low, np.full(constraints.num_rows, -np.inf)], np.r_[high, constraints.limit]
    for k in range(problem.domain.least, problem.domain.most + 1):
        fewer = min(k, size - k)  # list the picks or the rest, whichever is shorter
        for members in _subsets(
            size, fewer, 1 + 200_000 // (load_matrix.num_agents + len(low) + size)
        ):
            budget.check()
            x = np.full((len(members), size), float(fewer != k))
            np.put_along_axis(x, members, float(fewer == k), axis=1)
            if len(low) > 1:
                figures = x @ rows
                x = x[((low <= figures) & (figures <= high)).all(axis=1)]
            if len(x):
                yield x, (x @ amounts + load_matrix.base) / load_matrix.tolerance


def _subsets(size: int, count: int, at_a_time: int) -> Iterator[Ints]:
    """Yield the subsets with `count` members, as rows in lexicographic order, by unranking each."""
    total = math.comb(size, count)
    binomials = [
        np.array([min(math.comb(n, r), total) for n in range(size)]) for r in range(count, 0, -1)
    ]
    for first in range(0, total, at_a_time):
        ranks = total - 1 - np.arange(first, min(first + at_a_time, total))
        members = np.empty((len(ranks), count), np.int64)
        for place, column in enumerate(binomials):
            top = np.searchsorted(column, ranks, "right") - 1
            members[:, place], ranks = size - 1 - top, ranks - column[top]
        yield members


@accepting(LINEAR_FEATURES)
def least_max_load(problem: Problem, run: Run) -> None:
    """Report a selection of the least max load, and that it is one. The problem may be presolved."""
    load_matrix, best, least = problem.load_matrix, None, math.inf
    # A few heavily burdened agents rule out most selections, so the others are rated only on the rest.
    few = np.argsort(-load_matrix.full_loads, kind="stable")[: parameters.ENUMERATION_SCREEN]
    amounts = load_matrix.amounts.toarray().T
    for batch, screened in batches(problem.with_agents(few), run.budget):
        floors = screened.max(axis=1, initial=0)
        order = np.argsort(floors, kind="stable")
        for some in np.array_split(order, 1 + len(order) * load_matrix.num_agents // 100_000):
            if not len(x := batch[some[floors[some] < least]]):
                break
            tops = ((x @ amounts + load_matrix.base) / load_matrix.tolerance).max(axis=1, initial=0)
            if tops.min() < least:
                best, least = x[tops.argmin()] > 0, float(tops.min())
    report_optimum(problem, best, run, "enumerate")


@accepting(LINEAR_FEATURES)
def answer(problem: Problem, run: Run) -> None:
    """Answer the run's question, whatever its objective. The problem has all the counted agents."""
    question, objective = run.question, run.question.objective
    if not (objective.sense or run.tie_break):
        least_max_load(problem, run)
        return
    incumbent = run.incumbent.ranked(Ranking.OBJECTIVE)
    incumbent.report(MethodUsed("enumerate"))
    coefficients, fixed = (
        question.coefficients[problem.candidates],
        question.coefficients[problem.taken].sum(),
    )
    least = np.full(problem.size + 1, math.inf)  # the least max load of each count
    for x, loads in batches(problem, run.budget):
        count = int(x[0].sum())
        least[count] = min(least[count], loads.max(axis=1, initial=0).min())
        incumbent.report(
            Solution(problem.lift(x[question.best(loads, x @ coefficients + fixed)] > 0))
        )
    if objective.maximises_count and incumbent.is_allowed:
        least = least[incumbent.selection[problem.candidates].sum(), None]
    bound = math.inf if incumbent.is_absent else least.min()
    incumbent.report(Evidence("exact", problem.lift_bound(bound), "enumerate"))
    if incumbent.is_absent:
        return
    if objective.has_ties and run.tie_break:
        incumbent.report(
            TiesProved(objective.tie_levels(question, question.loads(incumbent.selection)))
        )
    if objective.sense:
        score = incumbent.findings.score
        doubt = 0 if objective.is_exact(score) else SAME * abs(score)
        incumbent.report(ScoreBound(score - objective.sense * doubt))
