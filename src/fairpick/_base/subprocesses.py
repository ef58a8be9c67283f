"""This machine's cores, and child processes on it."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from fairpick._base.errors import SolverError


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def start_script(
    script: Path, arguments: Sequence[str] = (), variables: Mapping[str, str] = {}
) -> "subprocess.Popen[bytes]":
    """Start one of our scripts, with pipes to it. Each ends when its standard input closes.

    It is in a session of its own, or on Windows a group, since Ctrl-C in the terminal is for this process to handle.
    """
    # It must find fairpick and the libraries that this process found, however its path was set.
    folders = [*sys.path, Path(__file__).parents[2]]
    path = os.pathsep.join(str(folder) for folder in folders if folder)
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            [sys.executable, "-P", script, *arguments],
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", **variables},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # which Windows ignores
            creationflags=flags,
        )
    except OSError as error:
        raise SolverError(f"A process could not be started: {error}.") from None
