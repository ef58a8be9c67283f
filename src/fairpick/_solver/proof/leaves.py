"""Certificates of a single step, in plain NumPy: by enumeration, or from prices that are known already."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fairpick._model.arrays import Floats, Ints, reduce_rows
from fairpick._model.certificate import Tree
from fairpick._solver.proof.system import System


def by_enumeration(system: System, candidates: Ints, batches: Iterable[Floats]) -> Tree | None:
    """Return a certificate that names a few rows of which every selection breaks one, if each does.

    `batches` has a 0/1 row on these candidates for each selection that the rows of counts allow.
    """
    if system.refuted_row is not None:
        return system.tree([["refute", [system.refuted_row], [1]]])
    has_all = len(candidates) == len(system.free)
    matrix = (system.matrix if has_all else system.matrix[:, candidates]).toarray()
    limit, is_fixed = system.limit[:, None], ~system.free[candidates]
    named = (np.diff(system.matrix.indptr) > 0) & (_counting_signs(system) != 0)
    step = 1 + 200_000 // len(named)  # rows named for some selections rule out most of the next
    for x in (batch[at : at + step] for batch in batches for at in range(0, len(batch), step)):
        if is_fixed.any():
            x = x[(x[:, is_fixed] == system.ones[candidates[is_fixed]]).all(axis=1)]
        x = x.compress((matrix[named] @ x.T <= limit[named]).all(axis=0), axis=0)
        broken = matrix @ x.T > limit  # (rows, selections)
        if not broken.any(axis=0).all():
            return None
        while broken.size:  # greedy set cover
            named[row := broken.sum(axis=1).argmax()] = True
            broken = broken.compress(~broken[row], axis=1)
    return system.tree([["enumerate", np.flatnonzero(named).tolist()]])


def by_prices(system: System, prices: Mapping[tuple[Any, ...], float]) -> Tree | None:
    """Return the certificate of a Lagrangian bound, if it refutes the system.

    `prices` are on rows in their own units, by each one's entry less its unit. The prices on the count
    and the quotas are worked out here, as the domain's oracle has them.
    """
    if system.refuted_row is not None:
        return system.tree([["refute", [system.refuted_row], [1]]])
    matrix = system.matrix
    y = np.zeros(len(system.limit))
    for row in range(len(y)):
        name = system.name(row)
        *key, unit = name[:3] if name[0] == "cap" else name
        y[row] = unit * prices.get(("lottery",) if key[0] == "lottery" else tuple(key), 0)
    rough = y + _domain_prices(system, y @ matrix)
    sizes = reduce_rows(np.add, matrix, np.abs(matrix.data)) + np.abs(system.limit) + 1
    if not rough.any():
        return None
    # The domain's prices must fit the others as rounded: a mismatch is lost on every tied candidate.
    y = np.rint(y * min(2.0**61 / np.sum(rough * sizes), 2.0**52 / rough.max()))
    y = np.rint(y + _domain_prices(system, y @ matrix)).astype(np.int64)
    rows = np.flatnonzero(y)
    lowest = np.minimum(y[rows] @ matrix[rows].astype(np.int64), 0).sum()
    is_refuted = lowest > y @ system.limit.astype(np.int64)
    return system.tree([["refute", rows.tolist(), y[rows].tolist()]]) if is_refuted else None


def _counting_signs(system: System) -> Floats:
    """Return 1 or -1 for each row that is an upper or a lower end of a quota or of the count, else 0."""
    matrix, lengths = system.matrix, np.diff(system.matrix.indptr)
    largest, least = reduce_rows(np.maximum, matrix), reduce_rows(np.minimum, matrix)
    is_quota = system.kinds == "quota"
    counts = (
        (largest == least) & (np.abs(largest) == 1) & (is_quota | (lengths == system.free.sum()))
    )
    return np.where(counts, largest, 0)


def _domain_prices(system: System, cost: Floats) -> Floats:
    """Return the optimal prices on the rows of counts, for the least cost over the domain.

    The cheapest selection picks whatever costs less than a threshold. In a group whose quota binds,
    that threshold is moved to the cost of its last pick, and the quota's price is the difference.
    """
    matrix, signs, prices = system.matrix, _counting_signs(system), np.zeros(len(system.limit))
    quotas = np.flatnonzero(signs * (system.kinds == "quota")).tolist()
    counts, binding = np.setdiff1d(np.flatnonzero(signs), quotas), {}
    order = cost.copy()  # with the picks that quotas force first, and those that they bar last
    for row in quotas:
        members = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        ranked, end = members[np.argsort(cost[members], kind="stable")], int(abs(system.limit[row]))
        order[ranked[end:] if signs[row] > 0 else ranked[:end]] = signs[row] * np.inf
        binding[row] = cost[ranked[end if signs[row] > 0 else end - 1]]
    ranked_costs, threshold = np.sort(order[system.free]), 0.0
    for row in sorted(counts.tolist(), key=lambda row: -system.limit[row]):
        last = ranked_costs[
            int(system.limit[row]) if signs[row] > 0 else int(-system.limit[row]) - 1
        ]
        if np.isfinite(last) and signs[row] * (threshold - last) > 0:
            prices[counts], prices[row], threshold = 0, abs(last), float(last)
    for row, last in binding.items():
        prices[row] = max(signs[row] * (threshold - last), 0)
    return prices
