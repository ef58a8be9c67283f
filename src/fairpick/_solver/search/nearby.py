"""Looks near a selection for one that a problem allows, in plain NumPy and within counted work.

The problem's rows only screen and guide. The caller's own test decides, so it may ask for more
than rows can state. Work is in units of roughly a nanosecond, and no clock is read.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import ImpossibleError
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, per_entry, reduce_rows
from fairpick._model.caps import highest_load
from fairpick._model.formulation import held_to
from fairpick._model.objectives.convex import Convex
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import AGREEMENT
from fairpick._solver.presolve.compile import compile_problem

Test = Callable[[Mask], bool]  # of a selection of the instance

_SCREEN, _BATCH_CELLS, _TABU, _STEPS_A_CANDIDATE = 16, 200_000, 3, 10
_STEP_WORK, _ENTRY_WORK = 6e4, 15
_TEST_WORK, _TEST_WORK_AN_ENTRY = 6e4, 25


class Nearest(NamedTuple):
    selection: Mask | None
    least: float  # none that passes has fewer changes; infinite if none passes at all
    work_left: float = 0  # where one was found


def as_good_as(question: Question, cost: float) -> Problem | None:
    """Return a problem that allows every selection of at most that `Question.cost`, and few others.

    Returns None if there is plainly no such selection.
    """
    if not isinstance(question.objective, Convex):
        question = held_to(question, (question.objective.sense or 1) * cost, "the figure")
    if question.cap is not None and question.cap < 0:
        return None
    try:
        problem = compile_problem(question)
    except ImpossibleError:
        return None
    problem = problem if question.cap is None else problem.with_cap(highest_load(question.cap))
    return None if problem.is_plainly_empty else problem


def nearest(
    problem: Problem, start: Mask, passes: Test, work: float, fewer_than: float = math.inf
) -> Nearest:
    """Try selections by their number of changes from `start`, until one passes or the work is done.

    A change is a candidate added or dropped. Those that the problem has fixed are not counted.
    """
    own, (rows, limit) = problem.restrict(start), _rows(problem)
    ins, outs, domain = np.flatnonzero(own), np.flatnonzero(~own), problem.domain
    few = np.argsort(limit - rows @ own.astype(float), kind="stable")[:_SCREEN]
    screen, test_work = rows[few].toarray().T, _test_work(problem)
    for changes in range(
        _fewest_needed(screen, limit[few], own), int(min(problem.size + 1, fewer_than))
    ):
        for drops in range(max(changes - len(outs), 0), min(changes, len(ins)) + 1):
            adds = changes - drops
            if not domain.least <= len(ins) + adds - drops <= domain.most:
                continue
            total = math.comb(len(ins), drops) * math.comb(len(outs), adds)
            if (work := work - min(total, 1e18) * (100 + 8 * problem.size)) < 0:
                return Nearest(None, changes)
            for x in _changed(own, _subsets(ins, drops), _subsets(outs, adds)):
                x = x[(x @ screen <= limit[few]).all(axis=1)]
                if len(limit) > _SCREEN:
                    if (work := work - len(x) * (rows.nnz + 2 * len(limit))) < 0:
                        return Nearest(None, changes)
                    x = x[(rows @ x.T <= limit[:, None]).all(axis=0)]
                for chosen in x > 0:
                    if (work := work - test_work) < 0:
                        return Nearest(None, changes)
                    if passes(selection := problem.lift(chosen)):
                        return Nearest(selection, changes, work)
    return Nearest(None, fewer_than if fewer_than <= problem.size else math.inf)


def repaired(problem: Problem, start: Mask, passes: Test, work: float) -> Mask | None:
    """Walk from `start` to a selection that passes, or return None, which proves nothing.

    Each step makes the change that most eases the broken rows, whose weights rise while they stay so.
    """
    (rows, limit), domain, size = _rows(problem), problem.domain, problem.size
    chosen, owners = problem.restrict(start).copy(), per_entry(np.arange(len(limit)), rows)
    weights = 1 / np.maximum(reduce_rows(np.maximum, abs(rows)), 1e-250)
    rise, free_at, generator = weights.copy(), np.zeros(size), np.random.default_rng(0)
    for step in range(_STEPS_A_CANDIDATE * size):
        if (work := work - _STEP_WORK - _ENTRY_WORK * (rows.nnz + size)) < 0:
            break
        excess, count = rows @ chosen.astype(float) - limit, chosen.sum()
        is_counted = domain.least <= count <= domain.most
        if is_counted and not (excess > 0).any():
            if passes(selection := problem.lift(chosen)):
                return selection
            work -= _test_work(problem)
        before = excess[owners]
        after = before + np.where(chosen, -1, 1)[rows.indices] * rows.data
        harms = weights[owners] * (np.maximum(after, 0) - np.maximum(before, 0))
        harm = np.bincount(rows.indices, harms, size) + 1e-9 * generator.random(size)
        harm[free_at > step] = 1e300
        if not is_counted:
            harm[chosen == (count < domain.least)] = np.inf
        at = harm.argmin()
        if is_counted and (harm[at] >= 0 or domain.least == domain.most):
            weights += rise * (excess > 0)
        chosen[at], free_at[at] = not chosen[at], step + 2 + generator.integers(_TABU)
    return None


def _fewest_needed(columns: Floats, limit: Floats, own: Mask) -> int:
    """Return a number of changes that it takes to mend the hardest of these rows alone."""
    reliefs = np.sort(np.maximum(np.where(own, 1, -1)[:, None] * columns, 0), axis=0)[::-1]
    excess = own @ columns - limit - AGREEMENT * (abs(columns).sum(axis=0) + abs(limit))
    return int(((reliefs.cumsum(axis=0) - reliefs) < excess).sum(axis=0).max(initial=0))


def _test_work(problem: Problem) -> float:
    instance = problem.instance
    return _TEST_WORK + _TEST_WORK_AN_ENTRY * (instance.num_pairs + instance.num_agents)


def _rows(problem: Problem) -> tuple[Matrix, Floats]:
    """The constraints, and the quotas as further rows."""
    constraints, quotas = problem.constraints, problem.domain.quotas
    if quotas is None:
        return constraints.matrix, constraints.limit
    members = quotas.rows()
    rows = sparse.vstack([constraints.matrix, members, -members], format="csr")
    return rows, np.r_[constraints.limit, quotas.high, -quotas.low]


def _subsets(among: Ints, size: int) -> Ints:
    return np.array(list(combinations(among.tolist(), size)), np.int64)


def _changed(own: Mask, drops: Ints, adds: Ints) -> Iterator[Floats]:
    """Yield batches of 0/1 rows: `own` with each row of `drops` and each of `adds`."""
    total, at_a_time = len(drops) * len(adds), 1 + _BATCH_CELLS // (1 + len(own))
    for first in range(0, total, at_a_time):
        dropped, added = np.divmod(np.arange(first, min(first + at_a_time, total)), len(adds))
        x, each = np.tile(own.astype(float), (len(added), 1)), np.arange(len(added))[:, None]
        x[each, drops[dropped]], x[each, adds[added]] = 0, 1
        yield x
