"""Row generation: solve on the working set, rate the answer on everyone, add the overloaded, and repeat.

The working set is a relaxation, so its bounds pass straight to the run's incumbent. A selection
reaches the incumbent only once a pass over all agents has rated it.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import InputError
from fairpick._base.messages import with_flags
from fairpick._model.arrays import Mask
from fairpick._model.certificate import Evidence
from fairpick._model.loads import LoadMatrix, just_over
from fairpick._model.objectives.base import people_at_top
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.summaries import LoadSummary
from fairpick._model.tolerances import DISTINCT, SAME
from fairpick._solver.exact import enumeration
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.row_generation import blocks
from fairpick._solver.row_generation.smoothness import is_smooth
from fairpick._solver.row_generation.working_set import WorkingSet
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import (
    Findings,
    Incumbent,
    MethodUsed,
    Note,
    Ranking,
    RelaxedPoint,
    ScoreBound,
    Solution,
    TiesProved,
)
from fairpick._solver.runtime.run import Run
from fairpick._solver.stages.initial import initialise, solution_near
from fairpick._solver.stages.methods import METHODS

Answer: TypeAlias = Callable[
    [Problem, Run], None
]  # the driver's, for a problem with all its agents


def is_worthwhile(problem: Problem, run: Run) -> bool:
    """Whether an instance in memory has so many agents, and so few who bind, that row generation is quicker."""
    load_matrix = problem.load_matrix
    if not (
        run.question.objective.by_row_generation
        and run.question.protection is None
        and METHODS[run.method].is_general
        and problem.constraints.matrix.nnz < parameters.FIRST_PAIRS  # each round compiles them
    ):
        return False
    if is_smooth(run.question.instance.load_matrix):
        return True
    if (
        load_matrix.num_pairs <= 5 * parameters.FULL_PAIRS
        or load_matrix.num_agents <= parameters.AGENTS_A_CANDIDATE * load_matrix.num_candidates
    ):
        return False
    block = blocks.Block(range(load_matrix.num_agents), load_matrix, None)
    return _are_scattered(
        blocks.heaviest(block, blocks.NOBODY, parameters.FIRST_PAIRS).agents.load_matrix
    )


def most_agents(problem: Problem) -> float:
    """Return the size of a working set past which the whole problem is better solved at once."""
    is_large = problem.load_matrix.num_pairs > parameters.FULL_PAIRS
    return math.inf if is_large else parameters.SMOOTH_MOST_AGENTS


def _are_scattered(heaviest: LoadMatrix) -> bool:
    """Whether the agents with most to bear are spread over the candidates. On a map they are neighbours."""
    reached = int(np.count_nonzero(heaviest.candidate_degrees))
    return 2 * reached > min(heaviest.num_candidates, heaviest.num_pairs / 4)


def in_memory(run: Run, answer: Answer) -> "RowGeneration":
    """Return the rounds for a run whose instance has all the agents."""
    question, instance = run.question, run.question.instance
    block = blocks.Block(
        range(instance.num_agents), instance.load_matrix, instance.side_data.population
    )
    totals = functools.cache(lambda: blocks.totals_of(block))
    working = WorkingSet(blocks.OneBlock(block), instance, totals)
    working.enrol(set(map(str, question.exempt.tolist())), question.counts_empty)
    exempt = np.flatnonzero(np.isin(np.array(working.instance.agents, np.int64), question.exempt))
    return RowGeneration(
        working,
        replace(question, exempt=exempt),
        run,
        answer,
        lambda evidence: evidence.lifted(np.array(working.instance.agents, np.int64)),
        is_smooth(instance.load_matrix),
    )


class RowGeneration:
    """The rounds of one run. Call `initialise`, and then `work`."""

    def __init__(
        self,
        working: WorkingSet,
        question: Question,
        run: Run,
        answer: Answer,
        lift: Callable[[Evidence], Evidence] = lambda evidence: evidence,
        is_smooth: bool = False,
    ) -> None:
        """`question` is by places in the working set. `lift` turns those into the run's own.

        If the input `is_smooth`, the working set stays small for as long as it can.
        """
        self._is_smooth = is_smooth
        self.summaries: dict[bytes, LoadSummary] = {}  # of each selection that has been the best
        self._working, self._question, self._answer, self._lift = working, question, answer, lift
        self._run = run.ranked(Ranking.CALLER)
        self._best: LoadSummary | None = None
        self._evidence: dict[str, Evidence] = {}
        self._point: RelaxedPoint | None = None
        self._number, self._found_violations = 0, False  # by the last pass
        self._is_tail = True  # whether the next heaviest agents are the likeliest to bind
        self._likely = np.full(question.instance.num_candidates, 0.5)

    @property
    def question(self) -> Question:
        return replace(self._question, instance=self._working.instance)

    def initialise(self) -> None:
        """Give the incumbent a first selection. Only Ctrl-C cuts this short."""
        self._working.check = self._run.budget.check_interrupt
        if self._is_smooth:
            self._working.bring(blocks.leaders, 2 * self._likely, 0, parameters.LEADERS)
        else:
            self._working.seed(parameters.FIRST_PAIRS)
        self._is_tail = not self._is_smooth and _are_scattered(self._working.instance.load_matrix)
        problem, inner = self._new_round(replace(self._run, start=None), Budget())
        if self._run.start is not None and (start := solution_near(problem, self._run.start)):
            self._rate(start.selection, start.load)
        if not inner.incumbent.is_absent:
            self._rate(inner.incumbent.selection, inner.incumbent.primal_bound)
        self._pass_bounds(inner.incumbent.findings)
        self._working.check = self._run.budget.check

    def work(self, most_agents: float = math.inf) -> bool:
        """Go on until proof or the budget's end, and then break ties if the run asks for that.

        Returns true if it gave up sooner, because the working set grew past `most_agents`.
        """
        run = self._run
        try:
            with run.budget.surviving():
                stage = run.stage(parameters.MAX_LOAD_SHARE if run.tie_break else 1)
                if self._improve(stage, most_agents):
                    return True
            if run.tie_break and run.incumbent.is_allowed:
                self._break_ties()
        except (blocks.Lost, InputError) as error:  # or a lost block's files have changed
            run.incumbent.report(
                Note(f"{with_flags(error)} This is the best selection up to then.")
            )
        return False

    def _improve(self, run: Run, most_agents: float) -> bool:
        budget, scale, left = run.budget, 1.0, parameters.ROUNDS_EFFORT
        while not run.incumbent.done:
            budget.check()
            if self._working.instance.num_agents > most_agents:
                return True
            if budget.time_limit is None and (left <= 0 or self._number > parameters.MOST_ROUNDS):
                budget.stop("work")
                break
            stage = budget.share(0.7)  # the rest is for rating and repairs
            stage.time_limit = stage.time_limit and min(
                stage.time_limit, parameters.ROUND_SECONDS * scale
            )
            stage.effort *= min(parameters.ROUND_EFFORT * scale, left)
            start = run.incumbent.selection if self._best else run.start
            problem, inner = self._new_round(replace(run, start=start, tie_break=False), stage)
            with self._run.budget.surviving():
                self._answer(problem, inner)
            if inner.incumbent.is_absent:
                self._pass_bounds(inner.incumbent.findings)
            else:
                self._take(problem, inner)
            # A round that ended in proof used little of its allowance, and the next needs no more.
            if not inner.incumbent.done or self._number % 10 == 0:
                left -= parameters.ROUND_EFFORT * scale
                is_settled = self._is_smooth and not self._found_violations
                scale *= parameters.ROUND_GROWTH ** (1 + 2 * is_settled)
        return False

    def _break_ties(self) -> None:
        """What is proved of ties on some agents holds for all, if no other is at the max load."""
        run, tries = self._run, 0.0
        while tries < parameters.TIE_ROUNDS and run.incumbent.primal_bound > 0:
            self._question = replace(self._question, outside=self._working.outside())
            stage = run.budget.share(0.6)
            stage.effort /= parameters.TIE_ROUNDS
            problem, inner = self._new_round(
                replace(run, start=run.incumbent.findings.selection), stage
            )
            with run.budget.surviving():
                if _is_enumerated(problem, inner):
                    self._answer(problem, inner)
                else:
                    from fairpick._solver.stages import ties  # loads Numba

                    ties.break_ties(problem, inner)
            question, plan = inner.incumbent.question, inner.incumbent.selection
            people = float(people_at_top(question.loads(plan), question.population))
            levels_proved = inner.incumbent.findings.levels_proved
            summary = self._take(problem, inner, at_the_top_too=True)
            if summary.max_load <= just_over(inner.incumbent.primal_bound) and math.isclose(
                summary.people_at_max_load, people, rel_tol=SAME
            ):
                run.incumbent.report(TiesProved(levels_proved))
                return
            tries += 0.1 if levels_proved else 1
        run.incumbent.report(TiesProved(2 * (run.incumbent.primal_bound == 0)))

    def _new_round(self, run: Run, budget: Budget) -> tuple[Problem, Run]:
        """Return the problem on the working set, and a run on it that knows all that is proved."""
        self._number += 1
        question, seed = self.question, int(run.generator(self._number).integers(2**62))
        incumbent, problem = (
            Incumbent(question, budget, run.incumbent.gap),
            compile_problem(question),
        )
        incumbent.report(MethodUsed(run.incumbent.findings.method))
        incumbent.report(ScoreBound(run.incumbent.findings.score_bound))
        for evidence in self._evidence.values():
            incumbent.report(evidence)
        inner = replace(run, seed=seed, budget=budget, incumbent=incumbent, point=self._point)
        initialise(problem, inner)
        return problem, inner

    def _take(self, problem: Problem, inner: Run, at_the_top_too: bool = False) -> LoadSummary:
        """Pass on what a round found, and return the summary of its selection."""
        found, question = inner.incumbent.findings, self._question
        self._pass_bounds(found)
        self._point, plan = found.point or self._point, inner.incumbent.selection
        claimed = found.primal_bound
        if question.objective.sense and question.cap is not None:
            claimed = max(claimed, question.cap)
        level = claimed * (1 - 2 * SAME) if at_the_top_too else claimed
        summary = self._rate(plan, level, found.point)
        if self._found_violations and not _is_enumerated(problem, inner):
            self._repair(plan, claimed, inner)
        return summary

    def _pass_bounds(self, found: Findings) -> None:
        incumbent, question = self._run.incumbent, self._question
        incumbent.report(MethodUsed(found.method))
        for note in found.notes:
            incumbent.report(Note(note))
        for kind, evidence in found.evidence.items():
            # Where the count is maximised, a bound under the cap may be for a larger k than everyone allows.
            if not question.objective.maximises_count or not question.within_cap(evidence.bound):
                self._evidence[kind] = evidence
                incumbent.report(self._lift(evidence))
        if question.objective.sense:
            certificate = found.score_certificate and self._lift(found.score_certificate)
            incumbent.report(ScoreBound(found.score_bound, None, certificate))

    def _rate(self, plan: Mask, level: float, point: RelaxedPoint | None = None) -> LoadSummary:
        """Make a pass, and give the incumbent the plan if it is the best so far."""
        working, incumbent = self._working, self._run.incumbent
        ask = blocks.Ask(plan, just_over(level), parameters.PAIRS_A_PASS)
        if self._is_smooth:
            ask = ask._replace(leaders=max(parameters.LEADERS, working.instance.num_agents // 2))
        if point is not None:
            ask = ask._replace(x=point.x, x_level=self.question.loads(point.x).max(initial=0))
        self._likely = 0.7 * self._likely + 0.3 * (plan if point is None else (plan + point.x) / 2)
        size = working.instance.num_pairs
        if self._found_violations and self._is_tail and size < parameters.FULL_PAIRS:
            ask = ask._replace(
                likely=self._likely, spare_pairs=min(size / 2, parameters.FULL_PAIRS - size)
            )
        summary = working.consult(ask)
        self._found_violations = summary.max_load > level * (1 + 10 * SAME)
        score = self._score(plan, summary)
        if self._best is None or _is_less(
            self._key(score, summary), self._key(incumbent.findings.score, self._best)
        ):
            self._best = self.summaries[plan.tobytes()] = working.with_ranges(plan, summary)
            incumbent.report(Solution(plan, summary.max_load, score))
        return summary

    def _score(self, plan: Mask, summary: LoadSummary) -> float:
        question = self._question
        has_one = question.objective.sense and question.within_cap(summary.max_load)
        return float(question.coefficients[plan].sum()) if has_one else math.nan

    def _key(self, score: float, summary: LoadSummary) -> tuple[float, ...]:
        """Lower is better. Only a plan under the cap has a score, and any score beats none."""
        return (math.inf if math.isnan(score) else -score, *summary[:3])

    def _repair(self, plan: Mask, level: float, inner: Run) -> None:
        """Bring a plan back under the level, after a pass has added agents that it overloads.

        A fresh search would overload yet other agents outside the working set.
        """
        generator = inner.generator()
        for _ in range(parameters.REPAIRS):
            fitting = _repaired(self.question, plan, level, generator, self._run.budget)
            if fitting is not None:
                if self._rate(plan := fitting, level).max_load <= just_over(level):
                    return
                continue
            # Any load under the best so far is still a gain.
            level = (level + (best := self._run.incumbent.primal_bound)) / 2
            gains = self._working.instance.load_matrix.level_above(level, 1e-9) <= just_over(best)
            if self._question.objective.sense or not gains:
                return


def _repaired(
    question: Question, plan: Mask, level: float, generator: np.random.Generator, budget: Budget
) -> Mask | None:
    """Return a selection near the plan with no load over the level. Where k is open, it may be smaller."""
    from fairpick._solver.search.feasibility import FeasibilitySearch  # loads Numba
    from fairpick._solver.search.repair import repair

    problem = compile_problem(question)
    room, search = (
        problem.load_matrix.room_below(just_over(level)),
        FeasibilitySearch(problem, generator),
    )
    work = parameters.REPAIR_WORK + parameters.REPAIR_WORK_A_PAIR * problem.num_entries
    count, fewer = int(problem.nearest(plan).sum()), 1
    while count >= problem.domain.least:
        fitting = repair(search, problem.with_count(count).nearest(plan), room, work, budget)
        if fitting is not None:
            return problem.lift(fitting)
        count, fewer = count - fewer, 2 * fewer
    return None


def _is_enumerated(problem: Problem, run: Run) -> bool:
    return run.method == "auto" and enumeration.is_tiny(problem)


def _is_less(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    for ours, theirs in zip(one, other, strict=True):
        if not math.isclose(ours, theirs, rel_tol=DISTINCT):
            return ours < theirs
    return False
