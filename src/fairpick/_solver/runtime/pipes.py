"""A child script's ends of the pipes to its parent. Importing this loads no library."""

import os
from typing import BinaryIO


def take_input() -> int:
    """Return a descriptor of the pipe from the parent, and leave standard input empty.

    On Windows, a thread that waits on a pipe blocks every other use of it. Loading a library such as
    NumPy looks at standard input, as does starting a Python process, so they would wait for ever.
    """
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def take_output() -> BinaryIO:
    """Return the pipe to the parent. Nothing that a library prints can fall into it from now on."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe
