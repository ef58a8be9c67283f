"""The table of methods. The command line, the API and the tests all read it."""

from typing import NamedTuple


class Method(NamedTuple):
    function: str  # of a problem and a run; named, so that it is imported only when used
    options: tuple[str, ...] = ()  # those that it honours, of the ones that not all methods do


METHODS = {
    "auto": Method("fairpick._solver.auto:solve"),
    "search": Method("fairpick._solver.pipelines:reduce_and_search"),
    "mip": Method("fairpick._solver.pipelines:reduce_and_branch"),
    "degree2": Method("fairpick._methods.exact.degree2:solve"),
    "laminar": Method("fairpick._methods.exact.laminar:solve"),
    "independent": Method("fairpick._methods.rounding.methods:independent", ("polish",)),
    "pipage": Method("fairpick._methods.rounding.methods:pipage", ("polish",)),
    "lll": Method("fairpick._methods.rounding.methods:local_lemma", ("polish", "lll_factor")),
}
