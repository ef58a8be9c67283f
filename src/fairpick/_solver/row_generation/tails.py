"""Passes for a share of the people: its load under a plan, and a weighted sample to search on."""

from collections.abc import Sequence

import numpy as np

from fairpick._model.arrays import Floats, Mask
from fairpick._model.protection import Protection, allowance_of, percentiles
from fairpick._model.summaries import Tail
from fairpick._solver.row_generation.blocks import NOBODY, Block, Known, heeded, newcomers
from fairpick._solver.row_generation.working_set import WorkingSet


def everyone(working: WorkingSet) -> float:
    """Return the people of all agents but the exempt."""
    return float(sum(working.each(_all_people)))


def tails_of(
    working: WorkingSet, plans: Sequence[Mask], share: float, cap: float | None
) -> list[Tail]:
    """Rate plans exactly, in two passes. The share's load lies between the least and the highest of the blocks' own."""
    own = np.array(
        working.each(_own_tails, plans, Protection(share, cap, 0))
    )  # (blocks, plans, Tail)
    people, loads = own[:, 0, 2], own[:, :, 0]
    spans = np.transpose([loads[people > 0].min(axis=0, initial=loads.max()), loads.max(axis=0)])
    allowance, tails = allowance_of(share, people.sum()), []
    for at, parts in enumerate(zip(*working.each(_levels, plans, spans), strict=True)):
        levels, counts = np.concatenate(parts, axis=1)
        load = float(percentiles(levels[None], counts, allowance)[0])
        tails.append(Tail(load, float(own[:, at, 1].sum()), float(people.sum())))
    return tails


def sample(block: Block, known: Known, pairs: float) -> tuple[Block, bool]:
    """Return agents with about that many pairs, and whether they are all who can bear any load.

    Those with most to bear are the likeliest to be drawn. Each stands for its people over its chance,
    so a count of people in the sample estimates that in the block (Horvitz and Thompson).
    """
    load_matrix, people = block.load_matrix, _people(block, known)
    full = np.where(heeded(block, known), load_matrix.loads(np.ones(load_matrix.num_candidates)), 0)
    weight, sizes = (
        people * np.square(full / (full.max(initial=0) or 1)),
        1 + load_matrix.agent_degrees,
    )
    chance = ((full > 0) & (people > 0)).astype(float)
    is_everyone = bool(chance @ sizes <= pairs)
    if not is_everyone:
        scale = pairs / (weight @ sizes)
        for _ in range(8):  # what the sure ones leave over goes to the others
            chance = np.minimum(scale * weight, 1)
            scale *= pairs / (chance @ sizes)
    drawn = np.flatnonzero(np.random.default_rng(len(full)).random(len(full)) < chance)
    agents = newcomers(block._replace(ids=range(len(full))), NOBODY, drawn).agents
    return Block((), agents.load_matrix, people[drawn] / chance[drawn]), is_everyone


def _people(block: Block, known: Known) -> Floats:
    people = (
        np.ones(block.load_matrix.num_agents)
        if block.population is None
        else block.population.copy()
    )
    people[known.exempt] = 0
    return people


def _all_people(block: Block, known: Known) -> float:
    return float(_people(block, known).sum())


def _loads(block: Block, known: Known, plan: Mask) -> Floats:
    return np.where(heeded(block, known), block.load_matrix.loads(plan), 0)


def _own_tails(block: Block, known: Known, plans: Sequence[Mask], asked: Protection) -> list[Tail]:
    people = _people(block, known)
    allowance = allowance_of(asked.share, total := float(people.sum()))
    return [
        Tail(
            percentiles(loads[None], people, allowance)[0],
            asked.people_over_cap(loads, people),
            total,
        )
        for loads in (_loads(block, known, plan) for plan in plans)
    ]


def _levels(block: Block, known: Known, plans: Sequence[Mask], spans: Floats) -> list[Floats]:
    """Return for each plan its distinct loads and their people, with each load moved into the plan's span."""
    found, people = [], _people(block, known)
    for plan, span in zip(plans, spans, strict=True):
        levels, places = np.unique(np.clip(_loads(block, known, plan), *span), return_inverse=True)
        found.append(np.array([levels, np.bincount(places, people, len(levels))]))
    return found
