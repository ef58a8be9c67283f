"""A flag's value for each agent or candidate: from the side's own columns, or from its pairs."""

from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._base.messages import flag
from fairpick._input.raw import Raw, Side
from fairpick._input.tables.expressions import Expression
from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.burdens import energies_of
from fairpick._model.columns import ON_AGENTS, TEXTS, checked

_MOST_GROUPS = 10_000


def is_own(side: Side, text: str) -> bool:
    """Whether an expression uses only the side's own columns."""
    try:
        Expression(side.table, text, "")
    except InputError:
        return False
    return True


def _bound(raw: Raw, side: Side, text: str, asked_by: str) -> tuple[Expression, bool]:
    """Return an expression on the side's own columns, or failing that on the pairs, and which it is."""
    if is_own(side, text):
        return Expression(side.table, text, asked_by), False
    return raw.on_pairs(text, asked_by), True


def column_of(raw: Raw, name: str, text: str) -> Any:
    """Return the option's number or text for each member. On pairs, a member's rows must agree."""
    side = raw.agents if name in (*ON_AGENTS, "agent_label") else raw.candidates
    expression, on_pairs = _bound(raw, side, text, flag(name))
    if name in (*TEXTS, "agent_label"):
        values = expression.texts()
        return tuple((_one_each(side, expression, values) if on_pairs else values).to_list())
    numbers = checked(name, expression.numbers(), expression.where)
    numbers = _each(side, expression, numbers, flag(name)) if on_pairs else numbers
    if name == "value":
        expression.require(expression.is_column or bool(numbers.any()))
    return numbers


def numbers_of_agents(raw: Raw, text: str, asked_by: str) -> Floats:
    """Return a base load for each agent."""
    expression, on_pairs = _bound(raw, raw.agents, text, asked_by)
    numbers = checked("base", expression.numbers(), expression.where)
    return _each(raw.agents, expression, numbers, asked_by) if on_pairs else numbers


def levels_of_agents(raw: Raw, text: str, asked_by: str) -> Floats:
    """Return the energy of a sound level for each agent. A blank is silence."""
    expression, on_pairs = _bound(raw, raw.agents, text, asked_by)
    energies = energies_of(sound_levels(expression), expression.where)
    return _each(raw.agents, expression, energies, asked_by) if on_pairs else energies


def sound_levels(expression: Expression) -> Floats:
    """Return each row's level, with NaN for a blank. A level that cannot be computed is an error."""
    return np.where(expression.blanks(), np.nan, expression.numbers(blank=0))


def _each(side: Side, expression: Expression, numbers: Floats, asked_by: str) -> Floats:
    each = _one_each(side, expression, pl.Series(numbers))
    if each.has_nulls():
        raise InputError(
            f"{asked_by} comes from the pairs, but {side.role} "
            f"{quote(side.ids[each.is_null().arg_true()[0]])} "
            f"is in none. Put the column in the --{side.role}s file."
        )
    return np.array(each)


def agent_groups(raw: Raw, text: str) -> dict[str, Ints]:
    """Return each group's agents, by sorted name. As after `per`, a list gives several, and a blank none."""
    expression, on_pairs = _bound(raw, raw.agents, text, "--agent-group")
    members, names = expression.items()
    if on_pairs:
        if (members[1:] == members[:-1]).any():
            raise InputError(f"{expression.label} gives lists. Put them in the --agents file.")
        cells = pl.repeat(None, len(raw.pairs), dtype=pl.String, eager=True).scatter(members, names)
        each = _one_each(raw.agents, expression, cells)
        members, names = each.is_not_null().arg_true().to_numpy(), each.drop_nulls()
    expression.require(bool(len(names)))
    if (size := names.n_unique()) > _MOST_GROUPS:
        raise InputError(
            f"{expression.label} makes {size:,} groups, and the limit is {_MOST_GROUPS:,}. Use a "
            "coarser column, or a condition such as 'income < 40000'."
        )
    grouped = pl.DataFrame({"name": names, "agents": members}).group_by("name").agg("agents")
    return {name: np.array(agents, np.int64) for name, agents in grouped.sort("name").iter_rows()}


def matching(raw: Raw, side: Side, text: str, asked_by: str) -> Mask:
    expression, on_pairs = _bound(raw, side, text, asked_by)
    keep = expression.matches_some()
    return (
        _one_each(side, expression, pl.Series(keep)).fill_null(False).to_numpy()
        if on_pairs
        else keep
    )


def _one_each(side: Side, expression: Expression, values: pl.Series) -> pl.Series:
    """Return each member's value from its rows of pairs, which must agree. One with no row gets null."""
    first = np.full(len(side.ids), len(values))
    np.minimum.at(first, side.at, np.arange(len(values)))
    each = values.extend_constant(None, 1).gather(first)
    if (differing := each.gather(side.at).ne_missing(values)).any():
        row = differing.arg_true()[0]
        raise InputError(
            f"{expression.where(row)}: {expression.label} must be the same in every row of a "
            f"{side.role}, but {quote(side.ids[side.at[row]])} "
            f"has another at {expression.where(first[side.at[row]])}. Make them agree, or use "
            "--where to filter rows."
        )
    return each
