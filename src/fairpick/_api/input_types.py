"""What the public functions accept, for type checkers. Other libraries' objects go by their shape."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from fairpick._model.instance import Instance
from fairpick._model.result import Result


class Frame(Protocol):
    """Of pandas, Polars, Arrow or Dask."""

    @property
    def columns(self) -> Any: ...


class Array(Protocol):
    """Of NumPy or SciPy."""

    @property
    def shape(self) -> Any: ...


class Graph(Protocol):
    """Of NetworkX."""

    @property
    def adj(self) -> Any: ...


class LinearConstraint(Protocol):
    """Of SciPy."""

    @property
    def A(self) -> Any: ...


class Client(Protocol):
    """Of Dask."""

    @property
    def scheduler(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = FilePath | Frame
Source: TypeAlias = Table | Array | Graph | Mapping[Any, Iterable[Any]] | Sequence[Sequence[float]]
Data: TypeAlias = Instance | Source
SavedResult: TypeAlias = Result | Mapping[str, Any] | FilePath
Plan: TypeAlias = SavedResult | Frame | Iterable[Hashable]
Rules: TypeAlias = str | LinearConstraint | Iterable[str | LinearConstraint] | None
Conflicts: TypeAlias = Table | Iterable[Sequence[Hashable]] | None
Cluster: TypeAlias = str | Client | None
