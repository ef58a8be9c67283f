"""Answers as they are saved in JSON, with ids as text. `result.schema.json` describes the keys."""

import copy
from collections.abc import Mapping
from typing import Any

from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.user_terms import in_user_terms, is_score_the_max_load, public_field
from fairpick._base.messages import with_flags
from fairpick._base.version import FORMAT, __version__
from fairpick._model.answer import Answer, Audit, Curve, Sensitivity
from fairpick._rules.saved_question import rule_records, saved_options
from fairpick._study.saved_form import WORDING, saved_given

_FIGURES = ("max_load", "people_at_max_load", "total_load", "burdens")
_IF_ANY = (
    *("score", "score_bound", "then_score", "then_bound", "max_expected_load", "levels_proved"),
    *("total_value", "people_over_cap"),
)
RATED = ("k", "objective", *_FIGURES, "total_value", "score", "then_score", "people_over_cap")
AUDITED = (
    *("faults", "rated", "unmet", "question", "lower_bound", "verified_bound"),
    *("verified_score_bound", "trusted", "unverified", "unchecked"),
)


def of_answer(answer: Answer, explanation: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The lists of a certificate's tree are the answer's own, since they may be too long to copy."""
    instance = answer.instance
    draws = [draw | {"selected": list(map(str, draw["selected"]))} for draw in answer.draws or ()]
    wording = saved_given(answer.study, WORDING)
    present = [name for name in _IF_ANY if getattr(answer, name) is not None]
    present += ["score", "score_bound"] * is_score_the_max_load(answer)
    explanation = explanation or copy.deepcopy(explanation_of(answer))
    return {
        "format": FORMAT,
        "k": answer.k,
        "selected": list(map(str, answer.selected)),
        "objective": answer.objective,
        **{name: public_field(answer, name) for name in ("max_load", "lower_bound")},
        "status": answer.status,
        "stopped_by": answer.stopped_by,
        **{name: public_field(answer, name) for name in present},
        **{name: public_field(answer, name) for name in _FIGURES},
        **({"parameters": dict(answer.study.parameters)} if answer.study.parameters else {}),
        "exempt": list(map(str, answer.exempt)),
        **({"draws": draws} if draws else {}),
        "method": answer.method,
        "seed": answer.seed,
        "threads": answer.threads,
        "seconds": answer.seconds,
        "history": [list(row) for row in public_field(answer, "history")],
        "details": in_user_terms(answer, dict(answer.details)),
        "explanation": in_user_terms(answer, explanation),
        "notes": list(map(with_flags, answer.notes)),
        **({"wording": wording} if wording else {}),
        "options": saved_options(answer),
        "rules": rule_records(answer.question),
        "input": {
            "name": instance.origin.name,
            "options": copy.deepcopy(dict(instance.origin.options)),
            "agents": instance.input_sizes[0],
            "candidates": instance.num_candidates,
            "pairs": instance.input_sizes[1],
            "digest": instance.digest,
            "checksum": instance.checksum,
            "parts": copy.copy(instance.part_hashes),
        },
        "version": __version__,
        **{
            key: [piece.to_dict(instance.agents, instance.candidates) for piece in pieces]
            for key, pieces in (
                ("evidence", answer.evidence),
                ("score_evidence", answer.score_evidence),
            )
        },
    }


def of_curve(curve: Curve) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "over": curve.over,
        "interrupted": curve.interrupted,
        "missing": copy.deepcopy(curve.missing),
        **({"order": list(map(str, curve.order))} if curve.order else {}),
        "points": list(map(of_answer, curve.points)),
    }


def of_audit(audit: Audit) -> dict[str, Any]:
    return {
        "ok": audit.ok,
        **{name: public_field(audit.answer, name) for name in RATED},
        "exempt": list(map(str, audit.answer.exempt)),
        **{name: copy.copy(public_field(audit.answer, name, audit)) for name in AUDITED},
        "notes": list(map(with_flags, audit.notes)),
        "explanation": in_user_terms(audit.answer, copy.deepcopy(explanation_of(audit.answer))),
    }


def of_sensitivity(found: Sensitivity) -> dict[str, Any]:
    def saved(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(str, value))
        return str(value) if key == "candidate" else value

    lists = {
        name: public_field(found.answer, name, found) for name in ("candidates", "alternatives")
    }
    return {
        name: [{key: saved(key, value) for key, value in entry.items()} for entry in entries]
        for name, entries in lists.items()
    } | {"interrupted": found.interrupted}
