"""Graphs, by the paper's hardness reduction: an agent for each edge, a candidate for each vertex.

Then k candidates have a max load of at most 1 exactly when they are an independent set.
"""

import re
from collections.abc import Hashable, Iterable, Sequence

from fairpick._base.errors import InputError, quote
from fairpick._input.content import Content
from fairpick._input.tables.encodings import as_utf8
from fairpick._model import building
from fairpick._model.pairs import check_size
from fairpick._study.data import DataOptions

_HEADERS = {("source", "target"), ("from", "to"), ("u", "v"), ("node1", "node2"), ("src", "dst")}


def from_edges(
    edges: Iterable[Sequence[Hashable]], vertices: Iterable[Hashable] = ()
) -> building.Parts:
    """An edge counts once in either direction. An edge's id is its two ends, joined by a hyphen."""
    seen: dict[frozenset[Hashable], Sequence[Hashable]] = {}
    for edge in edges:
        if isinstance(edge, str) or len(edge) != 2 or edge[0] == edge[1]:
            raise InputError(
                f"An edge joins two different vertices, but one is {edge!r}. Remove it."
            )
        seen.setdefault(frozenset(edge), edge)
    names = [
        "-".join(quote(end) if "-" in str(end) else str(end) for end in e) for e in seen.values()
    ]
    pairs = ((name, end) for name, edge in zip(names, seen.values(), strict=True) for end in edge)
    return building.from_pairs(pairs, vertices)


def read_graph(content: Content, options: DataOptions) -> building.Parts:
    """Read a DIMACS graph, or a plain list with the two ends of an edge on each line."""
    name = content.name
    data, notes = as_utf8(content.data, name)
    edges: list[list[str]] = []
    vertices: dict[str, None] | None = None
    announced = weights = 0
    lines = data.decode().splitlines()
    dimacs = any(re.match(r"\s*p\s+\w+\s+\d+\s+\d+", line) for line in lines)
    for number, line in enumerate(lines, 1):
        words = re.findall(r"[^\s,;]+", line)
        weights += dimacs and words[:1] == ["n"]
        if not words or words[0][0] in "#%" or (dimacs and words[0] in ("c", "n")):
            continue
        if dimacs and words[0] == "p" and len(words) == 4 and "".join(words[2:]).isdecimal():
            check_size((announced := int(words[3]), int(words[2])))
            vertices = dict.fromkeys(map(str, range(1, int(words[2]) + 1)))
            continue
        ends = words[1:] if dimacs and words[0] == "e" else words
        if not dimacs and not edges and tuple(map(str.lower, ends)) in _HEADERS:
            notes.append(f"Line {number} of {name} was taken as a header.")
        elif (
            len(ends) != 2
            or ends[0] == ends[1]
            or (dimacs and not all(e in (vertices or ()) for e in ends))
        ):
            declared = ", both among those that the p line declares" * dimacs
            raise InputError(
                f"{name}, line {number}: expected an edge between two different "
                f"vertices{declared}, "
                f"got {quote(line)}. Correct the line, or remove it."
            )
        else:
            edges.append(ends)
    if len(edges) < announced:
        counts = f"{name} declares {announced:,} edges, but has {len(edges):,}."
        last = str(len(vertices or ()))
        # Some published graphs count each edge from both of its ends.
        if 2 * len(edges) != announced or not any(last in edge for edge in edges):
            raise InputError(
                f"{counts} If it was cut short, fetch it again. Otherwise correct its p line."
            )
        notes.append(f"{counts} Either it counts each edge twice, or it was cut short.")
    if weights:
        notes.append(
            f"The n lines of {name} give {weights:,} vertex weights, which are not used. To use "
            "them, put them in a --candidates file, and name their column with --value."
        )
    if not re.search(r"(?i)\.(mis|gph)\b", name):
        notes.append(
            f"Each edge of {name} is an agent, so max load 1 means an independent set, not a "
            "clique, a colouring or a dominating set. For a clique, give the graph's complement."
        )
    return from_edges(edges, vertices or ())._replace(notes=tuple(notes))
