"""Tries every selection of a tiny problem, in plain NumPy so that nothing has to be compiled."""

import math
from itertools import chain, combinations, islice

import numpy as np

from fairpick._methods.exact.outcome import report_optimum
from fairpick._model.problem import Problem
from fairpick._model.run import Run

_MOST_WORK = 1e9  # multiplications, with each selection's making counted as 200 agents' worth


def is_tiny(problem: Problem) -> bool:
    agents, candidates = problem.burdens.num_agents, problem.burdens.num_candidates
    fewer = min(problem.k, candidates - problem.k)
    if fewer > 12 or agents * candidates > 2e6:
        return False
    return math.comb(candidates, fewer) * candidates * (agents + 200) <= _MOST_WORK


def enumerate_all(problem: Problem, run: Run) -> None:
    """Report the best selection, and that it is the best."""
    burdens, k = problem.burdens, problem.k
    agents, candidates = burdens.num_agents, burdens.num_candidates
    amounts = burdens.amounts.toarray().T
    fewer = min(k, candidates - k)  # list the picks or the rest, whichever is shorter
    subsets = combinations(range(candidates), fewer)
    best, least = np.zeros(candidates, np.bool_), math.inf
    while batch := list(islice(subsets, 1 + 500_000 // (agents + candidates))):
        run.budget.check()
        members = np.fromiter(chain.from_iterable(batch), np.intp).reshape(len(batch), fewer)
        x = np.full((len(batch), candidates), float(fewer != k))
        np.put_along_axis(x, members, float(fewer == k), axis=1)
        loads = ((x @ amounts + burdens.base) / burdens.tolerance).max(axis=1, initial=0)
        if loads.min() < least:
            best, least = x[loads.argmin()] > 0, loads.min()
    report_optimum(problem, best, run, "enumerate")
