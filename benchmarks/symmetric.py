"""Set covers with much symmetry, on which a relaxation says little.

`python -m benchmarks.symmetric FOLDER` writes them as the part `outside` takes them.
"""

import json
import sys
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.families import save

# The triple system on 15 points of Fulkerson, Nemhauser and Trotter: these, turned within each block of five.
_FIFTEEN = [(2, 3, 5), (1, 4, 5), (7, 8, 10), (6, 9, 10), (0, 12, 13), (0, 11, 14), (0, 5, 10)]


def _triples(points: int) -> list[tuple[int, ...]]:
    """A Steiner triple system on 3 or 15 times a power of 3 points, as a product with the one on 3."""
    if points == 3:
        return [(0, 1, 2)]
    if points == 15:
        return [
            tuple(point // 5 * 5 + (point + turn) % 5 for point in triple)
            for triple in _FIFTEEN
            for turn in range(5)
        ]
    third = points // 3
    layers = [(0, 0, 0), (1, 1, 1), (2, 2, 2), *permutations(range(3))]
    return [(point, point + third, point + 2 * third) for point in range(third)] + [
        tuple(point + third * layer for point, layer in zip(triple, each, strict=True))
        for triple in _triples(third)
        for each in layers
    ]


def _incidence(rows: list[tuple[int, ...]]) -> sparse.csr_array:
    members = np.array(rows)
    starts = np.arange(0, members.size + 1, members.shape[1])
    return sparse.csr_array((np.ones(members.size), np.sort(members).ravel(), starts))


def steiner(points: int) -> sparse.csr_array:
    """The points must meet every triple of a Steiner triple system."""
    return _incidence(_triples(points))


def cycles(dimensions: int) -> sparse.csr_array:
    """The edges of a hypercube must meet every cycle of four."""
    corners, bits = range(2**dimensions), [1 << axis for axis in range(dimensions)]
    edges = [(corner, bit) for corner in corners for bit in bits if not corner & bit]
    edge = {each: number for number, each in enumerate(edges)}
    return _incidence(
        [
            (edge[corner, a], edge[corner, b], edge[corner | a, b], edge[corner | b, a])
            for corner in corners
            for a, b in combinations(bits, 2)
            if not corner & (a | b)
        ]
    )


def write(folder: Path) -> None:
    covers = {f"sts{points}": steiner(points) for points in (81, 135, 243, 405, 729)}
    covers |= {f"cycles{dimensions:02}": cycles(dimensions) for dimensions in (7, 8, 9, 10)}
    for name, matrix in covers.items():
        save(folder / f"{name}.npz", matrix)
        (folder / f"{name}.json").write_text(json.dumps({"kind": "cover", "cap": 1}))


if __name__ == "__main__":
    write(Path(sys.argv[1]))
