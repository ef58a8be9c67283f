"""What the options accept, for type checkers. Other libraries' objects go by their shape."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar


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


class HasPairs(Protocol):
    """A `fairpick.Instance`."""

    @property
    def num_pairs(self) -> int: ...


class HasPicks(Protocol):
    """A `fairpick.Result`."""

    @property
    def selected(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = FilePath | Frame
Source: TypeAlias = (
    Table | HasPairs | Array | Graph | Mapping[Any, Iterable[Any]] | Sequence[Sequence[float]]
)
SavedResult: TypeAlias = HasPicks | Mapping[str, Any] | FilePath
Plan: TypeAlias = SavedResult | Frame | Iterable[Hashable]
Rule: TypeAlias = str | LinearConstraint | Mapping[str, Any]
Ends: TypeAlias = Sequence[int | None] | int | str
Cluster: TypeAlias = str | Client | None

Given = TypeVar("Given")
Kept = TypeVar("Kept")


class Takes(Protocol[Given, Kept]):  # type: ignore[misc]
    """The type of an option that takes a value in several forms, and keeps it in one."""

    def __get__(self, section: object, owner: object) -> Kept: ...
    def __set__(self, section: object, value: Given) -> None: ...


Expr: TypeAlias = Takes[str | float | None, str | None]
Filter: TypeAlias = Takes[str | Sequence[str] | None, str | None]
Texts: TypeAlias = Takes[str | Iterable[str] | None, tuple[str, ...]]
Share: TypeAlias = Takes[float | str | None, float | None]
Ids: TypeAlias = Takes[Iterable[Hashable] | int | None, tuple[str, ...]]
Counts: TypeAlias = Takes[int | Iterable[int] | None, int | tuple[int, ...] | None]
Numbers: TypeAlias = Takes[float | Iterable[float] | None, float | tuple[float, ...] | None]
Quotas: TypeAlias = Takes[Mapping[Any, Ends] | None, Mapping[str, tuple[int | None, int | None]]]
Rules: TypeAlias = Takes[Rule | Iterable[Rule] | None, tuple[Any, ...]]
Nouns: TypeAlias = Takes[str | Sequence[str] | None, tuple[str, str] | None]
# These keep a path as text, a list as a tuple, and any other object as it is.
TableOption: TypeAlias = Takes[Table | None, Any]
PlanOption: TypeAlias = Takes[Plan | None, Any]
Conflicts: TypeAlias = Takes[Table | Iterable[Sequence[Hashable]] | None, Any]
Burdens: TypeAlias = Takes[
    Mapping[str, str | float | Mapping[str, Any]] | None, Mapping[str, Mapping[str, Any]]
]
Parameters: TypeAlias = Takes[Mapping[str, float] | None, Mapping[str, float]]
Varied: TypeAlias = Takes[
    Mapping[str, Iterable[float] | str] | str | None, Mapping[str, tuple[float, ...]]
]
