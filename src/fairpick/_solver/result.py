"""The one place where a `Result` is built.

It trusts no method: it recomputes the loads from the instance, and holds every claim against them.
"""

import math
from dataclasses import replace

import numpy as np

from fairpick._model.errors import SolverError
from fairpick._model.evidence import plain
from fairpick._model.problem import Problem
from fairpick._model.result import Result
from fairpick._model.run import Run
from fairpick._model.tracker import is_proved

_AGREEMENT = 1e-9  # two sums of the same amounts differ by less, relatively


def result_of(problem: Problem, run: Run) -> Result:
    instance, tracker = problem.instance, run.tracker
    picks = np.flatnonzero(tracker.selection)
    _require(len(picks) == problem.k, run, f"picked {len(picks)} candidates, not {problem.k}")
    loads = instance._burdens.loads(tracker.selection)
    load = float(loads.max(initial=0))
    agreed = math.isclose(load, tracker.upper, rel_tol=_AGREEMENT)
    _require(agreed, run, f"claimed a max load of {tracker.upper}, but it is {load}")
    valid = tracker.lower <= load * (1 + _AGREEMENT)
    _require(valid, run, f"claimed a bound of {tracker.lower}, above the max load of {load}")

    cap = problem.lift_bound(load)
    bound = min(tracker.lower, cap)
    optimal = is_proved(load, bound)
    history = [
        (
            round(seconds, 4),
            plain(load if upper == tracker.upper else upper),
            plain(min(lower, cap)),
        )
        for seconds, upper, lower in tracker.history
    ]
    # The strongest piece, and behind it the best certificate if that piece is not one itself.
    ranked = sorted(tracker.evidence.values(), key=lambda e: (-e.bound, not e.is_certificate))
    kept = dict.fromkeys(ranked[:1] + [e for e in ranked if e.is_certificate][:1])
    stopped_by = run.budget.stopped_by or "finished"
    return Result(
        k=problem.k,
        selected=[instance.candidates[pick] for pick in picks.tolist()],
        objective="minmax",
        max_load=plain(load),
        lower_bound=plain(bound),
        status="optimal" if optimal else "feasible",
        stopped_by="proof" if optimal and stopped_by != "interrupt" else stopped_by,
        method=tracker.method,
        seed=run.seed,
        threads=run.threads,
        seconds=round(run.budget.elapsed(), 4),
        history=history,
        details=dict(tracker.details),
        notes=(*instance.notes, *tracker.notes),
        _instance=instance,
        _loads=loads,
        _evidence=tuple(replace(e, bound=min(e.bound, cap)) for e in kept),
        _options={
            "method": run.method,
            "polish": run.polish,
            "lll_factor": run.lll_factor,
            "time_limit": run.budget.time_limit,
        },
    )


def _require(holds: bool, run: Run, fault: str) -> None:
    if not holds:
        raise SolverError(
            f"The method {run.tracker.method} {fault}. This is a bug in fairpick: please report it."
        )
