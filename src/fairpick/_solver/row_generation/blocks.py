"""What a pass does on one block of agents. Nothing here keeps state, so any step can be done again."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from fairpick._base.errors import SolverError
from fairpick._model.arrays import Floats, Ints, Mask, per_entry, reduce_rows
from fairpick._model.csr import take_rows
from fairpick._model.loads import LoadMatrix
from fairpick._model.summaries import CandidateStats, LoadSummary, in_ranges

T = TypeVar("T")

WORST = 10  # each pass brings at least this many of a block's worst-off agents
_LOOKED_AT = 60  # of the worst agents, for each leader that is wanted


class Block(NamedTuple):
    """Some agents, each with all its pairs."""

    ids: Any  # a sequence
    load_matrix: LoadMatrix
    population: Floats | None


class Blocks(Protocol):
    """All the agents, wherever they are."""

    def __len__(self) -> int: ...

    def each(
        self,
        function: Callable[..., T],
        arguments: Sequence[tuple[Any, ...]],
        check: Callable[[], None],
    ) -> list[T]:
        """Return `function(block, *its arguments)` for each block. `check` may raise while it waits."""


class Lost(SolverError):
    """The blocks can no longer be reached."""


class OneBlock:
    """The agents of an instance in memory."""

    def __init__(self, block: Block) -> None:
        self._block = block

    def __len__(self) -> int:
        return 1

    def each(
        self,
        function: Callable[..., T],
        arguments: Sequence[tuple[Any, ...]],
        check: Callable[[], None],
    ) -> list[T]:
        check()
        return [function(self._block, *arguments[0])]


class Known(NamedTuple):
    """The places in a block of the agents in the working set, and of the exempt ones among them."""

    held: Ints
    exempt: Ints
    counts_empty: bool = True  # as the question does


NOBODY = Known(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Newcomers(NamedTuple):
    """Agents for the working set, and their places in their block."""

    places: Ints
    agents: Block


class Ask(NamedTuple):
    """A separation request: a selection to evaluate, and limits on the violated agents to return."""

    plan: Mask
    level: float = math.inf  # an agent over this load contradicts the working set
    most_pairs: float = 0  # of such agents
    x: Floats | None = None  # a fractional point
    x_level: float = math.inf
    likely: Floats | None = None  # each candidate's chance to be in the plans to come
    spare_pairs: float = 0  # of the agents whom those would load most
    leaders: int = 0  # if not 0, only about this many are wanted, with different main causes


def candidate_stats_of(block: Block) -> CandidateStats:
    """Return what each candidate does to the agents of a block."""
    load_matrix, amounts = block.load_matrix, block.load_matrix.amounts
    heaviest, reached = np.zeros((2, load_matrix.num_candidates))
    np.maximum.at(heaviest, amounts.indices, amounts.data)
    np.add.at(reached, amounts.indices, per_entry(_people(block).astype(float), amounts))
    return CandidateStats(totals_of(block), reached, load_matrix.candidate_degrees, heaviest)


def totals_of(block: Block) -> Floats:
    """Return the load that each candidate adds, over people."""
    tolerance = block.load_matrix.tolerance
    totals: Floats = (
        _people(block) / np.where(tolerance > 0, tolerance, 1)
    ) @ block.load_matrix.amounts
    return totals


def named(block: Block, known: Known, names: Collection[str]) -> Newcomers:
    """Bring the agents with these ids, and a few more to show in a message."""
    places = [at for at, one in enumerate(block.ids) if at < 2 or str(one) in names]
    return newcomers(block, known, np.array(places, np.int64))


def vetoing(block: Block, known: Known) -> Newcomers:
    """Return agents with tolerance 0 who cover every vetoed candidate, and one with a base load, if any."""
    load_matrix = block.load_matrix
    agents = np.setdiff1d(np.flatnonzero(load_matrix.tolerance == 0), known.exempt)
    breached = agents[load_matrix.base[agents] > 0][:1]
    return newcomers(block, known, np.r_[last_of_each(load_matrix, agents), breached])


def heaviest(block: Block, known: Known, pairs: float) -> Newcomers:
    """Bring those who have most to bear."""
    full = block.load_matrix.loads(np.ones(block.load_matrix.num_candidates))
    return newcomers(block, known, _highest(block, _open(block, known), full, pairs))


def leaders(block: Block, known: Known, x: Mask | Floats, level: float, most: int) -> Newcomers:
    """Bring, for each of up to `most` candidates, the worst-off agent over the level whom it burdens most."""
    loads = block.load_matrix.loads(x)
    return newcomers(block, known, _leaders(block, _open(block, known), x, loads, level, most))


def summary(block: Block, known: Known, plans: Sequence[Mask]) -> list[LoadSummary]:
    """Rate each plan on the block."""
    return [_census(block, known, block.load_matrix.loads(plan)) for plan in plans]


def ranges(block: Block, known: Known, plan: Mask, span: tuple[float, float]) -> Floats:
    """Count the block's people in even ranges of load between the ends of `span`."""
    return in_ranges(*_counted(block, known, block.load_matrix.loads(plan)), *span)


def consult(block: Block, known: Known, ask: Ask) -> tuple[LoadSummary, Newcomers]:
    """Evaluate the selection on a block, and separate violated rows.

    Returns a summary of the loads, and agents to add to the working set: chiefly those over
    `ask.level` under the selection, or over `ask.x_level` under the fractional point.
    """
    load_matrix, is_open = block.load_matrix, _open(block, known)
    loads = risk = load_matrix.loads(ask.plan)
    if ask.leaders:
        parts = [_leaders(block, is_open, ask.plan, loads, ask.level, ask.leaders)]
        if ask.x is not None:
            fractional = load_matrix.loads(ask.x)
            parts.append(_leaders(block, is_open, ask.x, fractional, ask.x_level, ask.leaders))
        return _census(block, known, loads), newcomers(block, known, np.concatenate(parts))
    over = loads > ask.level
    if ask.x is not None:
        fractional = load_matrix.loads(ask.x)
        over, risk = over | (fractional > ask.x_level), loads + fractional
    agents = np.flatnonzero(over & is_open)
    # On a map the worst agents are nearly alike, so each candidate's own worst goes first.
    leading = np.zeros(len(loads), np.bool_)
    agents = agents[np.argsort(risk[agents], kind="stable")]
    leading[last_of_each(load_matrix, agents)] = True
    parts = [
        _highest(block, leading, risk, ask.most_pairs),
        _highest(block, over & is_open, risk, ask.most_pairs / 8),
        _worst_off(block, known, loads),
    ]
    if ask.likely is not None:
        parts.append(_highest(block, is_open, load_matrix.loads(ask.likely), ask.spare_pairs))
    return _census(block, known, loads), newcomers(block, known, np.concatenate(parts))


def last_of_each(load_matrix: LoadMatrix, agents: Ints) -> Ints:
    """Return, for each candidate, the last of these agents whom it burdens."""
    rows, last = load_matrix.amounts[agents], np.full(load_matrix.num_candidates, -1)
    np.maximum.at(last, rows.indices, per_entry(np.arange(len(agents)), rows))
    return np.asarray(agents[np.unique(last[last >= 0])])


def newcomers(block: Block, known: Known, places: Ints) -> Newcomers:
    """Return the agents at these places, less those in the working set already."""
    places, load_matrix = np.setdiff1d(places, known.held).astype(np.int64), block.load_matrix
    theirs = LoadMatrix(
        load_matrix.amounts[places], load_matrix.base[places], load_matrix.tolerance[places]
    )
    ids = places.tolist() if isinstance(block.ids, range) else list(block.ids[places])
    population = None if block.population is None else block.population[places]
    return Newcomers(places, Block(ids, theirs, population))


def heeded(block: Block, known: Known) -> Mask:
    """Mark the agents in the objective."""
    counted: Mask = block.load_matrix.tolerance > 0
    counted[known.exempt] = False
    if block.population is not None and not known.counts_empty:
        counted &= block.population > 0
    return counted


def _open(block: Block, known: Known) -> Mask:
    """Mark those of them who are not in the working set."""
    is_open = heeded(block, known)
    is_open[known.held] = False
    return is_open


def _people(block: Block) -> Floats:
    people = 1.0 if block.population is None else block.population
    return np.where(block.load_matrix.tolerance > 0, people, 0)


def _counted(block: Block, known: Known, loads: Floats) -> tuple[Floats, Floats | None]:
    if (counted := heeded(block, known)).all():
        return loads, block.population
    return loads[counted], None if block.population is None else block.population[counted]


def _census(block: Block, known: Known, loads: Floats) -> LoadSummary:
    return LoadSummary.of(*_counted(block, known, loads))


def _highest(block: Block, among: Mask, key: Floats, pairs: float) -> Ints:
    """Return the marked agents with the highest keys, up to about that many pairs."""
    if not pairs:
        return np.zeros(0, np.int64)
    load_matrix = block.load_matrix
    agents: Ints = np.flatnonzero(among)
    most = 1 + int(pairs / (1 + load_matrix.num_pairs / max(load_matrix.num_agents, 1)))
    agents = _top(agents, key[agents], most)
    agents = agents[np.argsort(-key[agents], kind="stable")]
    sizes = 1 + load_matrix.amounts.indptr[agents + 1] - load_matrix.amounts.indptr[agents]
    return agents[: 1 + np.searchsorted(np.cumsum(sizes), pairs)]


def _leaders(
    block: Block, among: Mask, x: Mask | Floats, loads: Floats, level: float, most: int
) -> Ints:
    """Neighbours have nearly the same row, and the same main cause. The worst of them stands for all."""
    agents: Ints = np.flatnonzero(among & (loads > level))
    agents = _top(agents, loads[agents], _LOOKED_AT * most)
    agents = agents[np.argsort(-loads[agents], kind="stable")]
    rows = take_rows(block.load_matrix.amounts, agents)
    parts = rows.data * x[rows.indices]
    is_main = parts == per_entry(reduce_rows(np.maximum, rows, parts), rows)
    causes = reduce_rows(np.maximum, rows, rows.indices * is_main)
    return agents[np.sort(np.unique(causes, return_index=True)[1])[:most]]


def _worst_off(block: Block, known: Known, loads: Floats) -> Ints:
    """Return up to `WORST` counted agents with the highest loads. Ties go to the larger population."""
    agents: Ints = np.flatnonzero(heeded(block, known))
    agents = _top(agents, loads[agents], WORST, with_ties=block.population is not None)
    if block.population is None:
        return agents
    return agents[np.lexsort((-block.population[agents], -loads[agents]))[:WORST]]


def _top(agents: Ints, key: Floats, most: int, with_ties: bool = False) -> Ints:
    if len(agents) <= most:
        return agents
    last = np.partition(key, -most)[-most]
    above, tied = agents[key > last], agents[key == last]
    return np.concatenate([above, tied if with_ties else tied[: most - len(above)]])
