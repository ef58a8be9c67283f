"""The problems that HiGHS is asked, scaled for it.

HiGHS's tolerances are absolute, and it drops tiny entries. So rows are scaled to about a thousand
unless they are small whole numbers, and an entry is left out only in a way that relaxes the model.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, per_entry, reduce_rows
from fairpick._model.constraints import Constraints
from fairpick._model.problem import Problem
from fairpick._solver.highs.model import AgentRows, Auxiliary, Model, build

SCALE = 1e3  # what a row's size, or the best load so far, is modelled as
MOST_STEPS = 1e5  # up to here, whole numbers are modelled as they are
TINY, HUGE = 1e-6, 1e6  # the range of a scaled entry


class Level(NamedTuple):
    """A load level in a tie-break: looser row limits, which at most `most_people` people may use."""

    room: Floats
    most_people: float  # infinite for the level whose people are to be fewest


def min_max(problem: Problem, unit: float) -> Model:
    """Return the model of the least max load. Its last variable is that, as a multiple of `unit`.

    `unit` should put the optimum well above 1.
    """
    load_matrix = problem.load_matrix
    scale, loads = unit * load_matrix.tolerance, load_matrix.amounts.copy()
    loads.data /= per_entry(scale, loads)
    top = Auxiliary(sparse.csr_array(-np.ones((len(scale), 1))), np.ones(1), np.inf, False)
    agents = AgentRows(loads, -load_matrix.base / scale)
    return build(_with_scaled_constraints(problem), np.zeros(problem.size), agents, top)


def within_room(
    problem: Problem, room: Floats, cost: Floats, levels: Sequence[Level] = ()
) -> Model:
    """Return the model of the cheapest selection that keeps each agent within its room, in units.

    Each of `levels`, from the highest down, adds a 0/1 variable for each agent, which lets it use
    that room instead. An agent uses one at most.
    """
    load_matrix, top = problem.load_matrix, levels[0].room if levels else room
    integral = load_matrix.step is not None and top.max(initial=0) <= MOST_STEPS
    sizes = np.where(top > 0, top, np.maximum(load_matrix.heaviest_units + abs(room), 1e-250))
    scale = np.ones(len(top)) if integral else SCALE / sizes
    loads = load_matrix.units.copy()
    too_heavy = loads.indices[loads.data > per_entry(top, loads)]
    loads.data = np.minimum(loads.data * per_entry(scale, loads), HUGE)
    loads.data[loads.data < TINY] = 0
    lifts = _lifts(problem.population, room, scale, levels) if levels else None
    model = build(_with_scaled_constraints(problem), cost, AgentRows(loads, room * scale), lifts)
    model.upper[too_heavy] = 0
    model.options.update(mip_rel_gap=1e-7, mip_abs_gap=0.0)
    if not integral or (constraint_scales(problem.constraints) != 1).any():
        model.options.update(mip_feasibility_tolerance=1e-8)
    return model


def constraint_scales(constraints: Constraints) -> Floats:
    """Return the factor that each constraint has in these models."""
    matrix = constraints.matrix
    largest, fractions = reduce_rows(np.maximum, abs(matrix)), matrix.copy()
    fractions.data %= 1
    is_plain = (reduce_rows(np.add, fractions) == 0) & (largest <= MOST_STEPS)
    return np.where(is_plain, 1, SCALE / np.maximum(largest, 1e-250))


def _with_scaled_constraints(problem: Problem) -> Problem:
    constraints, scale = problem.constraints, constraint_scales(problem.constraints)
    matrix = constraints.matrix.copy()
    matrix.data *= per_entry(scale, matrix)
    dropped = matrix.copy()
    dropped.data = np.where(abs(matrix.data) < TINY, np.minimum(matrix.data, 0), 0)
    matrix.data[abs(matrix.data) < TINY] = 0
    limit = constraints.limit * scale - reduce_rows(np.add, dropped)
    return replace(problem, constraints=Constraints(matrix, limit, constraints.origin))


def _lifts(people: Floats, room: Floats, scale: Floats, levels: Sequence[Level]) -> Auxiliary:
    """Return the variables of the levels, with a row for each level's people and each agent's choice."""
    most = np.array([level.most_people for level in levels])
    counts = sparse.kron(sparse.eye_array(len(levels)), people[None], format="csr")
    rows, upper = [counts[np.isfinite(most)]], [most[np.isfinite(most)] * (1 + 1e-9)]
    if len(levels) > 1:
        rows.append(sparse.hstack([sparse.eye_array(len(people))] * len(levels)))
        upper.append(np.ones(len(people)))
    return Auxiliary(
        sparse.hstack([sparse.diags_array((room - level.room) * scale) for level in levels]),
        np.concatenate([people * np.isinf(each) for each in most]),
        1,
        True,
        sparse.vstack(rows, format="csr"),
        np.concatenate(upper),
    )
