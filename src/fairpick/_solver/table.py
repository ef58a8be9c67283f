"""The table of methods. The command line, the API and the tests all read it."""

from typing import NamedTuple


class Method(NamedTuple):
    function: str  # of a problem and a run; named, so that it is imported only when used


METHODS = {
    "auto": Method("fairpick._solver.auto:solve"),
    "search": Method("fairpick._solver.pipelines:reduce_and_search"),
    "mip": Method("fairpick._solver.pipelines:reduce_and_branch"),
}
