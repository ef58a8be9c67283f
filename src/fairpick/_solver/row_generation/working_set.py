"""The working set: the agents who have been brought from the blocks, as an instance that only grows."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from fairpick._model.arrays import Floats, Ints, Mask, Matrix
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._model.summaries import LoadSummary
from fairpick._solver.row_generation import blocks
from fairpick._solver.row_generation.blocks import Ask, Block, Blocks, Newcomers

T = TypeVar("T")


class WorkingSet:
    """The agents in `instance`, and the passes over everyone that add to them."""

    def __init__(self, everyone: Blocks, like: Instance, totals: Callable[[], Floats]) -> None:
        """`like` has the candidates. `totals` gives the load that each adds over all people."""
        load_matrix = LoadMatrix.plain(sparse.csr_array((0, like.num_candidates)))
        population = None if like.side_data.population is None else np.zeros(0)
        columns = replace(
            like.side_data, population=population, agent_points=None, agent_label=None
        )
        self.instance = Instance((), like.candidates, load_matrix, like.origin, columns)
        self.check: Callable[[], None] = lambda: None  # is called while a pass is under way
        self._everyone, self._totals = everyone, totals
        self._rows = _Rows(like.num_candidates)
        self._known = [blocks.NOBODY] * len(everyone)

    @property
    def num_blocks(self) -> int:
        return len(self._known)

    def each(self, function: Callable[..., T], *arguments: Any) -> list[T]:
        """Make one pass: `function(block, known, *arguments)` on every block."""
        own = [(known, *arguments) for known in self._known]
        return self._everyone.each(function, own, self.check)

    def bring(self, function: Callable[..., Newcomers], *arguments: Any) -> None:
        """Make a pass, and take in the agents that it returns."""
        self._add(self.each(function, *arguments))

    def enrol(
        self, exempt: Collection[str], counts_empty: bool, others: Collection[str] = ()
    ) -> None:
        """Bring the agents with these ids, and those whose vetoes rule candidates out."""
        self._known = [known._replace(counts_empty=counts_empty) for known in self._known]
        if exempt or others:
            found = self.each(blocks.named, {*exempt, *others})
            self._add(found)
            self._known = [
                known._replace(
                    exempt=new.places[np.isin(list(map(str, new.agents.ids)), list(exempt))]
                )
                for known, new in zip(self._known, found, strict=True)
            ]
        if self.instance.side_data.has_tolerances:
            self.bring(blocks.vetoing)

    def seed(self, pairs: float) -> None:
        """Take in about that many pairs, of the agents who have most to bear."""
        self.bring(blocks.heaviest, pairs / len(self._known))

    def consult(self, ask: Ask) -> LoadSummary:
        """Rate a plan on everyone, and take in the agents whom the working set should have had."""
        share = len(self._known)
        ask = ask._replace(most_pairs=ask.most_pairs / share, spare_pairs=ask.spare_pairs / share)
        answers = self.each(blocks.consult, ask)
        self._add([new for _, new in answers])
        return LoadSummary.joined([summary for summary, _ in answers])

    def with_ranges(self, plan: Mask, summary: LoadSummary) -> LoadSummary:
        """Where loads are too many to list, counting them in ranges takes a second pass."""
        if summary.levels is not None:
            return summary
        parts = self.each(blocks.ranges, plan, (summary.least_load, summary.max_load))
        return summary._replace(people_in_ranges=np.sum(parts, axis=0))

    def outside(self) -> Floats:
        """Return the load that each candidate adds over the people who are not here."""
        instance, totals = self.instance, self._totals()
        rest = totals - blocks.totals_of(
            Block((), instance.load_matrix, instance.side_data.population)
        )
        return np.where(rest > 1e-12 * totals, rest, 0)

    def _add(self, found: Sequence[Newcomers]) -> None:
        if not any(len(new.places) for new in found):
            return
        old = self.instance
        parts = [Block(old.agents, old.load_matrix, old.side_data.population)]
        parts += [new.agents for new in found]
        load_matrix = LoadMatrix(
            self._rows.extended([new.agents.load_matrix.amounts for new in found]),
            np.concatenate([part.load_matrix.base for part in parts]),
            np.concatenate([part.load_matrix.tolerance for part in parts]),
        )
        people = [part.population for part in parts if part.population is not None]
        columns = replace(old.side_data, population=np.concatenate(people) if people else None)
        ids = tuple(one for part in parts for one in part.ids)
        self.instance = replace(old, agents=ids, load_matrix=load_matrix, side_data=columns)
        self._known = [
            known._replace(held=_joined(known.held, new.places))
            for known, new in zip(self._known, found, strict=True)
        ]


class _Rows:
    """A matrix that gains rows in place. Each version is a view, so none is copied or disturbed."""

    def __init__(self, columns: int) -> None:
        self._columns = columns
        self._starts: Ints = np.zeros(1, np.int32)
        self._places: Ints = np.zeros(0, np.int32)
        self._amounts: Floats = np.zeros(0)

    def extended(self, parts: Sequence[Matrix]) -> Matrix:
        more = sparse.vstack(parts, format="csr")
        old, size = int(self._starts[-1]), int(self._starts[-1]) + more.nnz
        if size > len(self._amounts):  # SciPy copies a view that is under half of its array
            spare = 0, size + size // 2 - old
            self._amounts = np.pad(self._amounts[:old], spare, "empty")
            self._places = np.pad(self._places[:old], spare, "empty")
        self._amounts[old:size], self._places[old:size] = more.data, more.indices
        self._starts = _joined(self._starts, old + more.indptr[1:])
        entries = self._amounts[:size], self._places[:size], self._starts
        return sparse.csr_array(entries, (len(self._starts) - 1, self._columns))


def _joined(places: Ints, more: Ints) -> Ints:
    return np.concatenate([places, more]).astype(np.int32)
