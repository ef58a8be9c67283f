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
    load_matrix = problem.load_matrix
    probe = np.random.default_rng(0).random(load_matrix.num_candidates + 2)
    prints = (
        load_matrix.amounts @ probe[2:]
        + load_matrix.base * probe[0]
        + load_matrix.tolerance * probe[1]
    )
    _, firsts, kind = np.unique(prints, return_index=True, return_inverse=True)
    if len(firsts) > parameters.MERGE_KEEPS_AT_MOST * len(prints):
        return problem
    # Equal fingerprints only suggest duplicates, so each agent is held against the first of its kind.
    first = firsts[kind]
    unlike = (load_matrix.base != load_matrix.base[first]) | (
        load_matrix.tolerance != load_matrix.tolerance[first]
    )
    for part in np.array_split(np.arange(len(first)), 1 + load_matrix.num_pairs // 500_000):
        unlike[part] |= (
            np.diff((load_matrix.amounts[part] - load_matrix.amounts[first[part]]).indptr) > 0
        )
    first[unlike] = np.flatnonzero(unlike)
    kept = np.unique(first)
    return replace(
        problem.with_agents(kept), people=np.bincount(first, problem.population)[kept].astype(float)
    )
