"""A question's requirements as rows in whole numbers, exactly as docs/reference/certificates.md defines them.

The checker derives the same rows by itself, so each of its decisions is the prover's own.
"""

import copy
import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Floats, Ints, Matrix, per_entry, reduce_rows
from fairpick._model.constraints import Origin, is_whole
from fairpick._model.domain import Domain
from fairpick._model.loads import LoadMatrix
from fairpick._model.question import Question
from fairpick._model.tolerances import GRID_SLACK, ROUNDING

BITS = 36  # off a grid, the sizes of a row's entries and limit sum to about 2 to this power
FINE_BITS = 46  # for rows that must tell a load from the cap. Their prices are coarser for it
MOST_BITS = 51  # the most before tightening, which may take most of them away


class Block(NamedTuple):
    """Rows `matrix x <= limit` of one kind, over all the instance's candidates."""

    matrix: Matrix  # whole numbers, as floats
    limit: Floats
    kind: str
    fields: tuple[
        list[Any], ...
    ]  # of the rows' entries in a certificate, with an item for each row


def load_rows(
    question: Question, agents: Ints, kind: str, sign: int, load: float, bits: int = BITS
) -> Block:
    """Return a row for each agent that keeps its load under `load`, or for sign -1 over it.

    `kind` is "agent", whose rows are strict, or "cap", whose rows allow that load.
    """
    load_matrix = question.instance.load_matrix.with_agents(agents)
    amounts, bearable = load_matrix.amounts, load * load_matrix.tolerance
    room = np.abs(bearable - load_matrix.base) + 10 * ROUNDING * bearable
    if load_matrix.step is None or (room > load_matrix.step * 2.0**BITS).any():
        capped = np.minimum(amounts.data, per_entry(2 * room, amounts))
        totals = reduce_rows(np.add, amounts, capped)
        sizes = room + totals
        if (
            sign > 0
        ):  # a row that is only just breakable needs its last digits, and tightens to them
            excess = np.maximum(totals - (bearable - load_matrix.base), 0)
            tightened = 2 * reduce_rows(
                np.add, amounts, np.minimum(capped, per_entry(excess, amounts))
            )
            sizes = np.clip(tightened, sizes / 2 ** (MOST_BITS - bits), sizes)
        units = _units(sizes / 2 ** (bits - BITS), load_matrix.is_whole)
    else:
        units = np.full(len(agents), _grid_unit(load_matrix.step, sign))
    level = Fraction(load)

    @cache
    def limit_of(base: float, tolerance: float, unit: float) -> int:
        steps = sign * (level * Fraction(tolerance) - Fraction(base)) / Fraction(unit)
        return math.floor(steps) if kind == "cap" else math.ceil(steps) - 1

    columns = load_matrix.base.tolist(), load_matrix.tolerance.tolist(), units.tolist()
    limit = np.array(list(map(limit_of, *columns)), float)
    entries = _floored(sign * amounts.data, per_entry(units, amounts))
    if sign > 0:
        entries = np.minimum(entries, per_entry(np.maximum(limit, 0) + 1, amounts))
    else:
        entries = np.maximum(entries, per_entry(np.minimum(limit, 0), amounts))
    levels = [[load] * len(agents)] if kind == "cap" else []
    return Block(_with_data(amounts, entries), limit, kind, (agents.tolist(), columns[2], *levels))


def rule_rows(question: Question, origin: Origin) -> list[Block]:
    """Return those ends of the question's rules, in a block for each rule and sign."""
    blocks = []
    for place, sign in sorted(set(zip(origin.rule.tolist(), origin.sign.tolist(), strict=True))):
        rule, rows = (
            question.rules[place],
            origin.row[(origin.rule == place) & (origin.sign == sign)],
        )
        terms, end = rule.terms[rows], (rule.high if sign > 0 else rule.low)[rows]
        offset = np.broadcast_to(rule.offset, len(rule.low))[rows]
        whole = is_whole(terms, end, offset)
        units = _units(np.abs(end - offset) + reduce_rows(np.add, abs(terms)), whole)
        entries = _floored(sign * terms.data, per_entry(units, terms))
        entries -= per_entry(~whole, terms) * (np.abs(entries) // 1e9 + 1)

        @cache
        def limit_of(end: float, offset: float, whole: bool, unit: float, sign: int = sign) -> int:
            slack = 0 if whole else abs(Fraction(offset)) / 10**9
            return math.floor((sign * (Fraction(end) - Fraction(offset)) + slack) / Fraction(unit))

        limit = map(limit_of, end.tolist(), offset.tolist(), whole.tolist(), units.tolist())
        fields = [place] * len(rows), rows.tolist(), [sign] * len(rows), units.tolist()
        blocks.append(
            Block(_with_data(terms, entries), np.array(list(limit), float), "rule", fields)
        )
    return blocks


def domain_rows(question: Question, k: int | None) -> list[Block]:
    """Return the rows that bound the number of picks, in all and in each quota's group."""
    size = question.instance.num_candidates
    ends = size, k or 0, size if k is None else k
    if question.quotas is None and size <= parameters.PROOF_CANDIDATES:
        return list(_count_blocks(*ends))
    return _domain_blocks(Domain(*ends, question.quotas))


@lru_cache(maxsize=64)
def _count_blocks(size: int, least: int, most: int) -> tuple[Block, ...]:
    """Cached, because building these takes longer than solving a tiny problem."""
    return tuple(_domain_blocks(Domain(size, least, most)))


def _domain_blocks(domain: Domain) -> list[Block]:
    rows, low, high = domain.rows()
    upper, lower = np.flatnonzero(high < np.diff(rows.indptr)), np.flatnonzero(low > 0)
    matrix = sparse.vstack([rows[upper], -rows[lower]], format="csr")
    limit, group = np.r_[high[upper], -low[lower]], np.r_[upper, lower] - 1
    sign = np.repeat([1, -1], [len(upper), len(lower)])
    counts, quotas = np.flatnonzero(group < 0), np.flatnonzero(group >= 0)
    return [
        Block(matrix[counts], limit[counts], "count", (sign[counts].tolist(),)),
        Block(
            matrix[quotas], limit[quotas], "quota", (group[quotas].tolist(), sign[quotas].tolist())
        ),
    ]


def score_row(values: Floats, bound: float) -> Block:
    """Return the row that asks for a total over the bound."""
    terms = sparse.csr_array(values[None])
    size, step = float(np.abs(values).sum()) + abs(bound), LoadMatrix.plain(abs(terms)).step
    # Tightening will cut a far negative value down, so it need not make the unit coarse.
    excess = float(values[values > 0].sum()) + abs(bound)
    size = max(float(np.abs(np.maximum(values, -excess)).sum()) + abs(bound), size / 2**14)
    if step is not None and size <= step * 2.0**BITS and (step % 1 == 0 or values.min() >= 0):
        unit = _grid_unit(step, -1)
    else:
        unit = float(_units(np.array([size]), not (values % 1).any())[0])
    limit = math.ceil(-Fraction(bound) / Fraction(unit)) - 1
    entries = _floored(-terms.data, np.full(terms.nnz, unit))
    return Block(_with_data(terms, entries), np.array([limit], float), "score", ([unit],))


def lottery_row(question: Question, agents: Ints, weights: Floats, bound: float) -> Block:
    """Return the row that asks for a mean load under the bound, with these weights on what agents bear."""
    load_matrix = question.instance.load_matrix.with_agents(agents)
    products = per_entry(weights, load_matrix.amounts) * load_matrix.amounts.data
    room = sum(
        Fraction(weight) * (Fraction(bound) * Fraction(tolerance) - Fraction(base))
        for weight, tolerance, base in zip(
            weights.tolist(), load_matrix.tolerance.tolist(), load_matrix.base.tolist(), strict=True
        )
    )
    unit = float(_units(np.array([products.sum() + abs(float(room))]), False)[0]) / 2**4
    terms = _with_data(load_matrix.amounts, np.maximum(np.floor(products / unit) - 1, 0))
    limit = np.array([math.ceil(room / Fraction(unit)) - 1], float)
    fields = [agents.tolist()], [weights.tolist()], [unit]
    return Block(sparse.csr_array(terms.sum(axis=0)[None]), limit, "lottery", fields)


def _grid_unit(step: float, sign: int) -> float:
    """Return a unit in which amounts on the grid, times the sign, round down to their number of steps."""
    return step if step % 1 == 0 else step * (1 - sign * GRID_SLACK)


def _units(sizes: Floats, are_whole: Any) -> Floats:
    """Return the powers of 2 that bring rows of these sizes to `BITS` bits. Whole rows need none under 1."""
    units = np.ldexp(1.0, np.frexp(np.maximum(sizes, 1e-280))[1] - BITS)
    return np.asarray(np.where(are_whole, np.maximum(units, 1), units))


def _floored(numbers: Floats, units: Floats) -> Floats:
    """Return floor(number / unit) exactly. A float quotient is too high only where it rounds up to a whole."""
    with np.errstate(over="ignore"):
        quotients = numbers / units
    floors = np.floor(quotients)
    doubtful = np.flatnonzero(
        (floors == quotients) & (np.frexp(units)[0] != 0.5) & (abs(floors) < 2.0**52)
    )
    if doubtful.size:
        pairs, kind = np.unique(numbers[doubtful] + 1j * units[doubtful], return_inverse=True)
        exact = [Fraction(pair.real) // Fraction(pair.imag) for pair in pairs.tolist()]
        floors[doubtful] = np.array(exact, float)[kind]
    return np.asarray(floors - ((quotients == 0) & (numbers < 0)))


def _with_data(matrix: Matrix, data: Floats) -> Matrix:
    changed = copy.copy(matrix)
    changed.data = data
    return changed
