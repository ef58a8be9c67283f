"""How soon the command ends after a signal, in each of its stages."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import psutil

from benchmarks.cluster import write_log
from benchmarks.page import seconds, table
from benchmarks.setting import Setting


def _ending(number: int, arguments: list, cue: str | None, wait: float, cold: bool) -> float:
    """The signal is sent `wait` seconds after the command has said `cue`, or after its start."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "fairpick",
            "solve",
            *map(str, arguments),
            "-o",
            "plan.json",
        ]
        env = os.environ | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with psutil.Popen(
            [*command, "--time-limit", "600"], cwd=folder, env=env, **pipes
        ) as process:
            while cue and (line := process.stderr.readline()) and cue not in line:
                pass
            time.sleep(wait)
            process.send_signal(number)
            sent = time.perf_counter()
            process.communicate()
        if process.returncode != 130:
            raise SystemExit(f"The command ended with {process.returncode}: {command}")
        return time.perf_counter() - sent


def signals(setting: Setting) -> dict[str, str]:
    if not {"siting-l", "decay-s"} <= setting.cases.keys():
        return {}
    log = write_log(setting.work / "logs" / "ads-1000000", 10**6)
    large, small = ([c.path, "-k", c.k] for c in map(setting.cases.get, ("siting-l", "decay-s")))
    stages = {
        "reading 10 million pairs": ([log, "-k", 500], None, 1.5, False),
        "compiling": (small, "Compiling", 2, True),
        "searching `siting-l`": (large, "Read", 6, False),
        "the MIP on `decay-s`": ([*small, "--method", "mip"], "Read", 4, False),
        "searching 10 million pairs on `--cluster local`": (
            [log, "-k", 1500, "--cluster", "local"],
            "Read",
            4,
            False,
        ),
    }

    def measure() -> list[float]:
        both = (signal.SIGINT, signal.SIGTERM)
        return [max(_ending(number, *stage) for number in both) for stage in stages.values()]

    rows = [
        [name, seconds(at)]
        for name, at in zip(stages, setting.once("signals", measure), strict=True)
    ]
    return {"signals": table(["while", "seconds to end"], rows)}
