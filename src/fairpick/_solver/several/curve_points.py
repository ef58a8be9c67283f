"""Curves: a question answered at each value of k, the cap or a parameter.

Each point starts from its neighbour's selection, in the direction that keeps a selection allowed,
and bounds are passed along the other way. So, where the best answers are monotone in k or in the
cap, the curve is too, however little time it had. Which way a parameter loosens the question is not
known, so selections are passed back as well.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from fairpick._base.errors import ImpossibleError, NotFoundError
from fairpick._base.messages import with_flags
from fairpick._model.answer import Answer
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.tolerances import DISTINCT
from fairpick._solver.final_answer import answer_of
from fairpick._solver.runtime.incumbent import Findings
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.neighbours import best_start, carried, with_bounds_of, with_selection
from fairpick._solver.several.nesting import nested
from fairpick._solver.several.series import Series
from fairpick._solver.stages.methods import METHODS
from fairpick._study.saved_form import AXES


class _Point(NamedTuple):
    problem: Problem
    run: Run
    found: Findings


def curve(
    over: str, questions: Mapping[float, Question], run: Run, nests: bool = False
) -> tuple[dict[float, Answer], list[dict[str, Any]]]:
    """Answer the question of each x. Returns the answers by rising x, and `Tradeoff.missing`.

    `run` has the options and the time for all, and any start by the places of its own instance. If it
    `nests`, each selection contains those with fewer picks, and the questions share their candidates.

    Raises
    ------
    ImpossibleError, NotFoundError, KeyboardInterrupt
        No point has an answer. It is the first only if that is proved of every point.
    """
    xs = sorted(questions)
    first, last = questions[xs[0]], questions[xs[-1]]
    # Dropping picks keeps burdens allowed, and adding picks keeps benefits.
    falls = (first.k or 0) < (last.k or 0) and not first.objective.loads_are_benefits
    points, failures = _solved({x: questions[x] for x in xs[:: -1 if falls else 1]}, run, nests)
    if over not in AXES and METHODS[run.method].is_general:
        _pass_selections_back(points)
    _pass_bounds_back(points)
    points = dict(sorted(points.items()))
    links: list[Findings | None] = [point.found for point in points.values()]
    if nests:
        links = nested([(point.run.question, point.found) for point in points.values()], run)
    answers = {}
    for (x, point), link in zip(points.items(), links, strict=True):
        if link is None:
            failures[x] = NotFoundError("No selection was found that nests with its neighbours'.")
        else:
            answers[x] = answer_of(point.problem, point.run, link)
    unreached = NotFoundError("The run was interrupted.")
    return answers, [
        _missing(over, x, questions[x], failures.get(x, unreached)) for x in xs if x not in answers
    ]


def _solved(
    questions: dict[float, Question], run: Run, nests: bool
) -> tuple[dict[float, _Point], dict[float, Exception]]:
    """Solve in the given order, and leave half of the time if the points are still to be nested."""
    series = Series(run)
    points: dict[float, _Point] = {}
    failures: dict[float, Exception] = {}
    given = [] if run.start is None else [(run.start, run.question)]
    earlier = given
    with series.interruptible():
        for at, (x, question) in enumerate(questions.items()):
            if series.interrupted:
                break
            try:
                start = best_start(question, [carried(*each, question) for each in earlier])
                like = _at_point(run, (at + 1, len(questions)))
                own, problem, refutation = series.solve(
                    question, len(questions) * (1 + nests) - at, start, like=like
                )
                if refutation:
                    raise refutation
                if problem:
                    answer = answer_of(problem, own, own.incumbent.findings)
                    points[x] = _Point(problem, own, own.incumbent.findings)
                    earlier = [(answer.selection, question), *given]
            except (ImpossibleError, NotFoundError) as error:
                failures[x] = error
    if points:
        return points, failures
    if len(failures) < len(questions):
        raise KeyboardInterrupt
    raise max(reversed(failures.values()), key=lambda each: isinstance(each, NotFoundError))


def _at_point(run: Run, point: tuple[int, int]) -> Run:
    """Return the run with a callback that says which point it is at."""
    if (show := run.progress) is None:
        return run
    return replace(run, progress=lambda now: show(now._replace(point=point)))


def _pass_selections_back(points: dict[float, _Point]) -> None:
    """Give each point the selection of the one that was solved after it, if that is allowed and better."""
    after: _Point | None = None
    for x, point in reversed(list(points.items())):
        question, own = point.run.question, point.found.selection
        if after is not None and after.found.selection is not None and own is not None:
            other = carried(after.found.selection, after.run.question, question)
            rating, cost = rate(question, other), question.cost(own)
            is_better = question.cost(other) < cost - DISTINCT * abs(cost)
            has_slack = bool(question.study.slack)  # which the second goal has spent on purpose
            if (
                is_better
                and question.within_cap(rating.max_load)
                and not (rating.unmet or has_slack)
            ):
                point = point._replace(found=with_selection(point.found, question, other))
        after = points[x] = point


def _pass_bounds_back(points: dict[float, _Point]) -> None:
    """Give each point the bounds of the one that was solved after it."""
    after: _Point | None = None
    for x, (problem, run, found) in reversed(list(points.items())):
        if after is not None:
            found = with_bounds_of(found, run.question, problem, after.found, after.run.question)
        after = points[x] = _Point(problem, run, found)


def _missing(over: str, x: float, question: Question, error: Exception) -> dict[str, Any]:
    cap, shown = question.stated_cap, question.instance.main_burden.shown
    if cap is not None and question.instance.main_burden.decibels:
        cap = round(float(shown(cap)), 12)
    entry: dict[str, Any] = {"k": question.k, "max_load": x if over == "max_load" else cap}
    if values := {**question.study.parameters, **({} if over in AXES else {over: x})}:
        entry["parameters"] = values
    status = "impossible" if isinstance(error, ImpossibleError) else "not found"
    return entry | {"status": status, "reason": with_flags(error)}
