"""What is known of agents and candidates beside their burdens."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing, quote
from fairpick._model.arrays import Floats, Ints, Matrix
from fairpick._model.building import numbers_of
from fairpick._model.burdens import Burden
from fairpick._model.loads import LoadMatrix
from fairpick._model.pairs import check_amounts

ON_AGENTS = ("base", "tolerance", "population")
TEXTS = ("group", "label")
_PLAIN = Burden()

# For each site, its line or polygon as well-known binary in degrees of longitude and latitude, or
# None for a point. In place of the whole, None says that all are points.
Shapes: TypeAlias = Sequence[bytes | None] | None


class PackedTable(NamedTuple):
    """A table that only a rule will look at. It holds no Polars object."""

    name: str
    cells: bytes  # in Arrow's IPC format
    decimal: str | None
    delimiter: str | None
    true_numbers: tuple[str, ...] = ()  # as a `Table` has them, where a comma may be the mark


class SideTables(NamedTuple):
    """The input's columns on the agents, or on the candidates. Each table has a row for each."""

    id_column: str | None = None
    own: PackedTable | None = None
    from_pairs: PackedTable | None = None  # the columns that are the same in all of a member's rows


class Service(NamedTuple):
    """What each candidate gives each agent toward the total of 1 that it needs."""

    amounts: Matrix  # (agents, candidates)
    base: Floats  # (agents,) from the existing sites


class Outsiders(NamedTuple):
    """The input's candidates that are not the instance's, by the text of their ids."""

    existing: Sequence[str] = ()
    existing_points: Floats | None = None
    dropped: frozenset[str] = frozenset()  # by a filter, or since they exist
    existing_shapes: Shapes = None


class ExistingSites(NamedTuple):
    """The sites that are there already. Only outputs use this: their burden is in the base loads."""

    ids: Sequence[Hashable]
    labels: Sequence[str | None] | None
    points: Floats | None
    amounts: Matrix  # (agents, sites), each one's part of the base
    table: Mapping[str, Sequence[Any]] | None  # their own columns
    shapes: Shapes = None


class Areas(NamedTuple):
    """An outline's named polygons, as far as they are near the data, the largest first."""

    names: Sequence[str] = ()
    # (areas, 3, 2) longitude and latitude: a point inside, and the north-west and south-east corners
    points: Floats = np.zeros((0, 3, 2))


@dataclass(frozen=True, eq=False)
class Columns:
    population: Floats | None = None
    value: Floats | None = None
    group: Sequence[str | None] | None = None
    label: Sequence[str | None] | None = None
    agent_label: Sequence[str | None] | None = None
    agent_groups: Mapping[str, Ints] | None = None  # the places of each group's agents
    has_tolerances: bool = False
    row_counts: Ints | None = None  # how many rows of the input name each candidate
    agent_points: Floats | None = None  # (agents, 2) latitude and longitude
    candidate_points: Floats | None = None  # of a shape, one point on it
    candidate_shapes: Shapes = None
    candidate_table: Mapping[str, Sequence[Any]] | None = None  # the candidates' own columns
    on_agents: SideTables = field(default_factory=SideTables)
    on_candidates: SideTables = field(default_factory=SideTables)
    service: Service | None = None
    outsiders: Outsiders = field(default_factory=Outsiders)
    existing_sites: ExistingSites | None = None
    # Boundaries for the map, as lines of (points, 2) longitude and latitude, in that order. A ring
    # ends on its first point, unless it was cut far from the data. In all, at most 20,000 points.
    outline: Sequence[Floats] = ()
    areas: Areas = field(default_factory=Areas)
    main_burden: Burden = _PLAIN  # but for its numbers, which are the instance's
    other_burdens: tuple[Burden, ...] = ()

    def site_shapes(self, num_candidates: int) -> Shapes:
        """Return the shapes of the candidates, and after them those of the existing sites."""
        new, old = self.candidate_shapes, self.outsiders.existing_shapes
        if new is None and old is None:
            return None
        return (*(new or [None] * num_candidates), *(old or [None] * len(self.outsiders.existing)))


def aligned(name: str, given: Any, ids: Sequence[Hashable]) -> Any:
    """Return a value for each id, from one value for all, a sequence, or a mapping by id."""
    side = "agent" if name in ON_AGENTS else "candidate"
    if hasattr(given, "to_dict") and hasattr(given, "index"):  # a pandas Series
        given = given.to_dict()
    if isinstance(given, Mapping):
        by_text = {str(key): value for key, value in given.items()}
        if odd := sorted(by_text.keys() ^ set(map(str, ids))):
            raise InputError(
                f"{name} and the {side}s differ in {listing(odd)}. Give one for each {side}."
            )
        given = [by_text[str(one)] for one in ids]
    elif isinstance(given, str) or not hasattr(given, "__len__"):
        given = [given] * len(ids)
    if len(given) != len(ids):
        raise InputError(
            f"{name} has {len(given):,} entries for {len(ids):,} {side}s. Give one for each."
        )
    if name in TEXTS:
        return tuple(None if text is None else str(text) for text in given)

    def where(at: int) -> str:
        return f"{side.capitalize()} {quote(ids[at])}"

    return checked(name, numbers_of(given, where), where)


def checked(name: str, numbers: Floats, where: Any) -> Floats:
    """Only a value may be negative."""
    check_amounts(np.abs(numbers) if name == "value" else numbers, where, name)
    return numbers


def applied(
    load_matrix: LoadMatrix, columns: Columns, given: dict[str, Any]
) -> tuple[LoadMatrix, Columns]:
    """Return both with the given columns, which are aligned and checked, in place of their own."""
    if columns.main_burden.decibels and (idle := given.keys() & {"weight", "tolerance"}):
        raise InputError(
            f"--{min(idle)} cannot be used on {columns.main_burden.name}, since a multiple of a sound "
            "level has no meaning. Add decibels in its amount, or give each agent a limit in a rule."
        )
    if "weight" in given:
        amounts = load_matrix.amounts.copy()
        amounts.data *= given["weight"][amounts.indices]
        amounts.eliminate_zeros()
        check_amounts(amounts.data, lambda _: "With the weights applied")
        load_matrix = replace(load_matrix, amounts=amounts)
    if "base" in given and (sites := columns.existing_sites):  # they have no part in the new one
        nothing = sparse.csr_array(sites.amounts.shape)
        columns = replace(columns, existing_sites=sites._replace(amounts=nothing))
    rooms = {name: given[name] for name in ("base", "tolerance") if name in given}
    others = {name: column for name, column in given.items() if name not in ("weight", *rooms)}
    return replace(load_matrix, **rooms), replace(
        columns, **others, has_tolerances=columns.has_tolerances or "tolerance" in given
    )
