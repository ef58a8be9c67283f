"""Which of a result's claims have a certificate, and which rest on trust."""

from collections.abc import Collection
from typing import NamedTuple

from fairpick._analysis.figure_text import score_noun, score_words
from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.shortening import LOWER
from fairpick._model.tolerances import is_closed, is_proved


class Standing(NamedTuple):
    bound: float  # on the max load, by certificates
    score_bound: float | None  # by certificates
    word: str | None  # whose the rest of `lower_bound` is: highs, or an exact method
    unverified: list[str]  # the keys of the claims that certificates do not reach


def standing(result: Answer) -> Standing:
    """Return what a result's certificates prove, given that they hold."""
    sense, pieces = result.objective_type.sense, result.evidence
    bound = max((piece.bound for piece in pieces if piece.is_certificate), default=0)
    scores = [piece.bound for piece in result.score_evidence]
    score_bound = max(scores, key=lambda each: sense * each, default=None)
    objective = result.question.objective
    is_of_loads = not isinstance(objective, OfMeasure) or objective.measure.burdens
    known = (
        max(score_bound or 0, 0) if sense > 0 and is_of_loads else score_bound
    )  # none is negative

    def is_within(gap: float) -> bool:
        if result.score is None:
            return is_proved(result.max_load, bound) or is_closed(result.max_load, bound, gap)
        return known is not None and is_closed(result.score, known, gap)

    claimed = result.score_bound
    doubts = {
        "status": result.status == "optimal" and not is_within(0),
        "lower_bound": result.lower_bound > bound,
        "score_bound": claimed is not None and (known is None or sense * (claimed - known) > 0),
        "levels_proved": bool(result.levels_proved and (result.max_load or sense)),
        "stopped_by": result.stopped_by == "gap" and not is_within(result.study.gap or 0),
    }
    words = (piece.method or piece.kind for piece in pieces if not piece.is_certificate)
    word = next(words, None) if doubts["lower_bound"] else None
    return Standing(bound, score_bound, word, [key for key in doubts if doubts[key]])


def on_trust(result: Answer, but: Collection[str] = ()) -> list[str]:
    """A sentence on what is taken on trust, if anything is `but` these claims."""
    _, _, word, unverified = standing(result)
    unverified = [key for key in unverified if key not in but]
    who = "HiGHS" if word == "highs" else f"the exact method {word}"
    words = vocabulary(result)
    of_what = f" on the max {words.name}" * (result.score is not None)
    on_score = score_words(result).load_bound(result.score_bound or 0, result.objective_type.sense)
    claims = {
        "status": "that it is optimal",
        "lower_bound": f"the bound of {words.load_bound(result.lower_bound, LOWER)}{of_what}, on the word of {who}",
        "score_bound": f"the bound of {on_score} on the {score_noun(result)}",
        "levels_proved": "the proof of the ties",
        "stopped_by": "that it is within the gap",
    }
    return [f"Taken on trust: {'; '.join(map(claims.__getitem__, unverified))}."] * bool(unverified)


def assurances(result: Answer) -> list[str]:
    """Say which bound has a certificate and which claims have none, of those that a verdict makes."""
    bound, score_bound, _, unverified = standing(result)
    key, certified, pieces = (
        ("lower_bound", bound, [piece for piece in result.evidence if piece.is_certificate])
        if result.score is None
        else ("score_bound", score_bound, list(result.score_evidence))
    )
    side = result.objective_type.sense or LOWER
    what = (
        f"A bound of {score_words(result).load_bound(certified or 0, side)}"
        if key in unverified
        else "The bound"
    )
    offer = f"{what} has a certificate, which fairpick check can verify."
    unsaid = ["levels_proved", *["lower_bound"] * (result.score is not None)]
    return [offer] * bool(pieces) + on_trust(result, unsaid)
