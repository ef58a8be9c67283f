"""From what a reader gives to an instance. Filters, joins and checks exist here once, for every format."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from fairpick._formats import joins
from fairpick._formats.coordinates import points_if_any
from fairpick._formats.options import ReadOptions, flag
from fairpick._formats.raw import Raw, Side
from fairpick._formats.tables.expressions import Expression
from fairpick._model.arrays import Floats, Mask, Matrix, mask_of
from fairpick._model.burdens import Burdens
from fairpick._model.columns import ON_AGENTS, TEXTS, Columns, applied, checked
from fairpick._model.errors import InputError, listing, quote
from fairpick._model.instance import Instance, Origin
from fairpick._model.pairs import Pairs, check_size, collapsed, matrix_of

_ON_CANDIDATES = ("weight", "value", "group", "label")


def instance_of(raw: Raw, options: ReadOptions) -> Instance:
    for side in raw.sides:
        if getattr(options, f"{side.role}s") is not None and f"{side.role}s" not in raw.done:
            setattr(raw, f"{side.role}s", joins.joined(side, options, raw.notes))
        elif f"{side.role}s" not in raw.done and f"{side.role}_id" not in raw.done:
            options.refuse([f"{side.role}_id"], f"there is no --{side.role}s file")
    if options.where is not None and "where" not in raw.done:
        _apply_where(raw, options.where)
    evidence_of = (
        dict(zip(raw.candidates.ids, _evidence(raw, options).tolist(), strict=True))
        if options.only_agents and options.min_evidence
        else None
    )
    apply_filters(raw, options)
    evidence = (
        _evidence(raw, options)
        if evidence_of is None
        else np.array([evidence_of[one] for one in raw.candidates.ids])
    )
    existing = (
        np.zeros(len(evidence), np.bool_)
        if options.existing is None
        else _matching(raw, raw.candidates, options.existing, "--existing")
    )
    if options.min_evidence:
        enough = (evidence >= options.min_evidence) | existing
        if not (enough & ~existing).any():
            raise InputError(
                f"No candidate has {options.min_evidence:,} rows; the most is {evidence.max():,}. "
                "Lower --min-evidence."
            )
        raw.notes.append(f"--min-evidence kept {enough.sum():,} of the {len(enough):,} candidates.")
        raw.keep(raw.candidates, enough)
        evidence, existing = evidence[enough], existing[enough]

    texts = {
        name: getattr(options, name) or raw.defaults.get(name)
        for name in ON_AGENTS + _ON_CANDIDATES
    }
    early = {
        name: _column(raw, name, text, options)
        for name in (*ON_AGENTS, "weight")
        if (text := texts[name])
    }
    amounts, burden_rows, unit_amounts = _amounts(raw, options)
    burdens, columns = applied(Burdens.plain(amounts), Columns(), early)
    if existing.any():
        if existing.all():
            raise InputError(
                "--existing matches every candidate, so none is left to pick. Narrow it."
            )
        raw.notes.append(
            f"{existing.sum():,} of the candidates exist already, and count as base load."
        )
        base = burdens.base + burdens.amounts @ existing.astype(float)
        burdens = replace(burdens, base=base).with_candidates(np.flatnonzero(~existing))
        raw.keep(raw.candidates, ~existing)
    late = {
        name: _column(raw, name, text, options)
        for name in _ON_CANDIDATES[1:]
        if (text := texts[name])
    }
    if unit_amounts and (
        unused := [
            c for c in raw.pairs.frame.columns if c not in raw.used and not c.startswith("#")
        ]
    ):
        raw.notes.append(f"Every pair counts as 1. --amount could use {listing(unused)}.")
    points = [points_if_any(side.table, options) for side in raw.sides]
    if all(each is None for each in points):
        options.refuse(["lat", "lon"], "no file of agents or candidates has both columns")
    columns = replace(
        columns,
        **late,
        evidence=evidence[~existing] if raw.is_table else None,
        agent_points=points[0],
        candidate_points=points[1],
        candidate_table=raw.candidates.table.visible() if raw.candidates.has_own_columns else None,
    )
    origin = Origin(
        rows=None if raw.rows is None else (raw.rows, burden_rows),
        notes=tuple(dict.fromkeys(raw.notes)),
    )
    return Instance(raw.agents.ids, raw.candidates.ids, burdens, origin, columns)


def apply_filters(raw: Raw, options: ReadOptions) -> None:
    """Apply --only-agents and --only-candidates, each judged on the input before either."""
    texts = [
        (side, name, getattr(options, name))
        for side in raw.sides
        if (name := f"only_{side.role}s") not in raw.done
    ]
    for side, name, keep in [
        (s, n, _matching(raw, s, text, flag(n))) for s, n, text in texts if text is not None
    ]:
        raw.notes.append(f"{flag(name)} kept {keep.sum():,} of the {len(keep):,} {side.role}s.")
        raw.keep(side, keep)
        raw.done.add(name)


def _apply_where(raw: Raw, text: str) -> None:
    keep = raw.on_pairs(text, "--where").matches_some()
    raw.notes.append(f"--where kept {keep.sum():,} of the {len(keep):,} rows.")
    raw.keep_pairs(keep)
    for side in raw.sides:
        if not side.is_declared:
            raw.keep(side, mask_of(side.at, len(side.ids)))


def _evidence(raw: Raw, options: ReadOptions) -> Any:
    """Count each candidate's rows. One whose amount is missing is no evidence."""
    at, text = raw.candidates.at, options.amount or raw.defaults.get("amount")
    if options.missing and options.min_evidence and text:
        at = at[~raw.on_pairs(text, "--amount").blanks()]
    rows = np.zeros(len(raw.candidates.ids), np.int64)
    np.add.at(rows, at, 1)
    return rows


def _amounts(raw: Raw, options: ReadOptions) -> tuple[Matrix, int, bool]:
    """Return the matrix, how many rows are a burden, and whether each simply counts as 1."""
    text = options.amount or raw.defaults.get("amount")
    where: Callable[[int], str]
    if text is None:
        amounts, where = np.broadcast_to(1.0, len(raw.pairs)), raw.pairs.where
    else:
        expression = raw.on_pairs(text, "--amount")
        if options.missing and (blanks := expression.blanks()).any():
            raw.keep_pairs(~blanks)
            expression = raw.on_pairs(text, "--amount")
        amounts, where = expression.numbers(), expression.where
        if not amounts.any() and not expression.is_column:
            raise expression.matches_nothing()
    matrix, notes = matrix_of(_pairs(raw, amounts, where), options.repeats)
    raw.notes.extend(notes)
    return matrix, int(np.count_nonzero(amounts)), text is None


def _pairs(raw: Raw, numbers: Floats, where: Callable[[int], str]) -> Pairs:
    shape = len(raw.agents.ids), len(raw.candidates.ids)
    check_size(shape)
    return Pairs(raw.agents.at, raw.candidates.at, numbers, shape, where)


def _bound(raw: Raw, side: Side, text: str, asked_by: str) -> tuple[Expression, bool]:
    """Return an expression on the side's own columns, or failing that on the pairs, and which it is."""
    try:
        return Expression(side.table, text, asked_by), False
    except InputError:
        return raw.on_pairs(text, asked_by), True


def _column(raw: Raw, name: str, text: str, options: ReadOptions) -> Any:
    side = raw.agents if name in ON_AGENTS else raw.candidates
    expression, on_pairs = _bound(raw, side, text, flag(name))
    if name in TEXTS:
        values = expression.texts()
        return tuple((_one_each(side, expression, values) if on_pairs else values).to_list())
    if name == "value" and on_pairs:
        numbers = checked(
            name, expression.numbers(blank=0 if options.missing else None), expression.where
        )
        totals: Floats = collapsed(
            _pairs(raw, numbers, expression.where), options.repeats, name
        ).sum(axis=0)
        numbers = totals
    else:
        numbers = checked(name, expression.numbers(), expression.where)
        if on_pairs:
            each = _one_each(side, expression, pl.Series(numbers))
            if each.has_nulls():
                raise InputError(
                    f"{flag(name)} comes from the pairs, but {side.role} "
                    f"{quote(side.ids[each.is_null().arg_true()[0]])} "
                    f"is in none. Put the column in the --{side.role}s file."
                )
            numbers = np.array(each)
    if name == "value" and not numbers.any() and not expression.is_column:
        raise expression.matches_nothing()
    return numbers


def _matching(raw: Raw, side: Side, text: str, asked_by: str) -> Mask:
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
