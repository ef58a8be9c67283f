"""`fairpick.tradeoff`."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from fairpick._api.calls import OnProgress, PickCall, public
from fairpick._api.plans import with_start
from fairpick._api.request import Request
from fairpick._api.results import Tradeoff
from fairpick._api.running import run_of
from fairpick._base.errors import InputError, NotFoundError
from fairpick._base.literals import Over
from fairpick._model.answer import Curve
from fairpick._model.arrays import Floats
from fairpick._model.instance import Instance
from fairpick._model.objectives.linear import Capacity, Value
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._rules.asking import question_of, rules_in
from fairpick._solver import solve as solver
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.curve_points import curve
from fairpick._solver.several.nesting import order_of

_POINTS = 10


def answer(request: Request, progress: OnProgress = None) -> Tradeoff:
    """Trace the max load against k, or the total value of one k against the cap on loads.

    With several k, or with none (ten, evenly spread over the counts that the rules allow), it is the
    first. With one k it is the second, over the caps in `max_load` (default: up to ten, from the least
    possible to where it no longer binds). All points share `time_limit`.

    With `nested`, over k, each point's selection contains those of the smaller k, and the curve has
    their `order`. Bounds and statuses are still against all selections of that k.
    """
    data = request.instance
    study, _, _ = with_start(request.answered(), data)
    study.refuse(["objective", "protect"], "a curve has its own objective")
    ks, caps = (
        list(each) if isinstance(each, tuple) else [each] * (each is not None)
        for each in (study.k, study.max_load)
    )
    rules, point = rules_in(data, study, MinMax()), study.replace(max_load=None, nested=None)
    first = question_of(data, point.replace(k=ks[0] if ks else None), rules)
    run = run_of(first, study, progress, may_break_ties=False)
    if len(ks) == 1 and (caps or data.side_data.value is not None):
        point = point.replace(objective=Value.name)
        questions = [
            question_of(data, point.replace(max_load=cap), rules)
            for cap in caps or _caps(first, run)
        ]
        run_of(questions[0], study, None)  # the method must honour this objective too
    elif caps:
        raise InputError(
            "A curve over --max-load needs a single -k. Give one k, or leave the caps out."
        )
    else:
        questions = [
            question_of(data, point.replace(k=k), rules)
            for k in ks or _ks(first, run, study.nested)
        ]
    if study.nested and questions[0].objective.sense:
        raise InputError("--nested is for a curve over k. Give several k, and no --max-load.")
    distinct = {(each.k, each.cap): each for each in questions}
    points, missing = curve(
        sorted(distinct.values(), key=lambda each: (each.k, each.cap)), run, study.nested
    )
    over: Over = "max_load" if questions[0].objective.sense else "k"
    order = order_of(data, [each.selection for each in points]).tolist() if study.nested else None
    return Tradeoff(
        Curve(
            study=study,
            order=order and [data.candidates[at] for at in order],
            over=over,
            points=points,
            missing=missing,
            interrupted=run.budget.stopped_by == "interrupt",
        )
    )


class _Fewest(Value):
    """Its best selection has the fewest picks."""

    def coefficients(self, instance: Instance) -> Floats:
        return -np.ones(instance.num_candidates)


def _ks(question: Question, run: Run, nested: bool) -> list[int]:
    """Spread evenly, from the fewest picks that short runs find within the rules to the most.

    A nested curve starts at the count of the fairest plan. Fewer picks must be heavier ones, and
    every later point would keep them.
    """
    ends = [0, question.instance.num_candidates]
    if question.rules:
        loose = replace(question, cap=float(question.full_loads.max(initial=0)) + 1)
        for at, objective in enumerate([MinMax() if nested else _Fewest(), Capacity()]):
            budget = _brief_budget(run)
            incumbent = Incumbent(replace(loose, objective=objective), budget)
            with contextlib.suppress(NotFoundError):
                brief = replace(
                    run, method="auto", budget=budget, incumbent=incumbent, progress=None
                )
                ends[at] = solver.solve(brief).k
            if budget.stopped_by == "interrupt":
                raise KeyboardInterrupt
    fewest, most = ends
    steps = _POINTS - bool(fewest)  # 0 is no point of a curve
    ks = fewest + np.ceil(np.arange(steps + 1) * (most - fewest) / steps).astype(int)
    return ks[ks > 0].tolist() or [1]


def _brief_budget(run: Run) -> Budget:
    limit = run.budget.time_limit
    return Budget(limit and limit / _POINTS, effort=1 / _POINTS)


def _caps(question: Question, run: Run) -> list[float]:
    """From the least max load that a short run finds, to that of the most valuable selection."""
    problem = compile_problem(question)
    highest = problem.load_matrix.max_load(
        problem.domain.cheapest(-Value().coefficients(question.instance)[problem.candidates])
    )
    brief = replace(run, budget=_brief_budget(run))
    lowest = min(solver.solve(brief).max_load, highest)
    caps = np.linspace(lowest, highest, _POINTS)
    return sorted(
        {
            math.ceil(cap)
            if problem.load_matrix.step == 1 and problem.load_matrix.is_plain
            else float(cap)
            for cap in caps
        }
    )


tradeoff = public("tradeoff", PickCall, answer)
