"""The general methods for the least max load: presolve, then local search beside a dual bound.

Every thread searches, and under rules every other one also anneals. The last also raises the bound,
by the relaxation and by the prover. Where that is slow, `auto` adds methods that give no certificate.
"""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np

from fairpick._base import parameters
from fairpick._model.certificate import Evidence
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._solver.bounds.dual_bound import DualBound
from fairpick._solver.exact import degree2, dense_bnb, enumeration, highs, laminar
from fairpick._solver.highs.policy import Purpose, is_near, may_prove
from fairpick._solver.presolve.covers import without_dominated_covers
from fairpick._solver.presolve.fixing import CurrentProblem
from fairpick._solver.presolve.reductions import can_bind, presolve
from fairpick._solver.proof.claims import Claim
from fairpick._solver.proof.part import fits_a_tableau
from fairpick._solver.runtime.incumbent import MethodUsed, solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Pause, Task, Worker, run_workers
from fairpick._solver.search.ascent import ascend
from fairpick._solver.search.balancing import balance
from fairpick._solver.search.construction import construct
from fairpick._solver.search.descent import descend
from fairpick._solver.stages.first_selection import find_first
from fairpick._solver.stages.prover import Prover


@accepting(LINEAR_FEATURES)
def auto(problem: Problem, run: Run) -> None:
    """Answer exactly if the structure allows it, before or after presolve; else search, bound and branch."""
    run.incumbent.report(MethodUsed("search"))
    if not _by_structure(problem, run) and (reduced := _presolved(problem, run)):
        if enumeration.is_tiny(reduced):
            enumeration.least_max_load(reduced, run)
        elif not _by_structure(reduced, run):
            _race(reduced, problem, run, branch=True)


@accepting(LINEAR_FEATURES)
def search(problem: Problem, run: Run) -> None:
    """Run the local search and the dual bounds, using only methods whose bounds have certificates."""
    if reduced := _presolved(problem, run):
        _race(reduced, problem, run, branch=False)


@accepting(LINEAR_FEATURES)
def mip(problem: Problem, run: Run) -> None:
    """Give the presolved problem to HiGHS."""
    if reduced := _presolved(problem, run):
        highs.solve(reduced, run)


def default_work(problem: Problem, branch: bool) -> float:
    """Return the budget of each thread where there is no time limit."""
    work = parameters.WORK + parameters.WORK_A_PAIR * problem.num_entries
    if problem.size > parameters.SURE_CANDIDATES:
        return work
    domain = problem.domain
    selections = sum(math.comb(problem.size, k) for k in range(domain.least, domain.most + 1))
    return 4 * parameters.HIGHS_WORK if branch else min(work, 3e7 + 2e4 * selections)


def patience(problem: Problem, prover: Prover | None, may_be_proved: bool = True) -> float:
    """Return the work without a gain after which a run with no time limit has stalled."""
    work = parameters.STALL_WORK + parameters.STALL_WORK_A_PAIR * problem.num_entries
    if not may_be_proved:
        return min(work, parameters.STALL_WORK_UNPROVED * (problem.num_entries + 100))
    if problem.size <= parameters.SURE_CANDIDATES:
        return math.inf
    may_finish = problem.size <= parameters.PROOF_CANDIDATES or (prover and prover.is_promising)
    return work * (parameters.STALL_FACTOR if may_finish else 1)


def _by_structure(problem: Problem, run: Run) -> bool:
    """Solve a problem of degree 2, or a laminar one. Returns whether it was either."""
    if degree2.solve.accepts(problem) and not degree2.misfit(problem):
        degree2.solve(problem, run)
        return True
    return laminar.attempt.accepts(problem) and laminar.attempt(problem, run)


def _presolved(problem: Problem, run: Run) -> Problem | None:
    """Return the presolved problem, or nothing if no choice is left to make."""
    incumbent = run.incumbent
    if not incumbent.done:
        problem = without_dominated_covers(problem)
        if incumbent.is_absent:
            find_first(problem, run)
    if incumbent.done or incumbent.is_absent:
        return None
    reduced = presolve(problem, run)
    run.budget.check()
    if (lightest := construct(reduced, reduced.load_matrix.totals)) is not None:
        incumbent.report(solution_of(reduced, lightest))
    if not incumbent.done and (reduced.domain.most == 0 or reduced.domain.least == reduced.size):
        enumeration.least_max_load(reduced, run)
    return None if incumbent.done else reduced


@accepting(LINEAR_FEATURES)
def _race(problem: Problem, compiled: Problem, run: Run, branch: bool) -> None:
    """Work until proof or the budget's end.

    The bound works on `problem`, since its certificate must hold by itself. The search and the
    branching work on what presolve leaves of it as the bounds close in.
    """
    current = CurrentProblem(problem, run.incumbent)
    claim = Claim(run.question, compiled, problem.agents, run.question.k)
    prover = (
        None if run.beside else Prover(claim, run.incumbent, branch and dense_bnb.suits(problem))
    )
    proof = _Proof(problem, current, run, prover)
    lanes = [[Worker(descend(current, run, stream))] for stream in range(run.threads)]
    share = parameters.ASCENT_SHARE if run.threads > 1 else 1
    for stream in range(run.threads - 1, -1, -2):
        lanes[stream].append(Worker(ascend(current, run, stream), lambda: share))
    lanes[0].append(Worker(balance(current, run), lambda: parameters.BALANCING_SHARE))
    lanes[-1].insert(0, Worker(proof.steps(branch), proof.share))
    lanes[-1][:0] = run.beside() if run.beside else proof.provers()
    run_workers(
        lanes, run, default_work(problem, branch), patience=lambda: patience(problem, prover)
    )


def prover_workers(
    prover: Prover,
    problem: Problem,
    run: Run,
    may_start: Callable[[], bool],
    is_in_parts: Callable[[], bool | None] = bool,
    climbs_early: bool = False,
) -> list[Worker]:
    """Return a prover's workers. On few candidates or few rows they start at once, and else they wait.

    On a large problem, bounds are aimed at only if it `is_in_parts`, which is None until that is known.
    If it `climbs_early`, they are aimed at from the start on few rows.
    """
    size, has_few_rows = problem.size, _has_few_rows(problem)
    climbs_early &= has_few_rows and size > parameters.FEW_CANDIDATES
    at_once, is_alone = has_few_rows or size <= parameters.PROOF_CANDIDATES, run.threads == 1
    if not at_once and (run.budget.time_limit or math.inf) < parameters.PROOF_LEAST_SECONDS:
        return []
    beside = 0.5 if is_alone else parameters.PROOF_SHARE_BESIDE_SEARCH

    def close_gap() -> Task:
        yield Pause(parameters.PROOF_DELAY)
        while not (at_once or may_start()):
            yield Pause(parameters.PAUSE_WORK)
        yield from prover.close_gap()

    def climb() -> Task:
        while not climbs_early and (
            is_in_parts() is None or (at_once and not prover.has_had_its_turn)
        ):
            yield Pause(parameters.PAUSE_WORK)
        if climbs_early or size <= parameters.CLIMB_CANDIDATES or is_in_parts():
            yield from prover.climb(is_large=not at_once)

    def share(is_favoured: bool) -> float:
        return beside * (parameters.PROOF_SHARE if is_favoured else parameters.BRANCHING_SHARE)

    def is_climb_favoured() -> bool:
        if climbs_early:
            return not prover.has_met_a_hard_bound
        return size > parameters.FEW_CANDIDATES and not (at_once and is_alone)

    return [
        Worker(close_gap(), lambda: share(at_once and not prover.has_had_its_turn)),
        Worker(climb(), lambda: share(is_climb_favoured())),
    ]


def _has_few_rows(problem: Problem) -> bool:
    """Whether its tableau is small, however many candidates it has, as on a working set of agents."""
    rows = problem.load_matrix.num_agents + problem.constraints.num_rows
    return rows <= min(parameters.FEW_ROWS, problem.size / 2) and fits_a_tableau(rows, problem.size)


def _falls_apart(problem: Problem, target: float) -> bool:
    """Whether, of the candidates that matter at this target, no large part has most."""
    if not 0 < problem.num_entries <= parameters.PROOF_ENTRIES:
        return False
    binding = problem.load_matrix.with_agents(can_bind(problem, target))
    sizes = np.bincount(binding.components()[0][binding.candidate_degrees > 0], minlength=1)
    return bool(sizes.max() <= max(sizes.sum() / 2, parameters.CLIMB_CANDIDATES))


class _Proof:
    """The stages of raising the bound, each with its claim on a thread that a search is on too."""

    def __init__(
        self, problem: Problem, current: Callable[[], Problem], run: Run, prover: Prover | None
    ) -> None:
        self._problem, self._current, self._run, self._prover = problem, current, run, prover
        self._share, self._is_relaxed = 1.0, False
        self._is_in_parts: bool | None = None

    def provers(self) -> list[Worker]:
        assert self._prover is not None
        return prover_workers(
            self._prover,
            self._problem,
            self._run,
            lambda: self._is_relaxed and is_near(self._problem, self._run),
            lambda: self._is_in_parts,
            climbs_early=True,
        )

    def share(self) -> float:
        is_small = self._problem.size <= parameters.CLIMB_CANDIDATES
        if is_small and self._prover and not self._prover.has_had_its_turn:
            return parameters.BRANCHING_SHARE
        return self._share * (1 if self._run.threads == 1 else parameters.PROOF_SHARE_BESIDE_SEARCH)

    def steps(self, branch: bool) -> Task:
        run, pause = self._run, Pause(parameters.PAUSE_WORK)
        bound = DualBound(self._problem, run.incumbent.dual_bound)
        bound.relaxation.resume(run.point)
        branches_itself = branch and dense_bnb.suits(self._problem)
        spent = 0.0
        for step in bound.solve_lp():
            yield step
            spent += step if isinstance(step, float) else 0
            if branches_itself and spent > parameters.WORK_BEFORE_BRANCHING:
                break
        # On a large problem the cuts gain sooner, so the prover waits until they are slow.
        patience = parameters.CLIMB_DELAY * (self._problem.size > parameters.PROOF_CANDIDATES)
        barren = 0.0
        for step in chain(bound.cutting_planes(), [patience]):
            yield step
            barren = (
                0
                if isinstance(step, Evidence)
                else barren + (step if isinstance(step, float) else 0)
            )
            if barren >= patience and self._is_in_parts is None:
                middle = (bound.lower + run.incumbent.primal_bound) / 2
                self._is_in_parts = _falls_apart(self._problem, middle)
        are_few = self._current().size <= parameters.FEW_CANDIDATES
        self._share = parameters.FEW_BRANCHING_SHARE if are_few else parameters.BRANCHING_SHARE
        self._is_relaxed = True
        while branch and self._prover and not self._prover.has_had_its_turn:
            yield pause
        if branch and dense_bnb.suits(self._current()):
            yield from dense_bnb.refute_targets(self._current, run, bound.lower)
        elif branch:
            yield pause  # the search goes first, since a better cutoff saves more than it costs
            while (self._prover and not self._prover.is_stuck) or not may_prove(
                self._current(), run, Purpose.MAX_LOAD
            ):
                yield pause
            yield from highs.branch_and_bound(self._current, run, heuristics=False)
