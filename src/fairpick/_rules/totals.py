"""Rules on a measure of the whole selection: totals, counts, means, ratios and `people(...)`."""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, quote
from fairpick._input.fork_safety import with_polars
from fairpick._model.arrays import Floats, Matrix
from fairpick._model.rule import HeadcountLimit, Ratio, Rule
from fairpick._model.tolerances import ROUNDING
from fairpick._rules.grammar import MeasureText, Statement
from fairpick._rules.measures import Sums, burdens_of, headcount_of, sums_of
from fairpick._rules.scope import Scope

_MOST_DENOMINATOR = 10**4


def rule_on_total(statement: Statement, scope: Scope) -> Rule:
    """Return the rule, with its rows in the sorted order of the values of `per`."""
    text, measure, low, high, other, per, is_scaled = statement
    if other is not None:
        return _against_another(statement, scope)
    if measure.kind == "avg":
        return _mean_of_picks(statement, scope)
    if measure.kind == "people":
        headcount, labels = headcount_of(measure, per, scope)
        free = np.full(headcount.people.shape[0], np.inf)
        nothing = sparse.csr_array((len(free), scope.size("candidate")))
        return Rule(
            text, nothing, -free, free, labels=labels, limit=HeadcountLimit(headcount, low, high)
        )
    labels, terms, offset, unit = sums_of(measure, per, scope)
    if is_level := any(each.decibels for each in burdens_of(measure, scope)):
        if is_scaled:
            raise _no_multiple(measure)
        low, high = (
            10 ** (min(end, 1e3) / 10) if math.isfinite(end) else end for end in (low, high)
        )
    return Rule(text, terms, low * unit, high * unit, offset, labels, unit, is_level)


def listed_values(rule: Rule) -> str | None:
    """Return a note, if the values of `per` look like lists that were taken whole."""
    labels = rule.labels if isinstance(rule.labels, list) and not rule.is_per_agent else []
    if not any(mark in label for label in labels[:1_000] for mark in ",;|/"):
        return None
    from fairpick._rules.evaluation import separator_of  # loads Polars

    if not (found := with_polars(separator_of, labels)):
        return None
    return (
        f"--require {quote(rule.text)} takes {quote(found[1])} as one value. If it is a list, write "
        f"per string_to_array(COLUMN, '{found[0]}')."
    )


def _mean_of_picks(statement: Statement, scope: Scope) -> Rule:
    """A mean is on one side of an end just where the picks' differences from that end sum so."""
    among = scope.matching("candidate", statement.measure.where)
    values, sets = (
        scope.terms(statement.measure.expression, among),
        scope.sets("candidate", statement.per),
    )
    ends = _ends(statement)
    scope.allowance.take(statement.text, len(ends) * sets.size, len(ends) * len(sets.members))
    rows = [sets.matrix(_differences(values, np.ones(len(values)), end) * among) for end in ends]
    ratio = Ratio(
        sets.matrix(values), sets.matrix(among.astype(float)), statement.low, statement.high
    )
    return _by_ends(statement, rows, np.zeros((len(ends), sets.size)), sets.labels, ratio)


def _against_another(statement: Statement, scope: Scope) -> Rule:
    """`per` applies to each side that is about the same members as the first."""
    first, second = statement.measure, statement.other
    assert second is not None
    for side in (first, second):
        if side.kind not in ("sum", "count", "mean load"):
            raise InputError(
                f"{side.place}: a rule between {side.text} and another measure is not linear. Only a "
                "sum, a count or a mean load can be held against a multiple of another."
            )
        if any(each.decibels for each in burdens_of(side, scope)) and (
            {*_ends(statement)} != {1}
            or not all(b.decibels for s in (first, second) for b in burdens_of(s, scope))
            or not (first.burdens and second.burdens)
        ):
            raise _no_multiple(side)
    if statement.per and bool(first.burdens) != bool(second.burdens):
        raise InputError(
            f"{statement.per.place}: per cannot group both picks and agents. Use a filter."
        )
    over, under = (sums_of(side, statement.per, scope) for side in (first, second))
    labels = over.labels and [label for label in over.labels if label in {*(under.labels or ())}]
    (top, top_offset), (bottom, bottom_offset) = (_figures(each, labels) for each in (over, under))
    ends = _ends(statement)
    rows, offsets = zip(
        *(_excess(top, top_offset, bottom, bottom_offset, end) for end in ends), strict=True
    )
    is_level = any(each.decibels for each in burdens_of(first, scope))
    ratio = Ratio(top, bottom, statement.low, statement.high, top_offset, bottom_offset, is_level)
    return _by_ends(statement, list(rows), np.array(offsets), labels, ratio)


def _no_multiple(side: MeasureText) -> InputError:
    return InputError(
        f"{side.place}: {side.text} is in decibels, and a multiple of a sound level has no "
        "meaning. Give it a limit in dB."
    )


def _figures(sums: Sums, labels: list[str] | None) -> tuple[Matrix, Floats]:
    """Return the terms and offsets of these sets, divided by their units."""
    places = {label: at for at, label in enumerate(sums.labels or ())}
    rows = np.array([0] if labels is None else [places[label] for label in labels], np.int64)
    terms = sparse.csr_array(sparse.diags_array(1 / sums.unit[rows]) @ sums.terms[rows])
    return terms, sums.offset[rows] / sums.unit[rows]


def _excess(
    top: Matrix, top_offset: Floats, bottom: Matrix, bottom_offset: Floats, end: float
) -> tuple[Matrix, Floats]:
    """Return the terms and offsets of `top - end * bottom`, or of a multiple that is whole."""
    cells = sparse.coo_array(abs(top) + abs(bottom))
    over, under = (
        np.asarray(side[cells.row, cells.col]).ravel() if cells.nnz else np.zeros(0)
        for side in (top, bottom)
    )
    both = _differences(np.r_[over, top_offset], np.r_[under, bottom_offset], end)
    terms = sparse.csr_array((both[: cells.nnz], (cells.row, cells.col)), top.shape)
    terms.eliminate_zeros()
    return terms, both[cells.nnz :]


def _differences(over: Floats, under: Floats, end: float) -> Floats:
    """Return over - end * under, times the end's denominator where that makes them whole, and so exact."""
    ratio = Fraction(repr(end))
    if ratio.denominator <= _MOST_DENOMINATOR and not (over % 1).any() and not (under % 1).any():
        return over * ratio.denominator - under * float(ratio.numerator)
    return np.where(
        np.abs(over - end * under) <= ROUNDING * np.abs(end * under), 0.0, over - end * under
    )


def _ends(statement: Statement) -> list[float]:
    return sorted({end for end in (statement.low, statement.high) if math.isfinite(end)})


def _by_ends(
    statement: Statement,
    rows: list[Matrix],
    offsets: Floats,
    labels: list[str] | None,
    ratio: Ratio,
) -> Rule:
    """Return the rule that holds each end's rows, which are (sets, candidates), to their side of 0."""
    ends, stacked = _ends(statement), sparse.vstack(rows, format="csr")
    by_set, sets = np.arange(stacked.shape[0]).reshape(len(ends), -1).T.ravel(), rows[0].shape[0]
    return Rule(
        statement.text,
        stacked[by_set],
        np.tile([0.0 if end == statement.low else -np.inf for end in ends], sets),
        np.tile([0.0 if end == statement.high else np.inf for end in ends], sets),
        offsets.ravel()[by_set],
        labels and [label for label in labels for _ in ends],
        ratio=ratio,
    )
