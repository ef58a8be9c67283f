"""`fairpick.solve`, and the other functions that pick candidates."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from fairpick._api.asking import question_of, run_of, texts_of
from fairpick._api.plans import plan_of
from fairpick._api.reading import as_instance, held
from fairpick._model.arrays import Mask
from fairpick._model.budget import Budget
from fairpick._model.errors import InputError, whole_number
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.result import Result, Tradeoff
from fairpick._model.run import Progress, Run
from fairpick._solver import solve as solver
from fairpick._solver.lottery import lottery as fill_lottery
from fairpick._solver.requirements import folded
from fairpick._solver.tradeoff import curve

Ids: TypeAlias = Iterable[Hashable] | None
Quota: TypeAlias = Mapping[Any, tuple[int | None, int | None]] | None
OnProgress: TypeAlias = Callable[[Progress], None] | None

_POINTS, _MOST_POINTS, _MOST_DRAWS = 10, 1_000, 10_000


def solve(
    instance: Any,
    k: int,
    *,
    objective: str | None = None,
    max_load: float | None = None,
    q: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    quota: Quota = None,
    compare: Any = None,
    start: Any = None,
    method: str = "auto",
    tie_break: bool = True,
    polish: bool = False,
    lll_factor: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: Any = None,
    progress: OnProgress = None,
) -> Result:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be.

    Parameters
    ----------
    instance
        An `Instance`, a mapping from each candidate to the agents that it burdens, or a dense or
        sparse matrix with a row per agent.
    k
        How many candidates to pick.
    objective
        ``minmax``, ``leximax``, ``value``, ``norm``, ``nash`` or ``maximin``. Default: ``value`` if
        the candidates have values and `max_load` is given, else ``minmax``.
    max_load
        No load may exceed this.
    q
        The power of ``norm``. Default: 2.
    include, exclude
        Ids of candidates that must, or must not, be picked. Included ones count toward k.
    exempt
        Ids of agents to leave out of the objective.
    quota
        ``{group: (least, most)}``. Either end may be None, and ``"*"`` stands for each other group.
    compare
        A plan of your own, as for `check`, to stand beside the obvious ones in the explanation.
    start
        A result or a plan to resume from. If it meets the requirements, the answer is never worse.
    method
        ``auto`` suits nearly every input. docs/methods.md describes the others.
    tie_break
        After the max load, look for the fewest people at it, and then the lowest total.
    polish
        After a rounding method, run the search from its selection.
    lll_factor
        For ``lll``: what probabilities are scaled by, in place of the paper's 4 ln(2eΔ²).
    time_limit
        In seconds, not counting first-run compiling. Without it the run stops on proof or on a
        work budget, and the same input, seed and threads give the same selection.
    threads
        Default: all usable cores.
    cluster
        As for `read`, where `instance` is a path or a Dask DataFrame.
    progress
        Called about ten times a second, on the caller's thread.

    Raises
    ------
    ImpossibleError
        The requirements were proved impossible.
    NotFoundError
        No selection under `max_load` was found in the time given.

    Ctrl-C ends the run with the best selection so far, and ``stopped_by == "interrupt"``.
    """
    return _picked(locals() | {"k": 0 if k is None else k})


def capacity(
    instance: Any,
    max_load: float | None = None,
    *,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    quota: Quota = None,
    start: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: Any = None,
    progress: OnProgress = None,
) -> Result:
    """Pick the most candidates that keep every load at or under `max_load`.

    Where agents have tolerances, `max_load` defaults to 1: each agent's own limit. The other
    keywords are those of `solve`.
    """
    return _picked(locals() | {"k": None, "objective": "capacity"})


def _picked(given: dict[str, Any]) -> Result:
    """Answer `solve` or `capacity`, given its arguments by name."""
    given["exempt"] = texts_of(given["exempt"])
    with held(given.pop("instance"), given.pop("cluster"), given) as (instance, session):
        instance = instance if session is None else session.sample(given["exempt"])
        question = question_of(instance, **given)
        own, lacking = plan_of(given.get("compare"), instance, "your plan")
        given["start"], gone = plan_of(given["start"], instance, "the start")
        run = run_of(question, **given)
        run.tracker.notes += lacking + gone + _unfit_start(question, run.start)
        if session is None:
            return replace(solver.solve(run), _own_plan=own)
        return session.solve(run, own)


def _unfit_start(question: Question, start: Mask | None) -> list[str]:
    if start is None:
        return []
    rating = rate(question, start)
    faults = rating.unmet + ["It is over the cap."] * (not question.within_cap(rating.max_load))
    return (
        [f"The start does not meet the requirements, and is only a hint. {faults[0]}"]
        if faults
        else []
    )


def lottery(
    instance: Any,
    k: int,
    *,
    draws: int = 50,
    draw_seed: int | None = None,
    max_load: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    quota: Quota = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Return at most `draws` selections of k, with probabilities that make the worst expected load low.

    `max_load` holds for every draw. The result's `selected` is the one that `draw_seed` (default:
    `seed`) draws, and `Result.draw` draws by any other seed. The other keywords are those of `solve`.
    """
    given = dict(locals())
    question = question_of(
        as_instance(given.pop("instance"), "lottery"), objective="minmax", **given
    )
    run = run_of(question, tie_break=False, **given)
    draw_seed = run.seed if draw_seed is None else whole_number("--draw-seed", draw_seed, 0)
    return fill_lottery(run, whole_number("--draws", draws, 1, _MOST_DRAWS), draw_seed)


def tradeoff(
    instance: Any,
    k: int | Iterable[int] | None = None,
    *,
    max_load: Iterable[float] | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    quota: Quota = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Tradeoff:
    """Trace the max load against k, or the total value of one k against the cap on loads.

    With several k, or with none (ten, evenly spread), it is the first. With one k it is the second,
    over the caps in `max_load` (default: up to ten, from the least possible to where it no longer
    binds). All points share `time_limit`. The other keywords are those of `solve`.
    """
    data = as_instance(instance, "tradeoff")
    pins = {"include": include, "exclude": exclude, "exempt": exempt, "quota": quota}
    spread = np.ceil(np.arange(1, _POINTS + 1) * data.num_candidates / _POINTS).astype(int).tolist()
    ks = spread if k is None else _points("k", k)
    first = question_of(data, ks[0], "minmax", **pins)
    run = run_of(
        first,
        method,
        tie_break=False,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    if k is not None and len(ks) == 1 and (max_load is not None or data._columns.value is not None):
        caps = _points("max_load", max_load) if max_load is not None else _caps(first, run)
        questions = [question_of(data, ks[0], "value", max_load=cap, **pins) for cap in caps]
        run_of(questions[0], method)  # the method must honour this objective too
    elif max_load is not None:
        raise InputError(
            "A curve over --max-load needs a single -k. Give one k, or leave the caps out."
        )
    else:
        questions = [question_of(data, each, "minmax", **pins) for each in ks]
    points, missing = curve(
        sorted(
            {(each.k, each.cap): each for each in questions}.values(), key=lambda q: (q.k, q.cap)
        ),
        run,
    )
    over = "k" if questions[0].objective == "minmax" else "max_load"
    return Tradeoff(
        over=over, points=points, missing=missing, interrupted=run.budget.stopped_by == "interrupt"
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


def _caps(question: Question, run: Run) -> list[float]:
    """From the least max load that a short run finds, to that of the most valuable selection."""
    problem = folded(question)
    highest = problem.burdens.max_load(problem.cheapest(-question.worth[problem.candidates]))
    limit = run.budget.time_limit
    brief = replace(run, budget=Budget(limit and limit / _POINTS, effort=1 / _POINTS))
    lowest = min(solver.solve(brief).max_load, highest)
    caps = np.linspace(lowest, highest, _POINTS)
    return sorted(
        {
            math.ceil(cap) if problem.burdens.step == 1 and problem.burdens.is_plain else float(cap)
            for cap in caps
        }
    )
