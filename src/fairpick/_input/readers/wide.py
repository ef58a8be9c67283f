"""Tables with a row for each agent and a column for each candidate."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input import joins
from fairpick._input.raw import Raw, Side
from fairpick._input.tables import ids
from fairpick._input.tables.expressions import names_in
from fairpick._input.tables.numbers import looks_numeric, without_blanks
from fairpick._input.tables.table import Table
from fairpick._study.data import DataOptions

_ON_AGENTS = (
    *("base", "tolerance", "population", "agent_group"),
    *("only_agents", "where", "amount", "service"),
)
_TOTALS = re.compile(r"\s*(grand )?(totals?|sum):?\s*", re.IGNORECASE)


def of_table(table: Table, options: DataOptions) -> Raw:
    options.refuse(["candidate_col", "undirected"], "each candidate of a wide table has a column")
    named = options.agent_col and table.column(options.agent_col, "--agent-col")
    # With a file of agents, --agent-id names that file's column, and this table's too if it has one.
    spec = (
        options.agent_id if options.agents is None or table.find(options.agent_id or "") else None
    )
    agents = joins.from_file("agent", table, named or spec, numbered=True)
    own = _agents_own_columns(table, agents, options)
    names = [name for name in table.frame.columns if name not in own]
    columns = [table.usable(name) for name in names]
    _check_columns(table, agents, names, options)
    agents.table = replace(
        table,
        frame=pl.DataFrame([table.frame[name] for name in table.frame.columns if name in own]),
    )

    numeric = all(
        cells.dtype.is_numeric() or cells.dtype in (pl.Boolean, pl.Null) for cells in columns
    )
    cells = pl.concat(
        [
            c.cast(pl.Float64).fill_nan(None) if numeric else ids.as_text(c).replace("", None)
            for c in columns
        ]
    )
    if not numeric and looks_numeric(cells):
        cells = without_blanks(cells)
    filled = cells.is_not_null().to_numpy().reshape(len(names), len(table))
    candidate_at, agent_at = np.nonzero(filled)
    if empty := [agents.ids[at] for at in np.flatnonzero(~filled.any(axis=0)).tolist()]:
        table.notes.append(
            f"No cell is filled in for {len(empty):,} of the agents: {listing(empty, 4)}."
        )

    def locate(row: int, _: str | None) -> str:
        return table.where(agent_at[row], names[candidate_at[row]])

    def true_numbers() -> set[str]:
        typed = (ids.as_text(each).drop_nulls() for each in columns if each.dtype.is_numeric())
        return set(table.true_numbers()).union(*typed)

    pairs = Table.of(
        cells.drop_nulls().to_frame("cell"), table.name, locate=locate, from_file=table.from_file
    )
    pairs = replace(pairs, decimal=table.decimal, delimiter=table.delimiter, notes=table.notes)
    pairs = replace(pairs, true_numbers=true_numbers)
    agents.at = agent_at
    candidates = Side.of(
        "candidate", tuple(table.labels.get(name, name) for name in names), candidate_at, table.name
    )
    candidates.table = replace(candidates.table, from_file=table.from_file)
    return Raw(pairs, agents, candidates, {"amount": "cell"}, done={"agent_id"}, rows=len(pairs))


def _agents_own_columns(table: Table, agents: Side, options: DataOptions) -> set[str]:
    """Its ids, what the flags on agents use, and unnamed columns that are an index or empty."""
    spec = agents.id_column or ""
    own = (
        {table.find(spec)}
        if table.find(spec)
        else {table.find(name) for name in spec.split(",") if spec != ids.ROW_NUMBER}
    )
    for text in filter(None, (getattr(options, name) for name in _ON_AGENTS)):
        own.update(name for name in names_in(table, text) if name != "cell")
    for name in table.frame.columns:
        unnamed = name.startswith("#") and name[1:].isdigit() and table.from_file
        if name == table.index_column or (unnamed and _is_empty(table, name)):
            own.add(name)
        elif unnamed and name not in own:
            raise InputError(
                f"{table.name}: column {name[1:]} has cells but no name. Name its candidate, or "
                f"add --skip {quote(name)}."
            )
    return set(filter(None, own))


def _is_empty(table: Table, name: str) -> bool:
    return bool(table.frame[name].drop_nulls().cast(pl.String).is_in(table.unusable).all())


def _check_columns(table: Table, agents: Side, names: list[str], options: DataOptions) -> None:
    if not names:
        raise InputError(
            f"{table.name} has no column left for a candidate. Give each candidate one."
        )
    if twice := [
        name for name, times in Counter(name.strip() for name in names).items() if times > 1
    ]:
        raise InputError(
            f"{table.name} has several columns for the candidate {listing(twice)}. Rename all but "
            "one."
        )
    for name in names if options.amount is None else names[:1]:
        cells = table.frame[name]
        is_text = (
            cells.dtype == pl.String
            and cells.null_count() < len(cells)
            and not looks_numeric(cells)
        )
        # Under an expression cells may be words, but names differ in every row where answers repeat.
        unlike_answers = table.frame[names[-1]].n_unique() < cells.n_unique() == len(cells) > 12
        if is_text and (unlike_answers or (options.amount is None and len(cells) > 1)):
            raise InputError(
                f"{table.name}: the column {quote(name)} holds {listing(cells.drop_nulls(), 3)}, "
                "which are not amounts. "
                f"Add --agent-id {quote(name)} if they are ids, --skip {quote(name)} to leave it "
                "out, or --amount to say what they count as."
            )
    if _TOTALS.fullmatch(names[-1]):
        raise InputError(
            f"{table.name}: the column {quote(names[-1])} looks like totals. Add --skip "
            f"{quote(names[-1])}, or rename it."
        )
    if _TOTALS.fullmatch(str(agents.ids[-1])) and options.only_agents is None:
        raise InputError(
            f"{table.where(len(table) - 1)}: {quote(agents.ids[-1])} looks like a row of totals. "
            "Remove it, rename it, or filter with --only-agents."
        )
    if agents.id_column == ids.ROW_NUMBER and options.agent_id is None:
        table.notes.append(
            f"Agents are numbered by row, and {len(names):,} columns from {quote(names[0])} on are "
            "candidates. "
            "If one holds the agents' ids, name it with --agent-id."
        )
