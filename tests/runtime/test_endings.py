"""Every command and option ends on a signal or a deadline with a sound answer, and repeats without."""

import json
import signal
import sys

import numpy as np
import pytest
from scipy import sparse

import fairpick
from tests.bank import HARD
from tests.processes import started, wait_for

pytestmark = pytest.mark.slow

MATRIX = np.random.default_rng(0).integers(1, 99, (150, 150))
RULE = "avg(load)<=1600"
TIMED = ("seconds", "history")
ASKED = [
    {"require": RULE},
    {"protect": "95%"},
    {"objective": "leximin"},
    {"objective": "maximin", "min_load": 500},
    {"gap": "0.001%"},
]


def flags_of(asked):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in asked.items())


def without_times(saved):
    if isinstance(saved, dict):
        return {key: without_times(each) for key, each in saved.items() if key not in TIMED}
    return list(map(without_times, saved)) if isinstance(saved, list) else saved


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "command",
    [
        *(f"solve m.npz -k 30 {flags_of(asked)}" for asked in ASKED),
        "tradeoff m.npz -k 20,30 --nested",
        "explain m.npz plan.json --alternatives 2",
    ],
)
def test_a_signal_saves_what_there_is(command, cli, tmp_path):
    sparse.save_npz(tmp_path / "m.npz", sparse.csr_array(MATRIX))
    cli("solve", "m.npz", "-k", 30, "--time-limit", 0.1, "-o", "plan.json")
    with started(f"{command} --time-limit 600 -o out.json", tmp_path) as solver:
        solver.stderr.readline()
        used = solver.cpu_times().user
        wait_for(lambda: solver.cpu_times().user > used + 3 or solver.poll() is not None)
        solver.send_signal(signal.SIGTERM)
        err = solver.communicate(timeout=60)[1]
    assert solver.returncode == 130 and "Traceback" not in err, err
    saved = json.loads((tmp_path / "out.json").read_text())
    if command.startswith("explain"):
        assert len(saved["candidates"]) == 150
    else:
        results = saved.get("points", [saved])
        assert results and all(fairpick.check(MATRIX, each).ok for each in results)


@pytest.mark.parametrize("asked", ASKED, ids=flags_of)
def test_a_deadline_ends_a_solve_and_its_explanation(asked):
    result = fairpick.solve(MATRIX, 30, time_limit=1, **asked)
    assert result.stopped_by == "time" and fairpick.check(MATRIX, result).ok
    explained = fairpick.explain(MATRIX, result, alternatives=2, time_limit=0.5).to_dict()
    assert len(explained["candidates"]) == 150


def test_a_deadline_ends_a_nested_curve():
    curve = fairpick.tradeoff(MATRIX, [10, 20, 30], nested=True, time_limit=1)
    assert curve.points and all(p.selected == sorted(curve.order[: p.k]) for p in curve.points)


@pytest.mark.parametrize("asked", ASKED, ids=flags_of)
def test_a_solve_and_its_explanation_repeat(asked, little_work):
    def once():
        result = fairpick.solve(HARD, 30, threads=2, **asked)
        explained = fairpick.explain(HARD, result, only=[0, 1], alternatives=1, threads=2)
        return without_times([result.to_dict(), explained.to_dict()])

    assert once() == once()


def test_a_nested_curve_repeats(little_work):
    first, second = (fairpick.tradeoff(HARD, [10, 20, 30], nested=True) for _ in range(2))
    assert without_times(first.to_dict()) == without_times(second.to_dict())
