"""Reads a log on a cluster: the graph of tasks from its files to its blocks.

pieces -> shards, by agent -> local blocks -> a survey, to the driver -> its decision -> blocks
"""

import contextlib
import functools
import math
import operator
import pickle
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairpick._base.errors import InputError
from fairpick._base.messages import flag
from fairpick._cluster import build_blocks, pieces, shuffle
from fairpick._cluster.candidates import decided
from fairpick._cluster.cluster_instance import ClusterInstance, RemoteBlocks
from fairpick._cluster.connection import Connection
from fairpick._cluster.shuffle import Job, Source
from fairpick._input import joins
from fairpick._input.readers.pair_tables import reading_of
from fairpick._input.tables import ids, sql
from fairpick._input.tables.table import Reading, case_folded
from fairpick._model import hashes
from fairpick._model.summaries import CandidateStats, GlobalStats
from fairpick._study.data import EXPRESSIONS, DataOptions
from fairpick._study.kinds import is_frame, is_path
from fairpick._study.saved_form import saved_input

ROWS_A_TASK = 4_000_000  # in a batch of pieces, and in a block
_FEWEST_BLOCKS, _MOST_BLOCKS, _SURVEYS_A_TASK = 4, 2_048, 16


def read_on_cluster(source: Any, options: DataOptions, cluster: Any) -> ClusterInstance:
    _check(source, options)
    saved, options = saved_input(options), options.with_numbers()
    if options.candidates is not None:
        column = reading_of(options).expected[1]
        table = joins.side_table("candidate", options, column)
        numbers = table.true_numbers()  # found here, since an open workbook cannot be sent
        sendable: Any = replace(table, true_numbers=lambda: numbers)
        options = replace(options, candidates=sendable)
    connection = Connection(cluster)
    try:
        instance = _read(source, options, connection)
    except BaseException:
        connection.close()
        raise
    paths = [saved[side] for side in ("agents", "candidates") if side in saved]
    files = {*instance.origin.files, *(Path(path).absolute() for path in paths)}
    name = str(source) if is_path(source) else None
    saved |= instance.origin.options  # what the data decided
    origin = replace(instance.origin, name=name, options=saved, files=tuple(files))
    return replace(instance, origin=origin)


def _check(source: Any, options: DataOptions) -> None:
    for name in {"within", "wide", "undirected", "split", "format"} & options.given().keys():
        raise InputError(
            f"{flag(name)} cannot be used with --cluster, which reads tables of pairs."
        )
    for name in {
        "agent_group",
        "agent_label",
        "outline",
        "burdens",
        "decibels",
    } & options.given().keys():
        raise InputError(f"{flag(name)} cannot be used with --cluster. Leave one of them out.")
    if options.service is not None:
        raise InputError("--service cannot be used with --cluster. Only rules on candidates can.")
    if options.agent_id == ids.ROW_NUMBER:
        raise InputError("--agent-id '#' cannot be used with --cluster. Name a column of ids.")
    for name in EXPRESSIONS:
        if function := sql.aggregate_in(getattr(options, name) or ""):
            raise InputError(
                f"{flag(name)}: {function}() looks at all rows, so it cannot be used with --cluster. "
                "Write its value as a number."
            )
    for table in (source, *[options.agents] * (options.agents is not None)):
        if not is_frame(table) and (not is_path(table) or re.match(r"-$|\w\w+:/", str(table))):
            raise InputError(
                "A cluster reads a Dask DataFrame, or Parquet and CSV files on a disk that the "
                "workers share. Give one of those, or leave --cluster out."
            )


def _read(source: Any, options: DataOptions, connection: Connection) -> ClusterInstance:
    reading, uses = reading_of(options), _columns_used(options)
    log, log_batches = _listed(source, "the frame", reading._replace(uses=uses), connection)
    agents, agent_batches = None, list[Any]()
    if options.agents is not None:
        own = joins.side_reading("agent", options, reading.expected[0])._replace(uses=uses)
        agents, agent_batches = _listed(options.agents, "the agents' frame", own, connection)
    rows = ROWS_A_TASK * len(log_batches) if log.pieces is None else sum(p.rows for p in log.pieces)
    blocks = min(max(math.ceil(rows / ROWS_A_TASK), _FEWEST_BLOCKS), _MOST_BLOCKS)
    job = Job(replace(options, agents=None), log, agents, blocks, shuffle.versions())

    *parts, surveyed = connection.compute(_build_tasks(job, log_batches, agent_batches))
    like, decision = decided(job, connection.results([surveyed])[0])
    told = _constant(decision)
    settling = [_task(build_blocks.settled, part, told) for part in parts]
    remote = RemoteBlocks(connection, connection.compute(settling))
    connection.cancel(parts)

    names = list(map(str, like.candidates))
    figures = remote.each(build_blocks.figures_of, [(names,)] * blocks, lambda: None)
    global_stats = GlobalStats(
        sum(each.agents for each in figures),
        sum(each.pairs for each in figures),
        sum(each.vetoes for each in figures),
        sum(each.empty for each in figures),
        hashes.checksum(sum(each.hashes for each in figures), like.candidates, like.side_data),
        functools.reduce(CandidateStats.plus, (each.reach for each in figures)),
    )
    files = [Path(piece.path) for table in (log, agents) if table for piece in table.pieces or ()]
    like = replace(like, origin=replace(like.origin, files=tuple(files)))
    return ClusterInstance.over_blocks(remote, like, global_stats)


def _columns_used(options: DataOptions) -> frozenset[str]:
    names = {*reading_of(options).expected, "agent", "id", "amount"}
    names |= {options.agent_id or "", *(options.agent_id or "").split(",")}
    for text in filter(None, (getattr(options, name) for name in EXPRESSIONS)):
        names.add(text)
        with contextlib.suppress(InputError):  # a column's name need not be an expression
            names.update(sql.parse(text, "").columns)
    return frozenset(map(case_folded, names))


def _listed(
    table: Any, name: str, reading: Reading, connection: Connection
) -> tuple[Source, list[Any]]:
    """Return a table's description, and for each task the numbered parts of it that it reads."""
    if is_path(table):
        listing = _task(pieces.pieces_of, str(Path(table).absolute()), str(table), ROWS_A_TASK)
        (found,) = connection.results(connection.compute([listing]))
        most = min(ROWS_A_TASK, 1 + sum(piece.rows for piece in found) // _FEWEST_BLOCKS)
        return Source(str(table), reading, found), list(map(_constant, pieces.batches(found, most)))
    if not hasattr(table, "to_delayed"):
        return Source(name, reading, None), [_constant([(0, table)])]
    kept = [column for column in table.columns if reading.needs(str(column))]
    left_out = [str(column) for column in table.columns if column not in kept]
    partitions = enumerate(table[kept].to_delayed())
    return Source(name, reading, None, left_out), [[each] for each in partitions]


def _build_tasks(job: Job, log_batches: list[Any], agent_batches: list[Any]) -> list[Any]:
    """Return a task to build each local block, and one for the survey of them all."""
    told = _constant(job)
    log, agents = (
        [_task(shuffle.split, told, is_log, batch) for batch in batches]
        for is_log, batches in ((True, log_batches), (False, agent_batches))
    )

    def shards(splits: Sequence[Any], at: int) -> list[Any]:
        return [_task(operator.getitem, split, at) for split in splits]

    parts = [
        _task(build_blocks.build, told, shards(log, at), shards(agents, at))
        for at in range(job.blocks)
    ]
    surveys = [_task(build_blocks.survey_of, each) for each in [*shards(log + agents, -1), *parts]]
    while len(surveys) > 1:
        groups = (
            surveys[at : at + _SURVEYS_A_TASK] for at in range(0, len(surveys), _SURVEYS_A_TASK)
        )
        surveys = [_task(build_blocks.joined, told, group) for group in groups]
    return [*parts, *surveys]


def _task(function: Any, *arguments: Any) -> Any:
    from dask import delayed

    return delayed(function, pure=False)(*arguments)


def _constant(value: Any) -> Any:
    """Return a task that gives a value, which is then sent once, and not searched for tasks."""
    import cloudpickle

    return _task(pickle.loads, cloudpickle.dumps(value))
