"""Hands freed memory back to the system between the stages of a large run.

glibc keeps what one thread has freed for that thread alone, and in pieces that a larger array cannot
use. So the temporary arrays of reading and of presolve would otherwise count toward the search's peak.
"""

import ctypes
import sys

from fairpick._base import parameters

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release_freed(entries: int) -> None:
    """Do so after work on a matrix of that many entries, if they are enough to repay it."""
    if _trim and entries > parameters.RELEASE_ENTRIES:
        _trim(0)
