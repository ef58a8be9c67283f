"""The few agents whom the checker must see, beside those that a certificate names.

It needs one agent to rule out each candidate that is too heavy alone, and one for each two in a
clique. An agent who is missing can only make a certificate fail, never pass.
"""

from typing import NamedTuple

import numpy as np

from fairpick._model.arrays import Ints, Mask, per_entry
from fairpick._model.tolerances import reaching
from fairpick._solver.row_generation.blocks import Block, Known, Newcomers, heeded, newcomers


class Claim(NamedTuple):
    bound: float  # the lowest of the certificates'
    included: Mask
    conflicts: Ints  # (pairs, 2) candidates that are said to overload someone together


def witnesses(block: Block, known: Known, claim: Claim) -> Newcomers:
    counted = np.flatnonzero(heeded(block, known))
    if not counted.size:
        return newcomers(block, known, counted)
    load_matrix = block.load_matrix
    floor = load_matrix.loads(claim.included)[counted]
    columns = load_matrix.amounts[counted].tocsc()
    columns.data /= load_matrix.tolerance[counted][columns.indices]
    level, alone = reaching(claim.bound), floor[columns.indices] + columns.data
    heavy = np.flatnonzero(alone >= level)
    heavy = heavy[np.argsort(-alone[heavy], kind="stable")]
    candidates = per_entry(np.arange(load_matrix.num_candidates), columns)[heavy]
    found = [floor.argmax(), *columns.indices[heavy[np.unique(candidates, return_index=True)[1]]]]
    for pair in claim.conflicts.tolist():
        one, other = (slice(*columns.indptr[at : at + 2]) for at in pair)
        shared, here, there = np.intersect1d(
            columns.indices[one], columns.indices[other], assume_unique=True, return_indices=True
        )
        loads = alone[one][here] + columns.data[other][there]
        if loads.max(initial=-1) >= level:
            found.append(shared[loads.argmax()])
    return newcomers(block, known, counted[found])
