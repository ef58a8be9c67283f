"""What a loop or a service sees: the first call, an empty cache, and default stopping."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
from scipy import sparse

import fairpick
from benchmarks import families
from benchmarks.page import number, seconds, table
from benchmarks.setting import Setting

_TINY = 30, 12
_VOTES = {  # each with its file and its budget
    "Wesoła": ("poland_warszawa_2023_wesola.pb", 1_011_308),
    "Wieliczka": ("poland_wieliczka_2023.pb", 1_000_000),
}
_ON_A_VOTE = (
    "solve --objective maximin -o plan.json",
    "solve --objective leximin",
    "solve -k 10 --objective nash",
    "solve --objective maximin --then 'minimize sum(cost)'",
    "solve -k 10 --objective leximax",
    "tradeoff --objective maximin -k 2:20:2",
    "lottery -k 10",
    "explain plan.json",
    "explain plan.json --alternatives 3",
)
_DEMO = (
    "example wind",
    "solve wind/study.toml -o plan.json -o plan.html",
    "check wind/study.toml plan.json --strict",
)
_FIRST_CALL = """
import sys, time, fairpick
columns = {"agent_col": "userId", "candidate_col": "movieId"}
films = fairpick.read(sys.argv[1], **columns, amount="rating <= 2", value="rating >= 4")
started = time.perf_counter()
print(fairpick.solve(films, 50, max_load=3, time_limit=0.05).score, time.perf_counter() - started)
"""


def calls(setting: Setting) -> dict[str, str]:
    case = families.generated("uniform-s", setting.work / "instances", setting.instance_seed)
    measures = {
        "`uniform-s` with `--time-limit 1` and an empty cache, as a whole process": lambda: _cold(
            case
        ),
        "the wind example, solved and checked with an empty cache, as three processes": _demo,
        "`uniform-s` with no time limit": lambda: _untimed(case),
        "a 100 by 40 table with its ties, against without": _ties,
        "a warm `solve` of 30 agents by 12 candidates": _tiny,
    }
    if setting.data:
        measures["MovieLens with a limit of 0.05 s, as the first call of a process"] = lambda: (
            _first_call(setting)
        )
        measures["`explain` for all 75 Los Angeles plants, at k = 45"] = lambda: _explain(setting)
        for town in _VOTES:
            what = f"{len(_ON_A_VOTE)} commands on {town}'s vote with no time limit, as processes"
            measures[what] = partial(_vote, setting, town)
    fairpick.compile()
    rows = [
        [what, setting.once(f"calls-{at}", measure)]
        for at, (what, measure) in enumerate(measures.items())
    ]
    return {"calls": table(["call", "takes"], rows)}


def _clocked(call, *arguments, **keywords):
    started = time.perf_counter()
    return call(*arguments, **keywords), time.perf_counter() - started


def _process(words: list, folder: str, **environment: str) -> float:
    """Return the seconds that a command takes in a folder."""
    command, variables = [sys.executable, "-m", "fairpick", *words], os.environ | environment
    options = {"cwd": folder, "env": variables, "capture_output": True, "check": True}
    return _clocked(subprocess.run, command, **options)[1]


def _cold(case) -> str:
    words = ["solve", Path(case.path).resolve(), "-k", str(case.k), "--time-limit", "1"]
    with tempfile.TemporaryDirectory() as empty:
        return f"{_process(words, empty, NUMBA_CACHE_DIR=empty):.1f} s"


def _demo() -> str:
    with tempfile.TemporaryDirectory() as empty:
        return (
            f"{sum(_process(each.split(), empty, NUMBA_CACHE_DIR=empty) for each in _DEMO):.1f} s"
        )


def _vote(setting: Setting, town: str) -> str:
    name, budget = _VOTES[town]
    path, taken = (setting.data / "ballots" / name).resolve(), {}
    with tempfile.TemporaryDirectory() as folder:
        for line in _ON_A_VOTE:
            command, *words = shlex.split(line)
            rule = ["--require", f"sum(cost) <= {budget}"] * (command != "explain")
            taken[line] = _process([command, path, *words, *rule], folder)
    slowest = max(taken, key=taken.get)
    return (
        f"{median(taken.values()):.1f} s in the median, and {taken[slowest]:.1f} s for `{slowest}`"
    )


def _untimed(case) -> str:
    result, taken = _clocked(fairpick.solve, sparse.load_npz(case.path), case.k)
    return f"{seconds(taken)} s, for a max load of {number(result.max_load)}"


def _ties() -> str:
    ratios = []
    for seed in range(7):
        matrix = np.random.default_rng(seed).random((100, 40)) < 0.2
        plain, tied = (
            _clocked(fairpick.solve, matrix, 10, tie_break=each)[1] for each in (False, True)
        )
        ratios.append(tied / plain)
    return f"{median(ratios):.1f} times as long, in the median of seven"


def tiny_calls() -> Iterator[tuple[str, float]]:
    """Yield each family of 30 by 12 instances, with the median CPU seconds of a warm `solve`."""
    amounts = {
        "0/1": lambda random: 1,
        "whole": lambda random: random.integers(1, 10, _TINY),
        "real": lambda random: random.random(_TINY),
    }
    forms = {"matrix": np.asarray, "mapping": _as_mapping, "Instance": fairpick.read}
    for kind, density, k, form in product(amounts, (0.25, 0.9), range(3, 7), forms):
        times = []
        for random in map(np.random.default_rng, range(21)):
            given = forms[form]((random.random(_TINY) < density) * amounts[kind](random))
            started = time.process_time()
            fairpick.solve(given, k)
            times.append(time.process_time() - started)
        yield f"{kind} amounts, density {density}, k = {k}, {form}", median(times[1:])


def _as_mapping(matrix) -> dict:
    return {
        candidate: {agent: amount for agent, amount in enumerate(column) if amount}
        for candidate, column in enumerate(matrix.T.tolist())
    }


def _tiny() -> str:
    times = [1000 * taken for _, taken in tiny_calls()]
    return f"{min(times):.1f} to {max(times):.1f} ms of CPU time, over {len(times)} families"


def _first_call(setting: Setting) -> str:
    ratings = setting.data / "ratings/ml-latest-small/ratings.csv"
    ran = subprocess.run(
        [sys.executable, "-c", _FIRST_CALL, ratings], capture_output=True, check=True
    )
    value, taken = map(float, ran.stdout.split())
    return f"{seconds(taken)} s, for a value of {number(value)}"


def _explain(setting: Setting) -> str:
    homes, plants = (setting.data / f"geo/la_{name}.csv" for name in ("block_groups", "plants"))
    city = fairpick.read(
        agents=homes,
        candidates=plants,
        within="5km",
        amount="1 - distance / 5",
        population="population",
    )
    explained, taken = _clocked(fairpick.explain, city, fairpick.solve(city, 45))
    settled = sum(each["status"] in ("optimal", "impossible") for each in explained.candidates)
    return f"{seconds(taken)} s, with {settled} settled"


if __name__ == "__main__":
    for family, taken in tiny_calls():
        print(f"{1000 * taken:5.2f} ms  {family}")
