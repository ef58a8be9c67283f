"""Loads fairpick's kernels, so that a timed run neither compiles nor reads them from disk.

Which kernels a solve reaches depends on its input and on the clock. So all that are in Numba's cache
are loaded, and a run that still needs another is made again, once that one is in the cache too.
"""

import contextlib
import importlib
from functools import cache
from pathlib import Path

import numpy as np
from numba.core.dispatcher import Dispatcher

import fairpick
from benchmarks import families, ruled, variants


@cache
def _kernels() -> set[Dispatcher]:
    """Those of the solver. The readers' would bring in Polars, which no run from a matrix needs."""
    root, kernels = Path(fairpick.__file__).parent, set()
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if parts[0] == "_solver" and "_base.jit import" in path.read_text(encoding="utf-8"):
            members = vars(importlib.import_module(".".join(["fairpick", *parts]))).values()
            kernels |= {each for each in members if isinstance(each, Dispatcher)}
    assert kernels
    return {kernel for kernel in kernels if kernel.stats.cache_path}


def loaded() -> int:
    """Return how many kernels this process has, from the cache or compiled."""
    return sum(len(kernel.signatures) for kernel in _kernels())


def compiled() -> bool:
    """Return whether this process has compiled a kernel, which shows in its memory."""
    return any(kernel.stats.cache_misses for kernel in _kernels())


def warm_up(question: str = "minmax") -> None:
    """Load the cached kernels, then rehearse a variant, or the part `states`, for what it imports."""
    for kernel in _kernels():
        for signature, *_ in kernel._cache._cache_file._load_index():
            kernel.compile(signature)
    rng = np.random.default_rng(0)
    table, sites = families.scenarios(rng, 30), families.siting(rng, (300, 60), decay=True)
    rehearsals = [variants.minmax(matrix, matrix.shape[1] // 3, None) for matrix in (sites, table)]
    if question == "rules":
        rehearsals.append(variants.under_rules(*ruled.total(rng, lambda _: sites, 0.5)))
    if question == "packing":
        rehearsals.append(variants.under_caps(table, table.sum(axis=1) // 4, table.sum(axis=0)))
    if question == "states":
        rehearsals.append(variants.minmax(families.small_map(rng, 40), 30, None))
    for asked in rehearsals:
        instance = fairpick.Instance.from_matrix(asked.matrix).with_columns(**asked.columns)
        with contextlib.suppress(fairpick.NotFoundError):
            result = fairpick.solve(instance, **asked.keywords, time_limit=0.5)
            if question == "states":
                fairpick.check(instance, result)
