"""`fairpick.solve`, `capacity` and `lottery`."""

from dataclasses import replace

from fairpick._api.calls import CapacityCall, OnProgress, PickCall, public
from fairpick._api.plans import known_picks, picks_of, selection_of, with_start
from fairpick._api.request import Request, log
from fairpick._api.results import Result
from fairpick._api.running import run_of
from fairpick._base.errors import InputError, listing, quote
from fairpick._model.arrays import Mask
from fairpick._model.measures import Extreme
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.objectives.percentile import Percentile
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._rules.asking import check_some_picks, question_of
from fairpick._solver import solve as solver
from fairpick._solver.lottery import lottery as fill_lottery
from fairpick._solver.runtime.incumbent import Note
from fairpick._study.study import Study


def answer_solve(request: Request, progress: OnProgress = None) -> Result:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be.

    It raises `ImpossibleError` if the requirements are proved impossible, and `NotFoundError` if no
    selection that meets them is found in time. Ctrl-C ends the run with the best selection so far,
    and ``stopped_by == "interrupt"``.
    """
    return _picked(request, request.study, progress)


def answer_capacity(request: Request, progress: OnProgress = None) -> Result:
    """Pick the most candidates that keep every load at or under `max_load`.

    Where agents have tolerances, `max_load` defaults to 1: each agent's own limit.
    """
    return _picked(request, request.study.replace(objective="capacity"), progress)


def answer_lottery(request: Request, progress: OnProgress = None) -> Result:
    """Return at most `draws` selections, with probabilities that make the worst expected load low.

    Every draw meets the requirements. The result's `selected` is the one that `draw_seed` draws, and
    `Result.draw` draws by any other seed. With `protect`, each draw keeps that share of people at or
    under `max_load`, and everyone's expected load counts.
    """
    if request.study.objective not in (None, MinMax.name):
        raise InputError(
            f"lottery cannot honour --objective {request.study.objective}: it only makes the worst "
            "expected load low. Leave that out, or use solve for one selection.",
            option="objective",
        )
    study = request.study
    has_goal = study.minimize or study.maximize
    return _picked(request, study if has_goal else study.replace(objective=MinMax.name), progress)


def _picked(request: Request, study: Study, progress: OnProgress) -> Result:
    session, is_lottery = request.session, request.command == "lottery"
    instance = request.instance if session is None else session.sample(study)
    study, notes, earlier_rules = with_start(request.answered(study), instance)
    compared, unknown = None, list[str]()
    if study.compare is not None:
        picks = picks_of(study.compare, instance)
        known, unknown, lacking = known_picks(picks, instance, "your plan", study.allow_unknown)
        compared, notes = selection_of(known, instance), lacking + notes
        study = study if isinstance(study.compare, str) else study.replace(compare=picks)
    question = question_of(instance, study, is_sample=session is not None)
    question = question if session is None else session.for_everyone(question)
    if is_lottery:
        _check_lottery_goal(question)
    check_some_picks(question)
    run = run_of(question, study, progress, may_break_ties=not is_lottery)
    for note in notes + _rules_left(earlier_rules, question) + _unfit_start(question, run.start):
        run.incumbent.report(Note(note))
    if session is not None:
        answer = session.solve(run, compared)
    else:
        answer = fill_lottery(run) if is_lottery else solver.solve(run)
    result = Result(replace(answer, compared_plan=compared, unknown_picks=tuple(unknown)))
    log.info("Solved in %.3f s, stopped by %s: %r", answer.seconds, answer.stopped_by, result)
    return result


def _check_lottery_goal(question: Question) -> None:
    objective, study = question.objective, question.study
    if study.protect is not None and question.stated_cap is None:
        raise InputError(
            "In a lottery, --protect is the share of people for whom a cap holds in every draw. Give "
            "--max-load too, or leave it out.",
            option="protect",
        )
    measure = objective.measure if isinstance(objective, OfMeasure) else None
    if not (
        isinstance(objective, MinMax | Percentile)
        or (isinstance(measure, Extreme) and measure.is_max)
    ):
        name = "minimize" if study.minimize else "maximize"
        raise InputError(
            f"lottery cannot honour --{name} {quote(getattr(study, name))}: it only makes the worst "
            "expected load low. Minimise the max of a burden, or use solve for one selection.",
            option=name,
        )


def _rules_left(earlier: list[str], question: Question) -> list[str]:
    """Return a note on the rules that the start was made under, and that are not asked now."""
    kept = {"".join(rule.text.split()) for rule in question.rules}
    left = [text for text in earlier if "".join(text.split()) not in kept]
    note = f"The start's rules are not carried over: {listing(left)}. State again those that should hold."
    return [note] * bool(left)


def _unfit_start(question: Question, start: Mask | None) -> list[str]:
    if start is None:
        return []
    rating = rate(question, start)
    faults = rating.unmet + ["It is over the cap."] * (not question.within_cap(rating.max_load))
    note = "The start does not meet the requirements, and is only a hint."
    return [f"{note} {fault}" for fault in faults[:1]]


solve = public("solve", PickCall, answer_solve)
capacity = public("capacity", CapacityCall, answer_capacity)
lottery = public("lottery", PickCall, answer_lottery)
