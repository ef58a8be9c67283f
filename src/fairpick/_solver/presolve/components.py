"""Fixes small connected components, which are coupled to the rest only through k.

If a component holds no more candidates just under the best load so far than it holds at the lower
bound, then its fullest choice at the lower bound serves in every better selection.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairpick._base import parameters
from fairpick._base.jit import kernel
from fairpick._model.arrays import Floats, Ints, Mask, Rows, rows_of
from fairpick._model.problem import Feature, Problem, accepting
from fairpick._model.tolerances import SAME


class _Groups(NamedTuple):
    """The candidates and the agents of each small component, as runs of two sorted lists."""

    candidates: Ints
    candidate_start: Ints
    agents: Ints
    agent_start: Ints


@accepting(Feature.NONE)
def fix_small_components(problem: Problem, lower: float, upper: float) -> Problem:
    """Return a problem that keeps a best selection under `upper`, and every max load above `lower`.

    It is the same problem unless a good share of the candidates can be fixed.
    """
    load_matrix = problem.load_matrix
    if (
        not 0 < load_matrix.num_pairs <= parameters.COMPONENT_PAIRS
        or load_matrix.agent_degrees.min() > parameters.SMALL_COMPONENT
    ):
        return problem
    label, agent_label = load_matrix.components()
    sizes = np.bincount(label)
    small = np.flatnonzero(sizes <= parameters.SMALL_COMPONENT)
    if sizes[small].sum() < parameters.COMPONENTS_FIX_AT_LEAST * len(label):
        return problem
    groups = _Groups(*_runs(label, small), *_runs(agent_label, small))
    rooms = np.array([load_matrix.room_below(lower * (1 + SAME)), load_matrix.room_below(upper)])
    settled, picked = np.zeros((2, len(label)), np.bool_)
    _settle(rows_of(load_matrix.units), groups, rooms, settled, picked)
    if settled.sum() < parameters.COMPONENTS_FIX_AT_LEAST * len(label):
        return problem
    picked &= np.cumsum(picked) <= problem.k
    rest = problem.with_agents(
        np.flatnonzero((agent_label >= 0) & ~np.isin(agent_label, label[settled]))
    )
    rest = rest.fix(picked, settled & ~picked)
    return replace(rest, cutoff=min(problem.cutoff, upper))


def _runs(label: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    members = np.flatnonzero(np.isin(label, wanted))
    members = members[np.argsort(label[members], kind="stable")]
    return members, np.r_[np.searchsorted(label[members], wanted), len(members)]


@kernel
def _settle(rows: Rows, groups: _Groups, rooms: Floats, settled: Mask, picked: Mask) -> None:
    amount, borne = np.zeros(len(settled)), np.zeros(1 << parameters.SMALL_COMPONENT)
    size, broken = np.zeros(len(borne), np.int64), np.zeros(len(borne), np.int64)
    for subset in range(1, len(size)):
        size[subset] = size[subset >> 1] + (subset & 1)
    for group in range(len(groups.agent_start) - 1):
        members = groups.candidates[
            groups.candidate_start[group] : groups.candidate_start[group + 1]
        ]
        for subset in range(1 << len(members)):
            broken[subset] = 0  # how many of the two rooms it overflows
        for agent in groups.agents[groups.agent_start[group] : groups.agent_start[group + 1]]:
            for entry in range(rows.start[agent], rows.start[agent + 1]):
                amount[rows.at[entry]] = rows.amount[entry]
            for bit, member in enumerate(members):
                for subset in range(1 << bit, 2 << bit):
                    units = borne[subset] = borne[subset - (1 << bit)] + amount[member]
                    overflows = int(units > rooms[0, agent]) + int(units > rooms[1, agent])
                    broken[subset] = max(broken[subset], overflows)
                amount[member] = 0
        fullest, most = 0, 0
        for subset in range(1 << len(members)):
            if broken[subset] == 0 and size[subset] > size[fullest]:
                fullest = subset
            if broken[subset] < 2:
                most = max(most, size[subset])
        if size[fullest] == most:
            for bit, member in enumerate(members):
                settled[member], picked[member] = True, fullest >> bit & 1
