"""Interrupts, a HiGHS that hangs or dies, and methods that are wrong."""

import json
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
from scipy import sparse

import fairpick
from fairpick._highs import process
from fairpick._methods.exact import enumeration
from fairpick._model.evidence import Evidence
from fairpick._model.tracker import Offer
from tests.processes import has_ended, wait_for

HARD = np.random.default_rng(0).integers(1, 99, (80, 80))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_best_so_far_and_no_child(name, tmp_path):
    sparse.save_npz(tmp_path / "hard.npz", sparse.csr_array(HARD))
    command = "-m fairpick solve hard.npz -k 30 --method mip --time-limit 200 -o plan.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([sys.executable, *command.split()], cwd=tmp_path, **pipes) as solver:
        child = wait_for(
            lambda: [c for c in solver.children() if "child.py" in " ".join(c.cmdline())]
        )[0]
        wait_for(lambda: child.cpu_times().user > 0.5)
        solver.send_signal(getattr(signal, name))
        out, err = solver.communicate(timeout=60)
    wait_for(lambda: has_ended(child))
    if name != "SIGKILL":
        saved = json.loads((tmp_path / "plan.json").read_text())
        assert (solver.returncode, saved["stopped_by"], len(saved["selected"])) == (
            130,
            "interrupt",
            30,
        )
        assert "best so far" in out
        assert "Traceback" not in err


def test_ctrl_c_in_python_returns_the_best_so_far():
    def press(_progress):
        raise KeyboardInterrupt

    result = fairpick.solve(HARD, 30, time_limit=100, progress=press)
    assert (result.stopped_by, len(result.selected)) == ("interrupt", 30)


def test_the_deadline_holds_when_highs_never_answers(monkeypatch, write):
    monkeypatch.setattr(process, "_CHILD", write("import time; time.sleep(3600)", "stuck.py"))
    result = fairpick.solve(HARD, 30, method="mip", time_limit=1)
    assert (result.stopped_by, result.status) == ("time", "feasible")
    wait_for(lambda: not psutil.Process().children())


def test_a_crash_of_highs_costs_only_the_proof(monkeypatch, write):
    monkeypatch.setattr(process, "_CHILD", write("raise SystemExit(9)", "crash.py"))
    result = fairpick.solve(HARD, 30, method="mip")
    assert (len(result.selected), result.status) == (30, "feasible")
    assert "exit status 9" in result.notes[0]


@pytest.mark.parametrize(
    ("finding", "message"),
    [
        (Offer(np.array([True, False, False]), 3), "It has 1 candidates, not 2"),
        (Offer(np.array([True, False, True]), 3), "claimed a max load of 3"),
        (Evidence("exact", 5), "claimed a bound of 5"),
    ],
)
def test_a_wrong_method_fails_loudly(finding, message, monkeypatch):
    monkeypatch.setattr(enumeration, "answer", lambda _, run: run.tracker.report(finding))
    with pytest.raises(fairpick.SolverError, match=message):
        fairpick.solve([[2, 2, 0], [2, 0, 2], [0, 2, 2]], 2)
