"""`fairpick.explain`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._api.calls import ExplainCall, OnProgress, public
from fairpick._api.check_result import Explanation
from fairpick._api.checking import audit_of
from fairpick._api.request import Request
from fairpick._api.running import run_of
from fairpick._base.errors import InputError
from fairpick._model.answer import Answer, Audit, Sensitivity
from fairpick._model.arrays import Mask, plain
from fairpick._model.objectives.max_load import ExpectedLoad, MinMax
from fairpick._model.objectives.maximin import Maximin
from fairpick._rules.asking import places_of
from fairpick._solver.several.alternatives import alternatives as find_alternatives
from fairpick._solver.several.forcing import Forced, force, tie_of
from fairpick._solver.stages.preload import preload

_MOST_UNTIMED = 1_000


def answer(request: Request, progress: OnProgress = None) -> Explanation:
    """For each candidate, find the best selection with it forced the other way, under a result's own options.

    `instance` and `result` are as for `check`, which the result must pass. `time_limit` is for all the
    solves together, and is needed for more than 1,000 candidates. Ties are broken only for
    ``maximin`` and ``leximin``, as ``maximin`` does.
    """
    study = request.study
    if not (wanted := study.alternatives or 0) and "slack" in request.keywords:
        study.refuse(["slack"], "it goes with --alternatives N")
    share = 0.05 if study.slack is None else study.slack
    checked = _checked(request)
    own, question = checked.answer, replace(checked.answer.question, then=None)
    if isinstance(question.objective, MinMax):
        question = replace(question, objective=MinMax())
    elif isinstance(question.objective, Maximin):
        question = replace(question, objective=Maximin())
    ids = question.instance.candidates
    candidates = places_of("only", study.only, question.instance)
    candidates = candidates if len(candidates) else np.arange(len(ids))
    if study.time_limit is None and len(candidates) > _MOST_UNTIMED:
        raise InputError(
            f"That would be {len(candidates):,} solves, and without a time limit the most is "
            f"{_MOST_UNTIMED:,}. Name some candidates with --only, or give --time-limit."
        )
    preload(len(ids))
    run = run_of(question, study, progress, may_break_ties=False)
    forced = force(run, own.selection, candidates, _verified(checked), 0.6 if wanted else 1)
    pool = {
        each.selection.tobytes(): each.selection
        for each in forced.values()
        if each.selection is not None
    }
    others = find_alternatives(run, own.selection, wanted, share, list(pool.values()))
    found = Sensitivity(
        candidates=[_entry(own, candidate, each) for candidate, each in forced.items()],
        alternatives=[_alternative(own, each) for each in others],
        interrupted=run.budget.stopped_by == "interrupt",
        asked=(wanted, share),
        answer=own,
    )
    return Explanation(found)


def _checked(request: Request) -> Audit:
    saved = request.saved
    if saved is None:
        raise InputError(
            "explain needs a saved result, for its options. To explain a plan of your own, solve "
            "with --start PLAN --max-changes 0 first, or rate it with check."
        )
    if saved["objective"] == ExpectedLoad.name:
        raise InputError(
            "explain cannot force a candidate in a lottery. Give a result of solve or capacity."
        )
    checked = audit_of(request)
    if checked.faults:
        raise InputError(
            f"The result does not hold for this input. {checked.faults[0]} Solve it again."
        )
    return checked


def _verified(checked: Audit) -> Forced:
    """Return the bounds that the result's certificates prove of every selection."""
    objective, bound, on_score = (
        checked.answer.objective_type,
        checked.verified_bound or 0,
        checked.verified_score_bound,
    )
    if not objective.sense:
        return Forced(bound, bound)
    return Forced(
        bound * (not objective.maximises_count),
        -math.inf if on_score is None else objective.sense * on_score,
    )


def _figures(result: Answer, selection: Mask | None) -> dict[str, Any]:
    question, keys = result.question, ["max_load", *["score"] * (result.score is not None)]
    keys += ["people_at_least_load"] * result.objective_type.loads_are_benefits
    if selection is None:
        return dict.fromkeys(keys)
    loads = question.loads(selection)
    score, tie = question.score(selection, loads), tie_of(question, selection)
    figures = float(loads.max(initial=0)), score, tie
    return {key: plain(figure) for key, figure in zip(keys, figures, strict=False)}


def _ids(result: Answer, marked: Mask) -> list[Any]:
    return [result.instance.candidates[at] for at in np.flatnonzero(marked).tolist()]


def _entry(result: Answer, candidate: int, forced: Forced) -> dict[str, Any]:
    own, other, sense = result.selection, forced.selection, result.objective_type.sense
    entry = {"candidate": result.instance.candidates[candidate], "picked": bool(own[candidate])}
    entry |= (figures := _figures(result, other))
    is_possible = other is not None or forced.least_cost < math.inf
    reached = math.inf if other is None else figures["max_load"]
    entry["lower_bound"] = plain(min(forced.lower_bound, reached)) if is_possible else None
    if sense:
        least = min(forced.least_cost, forced.cost)
        entry["score_bound"] = plain(sense * least) if math.isfinite(least) else None
    if other is None:
        return entry | {
            "status": "not found" if is_possible else "impossible",
            "adds": None,
            "drops": None,
            "fewest_changes": None,
        }
    status = "optimal" if forced.is_settled else "feasible"
    return entry | {
        "status": status,
        "adds": _ids(result, other & ~own),
        "drops": _ids(result, own & ~other),
        "fewest_changes": forced.is_nearest,
    }


def _alternative(result: Answer, other: Mask) -> dict[str, Any]:
    changes = max(np.sum(other & ~result.selection), np.sum(result.selection & ~other))
    return {"selected": _ids(result, other), **_figures(result, other), "changes": int(changes)}


explain = public("explain", ExplainCall, answer)
