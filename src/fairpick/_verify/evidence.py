"""Has the checker verify a result's certificates, and vets the evidence that is only somebody's word."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fairpick._base.errors import quote
from fairpick._checker.verify import Data, Refused, agents_named, verify, verify_score
from fairpick._input.readers.schema import definitions
from fairpick._model.answer import Answer
from fairpick._model.certificate import Evidence
from fairpick._model.formulation import formulate
from fairpick._verify.ledger import Ledger

_EXACT_METHODS = ("enumerate", "degree2", "laminar", "branching")


def agents_in(saved: Mapping[str, Any]) -> set[str]:
    """Return the ids of the agents in a result's certificates, whatever else is wrong with those."""
    pieces = saved["evidence"] + saved["score_evidence"]
    return {one for piece in pieces for one in agents_named(piece)}


def check_evidence(
    ledger: Ledger, result: Answer, lower_bound: float
) -> dict[str, tuple[Evidence, ...]]:
    """Return the pieces that stand, strongest first, as the fields of a result.

    They speak of the question's `Formulation`. `lower_bound` is the one that is claimed.
    """
    saved, formulation = ledger.saved, formulate(result.question)
    question, instance = formulation.question, formulation.question.instance
    load_matrix, wanted = instance.load_matrix, agents_in(saved)
    places = {one: at for at, one in enumerate(map(str, instance.agents)) if one in wanted}
    data = Data(
        load_matrix.amounts,
        load_matrix.base,
        load_matrix.tolerance,
        question.k,
        places,
        dict(zip(map(str, instance.candidates), range(instance.num_candidates), strict=True)),
        question.include,
        question.exclude,
        np.flatnonzero(~(question.counted | question.vetoing)),
        question.quotas and tuple(question.quotas),
        question.rules,
        objective=result.objective if result.draws else question.objective.name,
        cap=question.cap,
        values=question.coefficients,
    )
    of_its_size = data._replace(k=result.k) if question.objective.maximises_count else data
    is_on_max_load = result.score is not None and not (result.draws or question.objective.sense)
    fields = {}
    for key, given, verifier, sense in (
        ("evidence", of_its_size, verify, 1),
        (
            "score_evidence",
            data,
            verify if is_on_max_load else verify_score,
            result.objective_type.sense,
        ),
    ):
        pieces, is_on_score = [], key == "score_evidence"
        for piece in saved[key]:
            if not (is_on_score or formulation.bounds_max_load):
                ledger.faults.append("No evidence bounds the max load under this goal.")
            elif fault := _fault(piece, given, verifier, is_on_score, result.max_load):
                ledger.faults.append(fault)
            elif is_on_score and not formulation.is_same:
                pieces.append(formulation.on_score(_restored(piece, places)))
            else:
                pieces.append(_restored(piece, places))
        pieces.sort(key=lambda piece: (-sense * piece.bound, not piece.is_certificate))
        fields[key] = tuple(pieces)
        # Somebody's word for more than `lower_bound` is part of no claim, and stays unchecked.
        if all(piece.is_certificate or piece.bound <= lower_bound for piece in pieces):
            ledger.settle(*(f"{key}.{inner}" for inner in definitions()["evidence"]["properties"]))
    return fields


def _fault(
    piece: Any, data: Data, verifier: Callable[..., None], is_on_score: bool, load: float
) -> str | None:
    kind, bound, method = piece["kind"], piece["bound"], piece.get("method")
    if Evidence(kind, bound).is_certificate:
        try:
            verifier(data, piece)
        except Refused as reason:
            of_what = " on the score" * is_on_score
            return f"The certificate for a bound of {bound}{of_what} fails: {reason}."
    elif kind not in ("exact", "highs") or is_on_score:
        return f"There is no evidence of the kind {quote(kind)}{' for a score' * is_on_score}."
    elif bound > load:
        return f"Evidence for a bound of {bound} is above the max load, {load}."
    elif method not in (_EXACT_METHODS if kind == "exact" else [None]):
        return (
            f"There is no evidence of the kind {quote(kind)} by the method {quote(method or '')}."
        )
    return None


def _restored(piece: Mapping[str, Any], places: Mapping[str, int]) -> Evidence:
    """Enough of a piece to explain it. A saved tree does not say who matters most in it."""
    kind, bound = piece["kind"], piece["bound"]
    if not Evidence(kind, bound).is_certificate:
        return Evidence(kind, bound, piece.get("method"))
    if kind == "tree":
        agents = sorted(places[one] for one in set(agents_named(piece)) if one in places)
        prices = [0] * len(agents)
    else:
        agents, prices = [places[one] for one in piece["agents"]], piece["prices"]
    return Evidence(kind, bound, agents=np.array(agents, np.int64), prices=np.array(prices, float))
