"""`fairpick.tradeoff`."""

import contextlib
import math
import numbers
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._api.input_types import Conflicts, Data, Rules
from fairpick._api.options import Ids, Quota, Requirements, question_of, stated_in, texts_of
from fairpick._api.reading import as_instance
from fairpick._api.running import OnProgress, RunOptions, run_of, showing_progress
from fairpick._base.errors import InputError, NotFoundError
from fairpick._base.literals import MethodName, Over
from fairpick._model.arrays import Floats
from fairpick._model.instance import Instance
from fairpick._model.objectives.linear import Capacity, Value
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._model.tradeoff import Tradeoff
from fairpick._model.wording import Nouns, Wording
from fairpick._solver import solve as solver
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.curve_points import curve
from fairpick._solver.several.nesting import order_of

_POINTS, _MOST_POINTS = 10, 1_000


@showing_progress
def tradeoff(
    instance: Data,
    k: int | Iterable[int] | None = None,
    *,
    max_load: float | Iterable[float] | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    nested: bool = False,
    method: MethodName = "auto",
    time_limit: float | None = None,
    gap: float | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: OnProgress = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Tradeoff:
    """Trace the max load against k, or the total value of one k against the cap on loads.

    With several k, or with none (ten, evenly spread over the counts that the rules allow), it is the
    first. With one k it is the second, over the caps in `max_load` (default: up to ten, from the least
    possible to where it no longer binds). All points share `time_limit`. The other keywords are
    those of `solve`.

    With `nested`, over k, each point's selection contains those of the smaller k, and the curve has
    their `order`. Bounds and statuses are still against all selections of that k.
    """
    wording = Wording().overruled(title, names, unit)
    data = as_instance(instance, "tradeoff")
    asked = Requirements(
        include=include,
        exclude=exclude,
        exempt=texts_of(exempt),
        count_empty=count_empty,
        quota=quota,
        require=require,
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
    )
    stated = stated_in(data, asked, MinMax())
    ks = [] if k is None else _points("k", k)
    first = question_of(data, ks[0] if ks else None, asked, MinMax(), stated)
    run = run_of(
        first,
        RunOptions(
            method=method,
            tie_break=False,
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            threads=threads,
            progress=progress,
        ),
    )
    if len(ks) == 1 and (max_load is not None or data.side_data.value is not None):
        caps = _points("max_load", max_load) if max_load is not None else _caps(first, run)
        questions = [
            question_of(data, ks[0], replace(asked, max_load=cap), Value(), stated) for cap in caps
        ]
        run_of(questions[0], RunOptions(method=method))  # the method must honour this objective too
    elif max_load is not None:
        raise InputError(
            "A curve over --max-load needs a single -k. Give one k, or leave the caps out."
        )
    else:
        questions = [
            question_of(data, each, asked, MinMax(), stated)
            for each in ks or _ks(first, run, nested)
        ]
    if nested and questions[0].objective.sense:
        raise InputError("--nested is for a curve over k. Give several k, and no --max-load.")
    distinct = {(each.k, each.cap): each for each in questions}
    points, missing = curve(
        sorted(distinct.values(), key=lambda each: (each.k, each.cap)), run, bool(nested)
    )
    over: Over = "max_load" if questions[0].objective.sense else "k"
    order = order_of(data, [point._selection for point in points]).tolist() if nested else None
    return Tradeoff(
        order=order and [data.candidates[at] for at in order],
        over=over,
        points=[replace(point, _wording=wording) for point in points],
        missing=missing,
        interrupted=run.budget.stopped_by == "interrupt",
    )


def _points(name: str, given: Any) -> list[Any]:
    if isinstance(given, numbers.Real | str) or not isinstance(given, Iterable):
        return [given]
    points = [point for point, _ in zip(given, range(_MOST_POINTS + 1), strict=False)]
    if not 0 < len(points) <= _MOST_POINTS:
        raise InputError(
            f"A curve takes from 1 to {_MOST_POINTS:,} values of {name}. Give fewer, or a longer "
            "step."
        )
    return points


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
