"""The command as a process: its streams, its signals, and how it ends.

Python handles a signal only on the main thread, and only between calls, of which reading a file can
be one. So the command runs on another thread, and the main one does nothing but wait.
"""

import contextlib
import io
import logging
import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import NoReturn

INTERRUPTED = 130
_POLL_SECONDS = 0.02
_SAME_PRESS_SECONDS = 1  # `timeout` and its like signal a process, and then its group

_signals: list[float] = []  # when each came
_answering = threading.Event()


def wind_down_when_interrupted() -> None:
    """From now on there may be an answer to print and save, so only a second Ctrl-C ends it all at once."""
    _answering.set()


def raise_if_interrupted() -> None:
    if _signals:
        raise KeyboardInterrupt


def main() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _signals.append(time.monotonic()))
    _prepare_streams()
    logging.disable()  # what goes wrong in Dask or Matplotlib is reported in our own words
    statuses: list[int] = []

    def command() -> None:
        from fairpick._cli.main import run

        statuses.append(run(sys.argv[1:]))

    thread = threading.Thread(target=command, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(_POLL_SECONDS)
        again = _signals and _signals[-1] - _signals[0] > _SAME_PRESS_SECONDS
        if thread.is_alive() and (again or (_signals and not _answering.is_set())):
            _give_up()
    status = statuses[0] if statuses else 70
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would try again as it exits, and print that it failed
            os._exit(status)
    if _signals or any(thread.name == "fairpick" for thread in threading.enumerate()):
        # A method may still be inside one long call, perhaps to the compiler. Tearing the
        # interpreter down around it could hang or crash.
        os._exit(status)
    sys.exit(status)


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, Path(os.devnull).open("r" if name == "stdin" else "w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _give_up() -> NoReturn:
    """Child processes end by themselves when their pipes close, and a scheduler drops a lost client's work."""
    files = sys.modules.get("fairpick._formats.writers.files")
    for draft in list(getattr(files, "DRAFTS", ())):
        with contextlib.suppress(OSError):
            draft.unlink()
    with contextlib.suppress(OSError):
        os.write(2, b"\x1b[?25h\n" * (_answering.is_set() and os.isatty(2)) + b"Interrupted.\n")
    os._exit(INTERRUPTED)
