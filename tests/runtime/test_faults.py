"""Interrupts, a HiGHS that hangs or dies, and methods that are wrong."""

import json
import os
import signal
import sys

import numpy as np
import psutil
import pytest
from scipy import sparse

import fairpick
from fairpick._model.certificate import Evidence
from fairpick._solver.exact import enumeration
from fairpick._solver.highs import child_process
from fairpick._solver.runtime.incumbent import Solution
from tests.bank import HARD, once_under_way, press_ctrl_c
from tests.processes import has_ended, started, wait_for

pytestmark = pytest.mark.slow

SIGNALS = ["SIGINT", "SIGTERM"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def solving(folder, flags, **options):
    sparse.save_npz(folder / "hard.npz", sparse.csr_array(HARD))
    return started(f"solve hard.npz -k 30 --time-limit 600 -o plan.json {flags}", folder, **options)


def assert_saved_the_best_so_far(solver, folder):
    out, err = solver.communicate(timeout=60)
    saved = json.loads((folder / "plan.json").read_text())
    assert (solver.returncode, saved["stopped_by"], len(saved["selected"])) == (
        130,
        "interrupt",
        30,
    )
    assert "best so far" in out
    assert "Traceback" not in err
    assert fairpick.check(HARD, saved).faults == []


@posix
@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_while_reading_ends_the_run(name, tmp_path):
    """The input is a pipe that never ends, so nothing but the signal can end the run."""
    os.mkfifo(tmp_path / "pairs.csv")
    with (
        started("solve pairs.csv -k 1 -o plan.json", tmp_path) as solver,
        (tmp_path / "pairs.csv").open("w"),
    ):
        solver.send_signal(getattr(signal, name))
        assert solver.communicate(timeout=60) == ("", "Interrupted.\n")
    assert solver.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["pairs.csv"]


@posix
@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_while_compiling_saves_the_best_so_far(name, tmp_path):
    with solving(tmp_path, "", env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")}) as solver:
        wait_for(lambda: "Compiling" in solver.stderr.readline())
        solver.send_signal(getattr(signal, name))
        assert_saved_the_best_so_far(solver, tmp_path)


@posix
@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_to_the_group_during_the_search_saves_the_best_so_far(name, tmp_path):
    """As `timeout` does, it comes twice."""
    with solving(tmp_path, "--method search --threads 2", start_new_session=True) as solver:
        solver.stderr.readline()
        threads, used = solver.num_threads(), solver.cpu_times().user
        wait_for(lambda: solver.num_threads() >= threads + 2 and solver.cpu_times().user > used + 1)
        solver.send_signal(getattr(signal, name))
        os.killpg(solver.pid, getattr(signal, name))
        assert_saved_the_best_so_far(solver, tmp_path)


def highs_child(solver):
    child = wait_for(lambda: [c for c in solver.children() if "child.py" in " ".join(c.cmdline())])[
        0
    ]
    wait_for(lambda: child.cpu_times().user > 0.3)
    return child


@posix
@pytest.mark.parametrize("name", [*SIGNALS, "SIGKILL"])
def test_a_signal_during_the_mip_leaves_no_child(name, tmp_path):
    with solving(tmp_path, "--method mip") as solver:
        child = highs_child(solver)
        solver.send_signal(getattr(signal, name))
        if name != "SIGKILL":
            assert_saved_the_best_so_far(solver, tmp_path)
    wait_for(lambda: has_ended(child))


@posix
def test_a_mip_child_that_crashes_costs_only_the_proof(tmp_path):
    with solving(tmp_path, "--method mip --no-tie-break") as solver:
        highs_child(solver).kill()
        err = solver.communicate(timeout=60)[1]
    assert solver.returncode == 0
    assert "ended early" in err
    assert fairpick.check(HARD, tmp_path / "plan.json").ok


def test_ctrl_c_in_python_returns_the_best_so_far():
    press = once_under_way(HARD, 30, press_ctrl_c)
    result = fairpick.solve(HARD, 30, time_limit=600, progress=press)
    assert (result.stopped_by, len(result.selected)) == ("interrupt", 30)


def test_the_deadline_holds_when_highs_never_answers(monkeypatch, write):
    monkeypatch.setattr(child_process, "_CHILD", write("import time; time.sleep(3600)", "stuck.py"))
    before = set(psutil.Process().children())
    result = fairpick.solve(HARD, 30, method="mip", time_limit=0.5)
    assert (result.stopped_by, result.status) == ("time", "feasible")
    wait_for(lambda: set(psutil.Process().children()) <= before)


@pytest.mark.parametrize(
    ("finding", "message"),
    [
        (Solution(np.array([True, False, False]), 3), "It has 1 candidates, not 2"),
        (Solution(np.array([True, False, True]), 3), "claimed a max load of 3"),
        (Evidence("exact", 5), "claimed a bound of 5"),
    ],
)
def test_a_wrong_method_fails_loudly(finding, message, monkeypatch):
    monkeypatch.setattr(enumeration, "answer", lambda _, run: run.incumbent.report(finding))
    with pytest.raises(fairpick.SolverError, match=message):
        fairpick.solve([[2, 2, 0], [2, 0, 2], [0, 2, 2]], 2)


def test_an_interrupted_curve_names_the_points_that_it_did_not_reach():
    press = once_under_way(HARD, 30, press_ctrl_c)
    curve = fairpick.tradeoff(HARD, [10, 20, 30], time_limit=600, progress=press)
    assert (curve.interrupted, [point.k for point in curve.points]) == (True, [30])
    assert [(point["k"], point["status"]) for point in curve.missing] == [
        (10, "not found"),
        (20, "not found"),
    ]
