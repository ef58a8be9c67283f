"""NetworkX graphs that mark their two sides, as NetworkX's own bipartite functions do."""

from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._base.errors import InputError, quote
from fairpick._input.raw import Raw, Side
from fairpick._input.tables.records import of_records
from fairpick._model.building import distinct

_NAME = "the graph"


def read_network(graph: Any) -> Raw:
    """Nodes with `bipartite` 0 are agents, and with 1 candidates. Attributes are columns."""
    nodes: tuple[dict[Any, Any], dict[Any, Any]] = ({}, {})
    for node, attributes in graph.nodes(data=True):
        if attributes.get("bipartite") not in (0, 1):
            raise InputError(
                f"Node {quote(node)} does not say which side it is on. Set its attribute bipartite "
                "to 0 for an agent, or 1 for a candidate."
            )
        nodes[int(attributes["bipartite"])][node] = attributes
    edges = [
        (one, other, data) if one in nodes[0] else (other, one, data)
        for one, other, data in graph.edges(data=True)
    ]
    across = [edge for edge in edges if edge[0] in nodes[0] and edge[1] in nodes[1]]

    def locate(row: int, _: str | None) -> str:
        return f"The edge from {quote(across[row - 1][0])} to {quote(across[row - 1][1])}"

    pairs = replace(of_records([data for _, _, data in across], _NAME), locate=locate)
    if len(across) < len(edges):
        pairs.notes.append(
            f"{len(edges) - len(across):,} of the edges do not join an agent to a candidate, and "
            "make no pair."
        )
    sides = []
    for end, (role, members) in enumerate(zip(("agent", "candidate"), nodes, strict=True)):
        place = {node: at for at, node in enumerate(members)}
        side = Side.of(
            role,
            distinct(members, role),
            np.array([place[edge[end]] for edge in across], np.int64),
            _NAME,
        )
        own = of_records(
            [{role: str(node)} | attributes for node, attributes in members.items()], _NAME
        )
        side.table, side.has_own_columns = replace(side.table, frame=own.frame), True
        sides.append(side)
    return Raw(pairs, sides[0], sides[1], {"amount": "amount"} if pairs.find("amount") else {})
