"""The driver: from a run's question to its result.

    formulate -> compile -> initial solution and bounds -> enumeration, or the objective's stages
              -> completion, for benefits -> all that again for a second goal -> result

On a very long log, or under smooth burdens, the stages run inside row generation, on a working set
of agents. Stages that need Numba are imported when they are reached, so a tiny input never
loads it.
"""

import math
from dataclasses import replace
from functools import partial

from fairpick._base import parameters
from fairpick._base.errors import InputError, listing
from fairpick._model.answer import Answer
from fairpick._model.caps import level_of
from fairpick._model.objectives.convex import Convex
from fairpick._model.objectives.linear import Linear
from fairpick._model.objectives.max_load import MinMax
from fairpick._model.problem import Problem
from fairpick._solver.exact import enumeration
from fairpick._solver.final_answer import answer_of
from fairpick._solver.goals.formulated import in_solver_terms
from fairpick._solver.goals.second_goal import with_second_goal
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.row_generation import loop
from fairpick._solver.runtime.incumbent import MethodUsed
from fairpick._solver.runtime.memory import release_freed
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.supervise import run_inline, supervise
from fairpick._solver.stages.certify import certify
from fairpick._solver.stages.completion import complete
from fairpick._solver.stages.initial import construct_greedily, initialise
from fairpick._solver.stages.methods import METHODS, least_max_load
from fairpick._solver.stages.preload import is_loaded, preload


def solve(run: Run) -> Answer:
    """Answer the run's question. `answer_of` says what is raised where there is no answer."""
    return answer_of(work_on(run), run, run.incumbent.findings)


def work_on(run: Run) -> Problem:
    """Leave the answer with the incumbent, which is then closed. Returns the compiled problem."""
    return with_second_goal(run, partial(in_solver_terms, work=_through_the_stages))


def _through_the_stages(run: Run) -> Problem:
    problem = compile_problem(run.question)
    release_freed(problem.num_entries)
    _check_accepted(problem, run)
    name_the_method(run)

    # A caller who is in this much of a hurry is better served by greed than by waiting for Numba.
    is_hurried = (run.budget.time_limit or math.inf) < parameters.SHORT_LIMIT and not is_loaded()

    has_rounds = not is_hurried and loop.is_worthwhile(problem, run)
    rounds = loop.in_memory(run, answer) if has_rounds else None

    def start() -> None:
        if rounds is None:
            initialise(problem, run)
        else:
            rounds.initialise()
        if is_hurried and run.start is None and METHODS[run.method].is_general:
            construct_greedily(problem, run)

    def work() -> None:
        if not (is_hurried or (run.method == "auto" and enumeration.is_tiny(problem))):
            preload(problem.size, run.threads)
        if rounds is None:
            answer(problem, run)
        elif rounds.work(loop.most_agents(problem)):
            initialise(problem, replace(run, start=run.incumbent.findings.selection))
            answer(problem, run)

    is_instant = run.method == "auto" and enumeration.is_instant(problem)
    (run_inline if is_instant else supervise)(start, work, run)
    release_freed(problem.num_entries)
    complete(problem, run)
    return problem


def name_the_method(run: Run) -> None:
    """`auto` counts as the search until it chooses something else."""
    run.incumbent.report(MethodUsed("search" if run.method == "auto" else run.method))


def answer(problem: Problem, run: Run) -> None:
    """Run the stages of the objective on a compiled problem, once the run has been initialised."""
    objective = run.question.objective
    if run.method == "auto" and enumeration.is_tiny(problem):
        enumeration.answer(problem, run)
        certify(problem, run)
    elif run.question.protection is not None:
        from fairpick._solver.stages.protected import for_a_share

        for_a_share(problem, run)
    elif isinstance(objective, MinMax):
        _max_load_and_ties(problem, run)
    elif isinstance(objective, Linear):
        from fairpick._solver.stages.linear_convex_stages import highest_total

        highest_total(problem, run)
    elif isinstance(objective, Convex):
        from fairpick._solver.stages.linear_convex_stages import least_convex

        least_convex(problem, objective, run)
    else:
        _least_load_and_ties(problem, run)


def _max_load_and_ties(problem: Problem, run: Run) -> None:
    with run.budget.surviving():
        stage = _before_ties(run)
        least_max_load(problem, stage.stage(1))
        certify(problem, stage)
    if _needs_the_ties_time(run):
        least_max_load(problem, run.stage(1))
    _break_ties(problem, run)


def _least_load_and_ties(problem: Problem, run: Run) -> None:
    from fairpick._solver.stages.maximin_stages import highest_least_load

    with run.budget.surviving():
        highest_least_load(problem, _before_ties(run))
    if _needs_the_ties_time(run):
        highest_least_load(problem, run.stage(1))
    cap = run.question.cap
    _break_ties(problem if cap is None else problem.with_cap(level_of(cap)), run)


def _needs_the_ties_time(run: Run) -> bool:
    """Whether a timed run has no answer yet, nor a proof that there is none."""
    has_outcome = run.incumbent.is_allowed or run.incumbent.done
    return run.budget.time_limit is not None and not has_outcome


def _before_ties(run: Run) -> Run:
    every_level = run.question.objective.ranks_every_level
    share = parameters.LEXIMAX_SHARE if every_level else parameters.MAX_LOAD_SHARE
    return run.stage(share if run.tie_break else 1)


def _break_ties(problem: Problem, run: Run) -> None:
    if run.tie_break and run.incumbent.is_allowed:
        from fairpick._solver.stages import ties

        every_level = run.question.objective.ranks_every_level
        (ties.level_by_level if every_level else ties.break_ties)(problem, run)


def _check_accepted(problem: Problem, run: Run) -> None:
    """Refuse by name the requirements that one of the paper's methods cannot honour."""
    method = METHODS[run.method]
    if not method.is_general and (run.question.rules or not method.load().accepts(problem)):
        stated = run.question.rules[0].text if run.question.rules else "--quota"
        able = [
            name
            for name, other in METHODS.items()
            if other.is_general or (not run.question.rules and other.load().accepts(problem))
        ]
        what = "a free count" if run.question.k is None and not run.question.rules else stated
        raise InputError(
            f"The method {run.method} cannot honour {what}. These can: {listing(able)}."
        )
