"""A result without its input, which is what a pickled selector keeps."""

import html
from collections.abc import Hashable
from dataclasses import fields
from typing import Any

import numpy as np

from fairpick._base.errors import InputError
from fairpick._model.arrays import Ints
from fairpick._model.result import Result

_FIELDS = [field.name for field in fields(Result)]


class DetachedResult(Result):
    """The public fields and the loads of a result. Whatever needs more raises `InputError`.

    Certificates and the explanation are left behind too, since they quote rows of the input.
    """

    _agents: Ints

    @property
    def loads(self) -> dict[Hashable, float]:
        """Every agent's load."""
        return dict(zip(self._agents.tolist(), self._loads.tolist(), strict=True))

    def _label(self, pick: Hashable) -> None:
        return None

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def __getattr__(self, name: str) -> Any:
        if name not in _FIELDS:
            raise AttributeError(f"'Result' object has no attribute {name!r}", name=name, obj=self)
        raise InputError(
            "This needs the training data, which a pickled FairSelector does not keep. Its result_ "
            "still has selected, loads and the other plain fields. For the rest, fit it again."
        )


def detached(result: Result) -> DetachedResult:
    """Return a result, whose agents are numbered, without its input."""
    if isinstance(result, DetachedResult):
        return result
    rest = object.__new__(DetachedResult)
    vars(rest).update(
        {name: getattr(result, name) for name in _FIELDS if not name.startswith("_")},
        _agents=np.array(result._instance.agents, np.int64),
        _loads=result._loads,
        _loaded_from=None,
    )
    return rest
