"""`solve` inside other people's programs."""

import gc
import os
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from jupyter_client.manager import run_kernel
from scipy import sparse

import fairpick
from tests.bank import random_matrix
from tests.conftest import ROOT
from tests.processes import wait_for

pytestmark = pytest.mark.slow

MATRIX = random_matrix(0, "unweighted", 30, 26, 0.3)
PRELUDE = f"""
import fairpick, numpy as np
def job(method):
    log = fairpick.read({str(ROOT / "examples" / "ads.csv")!r}, agent_col="user", candidate_col="ad", amount="blocked")
    matrix = np.array({MATRIX.tolist()})
    return fairpick.solve(log, 8).max_load, fairpick.solve(matrix, 10, method=method, tie_break=False).max_load
"""


def script(code, write):
    path = write(PRELUDE + code, "script.py")
    ran = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=240)
    assert ran.stderr == ""
    return ran.stdout


@pytest.fixture(scope="module")
def expected():
    exec(PRELUDE, names := {})
    return names["job"]("auto")


def test_several_threads_at_once_get_what_each_would_alone():
    def job(seed):
        method = ["auto", "search", "mip", "pipage"][seed % 4]
        return fairpick.solve(
            instance, 7 + seed, method=method, seed=seed, tie_break=False, threads=2
        ).selected

    instance = fairpick.Instance.from_matrix(MATRIX)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job, range(4))) == list(map(job, range(4)))


def test_a_script_with_no_main_guard_that_respects_its_affinity(write, expected):
    code = """
import os
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    assert fairpick.solve([[1]], 1).threads == 1
print(job("mip"))
"""
    assert script(code, write) == f"{expected}\n"


@pytest.mark.parametrize("kind", ["spawn", "fork"] if hasattr(os, "fork") else ["spawn"])
def test_multiprocessing_after_the_parent_has_read_and_solved(kind, write, expected):
    code = f"""
import multiprocessing, warnings
if __name__ == "__main__":
    warnings.simplefilter("ignore")  # of forking a process that has threads
    job("auto")
    with multiprocessing.get_context({kind!r}).Pool(1) as pool:
        print(pool.apply(job, ["mip"]), pool.apply(fairpick.solve, [[[2, 1]], 1]).selected)
"""
    assert script(code, write) == f"{expected} [1]\n"


def test_a_notebook(expected):
    shown = []
    with run_kernel() as kernel:
        for cell in (PRELUDE, 'job("mip")', "fairpick.solve([[2, 1]], 1)"):
            reply = kernel.execute_interactive(cell, output_hook=shown.append, timeout=240)
            assert reply["content"]["status"] == "ok"
    values = [each["content"]["data"] for each in shown if each["msg_type"] == "execute_result"]
    assert values[0]["text/plain"] == str(expected)
    assert "proved optimal" in values[1]["text/html"]
    assert not [each for each in shown if each["msg_type"] == "stream"]


@pytest.mark.parametrize("dtype", [np.int8, np.float64])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dense", "frame", "mapping"])
def test_neither_arguments_nor_global_random_state_change(form, dtype):
    """The sparse forms are unsorted, with a repeated entry and a stored zero."""
    entries = (
        np.array([100, 0, 100, 3, 1], dtype),
        np.array([2, 0, 2, 1, 0]),
        np.array([0, 3, 4, 5]),
    )
    given = {
        "csr": lambda: sparse.csr_array(entries),
        "csc": lambda: sparse.csc_array(entries),
        "coo": lambda: sparse.coo_array((entries[0], (entries[1], entries[1][::-1]))),
        "dense": lambda: np.eye(3, dtype=dtype),
        "frame": lambda: pd.DataFrame({"agent": entries[1], "candidate": [0, 1, 2, 0, 2]}),
        "mapping": lambda: {0: [2, 0], 1: {1: 3}, 2: []},
    }[form]()
    keywords = {"include": [1], "exempt": [0], "compare": [0, 1], "start": [1, 2]}

    def state():
        data = given.to_dict() if form == "frame" else getattr(given, "__dict__", given)
        return repr([data, keywords, random.getstate(), np.random.get_state()[1:3]])  # noqa: NPY002

    before = state()
    fairpick.solve(given, 2, **keywords).to_dict()
    fairpick.solve(given, 2, method="pipage")
    assert state() == before


def test_a_thousand_calls_leave_nothing_behind():
    def calls(count):
        for call in range(count):
            method = "mip" if call % 250 == 0 else "search" if call % 25 == 1 else "auto"
            matrix = MATRIX[:8, : 7 if method == "auto" else 12] + call % 3
            fairpick.solve(matrix, 3, method=method, tie_break=False, threads=2)
        wait_for(lambda: not any("fairpick" in thread.name for thread in threading.enumerate()))
        gc.collect()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        process = psutil.Process()
        return np.array(
            [sys.getallocatedblocks(), len(process.children()), threading.active_count()]
        )

    before = calls(60)
    assert (calls(1_000) - before < [500, 1, 1]).all()


def test_a_script_does_not_exit_around_a_method_that_outlasts_its_deadline(write):
    """An interpreter that is torn down around a thread in compiled code aborts."""
    code = """
import atexit, threading, time
atexit.register(lambda: print(ended.is_set()))  # the first registered runs last
from fairpick._solver.runtime.supervise import supervise
from tests.bank import initialised, problem_of

ended, exiting = threading.Event(), threading.Event()
def method():
    run.budget.stop("time")
    exiting.wait()
    time.sleep(0.2)
    ended.set()

run = initialised(problem_of([[1, 2, 2]], 1))
supervise(lambda: None, method, run)
print(ended.is_set())
atexit.register(exiting.set)
"""
    path = write(f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}", "script.py")
    ran = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=240)
    assert (ran.stdout, ran.stderr) == ("False\nTrue\n", "")
