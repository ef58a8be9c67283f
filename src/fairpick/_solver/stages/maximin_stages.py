"""Maximin of benefits, as min-max over the candidates that are left out.

With C the highest load under all candidates, what an agent lacks of C is a load in its own right:
its base is what it lacks even then, and each candidate left out adds its amount. A cap on the loads
becomes constraints.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import per_entry
from fairpick._model.caps import level_of
from fairpick._model.certificate import Evidence
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix, just_over
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.question import Question
from fairpick._model.tolerances import EXACT_LOADS, OPTIMAL_GAP, ROUNDING
from fairpick._solver.highs.policy import is_near
from fairpick._solver.proof.claims import LeastLoadClaim
from fairpick._solver.proof.leaves import by_prices
from fairpick._solver.runtime.incumbent import (
    Finding,
    Incumbent,
    MethodUsed,
    Note,
    ProofTooLarge,
    Ranking,
    ScoreBound,
    Solution,
    solution_of,
)
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task, Worker
from fairpick._solver.stages.certify import certify
from fairpick._solver.stages.first_selection import satisfy
from fairpick._solver.stages.initial import initialise
from fairpick._solver.stages.methods import METHODS, least_max_load
from fairpick._solver.stages.portfolio import prover_workers
from fairpick._solver.stages.prover import Prover


@accepting(LINEAR_FEATURES)
def highest_least_load(problem: Problem, run: Run) -> None:
    """Answer `Maximin` on a compiled problem, by the run's method."""
    claim = LeastLoadClaim(run.question, problem, problem.agents, run.question.k)
    if run.question.cap is not None:
        if not run.incumbent.done:
            least_max_load(problem, run.stage(1))
        if not run.incumbent.is_allowed:
            return
        problem = problem.with_cap(level_of(run.question.cap))
    run = run.ranked(Ranking.OBJECTIVE)
    if not run.incumbent.done:
        with run.budget.surviving():
            _by_mirror(_truncated(problem), claim, run)
    if run.method != "search":
        _close_gap(problem, run)
    certify(claim.problem, run)


def _truncated(problem: Problem) -> Problem:
    """Return a problem with the same least loads, in which no agent is far better served than the rest.

    No least load exceeds the least full load, so whatever an agent gets beyond that can be left out.
    """
    ceiling = problem.load_matrix.full_loads.min()
    weakest = problem.load_matrix.full_loads.argmin()
    is_open = problem.load_matrix.base < ceiling * problem.load_matrix.tolerance
    problem = problem.with_agents(np.union1d(np.flatnonzero(is_open), [weakest]))
    load_matrix, amounts = problem.load_matrix, problem.load_matrix.amounts.copy()
    enough = np.maximum(
        load_matrix.room_below(just_over(ceiling)) + (load_matrix.step is not None), 1e-200
    ) * (load_matrix.step or 1)
    amounts.data = np.minimum(amounts.data, per_entry(enough, amounts))
    return replace(
        problem, load_matrix=LoadMatrix(amounts, load_matrix.base, load_matrix.tolerance)
    )


def _close_gap(problem: Problem, run: Run) -> None:
    """Settle the last digits, which subtracting from C loses, by asking for a little more than the score."""
    incumbent = run.incumbent
    while not incumbent.done and not incumbent.is_absent and not run.budget.stage_stopped_by:
        score = incumbent.findings.score
        higher = problem.with_floor(score * (1 + OPTIMAL_GAP / 2))
        if not higher.is_plainly_empty:
            found = satisfy(higher, run, higher.nearest(incumbent.selection))
            if found.selection is not None:
                incumbent.report(Solution(problem.lift(found.selection)))
                continue
            if found.dual_bound < math.inf:
                return
        incumbent.report(ScoreBound(score * (1 + 0.6 * OPTIMAL_GAP)))


def _by_mirror(problem: Problem, claim: LeastLoadClaim, run: Run) -> None:
    load_matrix = problem.load_matrix
    totals = load_matrix.base + load_matrix.amounts.sum(axis=1)
    top = float((totals / load_matrix.tolerance).max(initial=0))
    lacking = load_matrix.with_base(np.maximum(top * load_matrix.tolerance - totals, 0))
    instance = Instance(range(load_matrix.num_agents), range(problem.size), lacking)
    mirrored = Problem.over(instance, problem.domain.complement(), problem.constraints.complement())
    best = run.incumbent.findings.selection
    start = None if best is None else ~best[problem.candidates]
    mirror = _Mirror(mirrored, problem, top, run)

    def provers() -> list[Worker]:
        if run.incumbent.is_absent or not METHODS[run.method].certifies:
            return []
        workers = prover_workers(
            Prover(claim, run.incumbent), problem, run, lambda: is_near(mirrored, inner)
        )
        return [replace(worker, task=mirror.around(worker.task)) for worker in workers]

    inner = replace(
        run.stage(parameters.MAX_LOAD_SHARE), incumbent=mirror, start=start, beside=provers
    )
    if start is not None:
        mirror.report(solution_of(mirrored, start))
    initialise(mirrored, inner)
    with run.budget.surviving():
        least_max_load(mirrored, inner)
    if METHODS[run.method].certifies and run.incumbent.is_allowed:
        _certify_prices(mirror, problem, claim, run)


def _certify_prices(mirror: "_Mirror", problem: Problem, claim: LeastLoadClaim, run: Run) -> None:
    """Turn the mirror's best prices without cuts into a certificate of the score's bound."""
    evidence = mirror.plain_prices
    if evidence is None:
        return
    bounds = claim.bounds_at(mirror.score_bound(evidence.bound))
    if bounds[0] >= claim.figures(run.incumbent.findings)[1]:
        return
    agents = problem.agents[evidence.agents]
    prices: dict[tuple[Any, ...], float] = {
        ("agent", agent): price
        for agent, price in zip(agents.tolist(), evidence.prices.tolist(), strict=True)
    }
    for rule, row, sign, price in (
        zip(*evidence.rules.origin, evidence.rules.price, strict=True) if evidence.rules else ()
    ):
        scale = (evidence.step or 1) / (problem.load_matrix.step or 1 if rule < 0 else 1)
        prices[("cap", row) if rule < 0 else ("rule", rule, row, sign)] = price * scale
    if problem.num_entries > parameters.PROOF_ENTRIES:
        claim = replace(claim, agents=agents)
    for bound in bounds:
        if tree := by_prices(claim.system(bound)[0], prices):
            run.incumbent.report(claim.finding(claim.certificate(bound, tree)))
            return


class _Mirror(Incumbent):
    """The incumbent of the mirrored problem. It passes each finding, turned back, to the run's own."""

    def __init__(self, mirrored: Problem, problem: Problem, top: float, run: Run) -> None:
        super().__init__(Question(mirrored.instance, None), run.budget)
        self.plain_prices: Evidence | None = None  # the best certificate that has no cuts
        self._mirrored = mirrored
        self._problem, self._top, self._outer = problem, top, run.incumbent
        load_matrix = problem.load_matrix
        self._exact = (
            load_matrix.is_whole and top < EXACT_LOADS and bool((load_matrix.tolerance == 1).all())
        )

    @property
    def done(self) -> bool:
        return self._outer.done or self.proved

    def report(self, finding: Finding) -> None:
        before = self.findings
        if not isinstance(finding, ScoreBound):
            super().report(finding)
        if isinstance(finding, Evidence) and finding.is_certificate and finding.agents.size:
            is_plain = finding.cuts is None or not finding.cuts.price.size
            if is_plain and finding.bound > (self.plain_prices.bound if self.plain_prices else 0):
                self.plain_prices = finding
        if isinstance(finding, MethodUsed | Note | ScoreBound | ProofTooLarge):
            self._outer.report(finding)
        if self.primal_bound < before.primal_bound:
            self._outer.report(Solution(self._problem.lift(~self.selection)))
        if self.dual_bound == math.inf:
            self._outer.report(Evidence("exact", math.inf))
        elif self.dual_bound > before.dual_bound:
            self._outer.report(ScoreBound(self.score_bound(self.dual_bound)))

    def around(self, task: Task) -> Task:
        """Return a task on the run's own problem, with its selections turned into the mirror's."""
        for item in task:
            if isinstance(item, Solution):
                item = solution_of(self._mirrored, ~item.selection[self._problem.candidates])
            yield item

    def score_bound(self, lacking: float) -> float:
        """Return the bound on the score that a bound on the mirror's max load gives.

        Subtracting from C loses digits, so the bound is raised by that and then put on a level.
        """
        load_matrix, bound = self._problem.load_matrix, self._top - lacking
        if self._exact:
            return float(np.floor(bound + 1e-3))
        bound += 8 * ROUNDING * self._top
        if load_matrix.step is not None:
            room = load_matrix.room_below(just_over(bound))
            return float(load_matrix.loads_of(room)[room >= 0].max(initial=0)) * (1 + ROUNDING)
        least_amount = np.r_[load_matrix.amounts.data, load_matrix.base[load_matrix.base > 0]].min(
            initial=np.inf
        )
        return 0 if bound < least_amount / load_matrix.tolerance.max() else bound
