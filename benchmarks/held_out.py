"""Whether a plan holds on new data: fit on one part of a log, and rate on the rest.

No run has a time limit, and each has one thread, so the figures repeat.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import LinearConstraint
from scipy.special import expit

import fairpick
from benchmarks import page
from benchmarks.setting import Setting

KEPT = 0.85  # of the top k's value, which the plain cap must reach
PROTECTED = 0.99
SHORTLIST = 500  # the most valued candidates of the fitted part, from which plans are made
USERS = 100_000
SPLITS = {"movielens": 10, "generated": 3}


class Part(NamedTuple):
    """Some of a log: a row of burdens for each user who is in it, and each candidate's value."""

    burdens: sparse.csr_array
    values: np.ndarray

    def loads(self, picks: list[int]) -> np.ndarray:
        return self.burdens[:, picks].sum(axis=1)

    def only(self, candidates: np.ndarray) -> "Part":
        return Part(self.burdens[:, candidates], self.values[candidates])


class Log(NamedTuple):
    """An entry for each time that a user met a candidate. `later` marks the second period."""

    users: np.ndarray
    candidates: np.ndarray
    liked: np.ndarray
    disliked: np.ndarray
    later: np.ndarray

    def part(self, kept: np.ndarray) -> Part:
        users, rows = np.unique(self.users[kept], return_inverse=True)
        columns, width = self.candidates[kept], self.candidates.max() + 1
        bad = self.disliked[kept]
        burdens = sparse.csr_array(
            (np.ones(bad.sum()), (rows[bad], columns[bad])), (len(users), width)
        )
        return Part(burdens.sign(), np.bincount(columns, self.liked[kept], width))

    def split(self, seed: int | None) -> tuple[Part, Part]:
        """Return the fitted and the held-out part: random halves of the users, or by time if no seed."""
        if seed is None:
            held = self.later
        else:
            order = np.random.default_rng(seed).permutation(self.users.max() + 1)
            held = order[self.users] % 2 == 1
        return self.part(~held), self.part(held)


def movielens(path: Path) -> Log:
    """The second period is the later half of the ratings."""
    ratings = pl.read_csv(path)
    users, films = (
        np.unique(ratings[name], return_inverse=True)[1] for name in ("userId", "movieId")
    )
    stars, times = ratings["rating"].to_numpy(), ratings["timestamp"].to_numpy()
    return Log(users, films, stars >= 4, stars <= 2, times > np.median(times))


def generated(rng, users: int, ads: int = 200, views: int = 40) -> Log:
    """Two like periods, with `views` entries a user in all, on average.

    A user's activity, readiness to block and taste for each of ten topics last through both.
    """
    who = np.repeat(np.arange(users), rng.poisson(views * rng.lognormal(-0.125, 0.5, users)))
    reach = rng.lognormal(0, 0.3, ads)
    what = rng.choice(ads, who.size, p=reach / reach.sum())
    taste = rng.standard_normal((users, 10))[who, rng.integers(10, size=ads)[what]]
    annoyance = rng.normal(-2, 0.5, ads)[what] + rng.standard_normal(users)[who]
    blocked = rng.random(who.size) < expit(annoyance - taste)
    clicked = rng.random(who.size) < expit(rng.normal(-2, 0.5, ads)[what] + taste)
    return Log(who, what, clicked & ~blocked, blocked, rng.random(who.size) < 0.5)


def fit(part: Part, k: int) -> tuple[int, dict[str, list[int]], list[bool]]:
    """Return the plain cap, each method's picks, and whether each of the three solved is proved.

    The cap is the lowest found that keeps `KEPT` of the top k's value. The share and the mean are then held
    as low as they can be at no less value than the cap has.
    """
    solve = partial(fairpick.solve, k=k, threads=1)
    bare = fairpick.Instance.from_matrix(part.burdens)
    instance = bare.with_columns(value=part.values)
    top = np.argsort(-part.values, kind="stable")[:k].tolist()
    target = KEPT * part.values[top].sum()
    cap = round(solve(instance, require=LinearConstraint(part.values, lb=target)).max_load)
    capped = solve(instance, max_load=cap)
    as_much = LinearConstraint(part.values, lb=capped.total_value)
    protected = solve(instance, protect=PROTECTED, require=as_much)
    # No load can pass k, so that cap is out of the way.
    lightest = solve(
        bare.with_columns(value=-part.burdens.sum(axis=0)), max_load=k, require=as_much
    )
    mean = (lightest.total_load + 0.5) / bare.num_agents
    averaged = solve(instance, max_load=k, require=f"avg(load) <= {mean:.12f}")
    results = {"plain cap": capped, "`--protect 99%`": protected, "`avg(load)`": averaged}
    plans = {name: result.selected for name, result in results.items()} | {"top k": top}
    return cap, plans, [result.status == "optimal" for result in results.values()]


def rate(part: Part, picks: list[int], top: list[int], cap: int) -> dict[str, float]:
    """Return a plan's figures on a part. Its value is a share of what the picks `top` have there."""
    loads = part.loads(picks)
    return {
        "value": part.values[picks].sum() / part.values[top].sum(),
        "max": loads.max(),
        "percentile": np.quantile(loads, PROTECTED, method="inverted_cdf"),
        "mean": loads.mean(),
        "over": np.mean(loads > cap),
    }


def _measure(log: Callable[[], Log], k: int, seed: int | None) -> dict:
    fitted, held = log().split(seed)
    shortlist = np.argsort(-fitted.values, kind="stable")[:SHORTLIST]
    fitted, held = fitted.only(shortlist), held.only(shortlist)
    cap, plans, proved = fit(fitted, k)
    figures = {
        side: {name: rate(part, picks, plans["top k"], cap) for name, picks in plans.items()}
        for side, part in (("fitted", fitted), ("held", held))
    }
    return {"cap": cap, "proved": proved} | figures


_COLUMNS = {
    "fitted value": ("fitted", "value", ".1%"),
    "fitted max load": ("fitted", "max", ".1f"),
    "value": ("held", "value", ".1%"),
    "max load": ("held", "max", ".1f"),
    "99th percentile": ("held", "percentile", ".1f"),
    "mean load": ("held", "mean", ".3f"),
    "users over the cap": ("held", "over", ".3%"),
}


def _rows(title: str, runs: list[dict]) -> Iterator[list[object]]:
    """Means over the splits. A method wins one if it has fewer users over the cap than the plain cap."""
    for at, method in enumerate(runs[0]["held"]):
        means = [
            format(np.mean([run[side][method][figure] for run in runs]), form)
            for side, figure, form in _COLUMNS.values()
        ]
        wins = sum(run["held"][method]["over"] < run["held"]["plain cap"]["over"] for run in runs)
        yield ["", method, *means, f"{wins} of {len(runs)}"] if at else [title, method, *means, ""]


def held_out(setting: Setting) -> dict[str, str]:
    logs = {}
    if setting.data:
        ratings = setting.data / "ratings" / "ml-latest-small" / "ratings.csv"
        logs["movielens"] = cache(partial(movielens, ratings)), 50
    rng = np.random.default_rng(setting.instance_seed)
    logs["generated"] = cache(partial(generated, rng, USERS)), 30
    rows, proved = [], []
    for name in setting.chosen(logs):
        log, k = logs[name]
        for way, seeds in (("by user", range(SPLITS[name])), ("by time", [None])):
            runs = [
                setting.once(
                    f"held-out-{name}-seed{setting.instance_seed}-split{seed}",
                    partial(_measure, log, k, seed),
                )
                for seed in seeds
            ]
            rows += _rows(f"{name}, {way}", runs)
            proved += [each for run in runs for each in run["proved"]]
    table = page.table(["log", "method", *_COLUMNS, "splits won"], rows)
    return {"held-out": f"{table}\n\nProved optimal: {sum(proved)} of {len(proved)} fitted plans."}
