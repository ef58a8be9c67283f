"""Turns a run's findings into an `Answer`.

It trusts no method: it recomputes the loads from the instance, and holds every claim against them.
"""

import math
from dataclasses import replace

from fairpick._base.errors import ImpossibleError, NotFoundError, SolverError
from fairpick._base.literals import StoppedBy
from fairpick._model.answer import Answer
from fairpick._model.arrays import Mask, plain
from fairpick._model.certificate import Evidence
from fairpick._model.notes import unanswered
from fairpick._model.problem import Problem
from fairpick._model.protection import Protection
from fairpick._model.question import Question
from fairpick._model.rating import Rating, rate
from fairpick._model.shortening import LOWER, shortened
from fairpick._model.tolerances import AGREEMENT, is_closed
from fairpick._solver.bounds.lagrangian import counting_bound
from fairpick._solver.clash.naming import clash_of, clashes
from fairpick._solver.runtime.incumbent import Findings
from fairpick._solver.runtime.run import Run
from fairpick._solver.stages.methods import METHODS

_UNROUNDED = (
    "The run stopped before it could round, so these are simply the lightest candidates, with no "
    "guarantee. Allow more time."
)


def answer_of(
    problem: Problem, run: Run, found: Findings, question: Question | None = None
) -> Answer:
    """Return the result of a run on a compiled problem. `question` replaces the run's own.

    Raises
    ------
    ImpossibleError, NotFoundError
        There is no allowed selection: that was proved, or it was not.
    SolverError
        A claim does not survive recomputation.
    """
    question = question or run.question
    selection = _allowed_selection(question, run, found)
    instance, rating = question.instance, rate(question, selection)
    load = rating.max_load
    _check_claims(found, rating)
    evidence = _evidence(problem, question, run, found, load)
    bound = evidence[0].bound if evidence else 0
    score_bound = _score_bound(question, run, found, rating)
    reached, proved = (load, bound) if rating.score is None else (rating.score, score_bound or 0)
    optimal = is_closed(reached, proved)
    history = [
        (
            round(seconds, 4),
            plain(load if upper == found.primal_bound else upper),
            plain(min(lower, bound)),
        )
        for seconds, upper, lower in found.history
    ]
    if not history or history[-1][1:] != (load, bound):
        history.append((round(run.budget.elapsed(), 4), plain(load), plain(bound)))
    is_unrounded = "polish" in METHODS[run.method].options and not found.details
    return Answer(
        question=question,
        selection=selection,
        rating=rating,
        is_given=False,
        lower_bound=plain(bound),
        status="optimal" if optimal else "feasible",
        stopped_by=_stopped_by(run, optimal, is_closed(reached, proved, run.incumbent.gap)),
        levels_proved=found.levels_proved * optimal if question.objective.has_ties else None,
        breaks_ties=run.tie_break and (question.objective.has_ties or question.then is not None),
        then_bound=_then_bound(question, found, rating),
        method=found.method,
        seed=run.seed,
        threads=run.threads,
        seconds=round(run.budget.elapsed(), 4),
        history=history,
        details=dict(found.details),
        notes=(
            *unanswered(instance.notes, question.study.require),
            *question.notes,
            *found.notes,
            *[_UNROUNDED] * is_unrounded,
        ),
        score_bound=score_bound,
        evidence=evidence,
        score_evidence=(found.score_certificate,) if found.score_certificate else (),
    )


def _allowed_selection(question: Question, run: Run, found: Findings) -> Mask:
    if found.selection is not None and question.within_cap(found.primal_bound):
        return found.selection
    load, bound = found.primal_bound, found.dual_bound
    _require(bound <= load * (1 + AGREEMENT), found, f"claimed a bound of {bound}, above {load}")
    what = "that meets the requirements" if question.k is None else f"of {question.k:,}"
    main = question.instance.main_burden
    shown = f"{shortened(float(main.shown(bound)), LOWER):.15g}"
    cap = f"{main.shown(question.cap or 0):.12g}"
    if question.protection is not None and question.protection.cap is not None:
        _raise_for_a_share(question, question.protection, run, bound == math.inf, what)
    has_rules = question.rules or question.study.require or bound == math.inf
    if has_rules and not question.within_cap(bound):
        least = f"Under the rules, every max load is at least {shown}{' dB' * main.decibels}."
        raise clash_of(question, run, least * (bound < math.inf and bool(question.rules)))
    if not question.within_cap(bound):
        raise ImpossibleError(
            f"No selection {what} keeps every load at or under {cap}: each has a max "
            f"load of at least {shown}. Raise --max-load, or relax what else is asked."
        )
    if run.budget.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if found.selection is None or question.cap is None:
        raise NotFoundError(
            "No selection that meets all the rules was found, though one may exist. Allow more time, "
            "or relax a rule."
        )
    raise NotFoundError(
        f"No selection {what} with loads at or under {cap} was found, though one may "
        f"exist: the best has {main.shown(load):.7g}, and the bound is {shown}. Allow more time, or raise "
        "--max-load.",
        max_load=float(main.shown(load)),
        lower_bound=float(main.shown(bound)),
    )


def _raise_for_a_share(
    question: Question, protection: Protection, run: Run, is_proved: bool, what: str
) -> None:
    """Raise the error for a `--protect` share that was not kept under the cap.

    Return without raising if the rules are infeasible by themselves, or the run was interrupted.
    """
    what += " within the rules" * bool(question.rules and question.k is not None)
    cap = question.instance.main_burden.shown(protection.cap)
    aim = f"{100 * protection.share:.10g}% of people at or under {cap:.12g}"
    advice = "raise --max-load, or lower --protect."
    if is_proved and not clashes(question, run):
        raise ImpossibleError(f"No selection {what} keeps {aim}. Ask for less, {advice}")
    if not is_proved and run.budget.stopped_by != "interrupt":
        raise NotFoundError(
            f"No selection {what} with {aim} was found, though one may exist. Allow more time, {advice}"
        )


def _check_claims(found: Findings, rating: Rating) -> None:
    load, claimed, bound = rating.max_load, found.primal_bound, found.dual_bound
    _require(not rating.unmet, found, f"broke a requirement: {' '.join(rating.unmet)}")
    agreed = math.isclose(load, claimed, rel_tol=AGREEMENT)
    _require(agreed, found, f"claimed a max load of {claimed}, but it is {load}")
    valid = bound <= load * (1 + AGREEMENT)
    _require(valid, found, f"claimed a bound of {bound}, above the max load of {load}")


def _evidence(
    problem: Problem, question: Question, run: Run, found: Findings, load: float
) -> tuple[Evidence, ...]:
    """Return the piece that the bound rests on, and behind it the best certificate if that is not one."""
    pieces, highest = list(found.evidence.values()), problem.lift_bound(load)
    has_own_rows = not question.headcount_limits  # or else it was formulated, and keeps no evidence
    if question.objective.maximises_count and has_own_rows and found.selection is not None:
        picks = int(found.selection.sum()) - len(problem.taken)
        pieces.append(counting_bound(problem.with_count(picks)))
    # A tree's rows follow from its bound, so that stays as it is.
    capped = [
        piece if piece.tree else replace(piece, bound=min(piece.bound, highest))
        for piece in pieces
        if piece.bound > 0
    ]
    ranked = sorted(
        capped, key=lambda piece: (-piece.bound, not piece.is_certificate, bool(piece.tree))
    )
    certificate = [piece for piece in ranked if piece.is_certificate][:1]
    bounds = (each[0].bound if each else 0 for each in (ranked, certificate))
    figure = math.inf if question.objective.sense else load
    return tuple(dict.fromkeys(ranked[: _is_trusted(run, figure, *bounds)] + certificate))


def _score_bound(question: Question, run: Run, found: Findings, rating: Rating) -> float | None:
    score, bound, certificate = rating.score, found.score_bound, found.score_certificate
    if score is None:
        return None
    sense = question.objective.sense
    fault = f"claimed a bound of {bound} on a score that is {score}"
    _require(sense * (bound - score) <= AGREEMENT * abs(score), found, fault)
    if certificate is not None and not _is_trusted(run, score, bound, certificate.bound):
        bound = certificate.bound
    return plain(score if sense * (bound - score) > 0 else bound)


def _then_bound(question: Question, found: Findings, rating: Rating) -> float | None:
    if question.then is None or found.then_bound is None or rating.then_score is None:
        return None
    sense = question.then.sense
    return plain(sense * min(sense * found.then_bound, sense * rating.then_score))


def _is_trusted(run: Run, figure: float, best: float, certified: float) -> bool:
    """Whether the result may report the bound `best`, which has no certificate.

    Methods that never certify may. `search` may not. `auto` may only if `best` proves `figure`
    optimal, or within the gap, and the `certified` bound does not.
    """
    if not METHODS[run.method].certifies:
        return True
    gaps = (0, run.incumbent.gap) if run.method == "auto" and math.isfinite(figure) else ()
    return any(
        is_closed(figure, best, gap) and not is_closed(figure, certified, gap) for gap in gaps
    )


def _stopped_by(run: Run, optimal: bool, is_near: bool) -> StoppedBy:
    budget = run.budget
    if budget.stopped_by == "interrupt":
        return "interrupt"
    ran_out = budget.stopped_by if budget.stopped_by in ("time", "work") else None
    if optimal and not (ran_out and run.question.objective.ranks_every_level):
        return "proof"
    if is_near and not optimal:
        return "gap"
    return ran_out or budget.stage_stopped_by or "finished"


def _require(holds: bool, found: Findings, fault: str) -> None:
    if not holds:
        raise SolverError(
            f"The method {found.method} {fault}. This is a bug in fairpick: please report it."
        )
