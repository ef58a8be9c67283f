"""The table of methods, which the command line, the API and the tests all read.

A method is a function of a problem and a run that lowers the max load, and reports what it finds to
`run.incumbent`. It is given by name, so that it is imported only when used and `--help` stays quick.
"""

import pkgutil
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fairpick._model.problem import Guarded, Problem
    from fairpick._solver.runtime.run import Run


class Method(NamedTuple):
    """A row of the table.

    Attributes
    ----------
    function
        As module:name. It declares the problems that it takes with `accepting`.
    options
        The keywords that it honours, of those that not all methods do.
    is_general
        Whether it serves every objective and requirement, and breaks ties. Else it is for min-max.
    needs_linear
        Whether the objective must be one that a mixed-integer program can optimise.
    certifies
        Whether its bounds come with certificates, wherever those are not too large.
    """

    function: str
    options: tuple[str, ...] = ()
    is_general: bool = False
    needs_linear: bool = False
    certifies: bool = False

    def load(self) -> "Guarded[[Run], None]":
        function: Guarded[[Run], None] = pkgutil.resolve_name(f"fairpick.{self.function}")
        return function


METHODS = {
    "auto": Method("_solver.stages.portfolio:auto", ("start",), is_general=True, certifies=True),
    "search": Method(
        "_solver.stages.portfolio:search", ("start",), is_general=True, certifies=True
    ),
    "mip": Method("_solver.stages.portfolio:mip", ("start",), is_general=True, needs_linear=True),
    "degree2": Method("_solver.exact.degree2:solve"),
    "laminar": Method("_solver.exact.laminar:solve"),
    "independent": Method("_solver.rounding.rounding_methods:independent", ("polish",)),
    "pipage": Method("_solver.rounding.rounding_methods:pipage", ("polish",)),
    "lll": Method("_solver.rounding.rounding_methods:local_lemma", ("polish", "lll_factor")),
}


def least_max_load(problem: "Problem", run: "Run") -> None:
    """Lower the max load by the run's method, and then by the search if the run is to polish."""
    for name in [run.method] + ["search"] * run.polish:
        METHODS[name].load()(problem, run)
