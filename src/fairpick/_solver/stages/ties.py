"""Breaks ties: level by level for leximax and leximin, or the worst level and then the total.

Each stage anneals, and on a small problem HiGHS then proves it. What is fixed at a level is how many
people are there, not which. `tie_direction` says which way is worse.
"""

import contextlib
import math
from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._model.arrays import Floats
from fairpick._model.objectives.linear import Weighted
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.tolerances import HIGHS_SAME, OPTIMAL_GAP, SAME
from fairpick._solver.exact.highs import NO_SUB_MIPS, minimise
from fairpick._solver.highs.formulations import Level, within_room
from fairpick._solver.highs.policy import Purpose, may_prove
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.presolve.duplicates import merge_duplicate_agents
from fairpick._solver.runtime.budget import Budget, Stopped
from fairpick._solver.runtime.incumbent import Incumbent, Ranking, Solution, TiesProved
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Task, Worker, run_workers
from fairpick._solver.search.annealing import Aim, anneal
from fairpick._solver.stages.initial import initialise
from fairpick._solver.stages.linear_convex_stages import highest_total
from fairpick._solver.stages.portfolio import default_work
from fairpick._solver.stages.preload import await_compiled
from fairpick._solver.stages.tie_direction import side_of


@accepting(LINEAR_FEATURES)
def break_ties(problem: Problem, run: Run) -> None:
    """From the incumbent, go to the fewest people at the worst load, then the best total."""
    run = run.ranked(Ranking.OBJECTIVE)
    incumbent, ties = run.incumbent, _Ties(problem, run)
    work = min(
        parameters.TIES_SHARE * default_work(problem, False),
        parameters.TIES_WORK + parameters.TIES_WORK_A_PAIR * problem.load_matrix.num_pairs,
    )
    provable, proof_work = may_prove(problem, run, Purpose.TIES), parameters.TIES_HIGHS_WORK
    if ties.side.worst(incumbent) == 0 and not ties.side.is_ideal(0):
        # Some get nothing, so the score says nothing, and the ties are the whole answer.
        work = parameters.TIES_SHARE * default_work(problem, False)
        provable = may_prove(ties.problem, run, Purpose.LEXIMAX)
        proof_work = parameters.HIGHS_WORK
    ties.search_level(0, run.stage(0.7), 4 * work if run.budget.time_limit else 2 * work)
    provable = provable and ties.side.is_proved(incumbent)
    if top_is_proved := provable and ties.prove_level(0, proof_work):
        incumbent.report(TiesProved(1))
    ties.search_total(run.stage(1), work)
    if problem.constraints.num_rows and problem.size <= parameters.PROOF_CANDIDATES:
        _better_total_as_value(run)
    if top_is_proved and ties.prove_total(proof_work):
        incumbent.report(TiesProved(2))


@accepting(LINEAR_FEATURES)
def level_by_level(problem: Problem, run: Run) -> None:
    """From the incumbent, go through the levels, again and again with twice the effort, until all are proved."""
    run = run.ranked(Ranking.OBJECTIVE)
    ties, left = _Ties(problem, run), 2 * default_work(problem, False)
    provable, proved = may_prove(problem, run, Purpose.LEXIMAX), 0
    work = left / 200

    def may_search() -> bool:
        return bool(run.budget.time_limit) or min(left, run.budget.work_left()) > 0

    while may_search():
        depth = proved
        while depth < len(ties.levels()) and may_search():
            # Later levels are many, and each matters less.
            left -= (share := work / (1 + (depth - proved) / 4)) + ties.overhead
            ties.search_level(depth, run.stage(1), share)
            run.budget.spend(ties.overhead)
            depth += 1
            if share < ties.overhead and depth > proved + 20:
                break
        while provable and ties.side.is_proved(run.incumbent) and proved < len(ties.levels()):
            # A proof that fails must leave some work for the search.
            provable = ties.prove_level(
                proved, min(parameters.HIGHS_WORK, run.budget.work_left() / 2)
            )
            run.incumbent.report(TiesProved(proved := proved + provable))
        if proved == len(ties.levels()):
            return
        work *= 2
    run.budget.stop("work")


def _better_total_as_value(run: Run) -> None:
    """Improve the total with nobody new at the worst load, which is linear. Annealing does that poorly under rules."""
    question, side = run.question, side_of(run.question)
    instance, counted = question.instance, question.counted
    load_matrix = instance.load_matrix
    people = np.zeros(instance.num_agents)
    people[counted] = question.population / load_matrix.tolerance[counted]
    totals = people @ load_matrix.amounts + (0 if question.outside is None else question.outside)
    linear = replace(
        side.holding(question, run.incumbent.selection, side.worst(run.incumbent)),
        objective=Weighted(-side.sign * totals),
        outside=None,
    )
    budget = Budget(None, run.budget, run.budget.effort * parameters.TIES_SHARE)
    inner = replace(
        run,
        method="search",
        budget=budget,
        incumbent=Incumbent(linear, budget),
        start=run.incumbent.selection,
        point=None,
    )
    with contextlib.suppress(Stopped):
        initialise(problem := compile_problem(linear), inner)
        highest_total(problem, inner)
    if inner.incumbent.is_allowed:
        run.incumbent.report(Solution(inner.incumbent.selection))
    run.budget.check()


class _Ties:
    """The steps of a tie-break. Levels are counted from the worst, in the incumbent's loads."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._run, self._incumbent, self.side = run, run.incumbent, side_of(run.question)
        self.problem = merge_duplicate_agents(problem)
        self.overhead = 30.0 * problem.num_entries + 2e6  # of starting on a level

    def levels(self) -> Floats:
        """The worst load, then each better load that some person has."""
        loads = np.unique(np.r_[self._loads()[self.problem.population > 0], self._worst()])
        loads = loads[:: -self.side.sign]
        return np.asarray(loads[np.r_[True, ~np.isclose(loads[1:], loads[:-1], SAME, 0)]])

    def search_level(self, depth: int, run: Run, work: float) -> None:
        """Anneal to reduce the number of people at the load level `depth`, counted from the worst.

        The worse levels are penalised so that they gain no people, and no load may pass the worst
        level.
        """
        levels, side = self.levels(), self.side
        level, before = levels[depth], levels[max(depth - 1, 0)]
        if side.is_ideal(level) or self._people(level) == 0:
            return
        reaching = side.reaching(self.problem.load_matrix, level)
        problem, loads = self.problem.with_agents(reaching), self._loads()[reaching]
        load_matrix, people = problem.load_matrix, problem.population
        worse = np.where(side.sign * loads > side.sign * before, loads, before)
        steep = min(people.sum() / people[people > 0].min(), 1e6) if depth else 0
        aim = Aim(
            side.room_at(load_matrix, np.where(people > 0, worse, levels[0])),
            np.zeros(load_matrix.num_candidates),
            power=steep,
            population=people,
            first=side.room_past(load_matrix, level),
            second=side.room_at(load_matrix, level),
        )
        self._search(problem, aim, run, work)

    def search_total(self, run: Run, work: float) -> None:
        """Anneal to improve the total load, penalising each person at the worst load by more than a move gains."""
        worst, totals, side = self._worst(), self._totals(), self.side
        problem = self.problem.with_agents(side.reaching(self.problem.load_matrix, worst))
        load_matrix, people = problem.load_matrix, problem.population
        if side.is_ideal(worst) or not totals.size:
            return
        is_free = problem.domain.least < problem.domain.most
        if gain := totals.max() if is_free else np.ptp(totals):
            steep = 4 * gain / people.min(where=people > 0, initial=np.inf)
            room, line = side.room_at(load_matrix, worst), side.room_past(load_matrix, worst)
            self._search(
                problem, Aim(room, -totals, population=people * steep, first=line), run, work
            )

    def prove_level(self, depth: int, work: float) -> bool:
        """Ask HiGHS for the fewest people at a level, until the selection has just that many."""
        while depth < len(levels := self.levels()):
            people = self._people(levels[depth])
            if people == 0 or self.side.is_ideal(levels[depth]):
                return True
            before = self._incumbent.selection
            fewest = self._minimise(levels[: depth + 1], math.inf, 0 * self._totals(), work)
            if (now := self._people(levels[depth])) and fewest >= now * (1 - OPTIMAL_GAP):
                return True
            if self._incumbent.selection is before:
                return False
        return False

    def prove_total(self, work: float) -> bool:
        worst, totals = self._worst(), self._totals()
        if self.side.is_ideal(worst) or not totals.any():
            return True
        least = self._minimise(np.array([worst]), self._people(worst), totals, work)
        _, run = self.side.facing(self.problem, self._run)
        cost = totals[run.incumbent.selection[self.problem.candidates]].sum()
        return bool(least >= cost * (1 - SAME) - OPTIMAL_GAP * totals[self._chosen()].sum())

    def _minimise(self, levels: Floats, last_people: float, cost: Floats, work: float) -> float:
        problem, stage = self.side.facing(self.problem, self._run.stage(1))
        load_matrix, bounds = problem.load_matrix, [-math.inf]
        counts = [*map(self._people, levels[:-1]), last_people]
        lifts = [
            Level(self.side.room_at(load_matrix, level), count)
            for level, count in zip(levels, counts, strict=True)
        ]
        room = self.side.room_past(
            load_matrix, levels[-1], SAME if load_matrix.step else HIGHS_SAME
        )
        model = within_room(problem, room, cost, lifts)
        if stage.budget.time_limit is None and len(levels) > 1:
            model.options.update(NO_SUB_MIPS)  # which are slow once other levels are held

        def steps() -> Task:
            bounds.append((yield from minimise(problem, model, stage)))

        run_workers([[Worker(steps())]], stage, work, bounded=True)
        self._run.budget.check()
        return bounds[-1]

    def _search(self, problem: Problem, aim: Aim, run: Run, work: float) -> None:
        await_compiled("annealing", self._run.budget)
        problem, run = self.side.facing(problem, run)
        lanes = [[Worker(anneal(problem, aim, run, stream))] for stream in range(run.threads)]
        run_workers(lanes, run, work, bounded=True)
        self._run.budget.check()

    def _worst(self) -> float:
        return self.side.worst(self._incumbent)

    def _chosen(self) -> np.typing.NDArray[np.bool_]:
        return self._incumbent.selection[self.problem.candidates]

    def _loads(self) -> Floats:
        return self.problem.load_matrix.loads(self._chosen())

    def _people(self, level: float) -> float:
        return float(
            self.problem.population[np.isclose(self._loads(), level, rtol=SAME, atol=0)].sum()
        )

    def _totals(self) -> Floats:
        load_matrix = self.problem.load_matrix
        totals: Floats = (self.problem.population / load_matrix.tolerance) @ load_matrix.amounts
        outside = self._incumbent.question.outside
        return totals if outside is None else totals + outside[self.problem.candidates]
