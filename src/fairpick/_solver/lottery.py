"""Lotteries: a few selections with probabilities, so that the worst expected load is low.

It is column generation. The restricted master is a linear program that gives a pool of selections
their probabilities. New columns are pipage draws from the relaxation's point, which are fair in
expectation, and the selection that is cheapest under the master's prices.

A cap for a share of people only filters the columns. The bound ignores it, and so still holds.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError, NotFoundError, SolverError
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, Mask, mask_of, plain
from fairpick._model.caps import target_of
from fairpick._model.certificate import Evidence
from fairpick._model.formulation import formulate
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.notes import unanswered
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.rating import rate
from fairpick._model.tolerances import LEAST_STRIDE, ROUNDING, is_closed, is_proved
from fairpick._solver.exact import enumeration, highs
from fairpick._solver.final_answer import answer_of
from fairpick._solver.goals.formulated import inner_run, lifted
from fairpick._solver.highs.formulations import within_room
from fairpick._solver.highs.policy import Purpose, may_prove
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.proof.claims import MeanLoadClaim
from fairpick._solver.proof.leaves import by_prices
from fairpick._solver.rounding import relaxations
from fairpick._solver.rounding.pipage import round_by_pipage
from fairpick._solver.runtime.budget import Stopped
from fairpick._solver.runtime.incumbent import ScoreBound, Solution
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.supervise import supervise
from fairpick._solver.stages.certify import certificate_of
from fairpick._solver.stages.initial import initialise
from fairpick._solver.stages.methods import least_max_load

# How far under the relaxation's bound a certificate is tried, in turn. Whole numbers lose a little.
_STRIDES = 2 * LEAST_STRIDE, 8 * LEAST_STRIDE, 1e-5, 1e-3


def lottery(run: Run) -> Answer:
    """Return a lottery of at most the study's `draws`. Its selection is the one that the seed draws."""
    formulation = formulate(asked := run.question)
    if formulation.is_same:
        return _lottery(run)
    problem, inner = compile_problem(asked), inner_run(run, formulation)
    try:
        answer = _lottery(inner)
    except (ImpossibleError, NotFoundError):  # which is better said of the question that was asked
        answer_of(problem, run, lifted(inner.incumbent.findings, formulation))
        raise
    ids = dict(
        zip(formulation.question.instance.candidates, asked.instance.candidates, strict=False)
    )
    selection = formulation.picks(answer.selection)
    return replace(
        answer,
        question=asked,
        selection=selection,
        rating=rate(asked, selection)._replace(score=answer.score),
        draws=[
            draw | {"selected": [ids[one] for one in draw["selected"] if one in ids]}
            for draw in answer.draws or ()
        ],
        lower_bound=answer.lower_bound * formulation.bounds_max_load,
        evidence=tuple(map(formulation.on_max_load, answer.evidence)) * formulation.bounds_max_load,
        score_evidence=tuple(map(formulation.on_score, answer.score_evidence)),
        history=answer.history if formulation.keeps_loads else (),
        notes=tuple(
            dict.fromkeys((*unanswered(asked.instance.notes, asked.study.require), *answer.notes))
        ),
    )


def _lottery(run: Run) -> Answer:
    question, problem = run.question, compile_problem(run.question)
    master, instance = _Master(problem, run, question.study.draws), problem.instance
    draw_seed = run.seed if question.study.draw_seed is None else question.study.draw_seed

    def work() -> None:
        master.fill()
        master.certify()

    supervise(lambda: initialise(problem, run), work, run)
    found = run.incumbent.findings
    draws, probabilities = master.best or ([answer_of(problem, run, found).selection], np.ones(1))
    _check_draws(question, draws)
    mean = np.sum(
        [probability * draw for probability, draw in zip(probabilities, draws, strict=True)], axis=0
    )
    expected = float(instance.load_matrix.loads(mean)[question.counted].max(initial=0))
    certified = master.certificate.bound if master.certificate else 0
    only_on_trust = is_proved(expected, master.bound) and not is_proved(expected, certified)
    only_on_trust &= question.protection is None
    bound = min(master.bound if only_on_trust else certified, expected)
    listed = [
        {
            "probability": float(probability),
            "selected": [instance.candidates[at] for at in np.flatnonzero(draw).tolist()],
        }
        for probability, draw in zip(probabilities, draws, strict=True)
    ]
    drawn = draws[np.random.default_rng(draw_seed).choice(len(draws), p=probabilities)]
    load = float(question.loads(drawn).max(initial=0))
    certificates = {kind: each for kind, each in found.evidence.items() if each.is_certificate}
    found = replace(found, selection=drawn, primal_bound=load, evidence=certificates)
    result = answer_of(problem, run, found)
    optimal, is_near = is_proved(expected, bound), is_closed(expected, bound, run.incumbent.gap)
    stopped_by = run.budget.stopped_by or "finished"
    if is_near and stopped_by != "interrupt":
        stopped_by = "proof" if optimal else "gap"
    elif stopped_by not in ("time", "interrupt"):
        stopped_by = "finished"
    return replace(
        result,
        method="pipage",
        status="optimal" if optimal else "feasible",
        stopped_by=stopped_by,
        levels_proved=None,
        rating=result.rating._replace(score=plain(expected)),
        score_bound=plain(bound),
        draws=listed,
        score_evidence=(master.certificate,) if master.certificate else (),
    )


def _check_draws(question: Question, draws: list[Mask]) -> None:
    """`answer_of` sees only the one that is drawn."""
    tops = (question.loads(draw).max(initial=0) for draw in draws)
    if not (all(map(question.allows, draws)) and all(map(question.within_cap, tops))):
        raise SolverError("A draw broke a rule. This is a bug in fairpick: please report it.")


class _Master:
    """The restricted master problem. `fill` leaves the `best` lottery, and a `bound` on any."""

    def __init__(self, problem: Problem, run: Run, most_draws: int) -> None:
        self.best: tuple[list[Mask], Floats] | None = None  # selections of the instance
        self.bound = 0.0
        self.certificate: Evidence | None = None  # of that bound, or of a lower one
        self._claim: MeanLoadClaim | None = None
        self._compiled = problem
        self._problem, self._run, self._most = problem, run, most_draws
        self._question, self._generator = run.question, run.generator()
        self._draws: dict[bytes, Mask] = {}
        self._agents: Ints = np.zeros(0, np.int64)  # those in the reweighting
        self._value = np.inf

    def fill(self) -> None:
        """Generate columns until the lottery is proved best, or no more are found."""
        run, incumbent, cap = self._run, self._run.incumbent, self._question.cap
        tiny, target = enumeration.is_tiny(self._problem), np.inf if cap is None else target_of(cap)
        if not (incumbent.is_allowed or incumbent.done):
            with run.budget.surviving():
                self._find_first(tiny, run.stage(0.4))
        if not incumbent.is_allowed:
            return
        if not tiny and self._question.protection is None:  # which counts every agent
            from fairpick._solver.presolve import reductions  # loads Numba

            self._problem = reductions.for_expectation(self._problem, target, run.budget)
        problem = self._problem
        self._add(incumbent.selection[problem.candidates])
        point = relaxations.intuitive(problem, run.budget.share(0.4), target)
        self._raise_bound(point.value, point.prices, point.rule_prices)
        if cap is None:  # or heavy candidates are gone, and its bound would not hold for them
            incumbent.report(point.evidence)
        is_exact = tiny or (
            problem.constraints.num_rows > 0 and may_prove(problem, run, Purpose.PRICING)
        )
        for turn in range(
            parameters.EXACT_LOTTERY_ROUNDS if is_exact else parameters.LOTTERY_ROUNDS
        ):
            for _ in range(0 if is_exact and turn else min(self._most, 200)):
                self._add(self._draw(point.x), may_repair=not tiny)
            prices = self._reweight()
            if is_closed(self._value, self.bound * (1 - 4 * LEAST_STRIDE), run.incumbent.gap):
                return
            cost = (prices / problem.load_matrix.tolerance) @ problem.load_matrix.amounts
            if not is_exact:
                self._add(problem.domain.cheapest(cost + point.on_picks), may_repair=True)
            elif not (
                self._price_all(prices) if tiny else self._price_by_highs(prices, cost, target)
            ):
                return

    def _find_first(self, tiny: bool, run: Run) -> None:
        """Give the incumbent an allowed selection, or the proof that there is none."""
        if self._question.protection is None:
            (enumeration.least_max_load if tiny else least_max_load)(self._problem, run)
        elif tiny:
            enumeration.answer(self._problem, run)
        else:
            from fairpick._solver.stages.protected import for_a_share  # loads Numba

            for_a_share(self._problem, run)

    def _raise_bound(
        self, bound: float, weights: Floats, on_rules: Mapping[Any, float] | None = None
    ) -> None:
        """Take a bound on the mean load with these weights on what agents bear, and try to certify it.

        `on_rules` are the prices of a relaxation. Without them the bound is over whole selections.
        """
        if bound <= self.bound:
            return
        self.bound, question = bound, self._question
        everyone = np.zeros(question.instance.num_agents)
        np.add.at(everyone, self._problem.agents, weights)
        self._claim = MeanLoadClaim(
            question, self._compiled, self._problem.agents, question.k, everyone
        )
        if on_rules is None:
            return
        for stride in _STRIDES:
            claimed = self._claim.bound_near(bound, stride)
            if tree := by_prices(self._claim.system(claimed)[0], {("lottery",): 1, **on_rules}):
                self.certificate = self._claim.certificate(claimed, tree)
                return

    def certify(self) -> None:
        """Give the bound a certificate, where the relaxation's falls short of it."""
        claim = self._claim
        if claim is None or (
            self.certificate and self.certificate.bound >= self.bound * (1 - 3 * LEAST_STRIDE)
        ):
            return
        found = certificate_of(claim, self.bound, self._run)
        self.certificate = found or self.certificate

    def _draw(self, x: Floats) -> Mask:
        """Round the point to a member of the domain. A sum that is not whole is rounded too."""
        domain, total = self._problem.domain, float(x.sum())
        count = (
            domain.least if domain.least == domain.most else int(total + self._generator.random())
        )
        problem = self._problem.with_count(count)
        x = x if domain.least == domain.most else relaxations.as_selection(problem, x)
        return mask_of(
            round_by_pipage(x, problem.k, self._generator, problem.domain.quotas), len(x)
        )

    def _add(self, draw: Mask, may_repair: bool = False) -> bool:
        """Add a member of the domain, if it is allowed or can be repaired. Returns whether it is new."""
        self._run.budget.check()
        problem, cap = self._problem, self._question.cap
        is_over = cap is not None and not self._question.within_cap(
            problem.load_matrix.max_load(draw)
        )
        if self._question.protection is not None:
            is_over = not self._question.allows(problem.lift(draw))
        if is_over or not problem.constraints.allows(draw):
            repaired = self._repaired(draw) if may_repair else None
            return repaired is not None and self._add(repaired)
        size = len(self._draws)
        self._draws.setdefault(np.packbits(draw).tobytes(), draw)
        return len(self._draws) > size

    def _repaired(self, draw: Mask) -> Mask | None:
        from fairpick._solver.search.feasibility import FeasibilitySearch  # loads Numba
        from fairpick._solver.search.repair import repair

        problem, cap = self._problem, self._question.stated_cap
        if cap is None:
            problem = problem.with_agents(self._agents[:0])
        elif (protection := self._question.protection) is not None:
            # The draw's most burdened are the ones who may stay over the cap.
            order = np.argsort(-problem.load_matrix.loads(draw), kind="stable")
            is_held = self._question.population[order].cumsum() > protection.allowance
            problem = problem.with_agents(np.sort(order[is_held]))
        room = problem.load_matrix.room_below(target_of(cap or 0))
        work = (
            parameters.DRAW_REPAIR_WORK + parameters.DRAW_REPAIR_WORK_A_PAIR * problem.num_entries
        )
        return repair(
            FeasibilitySearch(problem, self._generator), draw, room, work, self._run.budget
        )

    def _price_all(self, prices: Floats) -> bool:
        """Add the cheapest of all selections under prices on loads. The least cost is a bound too."""
        question, protection, least = self._question, self._question.protection, np.inf
        found: list[tuple[float, Mask]] = []
        for x, loads in enumeration.batches(self._problem, self._run.budget):
            cost = np.where(
                question.within_cap(loads.max(axis=1, initial=0)), loads @ prices, np.inf
            )
            least = min(least, cost.min())
            if protection is not None:
                over = protection.people_over_cap(loads, question.population)
                cost[over > protection.allowance] = np.inf
            found += [(cost[at], x[at] > 0) for at in np.argsort(cost)[:20] if cost[at] < np.inf]
        found.sort(key=lambda each: each[0])
        self._raise_bound(least * (1 - 4 * ROUNDING), prices / self._problem.load_matrix.tolerance)
        return sum(self._add(draw) for _, draw in found[:20]) > 0

    def _price_by_highs(self, prices: Floats, cost: Floats, target: float) -> bool:
        """As `_price_all`. Under constraints the relaxation alone would leave a wide gap."""
        problem, load_matrix, known = self._problem, self._problem.load_matrix, len(self._draws)
        room = np.minimum(load_matrix.room_below(target), load_matrix.units.sum(axis=1) + 1)
        steps = highs.minimise(problem, within_room(problem, room, cost), self._run, ScoreBound)
        for step in steps if problem.size else ():
            if isinstance(step, Solution):
                self._add(step.selection[problem.candidates], self._question.protection is not None)
            elif isinstance(step, ScoreBound):
                least = step.score + float(prices @ (load_matrix.base / load_matrix.tolerance))
                self._raise_bound(least * (1 - 4 * ROUNDING), prices / load_matrix.tolerance)
        return len(self._draws) > known

    def _reweight(self) -> Floats:
        """Find the best lottery of few enough draws. Returns the prices of the whole pool's best."""
        draws = np.array(list(self._draws.values()))
        shares, prices = self._solve(draws)
        if len(draws) > 2 * self._most + 100:
            self._draws = {np.packbits(draw).tobytes(): draw for draw in draws[shares > 0]}
        while True:
            keep = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
            self._keep_if_best(draws[keep[: self._most]], shares[keep[: self._most]])
            if len(keep) <= self._most:
                return prices
            excess = len(keep) - self._most
            draws = draws[keep[: self._most + (excess // 3 if excess > 4 else 0)]]
            shares = self._solve(draws)[0]

    def _keep_if_best(self, draws: Mask, shares: Floats) -> None:
        shares = shares / shares.sum()
        if (value := self._problem.load_matrix.max_load(shares @ draws)) < self._value:
            self._value, self.best = value, ([self._problem.lift(draw) for draw in draws], shares)
            self._run.incumbent.report(
                Solution(
                    self.best[0][0], float(self._question.loads(self.best[0][0]).max(initial=0))
                )
            )

    def _solve(self, draws: Mask) -> tuple[Floats, Floats]:
        """The reweighting is itself a relaxation, with k = 1, on a growing set of agents."""
        load_matrix, shares = self._problem.load_matrix, np.full(len(draws), 1 / len(draws))
        prices, value = np.zeros(load_matrix.num_agents), -1.0
        for _ in range(6):
            loads = load_matrix.loads(shares @ draws)
            loads[self._agents] = -1
            worst = np.argsort(-loads, kind="stable")[: parameters.LOTTERY_NEW_AGENTS]
            if not (worst := worst[loads[worst] > max(value * (1 + 1e-7), -1)]).size and (
                value >= 0 or not self._agents.size
            ):
                break
            self._agents = np.r_[self._agents, worst]
            few = load_matrix.with_agents(self._agents)
            table = LoadMatrix(
                sparse.csr_array(few.amounts @ draws.T.astype(float)), few.base, few.tolerance
            )
            point = relaxations.intuitive(
                Problem.of(Instance(range(table.num_agents), range(len(draws)), table), 1),
                self._run.budget,
            )
            if self._run.budget.over():
                raise Stopped
            shares, value = np.where(point.x > 1e-9, point.x, 0), point.load
            prices[self._agents] = point.prices * few.tolerance
        if len(self._agents) > 3 * parameters.LOTTERY_NEW_AGENTS:
            self._agents = self._agents[prices[self._agents] > 0]
        return shares, prices / (prices.sum() or 1)
