"""A made-up log for the tests on a cluster, and ways to save it."""

import numpy as np
import polars as pl

IDS = {"agent_col": "user", "candidate_col": "ad"}


def log_of(seed, users=300, ads=14, rows=1_500):
    """Return the pairs in no order, a row for each user, and one for each ad. Some are in no pair."""
    rng = np.random.default_rng(seed)
    user, ad = np.divmod(rng.choice(users * ads, rows, replace=False), ads)
    pairs = pl.DataFrame(
        {
            "user": [f"u{at}" if at % 3 else str(at) for at in user],
            "ad": [f"a{at}" for at in ad],
            "stars": rng.integers(1, 6, rows),
            "harm": rng.random(rows),
            "kind": np.array(["food", "cars", "games"])[ad % 3],
            "limit": 1 + user % 4,
        }
    )
    everyone = np.arange(users + 5)
    agents = pl.DataFrame(
        {
            "user": [f"u{at}" if at % 3 else str(at) for at in everyone],
            "people": rng.integers(0, 50, len(everyone)),
            "already": rng.choice([0, 0.5, 1], len(everyone)) * (everyone != 7),
            "room": rng.choice([1, 2, 3], len(everyone)) * (everyone != 7),
        }
    )
    candidates = pl.DataFrame(
        {"ad": [f"a{at}" for at in range(ads + 1)], "price": rng.integers(1, 40, ads + 1)}
    )
    return pairs, agents, candidates.reverse()


def save_in_parts(frame, folder, suffix="parquet", parts=3):
    """Every agent's rows are scattered over the files, and two files have none."""
    folder.mkdir(exist_ok=True)
    size = -(-len(frame) // parts)
    for number, part in enumerate([frame.clear(), *frame.iter_slices(size)]):
        getattr(part, f"write_{suffix}")(folder / f"part.{5 * number}.{suffix}")
    (folder / f"part.7.{suffix}").touch()
    (folder / "_SUCCESS").write_text("ok")
    return folder
