"""Tables with a row for each pair."""

import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.content import WORKBOOKS
from fairpick._input.raw import WHERE_KEPT, Raw, Side
from fairpick._input.readers import foreign, neighbours, wide
from fairpick._input.tables import headers, ids, lists
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading, Table
from fairpick._model.notes import Counted
from fairpick._study.data import DataOptions

_NO_HEADER = (
    "add --no-header, and call the columns 1 (by default the agent), 2 (the candidate) and so on"
)


def read_table(source: Any, options: DataOptions) -> Raw:
    return of_table(load_table(source, reading_of(options)), options)


def reading_of(options: DataOptions) -> Reading:
    if options.wide:
        expected = (
            options.agent_id.split(",") if options.agent_id else [options.agent_col or "agent"]
        )
    else:
        expected = [
            given or default
            for given, default in zip(
                (options.agent_col, options.candidate_col), _defaults(options), strict=True
            )
        ]
    return Reading(
        expected,
        options.decimal,
        not options.no_header,
        options.sheet,
        options.missing,
        options.wide,
        encoding=options.encoding,
    )


def of_table(table: Table, options: DataOptions) -> Raw:
    if not len(table):
        raise InputError(
            f"{table.name} has a header but no rows. Add a row for each "
            f"{'agent' if options.wide else 'pair'}."
        )
    if options.wide:
        options.refuse(["split"], "each candidate of a wide table has a column")
    if options.no_header and not options.wide:
        first_rows = table.frame.head(100).rows()
        foreign.note_counts([[cell for cell in row if cell] for row in first_rows], table)
    table = without_skipped(table, options)
    raw = wide.of_table(table, options) if options.wide else of_pairs(table, options)
    raw.is_table = True
    return raw


def without_skipped(table: Table, options: DataOptions) -> Table:
    skipped = {table.column(name, "--skip") for name in options.skip}
    kept = [cells for cells in table.frame if cells.name not in skipped]
    return replace(table, frame=pl.DataFrame(kept)) if skipped else table


def of_pairs(table: Table, options: DataOptions) -> Raw:
    columns = id_columns(table, options)
    if _has_numbers_for_names(table, options):
        table.notes.append(
            f"The first row of {table.name} is all numbers, and was taken as the header. If it is "
            f"a pair, {_NO_HEADER}."
        )
    if options.split is not None:
        table = lists.split(table, columns[1], options.split)
    elif table.frame[columns[1]].dtype == pl.List:
        raise InputError(
            f"{table.name}, column {quote(columns[1])}: ids must be text or numbers, and these are "
            "lists. To make a pair of each item, add --split ','."
        )
    rows, used, done = len(table), set(columns), set()
    if (where := own_filter(table, options)) is not None:
        # Applied before the ids are looked at, so that it can drop rows whose ids are faulty.
        table = table.filter(pl.Series(where.matches_some()))
        table.notes.append(Counted(WHERE_KEPT, len(table), rows))
        used.update(where.columns)
        done.add("where")
    listed = table.frame[columns[1]].is_not_null()
    named = table if options.split is None else table.filter(listed)
    with ThreadPoolExecutor(1) as beside:  # numbering is most of the time, and frees the GIL
        candidates = beside.submit(ids.number, quiet := replace(named, notes=[]), columns[1])
        sides = [_side("agent", table, columns[0], ids.number(table, columns[0]), None)]
        sides.append(_side("candidate", table, columns[1], candidates.result(), options.split))
    table.notes.extend(quiet.notes)
    if named is not table:  # an empty list still declares its agent
        table, sides[0].at = named, sides[0].at[listed.to_numpy()]
    if options.no_header and table.frame.width > 2 and not (options.amount or options.agent_col):
        table.notes.append(
            f"Only the first two of the {table.frame.width:,} columns of {table.name} make a pair."
        )
    amount = table.find("amount")
    raw = Raw(table, sides[0], sides[1], {"amount": amount} if amount else {}, used, done, rows)
    return neighbours.oriented(raw, options) if options.undirected else raw


def own_filter(table: Table, options: DataOptions) -> Expression | None:
    try:
        return None if options.where is None else Expression(table, options.where, "--where")
    except InputError:  # it may use the columns of a file that is still to be joined
        return None


def _side(role: str, table: Table, column: str, numbered: ids.Numbered, split: str | None) -> Side:
    members, texts, places = numbered
    if (found := lists.separator_in(texts)) and found[0] != split:
        remedy = f"add --split '{found[0]}'" if role == "candidate" else "give each a row"
        table.notes.append(
            f"In column {quote(column)} of {table.name}, {quote(found[1])} counts as one {role}. "
            f"If it lists several, {remedy}."
        )

    def locate(row: int, _: str | None) -> str:
        return f"{table.name}, {role} {quote(members[row])}"

    own = Table.of(texts.to_frame(column), table.name, from_file=table.from_file, locate=locate)
    return Side(role, members, own, places, column, is_declared=False)


def _defaults(options: DataOptions) -> tuple[str, str]:
    return ("1", "2") if options.no_header else ("agent", "candidate")


def _has_numbers_for_names(table: Table, options: DataOptions) -> bool:
    is_grid = table.delimiter or any(suffix in table.name.lower() for suffix in WORKBOOKS)
    return bool(is_grid) and not options.no_header and headers.are_numbers(table.frame.columns)


def id_columns(table: Table, options: DataOptions) -> tuple[str, str]:
    """Return the columns of agents and of candidates. Roles are never guessed."""
    roles = {"agent": options.agent_col, "candidate": options.candidate_col}
    found = {
        role: table.find(default) if given is None else table.column(given, f"--{role}-col")
        for (role, given), default in zip(roles.items(), _defaults(options), strict=True)
    }
    agent_col, candidate_col = found.values()
    spare = [c for c in table.frame.columns if c not in found.values() and not c.startswith("#")]
    if options.undirected and agent_col is candidate_col is None and len(spare) == 2:
        return spare[0], spare[1]  # the two files say who is which
    if agent_col is None or candidate_col is None:
        missing = [role for role, column in found.items() if column is None]
        line = table.delimiter.join(table.frame.columns) if table.delimiter else ""
        is_comment = len(missing) == 2 and re.match(headers.COMMENT, line)
        if is_comment or _has_numbers_for_names(table, options):
            raise InputError(
                f"{table.name} seems to have no header: it begins with "
                f"{listing(table.frame.columns)}. If each row is a pair, {_NO_HEADER}. If that "
                "line does name candidates, add --wide."
            )
        examples = zip(missing, [*spare, "COLUMN", "COLUMN"], strict=False)
        flags = " ".join(f"--{role}-col {shlex.quote(column)}" for role, column in examples)
        raise InputError(
            f"{table.name} has no column named {' or '.join(map(quote, missing))}. Its columns are "
            f"{listing(table.frame.columns, 40)}. Say which holds the agents, who bear the load, "
            f"and which the candidates to pick from. For example, add: {flags} "
            "(or --wide if each candidate has a column, or --no-header if these are not names)"
        )
    if agent_col == candidate_col:
        raise InputError(
            f"Agents and candidates both come from {quote(agent_col)}. Name two columns."
        )
    return agent_col, candidate_col
