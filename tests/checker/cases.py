"""Small questions for the checker, and their answers by brute force in fractions."""

from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np
from scipy import sparse

from fairpick._checker.verify import Data, Refused, verify, verify_score

exact = np.vectorize(Fraction, otypes=[object])


def question(amounts, k=None, base=0, tolerance=1, **more):
    """The agents are u0, u1, ... and the candidates c0, c1, ..."""
    amounts = sparse.csr_array(amounts, dtype=float)
    agents, candidates = amounts.shape
    if "values" in more:
        more["values"] = np.array(more["values"], float)
    return Data(
        amounts,
        np.full(agents, base, float),
        np.full(agents, tolerance, float),
        k,
        {f"u{at}": at for at in range(agents)},
        {f"c{at}": at for at in range(candidates)},
        **more,
    )


def rule(terms, low=-np.inf, high=np.inf, offset=0.0):
    ends = {"low": np.array([low], float), "high": np.array([high], float)}
    return SimpleNamespace(terms=sparse.csr_array([terms], dtype=float), offset=offset, **ends)


def tree(bound, rows, proof, fixings=(), lemmas=()):
    steps = {"fixings": [*fixings], "lemmas": [*lemmas], "proof": proof}
    return {"kind": "tree", "bound": bound, "rows": rows, **steps}


def lemma(candidates, counts, limit, proof):
    return {"candidates": candidates, "counts": counts, "limit": limit, "proof": proof}


def priced(bound, prices=None, cuts=(), step=1, **more):
    listed = {"agents": [*(prices or ())], "prices": [*(prices or {}).values()], "cuts": [*cuts]}
    return (
        {"kind": "prices" if prices else "counting", "bound": bound, "step": step} | listed | more
    )


def cut(agent, candidates, limit, price=1, counts=None):
    members = {"candidates": candidates, "counts": counts or [1] * len(candidates)}
    return {"agent": agent, **members, "limit": limit, "price": price}


def refusal(data, piece):
    """Return why the piece is refused, or "". It is for the score if the question has an objective."""
    try:
        (verify_score if data.objective else verify)(data, piece)
    except Refused as reason:
        assert reason.__cause__ is None, "the refusal does not say what is wrong"
        return str(reason)
    return ""


def choices(data):
    return np.array([*product((0, 1), repeat=data.amounts.shape[1])])


def allowed(data):
    """Return the allowed selections that are under the cap, and their loads. Rules must be whole."""
    x = choices(data)
    keep = x[:, [*data.included]].all(1) & ~x[:, [*data.excluded]].any(1)
    if data.k is not None:
        keep &= x.sum(1) == data.k
    if data.quotas:
        group, low, high = map(np.array, data.quotas)
        counts = x @ (group[:, None] == np.arange(len(low)))
        keep &= ((low <= counts) & (counts <= high)).all(1)
    for each in data.rules:
        figures = x @ each.terms.toarray().T + each.offset
        keep &= ((each.low <= figures) & (figures <= each.high)).all(1)
    x = x[keep]
    borne = x.astype(object) @ exact(data.amounts.toarray()).T + exact(data.base)
    loads = borne / exact(data.tolerance)
    if data.cap is None:
        return x, loads
    fits = (loads <= Fraction(data.cap * (1 + 3e-12))).all(1)
    return x[fits], loads[fits]


def optimum(data):
    """For a lottery, it is of the mean load with the tolerances as weights. None if nothing is allowed."""
    x, loads = allowed(data)
    if not len(x):
        return None
    if data.objective == "value":
        return max(x.astype(object) @ exact(data.values))
    if data.objective == "lottery":
        return min(loads @ exact(data.tolerance)) / sum(exact(data.tolerance))
    return max(loads.min(1)) if data.objective else min(loads.max(1))
