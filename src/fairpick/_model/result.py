"""The answer to a problem."""

import copy
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from fairpick._model.arrays import Floats
from fairpick._model.evidence import Evidence
from fairpick._model.instance import Instance
from fairpick._model.version import __version__

FORMAT = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A selection, its max load, and a bound on how much fairer any selection could be.

    Attributes
    ----------
    selected
        The ids of the k candidates, in input order.
    max_load
        The heaviest load, recomputed from the input.
    lower_bound
        No selection of k has a lower max load.
    status
        ``optimal`` if the bound meets the max load to a relative 1e-6, else ``feasible``.
    stopped_by
        ``proof``, ``time``, ``work``, ``interrupt`` or ``finished``.
    history
        ``(seconds, max_load, lower_bound)`` at each improvement.
    details
        What the method says about its run, such as a rounding's guarantee.
    """

    k: int
    selected: list[Hashable]
    objective: str = field(repr=False)
    max_load: float
    lower_bound: float
    status: str
    stopped_by: str
    method: str
    seed: int = field(repr=False)
    threads: int = field(repr=False)
    seconds: float = field(repr=False)
    history: list[tuple[float, float, float]] = field(repr=False)
    details: dict[str, Any] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    _instance: Instance = field(repr=False)
    _loads: Floats = field(repr=False)
    _evidence: tuple[Evidence, ...] = field(repr=False)
    _options: dict[str, Any] = field(repr=False)

    @property
    def loads(self) -> dict[Hashable, float]:
        """Every agent's load."""
        return dict(zip(self._instance.agents, self._loads.tolist(), strict=True))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as it is saved in JSON, with ids as text."""
        instance = self._instance
        return {
            "format": FORMAT,
            "k": self.k,
            "selected": [str(candidate) for candidate in self.selected],
            "objective": self.objective,
            "max_load": self.max_load,
            "lower_bound": self.lower_bound,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "method": self.method,
            "seed": self.seed,
            "threads": self.threads,
            "seconds": self.seconds,
            "history": [list(row) for row in self.history],
            "details": copy.deepcopy(self.details),
            "notes": list(self.notes),
            "options": dict(self._options),
            "input": {
                "name": instance._origin.name,
                "options": dict(instance._origin.options),
                "agents": instance.num_agents,
                "candidates": instance.num_candidates,
                "pairs": instance.num_pairs,
                "digest": instance._digest,
            },
            "version": __version__,
            "evidence": [evidence.to_dict() for evidence in self._evidence],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result to a ``.json`` file, or the selection to a ``.csv`` file."""
        from fairpick._formats.saving import save_result

        save_result(self, path)
