"""Greedy constructions, in plain NumPy so that they wait for no kernel."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, per_entry
from fairpick._model.problem import Feature, Problem
from fairpick._solver.search.construction import construct


def by_slopes(problem: Problem, slopes: Callable[[Floats], Floats]) -> Mask | None:
    """Return a selection of the least count, or None. Each round adds the cheapest at the loads so far.

    `slopes` gives the cost of more load on each agent. Where rounds are fewer than picks, a round
    draws among the cheapest, since near neighbours cost much the same.
    """
    load_matrix, k, generator = problem.load_matrix, problem.domain.least, np.random.default_rng(0)
    if not (k and load_matrix.num_agents):
        return None
    round_work = 2 * load_matrix.num_pairs + 20 * (load_matrix.num_agents + problem.size) + 5e4
    rounds, chosen = min(k, int(parameters.GREEDY_WORK / round_work) + 1), np.zeros(problem.size)
    for more in np.diff(np.linspace(0, k, rounds + 1).round().astype(int)):
        cost = (slopes(load_matrix.loads(chosen)) / load_matrix.tolerance) @ load_matrix.amounts
        among = min(2 * more - 1, problem.size - int(chosen.sum()))
        cheapest = np.argpartition(np.where(chosen, np.inf, cost), among - 1)[:among]
        chosen[generator.choice(cheapest, more, replace=False)] = 1
    return construct(problem, cost / (np.abs(cost).max() or 1) + 4 - 3 * chosen)


def fill(
    problem: Problem, target: float, value: Floats, appeal: Floats | None = None
) -> Mask | None:
    """Return a selection with loads under the target and a high total, or None if it finds none.

    It takes candidates by falling `appeal`. Without that it tries value, and value for the room taken.
    """
    load_matrix, constraints, domain = problem.load_matrix, problem.constraints, problem.domain
    columns, room = load_matrix.units_by_candidate.T, load_matrix.room_below(target)
    if (room < 0).any():
        return None
    if Feature.PACKING_ROWS in problem.features or domain.quotas is not None:
        rows = np.flatnonzero(constraints.lowest == 0)
        more = constraints.matrix[rows].T, domain.groups.rows().T
        columns = sparse.hstack([columns, *more], format="csr")
        room = np.r_[room, constraints.limit[rows], domain.groups.high]
    if appeal is None:
        share = columns @ (1 / np.where(room > 0, room, 1))
        share += (share.mean() or 1) / 100
        appeals = [
            value / share**power for power in ((1,) if domain.most == problem.size else (1, 0.3, 0))
        ]
    else:
        appeals = [appeal]
    wanted, found = np.flatnonzero((value > 0) | (domain.least > 0)), []
    for each in appeals:
        chosen = _first_fit(
            columns, room, wanted[np.argsort(-each[wanted], kind="stable")], domain.most
        )
        if (domain.cheapest(np.where(chosen, -1.0, 1.0)) == chosen).all() and constraints.allows(
            chosen
        ):
            found.append(chosen)
    return max(found, key=lambda chosen: float(value[chosen].sum()), default=None)


def extended(problem: Problem, chosen: Mask, slopes: Callable[[Floats], Floats]) -> Mask:
    """Return an allowed selection with more picks, until none that adds to a load can join it alone.

    `slopes` is as for `by_slopes`. Each round takes the best for the room taken, and more than the last.
    """
    load_matrix, constraints, groups = (
        problem.load_matrix,
        problem.constraints,
        problem.domain.groups,
    )
    rows = sparse.vstack([constraints.matrix, groups.rows()], format="csr")
    columns, limit = rows.maximum(0).T.tocsr(), np.r_[constraints.limit, groups.high]
    added = 0
    while (wanted := np.flatnonzero(~chosen & (load_matrix.candidate_degrees > 0))).size:
        room = np.maximum(limit - rows @ chosen.astype(float), 0)
        share = columns @ (1 / np.where(room > 0, room, 1))
        cost = (slopes(load_matrix.loads(chosen)) / load_matrix.tolerance) @ load_matrix.amounts
        order = np.argsort((cost / (share + (share.mean() or 1) / 100))[wanted], kind="stable")
        most = min(1 + added // 8, problem.domain.most - int(chosen.sum()))
        more = _first_fit(columns, room, wanted[order], most)
        if not (more.any() and constraints.allows(chosen | more)):
            break
        chosen, added = chosen | more, added + int(more.sum())
    return chosen


def _first_fit(columns: Matrix, room: Floats, order: Ints, most: int) -> Mask:
    """Take each candidate in turn that still fits the room, up to `most`. Returns a mask of the columns.

    `columns` has a row for each candidate, with entries of 0 or more. It decides many at a time: a
    candidate is sure to be taken if it fits together with all the undecided ones before it.
    """
    room, taken, waiting, at = room.copy(), np.zeros(columns.shape[0], np.bool_), order[:0], 0
    width = 32
    while most > 0 and (at < len(order) or len(waiting)):
        more = order[at : at + max(width - len(waiting), 0)]
        waiting, at = np.r_[waiting, more], at + len(more)
        batch = columns[waiting]
        owners = per_entry(np.arange(len(waiting)), batch)
        fits = np.bincount(owners, batch.data > room[batch.indices], len(waiting)) == 0
        entries = np.flatnonzero(fits[owners])
        entries = entries[np.argsort(batch.indices[entries], kind="stable")]
        rows, amounts = batch.indices[entries], batch.data[entries]
        sums, starts = np.cumsum(amounts), np.diff(rows, prepend=-1) > 0
        before = (sums - amounts)[starts][np.cumsum(starts) - 1]
        is_over = ~starts & (
            sums - before > room[rows] - parameters.FIT_DOUBT * sums * (sums % 1 > 0)
        )
        is_sure = fits & (np.bincount(owners[entries], is_over, len(waiting)) == 0)
        is_sure &= np.cumsum(fits) <= most
        np.subtract.at(room, batch.indices[is_sure[owners]], batch.data[is_sure[owners]])
        taken[waiting[is_sure]], most = True, most - int(is_sure.sum())
        undecided = fits & ~is_sure
        width, waiting = max(3 * int(np.sum(~undecided)), 32), waiting[undecided]
    return taken
