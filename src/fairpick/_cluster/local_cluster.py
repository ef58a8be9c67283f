"""A cluster on loopback, in a process of its own. Run as a script, with the number of workers.

Dask's workers import their parent's main module, so a user's script cannot be that parent. This
prints the scheduler's address, and ends everything when standard input closes, which is also what
happens when its own parent dies.
"""

import contextlib
import multiprocessing.connection
import os
import shutil
import sys
import tempfile
import threading

from fairpick._solver.runtime.pipes import take_input, take_output


def _end_with_parent(pipe: int, folder: str) -> None:
    while os.read(pipe, 1):
        pass
    workers = multiprocessing.active_children()
    for worker in workers:
        worker.kill()
    # Windows deletes no file that a living process has open.
    for worker in workers:
        multiprocessing.connection.wait([worker.sentinel], timeout=0.2)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    scratch = tempfile.mkdtemp(prefix="fairpick-")
    watch = threading.Thread(target=_end_with_parent, args=(take_input(), scratch), daemon=True)
    watch.start()
    output = take_output()
    try:
        import dask
        import distributed

        dask.config.set(temporary_directory=scratch)
        cluster = distributed.LocalCluster(
            n_workers=int(sys.argv[1]),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        )
        line = cluster.scheduler_address
    except Exception as error:
        line = f"{type(error).__name__}: {error}"
    with contextlib.suppress(OSError):  # the parent has gone, and the thread is clearing up
        output.write(f"{line}\n".encode(errors="replace"))
        output.flush()
    watch.join()
