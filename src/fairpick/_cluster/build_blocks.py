"""The second step on the workers: build a block from its rows, and fit it to the candidates of the entire log."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import polars as pl
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._cluster.shuffle import Job, Remarks, Shard, packed, unpacked
from fairpick._cluster.stored import Stored
from fairpick._input import assemble, joins
from fairpick._input.burdens import declared_burdens
from fairpick._input.raw import Raw
from fairpick._input.readers import pair_tables
from fairpick._input.side_columns import is_own
from fairpick._input.tables import ids
from fairpick._input.tables.expressions import names_in
from fairpick._input.tables.parts import Part, reading_a_part
from fairpick._input.tables.table import Table
from fairpick._input.values import RowValues, row_values
from fairpick._model import hashes
from fairpick._model.arrays import Floats, Mask
from fairpick._model.columns import ON_AGENTS, Columns, applied
from fairpick._model.loads import LoadMatrix
from fairpick._model.notes import added_up
from fairpick._model.summaries import CandidateStats
from fairpick._solver.row_generation.blocks import Block, candidate_stats_of
from fairpick._study.data import DataOptions

# These must be the same in all of a candidate's rows, so the driver can judge them on a few.
_ONE_EACH = ("weight", "group", "label", "only_candidates", "existing")
_MOST_EXAMPLES = 5_000_000


class Survey(NamedTuple):
    """Per-candidate summaries of some blocks. Its size depends on the candidates, not on the rows."""

    examples: Shard | None  # the first row of each candidate, and any that differs from it
    sums: pl.DataFrame | None  # each candidate's id, its rows and its `RowValues`
    burden_rows: int
    remarks: Remarks


class LocalBlock(NamedTuple):
    """A block whose columns are only the candidates that its own rows name."""

    stored: Stored
    candidates: pl.Series  # the ids of its columns
    survey: Survey


class Decision(NamedTuple):
    """The candidates of the entire log, the existing ones too."""

    ids: pl.Series
    weight: Floats | None
    existing: Mask


class Figures(NamedTuple):
    agents: int
    pairs: int
    vetoes: int
    empty: int
    hashes: int
    reach: CandidateStats


def build(job: Job, shards: Sequence[Shard], agent_shards: Sequence[Shard]) -> LocalBlock:
    options = job.options
    if job.agents is not None:
        options = replace(options, agents=cast(Any, unpacked(agent_shards, job.agents)))
    with reading_a_part() as seen:
        raw = pair_tables.of_pairs(unpacked(shards, job.log), options)
        assemble.join_and_filter_rows(raw, options)
        examples = _examples(raw.pairs, options, _firsts(raw, options))
        all_rows = raw.copy()
        row_counts = assemble.filter_members(raw, options)
        all_rows.keep_candidates_of(raw)
        given, values = assemble.columns_of(raw, ON_AGENTS, options), _no_values(len(row_counts))
        amounts, burden_rows = sparse.csr_array((len(raw.agents.ids), len(row_counts))), 0
        if len(raw.pairs):
            amounts, burden_rows = assemble.amounts_of(raw, options, declared_burdens(options)[0])
        if len(all_rows.pairs) and options.value and not is_own(raw.candidates, options.value):
            values = row_values(raw, all_rows, options)
    load_matrix, columns = applied(LoadMatrix.plain(amounts), Columns(), given)
    candidates = ids.texts(raw.candidates.ids)
    sums = pl.DataFrame({"id": candidates, "rows": row_counts, **values._asdict()})
    notes = [note for note in raw.notes if not note.startswith("--only-candidates")]
    agents = pl.Series(list(map(str, raw.agents.ids)), dtype=pl.String)
    survey = Survey(examples, sums, burden_rows, Remarks(0, notes, seen))
    return LocalBlock(Stored.of(Block(agents, load_matrix, columns.population)), candidates, survey)


def _no_values(size: int) -> RowValues:
    zeros, ends = np.zeros(size), (np.full(size, np.inf), np.full(size, -np.inf))
    return RowValues(zeros, *ends, zeros, zeros, *ends)


def survey_of(part: LocalBlock | Remarks) -> Survey:
    return part.survey if isinstance(part, LocalBlock) else Survey(None, None, 0, part)


def joined(job: Job, surveys: Sequence[Survey]) -> Survey:
    examples = sums = None
    if shards := [survey.examples for survey in surveys if survey.examples is not None]:
        table = unpacked(shards, job.log)
        examples = _examples(table.gather(table.row_numbers.arg_sort()), job.options)
        every = pl.concat(survey.sums for survey in surveys if survey.sums is not None)
        sums = every.group_by("id", maintain_order=True).agg(
            pl.exclude("^(least|most).*$").sum(), pl.min("^least.*$"), pl.max("^most.*$")
        )
    seen = Part.joined(survey.remarks.part for survey in surveys)
    notes = added_up(note for survey in surveys for note in survey.remarks.notes)
    remarks = Remarks(sum(survey.remarks.rows for survey in surveys), notes, seen)
    return Survey(examples, sums, sum(survey.burden_rows for survey in surveys), remarks)


def settled(part: LocalBlock, decision: Decision) -> Stored:
    block = part.stored.block()
    places = joins.places_in(part.candidates, decision.ids)
    load_matrix = block.load_matrix
    if (places < 0).any():
        load_matrix, places = (
            load_matrix.with_candidates(np.flatnonzero(places >= 0)),
            places[places >= 0],
        )
    old, shape = load_matrix.amounts, (load_matrix.num_agents, len(decision.ids))
    entries = old.data.copy(), places.astype(np.int32)[old.indices], old.indptr
    load_matrix = replace(load_matrix, amounts=sparse.csr_array(entries, shape))
    load_matrix.amounts.sort_indices()
    if decision.weight is not None:
        load_matrix = applied(load_matrix, Columns(), {"weight": decision.weight})[0]
    return Stored.of(
        block._replace(load_matrix=assemble.with_existing(load_matrix, decision.existing))
    )


def figures_of(block: Block, candidates: Sequence[str]) -> Figures:
    load_matrix = block.load_matrix
    total = hashes.agents_sum(block.ids.to_list(), candidates, load_matrix, block.population)
    vetoes = int(np.count_nonzero(load_matrix.tolerance == 0))
    empty = int(np.count_nonzero((block.population == 0) & (load_matrix.tolerance > 0)))
    sizes = load_matrix.num_agents, load_matrix.num_pairs, vetoes, empty
    return Figures(*sizes, total, candidate_stats_of(block))


def _deciding(table: Table, options: DataOptions) -> list[str]:
    """Return the candidates' column, and those of the log that say something of each candidate."""
    texts = [text for name in _ONE_EACH if (text := getattr(options, name))]
    used = (column for text in texts for column in names_in(table, text))
    return list(dict.fromkeys([pair_tables.id_columns(table, options)[1], *used]))


def _firsts(raw: Raw, options: DataOptions) -> Table | None:
    """Return each candidate's first row, or None if any column besides the id defines a candidate."""
    side = raw.candidates
    if len(_deciding(raw.pairs, options)) > 1:
        return None
    first = np.full(len(side.ids), len(side.at))
    np.minimum.at(first, side.at, np.arange(len(side.at)))
    return raw.pairs.gather(np.sort(first[first < len(side.at)]))


def _examples(table: Table, options: DataOptions, firsts: Table | None = None) -> Shard:
    if firsts is None:
        columns = pl.DataFrame([table.frame[name] for name in _deciding(table, options)])
        firsts = table.filter(columns.select(pl.struct(pl.all()).is_first_distinct()).to_series())
    if len(firsts) > _MOST_EXAMPLES:
        raise InputError(
            f"{table.name} has over {_MOST_EXAMPLES:,} different candidates, or combinations of "
            "the columns that describe them, which is the limit on a cluster. Put those columns in "
            "a --candidates file."
        )
    return packed(firsts)
