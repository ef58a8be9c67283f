"""`fairpick.solve`, `capacity` and `lottery`."""

from dataclasses import replace
from typing import Any, NamedTuple

from fairpick._api.input_types import Cluster, Conflicts, Data, Plan, Rules
from fairpick._api.options import Ids, Quota, Requirements, check_some_picks, question_of, texts_of
from fairpick._api.plans import opened_plan, picks_of, plan_of, start_of, unknown_picks
from fairpick._api.reading import as_instance, held
from fairpick._api.running import OnProgress, RunOptions, run_of, showing_progress
from fairpick._base.errors import listing, whole_number
from fairpick._base.literals import AskedObjective, GeneralMethod, MethodName
from fairpick._input.options import is_path
from fairpick._model.arrays import Mask
from fairpick._model.objectives.base import Objective
from fairpick._model.objectives.linear import Capacity
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.result import Result
from fairpick._model.wording import Nouns, Wording
from fairpick._rules.stated import required_in
from fairpick._solver import solve as solver
from fairpick._solver.lottery import lottery as fill_lottery
from fairpick._solver.runtime.incumbent import Note

_MOST_DRAWS = 10_000


class _Plans(NamedTuple):
    """The user's own plans, in any form that `plan_of` takes."""

    start: Any
    allow_unknown: bool
    compare: Any = None


@showing_progress
def solve(
    instance: Data,
    k: int | None = None,
    *,
    objective: AskedObjective | None = None,
    max_load: float | None = None,
    protect: float | str | None = None,
    q: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    max_changes: int | None = None,
    compare: Plan | None = None,
    start: Plan | None = None,
    allow_unknown: bool = False,
    method: MethodName = "auto",
    tie_break: bool = True,
    polish: bool = False,
    lll_factor: float | None = None,
    time_limit: float | None = None,
    gap: float | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: Cluster = None,
    progress: OnProgress = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Result:
    """Pick k candidates so that the heaviest load on any agent is as light as it can be.

    Parameters
    ----------
    instance
        An `Instance`, a mapping from each candidate to the agents that it burdens, or a dense or
        sparse matrix with a row per agent.
    k
        How many candidates to pick. Default: any count that the rules allow.
    objective
        ``minmax``, ``leximax``, ``value``, ``norm``, ``nash``, ``maximin`` or ``leximin``.
        Default: ``value`` if
        the candidates have values and `max_load` is given, else ``minmax``.
    max_load
        No load may exceed this.
    protect
        A share of people, as ``"99%"`` or 0.99. `max_load` then need hold only for them. In place of
        ``minmax`` the objective is ``percentile``: the least load that this share are at or under.
    q
        The power of ``norm``. Default: 2.
    include, exclude
        Ids of candidates that must, or must not, be picked. Included ones count toward k.
    exempt
        Ids of agents to leave out of the objective.
    count_empty
        Count the loads of agents with population 0. By default only their own tolerances hold.
    quota
        ``{group: (least, most)}``. Either end may be None, and ``"*"`` stands for each other group.
    require
        A rule such as ``"sum(mw) >= 8000"`` or ``"count(*) <= 3 per county"``, a
        `scipy.optimize.LinearConstraint` with a column for each candidate, or a list of both kinds.
        docs/rules.md has the grammar.
    apart
        A distance such as ``"2km"``. No pick is nearer than this to another, or to an existing site.
    conflicts
        Pairs of ids that are not both picked: a list, or a path or a frame with two columns.
    min_load
        No load may be under this.
    max_changes
        At most this many picks that `start` lacks.
    compare
        A plan of your own, as for `check`, to stand beside the obvious ones in the explanation.
    start
        A result or a plan to resume from. If it meets the requirements, the answer is never worse.
    allow_unknown
        Leave out the ids that the input lacks, from `compare` or from the list that `max_changes`
        counts from. They are otherwise an error.
    method
        ``auto`` suits nearly every input. docs/methods.md describes the others.
    tie_break
        After the max load, look for the fewest people at it, and then the lowest total. For
        ``maximin``: the fewest at the least load, and then the highest total.
    polish
        After a rounding method, run the search from its selection.
    lll_factor
        For ``lll``: what probabilities are scaled by, in place of the paper's 4 ln(2eΔ²).
    time_limit
        In seconds, not counting first-run compiling. Without it the run stops on proof or on a
        work budget, and the same input, seed and threads give the same selection.
    gap
        Stop once the answer is proved within this share of the best: ``"1%"`` or 0.01.
    threads
        Default: all usable cores.
    cluster
        As for `read`, where `instance` is a path or a Dask DataFrame.
    progress
        True shows the command's progress line, on a terminal or in a notebook. A function is called
        with a `Progress` about ten times a second, on the caller's thread.
    title, names, unit
        For the report: its title, plural nouns for the agents and the candidates, such as
        ``("neighbourhoods", "plants")``, and the unit of a load. A saved result keeps them.

    Raises
    ------
    ImpossibleError
        The requirements were proved impossible.
    NotFoundError
        No selection that meets the rules and `max_load` was found in the time given.

    Ctrl-C ends the run with the best selection so far, and ``stopped_by == "interrupt"``.
    """
    asked = Requirements(
        objective=objective,
        max_load=max_load,
        protect=protect,
        q=q,
        include=include,
        exclude=exclude,
        exempt=exempt,
        count_empty=count_empty,
        quota=quota,
        require=require,
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
        max_changes=max_changes,
    )
    how = RunOptions(
        method=method,
        tie_break=tie_break,
        polish=polish,
        lll_factor=lll_factor,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    wording = Wording().overruled(title, names, unit)
    result = _picked(instance, k, asked, how, _Plans(start, allow_unknown, compare), cluster)
    return replace(result, _wording=wording)


@showing_progress
def capacity(
    instance: Data,
    max_load: float | None = None,
    *,
    protect: float | str | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    max_changes: int | None = None,
    start: Plan | None = None,
    allow_unknown: bool = False,
    method: GeneralMethod = "auto",
    time_limit: float | None = None,
    gap: float | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: Cluster = None,
    progress: OnProgress = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Result:
    """Pick the most candidates that keep every load at or under `max_load`.

    Where agents have tolerances, `max_load` defaults to 1: each agent's own limit. The other
    keywords are those of `solve`.
    """
    asked = Requirements(
        max_load=max_load,
        protect=protect,
        include=include,
        exclude=exclude,
        exempt=exempt,
        count_empty=count_empty,
        quota=quota,
        require=require,
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
        max_changes=max_changes,
    )
    how = RunOptions(
        method=method, time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress
    )
    wording = Wording().overruled(title, names, unit)
    result = _picked(instance, None, asked, how, _Plans(start, allow_unknown), cluster, Capacity())
    return replace(result, _wording=wording)


def _picked(
    data: Any,
    k: int | None,
    asked: Requirements,
    how: RunOptions,
    plans: _Plans,
    cluster: Any,
    objective: Objective | None = None,
) -> Result:
    """Answer `solve` or `capacity`."""
    exempt = texts_of(asked.exempt)
    asked = replace(asked, exempt=exempt, require=required_in(asked.require))
    with held(data, cluster, asked.given() | {"method": how.method}) as (instance, session):
        instance = instance if session is None else session.sample(exempt, bool(asked.count_empty))
        theirs = None if plans.compare is None else picks_of(plans.compare, instance)
        own, lacking = plan_of(theirs, instance, "your plan", plans.allow_unknown)
        earlier, its_rules = _with_its_rules(plans.start)
        start, gone = start_of(earlier, instance, plans.allow_unknown or asked.max_changes is None)
        asked = asked if asked.max_changes is None else replace(asked, start=start)
        question = question_of(instance, k, asked, objective, is_sample=session is not None)
        question = question if session is None else session.for_everyone(question)
        check_some_picks(question)
        run = run_of(question, how, start)
        for note in (
            lacking + gone + _rules_left(its_rules, question) + _unfit_start(question, start)
        ):
            run.incumbent.report(Note(note))
        result = solver.solve(run) if session is None else session.solve(run, own)
        unknown = tuple(unknown_picks(theirs, instance)) if theirs else ()
        file = str(plans.compare) if is_path(plans.compare) else None
        return replace(result, _own_plan=own, _own_plan_file=file, _unknown_picks=unknown)


def _with_its_rules(plan: Any) -> tuple[Any, list[str]]:
    """Return the plan with its file opened, and the rules that it was made under, if it is a result."""
    if isinstance(plan, Result) and plan._loaded_from is None:
        return plan, [rule.text for rule in plan._question.rules]
    plan, saved = opened_plan(plan)
    return plan, [entry["rule"] for entry in (saved or {}).get("rules", ())]


def _rules_left(earlier: list[str], question: Question) -> list[str]:
    kept = {"".join(rule.text.split()) for rule in question.rules}
    left = [text for text in earlier if "".join(text.split()) not in kept]
    note = f"The start's rules are not carried over: {listing(left)}. State again those that should hold."
    return [note] * bool(left)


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


@showing_progress
def lottery(
    instance: Data,
    k: int | None = None,
    *,
    draws: int = 50,
    draw_seed: int | None = None,
    max_load: float | None = None,
    include: Ids = None,
    exclude: Ids = None,
    exempt: Ids = None,
    count_empty: bool = False,
    quota: Quota = None,
    require: Rules = None,
    apart: str | None = None,
    conflicts: Conflicts = None,
    min_load: float | None = None,
    time_limit: float | None = None,
    gap: float | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: OnProgress = None,
    title: str | None = None,
    names: Nouns = None,
    unit: str | None = None,
) -> Result:
    """Return at most `draws` selections of k, with probabilities that make the worst expected load low.

    `max_load` holds for every draw. The result's `selected` is the one that `draw_seed` (default:
    `seed`) draws, and `Result.draw` draws by any other seed. The other keywords are those of `solve`.
    """
    asked = Requirements(
        max_load=max_load,
        include=include,
        exclude=exclude,
        exempt=exempt,
        count_empty=count_empty,
        quota=quota,
        require=require,
        apart=apart,
        conflicts=conflicts,
        min_load=min_load,
    )
    wording = Wording().overruled(title, names, unit)
    question = question_of(as_instance(instance, "lottery"), k, asked, MinMax())
    check_some_picks(question)
    run = run_of(
        question,
        RunOptions(
            tie_break=False,
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            threads=threads,
            progress=progress,
        ),
    )
    draw_seed = run.seed if draw_seed is None else whole_number("--draw-seed", draw_seed, 0)
    result = fill_lottery(run, whole_number("--draws", draws, 1, _MOST_DRAWS), draw_seed)
    return replace(result, _wording=wording)
