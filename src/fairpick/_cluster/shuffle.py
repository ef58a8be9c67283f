"""The first step on the workers: read pieces, filter them, and split their rows by agent."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from fairpick._base.version import __version__
from fairpick._cluster import pieces
from fairpick._cluster.connection import mismatch
from fairpick._cluster.pieces import Piece
from fairpick._input import joins
from fairpick._input.raw import WHERE_KEPT
from fairpick._input.readers import pair_tables
from fairpick._input.tables import ids
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.parts import Part, reading_a_part
from fairpick._input.tables.stacking import as_piece, stacked
from fairpick._input.tables.table import Reading, Table
from fairpick._model.notes import Counted
from fairpick._study.data import DataOptions

_ROW = "\0row"


class Source(NamedTuple):
    """A table on the cluster: the log, or the file of agents."""

    name: str
    reading: Reading
    pieces: Sequence[Piece] | None  # none for the partitions of a frame
    left_out: Sequence[str] = ()  # the columns that were dropped from those

    def origin(self, number: int, row: int) -> tuple[str, int]:
        if self.pieces is None:
            return f"{self.name}, partition {number}", row
        piece = self.pieces[number]
        return piece.name, pieces.row_in_file(piece, self.reading, row)


class Job(NamedTuple):
    """The settings that every task of one distributed read receives."""

    options: DataOptions  # with the candidates' file read, and without the agents'
    log: Source
    agents: Source | None
    blocks: int
    versions: tuple[str, int]


class Shard(NamedTuple):
    """The rows of some pieces for one block, packed."""

    data: bytes
    from_file: bool
    delimiter: str | None
    true_numbers: tuple[str, ...]  # those of its table that stand in these rows


class Remarks(NamedTuple):
    rows: int
    notes: list[str]
    part: Part


def versions() -> tuple[str, int]:
    """Return fairpick's version and a fingerprint of Polars's hash function.

    Rows are routed by the hash of the agent's id, so all workers must agree on both.
    """
    return __version__, int(pl.Series(["a", "an id that is long"]).hash().to_numpy().sum())


def split(job: Job, is_log: bool, batch: Sequence[tuple[int, Any]]) -> list[Any]:
    """Return a `Shard` for each block, and then `Remarks`. The batch has numbered pieces or frames."""
    if (own := versions()) != job.versions:
        what = f"fairpick {own[0]}" if own[0] != job.versions[0] else "another build of Polars"
        raise mismatch("A worker", what)
    source, options = job.log if is_log else job.agents, job.options
    assert source is not None
    with reading_a_part() as seen:
        tables = [_loaded(source, number, part, job, is_log) for number, part in batch]
        table = stacked(tables, source.name, source.origin)
        rows = len(table)
        if is_log and (where := pair_tables.own_filter(table, options)) is not None:
            table = table.filter(pl.Series(where.matches_some()))
            # The rows that are kept are counted when their block is built.
            table.notes.append(Counted(WHERE_KEPT, 0, rows - len(table)))
    keys = (
        table.frame[pair_tables.id_columns(table, options)[0]] if is_log else _own_ids(table, job)
    )
    block = _blocks_of(keys, job.blocks)
    order = np.argsort(block, kind="stable")
    ends = np.bincount(block, minlength=job.blocks).cumsum()
    frame = table.frame.with_columns(table.row_numbers.alias(_ROW)).rechunk()
    shards = [_packed(frame[part], table) for part in np.split(order, ends[:-1])]
    return [*shards, Remarks(rows * is_log, table.notes, seen)]


def packed(table: Table) -> Shard:
    return _packed(table.frame.with_columns(table.row_numbers.alias(_ROW)), table)


def unpacked(shards: Sequence[Shard], source: Source) -> Table:
    tables = []
    for shard in shards:
        frame = pl.read_ipc(io.BytesIO(shard.data))
        numbers = frame.drop_in_place(_ROW)
        tables.append(
            Table(
                frame,
                source.name,
                numbers,
                shard.from_file,
                source.reading.decimal,
                shard.delimiter,
                partial(tuple, shard.true_numbers),
            )
        )
    table = stacked(tables, source.name, source.origin)
    return replace(table, frame=table.frame.rechunk())


def _loaded(source: Source, number: int, part: Any, job: Job, is_log: bool) -> Table:
    """Columns that no option uses stay, blank, so that messages can name them."""
    if isinstance(part, Piece):
        table = as_piece(pieces.load(part, source.reading), number, part.keys)
    else:
        table = as_piece(load_table(part, source.reading, source.name), number, {})
    unused = [*(c for c in table.frame.columns if not source.reading.needs(c)), *source.left_out]
    table = replace(table, frame=table.frame.with_columns(pl.lit(None).alias(c) for c in unused))
    if is_log:
        table = pair_tables.without_skipped(table, job.options)
        pair_tables.id_columns(table, job.options)  # names the very file that lacks one
    return table


def _own_ids(table: Table, job: Job) -> pl.Series:
    """Return the id of each row of the agents' file."""
    options = job.options
    column = job.log.reading.expected[0]
    try:
        return ids.texts(joins.from_file("agent", table, options.agent_id, column).ids)
    except LookupError:
        raise joins.no_id("agent", table, column, None) from None


def _blocks_of(keys: pl.Series, blocks: int) -> np.typing.NDArray[np.uint16]:
    """The block depends on an id's text alone. Whole numbers, however they are stored, need no hash."""
    if keys.dtype.is_nested() or keys.dtype in (pl.Object, pl.Binary):
        return np.zeros(len(keys), np.uint16)  # and the block refuses them
    texts = keys if keys.dtype.is_integer() else ids.as_text(keys)
    numbers = texts.cast(pl.Int64, strict=False)
    if numbers.has_nulls():  # ids that differ only in case meet, so that a note can say so
        numbers = numbers.fill_null(
            texts.cast(pl.String).str.to_lowercase().hash().reinterpret(signed=True)
        )
    words = numbers.to_numpy().view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words >>= np.uint64(32)
    words *= np.uint64(blocks)
    words >>= np.uint64(32)
    return words.astype(np.uint16)


def _packed(frame: pl.DataFrame, table: Table) -> Shard:
    data = io.BytesIO()
    frame.write_ipc(data, compression="lz4")
    numbers = table.true_numbers()
    texts = (cells.unique() for cells in frame if numbers and cells.dtype == pl.String)
    here = tuple(text for cells in texts for text in cells if text in numbers)
    return Shard(data.getvalue(), table.from_file, table.delimiter, here)
