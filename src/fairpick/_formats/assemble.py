"""From a table of pairs to an instance."""

import shlex

import numpy as np

from fairpick._formats import ids
from fairpick._formats.expressions import Expression
from fairpick._formats.options import ReadOptions
from fairpick._formats.table import Table
from fairpick._model.building import Parts
from fairpick._model.errors import InputError, listing, quote
from fairpick._model.instance import Instance, Origin
from fairpick._model.pairs import Pairs, matrix_of


def instance_of(table: Table, options: ReadOptions, name: str | None) -> Instance:
    """`name` is the file's, if the table came from one."""
    agent_col, candidate_col = _id_columns(table, options)
    rows, used = len(table), {agent_col, candidate_col}
    if not rows:
        raise InputError(f"{table.name} has a header but no rows. Add a row for each pair.")
    if options.where is not None:
        where = Expression(table, options.where, "--where")
        if not (keep := where.matches()).any():
            raise where.matches_nothing()
        table = table.filter(keep)
        table.notes.append(f"--where kept {len(table):,} of the {rows:,} rows.")
        used.update(where.columns)

    agents, candidates = ids.number(table, agent_col), ids.number(table, candidate_col)
    text = options.amount if options.amount is not None else table.find("amount")
    if text is None:
        amounts, place = np.ones(len(table)), table.where
        if unused := [c for c in table.frame.columns if c not in used and not c.startswith("#")]:
            table.notes.append(f"Every row counts as 1. --amount could use {listing(unused)}.")
    else:
        amount = Expression(table, text, "--amount")
        amounts, place = amount.amounts(), amount.where
        if not amounts.any() and not amount.is_column:
            raise amount.matches_nothing()

    shape = len(agents.ids), len(candidates.ids)
    pairs = Pairs(agents.places, candidates.places, amounts, shape, place)
    matrix, notes = matrix_of(pairs, options.repeats)
    counts = rows, int(np.count_nonzero(amounts))
    origin = Origin(name, counts, options.given(), (*table.notes, *notes))
    return Instance._of(Parts(agents.ids, candidates.ids, matrix), origin)


def _id_columns(table: Table, options: ReadOptions) -> tuple[str, str]:
    """Return the columns of agents and of candidates. Roles are never guessed."""
    roles = {"agent": options.agent_col, "candidate": options.candidate_col}
    found = {
        role: table.find(role) if given is None else table.column(given, f"--{role}-col")
        for role, given in roles.items()
    }
    agent_col, candidate_col = found.values()
    if agent_col is None or candidate_col is None:
        missing = [role for role, column in found.items() if column is None]
        spare = [
            c for c in table.frame.columns if c not in found.values() and not c.startswith("#")
        ]
        examples = zip(missing, [*spare, "COLUMN", "COLUMN"], strict=False)
        flags = " ".join(f"--{role}-col {shlex.quote(column)}" for role, column in examples)
        raise InputError(
            f"{table.name} has no column named {' or '.join(map(quote, missing))}. Its columns are "
            f"{listing(table.frame.columns, 40)}. Say which holds the agents, who bear the load, "
            f"and which the candidates to pick from. For example, add: {flags}"
        )
    if agent_col == candidate_col:
        raise InputError(
            f"Agents and candidates both come from {quote(agent_col)}. Name two columns."
        )
    return agent_col, candidate_col
