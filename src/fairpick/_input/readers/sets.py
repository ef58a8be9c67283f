"""JSON: a mapping of candidates to agents, the Hypergraph Interchange Format, or a list of pairs."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from fairpick._base.errors import InputError, quote
from fairpick._input.content import Content
from fairpick._input.raw import Raw, Side
from fairpick._input.readers import pair_tables
from fairpick._input.tables import ids
from fairpick._input.tables.loaders import blanked
from fairpick._input.tables.records import of_records, parse_json, with_lists
from fairpick._input.tables.table import Table
from fairpick._study.data import DataOptions


def read_json(content: Content, options: DataOptions) -> Raw:
    document, lines = parse_json(content)
    if isinstance(document, list):
        table = replace(of_records(document, content.name, lines), decimal=options.decimal)
        reading = pair_tables.reading_of(options)
        return pair_tables.of_table(blanked(with_lists(table, document, reading), reading), options)
    if not isinstance(document, dict):
        raise InputError(
            f'{content.name} holds a single value. Write it as {{"candidate": ["agent", ...]}}.'
        )
    if document.get("type") in ("FeatureCollection", "Topology"):
        raise InputError(
            f"{content.name} is a map layer. Give it as --agents or --candidates, with --within."
        )
    if "format" in document and ("selected" in document or "points" in document):
        raise InputError(
            f"{content.name} is a saved result, not an input. To verify it, run: fairpick check "
            f"INPUT {content.name}"
        )
    if "nodes" in document and isinstance(document.get("directed"), bool):
        raise InputError(
            f"{content.name} is a graph in NetworkX's JSON, which fairpick cannot read. Convert it "
            "to a table with the columns agent and candidate."
        )
    incidences = document.get("incidences")
    if isinstance(incidences, list) and all(isinstance(each, dict) for each in incidences):
        return _hypergraph(document, content.name)
    return _mapping(document, content.name)


def _mapping(document: dict[str, Any], name: str) -> Raw:
    rows: list[tuple[int, Any, Any]] = []
    for place, (candidate, agents) in enumerate(document.items()):
        items = (
            agents.items()
            if isinstance(agents, dict)
            else [(agent, "1") for agent in agents]
            if isinstance(agents, list)
            else None
        )
        if items is None or not all(isinstance(agent, str) for agent, _ in items):
            raise InputError(
                f'{name}, candidate {quote(candidate)}: expected ["agent", ...] or '
                f'{{"agent": amount}}, got {quote(agents)}. Correct it.'
            )
        rows += [(place, agent, amount) for agent, amount in items]
    candidates = tuple(document)

    def locate(row: int, _: str | None) -> str:
        return f"{name}, candidate {quote(candidates[rows[row - 1][0]])}, agent {quote(rows[row - 1][1])}"

    records = [{"agent": agent, "amount": amount} for _, agent, amount in rows]
    table = replace(_table(records, name, ["agent", "amount"]), locate=locate)
    agents, _, agent_at = ids.number(table, "agent")
    candidate_at = np.array([place for place, _, _ in rows], np.int64)
    sides = (
        Side.of("agent", agents, agent_at, name),
        Side.of("candidate", candidates, candidate_at, name),
    )
    return Raw(table, *sides, {"amount": "amount"})


def _hypergraph(document: dict[str, Any], name: str) -> Raw:
    """An edge is a candidate and a node an agent. Attributes are columns."""
    table = _table(
        list(map(_flat, document["incidences"])), f"{name}, incidences", ["node", "edge"]
    )
    sides = []
    for role, key in (("agent", "node"), ("candidate", "edge")):
        listed = document.get(f"{key}s") or []
        if not isinstance(listed, list) or not all(
            isinstance(each, dict) and isinstance(each.get(key), str) for each in listed
        ):
            raise InputError(
                f'{name}: "{key}s" must be a list of objects, each with a "{key}". Correct it.'
            )
        named, _, at = ids.number(table, key)
        records: dict[Any, dict[str, Any]] = {}
        for each in [*listed, *({key: one} for one in named)]:
            records.setdefault(str(each[key]).strip(), {}).update(_flat(each))
        place = {one: index for index, one in enumerate(records)}
        own = _table(list(records.values()), f"{name}, {key}s", [key])
        sides.append(
            Side(
                role,
                tuple(records),
                own,
                np.array([place[one] for one in named], np.int64)[at],
                key,
                has_own_columns=True,
            )
        )
    return Raw(table, sides[0], sides[1], used={"node", "edge"}, rows=len(table))


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    attributes = record.get("attrs")
    return (attributes if isinstance(attributes, dict) else {}) | {
        key: value for key, value in record.items() if key != "attrs"
    }


def _table(records: list[dict[str, Any]], name: str, needed: list[str]) -> Table:
    table = of_records(records, name)
    absent = [
        pl.Series(key, [None] * len(table), pl.String)
        for key in needed
        if key not in table.frame.columns
    ]
    return replace(table, frame=pl.DataFrame([*table.frame, *absent]))
