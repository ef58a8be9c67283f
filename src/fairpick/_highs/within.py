"""Models that keep every agent within given room: for value, for capacity and for ties."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairpick._highs.model import Model, count_rows
from fairpick._model.arrays import Floats, per_entry
from fairpick._model.problem import Problem


class Level(NamedTuple):
    """A higher room that some people may use."""

    room: Floats
    most_people: float  # infinite for the level whose people are to be fewest


def within_room(problem: Problem, room: Floats, cost: Floats, any_k: bool = False) -> Model:
    """Return the model that picks the cheapest selection that fits."""
    return with_levels(problem, room, cost, [], any_k)


def with_levels(
    problem: Problem, room: Floats, cost: Floats, levels: Sequence[Level], any_k: bool = False
) -> Model:
    """As `within_room`, with a 0/1 variable for each agent and level that lets it use that room.

    The levels are given from the highest down, and an agent uses one at most.
    """
    burdens, people = problem.burdens, problem.population
    agents, top = burdens.num_agents, levels[0].room if levels else room
    whole = burdens.step is not None and top.max(initial=0) <= 1e5
    scale = (
        np.ones(agents)
        if whole
        else 1e3 / np.where(top > 0, top, np.maximum(burdens.heaviest_units, 1e-250))
    )
    loads = burdens.units.copy()
    too_heavy = loads.indices[loads.data > per_entry(top, loads)]
    loads.data = np.minimum(loads.data * per_entry(scale, loads), 1e6)
    loads.data[loads.data < 1e-6] = 0  # leaving amounts out only relaxes the model
    counts, low, high = count_rows(problem, any_k)
    lifts = [sparse.diags_array((room - level.room) * scale) for level in levels]
    blocks, uppers = [[loads, *lifts], [counts] + [None] * len(levels)], [room * scale, high]
    costs = [cost]
    for at, level in enumerate(levels):
        costs.append(people * np.isinf(level.most_people))
        if np.isfinite(level.most_people):
            blocks.append(
                [None] * (at + 1)
                + [sparse.csr_array(people[None])]
                + [None] * (len(levels) - at - 1)
            )
            uppers.append(np.array([level.most_people * (1 + 1e-9)]))
    if len(levels) > 1:
        blocks.append([None] + [sparse.eye_array(agents)] * len(levels))
        uppers.append(np.ones(agents))
    rows, row_upper = sparse.block_array(blocks, format="csr"), np.concatenate(uppers)
    rows.eliminate_zeros()
    row_lower, upper = np.full(len(row_upper), -np.inf), np.ones(rows.shape[1])
    row_lower[agents : agents + len(low)], upper[too_heavy] = low, 0
    options = {"mip_rel_gap": 1e-7, "mip_abs_gap": 0.0} | (
        {} if whole else {"mip_feasibility_tolerance": 1e-8}
    )
    integer = np.ones(len(upper), np.bool_)
    return Model(
        np.concatenate(costs), 0 * upper, upper, integer, rows, row_lower, row_upper, options
    )
