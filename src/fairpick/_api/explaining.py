"""`fairpick.explain`."""

import copy
import math
import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fairpick._api.check_result import Check
from fairpick._api.checking import check
from fairpick._api.input_types import Data, SavedResult
from fairpick._api.options import Ids, places_of
from fairpick._api.plans import opened_plan, stored_options
from fairpick._api.reading import as_instance, is_source, read_with
from fairpick._api.running import OnProgress, RunOptions, run_of, share_of, showing_progress
from fairpick._base.errors import InputError, whole_number
from fairpick._input.options import ReadOptions
from fairpick._model.arrays import Mask, plain
from fairpick._model.instance import Instance
from fairpick._model.objectives.max_load import ExpectedLoad, MinMax
from fairpick._model.objectives.maximin import Maximin
from fairpick._model.result import Result
from fairpick._model.wording import Nouns
from fairpick._output import by_suffix
from fairpick._solver.several.alternatives import alternatives as find_alternatives
from fairpick._solver.several.forcing import Forced, force, tie_of
from fairpick._solver.stages.preload import preload

_MOST_UNTIMED, _MOST_ALTERNATIVES = 1_000, 100


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why each candidate is picked or not, and what else is nearly as good.

    Attributes
    ----------
    candidates
        For each: whether it is ``picked``, and of the best selection with it forced the other way, the
        ``max_load``, its ``lower_bound``, any ``score`` and ``score_bound``, and what it ``adds`` and
        ``drops``. The ``status`` is ``optimal``, ``feasible``, ``impossible`` or ``not found``.
    alternatives
        For each: what is ``selected``, its ``max_load``, any ``score``, and how many ``changes`` it makes.
        Where loads are benefits, both lists also give the ``people_at_least_load``.
    interrupted
        Whether Ctrl-C cut it short.
    """

    candidates: list[dict[str, Any]]
    alternatives: list[dict[str, Any]]
    interrupted: bool = field(repr=False)
    _asked: tuple[int, float] = field(repr=False)  # how many alternatives, and within what share
    _result: Result = field(repr=False, compare=False)

    @property
    def _instance(self) -> Instance:
        return self._result._instance

    def to_dict(self) -> dict[str, Any]:
        """Return it as it is saved in JSON, with ids as text."""

        def saved(key: str, value: Any) -> Any:
            if isinstance(value, list):
                return list(map(str, value))
            return str(value) if key == "candidate" else copy.copy(value)

        lists = {"candidates": self.candidates, "alternatives": self.alternatives}
        return {
            name: [{key: saved(key, value) for key, value in entry.items()} for entry in entries]
            for name, entries in lists.items()
        } | {"interrupted": self.interrupted}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as ``.json``, or as part of the result's report in ``.html``."""
        by_suffix.save(self, path, by_suffix.EXPLANATION)


@showing_progress
def explain(
    instance: Data | None,
    result: SavedResult,
    *,
    only: Ids = None,
    alternatives: int | None = None,
    slack: float | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: OnProgress = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Explanation:
    """For each candidate, find the best selection with it forced the other way, under a result's own options.

    Parameters
    ----------
    instance, result, title, names, unit
        As for `check`, which the result must pass.
    only
        Ids of the candidates to force. Default: all.
    alternatives, slack
        Also find that many selections within this share of the result, ``"5%"`` by default, and as
        unlike it and one another as can be.
    time_limit
        For all the solves together. It is needed for more than 1,000 candidates.

    The other keywords are those of `solve`. Ties are broken only for ``maximin`` and ``leximin``,
    as ``maximin`` does.
    """
    wanted = (
        0
        if alternatives is None
        else whole_number("--alternatives", alternatives, 1, _MOST_ALTERNATIVES)
    )
    if slack is not None and not wanted:
        raise InputError("--slack would have no effect. It goes with --alternatives N.")
    share = 0.05 if slack is None else share_of("--slack", slack)
    checked = _checked(instance, result, title=title, names=names, unit=unit)
    own, question = checked._result, checked._result._question
    if isinstance(question.objective, MinMax):
        question = replace(question, objective=MinMax())
    elif isinstance(question.objective, Maximin):
        question = replace(question, objective=Maximin())
    ids = question.instance.candidates
    candidates = places_of("only", only, question.instance)
    candidates = candidates if len(candidates) else np.arange(len(ids))
    if time_limit is None and len(candidates) > _MOST_UNTIMED:
        raise InputError(
            f"That would be {len(candidates):,} solves, and without a time limit the most is "
            f"{_MOST_UNTIMED:,}. Name some candidates with --only, or give --time-limit."
        )
    preload(len(ids))
    run = run_of(
        question, RunOptions(time_limit=time_limit, seed=seed, threads=threads, progress=progress)
    )
    run = replace(run, tie_break=False)
    forced = force(run, own._selection, candidates, _verified(checked), 0.6 if wanted else 1)
    pool = {
        each.selection.tobytes(): each.selection
        for each in forced.values()
        if each.selection is not None
    }
    others = find_alternatives(run, own._selection, wanted, share, list(pool.values()))
    return Explanation(
        candidates=[_entry(own, candidate, each) for candidate, each in forced.items()],
        alternatives=[_alternative(own, each) for each in others],
        interrupted=run.budget.stopped_by == "interrupt",
        _asked=(wanted, share),
        _result=own,
    )


def _checked(instance: Any, result: Any, **wording: Any) -> Check:
    plan, saved = opened_plan(result)
    if saved is None:
        raise InputError(
            "explain needs a saved result, for its options. To explain a plan of your own, solve "
            "with --start PLAN --max-changes 0 first, or rate it with check."
        )
    if saved["objective"] == ExpectedLoad.name:
        raise InputError(
            "explain cannot force a candidate in a lottery. Give a result of solve or capacity."
        )
    if is_source(instance) or instance is None:
        instance = read_with(instance, ReadOptions(**stored_options(saved)))
    checked = check(
        as_instance(instance, "explain"), plan if isinstance(plan, Result) else saved, **wording
    )
    if checked.faults:
        raise InputError(
            f"The result does not hold for this input. {checked.faults[0]} Solve it again."
        )
    return checked


def _verified(checked: Check) -> Forced:
    """Return the bounds that the result's certificates prove of every selection."""
    objective, bound, on_score = (
        checked._objective,
        checked.verified_bound or 0,
        checked.verified_score_bound,
    )
    if not objective.sense:
        return Forced(bound, bound)
    return Forced(
        bound * (not objective.maximises_count),
        -math.inf if on_score is None else objective.sense * on_score,
    )


def _figures(result: Result, selection: Mask | None) -> dict[str, Any]:
    question, keys = result._question, ["max_load", *["score"] * (result.score is not None)]
    keys += ["people_at_least_load"] * result._objective.loads_are_benefits
    if selection is None:
        return dict.fromkeys(keys)
    loads = question.loads(selection)
    score, tie = question.score(selection, loads), tie_of(question, selection)
    figures = float(loads.max(initial=0)), score, tie
    return {key: plain(figure) for key, figure in zip(keys, figures, strict=False)}


def _ids(result: Result, marked: Mask) -> list[Any]:
    return [result._instance.candidates[at] for at in np.flatnonzero(marked).tolist()]


def _entry(result: Result, candidate: int, forced: Forced) -> dict[str, Any]:
    own, other, sense = result._selection, forced.selection, result._objective.sense
    entry = {"candidate": result._instance.candidates[candidate], "picked": bool(own[candidate])}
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
        }
    status = "optimal" if forced.is_settled else "feasible"
    return entry | {
        "status": status,
        "adds": _ids(result, other & ~own),
        "drops": _ids(result, own & ~other),
    }


def _alternative(result: Result, other: Mask) -> dict[str, Any]:
    changes = max(np.sum(other & ~result._selection), np.sum(result._selection & ~other))
    return {"selected": _ids(result, other), **_figures(result, other), "changes": int(changes)}
