"""The text of LP and MPS files, in the part of each format that all solvers read alike.

HiGHS's own writer was tried. CBC drops integrality at its heading `bin`, and ignores its OBJSENSE,
which GLPK refuses.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats
from fairpick._solver.highs.model import Model

_TERMS_A_LINE = 6  # some readers take only 255 characters
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}


class NamedModel(NamedTuple):
    """A model in which each row is an equation, or has one finite end."""

    model: Model
    columns: list[str]
    rows: list[str]
    maximised: str | None  # what the negated cost is called, if that is the user's objective

    def ends(self) -> Iterator[tuple[str, str, float]]:
        """Yield each row's name, its type in MPS, and its right-hand side."""
        lows, highs = (self.model.row_lower + 0.0).tolist(), (self.model.row_upper + 0.0).tolist()
        for name, low, high in zip(self.rows, lows, highs, strict=True):
            kind = "E" if low == high else "G" if high == np.inf else "L"
            yield name, kind, low if kind == "G" else high

    def bounds(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.columns, self.model.lower.tolist(), self.model.upper.tolist(), strict=True)


def lp_lines(named: NamedModel) -> Iterator[str]:
    """Picks are general integers, since some readers reset the bounds of a binary one."""
    model, columns = named.model, named.columns
    yield "Maximize" if named.maximised else "Minimize"
    yield " obj:"
    yield from _sum((-model.cost if named.maximised else model.cost) + 0.0, columns)
    yield "Subject To"
    for (name, kind, end), (places, entries) in zip(named.ends(), _lines(model.rows), strict=True):
        yield f" {name}:"
        terms = _sum(entries, [columns[at] for at in places]) or [f"  0 {columns[0]}"]
        yield from terms[:-1]
        yield f"{terms[-1]} {_RELATIONS[kind]} {_number(end)}"
    yield "Bounds"
    for name, low, high in named.bounds():
        if low == high:
            yield f" {name} = {_number(low)}"
        elif high < np.inf:
            yield f" {_number(low)} <= {name} <= {_number(high)}"
    yield "Generals"
    yield from (f" {columns[at]}" for at in np.flatnonzero(model.integer).tolist())
    yield "End"


def mps_lines(named: NamedModel) -> Iterator[str]:
    """It is free MPS, but in the columns of fixed MPS, since some readers guess which it is."""
    model = named.model
    if named.maximised:
        yield f"* This minimises the negated {named.maximised}. Change the sign of the optimum."
    yield "NAME          fairpick FREE"
    yield "ROWS"
    yield " N  obj"
    yield from (f" {kind}  {name}" for name, kind, _ in named.ends())
    yield "COLUMNS"
    is_marked = False
    for at, (places, entries) in enumerate(_lines(model.rows.tocsc())):
        if model.integer[at] != is_marked:
            is_marked = not is_marked
            yield _marker(is_marked)
        yield _card("", named.columns[at], "obj", float(model.cost[at]) + 0.0)
        for row, entry in zip(places, entries.tolist(), strict=True):
            yield _card("", named.columns[at], named.rows[row], entry)
    if is_marked:
        yield _marker(False)
    yield "RHS"
    yield from (_card("", "RHS", name, end) for name, _, end in named.ends())
    yield "BOUNDS"
    for name, low, high in named.bounds():
        if high < np.inf:  # a lower bound is 0, unless it fixes the variable
            yield _card("FX" if low == high else "UP", "BOUND", name, high)
    yield "ENDATA"


def _lines(matrix: sparse.csr_array | sparse.csc_array) -> Iterator[tuple[list[int], Floats]]:
    """Yield the places and the entries of each row, or of each column."""
    for start, stop in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True):
        yield matrix.indices[start:stop].tolist(), matrix.data[start:stop]


def _sum(entries: Floats, names: list[str]) -> list[str]:
    terms = [
        f"{'-' if entry < 0 else '+'} {_number(abs(entry))} {name}"
        for entry, name in zip(entries.tolist(), names, strict=True)
    ]
    starts = range(0, len(terms), _TERMS_A_LINE)
    return ["  " + " ".join(terms[at : at + _TERMS_A_LINE]) for at in starts]


def _card(kind: str, first: str, second: str, value: float) -> str:
    return f" {kind:2} {first:8}  {second:8}  {_number(value)}"


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
