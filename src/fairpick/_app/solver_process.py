"""The process that solves for the workbench, so that no failure of a solve can end the server."""

import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

_CONTEXT = multiprocessing.get_context("spawn")
_ENDED = "The solver ended without an answer, perhaps for lack of memory. Make the study smaller, or try again."


class SolverProcess:
    """Runs one job at a time, and starts the process again if it has died.

    Attributes
    ----------
    progress
        A line on the job that is under way.
    generation
        How many processes have been started. An answer is held only by the one that gave it.
    """

    def __init__(self, folder: Path) -> None:
        self.progress, self.generation = "", 0
        self._folder, self._turn = folder, threading.Lock()
        self._latest, self._is_closed = object(), False
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, kind: str, arguments: dict[str, Any], displaces: bool = True) -> dict[str, Any]:
        """Return a job's outcome. One that `displaces` stops the job before it, and may be `displaced` itself."""
        ticket = self.displace() if displaces else None
        with self._turn:
            if self._is_closed or (displaces and self._latest is not ticket):
                return {"displaced": True}
            self._stopping.value, self.progress = False, ""
            try:
                if not self._process.is_alive():
                    self._start()
                self._pipe.send((kind, arguments))
                while isinstance(message := self._pipe.recv(), str):
                    self.progress = message
            except (EOFError, OSError):
                self._process.kill()
                self._process.join()
                message = {"error": {"text": _ENDED}}
            return dict(message, wasDisplaced=displaces and self._latest is not ticket)

    def displace(self) -> object:
        """Stop the job that is under way, and drop those that wait. Returns a ticket for the next."""
        self._latest = ticket = object()
        self.stop()
        return ticket

    def stop(self, at_once: bool = False) -> None:
        """End the job with its best answer so far, or `at_once` with none."""
        self._stopping.value = True
        if at_once and self._turn.locked():
            self._process.kill()

    def close(self) -> None:
        self._is_closed = True
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        self._pipe, theirs = _CONTEXT.Pipe()
        self._stopping = _CONTEXT.RawValue("b", False)
        self._process = _CONTEXT.Process(
            target=_serve, args=(theirs, self._stopping, self._folder), daemon=True
        )
        self._process.start()
        self.generation += 1
        theirs.close()


def _serve(pipe: Connection, stopping: Any, folder: Path) -> None:
    """Answer jobs until the pipe closes. A line of text is progress, and a dictionary an outcome."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.chdir(folder)
    from fairpick._app.jobs import Jobs

    def tell(progress: str) -> None:
        pipe.send(progress)
        if stopping.value:
            raise KeyboardInterrupt

    jobs = Jobs(tell)
    while True:
        try:
            job = pipe.recv()
        except EOFError:
            return
        try:
            outcome = jobs.run(*job)
        except Exception as error:
            outcome = {"error": {"text": f"This is a bug in fairpick. Please report it: {error!r}"}}
        pipe.send(outcome)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)
