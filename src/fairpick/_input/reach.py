"""What `--within` cuts off: no pair is made past that distance, whatever an expression says of it."""

from contextlib import suppress

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.burdens import Declared, declared_burdens
from fairpick._input.raw import Raw
from fairpick._input.sphere import reach_of
from fairpick._input.tables import sql
from fairpick._input.tables.expressions import Expression
from fairpick._input.tables.table import Table, case_folded
from fairpick._model.arrays import Floats
from fairpick._model.tolerances import AGREEMENT
from fairpick._study.data import DataOptions

_COMPARISONS = ("<", "<=", ">", ">=", "=", "<>", "between")


def check_distance_tests(options: DataOptions) -> None:
    """Refuse an amount or a service that compares `distance` with a number past `--within`."""
    reach = reach_of(options.within or "", "--within")[0]
    amounts = [(each.flag, each.amount or "") for each in declared_burdens(options)]
    for name, text in [*amounts, ("--service", options.service or "")]:
        if (farthest := max(_tested_distances(text), default=0)) > reach * (1 + AGREEMENT):
            raise InputError(
                f"{name} {quote(text)} tests a distance of {farthest:g}, but --within "
                f"{options.within} makes no pair past {reach:g}, in the unit that both use. "
                "Lengthen --within, or shorten the test."
            )


def amount_at_edge(
    raw: Raw, options: DataOptions, declared: Declared, weight: Floats | None
) -> float:
    """Return the largest amount that a pair would have just past `--within`.

    It is 0 for an amount that does not fade with distance, since the reach is then all its meaning,
    and where every pair is within reach.
    """
    text = declared.amount or ""
    has_all = len(raw.pairs) == len(raw.agents.ids) * len(raw.candidates.ids)
    if has_all or not any(map(_is_distance, _nodes(text))):
        return 0
    beyond = reach_of(options.within or "", "--within")[0] * (1 + 2 * AGREEMENT)
    each_site = [(raw.candidates.table, np.arange(len(raw.candidates.ids)))]
    each_pair = [(side.table, side.at) for side in reversed(raw.sides)]
    for joined in (
        each_site,
        each_pair,
    ):  # the first is far shorter, and fails on an agent's column
        sites = joined[0][1]
        table = Table.of(pl.DataFrame({"distance": np.full(len(sites), beyond)}), raw.pairs.name)
        with suppress(InputError):
            amounts = Expression(table, text, "--amount", joined[::-1]).numbers(blank=np.nan)
            amounts = declared.burden.held(
                np.minimum(amounts, 1e3) if declared.burden.decibels else amounts
            )
            amounts = amounts if weight is None else amounts * weight[sites]
            return float(amounts.max(initial=0, where=np.isfinite(amounts)))
    return 0


def _tested_distances(text: str) -> list[float]:
    """Return the distances at which a comparison of a multiple of `distance` with a number turns."""
    found = []
    for test in (node for node in _nodes(text) if node.op in _COMPARISONS):
        first, *others = map(_line, test.args)
        for other in others:
            if first and other and (slope := first[0] - other[0]):
                found.append((other[1] - first[1]) / slope)
    return found


def _line(node: sql.Node) -> tuple[float, float] | None:
    """Return (a, b) if the node is a * distance + b."""
    if _is_distance(node):
        return 1, 0
    if node.op == "literal":
        return (0, float(node.form)) if node.gives == "N" else None
    if node.op not in ("+", "-", "*", "/") or len(node.args) != 2:
        return None
    match node.op, *map(_line, node.args):
        case "+", (a, b), (c, d):
            return a + c, b + d
        case "-", (a, b), (c, d):
            return a - c, b - d
        case "*", (a, b), (c, d) if not (a and c):
            return a * d + b * c, b * d
        case "/", (a, b), (0, d) if d:
            return a / d, b / d
    return None


def _nodes(text: str) -> list[sql.Node]:
    """A text that is no expression is a column's name, or is refused where it is evaluated."""
    try:
        return sql.parse(text, "").walk()
    except InputError:
        return []


def _is_distance(node: sql.Node) -> bool:
    return node.op == "column" and case_folded(node.form) == "distance"
