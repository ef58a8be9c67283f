"""fairpick alone: how its time grows, and what the command costs in memory, lateness and reading."""

import subprocess
import sys
import time
from functools import partial
from statistics import median

import numpy as np
import polars as pl
import psutil
from scipy import sparse

import fairpick
from benchmarks import families
from benchmarks.page import seconds, table
from benchmarks.race import memory_of
from benchmarks.setting import Setting
from benchmarks.warm import warm_up
from fairpick import paper
from fairpick._solver.runtime.budget import Budget

_COMMAND = [sys.executable, "-m", "fairpick"]
_INDEPENDENT_SETS = {
    "C125-9.gph": 34,
    "keller4.gph": 11,
    "brock200-2.gph": 12,
    "sloane_1dc_128.gph": 16,
    "hamming10-4.gph": 40,
    "socfb-haverford76.gph": 282,
    "frb30-15-1.mis": 30,
    "frb35-17-1.mis": 35,
    "frb40-19-1.mis": 40,
}


def _timed(work, repeats: int = 3) -> float:
    """The median, after a run that loads whatever is needed."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times[1:])


def _seconds_to(load: float, matrix, k: int, seed: int, limit: float) -> float:
    """From a loaded matrix. The run is stopped as Ctrl-C would stop it."""

    def stop_there(progress) -> None:
        if progress.max_load <= load:
            raise KeyboardInterrupt

    started = time.perf_counter()
    instance = (
        matrix if isinstance(matrix, fairpick.Instance) else fairpick.Instance.from_matrix(matrix)
    )
    before = time.perf_counter() - started
    result = fairpick.solve(
        instance, k, seed=seed, time_limit=limit, tie_break=False, progress=stop_there
    )
    return before + next((at for at, had, _ in result.history if had <= load), np.inf)


def growth(setting: Setting) -> dict[str, str]:
    def measure(size: int) -> float:
        warm_up()
        matrix = families.uniform(np.random.default_rng(0), size)
        return median(_seconds_to(7, matrix, size * 24 // 100, seed, 60) for seed in range(3))

    sizes = [10_000, 100_000, 1_000_000]
    times = [setting.once(f"growth-{size}", partial(measure, size)) for size in sizes]
    rows = [
        [f"{20 * size:,}", seconds(at), f"{at / times[i - 1]:.1f}" if i else ""]
        for i, (size, at) in enumerate(zip(sizes, times, strict=True))
    ]
    return {"growth": table(["pairs", "seconds to max load 7", "times the row above"], rows)}


def _balanced_tree(size: int) -> sparse.csr_array:
    """A binary tree in heap order, with an agent at each leaf."""
    nodes = np.arange(size // 2, size)[:, None] + 1 >> np.arange(size.bit_length())
    agents = np.broadcast_to(np.arange(len(nodes))[:, None], nodes.shape)
    return sparse.csr_array(
        (np.ones(np.count_nonzero(nodes)), (agents[nodes > 0], nodes[nodes > 0] - 1))
    )


def exact_methods(setting: Setting) -> dict[str, str]:
    rng = np.random.default_rng(0)
    shapes = {
        "degree2": (
            "degree2",
            lambda size: fairpick.generate("degree2", num_candidates=size).to_matrix(),
            [10**5, 10**6],
        ),
        "laminar, balanced tree": ("laminar", _balanced_tree, [10**5, 10**6]),
        "laminar, chain": ("laminar", lambda size: sparse.csr_array(np.tri(size)), [5_000]),
        "laminar, caterpillar": (
            "laminar",
            lambda size: sparse.csr_array(np.c_[np.tri(size // 2), np.eye(size // 2)]),
            [10_000],
        ),
    }

    def solve(method: str, build, size: int) -> float:
        matrix = build(size)
        matrix.data *= rng.integers(1, 10**6, size)[matrix.indices]
        return _timed(lambda: fairpick.solve(matrix, size * 6 // 10, method=method))

    def round_(name: str) -> float:
        x = rng.random(10**6) / 100
        instance = (
            fairpick.generate("bounded", num_candidates=len(x), degree=10)
            if name == "local_lemma"
            else None
        )
        more = {"instance": instance, "factor": 4} if instance else {}
        return _timed(lambda: getattr(paper, f"{name}_rounding")(x, rng, k=int(x.sum()), **more))

    rows = [
        [
            name,
            f"{size:,}",
            seconds(setting.once(f"{name}-{size}", partial(solve, method, build, size))),
        ]
        for name, (method, build, sizes) in shapes.items()
        for size in sizes
    ]
    for name in ("pipage", "independent", "local_lemma"):
        rows.append(
            [
                f"`{name}_rounding`",
                "1,000,000",
                seconds(setting.once(f"round-{name}", partial(round_, name))),
            ]
        )
    return {"exact": table(["method", "candidates", "seconds"], rows)}


def _peak_of(arguments: list) -> int:
    peak, quiet = 0, {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen([*_COMMAND, *map(str, arguments)], **quiet) as process:
        while process.poll() is None:
            peak = max(peak, memory_of(process))
            time.sleep(0.02)
        if process.wait():
            raise SystemExit(f"The command failed: {arguments}")
    return peak


def command(setting: Setting) -> dict[str, str]:
    def memory(case) -> list:
        peak = _peak_of(["solve", case.path, "-k", case.k, "--time-limit", 5, "--json"])
        return [sparse.load_npz(case.path).nnz, peak]

    def lateness(case, method: str) -> float:
        warm_up()
        instance = fairpick.Instance.from_matrix(sparse.load_npz(case.path))
        clock = Budget()  # leaves out compiling
        fairpick.solve(instance, case.k, method=method, time_limit=0.5)
        return clock.elapsed() - 0.5

    def start_up() -> list[float]:
        tiny = setting.work / "tiny.csv"
        tiny.write_text("agent,candidate\nann,north\nbo,east\n")
        commands = ([*_COMMAND, "solve", tiny, "-k", "1"], [*_COMMAND, "--help"])
        return [
            _timed(partial(subprocess.run, each, capture_output=True, check=True))
            for each in commands
        ]

    large = [case for case in setting.cases.values() if case.path.stat().st_size > 2e7]
    rows = [
        [case.name, *setting.once(f"memory-{case.name}", partial(memory, case))] for case in large
    ]
    rows = [
        [name, f"{pairs:,}", f"{peak / 1e6:,.0f}", f"{400 + 60 * pairs / 1e6:,.0f}"]
        for name, pairs, peak in rows
    ]
    late = {
        f"`{method}` on `{case.name}`": setting.once(
            f"late-{case.name}-{method}", partial(lateness, case, method)
        )
        for case in large
        for method in ("auto", "mip", "independent", "pipage", "lll")
    }
    for case in setting.cases.values():
        late[f"`auto` on `{case.name}`, at {setting.seconds:g} s"] = setting.run(
            case, "fairpick", setting.seconds
        )["overrun"]
    latest, (tiny, help_) = max(late, key=late.get), setting.once("start-up", start_up)
    return {
        "memory": table(["instance", "pairs", "peak MB", "400 MB + 60 bytes a pair"], rows),
        "deadline": f"The latest answer came {late[latest]:.2f} s after its limit: {latest}. As a whole process, a "
        f"three-line CSV takes {tiny:.2f} s, and `--help` {help_:.2f} s.",
    }


def reading(setting: Setting) -> dict[str, str]:
    def log() -> list[float]:
        path, rng = setting.work / "log.csv", np.random.default_rng(0)
        pairs = pl.DataFrame(
            {"agent": rng.integers(10**6, size=10**7), "candidate": rng.integers(5_000, size=10**7)}
        )
        pairs.select(
            pl.format("user-{}", "agent").alias("agent"),
            pl.format("ad-{}", "candidate").alias("candidate"),
        ).write_csv(path)
        readers = (pl.read_csv, fairpick.read)
        turns = [[_timed(partial(read, path), 1) for read in readers] for _ in range(7)]
        return [median(times) for times in zip(*turns, strict=True)]

    def points() -> float:
        homes, sites = (
            setting.data / "geo" / name
            for name in ("us_block_groups_2020.csv.gz", "us_power_plants.csv.gz")
        )
        return _timed(
            lambda: fairpick.read(
                agents=homes,
                candidates=sites,
                within="25km",
                amount="1 - distance / 25",
                only_candidates="abs(latitude) <= 90",
            )
        )

    bare, ours = setting.once("read-log", log)
    text = (
        f"A CSV of 10 million pairs, with a million text ids, becomes an `Instance` in {ours:.2f} "
        "s. That is "
        f"{ours / bare:.1f} times a bare `polars.read_csv` of it ({bare:.2f} s)."
    )
    if setting.data:
        taken = setting.once("read-points", points)
        text += f" The two US point files become one, with pairs within 25 km, in {taken:.2f} s."
    return {"reading": text}


def shapes(setting: Setting) -> dict[str, str]:
    def measure() -> list[float]:
        homes = setting.data / "geo" / "us_block_groups_2020.csv.gz"
        parcels = _parcels(pl.read_csv(homes).rename(str.lower), 10_000)
        read = partial(
            fairpick.read, agents=homes, candidates=parcels, within="5km", amount="1 - distance / 5"
        )
        return [_timed(read), read().to_matrix().nnz]

    if not setting.data:
        return {}
    taken, pairs = setting.once("read-shapes", measure)
    return {
        "shapes": f"Pairing 10,000 generated polygons, of 40 corners and up to 4 km across, with "
        f"the US block groups within 5 km takes {taken:.2f} s, and gives {pairs:,} pairs."
    }


def _parcels(homes: pl.DataFrame, count: int) -> object:
    """Return ragged polygons in a projected system, each near a home drawn at random."""
    import geopandas
    import shapely

    rng, near = np.random.default_rng(0), homes.sample(count, seed=0)
    spots = geopandas.GeoSeries.from_xy(near["longitude"], near["latitude"], crs=4326).to_crs(5070)
    centres = shapely.get_coordinates(spots) + rng.normal(0, 1_000, (count, 2))
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    radii = rng.uniform(100, 2_000, (count, 1)) * rng.uniform(0.5, 1, (count, len(angles)))
    rings = centres[:, None] + radii[..., None] * np.c_[np.cos(angles), np.sin(angles)]
    return geopandas.GeoDataFrame(geometry=shapely.polygons(rings), crs=5070)


def graphs(setting: Setting) -> dict[str, str]:
    def measure(name: str, size: int) -> list[float]:
        warm_up()
        return [
            _seconds_to(1, fairpick.read(setting.data / "graphs" / name), size, seed, 60)
            for seed in range(setting.seeds)
        ]

    if not setting.data:
        return {}
    rows = [
        [name, size, ", ".join(map(seconds, setting.once(name, partial(measure, name, size))))]
        for name, size in _INDEPENDENT_SETS.items()
    ]
    return {
        "graphs": table(
            ["graph", "published independent set", "seconds to max load 1, by seed"], rows
        )
    }
