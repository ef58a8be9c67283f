"""The link to a scheduler: connecting, comparing versions, waiting for work, and leaving nothing behind."""

import asyncio
import concurrent.futures
import contextlib
import importlib.util
import pkgutil
import subprocess
import time
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fairpick._base.errors import FairpickError, InputError, needing_extra, quote
from fairpick._base.subprocesses import start_script, usable_cores
from fairpick._base.version import __version__
from fairpick._solver.row_generation.blocks import Lost
from fairpick._solver.runtime.budget import Stopped

_LOCAL_CLUSTER = Path(__file__).with_name("local_cluster.py")
_MOST_LOCAL_WORKERS = 16
_POLL_SECONDS = 0.02
CONNECT_SECONDS = 5  # for the scheduler to answer, and again for it to have a worker
ABSENCE_SECONDS = 60  # work waits this long for a cluster that has lost all its workers
_VERSION = "fairpick:__version__"


class Connection:
    def __init__(self, cluster: Any) -> None:
        """`cluster` is a scheduler's address, ``local``, or a client, which stays its owner's."""
        self.given = cluster
        self._futures: weakref.WeakSet[Any] = weakref.WeakSet()
        self._owned = contextlib.ExitStack()
        self._ending = weakref.finalize(self, self._owned.close)
        try:
            self.client = self._connected(cluster)
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Drop all work and data, then the client and the local cluster if they are ours."""
        self.cancel(list(self._futures))
        self._ending()

    def compute(self, tasks: Sequence[Any]) -> list[Any]:
        with self._translated():
            futures: list[Any] = self.client.compute(list(tasks), optimize_graph=False)
        self._futures.update(futures)
        return futures

    def map(self, function: Callable[..., Any], *arguments: Sequence[Any]) -> list[Any]:
        with self._translated():
            futures: list[Any] = self.client.map(function, *arguments, pure=False)
        self._futures.update(futures)
        return futures

    def results(self, futures: list[Any], check: Callable[[], None] = lambda: None) -> list[Any]:
        """Wait for futures, and then drop them. Dask computes again whatever a dead worker took with it."""
        try:
            with self._translated(futures):
                gathering = self.client.gather(futures, direct=False, asynchronous=True)
                return list(self._awaited(gathering, ABSENCE_SECONDS, check))
        finally:
            self.cancel(futures)

    def cancel(self, futures: list[Any]) -> None:
        """Release the futures without waiting for the scheduler, which may be unreachable."""
        for future in futures:
            future.release()

    def _connected(self, cluster: Any) -> Any:
        if not all(map(importlib.util.find_spec, ("dask", "distributed"))):
            raise InputError(needing_extra("--cluster", "cluster"))
        # It starts while Dask is imported.
        process = self._start_local() if cluster == "local" else None
        import distributed

        if isinstance(cluster, distributed.Client):
            if cluster.asynchronous or cluster.status != "running":
                raise InputError(
                    "The Dask client is closed, or asynchronous. Give a plain, open one."
                )
            return cluster
        address = (
            _address_of(process) if process else getattr(cluster, "scheduler_address", cluster)
        )
        if not isinstance(address, str) or not address.strip():
            raise InputError(
                f'--cluster takes a scheduler\'s address, "local" or a Client, not {cluster!r}.'
            )
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # which kind depends on what is wrong with the address
            reason = str(error.__cause__ or error).rpartition(">: ")[2] or "it does not answer"
            raise InputError(
                f"No Dask scheduler can be reached at {quote(address)} ({reason}). Give the address "
                "that `dask scheduler` prints, such as tcp://HOST:8786, or --cluster local."
            ) from None
        self._owned.callback(_close, client)
        return client

    def _start_local(self) -> "subprocess.Popen[bytes]":
        workers = min(usable_cores(), _MOST_LOCAL_WORKERS)
        threads = {"POLARS_MAX_THREADS": str(usable_cores() // workers)}
        process = start_script(_LOCAL_CLUSTER, [str(workers)], threads)
        self._owned.callback(_end, process)
        return process

    def _check_versions(self) -> None:
        """Raise an error unless there are workers, and they and the scheduler have this fairpick version.

        The remote call uses only the standard library, since fairpick may not be installed there.
        """
        client, asking = self.client, (pkgutil.resolve_name, _VERSION)
        with self._translated():
            since = time.monotonic()
            while not self._awaited(client.nthreads(asynchronous=True), ABSENCE_SECONDS):
                if time.monotonic() - since > CONNECT_SECONDS:
                    address = client.scheduler.address
                    raise InputError(
                        f"The scheduler at {address} has no workers. Start some: dask worker {address}"
                    )
                time.sleep(0.1)
            found = {
                f"The worker {address}": version
                for address, version in client.run(*asking, on_error="return").items()
                if not isinstance(version, OSError)  # it has just died, which costs only time
            }
            try:
                found["The scheduler"] = client.run_on_scheduler(*asking)
            except (ImportError, AttributeError):
                found["The scheduler"] = None
        for who, version in found.items():
            if version != __version__:
                raise mismatch(
                    who, f"fairpick {version}" if isinstance(version, str) else "no fairpick"
                )

    def _awaited(self, call: Any, patience: float, check: Callable[[], None] = lambda: None) -> Any:
        """Wait for one of the client's coroutines, for as long as the cluster shows a worker."""
        loop = self.client.loop.asyncio_loop
        outcome = asyncio.run_coroutine_threadsafe(call, loop)
        asked, seen, roll = time.monotonic(), time.monotonic(), None
        try:
            while not concurrent.futures.wait([outcome], _POLL_SECONDS).done:
                check()
                if roll is None and time.monotonic() - asked > 1:
                    roll = asyncio.run_coroutine_threadsafe(
                        self.client.nthreads(asynchronous=True), loop
                    )
                elif roll is not None and roll.done():
                    seen = time.monotonic() if roll.result() else seen
                    asked, roll = time.monotonic(), None
                if time.monotonic() - seen > patience:
                    raise Lost(f"The cluster has shown no worker for {patience:g} s.")
            return outcome.result()
        finally:
            outcome.cancel()

    @contextlib.contextmanager
    def _translated(self, futures: Sequence[Any] = ()) -> Any:
        import distributed

        try:
            yield
        except distributed.KilledWorker:
            raise Lost(
                "One step has killed several workers, which usually means too little memory. Give "
                "each thread of a worker 2 GB or more."
            ) from None
        except (FairpickError, MemoryError, Stopped):
            raise
        except (Exception, asyncio.CancelledError) as error:
            if any(future.status == "error" for future in futures):  # perhaps one of the user's own
                raise InputError(
                    f"A task failed on a worker, with {type(error).__name__}: {error}. Check that the "
                    "workers can read the input."
                ) from error
            ended = OSError, concurrent.futures.CancelledError, asyncio.CancelledError
            if self.client.status == "running" and not isinstance(error, ended):
                raise
            raise Lost("The connection to the scheduler was lost.") from None


def mismatch(who: str, has: str) -> InputError:
    return InputError(
        f"{who} has {has}, and this is fairpick {__version__}. Install the same versions on the "
        "scheduler and all workers, and start them again."
    )


def _address_of(process: "subprocess.Popen[bytes]") -> str:
    assert process.stdout
    line = process.stdout.readline().decode(errors="replace").strip()
    if not line.startswith("tcp://"):
        raise Lost(f"The local cluster did not start: {line or 'its process ended'}.")
    return line


def _close(client: Any) -> None:
    with contextlib.suppress(Exception):  # it is being left in any case
        client.close(timeout=1)


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        try:
            process.communicate(timeout=5)
        except subprocess.TimeoutExpired:
            process.kill()
