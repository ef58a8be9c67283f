"""Studies as their owners hold them: plumes that reach everyone, and turbines under limits and spacing."""

import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import KDTree

import fairpick
from benchmarks.page import marked, number, seconds, table
from benchmarks.setting import Setting

_PLUMES = {"plume-s": (9_000, 110), "plume-m": (25_000, 440), "plume-l": (60_000, 860)}
_WINDS = {"wind-s": 6, "wind-m": 18, "wind-l": 56}  # km on a side
_NOISE = "power_db - 10 * log10(pow(1000 * distance, 2) + 14400) - 8 - 3 * distance"
_FLICKER = "case when distance <= 1.4 then 7 / pow(greatest(distance, 0.1), 2) else 0 end"
_EARLY = 2  # seconds
# A whole process, so that its peak memory is that of one study from its files.
_RUN = """
import json, re, sys, fairpick
study, limit = fairpick.Study.load(sys.argv[1]), float(sys.argv[2])
result = fairpick.solve(study, time_limit=limit, threads=1)
# getrusage would count the memory of the process that started this one
peak = int(re.search(r"VmHWM:(.*)kB", open("/proc/self/status").read())[1]) >> 10
ok = fairpick.check(study, result, strict=True).ok
print(json.dumps({"score": result.score, "bound": result.score_bound, "peak": peak, "ok": ok}))
"""


def studies(setting: Setting) -> dict[str, str]:
    plumes, winds = [], []
    for name, folder in _folders(setting).items():
        is_wind = "mwh" in pl.read_csv(folder / "candidates.csv", n_rows=0).columns
        measure = partial(_wind if is_wind else _plume, folder, setting)
        (winds if is_wind else plumes).append([name, *setting.once(f"studies/{name}", measure)])
    on_plumes = ["instance", "agents by candidates", "HiGHS on a working set", "fairpick"]
    on_plumes += [f"its gap after {_EARLY} s", "verified"]
    on_winds = ["instance", "candidates", "energy", "bound", "gap", "verified", "peak MB"]
    tables = {"plumes": (on_plumes, plumes), "winds": (on_winds, winds)}
    return {name: table(*parts) for name, parts in tables.items() if parts[1]}


def _folders(setting: Setting) -> dict[str, Path]:
    if setting.studies:
        given = {
            path.parent.name: path.parent for path in sorted(setting.studies.glob("*/agents.csv"))
        }
        return {name: given[name] for name in setting.chosen(given)}
    folders = {}
    for name in setting.chosen(_PLUMES | _WINDS):
        rng = np.random.default_rng([setting.instance_seed, *name.encode()])
        sides = _towns(rng, *_PLUMES[name]) if name in _PLUMES else _farmland(rng, _WINDS[name])
        folder = folders[name] = setting.work / "instances" / f"{name}-seed{setting.instance_seed}"
        folder.mkdir(parents=True, exist_ok=True)
        for side, frame in zip(("agents", "candidates"), sides, strict=True):
            frame.with_row_index("id").write_csv(folder / f"{side}.csv")
    return folders


def _placed(km: np.ndarray, **columns: np.ndarray) -> pl.DataFrame:
    return pl.DataFrame({"lat": km[:, 1] / 111.195, "lon": km[:, 0] / 111.195, **columns})


def _towns(rng: np.random.Generator, homes: int, plants: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Homes and plants gather around towns of very different sizes."""
    towns, sizes = 35 * plants**0.5 * rng.random((plants // 3, 2)), rng.pareto(1.2, plants // 3) + 1

    def around(count: int, spread: float) -> np.ndarray:
        return rng.choice(towns, count, p=sizes / sizes.sum()) + rng.normal(0, spread, (count, 2))

    mw = np.round(np.minimum(rng.lognormal(3.5, 1.8, plants), 3_000) + 1, 1)
    tonnes = mw * rng.choice([1, 4, 10], plants, p=[0.7, 0.2, 0.1])
    return _placed(around(homes, 12)), _placed(around(plants, 20), mw=mw, tonnes=tonnes)


def _farmland(rng: np.random.Generator, side: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each position, away from the hamlets, takes a turbine in one of three modes."""
    homes = rng.choice(side * rng.random((side**2 // 3, 2)), 3 * side**2)
    homes += rng.normal(0, 0.1, homes.shape)
    spots = side * rng.random((14 * side**2, 2))
    spots = spots[KDTree(homes).query(spots)[0] > 0.45]
    yields = np.outer(rng.normal(14_000, 900, len(spots)), [1, 0.92, 0.8]).round().ravel()
    modes = {
        "position": np.arange(len(spots)).repeat(3),
        "power_db": np.tile([106, 103, 100], len(spots)),
    }
    limits = rng.choice([40, 45], len(homes), p=[0.9, 0.1])
    return _placed(homes, limit_db=limits), _placed(spots.repeat(3, axis=0), mwh=yields, **modes)


def _wind(folder: Path, setting: Setting) -> list[str]:
    study = fairpick.Study(
        agents=folder / "agents.csv",
        candidates=folder / "candidates.csv",
        within="3km",
        burdens={"noise": {"amount": _NOISE, "decibels": True}, "flicker": _FLICKER},
        maximize="sum(mwh)",
        apart="500m",
        require=["noise <= limit_db", "flicker <= 30", "count(*) <= 1 per position"],
    )
    setting.work.mkdir(parents=True, exist_ok=True)
    study.save(path := setting.work / "wind.toml")
    for limit in (2, setting.seconds):  # the first run compiles
        command = [sys.executable, "-c", _RUN, str(path), str(limit)]
        run = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    size, gap = pl.read_csv(folder / "candidates.csv").height, run["bound"] / run["score"] - 1
    figures = (f"{each:,}" for each in (size, run["score"], run["bound"]))
    return [*figures, f"{gap:.1%}", _said(run["ok"]), f"{run['peak']:,}"]


def _plume(folder: Path, setting: Setting) -> list[str]:
    sides = {side: folder / f"{side}.csv" for side in ("agents", "candidates")}
    matrix = fairpick.read(**sides, within="300km", amount="tonnes / (5 + distance)").to_matrix()
    mw = pl.read_csv(sides["candidates"])["mw"].to_numpy()
    total = LinearConstraint(mw, lb=np.floor(0.75 * mw.sum()))

    def solved(limit: float) -> tuple[fairpick.Instance, fairpick.Result]:
        instance = fairpick.Instance.from_matrix(matrix)
        asked = {"time_limit": limit, "threads": 1, "tie_break": False}
        return instance, fairpick.solve(instance, require=total, **asked)

    solved(_EARLY)  # which loads the kernels
    early, (instance, ours) = solved(_EARLY)[1], solved(setting.seconds)
    load, bound, taken = _by_highs(matrix, total, setting.seconds)
    if ours.lower_bound > load * (1 + 1e-6):
        raise SystemExit(f"fairpick gave a bound above a selection's load on {folder.name}.")
    is_proved = bound >= load * (1 - 1e-6)
    has_lost = load < ours.max_load * (1 - 1e-6) or (is_proved and taken < ours.seconds)
    return [
        "{:,} by {:,}".format(*matrix.shape),
        _outcome(load, bound, taken),
        marked(_outcome(ours.max_load, ours.lower_bound, ours.seconds), has_lost),
        f"{1 - early.lower_bound / early.max_load:.2%}",
        _said(fairpick.check(instance, ours, strict=True).ok),
    ]


def _by_highs(matrix, total: LinearConstraint, limit: float) -> tuple[float, float, float]:
    """Row generation by hand: the LP first, and then the MIP. Returns the load, the bound and the seconds."""
    started, size = time.perf_counter(), matrix.shape[1]
    rows, x, level = np.zeros(0, int), np.ones(size), 0.0
    best, bound, is_whole, is_optimal = np.inf, 0.0, False, False
    demand = LinearConstraint(np.c_[total.A, 0], total.lb)
    while (left := limit - (time.perf_counter() - started)) > 0:
        loads = matrix @ x
        best = min(best, loads.max()) if is_whole else best
        over = np.argsort(-loads)[: min(np.count_nonzero(loads > level * (1 + 1e-9)), 1_000)]
        if over.size:  # the worst agent of each main cause
            causes = (matrix[over] * x).argmax(axis=1)
            rows = np.r_[rows, over[np.sort(np.unique(causes, return_index=True)[1])[:15]]]
        elif is_whole and is_optimal:
            break
        is_whole |= not over.size
        under = LinearConstraint(sparse.hstack([matrix[rows], -np.ones((len(rows), 1))]), ub=0)
        found = milp(
            np.r_[np.zeros(size), 1],
            constraints=[under, demand],
            integrality=np.r_[np.full(size, is_whole), 0],
            bounds=Bounds(0, np.r_[np.ones(size), np.inf]),
            options={"time_limit": min(left, limit / 3), "mip_rel_gap": 1e-6},
        )
        if found.x is None:
            break
        x, level, is_optimal = found.x[:size], found.fun, found.status == 0
        bound = max(bound, found.mip_dual_bound if is_whole else level)
    best = min(best, (matrix @ x).max()) if is_whole else best
    return float(best), float(bound), time.perf_counter() - started


def _outcome(load: float, bound: float, taken: float) -> str:
    if bound >= load * (1 - 1e-6):
        return f"{number(load)}, proved in {seconds(taken)} s"
    return f"{number(load)} ({number(bound)})"


def _said(is_so: bool) -> str:
    return "yes" if is_so else "**no**"
