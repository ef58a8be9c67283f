"""A small town with a column for every kind of rule."""

from itertools import product

import numpy as np
import polars as pl

import fairpick
from fairpick import Study
from fairpick._rules.asking import question_of

SITES = pl.DataFrame(
    {
        "id": list("abcdef"),
        "mw": [10, 20, 30, 40, 50, -5],
        "cost": [0.1, 0.2, 0.3, 0.4, 0.5, 0.0],
        "fuel": ["gas", "gas", "sun", "wind", "it's (per) <= 1", "sun"],
        "county": ["x", "x", "y", None, "y", ""],
        "tags": ["p|q", "q", "p|p", None, "r| q", ""],
        "load": [1, 1, 2, 2, 3, 3],
        "lat": [0.0] * 6,
        "lon": [0.0, 0.01, 0.02, 0.1, 0.2, 0.205],
    }
)
HOMES = pl.DataFrame({"id": ["u", "v", "w"], "people": [1, 2, 5], "poor": [1, 1, 0]})
AMOUNTS = np.array([[1, 0, 2, 0, 1, 3], [0, 2, 1, 1, 0, 0], [1, 1, 0, 3, 2, 0]])
KM = np.array([[1, 9, 9, 2, 9, 9], [9, 1, 9, 9, 9, 2], [9, 9, 1, 9, 9, 2]])
PAIRS = pl.DataFrame(
    [
        (home, site, AMOUNTS[u, v], KM[u, v])
        for (u, home), (v, site) in product(enumerate("uvw"), enumerate("abcdef"))
    ],
    ["agent", "candidate", "amount", "km"],
    orient="row",
)


def town(**options):
    sides = {"agents": HOMES, "candidates": SITES, "population": "people"}
    return fairpick.read(PAIRS, **sides | options)


def files(folder):
    """Write the town, and return the command's flags for it."""
    for name, frame in (("pairs", PAIRS), ("homes", HOMES), ("sites", SITES)):
        frame.write_csv(folder / f"{name}.csv")
    return "pairs.csv", "--agents", "homes.csv", "--candidates", "sites.csv"


def subsets(ids="abcdef"):
    return [
        "".join(one for one, picked in zip(ids, mask, strict=True) if picked)
        for mask in product([False, True], repeat=len(ids))
    ]


def allowed(instance, **asked):
    """Return the selections that the rules allow, each as its ids joined."""
    constraints = question_of(instance, Study(**asked)).constraints
    ids = list(instance.candidates)
    return {s for s in subsets(ids) if constraints.allows(np.array([one in s for one in ids]))}
