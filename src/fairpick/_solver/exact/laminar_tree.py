"""Recognises a laminar family, in which two candidates' agents are nested or apart, and builds its tree."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import quote
from fairpick._model.arrays import Ints
from fairpick._model.problem import Problem

_UNSEEN = -2


class Forest(NamedTuple):
    """Candidates are numbered from the largest down, so a parent comes before its children."""

    candidate: Ints  # (nodes,)
    parent: Ints  # (nodes,) the smallest candidate around it, or -1. Equal ones form a chain
    home: Ints  # (agents,) the smallest candidate that burdens each, or -1


def forest_of(problem: Problem) -> Forest | str:
    """Return the forest, or the reason why the method does not fit.

    The family is laminar exactly when all of a candidate's agents agree on which candidate comes
    before it, by size, among their own. Rows are taken in growing batches, so that an ordinary
    instance is turned away after a few.
    """
    load_matrix, amounts = problem.load_matrix, problem.load_matrix.amounts
    if (unequal := np.flatnonzero(load_matrix.tolerance != load_matrix.tolerance[:1])).size:
        one, other = map(quote, problem.agent_ids([0, unequal[0]]))
        return f"agents {one} and {other} have unequal tolerances"
    candidate = np.argsort(-load_matrix.candidate_degrees, kind="stable")
    node = np.empty(len(candidate), np.int32)
    node[candidate] = np.arange(len(candidate))
    parent, weight = np.full(len(node), _UNSEEN, np.int32), np.zeros(len(node))
    home, first, batch = np.full(load_matrix.num_agents, -1), 0, 2**12
    while first < load_matrix.num_agents:
        end = max(
            int(np.searchsorted(amounts.indptr, int(amounts.indptr[first]) + batch)) - 1, first + 1
        )
        starts = amounts.indptr[first : end + 1] - amounts.indptr[first]
        span = slice(amounts.indptr[first], amounts.indptr[end])
        rows = sparse.csr_array(
            (amounts.data[span].copy(), node[amounts.indices[span]], starts),
            (end - first, len(node)),
        )
        rows.sort_indices()
        nodes, filled = rows.indices, np.flatnonzero(np.diff(starts))
        above = np.roll(nodes, 1)
        above[starts[filled]] = -1
        home[first + filled] = nodes[starts[filled + 1] - 1]
        new = np.flatnonzero(parent[nodes] == _UNSEEN)
        parent[nodes[new]], weight[nodes[new]] = above[new], rows.data[new]
        if (crossing := np.flatnonzero(parent[nodes] != above)).size:
            # The smaller of the two claimed parents holds one of these two agents, not the other.
            child, rival = nodes[crossing[0]], above[crossing[0]]
            one, other = map(
                problem.instance.site_names.quoted,
                problem.candidate_ids(candidate[[max(parent[child], rival), child]]),
            )
            return f"candidates {one} and {other} cross: they share an agent, and neither holds the other"
        if (uneven := np.flatnonzero(weight[nodes] != rows.data)).size:
            who = problem.instance.site_names.quoted(
                problem.candidate_ids([candidate[nodes[uneven[0]]]])[0]
            )
            return f"candidate {who} puts unequal amounts on its agents, which makes the problem NP-hard"
        first, batch = end, min(4 * batch, 2**17)
    return Forest(candidate, np.maximum(parent, -1), home)
