"""Computes an expression's tree, one operation at a time, so that no format's types show through."""

import math
import re
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from decimal import Decimal
from typing import Literal, NamedTuple

import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.tables import moments
from fairpick._input.tables.sql import AGGREGATES, BY_SQLITE, OTHER_ROUNDING, Node

# What a column holds: numbers stored as such, numbers as text, digits with leading zeros, or text.
Holds = Literal["stored", "numbers", "codes", "text"]

_EXACT = (
    "+",
    "-",
    "neg",
    "*",
    "%",
    "mod",
    "abs",
    "sign",
    "sum",
    "round",
    "floor",
    "ceil",
    "ceiling",
)
_ORDERED = ("<", "<=", ">", ">=", "between", "greatest", "least", "max", "min")
_LONG_ID = re.compile(r"[0-9]{16,}")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


class ExpressionEvaluator(NamedTuple):
    """Types are the letters of `sql`. Faults are raised as Polars's errors."""

    rows: pl.DataFrame  # any column of the table's height
    read: Callable[[str, str], pl.Series]  # a column, as a type
    holds: Callable[[str], Holds]

    def value(self, node: Node, want: str) -> pl.Series:
        """Return a value for each row, or one for all if the node is constant."""
        if node.op == "column":
            return self.read(node.form, want)
        if node.op == "literal":
            return _as(pl.Series([node.form]), want)
        if node.op in ("cast", "trycast"):
            return _as(self._cast(node), want)
        node = self._unquoted(node)
        wants = self._wants(node, want)
        values = list(map(self.value, node.args, wants))
        if "C" in node.takes and wants[node.takes.index("C")] == "T":
            return _as(self._compared_as_text(node, values), want)
        if node.op in BY_SQLITE:
            return _as(_by_sqlite(node, values), want)
        if "N" not in node.takes:
            return _as(self._apply(node, values), want)
        floats = [each.cast(pl.Float64) for each in values]
        if node.op == "round" and len(floats) > 1:
            if not floats[1].is_between(0, 2**31).all(ignore_nulls=False):
                raise pl.exceptions.ComputeError(OTHER_ROUNDING)
            floats[1] = floats[1].cast(pl.Int64)
        result = _defined(self._apply(node, floats), floats)
        exact = all(each.dtype.is_integer() or each.dtype.is_decimal() for each in values)
        if exact and node.op in _EXACT and (result.abs() < 2**53).all():
            if not any(each.dtype.is_decimal() for each in values):
                result = result.cast(pl.Int64)  # which is written as 7, not 7.0
            elif node.op != "round":
                with suppress(pl.exceptions.PolarsError):  # 0.1 + 0.2 is 0.3, if the digits fit
                    result = self._apply(node, values)
        return _as(result, want)

    def _cast(self, node: Node) -> pl.Series:
        (arg,), strict = node.args, node.op == "cast"
        if node.gives == "T":
            return moments.cast(self.value(arg, "T"), node.form, strict)
        values = None
        if arg.gives != "T":
            with suppress(*() if strict else (InputError,)):
                values = self.value(arg, "N").cast(pl.Float64)
        if values is None:
            texts = self.value(arg, "T")
            values = texts.str.strip_chars().cast(pl.Float64, strict=False).fill_nan(None)
            if strict and len(faulty := texts.filter(values.is_null()).drop_nulls()):
                raise pl.exceptions.ComputeError(
                    f"{quote(faulty[0])} is no number; try_cast makes it blank"
                )
        return values.cast(pl.Int64, strict=strict) if node.form == "bigint" else values

    def _unquoted(self, node: Node) -> Node:
        """Make numbers of quoted ones that are compared with columns of numbers, as in age >= '18'.

        Equality with a column of text stays that of texts, so that the ids 7 and 7.0 differ.
        """
        compared = _compared(node)
        quoted = [arg for arg in compared if arg.gives == "T"]
        if not quoted or not all(a.op == "literal" and _NUMBER.fullmatch(a.form) for a in quoted):
            return node
        held = {self.holds(name) for arg in compared if not arg.gives for name in arg.free}
        if not held or not held <= {"stored", "numbers" if node.op in _ORDERED else "stored"}:
            return node
        args = (
            arg._replace(form=float(arg.form), gives="N") if kind == "C" and arg in quoted else arg
            for arg, kind in zip(node.args, node.takes, strict=True)
        )
        return node._replace(args=tuple(args))

    def _wants(self, node: Node, want: str) -> list[str]:
        same = "T" if want == "A" and node.gives == "T" else want
        wants = {"C": self._shared(_compared(node)), "S": same}
        return [wants.get(kind, kind) for kind in node.takes]

    def _shared(self, nodes: Sequence[Node]) -> str:
        """Return the common type of some operands: "T" for text or "N" for numbers.

        Operands of known type decide it, and must agree. Otherwise the columns' contents decide.
        """
        known = {"T" if node.gives == "T" else "N" for node in nodes if node.gives}
        if len(known) > 1:
            raise pl.exceptions.ComputeError(
                "it compares text with a number; write both in quotes or neither, or use "
                "cast(x as real)"
            )
        if known:
            return known.pop()
        return "T" if "text" in {self.holds(name) for n in nodes for name in n.free} else "N"

    def _compared_as_text(self, node: Node, values: list[pl.Series]) -> pl.Series:
        """Compare by sort keys. An operation that returns one of its operands gives that as written."""
        places = [at for at, kind in enumerate(node.takes) if kind == "C"]
        texts, constant = [values[at] for at in places], [node.args[at].constant for at in places]
        keys = moments.sort_keys(texts, constant, node.op in _ORDERED)
        is_text = all(map(pl.Series.equals, keys, texts))
        if is_text and node.op in _ORDERED:
            self._refuse_numbers(_compared(node), texts)
        keyed = dict(enumerate(values)) | dict(zip(places, keys, strict=True))
        result = self._apply(node, list(keyed.values()))
        if node.gives == "B" or node.op == "case" or is_text:
            return result
        every = pl.concat(keys)
        first = every.is_first_distinct()
        return result.cast(every.dtype).replace_strict(
            every.filter(first), pl.concat(texts).filter(first), default=None
        )

    def _refuse_numbers(self, operands: list[Node], texts: list[pl.Series]) -> None:
        """Raise an error if a numeric column would be ordered as text, where 9 sorts after 18.

        Comparison with a literal id that is too long to be a number is allowed.
        """
        if any(arg.op == "literal" and _LONG_ID.fullmatch(str(arg.form)) for arg in operands):
            return
        for arg, cells in zip(operands, texts, strict=True):
            held = {self.holds(name) for name in arg.free if not arg.gives}
            if held and held <= {"stored", "numbers"} and cells.null_count() < len(cells):
                raise pl.exceptions.ComputeError(
                    f"it puts the numbers of {quote(arg.free[0])} in order with text; write a "
                    "number without quotes, or use cast(x as real) or cast(x as text)"
                )

    def _apply(self, node: Node, values: list[pl.Series]) -> pl.Series:
        columns, names = [], []
        for place, (arg, cells) in enumerate(zip(node.args, values, strict=True)):
            if not (name := arg.constant and node.op not in AGGREGATES and _literal(cells)):
                name = f"a{place}"
                columns.append(
                    (pl.lit(cells).first() if arg.constant else pl.lit(cells)).alias(name)
                )
            names.append(name)
        result = pl.sql_expr(node.form.format(*names)).alias("result")
        frame = self.rows.lazy().with_columns(columns)
        frame = frame.select(result).head(1) if node.constant else frame.with_columns(result)
        return frame.collect()["result"]


def _compared(node: Node) -> list[Node]:
    return [arg for arg, kind in zip(node.args, node.takes, strict=True) if kind == "C"]


def _by_sqlite(node: Node, values: list[pl.Series]) -> pl.Series:
    """Have SQLite compute an operation, once for each distinct row of its operands."""
    if node.op == "ilike":
        values = [each.str.to_lowercase() for each in values]
    operands = pl.DataFrame().select(
        (pl.lit(each).first() if len(each) == 1 else pl.lit(each))
        .cast(pl.Float64 if kind == "N" else pl.String)
        .alias(f"?{place}")
        for place, (each, kind) in enumerate(zip(values, node.takes, strict=True), 1)
    )
    distinct, query = operands.unique(), f"select {node.form.format(*operands.columns)}"
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("pragma case_sensitive_like = true")
        try:
            results = [database.execute(query, row).fetchone()[0] for row in distinct.iter_rows()]
        except sqlite3.Error as error:
            raise pl.exceptions.ComputeError(str(error)) from None
    result = pl.Series("result", results, pl.String if node.gives == "T" else pl.Int64)
    known = distinct.with_columns(result != 0 if node.gives == "B" else result)
    return operands.join(known, operands.columns, "left", nulls_equal=True, maintain_order="left")[
        "result"
    ]


def _literal(cells: pl.Series) -> str | None:
    value = cells[0]
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, float) and math.isfinite(value):
        return f" {value:.17e}"
    if isinstance(value, int | Decimal):
        return f" {value:f}" if isinstance(value, Decimal) else f" {value}"
    return None


def _as(values: pl.Series, want: str) -> pl.Series:
    if want == "A" or (want == "T" and values.dtype.is_nested()):
        return values
    if want == "T":
        return (values.cast(pl.Int8) if values.dtype == pl.Boolean else values).cast(pl.String)
    if values.dtype == pl.Boolean or values.dtype == pl.Null:
        return values.cast(pl.Int64 if want == "N" else pl.Boolean)
    if not values.dtype.is_numeric():
        raise pl.exceptions.ComputeError(
            "it gives neither numbers nor true and false where it must; write a number without "
            "quotes, convert text with cast(x as real), and join texts with ||"
        )
    return values if want == "N" else values != 0


def _defined(result: pl.Series, operands: list[pl.Series]) -> pl.Series:
    """Blank what has no value, such as 0/0, 1/0 and ln(0). What is only too large stays infinite."""
    if not result.dtype.is_float() or result.is_finite().all():
        return result
    at_pole = pl.any_horizontal((each == 0) | (each.abs() == 1) for each in operands)
    finite = pl.all_horizontal(pl.lit(each).is_finite() for each in operands)
    undefined = pl.lit(result).is_nan() | (pl.lit(result).is_infinite() & at_pole & finite)
    return pl.select(pl.when(~undefined).then(result)).to_series()
