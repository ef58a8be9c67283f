"""The answer of one solve, and the JSON that it is saved as."""

import copy
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fairpick._base.errors import InputError, quote, whole_number
from fairpick._base.literals import Library, ObjectiveName, Status, StoppedBy
from fairpick._base.messages import Message, with_flags
from fairpick._base.version import __version__
from fairpick._model.arrays import Floats, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.hashes import rule_checksum
from fairpick._model.instance import Instance
from fairpick._model.objectives import objective_class
from fairpick._model.objectives.base import Objective
from fairpick._model.question import Question
from fairpick._model.shortening import LOWER, shortened
from fairpick._model.wording import Wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT = 3


def drawn(draws: Sequence[Mapping[str, Any]], seed: int) -> list[Any]:
    """Return the selection that a seed draws from a lottery."""
    chances = [draw["probability"] for draw in draws]
    return list(draws[np.random.default_rng(seed).choice(len(draws), p=chances)]["selected"])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A selection, its max load, and a bound on how much better any selection could be.

    Attributes
    ----------
    selected
        The ids of the k candidates, in input order.
    max_load
        The heaviest load, recomputed from the input.
    lower_bound
        No allowed selection has a lower max load: none of k, or of any count if that was free.
    status
        ``optimal`` if the bound meets the max load (or the score's bound the score) to a relative
        1e-6, else ``feasible``.
    stopped_by
        ``proof``, ``gap``, ``time``, ``work``, ``interrupt`` or ``finished``.
    score, score_bound
        For objectives other than ``minmax`` and ``leximax``. No allowed selection beats the bound.
    levels_proved
        How far the ties are proved. For ``minmax``: 1 if no fewer people can be at the max load,
        2 if the total is the lowest too. For ``leximax``: how many load levels, from the top.
        For ``maximin`` and ``leximin``: the same, from the least load up.
    total_load, total_value
        The loads summed over people, and the values of the selection if there are any.
    people_over_cap
        Where `max_load` was asked only of a protected share: how many people are over it.
    draws, max_expected_load
        For a lottery: ``{"probability", "selected"}`` for each selection, and the worst mean load.
    history
        ``(seconds, max_load, lower_bound)`` at each improvement.
    details
        What the method says about its run, such as a rounding's guarantee.
    """

    k: int
    selected: list[Hashable]
    objective: ObjectiveName
    max_load: float
    lower_bound: float
    status: Status
    stopped_by: StoppedBy
    score: float | None = None
    score_bound: float | None = None
    levels_proved: int | None
    people_at_max_load: float
    total_load: float
    total_value: float | None
    people_over_cap: float | None = None
    draws: list[dict[str, Any]] | None = None
    max_expected_load: float | None = None
    exempt: list[Hashable]
    method: str
    seed: int
    threads: int
    seconds: float
    history: list[tuple[float, float, float]]
    details: dict[str, Any]
    notes: tuple[str, ...]
    _question: Question
    _selection: Mask
    _loads: Floats
    _evidence: tuple[Evidence, ...]
    _score_evidence: tuple[Evidence, ...] = ()  # certificates only
    _options: dict[str, Any]  # one that may be long is a function, which gives it
    _own_plan: Mask | None = None  # to compare with
    _own_plan_file: str | None = None  # where that was read from
    _unknown_picks: tuple[str, ...] = ()  # of that plan, which the input lacks
    _is_given: bool = False  # whether it is a plan that was only rated, and claims nothing
    _wording: Wording = field(default_factory=Wording)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(Message, self.notes)))

    @property
    def _loaded_from(self) -> str | None:
        """The name of the file whose claims these are, if `load` made it."""
        return None

    @property
    def _caveat(self) -> str:
        name = self._loaded_from
        return "" if name is None else f" as {quote(name)} claims, not verified"

    @property
    def _for_report(self) -> "Result":
        """Itself, unless it was loaded: a report is made from the input, and not from a file's claims."""
        return self

    def _label(self, site: Hashable) -> str | None:
        return self._instance.site_names.label(site)

    @property
    def _instance(self) -> Instance:
        return self._question.instance

    @property
    def _objective(self) -> type[Objective]:
        return objective_class(self.objective)

    @property
    def _saved_options(self) -> dict[str, Any]:
        return {
            name: value() if callable(value) else copy.deepcopy(value)
            for name, value in self._options.items()
        }

    @property
    def _rule_records(self) -> list[dict[str, Any]]:
        ids = self._instance.candidates
        return [
            {"rule": rule.text, "rows": len(rule.low), "checksum": rule_checksum(rule, ids)}
            for rule in self._question.rules
        ]

    @property
    def loads(self) -> dict[Hashable, float]:
        """Every agent's load."""
        return dict(zip(self._instance.agents, self._all_loads.tolist(), strict=True))

    @property
    def _all_loads(self) -> Floats:
        if self._instance.global_stats:
            raise InputError(
                "Every agent's load is too much to bring from a cluster. The explanation has "
                "their distribution, and the worst off."
            )
        return self._loads

    @cached_property
    def explanation(self) -> dict[str, Any]:
        """Who is worst off, why nothing is fairer, how other plans compare, and any warnings."""
        from fairpick._analysis.explanation import explain

        return explain(self)

    def picks_frame(self, library: Library = "polars") -> Any:
        """Return the picks with their columns, as a ``polars`` or ``pandas`` frame."""
        from fairpick._output.files.result_frames import picks

        return picks(self._for_report, library)

    def loads_frame(self, library: Library = "polars") -> Any:
        """Return every agent's load, as a ``polars`` or ``pandas`` frame."""
        from fairpick._output.files.result_frames import loads

        return loads(self._for_report, library)

    def plot_loads(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the histogram of loads over people, on these axes or on new ones."""
        from fairpick._output.plots.charts import axes_or_new, loads

        return loads(self._for_report, axes_or_new(axes))

    def plot_progress(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the max load and its bound over the run."""
        from fairpick._output.plots.charts import axes_or_new, progress

        return progress(self._for_report, axes_or_new(axes))

    def plot_map(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the agents by load, and the candidates picked and not, where they have coordinates."""
        from fairpick._output.plots.charts import axes_or_new
        from fairpick._output.plots.maps import map_

        return map_(self._for_report, axes_or_new(axes))

    def _repr_html_(self) -> str:
        from fairpick._output.html.notebook import of_result

        return of_result(self)

    def draw(self, seed: int) -> list[Hashable]:
        """Draw one selection of a lottery. The same seed always draws the same one."""
        if self.draws is None:
            raise InputError("Only the result of fairpick.lottery has selections to draw from.")
        return drawn(self.draws, whole_number("The seed", seed, 0))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as it is saved in JSON, with ids as text."""
        return self._saved(copy.deepcopy(self.explanation))

    def _saved(self, explanation: dict[str, Any]) -> dict[str, Any]:
        """The lists of a tree are the result's own, since they may be too long to copy."""
        instance = self._instance
        draws = self.draws and [
            draw | {"selected": list(map(str, draw["selected"]))} for draw in self.draws
        ]
        some = [
            "score",
            "score_bound",
            "max_expected_load",
            "levels_proved",
            "total_value",
            "people_over_cap",
        ]
        return {
            "format": FORMAT,
            "k": self.k,
            "selected": list(map(str, self.selected)),
            "objective": self.objective,
            "max_load": self.max_load,
            "lower_bound": self.lower_bound,
            "status": self.status,
            "stopped_by": self.stopped_by,
            **{name: getattr(self, name) for name in some if getattr(self, name) is not None},
            "people_at_max_load": self.people_at_max_load,
            "total_load": self.total_load,
            "exempt": list(map(str, self.exempt)),
            **({"draws": draws} if draws else {}),
            "method": self.method,
            "seed": self.seed,
            "threads": self.threads,
            "seconds": self.seconds,
            "history": [list(row) for row in self.history],
            "details": copy.deepcopy(self.details),
            "explanation": explanation,
            "notes": list(map(with_flags, self.notes)),
            **({"wording": wording} if (wording := self._wording.saved()) else {}),
            "options": self._saved_options,
            "rules": self._rule_records,
            "input": {
                "name": instance.origin.name,
                "options": copy.deepcopy(dict(instance.origin.options)),
                "agents": instance.input_sizes[0],
                "candidates": instance.num_candidates,
                "pairs": instance.input_sizes[1],
                "digest": instance.digest,
                "checksum": instance.checksum,
            },
            "version": __version__,
            "evidence": [
                evidence.to_dict(instance.agents, instance.candidates)
                for evidence in self._evidence
            ],
            "score_evidence": [
                evidence.to_dict(instance.agents, instance.candidates)
                for evidence in self._score_evidence
            ],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as ``.json``, a report as ``.html``, or the picks as ``.csv`` or ``.geojson``.

        ``.gpkg`` has a layer of all sites and one of all agents, and needs the ``geo`` extra.
        """
        from fairpick._output.by_suffix import RESULT, save

        save(self, path, RESULT)

    def save_loads(self, path: str | os.PathLike[str]) -> None:
        """Write every agent's load to a ``.csv``, ``.geojson`` or ``.parquet`` file."""
        from fairpick._output.by_suffix import LOADS, save

        save(self, path, LOADS)

    def __repr__(self) -> str:
        named = (
            f"{pick!r} ({quote(label)[1:-1]})" if (label := self._label(pick)) else repr(pick)
            for pick in self.selected[:5]
        )
        shown = ", ".join([*named, "..."][: min(self.k, 6)])
        bound = shortened(self.score_bound or 0, self._objective.sense)
        score = (
            ""
            if self.score is None
            else f"{self.objective} {self.score:.7g} (bound {bound:.15g}), "
        )
        loads = f"max load {self.max_load:.7g} (bound {shortened(self.lower_bound, LOWER):.15g})"
        return (
            f"<Result{self._caveat}: {self.status}, {score}{loads}, {self.k:,} selected: [{shown}]>"
        )
