"""On the driver: decides the candidates and their columns, from the workers' survey of the log."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError
from fairpick._cluster.build_blocks import Decision, Survey
from fairpick._cluster.shuffle import Job, unpacked
from fairpick._input import assemble, joins
from fairpick._input.raw import Side
from fairpick._input.readers import pair_tables
from fairpick._input.side_columns import is_own
from fairpick._input.stored_columns import packed_side
from fairpick._input.tables import ids
from fairpick._input.tables.expressions import names_in
from fairpick._input.values import RowValues, values_of
from fairpick._model.arrays import Floats
from fairpick._model.columns import ON_AGENTS, TEXTS, Columns
from fairpick._model.instance import Instance, Origin
from fairpick._model.loads import LoadMatrix


def decided(job: Job, survey: Survey) -> tuple[Instance, Decision]:
    """Return an instance with the candidates and no agent, and what the blocks must be told."""
    if not survey.remarks.rows:
        raise InputError(f"{job.log.name} has a header but no rows. Add a row for each pair.")
    survey.remarks.part.check_entire_log()
    assert survey.examples is not None
    given, sums = job.options, survey.sums
    options = replace(given, where=None, only_agents=None, agent_id=None)
    raw = pair_tables.of_pairs(unpacked([survey.examples], job.log), options)
    raw.is_table = True
    assemble.join_and_filter_rows(raw, options)
    assemble.apply_filters(raw, options)

    def summed(name: str, side: Side) -> Floats:
        assert sums is not None
        places = joins.places_in(ids.texts(side.ids), sums["id"])
        return np.asarray(np.r_[sums[name].to_numpy(), 0][places])

    rows = summed("rows", raw.candidates).astype(np.int64)
    row_counts, existing = assemble.choose_candidates(raw, options, rows)
    weight = assemble.columns_of(raw, ["weight"], options).get("weight")
    decision = Decision(ids.texts(raw.candidates.ids), weight, existing)
    assemble.label_by_name(raw, options)
    outsiders = assemble.take_out_existing(raw, options, existing)
    columns = Columns(
        population=np.zeros(0) if given.population else None,
        has_tolerances=bool(given.tolerance),
        on_candidates=packed_side(raw.candidates),  # the rows here are only examples of the log's
        outsiders=outsiders,
    )
    chosen = {}
    if given.value and not is_own(raw.candidates, given.value):
        by_row = RowValues(*(summed(name, raw.candidates) for name in RowValues._fields))
        value, chosen["value_rows"] = values_of(by_row, raw, options)
        columns = replace(columns, value=value)
    columns = replace(columns, **assemble.columns_of(raw, TEXTS, options))
    columns = assemble.described(raw, options, columns, row_counts[~existing])
    for name in (*ON_AGENTS, "where", "value", "only_agents"):
        raw.used.update(names_in(raw.pairs, text) if (text := getattr(given, name)) else ())
    assemble.note_unused(raw, options)
    notes = tuple(dict.fromkeys(map(str, [*survey.remarks.notes, *raw.notes])))
    origin = Origin(rows=(survey.remarks.rows, survey.burden_rows), options=chosen, notes=notes)
    nobody = LoadMatrix.plain(sparse.csr_array((0, len(raw.candidates.ids))))
    return Instance((), raw.candidates.ids, nobody, origin, columns), decision
