"""Calls each of the solver's kernels once, on a small problem, so that all are compiled and loaded.

As a script, it fills the cache for the stages that its arguments name, and prints each when it is done.
It ends early when its standard input closes.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairpick._base import parameters
from fairpick._model.arrays import rows_of
from fairpick._model.constraints import Constraints, Origin
from fairpick._model.instance import Instance
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._solver.bounds import clique_cuts, knapsack_cuts
from fairpick._solver.bounds.relaxation import Relaxation
from fairpick._solver.exact import degree2, dense_simplex, laminar
from fairpick._solver.presolve.components import fix_small_components
from fairpick._solver.presolve.covers import without_dominated_covers
from fairpick._solver.presolve.dominance import undominated_agents
from fairpick._solver.proof.part import Part
from fairpick._solver.proof.tree import SearchTree
from fairpick._solver.rounding.trim import trimmed
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent
from fairpick._solver.runtime.pipes import take_input
from fairpick._solver.runtime.run import Run
from fairpick._solver.search import (
    annealing_kernel,
    insertion,
    insertion_kernel,
    knapsack,
    knapsack_kernel,
)
from fairpick._solver.search.annealing import Aim, Annealer
from fairpick._solver.search.feasibility import FeasibilitySearch
from fairpick._solver.stages.initial import initialise


def rehearse(stages: Iterable[str]) -> None:
    """Leave the kernels of these `STAGES` ready, in this process and in the cache."""
    cycle = _problem(np.eye(9) + 2 * np.roll(np.eye(9), 1, axis=1))
    for stage in stages:
        STAGES[stage](cycle)


def _problem(amounts: np.ndarray) -> Problem:
    return Problem.of(Instance.from_matrix(amounts), 5)


def _presolve(problem: Problem) -> None:
    undominated_agents(problem.load_matrix, problem.agents, Budget())
    fix_small_components(problem, 1, 3)
    many = np.arange(parameters.MANY_COVERS)
    covers = -problem.load_matrix.amounts[many % problem.size]
    constraints = Constraints(covers, -np.ones(len(many)), Origin(many, many, many))
    without_dominated_covers(replace(problem, constraints=constraints))


def _search(problem: Problem) -> None:
    generator, start = np.random.default_rng(0), problem.nearest(None)
    ones, table = np.ones(problem.size), problem.load_matrix.amounts.toarray()
    for each, sizes in ((_problem(table + 1), None), (problem, ones)):
        search = FeasibilitySearch(each, generator, sizes)
        search.start_from(start)
        search.aim(2 * ones)
        search.advance(1.0)
    search.keep_gains(np.zeros(problem.size, np.bool_))
    knapsack_kernel.search(knapsack.new_state(table, generator), 1)
    trimmed(problem.load_matrix, start, 1)


def _annealing(problem: Problem) -> None:
    annealer = Annealer(problem, Aim(np.full(9, 3.0), np.ones(9)), np.random.default_rng(0))
    steps = annealer.round(problem.nearest(None), 1.0)
    while not annealing_kernel.anneal.signatures:  # type: ignore[attr-defined]
        next(steps)


def _whole_round(problem: Problem) -> None:
    aim = Aim(np.full(9, 3.0), np.ones(9), allowance=1)
    list(Annealer(problem, aim, np.random.default_rng(0)).round(problem.nearest(None), 1.0))


def _insertion(problem: Problem) -> None:
    amounts = problem.load_matrix.amounts
    table = insertion.Table(sparse.csr_array(amounts.shape), amounts.tocsc(), np.full(9, 3.0))
    packing = insertion.new_packing(table, np.ones(9), np.random.default_rng(0))
    insertion_kernel.anneal(packing, 1.0, 1.0)


def _bounds(problem: Problem) -> None:
    relaxation = Relaxation(problem, 3)
    list(relaxation.iterate(1))
    relaxation.generate_rows()


def _cuts(problem: Problem) -> None:
    x, room, everyone = np.full(9, 0.6), np.full(9, 2.0), np.ones(9, np.bool_)
    knapsack_cuts.violated(problem.load_matrix.amounts, room, everyone, x)
    graph = clique_cuts.conflict_graph(problem.load_matrix.amounts.copy(), room, everyone, 100)
    cuts = sparse.csr_array(clique_cuts.violated(graph, x)[0])
    clique_cuts.thin(rows_of(graph), rows_of(cuts), everyone[: cuts.shape[0]], x)


def _branching(problem: Problem) -> None:
    amounts, room = problem.load_matrix.amounts, np.full(9, 2.0)
    dense_simplex.explore(*dense_simplex.start(amounts.toarray(), room, problem.k), 1.0)
    part = Part(amounts, room, problem.agents, problem.candidates)
    list(SearchTree(part, np.ones(problem.size), problem.k).explore(0))


def _structures(cycle: Problem) -> None:
    _by_structure(degree2.solve, cycle)
    _by_structure(laminar.solve, _problem(np.tri(9)))


def _by_structure(method: Callable[[Problem, Run], None], problem: Problem) -> None:
    budget = Budget()
    run = Run("auto", 0, 1, budget, Incumbent(Question(problem.instance, problem.k), budget))
    initialise(problem, run)
    method(problem, run)


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)


STAGES = {
    "presolve": _presolve,
    "search": _search,
    "structures": _structures,
    "annealing": _annealing,
    "insertion": _insertion,
    "bounds": _bounds,
    "cuts": _cuts,
    "whole round": _whole_round,
    "branching": _branching,
}

if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=(take_input(),), daemon=True).start()
    for name in sys.argv[1:]:
        rehearse([name])
        print(name, flush=True)
