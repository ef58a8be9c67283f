"""An instance whose agents stay on the workers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self, TypeVar

from fairpick._base.errors import InputError
from fairpick._cluster.connection import Connection
from fairpick._cluster.stored import Call, on_block
from fairpick._model.instance import Instance
from fairpick._model.summaries import GlobalStats
from fairpick._solver.row_generation.working_set import WorkingSet

T = TypeVar("T")


class RemoteBlocks:
    """Each block is a future whose history Dask keeps, so that it can be built again from the files."""

    def __init__(self, connection: Connection, futures: list[Any]) -> None:
        self.connection, self._futures = connection, futures

    def __len__(self) -> int:
        return len(self._futures)

    def each(
        self,
        function: Callable[..., T],
        arguments: Sequence[tuple[Any, ...]],
        check: Callable[[], None],
    ) -> list[T]:
        check()
        calls = [Call(function, own) for own in arguments]
        return self.connection.results(self.connection.map(on_block, self._futures, calls), check)


class _Absent(Sequence[Any]):
    """A placeholder for agent ids that stay on the cluster. It has a length, but reading it is an error."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, at: Any) -> NoReturn:
        _refuse("Listing the agents")

    def __iter__(self) -> Iterator[Any]:
        _refuse("Listing the agents")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClusterInstance(Instance):
    """Its blocks are freed when it is, and a local cluster is then stopped."""

    blocks: RemoteBlocks
    global_stats: GlobalStats

    @classmethod
    def over_blocks(cls, blocks: RemoteBlocks, like: Instance, global_stats: GlobalStats) -> Self:
        parts = like.candidates, like.load_matrix, like.origin, like.side_data
        return cls(_Absent(global_stats.agents), *parts, global_stats=global_stats, blocks=blocks)

    @property
    def num_agents(self) -> int:
        return self.global_stats.agents

    @property
    def num_pairs(self) -> int:
        return self.global_stats.pairs

    def to_matrix(self) -> NoReturn:
        _refuse("to_matrix")

    def with_columns(self, **columns: Any) -> Self:
        _refuse("with_columns")

    def working_set(self) -> WorkingSet:
        return WorkingSet(self.blocks, self, lambda: self.global_stats.reach.totals)

    def sample(self, working: WorkingSet, summaries: dict[bytes, Any]) -> Instance:
        """Return the working set as an instance that speaks for the entire log, and holds no cluster."""
        return replace(
            working.instance, global_stats=replace(self.global_stats, summaries=dict(summaries))
        )


def _refuse(what: str) -> NoReturn:
    raise InputError(
        f"{what} is not available for an instance on a cluster. Use the keywords of fairpick.read."
    )
