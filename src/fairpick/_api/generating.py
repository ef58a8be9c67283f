"""`fairpick.generate`."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._api import constructions
from fairpick._api.reading import read
from fairpick._base.errors import InputError, listing, whole_number
from fairpick._base.literals import Kind
from fairpick._base.messages import flag
from fairpick._input.content import opened
from fairpick._input.readers import graphs
from fairpick._model import building
from fairpick._model.instance import Instance
from fairpick._model.pairs import MOST_SIDE
from fairpick._study.data import DataOptions


def _hardness(graph: Any) -> Instance:
    if not isinstance(graph, str | os.PathLike):
        edges = graph.edges() if hasattr(graph, "edges") else graph
        return Instance.from_parts(graphs.from_edges(edges, getattr(graph, "nodes", ())))
    return Instance.from_parts(graphs.read_graph(opened(Path(graph)), DataOptions()))


def _cover(sets: Any) -> Instance:
    """An agent for each element, a candidate for each set: a least load of 1 or more is a cover."""
    if isinstance(sets, str | os.PathLike):
        instance = read(sets)
    elif isinstance(sets, Iterable):
        instance = Instance.from_mapping(
            sets if isinstance(sets, Mapping) else dict(enumerate(sets))
        )
    else:
        raise InputError(f"Expected a list or a mapping of sets, got a {type(sets).__name__}.")
    if (instance.to_matrix().data != 1).any():
        raise InputError("A set holds an element once, with no amount. List the elements alone.")
    return instance


# What a kind takes is read from its function's parameters.
KINDS: dict[str, Callable[..., Any]] = {
    "gap": constructions.gap,
    "matching": constructions.matching,
    "hardness": _hardness,
    "cover": _cover,
    "random": constructions.general,
    "bounded": constructions.bounded,
    "degree2": constructions.degree2,
    "laminar": constructions.laminar,
}


def generate(
    kind: Kind,
    *,
    k: int | None = None,
    graph: Any = None,
    sets: Any = None,
    num_candidates: int | None = None,
    num_agents: int | None = None,
    degree: int | None = None,
    max_weight: int | None = None,
    seed: int | None = None,
) -> Instance:
    """Build one of the paper's constructions, or a seeded random instance.

    Parameters
    ----------
    kind
        ``gap`` takes `k`. ``hardness`` takes `graph`: a list of edges, a NetworkX graph, or the
        path of a DIMACS file or edge list. ``cover`` takes `sets`: a list of sets, a mapping of
        names to sets, or a file for `read`, such as that mapping in JSON. ``matching``, ``degree2`` and
        ``laminar`` take `num_candidates`. ``random`` and ``bounded`` also take `num_agents`
        (default: as many) and `degree` (default 5).
    max_weight
        For the random kinds: give each candidate a whole weight from 1 to this.
    seed
        For the random kinds. Default: 0.
    """
    if kind not in KINDS:
        raise InputError(f"There is no kind {kind!r}; choose from {listing(KINDS)}.")
    needed = list(inspect.signature(KINDS[kind]).parameters)
    sizes = {"k": k, "num_candidates": num_candidates, "num_agents": num_agents, "degree": degree}
    sources = {"graph": graph, "sets": sets}
    options = sizes | sources | {"max_weight": max_weight, "seed": seed}
    taken = needed + ["max_weight", "seed"] * ("generator" in needed)
    if idle := [name for name, value in options.items() if value is not None and name not in taken]:
        raise InputError(f"{flag(idle[0])} would have no effect on the kind {kind}. Leave it out.")
    generator = np.random.default_rng(whole_number("The seed", 0 if seed is None else seed, 0))
    values = sources | {"num_agents": num_candidates, "degree": 5, "generator": generator}
    for name, size in sizes.items():
        if size is not None:
            values[name] = whole_number(flag(name), size, 1, MOST_SIDE)
    if missing := [name for name in needed if values.get(name) is None]:
        raise InputError(f"The kind {kind} needs {flag(missing[0])}.")
    made = KINDS[kind](**{name: values[name] for name in needed})
    if isinstance(made, Instance):
        return made
    if max_weight is not None:
        most = whole_number("--max-weight", max_weight, 1, 10**12)
        made.data *= generator.integers(1, most, made.shape[1], endpoint=True)[made.indices]
    return Instance.from_parts(building.from_matrix(made, copy=False))
