"""A log of ads on two Dask workers, beside one machine that holds it all."""

import contextlib
import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl
import psutil

from benchmarks.page import table
from benchmarks.race import memory_of
from benchmarks.setting import Setting
from benchmarks.warm import warm_up

_ADS, _PAIRS_AN_AGENT, _K, _FILES = 5_000, 10, 500, 50
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def write_log(folder: Path, agents: int, seed: int = 0) -> Path:
    """As the `ads` family, with every agent's rows scattered over all the files."""
    if not (folder / "_SUCCESS").exists():
        folder.mkdir(parents=True, exist_ok=True)
        rng, rows = np.random.default_rng(seed), agents * _PAIRS_AN_AGENT // _FILES
        shares = [np.exp(s * rng.standard_normal(n)) for n, s in ((agents, 0.7), (_ADS, 0.5))]
        for number in range(_FILES):
            agent, candidate = (
                rng.permutation(np.repeat(np.arange(len(s)), rng.multinomial(rows, s / s.sum())))
                for s in shares
            )
            frame = pl.DataFrame({"agent": agent, "candidate": candidate})
            frame.write_parquet(folder / f"part.{number}.parquet")
        (folder / "_SUCCESS").touch()
    return folder


@contextlib.contextmanager
def two_workers(work: Path):
    """Yield the scheduler's address, and the processes of the workers."""
    import distributed

    dask, record = [sys.executable, "-m", "dask"], work / "scheduler.json"
    record.unlink(missing_ok=True)
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", str(record)]
    worker = [*dask, "worker", *shared, "--nthreads", "1", "--memory-limit", "3GB"]
    started = [psutil.Popen([*dask, "scheduler", *shared, "--port", "0"], **_QUIET)]
    started += [psutil.Popen([*worker, "--local-directory", work], **_QUIET) for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=str(record), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def timed_solve(log: Path, flags: list[str], workers=()) -> dict:
    """The whole command, from the files to the answer."""
    output = log.with_suffix(".json")
    command = [sys.executable, "-m", "fairpick", "solve", log, "-k", str(_K), "-o", output, *flags]
    started, driver, worker = time.perf_counter(), 0, 0
    with psutil.Popen(command, **_QUIET) as process:
        while process.poll() is None:
            driver = max(driver, memory_of(process))
            worker = max([worker, *map(memory_of, workers)])
            time.sleep(0.1)
        if process.wait():
            raise SystemExit(f"The command failed: {command}")
    seconds, result = time.perf_counter() - started, json.loads(output.read_text())
    figures = {key: result[key] for key in ("max_load", "lower_bound")}
    return figures | {
        "all": seconds,
        "solving": result["seconds"],
        "driver": driver,
        "worker": worker,
    }


def cost_of_passes(log: Path, address: str) -> dict:
    """Watch one solve from inside: its passes, their seconds, and the bytes that the driver exchanges."""
    import pickle
    from unittest import mock

    import fairpick
    from fairpick._cluster.cluster_instance import RemoteBlocks

    instance, each, passes = fairpick.read(log, cluster=address), RemoteBlocks.each, []

    def watched(blocks, function, arguments, check):
        started = time.perf_counter()
        answers = each(blocks, function, arguments, check)
        seconds = time.perf_counter() - started
        passes.append((seconds, sum(len(pickle.dumps(one)) for one in [*arguments, *answers])))
        return answers

    with mock.patch.object(RemoteBlocks, "each", watched):
        sample = fairpick.solve(instance, _K)._answer.instance
    blocks = instance.blocks
    sizes = blocks.connection.map(lambda block: len(pickle.dumps(block)), blocks._futures)
    return {
        "passes": len(passes),
        "seconds": median(seconds for seconds, _ in passes),
        "bytes": sum(size for _, size in passes) / len(passes),
        "agents": sample.num_agents,
        "kept": sum(blocks.connection.results(sizes)),
    }


def cluster(setting: Setting) -> dict[str, str]:
    def measure(agents: int) -> dict:
        log = write_log(setting.work / "logs" / f"ads-{agents}", agents)
        runs = {"one machine": [], "two workers": []}
        warm_up()
        for seed in range(setting.seeds):
            runs["one machine"].append(timed_solve(log, ["--seed", str(seed)]))
            with two_workers(setting.work) as (address, workers):
                flags = ["--seed", str(seed), "--cluster", address]
                runs["two workers"].append(timed_solve(log, flags, workers))
        with two_workers(setting.work) as (address, _):
            return {"runs": runs, "passes": cost_of_passes(log, address)}

    sizes = [10**6, 10**7]
    found = [setting.once(f"cluster-{size}", partial(measure, size)) for size in sizes]
    rows = [
        [
            f"{size:,}",
            where,
            *(", ".join(f"{run[key]:g}" for run in runs) for key in ("max_load", "lower_bound")),
            *(f"{median(run[key] for run in runs):.1f}" for key in ("all", "solving")),
            f"{max(run['driver'] for run in runs) / 1e6:,.0f}",
            f"{max(run['worker'] for run in runs) / 1e6:,.0f}" * (where != "one machine"),
        ]
        for size, each in zip(sizes, found, strict=True)
        for where, runs in each["runs"].items()
    ]
    header = ["agents", "on", "max load", "bound", "seconds in all", "of them solving"]
    return {
        "cluster": table([*header, "driver, MB", "a worker, MB"], rows),
        "sizing": _sizing(found[-1], sizes[-1] * _PAIRS_AN_AGENT),
    }


def _sizing(found: dict, pairs: int) -> str:
    """Everything is taken to grow with the pairs, on workers that do not wait for each other."""
    cost, times = found["passes"], 1e9 / pairs
    reading = 2 * median(run["all"] - run["solving"] for run in found["runs"]["two workers"])
    figures = [
        ("reading, in seconds of one worker", reading, "{:,.0f}"),
        ("a pass, in seconds of one worker", 2 * cost["seconds"], "{:.1f}"),
        ("blocks kept on the workers, GB", cost["kept"] / 1e9, "{:.1f}"),
        ("traffic of a pass with the driver, MB", cost["bytes"] / 1e6, "{:.1f}"),
    ]
    rows = [[name, form.format(value), form.format(value * times)] for name, value, form in figures]
    seconds = (reading + 2 * cost["seconds"] * cost["passes"]) * times / 16
    return (
        table(["", f"measured on {pairs // 10**6} million pairs", "estimate for a billion"], rows)
        + f"\n\nThe measured solve made {cost['passes']} passes, and ended with {cost['agents']:,} "
        f"agents on the driver. With as many passes, 16 workers would take an estimated "
        f"{seconds:.0f} s over a billion pairs, beside the driver's own solving."
    )
