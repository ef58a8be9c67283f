"""The benchmark's instances: seeded families, and SciPy files from a folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree


class Case(NamedTuple):
    """One instance on disk: agents in rows, candidates in columns."""

    name: str
    path: Path
    k: int | None


def _pattern(agents, candidates, shape) -> sparse.csr_array:
    counts = sparse.coo_array((np.ones(agents.size), (agents.ravel(), candidates.ravel())), shape)
    return counts.tocsr().sign()


def uniform(rng, size: int) -> sparse.csr_array:
    """As many agents as candidates; each candidate burdens 20 agents at random."""
    return _pattern(rng.integers(size, size=(size, 20)), np.indices((size, 20))[0], (size, size))


def weighted(rng, size: int) -> sparse.csr_array:
    """`uniform`, with a weight from 20 to 100 on each candidate."""
    matrix = uniform(rng, size)
    matrix.data = rng.integers(20, 100, size, endpoint=True)[matrix.indices].astype(float)
    return matrix


def ads(rng, shape: tuple[int, int], blocks: int) -> sparse.csr_array:
    """A log with `blocks` entries a user on average, log-normal over both users and ads."""

    def draws(count: int, sigma: float):
        share = np.exp(sigma * rng.standard_normal(count))
        times = rng.multinomial(shape[0] * blocks, share / share.sum())
        return rng.permutation(np.repeat(np.arange(count), times))

    return _pattern(draws(shape[0], 0.7), draws(shape[1], 0.5), shape)


def homes_and_sites(rng, shape: tuple[int, int]) -> tuple[KDTree, KDTree]:
    """Places on the unit square, 60% of them in towns."""
    towns = rng.uniform(size=(max(shape[1] // 200, 4), 2))

    def places(count: int) -> KDTree:
        urban = rng.binomial(count, 0.6)
        in_town = rng.normal(rng.choice(towns, urban), 0.25 * len(towns) ** -0.5)
        return KDTree(rng.permutation(np.r_[in_town % 1, rng.uniform(size=(count - urban, 2))]))

    return places(shape[0]), places(shape[1])


def siting(rng, shape: tuple[int, int], decay: bool = False) -> sparse.csr_array:
    """Homes and sites on a square. A site reaches 2.5 mean site spacings."""
    return in_reach(*homes_and_sites(rng, shape), 2.5, decay)


def in_reach(
    homes: KDTree, sites: KDTree, spacings: float, decay: bool = False
) -> sparse.csr_array:
    reach = spacings * sites.n**-0.5
    near = homes.sparse_distance_matrix(sites, reach, output_type="coo_matrix")
    near.data = np.ceil(100 * np.square(1 - near.data / reach)) if decay else np.ones(near.nnz)
    return sparse.csr_array(near)


def small_map(rng, sites: int) -> sparse.csr_array:
    """Forty homes a site, less those out of reach. Amounts fall from 1 to 0 over 0.8 mean spacings."""
    homes, places = homes_and_sites(rng, (40 * sites, sites))
    reach = 0.8 * sites**-0.5
    near = homes.sparse_distance_matrix(places, reach, output_type="coo_matrix")
    near.data = 1 - near.data / reach
    matrix = sparse.csr_array(near)
    return matrix[np.diff(matrix.indptr) > 0]


def scenarios(rng, size: int) -> sparse.csr_array:
    """A full square table of costs from 1 to 100."""
    return sparse.csr_array(np.floor(rng.uniform(1, 101, (size, size))))


FAMILIES: dict[str, tuple[Callable[..., sparse.csr_array], int]] = {
    "uniform-s": (partial(uniform, size=1_000), 200),
    "uniform-m": (partial(uniform, size=10_000), 2_400),
    "uniform-l": (partial(uniform, size=100_000), 24_000),
    "weighted-s": (partial(weighted, size=1_000), 200),
    "weighted-m": (partial(weighted, size=10_000), 2_400),
    "weighted-l": (partial(weighted, size=100_000), 24_000),
    "ads-s": (partial(ads, shape=(5_000, 300), blocks=15), 60),
    "ads-m": (partial(ads, shape=(100_000, 1_000), blocks=20), 200),
    "ads-l": (partial(ads, shape=(1_000_000, 5_000), blocks=10), 500),
    "siting-s": (partial(siting, shape=(5_000, 500)), 150),
    "siting-m": (partial(siting, shape=(100_000, 5_000)), 1_500),
    "siting-l": (partial(siting, shape=(500_000, 50_000)), 15_000),
    "decay-s": (partial(siting, shape=(5_000, 500), decay=True), 150),
    "decay-m": (partial(siting, shape=(100_000, 5_000), decay=True), 1_500),
    "scenarios-s": (partial(scenarios, size=50), 25),
    "scenarios-m": (partial(scenarios, size=500), 100),
}

# Instances made from public data, which docs/concepts/performance.md describes. They come from a folder.
PUBLIC_K = {"us-radius": 9_000, "us-decay": 9_000, "jester": 30, "scpnrg1": 1_000}


def generated(name: str, folder: Path, seed: int) -> Case:
    """Return a family's instance, writing it to `folder` unless it is there."""
    build, k = FAMILIES[name]
    path = folder / f"{name}-seed{seed}.npz"
    if not path.exists():
        save(path, build(np.random.default_rng(seed)))
    return Case(name, path, k)


def save(path: Path, matrix: sparse.csr_array) -> None:
    """The file is whole or absent, wherever the run is stopped."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part.npz")
    sparse.save_npz(unfinished, matrix, compressed=False)
    unfinished.replace(path)


def files_in(folder: Path, suffix: str) -> dict[str, Path]:
    """Return NAME.npz by name, for each of the folder's files with this suffix."""
    paths = sorted(folder.absolute().glob(f"*{suffix}"))
    if not paths:
        raise SystemExit(f"{folder} holds no {suffix} file.")
    return {path.stem: path.with_suffix(".npz") for path in paths}


def in_folder(folder: Path, given_k: dict[str, int]) -> list[Case]:
    """Return the folder's .npz files. A file named after a known instance takes that one's k."""
    ks = {name: k for name, (_, k) in FAMILIES.items()} | PUBLIC_K | given_k
    paths = files_in(folder, ".npz").values()
    if unknown := [path.stem for path in paths if path.stem not in ks]:
        raise SystemExit(f"No k is known for {', '.join(unknown)}. Add --k {unknown[0]}=K.")
    return [Case(path.stem, path, ks[path.stem]) for path in paths]


def movielens(ratings: Path, folder: Path) -> Case:
    """Users against films: a rating of 2 or less is a burden, and a film's value is its ratings of 4 or more."""
    import fairpick

    path = folder / "movielens.npz"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        columns = {"agent_col": "userId", "candidate_col": "movieId"}
        likes, dislikes = (
            fairpick.read(ratings, **columns, amount=rule).to_matrix()
            for rule in ("rating >= 4", "rating <= 2")
        )
        np.save(path.with_suffix(".npy"), likes.sum(axis=0))
        sparse.save_npz(path, dislikes)
    return Case("movielens", path, 50)
