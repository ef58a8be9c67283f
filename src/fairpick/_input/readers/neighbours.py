"""Lists of neighbours in either order, where two files say who is an agent and who a candidate."""

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing
from fairpick._input import joins
from fairpick._input.assemble import apply_filters
from fairpick._input.raw import Raw, Side
from fairpick._input.tables import ids
from fairpick._study.data import DataOptions


def oriented(raw: Raw, options: DataOptions) -> Raw:
    """Take each row in whichever order puts an agent first. One who is in both files is both."""
    if options.agents is None or options.candidates is None:
        raise InputError("--undirected needs --agents and --candidates, which say who is which.")
    ends = raw.sides
    agents, candidates = (_side(role, options, raw) for role in ("agent", "candidate"))
    places = [
        [joins.places_in(ids.texts(end.ids), ids.texts(side.ids)) for end in ends]
        for side in (agents, candidates)
    ]
    strangers = [
        end.ids[at]
        for e, end in enumerate(ends)
        for at in np.flatnonzero((places[0][e] < 0) & (places[1][e] < 0)).tolist()
    ]
    if strangers:
        raise InputError(
            f"{raw.pairs.name} names {listing(dict.fromkeys(strangers), 6)}, who are in neither "
            f"{agents.table.name} "
            f"nor {candidates.table.name}. Add a row for each to one of them."
        )
    # Row r stands at 2r as it is written, and at 2r + 1 the other way round.
    agent_at = np.c_[places[0][0][ends[0].at], places[0][1][ends[1].at]].ravel()
    candidate_at = np.c_[places[1][1][ends[1].at], places[1][0][ends[0].at]].ravel()
    valid, rows = np.flatnonzero((agent_at >= 0) & (candidate_at >= 0)), len(raw.pairs)
    agents.at, candidates.at = agent_at[valid], candidate_at[valid]
    raw.pairs = raw.pairs.gather(pl.Series(valid // 2))
    raw.agents = agents
    raw.candidates = candidates
    raw.done |= {"agents", "candidates"}
    apply_filters(raw, options)
    if unused := rows - raw.pairs.row_numbers.n_unique():
        raw.notes.append(
            f"{unused:,} of the rows do not join an agent to a candidate, and make no pair."
        )
    return raw


def _side(role: str, options: DataOptions, raw: Raw) -> Side:
    table = joins.side_table(role, options)
    raw.notes.extend(table.notes)
    only = table.frame.columns[0] if table.frame.width == 1 else None
    try:
        return joins.from_file(role, table, getattr(options, f"{role}_id") or only)
    except LookupError:
        raise InputError(
            f'{table.name} has no column "id". Its columns are {listing(table.frame.columns, 40)}. '
            f"Name one with --{role}-id."
        ) from None
