"""`fairpick.tradeoff`."""

import contextlib
import math
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from fairpick._api.calls import OnProgress, PickCall, public
from fairpick._api.plans import with_start
from fairpick._api.request import Request
from fairpick._api.results import Tradeoff
from fairpick._api.running import run_of
from fairpick._base.errors import InputError, NotFoundError, quote
from fairpick._base.messages import flag
from fairpick._model.answer import Answer, Curve
from fairpick._model.arrays import Floats, plain
from fairpick._model.burdens import levels_of
from fairpick._model.instance import Instance
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.objectives.linear import Capacity, Value
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._rules.asking import cap_of, check_some_picks, question_of, scope_of
from fairpick._rules.compiled import rules_of
from fairpick._rules.goals import are_needs, objective_of
from fairpick._solver.final_answer import answer_of
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.curve_points import curve
from fairpick._solver.several.nesting import order_of
from fairpick._solver.several.series import Series
from fairpick._study.question import GOALS
from fairpick._study.saved_form import AXES
from fairpick._study.study import Study

_POINTS = 10

# What a curve runs over, the question at each value of that, and the run that they share.
_Asked: TypeAlias = tuple[str, dict[float, Question], Run]


def answer(request: Request, progress: OnProgress = None) -> Tradeoff:
    """Answer the study at each of several k, caps in `max_load`, or values of a parameter in `vary`.

    With none of them, it takes about ten. They are caps where the objective needs a cap and has none,
    and else ks, evenly spread over the counts that the requirements allow. Over caps, and for one k of
    candidates with values, the objective defaults to ``value``. All points share `time_limit`. A
    parameter in an expression on the data has the input read again for each point.

    With `nested`, over k or a parameter, each point's selection contains those with fewer picks, and
    the curve has their `order`. Bounds and statuses are still against all of a point's selections.
    """
    data = request.instance
    study, notes, _ = with_start(request.answered(), data)
    over, questions, run = (_over_a_parameter if study.vary else _over_an_option)(
        request, study, progress
    )
    questions = {x: replace(each, notes=(*each.notes, *notes)) for x, each in questions.items()}
    points, missing = curve(over, questions, run, study.nested)
    selections = [each.selection for each in points.values()]
    order = order_of(data, selections).tolist() if study.nested else None
    return Tradeoff(
        Curve(
            study=study,
            order=order and [data.candidates[at] for at in order],
            over=over,
            xs=list(points),
            points=list(points.values()),
            missing=missing,
            interrupted=run.budget.stopped_by == "interrupt",
        )
    )


def _run(first: Question, objective: Objective, study: Study, progress: OnProgress) -> Run:
    """Ties are broken only where they are much of the answer."""
    breaks_ties = objective.ranks_every_level or objective.loads_are_benefits
    return run_of(first, study, progress, may_break_ties=breaks_ties)


def _over_a_parameter(request: Request, study: Study, progress: OnProgress) -> _Asked:
    ((name, xs),) = study.vary.items()
    for option in (each for each in AXES if isinstance(getattr(study, each), tuple)):
        raise InputError(
            f"--vary and {flag(option)} both have several values, but a curve runs over one thing. "
            f"Give a single {flag(option)}, or give {quote(name)} one value with --set."
        )
    if study.nested and study.k is not None:
        raise InputError("--nested needs picks that grow, but -k fixes their count. Leave one out.")
    questions = {}
    for x in xs:
        values: dict[str, Any] = {"vary": None, "nested": None, "parameters": {name: x}}
        data = request.variant(request.study.replace(**values), "--vary").instance
        if study.nested and list(data.candidates) != list(request.instance.candidates):
            raise InputError(
                f"--nested needs the same candidates at every point, but {quote(name)} changes them. "
                "Leave it out, or put the parameter in a rule."
            )
        questions[x] = question_of(data, study.replace(**values))
    first = questions[xs[0]]
    try:
        check_some_picks(first)
    except InputError:  # a curve may begin or end with no picks
        check_some_picks(questions[xs[-1]])
    return name, questions, _run(first, first.objective, study, progress)


def _over_an_option(request: Request, study: Study, progress: OnProgress) -> _Asked:
    data = request.instance
    over, point = _axis(study, data)
    objective = _objective(data, point)
    rules = rules_of(scope_of(data, study), study, are_needs(data, point, objective))

    def question_at(x: float | None, asked: Study = point) -> Question:
        return question_of(data, asked.replace(**{over: x}), rules)

    given = getattr(study, over)
    if over == "max_load" and given is None and (cap := cap_of(data, study)) is not None:
        given = plain(round(float(data.main_burden.shown(cap)), 12))  # it is written as a rule
    xs = list(given) if isinstance(given, tuple) else [given] * (given is not None)
    # Without x, the objective may lack its cap. The least load stands in until there are some.
    has_no_cap = over == "max_load" and not xs
    first = question_at(
        xs[0] if xs else None, point.replace(objective=MinMax.name) if has_no_cap else point
    )
    run = _run(first, objective, study, progress)
    xs = xs or (_caps(first, objective, run) if has_no_cap else _ks(first, run, study.nested))
    questions = {x: question_at(x) for x in xs}
    run_of(questions[xs[0]], study, None)  # the method must honour the objective itself
    check_some_picks(questions[xs[0]])
    return over, questions, run


def _objective(data: Instance, study: Study) -> Objective:
    return objective_of(scope_of(data, study), study, _has_cap(data, study))


def _has_cap(data: Instance, study: Study) -> bool:
    return isinstance(study.max_load, tuple) or cap_of(data, study) is not None


def _axis(study: Study, data: Instance) -> tuple[str, Study]:
    """Return the key that the curve runs over, and the study that its points share."""
    has_ks, has_caps = isinstance(study.k, tuple), isinstance(study.max_load, tuple)
    if has_ks and has_caps:
        raise InputError(
            "A curve runs over one key, but -k and --max-load both have several values. Give a "
            "single -k, or a single --max-load."
        )
    has_one_k, has_values = study.k is not None and not has_ks, data.side_data.value is not None
    point = study.replace(nested=None)
    has_goal = any(getattr(study, name) for name in GOALS)
    if not has_goal and (has_caps or (has_one_k and has_values)):
        if not has_values:
            raise InputError(
                "A curve over --max-load traces the total value, unless --objective names another, "
                "such as capacity. Give --value, or --objective."
            )
        point = point.replace(objective=Value.name)
    objective = _objective(data, point)
    has_only_the_cap = has_one_k or not _has_cap(data, study) or objective.maximises_count
    if not has_caps and (has_ks or not (objective.needs_cap and has_only_the_cap)):
        return "k", point
    if study.nested:
        raise InputError(
            "--nested is for a curve over k or a parameter. Give several k, and at most one cap."
        )
    return "max_load", point


class _Fewest(Value):
    """Its best selection has the fewest picks."""

    def coefficients(self, instance: Instance) -> Floats:
        return -np.ones(instance.num_candidates)


def _ks(question: Question, run: Run, nested: bool) -> list[float]:
    """Spread evenly, from the fewest picks that short runs find within the rules and the cap to the most.

    A nested curve of burdens starts at the count of the fairest plan. Fewer picks must be heavier
    ones, and every later point would keep them.
    """
    ends, objective = [0, question.instance.num_candidates], question.objective
    if question.rules or question.stated_cap is not None:
        loose = float(question.full_loads.max(initial=0)) + 1
        free = replace(
            question, cap=question.cap if question.cap is not None else loose, protection=None
        )
        is_of_loads = not (objective.needs_cap or isinstance(objective, OfMeasure))
        is_fairest = nested and is_of_loads and not objective.loads_are_benefits
        least = replace(free, objective=MinMax() if is_fairest else _Fewest())
        greatest = replace(free if question.stated_cap is None else question, objective=Capacity())
        for at, each in enumerate([least, greatest]):
            with contextlib.suppress(NotFoundError):
                ends[at] = _briefly(each, replace(run, method="auto", progress=None)).k
    fewest, most = min(ends), ends[1]
    steps = _POINTS - bool(fewest)  # 0 is no point of a curve
    ks = fewest + np.ceil(np.arange(steps + 1) * (most - fewest) / steps).astype(int)
    return ks[ks > 0].tolist() or [1]


def _briefly(question: Question, run: Run) -> Answer:
    """Answer with the time and the work of one point of ten. Ctrl-C is raised."""
    series = Series(replace(run, tie_break=False))
    own, problem, refutation = series.solve(question, _POINTS, None)
    if series.interrupted or problem is None:
        raise refutation or KeyboardInterrupt
    return answer_of(problem, own, own.incumbent.findings)


def _caps(question: Question, objective: Objective, run: Run) -> list[float]:
    """From the least cap that a short run meets, to where the objective's best selection fits.

    `question` asks for the least load, of everyone or of the protected share.
    """
    objective.validate(replace(question, cap=0, protection=None))
    lowest = question.cost(_briefly(question, run).selection)
    problem = compile_problem(question)
    best = problem.domain.cheapest(-objective.coefficients(question.instance)[problem.candidates])
    highest = question.cost(problem.lift(best))
    if question.instance.main_burden.decibels:  # in tenths of a decibel, and silence is no level
        low, high = (float(levels_of(end or min(highest, 1) or 1)) for end in (lowest, highest))
        return sorted(
            {math.ceil(10 * cap) / 10 for cap in np.linspace(min(low, high), high, _POINTS)}
        )
    caps = np.linspace(min(lowest, highest), highest, _POINTS)
    return sorted(
        {
            math.ceil(cap)
            if problem.load_matrix.step == 1 and problem.load_matrix.is_plain
            else float(cap)
            for cap in caps
        }
    )


tradeoff = public("tradeoff", PickCall, answer)
