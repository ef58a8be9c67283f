"""The answer of `tradeoff`: a result for each point of a curve."""

import copy
import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from fairpick._base.literals import Library, Over
from fairpick._model.instance import Instance
from fairpick._model.result import FORMAT, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tradeoff:
    """A curve of results.

    Attributes
    ----------
    over
        ``k`` for the max load against k, or ``max_load`` for the total value against the cap.
    points
        A result for each k or cap, rising.
    missing
        For each point with no selection: its ``k`` and ``max_load``, a ``status`` of
        ``impossible`` or ``not found``, and the ``reason``.
    order
        For a nested curve: ids, of which each point's selection is the first k.
    """

    over: Over
    points: list[Result]
    missing: list[dict[str, Any]] = field(repr=False)
    interrupted: bool = field(repr=False)
    order: list[Hashable] | None = field(default=None, repr=False)

    @property
    def _instance(self) -> Instance:
        return self.points[0]._instance

    def _with_points(self, change: Callable[[Result], Result]) -> Self:
        return replace(self, points=list(map(change, self.points)))

    def to_dict(self) -> dict[str, Any]:
        """Return the curve as it is saved in JSON. Each point is a whole result."""
        points = [point.to_dict() for point in self.points]
        return {
            "format": FORMAT,
            "over": self.over,
            "interrupted": self.interrupted,
            "missing": copy.deepcopy(self.missing),
            **({"order": list(map(str, self.order))} if self.order else {}),
            "points": points,
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole curve as ``.json``, its table as ``.csv``, or a report as ``.html``."""
        from fairpick._output.by_suffix import CURVE, save

        save(self, path, CURVE)

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the curve and its bound, on these axes or on new ones."""
        from fairpick._output.plots.charts import axes_or_new, curve

        return curve(self._with_points(lambda point: point._for_report), axes_or_new(axes))

    def points_frame(self, library: Library = "polars") -> Any:
        """Return a row for each point, with its bound and status, as a ``polars`` or ``pandas`` frame."""
        from fairpick._output.files.result_frames import points

        return points(self, library)

    def _repr_html_(self) -> str:
        from fairpick._output.html.notebook import of_curve

        return of_curve(self)

    def __repr__(self) -> str:
        names = ("k", "max load") if self.over == "k" else ("cap", "value")
        ends = [
            (point.k, point.max_load)
            if self.over == "k"
            else (point._options["max_load"], point.score)
            for point in (self.points[0], self.points[-1])
        ]
        span = ", ".join(
            f"{name} {first or 0:.7g} to {last or 0:.7g}"
            for name, first, last in zip(names, *ends, strict=True)
        )
        proved = sum(point.status == "optimal" for point in self.points)
        lacking = f", {len(self.missing):,} missing" * bool(self.missing)
        counts = f"{proved:,} of {len(self.points):,} points optimal{lacking}"
        return f"<Tradeoff{self.points[0]._caveat}: {span}, {counts}>"
