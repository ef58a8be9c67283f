"""Files with a set on each line: `--format sets`, and PACE's hitting set instances (.hgr)."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.content import Content
from fairpick._input.raw import Raw, Side
from fairpick._input.readers.foreign import note_counts
from fairpick._input.tables import ids, lists
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.table import Table
from fairpick._model.arrays import Ints
from fairpick._model.pairs import check_size
from fairpick._study.data import DataOptions

MOST_BYTES = 2**30
MOST_UNLISTED = 1_000_000  # vertices that a p line may declare, beyond the length of all hyperedges


def read_sets(content: Content, options: DataOptions) -> Raw:
    """A line is a candidate, and lists its agents."""
    lines = _lines(content, "^[#%]")
    texts = lines.frame["line"]
    if options.split is None and (marks := texts.str.extract("([,;|])")).count():
        row = marks.is_not_null().arg_true()[0]
        raise InputError(
            f"{lines.where(row)}: agents stand apart by spaces, but here is a {quote(marks[row])}. "
            f"Add --split '{marks[row]}' if that separates them, or else --split ' '."
        )
    check_size((0, len(lines)))
    if empty := (texts == "").sum():
        lines.notes.append(
            f"{empty:,} of the lines of {content.name} are empty. Each is a candidate that burdens "
            "nobody."
        )
    note_counts([text.split() for text in texts.head(100)], lines)
    pairs, line_at = _items(lines, options.split or " ")
    agents, _, agent_at = ids.number(pairs, "line")
    return _raw(
        pairs,
        Side.of("agent", agents, agent_at, content.name),
        Side.of("candidate", _from_one(len(lines)), line_at, content.name),
    )


def read_hypergraph(content: Content, options: DataOptions) -> Raw:
    """A hyperedge is an agent, and its vertices are candidates."""
    name, lines = content.name, _lines(content, r"^(c\b|[#%]|$)")
    first = lines.frame["line"][0] if len(lines) else ""
    if not (sizes := re.fullmatch(r"p\s+hs\s+([0-9]{1,18})\s+([0-9]{1,18})", first)):
        raise InputError(
            f"{name} does not begin with p hs VERTICES HYPEREDGES, as PACE's hitting set files do, "
            f"but with {quote(first)}. Other .hgr files, such as hMETIS's, cannot be read."
        )
    vertices, edges = int(sizes[1]), int(sizes[2])
    check_size((edges, vertices))
    if len(lines) - 1 != edges:
        raise InputError(
            f"{name} declares {edges:,} hyperedges, but has {len(lines) - 1:,}. If it was cut "
            "short, fetch it again. Otherwise correct its p line."
        )
    pairs, line_at = _items(lines.gather(np.arange(1, len(lines))), " ")
    if vertices > len(pairs) + MOST_UNLISTED:
        raise InputError(
            f"{name} declares {vertices:,} vertices, and the limit is {MOST_UNLISTED:,} more than "
            "its hyperedges list. Correct its p line."
        )
    words = pairs.frame["line"]
    numbers = words.cast(pl.Int64, strict=False).fill_null(0)
    if len(faulty := (~numbers.is_between(1, vertices)).arg_true()):
        raise InputError(
            f"{pairs.where(faulty[0])}: expected a vertex from 1 to {vertices:,}, got "
            f"{quote(words[faulty[0]])}. Correct it."
        )
    return _raw(
        pairs,
        Side.of("agent", _from_one(edges), line_at, name),
        Side.of("candidate", _from_one(vertices), numbers.to_numpy() - 1, name),
    )


def _lines(content: Content, comment: str) -> Table:
    """Return the lines that are not comments, in the column `line`."""
    name = content.name
    if len(content.data) > MOST_BYTES:
        raise InputError(f"{name} is past the limit of 1 GB for sets. Give its pairs as Parquet.")
    data, notes = as_utf8(content.data, name)
    check_size((data.count(b"\n"), 1))
    texts = pl.Series("line", data.decode().rstrip().split("\n") if data.strip() else [], pl.String)
    texts = texts.str.strip_chars()
    lines = Table.of(
        texts.to_frame(),
        name,
        1,
        from_file=True,
        locate=lambda line, _: f"{name}, line {line}",
        notes=notes,
    )
    return lines.filter(~texts.str.contains(comment))


def _items(lines: Table, separator: str) -> tuple[Table, Ints]:
    """Return a row for each item, and the place of its line."""
    placed = lines.frame.with_row_index("place")
    items = lists.split(replace(lines, frame=placed), "line", separator)
    items = items.filter(items.frame["line"].is_not_null())
    return items, items.frame["place"].to_numpy().astype(np.int64)


def _raw(pairs: Table, agents: Side, candidates: Side) -> Raw:
    return Raw(replace(pairs, frame=pl.DataFrame()), agents, candidates)


def _from_one(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))
