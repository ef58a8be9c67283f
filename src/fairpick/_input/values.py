"""`--value` on a table of pairs: taken once if it describes a candidate, and summed if it does not."""

from typing import NamedTuple

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.raw import Raw
from fairpick._input.tables.expressions import names_in
from fairpick._model.arrays import Floats, Ints
from fairpick._model.columns import checked
from fairpick._model.pairs import collapsed
from fairpick._study.data import DataOptions


class RowValues(NamedTuple):
    """What each candidate's rows say of its value. Those of several parts of a log can be joined."""

    total: Floats  # over the pairs of the agents who are kept
    least: Floats  # over all rows; infinite where none has a value
    most: Floats
    filled: Floats  # of the rows that have a value
    of_agents: Floats  # above 0 if the expression uses a column of the agents' file
    least_hash: Floats  # of the cells that an expression is made of; they differ if its rows do
    most_hash: Floats


def row_values(raw: Raw, all_rows: Raw, options: DataOptions) -> RowValues:
    """`all_rows` has the candidates of `raw`, and also the rows that --only-agents dropped."""
    text, size = options.value or "", len(raw.candidates.ids)
    total, expression = np.zeros(size), all_rows.on_pairs(text, "--value")
    filled = ~expression.blanks()
    places = all_rows.candidates.at[filled]
    least, most = _ranges(places, expression.numbers(blank=0)[filled], size)
    hashes = np.zeros(len(places))
    if not expression.is_column and (used := names_in(all_rows.pairs, text)):
        cells = pl.DataFrame([all_rows.pairs.frame[name] for name in used])
        hashes = cells.hash_rows().to_numpy()[filled].astype(float)
    if len(raw.pairs):
        expression = expression if raw is all_rows else raw.on_pairs(text, "--value")
        kept = expression.numbers(blank=0 if options.missing else None)
        pairs = raw.numbered(checked("value", kept, expression.where), expression.where)
        total = collapsed(pairs, options.repeats, "value").sum(axis=0)
        expression.require(expression.is_column or bool(total.any()))
    agents = raw.agents
    of_agents = agents.has_own_columns and any(
        not raw.pairs.find(name) for name in names_in(agents.table, text)
    )
    count = np.bincount(places, minlength=size).astype(float)
    return RowValues(
        total, least, most, count, np.full(size, float(of_agents)), *_ranges(places, hashes, size)
    )


def _ranges(places: Ints, numbers: Floats, size: int) -> tuple[Floats, Floats]:
    least, most = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(least, places, numbers)
    np.maximum.at(most, places, numbers)
    return least, most


def values_of(rows: RowValues, raw: Raw, options: DataOptions) -> tuple[Floats, str]:
    """Return each candidate's value, and whether that is its rows' `sum` or their number `once`."""
    label, ids = f"--value {quote(options.value)}", raw.candidates.ids
    differs, choice = rows.least < rows.most, options.value_rows
    if choice is None:
        is_repeated = (rows.filled > 1).any() and not (differs.any() or rows.of_agents.any())
        is_flag = np.isin(rows.most[rows.filled > 0], (0, 1)).all()
        choice = "once" if is_repeated and not is_flag else "sum"
        # A condition on a column that varies, such as `stars >= 4`, plainly counts rows.
        if is_repeated and is_flag and not (rows.least_hash < rows.most_hash).any():
            raise InputError(
                f"{label} is 0 or 1, and the same in all of each candidate's rows, so it may count "
                "rows or mark candidates. Add --value-rows sum to count the rows, or --value-rows "
                "once to take it once."
            )
        repeated = rows.filled > 1
        if choice == "once":
            raw.notes.append(
                f"{label} is the same in all of each candidate's rows, and is taken once."
            )
        elif not is_flag and 0 < 2 * differs.sum() <= repeated.sum():
            raw.notes.append(
                f"{label} is summed over each candidate's rows, since those of "
                f"{quote(ids[int(differs.argmax())])} differ. If it describes a candidate, correct them."
            )
    if choice == "sum":
        return rows.total, choice
    if differs.any():
        at = int(differs.argmax())
        raise InputError(
            f"{label} is to be taken once, but the rows of candidate {quote(ids[at])} have from "
            f"{rows.least[at]:g} to {rows.most[at]:g}. Make them agree, or add --value-rows sum."
        )
    if not rows.filled.all():
        raise InputError(
            f"{label} comes from the pairs, but no row has it for candidate "
            f"{quote(ids[int(rows.filled.argmin())])}. Put the column in the --candidates file."
        )
    return rows.most, choice
