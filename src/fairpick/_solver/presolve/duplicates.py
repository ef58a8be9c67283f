"""Duplicate rows: merges agents who are alike in everything, and adds up their populations."""

from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting


@accepting(LINEAR_FEATURES)
def merge_duplicate_agents(problem: Problem) -> Problem:
    """Return the problem with one agent of each kind, or as it is if few are alike.

    This keeps every objective, where dropping dominated agents keeps only the max load.
    """
    burdens = problem.burdens
    probe = np.random.default_rng(0).random(burdens.num_candidates + 2)
    prints = burdens.amounts @ probe[2:] + burdens.base * probe[0] + burdens.tolerance * probe[1]
    _, firsts, kind = np.unique(prints, return_index=True, return_inverse=True)
    if len(firsts) > parameters.MERGE_KEEPS_AT_MOST * len(prints):
        return problem
    # Equal fingerprints only suggest duplicates, so each agent is held against the first of its kind.
    first = firsts[kind]
    unlike = (burdens.base != burdens.base[first]) | (burdens.tolerance != burdens.tolerance[first])
    for part in np.array_split(np.arange(len(first)), 1 + burdens.num_pairs // 500_000):
        unlike[part] |= np.diff((burdens.amounts[part] - burdens.amounts[first[part]]).indptr) > 0
    first[unlike] = np.flatnonzero(unlike)
    kept = np.unique(first)
    return replace(
        problem.with_agents(kept), people=np.bincount(first, problem.population)[kept].astype(float)
    )
