"""`fairpick.compile`."""

import math

import polars as pl

from fairpick._base.subprocesses import usable_cores
from fairpick._input.tables.numbering import by_hash
from fairpick._solver.stages.jit_warmup import STAGES, rehearse
from fairpick._solver.stages.preload import preload


def compile() -> None:
    """Compile and load every kernel now, so that no later call waits for one.

    It takes about half a minute the first time on a machine, and a few seconds once the kernels are cached.
    """
    preload(math.inf, usable_cores(), ahead=("bounds", "cuts", "branching"))
    rehearse(STAGES)
    by_hash(pl.Series(["one", "two"]))
