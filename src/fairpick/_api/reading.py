"""`fairpick.read`, and what the other functions accept in place of an instance."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from fairpick._formats.options import ReadOptions, is_frame, is_path
from fairpick._formats.sources import read_source
from fairpick._model.errors import InputError
from fairpick._model.instance import Instance

Expr: TypeAlias = str | float | None


def read(
    source: Any = None,
    *,
    agent_col: str | None = None,
    candidate_col: str | None = None,
    amount: Expr = None,
    where: str | None = None,
    wide: bool = False,
    no_header: bool = False,
    skip: Iterable[str] = (),
    missing: Iterable[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    repeats: str | None = None,
    agents: Any = None,
    candidates: Any = None,
    agent_id: str | None = None,
    candidate_id: str | None = None,
    base: Expr = None,
    tolerance: Expr = None,
    population: Expr = None,
    weight: Expr = None,
    value: Expr = None,
    group: str | None = None,
    label: str | None = None,
    only_agents: str | None = None,
    only_candidates: str | None = None,
    min_evidence: int | None = None,
    existing: str | None = None,
    within: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    undirected: bool = False,
) -> Instance:
    """Read an instance. The keywords are the command's input flags, which docs/input.md describes.

    Parameters
    ----------
    source
        A path (``"-"`` for standard input), a pandas, Polars or Arrow frame, a NetworkX bipartite
        graph, a mapping or a matrix. Leave it out with `within`.
    agent_col, candidate_col
        The columns of ids. Default: those named ``agent`` and ``candidate``.
    amount, where
        On pairs: each a column, or one SQL expression over columns.
    agents, candidates
        A path or a frame with a row for each.
    base, tolerance, population, only_agents
        On agents: each a column or an expression.
    weight, value, group, label, only_candidates, existing
        The same, on candidates.
    within
        A distance such as ``"25km"``: make the pairs from the two sides' coordinates.
    """
    options = {name: given for name, given in locals().items() if name != "source"}
    return read_source(source, ReadOptions(**options))


def is_source(data: Any) -> bool:
    """Whether this is something that only `read` takes."""
    return is_path(data) or is_frame(data) or hasattr(data, "adj")


def as_instance(data: Any) -> Instance:
    """Return the instance that an argument stands for."""
    if isinstance(data, Instance):
        return data
    if is_source(data) or isinstance(data, Mapping | list | tuple) or hasattr(data, "shape"):
        return read(data)
    raise InputError(f"Expected an Instance, a mapping or a matrix, got a {type(data).__name__}.")
