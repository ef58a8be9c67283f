"""Finds any selection that meets the constraints, or proves that there is none. Loads play no part."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import Mask
from fairpick._model.certificate import Evidence
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.problem import LINEAR_FEATURES, Problem, accepting
from fairpick._model.question import Question
from fairpick._solver.bounds.dual_bound import DualBound
from fairpick._solver.exact import enumeration, highs
from fairpick._solver.highs.policy import Purpose, may_prove
from fairpick._solver.runtime.incumbent import Findings, Incumbent, Note, Solution, solution_of
from fairpick._solver.runtime.run import Run
from fairpick._solver.runtime.workers import Pause, Task, Worker, run_workers
from fairpick._solver.search.feasibility import FeasibilitySearch


def find_first(problem: Problem, run: Run) -> None:
    """Give an absent incumbent a selection, or an infinite bound, unless the budget runs out first."""
    found = satisfy(problem, run, problem.nearest(run.start))
    for note in found.notes:
        run.incumbent.report(Note(note))
    if found.selection is not None:
        run.incumbent.report(solution_of(problem, found.selection))
    elif found.dual_bound == math.inf:
        run.incumbent.report(Evidence("exact", problem.lift_bound(math.inf)))


@accepting(LINEAR_FEATURES)
def satisfy(problem: Problem, run: Run, start: Mask) -> Findings:
    """Search from a member of the domain, beside the relaxation and then branch and bound.

    The findings are in terms of the problem's own candidates, and say nothing of loads.
    """
    nobody = Instance(
        (), range(problem.size), LoadMatrix.plain(sparse.csr_array((0, problem.size)))
    )
    bare = Problem.over(nobody, problem.domain, problem.constraints)
    stage = run.stage(1)
    stage = replace(stage, incumbent=Incumbent(Question(nobody, None), stage.budget))
    if run.method != "search" and enumeration.is_tiny(bare):
        enumeration.least_max_load(bare, stage)
    else:
        lanes = [[Worker(_search(bare, start, stage, stream))] for stream in range(run.threads)]
        lanes[-1].append(Worker(_refute(bare, stage)))
        is_small = bare.size <= parameters.FEW_CANDIDATES and run.method != "search"
        work = parameters.WORK + parameters.WORK_A_PAIR * bare.num_entries
        run_workers(lanes, stage, parameters.HIGHS_WORK if is_small else work)
    return stage.incumbent.findings


def _search(problem: Problem, start: Mask, run: Run, stream: int) -> Task:
    search = FeasibilitySearch(problem, run.generator(stream))
    search.start_from(start)
    while True:
        search.aim(np.zeros(0))
        yield search.aiming
        while not search.fits:
            yield search.advance(parameters.SEARCH_SLICE)
        if problem.constraints.allows(search.selected):
            yield Solution(search.selected, 0)
            return


def _refute(problem: Problem, run: Run) -> Task:
    yield Pause(parameters.PAUSE_WORK)  # the search usually needs less
    yield from (
        step for step in DualBound(problem, 0).solve_lp() if isinstance(step, float | Evidence)
    )
    if may_prove(problem, run, Purpose.ANY_SELECTION):
        yield from highs.branch_and_bound(lambda: problem, run, heuristics=True)
