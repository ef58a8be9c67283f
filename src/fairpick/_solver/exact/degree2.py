"""The exact method for degree 2: the paper's section 3.2, and its appendix A.

Where no agent and no candidate has more than two neighbours, the candidates form paths and cycles,
with an agent between each two. Unlike the printed algorithm, a guess b here rules out a candidate
that alone exceeds it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpick._base.errors import InputError, listing, quote
from fairpick._base.jit import helper, kernel
from fairpick._model.arrays import Floats, Mask, mask_of, per_entry
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._solver.exact.exact_outcome import report_optimum
from fairpick._solver.runtime.run import Run


class _Chains(NamedTuple):
    """The candidates along their paths and cycles, one chain after another."""

    candidate: NDArray[np.int32]  # (candidates,)
    singleton_load: Floats  # the max load under that candidate by itself
    with_next: Floats  # the load that it shares with the next, around a cycle; -1 at a path's end
    is_last: Mask  # of its chain


def misfit(problem: Problem) -> str | None:
    """Name an agent or a candidate of degree 3 or more, if there is one."""
    load_matrix, names = problem.load_matrix, problem.instance.site_names
    if load_matrix.agent_degrees.max(initial=0) > 2:
        agent = int((load_matrix.agent_degrees > 2).argmax())
        neighbours = problem.candidate_ids(load_matrix.amounts[[agent]].indices[:4])
        who = f"agent {quote(problem.agent_ids([agent])[0])}"
        return f"{who} has degree {load_matrix.agent_degrees[agent]}: {names.listing(neighbours, 3)} burden it"
    if load_matrix.candidate_degrees.max(initial=0) > 2:
        candidate = int((load_matrix.candidate_degrees > 2).argmax())
        neighbours = problem.agent_ids(load_matrix.amounts[:, [candidate]].nonzero()[0][:4])
        who = f"candidate {names.quoted(problem.candidate_ids([candidate])[0])}"
        return f"{who} has degree {load_matrix.candidate_degrees[candidate]}: it burdens {listing(neighbours, 3)}"
    return None


@accepting(Feature.NONE)
def solve(problem: Problem, run: Run) -> None:
    """Report the optimum of a problem of degree 2. Any other raises `InputError`, which says why."""
    if fault := misfit(problem):
        raise InputError(f"The method degree2 needs degrees of at most 2, but {fault}. Use auto.")
    load_matrix = problem.load_matrix
    chains = _chains(load_matrix, load_matrix.singleton_load, load_matrix.full_loads)
    if load_matrix.is_uniform and load_matrix.is_plain:
        enough = _unweighted(chains, problem.k)
    else:
        enough = _weighted(chains, problem.k, run)
    allowed = mask_of(chains.candidate[enough], load_matrix.num_candidates)
    chosen = problem.domain.cheapest(np.where(allowed, load_matrix.totals, np.inf))
    report_optimum(problem, chosen, run, "degree2")


def most_within(load_matrix: LoadMatrix, limits: Floats) -> Mask:
    """Red-Blue: return a largest selection that keeps each agent's load within its own limit.

    Degrees must be at most 2, and no agent may be over its limit with nothing picked.
    """
    amounts, size = load_matrix.amounts, load_matrix.num_candidates
    alone = (amounts.data + per_entry(load_matrix.base, amounts)) / per_entry(
        load_matrix.tolerance, amounts
    )
    too_heavy = mask_of(amounts.indices[alone > per_entry(limits, amounts)], size)
    # Count a broken limit as a load of 1 and any other as 0, so that one guess serves all agents.
    chains = _chains(
        load_matrix, too_heavy.astype(float), (load_matrix.full_loads > limits).astype(float)
    )
    blue = np.empty(size, np.bool_)
    _red_blue(chains, 0.0, blue)
    return mask_of(chains.candidate[blue], size)


def _unweighted(chains: _Chains, k: int) -> Mask:
    """The appendix, in linear time: every other candidate gives load 1, and any k give at most 2."""
    alternate = np.empty(len(chains.singleton_load), np.bool_)
    _red_blue(chains, chains.singleton_load.max(initial=0), alternate)
    return alternate if alternate.sum() >= k else np.ones_like(alternate)


def _weighted(chains: _Chains, k: int, run: Run) -> Mask:
    """Bisect the possible loads for the least at which k candidates fit."""
    guesses = np.sort(np.r_[chains.singleton_load, chains.with_next])
    blue = np.empty(len(chains.singleton_load), np.bool_)
    low, high = 0, len(guesses) - 1
    while low < high:
        run.budget.check()
        guess = guesses[(low + high) // 2]
        if _red_blue(chains, guess, blue) >= k:
            high = int(np.searchsorted(guesses, guess, "left"))
        else:
            low = int(np.searchsorted(guesses, guess, "right"))
    _red_blue(chains, guesses[high], blue)
    return blue


@kernel
def _red_blue(chains: _Chains, guess: float, blue: Mask) -> int:
    """Colour as many candidates as fit under the guess, and return how many.

    Two neighbours conflict when their shared load exceeds it. Taking every other one along a run of
    conflicts gives ceil(l / 2) of a path, and floor(l / 2) of a whole cycle.
    """
    first, count = 0, 0
    for last in range(len(blue)):
        if not chains.is_last[last]:
            continue
        gap = last  # start just after a place where the conflicts break off
        while (
            gap >= first and chains.with_next[gap] > guess and chains.singleton_load[gap] <= guess
        ):
            gap -= 1
        if gap < first:  # nowhere: the last one is left out, as it meets the first
            blue[last] = False
            count += _alternate(chains, guess, blue, (first, last), False)
        else:
            count += _alternate(chains, guess, blue, (gap + 1, last + 1), False)
            blocked = gap < last and blue[last]
            count += _alternate(chains, guess, blue, (first, gap + 1), blocked)
        first = last + 1
    return count


@helper
def _alternate(
    chains: _Chains, guess: float, blue: Mask, span: tuple[int, int], blocked: bool
) -> int:
    count = 0
    for at in range(span[0], span[1]):
        blue[at] = (not blocked) & (chains.singleton_load[at] <= guess)
        blocked = blue[at] & (chains.with_next[at] > guess)
        count += blue[at]
    return count


def _chains(load_matrix: LoadMatrix, alone: Floats, together: Floats) -> _Chains:
    """`alone` is the load under each candidate, and `together` each agent's under both of its own."""
    size = load_matrix.num_candidates
    links = np.flatnonzero(load_matrix.agent_degrees == 2)
    first = load_matrix.amounts.indptr[links]
    ends = np.c_[load_matrix.amounts.indices[first], load_matrix.amounts.indices[first + 1]]
    neighbour, shared = np.full((size, 2), -1, np.int32), np.full((size, 2), -1.0)
    chains = _Chains(
        np.empty(size, np.int32), np.empty(size), np.empty(size), np.zeros(size, np.bool_)
    )
    _join(ends, together[links], neighbour, shared)
    _walk(neighbour, shared, np.zeros(size, np.bool_), chains)
    np.take(alone, chains.candidate, out=chains.singleton_load)
    return chains


@kernel
def _join(
    ends: NDArray[np.int32], loads: Floats, neighbour: NDArray[np.int32], shared: Floats
) -> None:
    """Two candidates that share both agents, a cycle of length 2, become one link."""
    for link in range(len(loads)):
        for side in range(2):
            one, other = ends[link, side], ends[link, 1 - side]
            slot = 0 if neighbour[one, 0] < 0 or neighbour[one, 0] == other else 1
            neighbour[one, slot], shared[one, slot] = other, max(shared[one, slot], loads[link])


@kernel
def _walk(neighbour: NDArray[np.int32], shared: Floats, seen: Mask, chains: _Chains) -> None:
    """Follow the paths from their ends. What is left then is cycles."""
    place = 0
    for cycles in range(2):
        for start in range(len(seen)):
            if seen[start] or (not cycles and neighbour[start, 1] >= 0):
                continue
            before, here = -1, start
            while here >= 0 and not seen[here]:
                slot = 1 if before >= 0 and neighbour[here, 0] == before else 0
                seen[here] = True
                chains.candidate[place], chains.with_next[place] = here, shared[here, slot]
                before, here, place = here, neighbour[here, slot], place + 1
            chains.is_last[place - 1] = True
