"""Pick k candidates so that the heaviest load on any agent is light, and prove how light it can be.

>>> import fairpick
>>> result = fairpick.solve({"north": ["ann", "bo"], "east": ["bo"], "west": ["cy"]}, k=2)
>>> result.max_load, result.status
(1, 'optimal')
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from fairpick._base.errors import (
    FairpickError,
    ImpossibleError,
    InputError,
    NotFoundError,
    SolverError,
)
from fairpick._base.version import __version__

if TYPE_CHECKING:
    from fairpick._api.check_result import Check, Explanation
    from fairpick._api.checking import check
    from fairpick._api.comparing import compare
    from fairpick._api.comparison import Comparison
    from fairpick._api.compiling import compile
    from fairpick._api.curves import tradeoff
    from fairpick._api.describing import Description, describe
    from fairpick._api.examples import example
    from fairpick._api.explaining import explain
    from fairpick._api.exporting import export
    from fairpick._api.generating import generate
    from fairpick._api.loading import load
    from fairpick._api.reading import read
    from fairpick._api.results import Result, Tradeoff
    from fairpick._api.solving import capacity, lottery, solve
    from fairpick._model.instance import Instance
    from fairpick._solver.runtime.run import Progress
    from fairpick._study.study import Study

__all__ = [
    "Check",
    "Comparison",
    "Description",
    "Explanation",
    "FairpickError",
    "ImpossibleError",
    "InputError",
    "Instance",
    "NotFoundError",
    "Progress",
    "Result",
    "SolverError",
    "Study",
    "Tradeoff",
    "__version__",
    "capacity",
    "check",
    "compare",
    "compile",
    "describe",
    "example",
    "explain",
    "export",
    "generate",
    "load",
    "lottery",
    "read",
    "solve",
    "tradeoff",
]

# Imported on first use, so that `import fairpick` and `fairpick --help` load no heavy library.
_HOMES = {
    "Description": "_api.describing",
    "Check": "_api.check_result",
    "Comparison": "_api.comparison",
    "Explanation": "_api.check_result",
    "Instance": "_model.instance",
    "Progress": "_solver.runtime.run",
    "Result": "_api.results",
    "Study": "_study.study",
    "Tradeoff": "_api.results",
    "capacity": "_api.solving",
    "check": "_api.checking",
    "compare": "_api.comparing",
    "compile": "_api.compiling",
    "describe": "_api.describing",
    "example": "_api.examples",
    "explain": "_api.explaining",
    "export": "_api.exporting",
    "generate": "_api.generating",
    "load": "_api.loading",
    "lottery": "_api.solving",
    "read": "_api.reading",
    "solve": "_api.solving",
    "tradeoff": "_api.curves",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'fairpick' has no attribute {name!r}")
        return getattr(_import_module(f"fairpick.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
