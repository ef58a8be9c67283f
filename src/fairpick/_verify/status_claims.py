"""Checks that a result's bounds, status, ties and gap follow from its figures and its evidence."""

from collections.abc import Iterator

from fairpick._model.answer import Answer
from fairpick._model.tolerances import AGREEMENT, OPTIMAL_GAP, is_closed
from fairpick._verify.ledger import Ledger


def check_claims(ledger: Ledger, result: Answer) -> None:
    """`result` has true figures, the claims as they were saved, and the evidence that stands."""
    ledger.settle("lower_bound", "score_bound", "status", "levels_proved")
    if result.stopped_by == "gap":
        ledger.settle("stopped_by", "options.gap")
    ledger.faults += [*_bounds(result), *_second_bound(result), *_nearness(result), *_ties(result)]


def _bounds(result: Answer) -> Iterator[str]:
    supported = max((piece.bound for piece in result.evidence), default=0)
    if result.lower_bound > supported:
        yield f"lower_bound is {result.lower_bound}, but the evidence supports only {supported}."
    score, bound = result.score, result.score_bound
    if bound is None:
        return
    if score is None:
        yield f"score_bound is given, but the objective {result.objective} has no score."
    elif result.objective_type.sense * (bound - score) > AGREEMENT * abs(score):
        yield f"score_bound is {bound}, but the selection itself beats that."


def _second_bound(result: Answer) -> Iterator[str]:
    """It has no certificate, so it stays unchecked even where it is not refuted."""
    then, score, bound = result.question.then, result.then_score, result.then_bound
    if bound is None:
        return
    if then is None or score is None:
        yield "then_bound is given, but there is no second goal."
    elif then.sense * (bound - score) > AGREEMENT * abs(score):
        yield "then_bound is given, but the selection itself beats it."


def _nearness(result: Answer) -> Iterator[str]:
    name, answer, bound = (
        ("max load", result.max_load, min(result.lower_bound, result.max_load))
        if result.score is None
        else ("score", result.score, result.score_bound or 0)
    )
    # The saved figure, which the claim was made of, may differ from this one by its rounding.
    if result.status == "optimal" and abs(answer - bound) > (OPTIMAL_GAP + AGREEMENT) * abs(answer):
        yield f"The status is optimal, but the bound of {bound} does not meet the {name}, {answer}."
    if result.stopped_by == "gap":
        gap = result.study.gap
        if gap is None:
            yield "stopped_by is gap, but the options ask for none."
        elif not is_closed(answer, bound, gap + AGREEMENT):
            yield f"stopped_by is gap, but the bound of {bound} is not within {gap} of the {name}, {answer}."


def _ties(result: Answer) -> Iterator[str]:
    question, levels = result.question, result.levels_proved
    if not levels:
        return
    if not result.objective_type.has_ties:
        yield f"levels_proved is {levels}, but the objective {result.objective} proves no ties."
    elif result.status != "optimal":
        yield f"levels_proved is {levels}, but the {question.objective.noun} itself is not proved."
    elif levels > (
        most := question.objective.tie_levels(question, result.agent_loads[question.counted])
    ):
        yield f"levels_proved is {levels}, but there are only {most} to prove."
