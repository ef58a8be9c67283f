"""PrefLib's categorical ballots (.cat). A line is an agent, and its count is that agent's population."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, listing, quote
from fairpick._input.content import Content
from fairpick._input.raw import Raw, Side
from fairpick._input.tables.encodings import as_utf8
from fairpick._input.tables.table import Table
from fairpick._study.data import DataOptions

_NAMED = re.compile(r"#\s*(CATEGORY|ALTERNATIVE) NAME (\d+):(.*)")
_CATEGORY = r"\{[\d,\s]*\}|\d+"  # one of a single alternative has no braces
_BALLOT = re.compile(rf"(\d{{1,15}})\s*:\s*((?:{_CATEGORY})(?:\s*,\s*(?:{_CATEGORY}))*)")


def read_ballots(content: Content, options: DataOptions) -> Raw:
    """A pair has the columns `category`, its name, and `rank`, its place from 1."""
    data, notes = as_utf8(content.data, content.name)
    names: dict[str, dict[str, str]] = {"CATEGORY": {}, "ALTERNATIVE": {}}
    ballots: list[tuple[int, int, str]] = []
    for number, line in enumerate(map(str.strip, data.decode().split("\n")), 1):
        if named := _NAMED.match(line):
            names[named[1]][named[2]] = named[3].strip()
        elif ballot := _BALLOT.fullmatch(line):
            ballots.append((number, int(ballot[1]), ballot[2]))
        elif line and not line.startswith("#"):
            raise InputError(
                f"{content.name}, line {number}: expected a ballot such as 13: 6,{{1,2}}, got "
                f"{quote(line)}. Correct it."
            )
    categories, alternatives = list(names["CATEGORY"].values()), names["ALTERNATIVE"]
    if not (categories and alternatives and ballots):
        raise InputError(
            f"{content.name} needs CATEGORY NAME and ALTERNATIVE NAME lines, and ballots. Give a "
            "PrefLib .cat file."
        )
    for what, count in (
        ("UNIQUE PREFERENCES", len(ballots)),
        ("VOTERS", sum(b[1] for b in ballots)),
    ):
        declared = re.search(rf"(?m)^\s*#\s*NUMBER {what}:\s*(\d{{1,18}})", data.decode())
        if declared and count < int(declared[1]):
            raise InputError(
                f"{content.name} declares {int(declared[1]):,} {what.lower()}, but has {count:,}. "
                "If it was cut short, fetch it again. Otherwise correct its header."
            )
    lengths = [len(re.findall(_CATEGORY, text)) for _, _, text in ballots]
    if not data.endswith(b"\n") and lengths[-1] < min(lengths[:-1], default=0):
        raise InputError(
            f"{content.name}, line {ballots[-1][0]}: the file stops before the ballot's last "
            "category. If it was cut short, fetch it again. Otherwise end the line."
        )
    if options.amount is None and options.where is None:
        raise InputError(
            f"{content.name} has the categories {listing(categories)}. Say which is a burden, "
            f"as in: --amount \"category = '{categories[-1]}'\""
        )
    place = {alternative: at for at, alternative in enumerate(alternatives)}
    rows = []
    for agent, (number, _, text) in enumerate(ballots):
        for rank, members in enumerate(re.findall(_CATEGORY, text)):
            for member in re.findall(r"\d+", members):
                if member not in place or rank >= len(categories):
                    fault = (
                        f"alternative {member}" if member not in place else f"a category {rank + 1}"
                    )
                    raise InputError(
                        f"{content.name}, line {number}: the header does not name {fault}. Add it "
                        "there."
                    )
                rows.append((agent, place[member], rank, number))
    agent_at, candidate_at, ranks, lines = np.array(rows, np.int64).reshape(-1, 4).T
    frame = pl.DataFrame({"category": pl.Series(categories).gather(ranks), "rank": ranks + 1})
    agents = Side.of("agent", tuple(map(str, range(1, len(ballots) + 1))), agent_at, content.name)
    candidates = Side.of("candidate", tuple(alternatives), candidate_at, content.name)
    for side, column in (
        (agents, pl.Series("count", [count for _, count, _ in ballots])),
        (candidates, pl.Series("name", list(alternatives.values()))),
    ):
        side.table = replace(
            side.table, frame=side.table.frame.with_columns(column), from_file=True
        )
        side.has_own_columns = True
    pairs = Table(frame, content.name, pl.Series(lines), from_file=True, notes=notes)
    return Raw(
        pairs,
        agents,
        candidates,
        {"population": "count", "label": "name"},
        {"category", "rank"},
        rows=len(rows),
    )
