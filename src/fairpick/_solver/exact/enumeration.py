"""Tries every selection of a tiny problem, in plain NumPy so that nothing has to be compiled."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints
from fairpick._model.certificate import Evidence
from fairpick._model.domain import Domain
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.tolerances import SAME
from fairpick._solver.exact.exact_outcome import report_optimum
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import MethodUsed, Ranking, ScoreBound, Solution, TiesProved
from fairpick._solver.runtime.run import Run


def is_tiny(problem: Problem) -> bool:
    """Whether all its selections can be rated in about a second."""
    return _work(problem) <= parameters.ENUMERATION_WORK


def is_instant(problem: Problem) -> bool:
    """Whether all its selections can be rated in about a millisecond. It is then tiny too."""
    return _work(problem) <= min(parameters.INSTANT_WORK, parameters.ENUMERATION_WORK)


def _work(problem: Problem) -> float:
    """Estimate the multiplications that enumeration takes. Infinite if it is plainly out of reach."""
    domain, size = problem.domain, problem.size
    rows = problem.load_matrix.num_agents + problem.constraints.num_rows
    widest = min(max(size // 2, domain.least), domain.most)
    if min(widest, size - widest) > 12 or rows * size > 2e6:
        return math.inf
    count = sum(math.comb(size, k) for k in range(domain.least, domain.most + 1))
    return count * size * (rows + 200)


@accepting(LINEAR_FEATURES)
def batches(problem: Problem, budget: Budget) -> Iterator[tuple[Floats, Floats]]:
    """Yield all the selections that the problem allows, a 0/1 row each, with their loads.

    They come by rising count, and those of one batch have the same count.
    """
    load_matrix, constraints = problem.load_matrix, problem.constraints
    amounts, rows = load_matrix.amounts.toarray().T, constraints.matrix.toarray().T
    for x in selections(problem.domain, budget, load_matrix.num_agents + constraints.num_rows):
        allowed = x[(x @ rows <= constraints.limit).all(axis=1)] if constraints.num_rows else x
        if len(allowed):
            loads = allowed @ amounts
            loads += load_matrix.base
            loads /= load_matrix.tolerance
            yield allowed, loads


def selections(domain: Domain, budget: Budget, num_rows: int = 0) -> Iterator[Floats]:
    """Yield the domain's selections as 0/1 rows, in batches of one count each, by rising count.

    A batch may be read-only, and is small enough to be multiplied by `num_rows` rows at once.
    """
    size, quotas = domain.size, domain.quotas
    num_groups = 0 if quotas is None else len(quotas.low)
    at_a_time = 1 + 200_000 // (num_rows + 1 + num_groups + size)
    for k in range(domain.least, domain.most + 1):
        total = math.comb(size, k)
        subsets = _cached_subsets if total <= at_a_time else _subsets
        for first in range(0, total, at_a_time):
            budget.check()
            x = subsets(size, k, first, min(first + at_a_time, total))
            if quotas is not None:
                counts = x @ (quotas.group[:, None] == np.arange(num_groups))
                x = x[((quotas.low <= counts) & (counts <= quotas.high)).all(axis=1)]
            if len(x):
                yield x


def _subsets(size: int, k: int, first: int, end: int) -> Floats:
    """Return the k-subsets with ranks from `first` up to `end`, as read-only 0/1 rows.

    They are ranked lexicographically by their members, or by the others if those are fewer.
    """
    total, fewer = math.comb(size, k), min(k, size - k)
    ranks, rows = total - 1 - np.arange(first, end), np.arange(end - first)
    x = np.full((end - first, size), float(fewer != k))
    for left in range(fewer, 0, -1):
        binomials = _binomials(size, left)
        top = np.searchsorted(binomials, ranks, "right") - 1
        x[rows, size - 1 - top] = fewer == k
        ranks = ranks - binomials[top]
    x.flags.writeable = False
    return x


_cached_subsets = lru_cache(maxsize=8)(_subsets)  # a service asks for the same few shapes


@lru_cache(maxsize=16)
def _binomials(size: int, count: int) -> Ints:
    """Return n choose `count`, for each n under `size`."""
    return np.array([math.comb(n, count) for n in range(size)], np.int64)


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
    for x, by_selection in batches(problem, run.budget):
        count, loads = int(x[0].sum()), np.asfortranarray(by_selection)  # for quick row maxima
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
