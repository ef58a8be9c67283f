"""Loads fairpick's kernels, so that a timed run neither compiles nor reads them from disk."""

import numpy as np

import fairpick
from benchmarks import families


def warm_up() -> None:
    rng = np.random.default_rng(0)
    for matrix in families.siting(rng, (300, 60), decay=True), families.scenarios(rng, 30):
        fairpick.solve(matrix, k=matrix.shape[1] // 3, time_limit=0.5)
