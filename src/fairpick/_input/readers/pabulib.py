"""Pabulib's participatory budgets (.pb), as pabulib.org/format describes them.

A file is three tables with semicolons, each under a title. Voters are agents, and projects candidates.
"""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.content import Content
from fairpick._input.raw import Raw, Side
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.expressions import names_in
from fairpick._input.tables.numbers import numbers
from fairpick._input.tables.table import Table, case_folded
from fairpick._model.arrays import Ints
from fairpick._model.notes import UNSTATED_BUDGET
from fairpick._study.data import DataOptions

# Each section's title and the columns that it needs, of which the first names a row.
_SECTIONS = {"META": ("key", "value"), "PROJECTS": ("project_id",), "VOTES": ("voter_id", "vote")}
_MOST_COLUMNS, _MOST_PAIRS = 1_000, 100_000_000

_Row = tuple[int, list[str]]  # its line, and its cells


def read_budget(content: Content, options: DataOptions) -> Raw:
    """A pair has the column `rank`, its place in the vote from 1, and `points` if the votes have them."""
    name, (data, notes) = content.name, as_utf8(content.data, content.name)
    sections = _sections(_rows(data.decode(), name), name)
    about, projects, votes = (
        replace(_table(title, rows, name), decimal=options.decimal)
        for title, rows in sections.items()
    )
    meta = dict(about.frame.select("key", "value").iter_rows())
    for key, table, noun in (("num_projects", projects, "projects"), ("num_votes", votes, "votes")):
        if (stated := meta.get(key)) is None:
            notes.append(f"{name} has no {key}, so nothing shows that all its {noun} are there.")
        elif stated != str(len(table)):
            raise InputError(
                f"{name} has {len(table):,} {noun}, but its {key} is {quote(stated)}. If it was "
                f"cut short, fetch it again. Otherwise correct {key}."
            )
    pairs, voter_at, project_at = _pairs(votes, projects)
    if not data.endswith((b"\n", b"\r")):
        _check_last_vote(projects, project_at)
    defaults = {"label": "name"} if projects.find("name") else {}
    if (score := _default_score(about, meta)) and _uses_points(pairs, options):
        pairs, voter_at, project_at = _with_unlisted(
            pairs, voter_at, project_at, votes, len(projects), score
        )
        defaults["amount"] = "rank is not null"
    budget = meta.get("budget") or ""
    if budget.replace(".", "", 1).isdecimal() and projects.find("cost"):
        notes.append(f"{UNSTATED_BUDGET} --objective maximin --require 'sum(cost) <= {budget}'.")
    voters = replace(votes, frame=votes.frame.drop("vote", "points", strict=False))
    return Raw(
        replace(pairs, notes=notes),
        _side("agent", voters, "voter_id", voter_at),
        _side("candidate", projects, "project_id", project_at),
        defaults,
        set() if meta.get("vote_type") == "ordinal" else {"rank"},
    )


def _rows(text: str, name: str) -> Iterator[_Row]:
    lines = io.StringIO(text, newline="")
    reader, line = csv.reader(lines, delimiter=";", skipinitialspace=True), 1
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a cell is over the limit of {csv.field_size_limit():,} "
            "characters. Look for a quotation mark that is never closed."
        ) from None


def _sections(rows: Iterator[_Row], name: str) -> dict[str, list[_Row]]:
    sections: dict[str, list[_Row]] = {}
    titles, current = list(_SECTIONS), None
    for line, cells in rows:
        if titles and cells[0].upper() == titles[0] and not any(cells[1:]):
            current = sections[titles.pop(0)] = []
        elif current is None:
            raise InputError(
                f"{name}, line {line}: expected META, got {quote(';'.join(cells))}. Give a Pabulib file."
            )
        else:
            current.append((line, cells))
    if titles:
        raise InputError(
            f"{name} has no section {titles[0]}. It may be cut short, or have a quotation mark that "
            "is never closed. A Pabulib file has META, PROJECTS and VOTES, in that order."
        )
    return sections


def _table(title: str, rows: list[_Row], name: str) -> Table:
    if len(rows) < (1 if title == "META" else 2):
        raise InputError(
            f"{name}: the section {title} has no rows. If the file was cut short, fetch it again."
        )
    (first, names), *body = rows
    header = list(map(case_folded, names[: 1 + max(at for at, one in enumerate(names) if one)]))
    width, needed = len(header), _SECTIONS[title]
    if width > _MOST_COLUMNS or len(set(header) - {""}) < width or set(needed) - set(header):
        raise InputError(
            f"{name}, line {first}: the header of {title} is {listing(header)}. It must have "
            f"{listing(needed)}, no blank or repeated name, and at most {_MOST_COLUMNS:,} columns."
        )
    for line, cells in body:
        # A value of META is free text, which is hardly used.
        if len(cells) < width or (any(cells[width:]) and title != "META"):
            raise InputError(
                f"{name}, line {line}: {len(cells):,} cells, but the header of {title} has {width}. "
                "Put a cell with a semicolon in double quotes. If the file was cut short, fetch it again."
            )
    frame = pl.DataFrame(
        pl.Series(column, [cells[at] or None for _, cells in body], pl.String)
        for at, column in enumerate(header)
    )

    def locate(line: int, column: str | None) -> str:
        return f"{name}, line {line}" + ("" if column is None else f", column {quote(column)}")

    lines = pl.Series([line for line, _ in body], dtype=pl.Int64)
    table, ids = Table(frame, name, lines, from_file=True, locate=locate), frame[needed[0]]
    if title != "META" and (faulty := ids.is_null() | ~ids.is_first_distinct()).any():
        row = faulty.arg_true()[0]
        fault = "is blank" if ids[row] is None else f"{quote(ids[row])} comes twice"
        raise InputError(f"{table.where(row)}: the {needed[0]} {fault}. Give each row its own.")
    return table


def _pairs(votes: Table, projects: Table) -> tuple[Table, Ints, Ints]:
    """Return a row for each project in each vote, with the places of its voter and its project."""
    lists: dict[str, pl.Series] = {
        column: votes.frame[column].str.split(",")
        for column in ("vote", "points")
        if column in votes.frame.columns
    }
    lengths, *others = (each.list.len().fill_null(0).cast(pl.Int64) for each in lists.values())
    if others and (unequal := others[0] != lengths).any():
        row = unequal.arg_true()[0]
        raise InputError(
            f"{votes.where(row)}: the vote has {lengths[row]:,} projects, but {others[0][row]:,} "
            "points. Give one number for each."
        )
    voter_at = np.repeat(np.arange(len(votes)), lengths.to_numpy())
    items = {
        column: each.drop_nulls().explode().str.strip_chars() for column, each in lists.items()
    }
    ranks = np.arange(len(voter_at)) - np.searchsorted(voter_at, voter_at) + 1
    named, ids = items.pop("vote"), projects.frame["project_id"]
    pairs = replace(
        votes,
        frame=pl.DataFrame({"rank": pl.Series(ranks), **items}),
        row_numbers=votes.row_numbers.gather(voter_at),
    )
    places = named.replace_strict(ids, pl.int_range(len(ids), eager=True), default=None)
    if places.has_nulls():
        row = places.is_null().arg_true()[0]
        raise InputError(
            f"{pairs.where(row)}: the vote names the project {quote(named[row])}, which PROJECTS "
            "does not list. Add it there, or correct the vote."
        )
    return pairs, voter_at, np.array(places, np.int64)


def _default_score(about: Table, meta: dict[str, str | None]) -> str | None:
    """Return the points of a project that a vote does not list, as they are written, unless they are 0."""
    row = about.filter(about.frame["key"] == "default_score")
    return meta["default_score"] if numbers(row, "value").abs().sum() else None


def _uses_points(pairs: Table, options: DataOptions) -> bool:
    texts = (options.amount, options.service, options.where, options.value)
    return any("points" in names_in(pairs, text) for text in texts if isinstance(text, str))


def _with_unlisted(
    pairs: Table, voter_at: Ints, project_at: Ints, votes: Table, num_projects: int, score: str
) -> tuple[Table, Ints, Ints]:
    """Add a pair with these points and no rank for each project that a vote does not list."""
    if len(votes) * num_projects > _MOST_PAIRS:
        raise InputError(
            f"{votes.name}: its default_score pairs every voter with every project, which is over "
            f"the limit of {_MOST_PAIRS:,} pairs. Take it off every score, and set it to 0."
        )
    unlisted = np.ones((len(votes), num_projects), bool)
    unlisted[voter_at, project_at] = False
    voters, projects = np.nonzero(unlisted)
    added = pl.select(points=pl.repeat(score, len(voters), dtype=pl.String))
    voter_at, frame = np.r_[voter_at, voters], pl.concat([pairs.frame, added], how="diagonal")
    pairs = replace(pairs, frame=frame, row_numbers=votes.row_numbers.gather(voter_at))
    return pairs, voter_at, np.r_[project_at, projects]


def _check_last_vote(projects: Table, project_at: Ints) -> None:
    """A file that stops in mid-line may have lost part of its last vote. Only the projects' tallies can tell."""
    if "votes" in projects.frame.columns:
        stated = projects.frame["votes"].cast(pl.Int64, strict=False)
        counted = pl.Series(np.bincount(project_at, minlength=len(projects)))
        if (lacking := stated > counted).any():
            row = lacking.arg_true()[0]
            raise InputError(
                f"{projects.where(row)}: the project has {stated[row]:,} votes, but the file stops "
                f"in mid-line after {counted[row]:,}. Fetch it again, or if it is whole, end its last line."
            )


def _side(role: str, table: Table, column: str, at: Ints) -> Side:
    return Side(role, tuple(table.frame[column]), table, at, column, has_own_columns=True)
