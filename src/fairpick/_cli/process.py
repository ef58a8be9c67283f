"""The command as a process: its streams, its threads, and how it ends.

Python handles a signal only on the main thread, and only between calls, of which reading a file can
be one. So the command runs on another thread, and the main one does nothing but wait.
"""

import contextlib
import errno
import io
import logging
import os
import sys
import threading
from pathlib import Path
from typing import Any, NoReturn

from fairpick._cli import interrupts

_POLL_SECONDS = 0.02


def main() -> NoReturn:
    interrupts.listen()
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
        if thread.is_alive() and interrupts.must_give_up():
            _give_up()
    status = statuses[0] if statuses else 70
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would try again as it exits, and print that it failed
            os._exit(status)
    if interrupts.received() or any(thread.name == "fairpick" for thread in threading.enumerate()):
        # A method may still be inside one long call, perhaps to the compiler. Tearing the
        # interpreter down around it could hang or crash.
        os._exit(status)
    sys.exit(status)


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, Path(os.devnull).open("r" if name == "stdin" else "w"))  # noqa: SIM115
    if sys.platform == "win32" and not sys.stdout.isatty():
        pipe = _WindowsPipe(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(pipe), sys.stdout.encoding)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


class _WindowsPipe(io.FileIO):
    """Windows calls a write to a closed pipe an invalid argument. This gives the usual error."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def _give_up() -> NoReturn:
    """Child processes end by themselves when their pipes close, and a scheduler drops a lost client's work."""
    files = sys.modules.get("fairpick._base.files")
    for temporary in list(getattr(files, "TEMPORARY_FILES", ())):
        with contextlib.suppress(OSError):
            temporary.unlink()
    with contextlib.suppress(OSError):
        os.write(
            2, b"\x1b[?25h\n" * (interrupts.may_have_answer() and os.isatty(2)) + b"Interrupted.\n"
        )
    os._exit(interrupts.INTERRUPTED)
