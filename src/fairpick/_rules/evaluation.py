"""Evaluates a rule's expressions on the agents or the candidates. It is the part that needs Polars."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError
from fairpick._base.messages import with_flags
from fairpick._input.stored_columns import unpacked_side
from fairpick._input.tables import sql
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.lists import separator_in
from fairpick._input.tables.table import Table
from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.columns import SideTables
from fairpick._model.pairs import MOST_AMOUNT

Side = tuple[str, Sequence[Hashable], SideTables, Mapping[str, Any]]  # as `unpacked_side` takes it

_COMPARED = re.compile(r'(?:=|<>|\blike|\bin\s*\()\s*"([^"]*)"', re.IGNORECASE)


def terms_of(side: Side, text: str, asked_by: str, among: Mask | None = None) -> Floats:
    """Return each member's number, which may be negative. Those not `among` the wanted get 0."""
    expression = _bound(side, text, asked_by)
    numbers = expression.numbers(needed=among)
    if (bad := ~(np.abs(numbers) <= MOST_AMOUNT)).any():
        row = int(bad.argmax())
        raise InputError(
            f"{expression.where(row)}: {expression.label} is {numbers[row]:g}, but a term must be "
            f"finite, with a size up to {MOST_AMOUNT:g}. Correct it, or use another unit."
        )
    expression.require(expression.is_column or bool(numbers.any()))
    return numbers


def limits_of(side: Side, text: str, asked_by: str, among: Mask) -> tuple[Floats, list[str]]:
    """Return a limit for each of the agents that are wanted, and the columns that it is made of."""
    expression = _bound(side, text, asked_by)
    if not expression.is_column and sql.parse(text, asked_by).gives == "B":
        raise InputError(
            f"{expression.label} is true or false, but a limit is a number. Give each rule its own "
            "--require."
        )
    return expression.numbers(needed=among), list(expression.columns)


def truths_of(side: Side, text: str, asked_by: str) -> Mask:
    """Mark the members that a condition is true of. There must be some."""
    return _bound(side, text, asked_by).matches_some()


def sets_of(side: Side, text: str, asked_by: str) -> tuple[list[str], Ints, Ints]:
    """Return the values in sorted order, and for each membership its value's place and its member's."""
    expression = _bound(side, text, asked_by)
    if not expression.columns:
        raise InputError(
            f"{expression.label} is a constant, but per needs a column. Write its name bare or in "
            "double quotes, as in: count(*) <= 3 per county"
        )
    members, items = expression.items()
    expression.require(bool(len(items)))
    return items.unique().sort().to_list(), items.rank("dense").to_numpy() - 1, members


def separator_of(values: list[str]) -> tuple[str, str] | None:
    """Return the separator and an example, if the values look like lists."""
    return separator_in(pl.Series(values))


def may_serve_at(text: str, distance: float) -> bool:
    """Whether `--service` gives anything at this distance, or that depends on other columns."""
    try:
        table = Table.of(pl.DataFrame({"distance": [distance]}), "the pairs")
        return bool(Expression(table, text, "--service").numbers(blank=0)[0] > 0)
    except InputError:
        return True


def _bound(side: Side, text: str, asked_by: str) -> Expression:
    first, *others = unpacked_side(*side)
    try:
        return Expression(first, text, asked_by, [(each, np.arange(len(each))) for each in others])
    except InputError as error:
        raise InputError(f"{with_flags(error)}{_hint(text, [first, *others])}") from None


def _hint(text: str, tables: list[Table]) -> str:
    """Return a sentence on what may have been meant by a name that is no column."""

    def is_lacking(name: str) -> bool:
        return not any(table.find(name) for table in tables)

    if any(map(is_lacking, _COMPARED.findall(text))):
        return " Double quotes name a column. Put text in single quotes, as in fuel = 'Gas'."
    return ""
