"""The stages of linear and convex objectives: first any selection under the cap, then the best in that room."""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from fairpick._base import parameters
from fairpick._model.caps import target_of
from fairpick._model.objectives.convex import Convex
from fairpick._model.objectives.linear import lift_total
from fairpick._model.problem import LINEAR_FEATURES, Feature, Problem, accepting
from fairpick._model.tolerances import is_closed
from fairpick._solver.bounds.convex_bound import bound_convex
from fairpick._solver.bounds.linear_bound import bound_linear
from fairpick._solver.exact import highs
from fairpick._solver.highs.formulations import within_room
from fairpick._solver.highs.policy import Purpose, may_prove
from fairpick._solver.presolve import complement, reductions
from fairpick._solver.presolve.fixing import fix_by_value
from fairpick._solver.presolve.packing_reductions import reduce_packing
from fairpick._solver.proof.claims import ScoreClaim
from fairpick._solver.runtime.incumbent import MethodUsed, Ranking, ScoreBound, Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Pause, Task, Worker, run_workers
from fairpick._solver.search import insertion
from fairpick._solver.search.annealing import Aim, anneal
from fairpick._solver.search.cores import search_on_cores
from fairpick._solver.stages.certify import certify
from fairpick._solver.stages.methods import least_max_load
from fairpick._solver.stages.portfolio import default_work, patience, prover_workers
from fairpick._solver.stages.prover import Prover


@accepting(LINEAR_FEATURES)
def highest_total(problem: Problem, outer: Run) -> None:
    """Answer a `Linear` objective, by search on cores beside a Lagrangian bound and the prover."""
    if not (run := _under_cap(problem, outer)):
        return
    question = run.question
    target = math.inf if question.cap is None else target_of(question.cap)
    target = min(target, 2 * float(problem.load_matrix.full_loads.max(initial=0)) or 1)
    compiled, problem = problem, reductions.under_cap(problem, target, run.budget)
    prover, relaxed = (
        Prover(ScoreClaim(question, compiled, problem.agents, question.k), run.incumbent),
        threading.Event(),
    )

    # Our cuts are made for packing, so HiGHS does not wait on a large cover.
    is_covering = (
        Feature.COVERING_ROWS in problem.features and problem.size > parameters.PROOF_CANDIDATES
    )
    is_set_cover = complement.is_set_cover(problem)

    def bound(cost: float) -> ScoreBound:
        return ScoreBound(lift_total(question, problem, -cost))

    def proof() -> Task:
        if run.method != "mip":
            yield from bound_linear(problem, target, run)
            relaxed.set()
            while not (prover.is_stuck or is_covering):
                yield Pause(parameters.PAUSE_WORK)
        if may_prove(problem, run, Purpose.SCORE):
            cost = -question.coefficients[problem.candidates]
            model = within_room(problem, problem.load_matrix.room_below(target), cost)
            guess = run.incumbent.selection[problem.candidates].astype(float)
            yield from highs.minimise(problem, model._replace(guess=guess), run, bound)

    def share() -> float:
        is_idle = relaxed.is_set() and problem.size > parameters.FEW_CANDIDATES
        found = run.incumbent.findings
        is_near = is_closed(found.score, found.score_bound, parameters.CORE_GAP)
        if is_covering and relaxed.is_set() and (is_near or not is_set_cover):
            return parameters.FEW_BRANCHING_SHARE
        return parameters.BRANCHING_SHARE if is_idle else 1

    if not problem.size:
        run.incumbent.report(bound(0))
    elif run.method == "mip":
        run_workers([[Worker(proof())]], run, parameters.HIGHS_WORK)
    else:
        if table := insertion.table_of(problem, target):
            search = partial(insertion.insert, problem, table, run)
        else:
            search = partial(_search, *_for_the_search(problem, target, run), run)
        workers = [
            *prover_workers(prover, problem, run, relaxed.is_set),
            Worker(proof(), share),
        ]
        _race(search, workers, problem, run.stage(1), prover)
    certify(compiled, run)


def _for_the_search(problem: Problem, target: float, run: Run) -> tuple[Problem, float]:
    """Apply presolve reductions that certificates cannot express. Returns the search's problem and target."""
    coefficients, held = run.question.coefficients, run.incumbent.selection[problem.candidates]
    value = coefficients[problem.candidates]
    problem = fix_by_value(problem, value, float(value[held].sum()))
    if complement.is_set_cover(problem):
        problem, target = complement.as_packing(problem)
    if reduce_packing.accepts(problem) and (problem.domain.least, problem.domain.most) == (
        0,
        problem.size,
    ):
        problem = reduce_packing(problem, problem.slopes(coefficients), target, run.budget)
    return problem, target


def _search(problem: Problem, target: float, run: Run, stream: int) -> Task:
    if problem.size:
        yield from search_on_cores(problem, target, run, stream)
    else:
        yield Solution(problem.lift(np.zeros(0, np.bool_)))


@accepting(LINEAR_FEATURES)
def least_convex(problem: Problem, objective: Convex, outer: Run) -> None:
    """Answer a `Convex` objective, by annealing beside the Frank-Wolfe bound."""
    if not (run := _under_cap(problem, outer)):
        return
    incumbent, question, load_matrix = run.incumbent, run.question, problem.load_matrix
    cap = math.inf if question.cap is None else question.cap
    harm = objective.harm(question, incumbent.primal_bound or 1)
    aim = Aim(
        room=load_matrix.room_below(target_of(cap)),
        value=np.zeros(problem.size),
        shape=harm.shape,
        power=harm.power,
        population=question.population,
        first=harm.first + harm.second * load_matrix.base / load_matrix.tolerance,
        second=harm.second * (load_matrix.step or 1) / load_matrix.tolerance,
    )
    proof = bound_convex(objective, question, problem, incumbent.selection[problem.candidates])
    search = partial(anneal, problem, aim, run)
    _race(search, [Worker(proof, lambda: 0.5)], problem, run, None)


def _under_cap(problem: Problem, run: Run) -> Run | None:
    """Lower the max load until a selection is allowed. Returns the run that goes on to the score, if any is to."""
    if not run.incumbent.done:
        least_max_load(problem, run.stage(1))
    run.incumbent.report(MethodUsed("mip" if run.method == "mip" else "search"))
    if not run.incumbent.is_allowed:
        return None
    run = run.ranked(Ranking.OBJECTIVE)
    if run.incumbent.done:
        certify(problem, run)
    return None if run.incumbent.done else run


def _race(
    search: Callable[[int], Task],
    provers: list[Worker],
    problem: Problem,
    run: Run,
    prover: Prover | None,
) -> None:
    lanes = [[Worker(search(stream))] for stream in range(run.threads)]
    lanes[-1][:0] = provers
    work = default_work(problem, branch=prover is not None and run.method == "auto")
    run_workers(lanes, run, work, patience=lambda: patience(problem, prover, prover is not None))
