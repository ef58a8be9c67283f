"""`fairpick.read`, and what the other functions accept in place of an instance."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from fairpick._api.clustered import Session, check_supported
from fairpick._api.input_types import Cluster, Source, Table
from fairpick._base.errors import InputError
from fairpick._base.literals import DecimalMark, InputFormat, Repeats, ValueRows
from fairpick._input.fork_safety import with_polars
from fairpick._input.options import ReadOptions, as_text, as_tuple, is_frame, is_path
from fairpick._input.sources import read_source
from fairpick._model.instance import Instance

Expr: TypeAlias = str | float | None


def read(
    source: Source | None = None,
    *,
    agent_col: str | None = None,
    candidate_col: str | None = None,
    amount: Expr = None,
    service: Expr = None,
    where: str | None = None,
    split: str | None = None,
    format: InputFormat | None = None,
    wide: bool = False,
    no_header: bool = False,
    skip: Iterable[str] = (),
    missing: Iterable[str] = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    repeats: Repeats | None = None,
    agents: Table | None = None,
    candidates: Table | None = None,
    agent_id: str | None = None,
    candidate_id: str | None = None,
    base: Expr = None,
    tolerance: Expr = None,
    population: Expr = None,
    agent_group: str | None = None,
    agent_label: str | None = None,
    weight: Expr = None,
    value: Expr = None,
    value_rows: ValueRows | None = None,
    group: str | None = None,
    label: str | None = None,
    only_agents: str | None = None,
    only_candidates: str | None = None,
    min_evidence: int | None = None,
    existing: str | None = None,
    within: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    crs: str | None = None,
    as_points: bool = False,
    undirected: bool = False,
    cluster: Cluster = None,
    outline: Table | None = None,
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
    service
        On pairs too. Every agent then needs a total of at least 1 from the picks and existing sites.
    agents, candidates
        A path or a frame with a row for each.
    base, tolerance, population, agent_group, agent_label, only_agents
        On agents: each a column or an expression.
    weight, value, group, label, only_candidates, existing
        The same, on candidates.
    within
        A distance such as ``"25km"``: make the pairs from the two sides' coordinates.
    cluster
        A Dask ``Client``, a scheduler's address, or ``"local"``. Its workers then read the source, which
        may be a Dask DataFrame, and keep the agents for as long as the instance lives.
    outline
        A GIS file or a GeoDataFrame of polygons or lines, which the map draws. No result stores it.
    """
    options = ReadOptions(
        agent_col=agent_col,
        candidate_col=candidate_col,
        amount=as_text(amount),
        service=as_text(service),
        where=where,
        split=split,
        format=format,
        wide=wide,
        no_header=no_header,
        skip=as_tuple(skip),
        missing=as_tuple(missing),
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        repeats=repeats,
        agents=agents,
        candidates=candidates,
        agent_id=agent_id,
        candidate_id=candidate_id,
        base=as_text(base),
        tolerance=as_text(tolerance),
        population=as_text(population),
        agent_group=agent_group,
        weight=as_text(weight),
        value=as_text(value),
        value_rows=value_rows,
        agent_label=agent_label,
        crs=crs,
        as_points=as_points,
        group=group,
        label=label,
        only_agents=only_agents,
        only_candidates=only_candidates,
        min_evidence=min_evidence,
        existing=existing,
        within=within,
        lat=lat,
        lon=lon,
        undirected=undirected,
    )
    return read_with(source, options, cluster, outline)


def read_with(
    source: Any, options: ReadOptions, cluster: Any = None, outline: Any = None
) -> Instance:
    """Do as `read` does, with options that may be those of a saved result."""
    if cluster is None:
        needs_polars = is_source(source) or options.given()
        instance = (
            with_polars(read_source, source, options)
            if needs_polars
            else read_source(source, options)
        )
        if outline is None:
            return instance
        from fairpick._input.readers.outlines import with_outline  # loads Polars

        return with_outline(instance, outline)
    if outline is not None:
        raise InputError("--outline cannot be used with --cluster. Leave one of them out.")
    from fairpick._cluster.read_tasks import read_on_cluster

    return read_on_cluster(source, options, cluster)


def is_source(data: Any) -> bool:
    """Whether this is something that only `read` takes."""
    return is_path(data) or is_frame(data) or hasattr(data, "adj")


def as_instance(data: Any, command: str) -> Instance:
    """Return the instance that an argument stands for, for a command that needs it in memory."""
    if isinstance(data, Instance):
        if _is_on_cluster(data):
            check_supported(command, {})
        return data
    if is_source(data) or isinstance(data, Mapping | list | tuple) or hasattr(data, "shape"):
        return read(data)
    raise InputError(f"Expected an Instance, a mapping or a matrix, got a {type(data).__name__}.")


@contextlib.contextmanager
def held(
    data: Any, cluster: Any, asked: Mapping[str, Any], options: Mapping[str, Any] = {}
) -> Iterator[tuple[Instance, Session | None]]:
    """Yield the instance, with a session if it is on a cluster. What is read there for it is freed after.

    `asked` has the keywords of the command, and `options` those of `read` for a file or a frame.
    """
    if cluster is None and not _is_on_cluster(data):
        reads = is_source(data) or (data is None and bool(options))
        yield read_with(data, ReadOptions(**options)) if reads else as_instance(data, "solve"), None
        return
    check_supported("solve", asked)
    if isinstance(data, Instance) and not _is_on_cluster(data):
        raise InputError(
            "This instance was read into this machine's memory, so cluster would have no effect. "
            "Give it to fairpick.read, or leave it out."
        )
    instance: Any = (
        data if isinstance(data, Instance) else read_with(data, ReadOptions(**options), cluster)
    )
    connection = instance.blocks.connection
    if cluster not in (None, connection.given):
        raise InputError("This instance was read on another cluster. Leave cluster out.")
    try:
        yield instance, Session(instance)
    finally:
        if instance is not data:
            connection.close()


def release(instance: Any) -> None:
    """Free an instance's blocks now, if it has any, and stop a local cluster."""
    if _is_on_cluster(instance):
        instance.blocks.connection.close()


def _is_on_cluster(data: Any) -> bool:
    return isinstance(data, Instance) and hasattr(data, "blocks")
