"""From what a reader gives to an instance. Filters, joins and checks exist here once, for every format."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, blaming, listing, quote
from fairpick._base.messages import flag
from fairpick._input import joins
from fairpick._input.burdens import Declared, declared_burdens
from fairpick._input.coordinates import points_if_any, shapes
from fairpick._input.projected import check_crs
from fairpick._input.raw import WHERE_KEPT, Raw
from fairpick._input.reach import amount_at_edge
from fairpick._input.side_columns import (
    agent_groups,
    column_of,
    is_own,
    levels_of_agents,
    matching,
    numbers_of_agents,
    sound_levels,
)
from fairpick._input.stored_columns import packed_side
from fairpick._input.tables.expressions import names_in
from fairpick._input.values import row_values, values_of
from fairpick._model.arrays import Floats, Ints, Mask, Matrix, mask_of
from fairpick._model.burdens import Burden, energies_of
from fairpick._model.columns import (
    ON_AGENTS,
    TEXTS,
    Columns,
    ExistingSites,
    Outsiders,
    Service,
    applied,
)
from fairpick._model.instance import Instance, Origin
from fairpick._model.loads import LoadMatrix
from fairpick._model.notes import Counted
from fairpick._model.pairs import check_amounts, collapsed, matrix_of
from fairpick._study.data import DataOptions


def instance_of(raw: Raw, options: DataOptions) -> Instance:
    main, *others = declared_burdens(options)
    main_key = "amount" if options.amount else "burdens" if main.amount else "source"
    options = replace(options, amount=main.amount, base=None if main.burden.decibels else main.base)
    join_and_filter_rows(raw, options)
    # A row that --only-agents or --missing drops still says what its candidate is.
    all_rows = raw.copy() if options.only_agents or options.missing else raw
    row_counts = filter_members(raw, options)
    apply_filters(all_rows, replace(options, only_agents=None))
    row_counts, existing = choose_candidates(all_rows, options, row_counts)
    raw.keep_candidates_of(all_rows)
    early = columns_of(raw, ON_AGENTS, options) | columns_of(all_rows, ["weight"], options)
    groups = None if options.agent_group is None else agent_groups(raw, options.agent_group)
    with blaming("burdens"):
        more = tuple(_other_burden(raw, options, each, existing) for each in others)
    with blaming(main_key):
        amounts, burden_rows = amounts_of(raw, options, main, not others)
    if main.burden.decibels and main.base:
        early["base"] = levels_of_agents(raw, main.base, "--base")
    edge = amount_at_edge(raw, options, main, early.get("weight")) if options.within else 0
    known = Columns(main_burden=main.burden._replace(amount_at_edge=edge), other_burdens=more)
    label_by_name(all_rows, options)
    service = _service_of(raw, options, existing)
    sites = _existing_sites(all_rows, options, existing)
    outsiders = take_out_existing(all_rows, options, existing)
    raw.keep_candidates_of(all_rows)
    load_matrix, columns = applied(
        LoadMatrix.plain(amounts), known, early | columns_of(all_rows, TEXTS, options)
    )
    decided = {}
    if options.value and not is_own(raw.candidates, options.value):
        rows = row_values(raw, all_rows, options)
        value, decided["value_rows"] = values_of(rows, raw, options)
        columns = replace(columns, value=value)
    columns = described(raw, options, columns, row_counts[~existing])
    columns = replace(
        columns,
        on_agents=packed_side(raw.agents, raw.pairs if raw.is_table else None),
        on_candidates=packed_side(all_rows.candidates, all_rows.pairs if raw.is_table else None),
        **columns_of(raw, ["agent_label"], options),
        agent_groups=groups,
        service=service,
        outsiders=outsiders,
        existing_sites=sites
        and sites(
            outsiders.existing_points,
            load_matrix.amounts[:, existing],
            shapes=outsiders.existing_shapes,
        ),
    )
    note_unused(raw, options)
    origin = Origin(
        rows=None if raw.rows is None else (raw.rows, burden_rows),
        options=decided,
        notes=tuple(dict.fromkeys(map(str, raw.notes))),
    )
    load_matrix = with_existing(load_matrix, existing)
    return Instance(raw.agents.ids, raw.candidates.ids, load_matrix, origin, columns)


def join_and_filter_rows(raw: Raw, options: DataOptions) -> None:
    for side in raw.sides:
        if getattr(options, f"{side.role}s") is not None and f"{side.role}s" not in raw.done:
            setattr(raw, f"{side.role}s", joins.joined(side, options, raw.notes))
        elif f"{side.role}s" not in raw.done and f"{side.role}_id" not in raw.done:
            options.refuse([f"{side.role}_id"], f"there is no --{side.role}s file")
    if options.where is not None and "where" not in raw.done:
        if options.within and options.saved_format >= 3:
            _refuse_filter_on_sites(raw, options.where)
        _apply_where(raw, options.where)


def filter_members(raw: Raw, options: DataOptions) -> Ints:
    """Return how many rows speak of each candidate that is left. --min-evidence counts every agent's."""
    if not (options.only_agents and options.min_evidence):
        apply_filters(raw, options)
        return _count_rows(raw, options)
    rows = dict(zip(raw.candidates.ids, _count_rows(raw, options).tolist(), strict=True))
    apply_filters(raw, options)
    return np.array([rows[one] for one in raw.candidates.ids], np.int64)


def choose_candidates(raw: Raw, options: DataOptions, row_counts: Ints) -> tuple[Ints, Mask]:
    """Apply --min-evidence. Returns the row counts of those left, and which of them exist already."""
    existing = np.zeros(len(row_counts), np.bool_)
    if options.existing is not None:
        existing = matching(raw, raw.candidates, options.existing, "--existing")
    if existing.size and existing.all():
        raise InputError("--existing matches every candidate, so none is left to pick. Narrow it.")
    if options.min_evidence:
        enough = (row_counts >= options.min_evidence) | existing
        if not (enough & ~existing).any():
            raise InputError(
                f"No candidate has {options.min_evidence:,} rows; the most is {row_counts.max():,}. "
                "Lower --min-evidence."
            )
        raw.notes.append(f"--min-evidence kept {enough.sum():,} of the {len(enough):,} candidates.")
        raw.keep(raw.candidates, enough)
        row_counts, existing = row_counts[enough], existing[enough]
    if there := existing.sum():
        raw.notes.append(f"{there:,} of the candidates exist already, and count as base load.")
    return row_counts, existing


def columns_of(raw: Raw, names: Iterable[str], options: DataOptions) -> dict[str, Any]:
    """Evaluate those of these options that are given, or have a default. An empty text turns one off."""
    stated = options.given()
    given, columns = raw.defaults | stated, {}
    for name in filter(given.get, names):
        with blaming(name if name in stated else "source"):
            columns[name] = column_of(raw, name, given[name])
    return columns


def label_by_name(raw: Raw, options: DataOptions) -> None:
    """Make the candidates' own column `name` the default label, unless it is their id or unusable."""
    side = raw.candidates
    name = side.table.find("name") if side.has_own_columns and options.label is None else None
    if name and name != side.table.find(side.id_column or ""):
        with suppress(InputError):
            column_of(raw, "label", name)
            raw.defaults.setdefault("label", name)


def _other_burden(raw: Raw, options: DataOptions, declared: Declared, existing: Mask) -> Burden:
    """The existing sites add to its base, as they do to the main burden's."""
    matrix, flag = (
        LoadMatrix.plain(amounts_of(raw, options, declared, False)[0]),
        f"{declared.flag}'s base",
    )
    if declared.base is not None:
        read = levels_of_agents if declared.burden.decibels else numbers_of_agents
        matrix = matrix.with_base(read(raw, declared.base, flag))
    return declared.burden._replace(
        load_matrix=with_existing(matrix, existing),
        existing=matrix.amounts[:, existing] if existing.any() else None,
        amount_at_edge=amount_at_edge(raw, options, declared, None) if options.within else 0,
    )


def amounts_of(
    raw: Raw, options: DataOptions, declared: Declared, is_alone: bool = True
) -> tuple[Matrix, int]:
    """Return a burden's matrix, and how many rows have an amount of it.

    Under --missing, a row with a blank amount is dropped, unless other burdens may need it.
    """
    text = declared.amount or raw.defaults.get("amount")
    amounts: Floats
    where: Callable[[int], str]
    if text is None:
        if declared.burden.decibels:
            raise InputError("--decibels load needs the levels. Give them with --amount.")
        amounts, where = np.broadcast_to(1.0, len(raw.pairs)), raw.pairs.where
    else:
        expression = raw.on_pairs(text, declared.flag)
        if options.missing and (blanks := expression.blanks()).any() and is_alone:
            raw.keep_pairs(~blanks)
            expression = raw.on_pairs(text, declared.flag)
        where = expression.where
        if declared.burden.decibels:
            amounts = energies_of(sound_levels(expression), where)
        else:
            amounts = expression.numbers(blank=0 if options.missing else None)
        expression.require(expression.is_column or bool(amounts.any()))
    matrix, notes = matrix_of(raw.numbered(amounts, where), options.repeats)
    raw.notes.extend(notes)
    return matrix, int(np.count_nonzero(amounts))


def _service_of(raw: Raw, options: DataOptions, existing: Mask) -> Service | None:
    if options.service is None:
        return None
    expression = raw.on_pairs(options.service, "--service")
    numbers = expression.numbers(blank=0 if options.missing else None)
    check_amounts(numbers, expression.where, "service")
    expression.require(bool(numbers.any()))
    amounts = collapsed(raw.numbered(numbers, expression.where), options.repeats, "service")
    amounts.eliminate_zeros()
    served = with_existing(LoadMatrix.plain(amounts), existing)
    return Service(served.amounts, served.base)


def _existing_sites(
    raw: Raw, options: DataOptions, existing: Mask
) -> Callable[..., ExistingSites] | None:
    """Note what is about to be dropped. What is returned takes the sites' points, amounts, shapes."""
    if not existing.any():
        return None
    side, places, labels = raw.candidates, np.flatnonzero(existing).tolist(), None
    with suppress(InputError):  # only the candidates' labels must be sound, and they are read later
        labels = columns_of(raw, ["label"], options).get("label")
    return partial(
        ExistingSites,
        tuple(side.ids[at] for at in places),
        None if labels is None else tuple(labels[at] for at in places),
        table=side.table.filter(pl.Series(existing)).visible() if side.has_own_columns else None,
    )


def take_out_existing(raw: Raw, options: DataOptions, existing: Mask) -> Outsiders:
    """Drop the existing candidates, the last to go. Returns what rules need of all that have gone."""
    side = raw.candidates
    ids = [str(side.ids[at]) for at in np.flatnonzero(existing).tolist()]
    points = points_if_any(side.table, options) if ids else None
    drawn = None
    if points is not None:
        points = points[existing]
        drawn = shapes(side.table.filter(pl.Series(existing)), options, side.role)
    raw.keep(side, ~existing)
    return Outsiders(ids, points, frozenset(raw.dropped), drawn)


def with_existing(load_matrix: LoadMatrix, existing: Mask) -> LoadMatrix:
    if not existing.any():
        return load_matrix
    base = load_matrix.base + load_matrix.amounts @ existing.astype(float)
    return replace(load_matrix, base=base).with_candidates(np.flatnonzero(~existing))


def described(raw: Raw, options: DataOptions, columns: Columns, row_counts: Ints) -> Columns:
    """Add the values, unless they came from the pairs, and what only outputs need."""
    check_crs(options, [side.table for side in raw.sides])
    points = [points_if_any(side.table, options) for side in raw.sides]
    if all(each is None for each in points):
        options.refuse(["lat", "lon"], "no file of agents or candidates has both columns")
    return replace(
        columns,
        **columns_of(raw, ["value"] * (columns.value is None), options),
        row_counts=row_counts if raw.is_table else None,
        agent_points=points[0],
        candidate_points=points[1],
        candidate_shapes=None
        if points[1] is None
        else shapes(raw.candidates.table, options, "candidate"),
        candidate_table=raw.candidates.table.visible() if raw.candidates.has_own_columns else None,
    )


def note_unused(raw: Raw, options: DataOptions) -> None:
    unused = [c for c in raw.pairs.frame.columns if c not in raw.used and not c.startswith("#")]
    if unused and not (options.amount or raw.defaults.get("amount")):
        raw.notes.append(f"Every pair counts as 1. --amount could use {listing(unused)}.")


def apply_filters(raw: Raw, options: DataOptions) -> None:
    """Apply --only-agents and --only-candidates, each judged on the input before either.

    Existing sites stay, since their load is there whichever candidates are considered.
    """
    texts = [
        (side, name, getattr(options, name))
        for side in raw.sides
        if (name := f"only_{side.role}s") not in raw.done
    ]
    for side, name, keep in [
        (s, n, matching(raw, s, text, flag(n))) for s, n, text in texts if text is not None
    ]:
        raw.notes.append(
            Counted(f"{flag(name)} kept # of the # {side.role}s.", keep.sum(), len(keep))
        )
        if side is raw.candidates and options.existing and options.saved_format >= 3:
            keep = keep | matching(raw, side, options.existing, "--existing")
        raw.keep(side, keep)
        raw.done.add(name)


def _refuse_filter_on_sites(raw: Raw, text: str) -> None:
    """A site that has lost all its pairs is still a candidate, and would look harmless."""
    if is_own(raw.candidates, text) and not any(
        names_in(t, text) for t in (raw.pairs, raw.agents.table)
    ):
        raise InputError(
            f"--where {quote(text)} speaks only of candidates, and would leave the others in the "
            "problem with no burden. To drop them, give it to --only-candidates. If they do burden "
            "nobody, multiply --amount by it."
        )


def _apply_where(raw: Raw, text: str) -> None:
    keep = raw.on_pairs(text, "--where").matches_some()
    raw.notes.append(Counted(WHERE_KEPT, keep.sum(), len(keep)))
    raw.keep_pairs(keep)
    for side in raw.sides:
        if not side.is_declared:
            raw.keep(side, mask_of(side.at, len(side.ids)))


def _count_rows(raw: Raw, options: DataOptions) -> Ints:
    """Count each candidate's rows. One whose amount is missing is not counted."""
    at, text = raw.candidates.at, options.amount or raw.defaults.get("amount")
    if options.missing and options.min_evidence and text:
        at = at[~raw.on_pairs(text, "--amount").blanks()]
    rows = np.zeros(len(raw.candidates.ids), np.int64)
    np.add.at(rows, at, 1)
    return rows
