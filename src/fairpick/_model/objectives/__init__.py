"""The table of objectives. To add one, write its class in a file here, and give it a row.

Classes are given by name, so that listing the objectives, as `--help` does, loads no NumPy.
"""

import pkgutil
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fairpick._model.objectives.base import Objective


class Entry(NamedTuple):
    home: str  # module:class, in this package
    command: str = "solve"  # that asks for it
    is_one_program: bool = False  # whether one mixed-integer program states it, for `export`


OBJECTIVES = {
    "minmax": Entry("max_load:MinMax", is_one_program=True),
    "leximax": Entry("max_load:Leximax"),
    "percentile": Entry("percentile:Percentile", is_one_program=True),
    "value": Entry("linear:Value", is_one_program=True),
    "capacity": Entry("linear:Capacity", "capacity", is_one_program=True),
    "norm": Entry("convex:Norm"),
    "nash": Entry("convex:Nash"),
    "maximin": Entry("maximin:Maximin", is_one_program=True),
    "leximin": Entry("maximin:Leximin"),
    "minimize": Entry("goal:Minimize", is_one_program=True),
    "maximize": Entry("goal:Maximize", is_one_program=True),
    "lottery": Entry("max_load:ExpectedLoad", "lottery"),
}


def exportable() -> list[str]:
    """Return the names of those that `export` can write."""
    return [
        name
        for name, entry in OBJECTIVES.items()
        if entry.is_one_program and not entry.home.startswith("goal")
    ]


def objective_class(name: str) -> "type[Objective]":
    found: type[Objective] = pkgutil.resolve_name(f"{__name__}.{OBJECTIVES[name].home}")
    return found
