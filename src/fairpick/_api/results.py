"""`Result` and `Tradeoff`: the public views of an answer and of a curve."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.user_terms import in_user_terms, public_field
from fairpick._api.facade import Facade, Field, fresh
from fairpick._base.errors import InputError, quote, whole_number
from fairpick._base.literals import Library, ObjectiveName, Status, StoppedBy
from fairpick._base.messages import Message
from fairpick._model.answer import Answer, Curve, drawn
from fairpick._model.columns import SideTables
from fairpick._model.objectives import objective_class
from fairpick._model.shortening import LOWER, shortened
from fairpick._output import by_suffix
from fairpick._output.files import json_form, result_frames
from fairpick._output.files.outputs import all_loads
from fairpick._output.text import summary
from fairpick._rules.saved_question import saved_rules
from fairpick._study.study import PATHS, Study
from fairpick._study.types import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RatedPlan(Facade):
    """What a `Result` and a `Check` both say of a plan."""

    _answer: Answer

    k = Field[int]()
    objective = Field[ObjectiveName]()
    max_load = Field[float]()
    people_at_max_load = Field[float]()
    total_load = Field[float]()
    total_value = Field[float | None]()
    score = Field[float | None]()
    then_score = Field[float | None]()
    people_over_cap = Field[float | None]()
    burdens = Field[dict[str, dict[str, float]]]()
    parameters = Field[dict[str, float]]()
    explanation = Field[dict[str, Any]]()

    def _field(self, name: str) -> Any:
        if name == "explanation":
            return in_user_terms(self._answer, explanation_of(self._answer))
        return public_field(self._answer, name)

    @property
    def study(self) -> Study:
        """The study that was answered."""
        study = self._answer.study
        is_text = all(isinstance(rule, str) for rule in study.require)
        return study if is_text else study.replace(require=saved_rules(self._answer.question))

    @property
    def loads(self) -> dict[Hashable, float]:
        """Every agent's load of the main burden."""
        answer = self._answer
        loads = in_user_terms(answer, all_loads(answer).tolist(), "load")
        return dict(zip(answer.instance.agents, loads, strict=True))

    def picks_frame(self, library: Library = "polars") -> Any:
        """Return the picks with their columns, as a ``polars`` or ``pandas`` frame."""
        return result_frames.picks(self._answer, library)

    def loads_frame(self, library: Library = "polars") -> Any:
        """Return every agent's load, as a ``polars`` or ``pandas`` frame."""
        return result_frames.loads(self._answer, library)

    def save_loads(self, path: FilePath) -> None:
        """Write every agent's load to a ``.csv``, ``.geojson`` or ``.parquet`` file."""
        by_suffix.save(self._answer, path, by_suffix.LOADS)


class Result(RatedPlan):
    """A selection, its max load, and a bound on how much better any selection could be.

    It cannot be changed: each list or dictionary that it gives is a copy.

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
        What ended the run: a ``proof``, reaching the ``gap``, the ``time`` limit, the default budget
        of ``work``, an ``interrupt``, or ``finished`` if the method had no more to try.
    seconds
        How long the solve took, without reading the input or compiling.
    score, score_bound
        What the plan comes to by its goal, and a bound that no allowed selection beats. Under
        ``minmax`` and ``leximax`` see `max_load` and `lower_bound` instead.
    then_score, then_bound
        The second goal, and a bound on it among the plans that are as good by the first.
    burdens
        For each burden by name, the ``max``, ``mean`` and ``p99`` of its loads. Sound is in decibels,
        here and in every other figure, and silence is None.
    parameters
        The value of each parameter.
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
    exempt
        The agents left out of all these figures, beside those where nobody lives.
    method
        The method that answered: ``auto`` names its choice.
    history
        ``(seconds, max_load, lower_bound)`` at each improvement.
    details
        What the method says about its run, such as a rounding's guarantee.
    explanation
        Who is worst off, why nothing is fairer, how other plans compare, and any warnings.
    """

    selected = Field[list[Hashable]]()
    lower_bound = Field[float]()
    status = Field[Status]()
    stopped_by = Field[StoppedBy]()
    score_bound = Field[float | None]()
    then_bound = Field[float | None]()
    levels_proved = Field[int | None]()
    draws = Field[list[dict[str, Any]] | None]()
    max_expected_load = Field[float | None]()
    exempt = Field[list[Hashable]]()
    method = Field[str]()
    seed = Field[int]()
    threads = Field[int]()
    seconds = Field[float]()
    history = Field[list[tuple[float, float, float]]]()
    details = Field[dict[str, Any]]()

    _caveat = ""  # what its `repr` says of where the figures come from

    def __init__(self, answer: Answer) -> None:
        """Only fairpick's own functions make one."""
        vars(self)["_answer"] = answer

    @property
    def notes(self) -> tuple[str, ...]:
        """What was noticed while reading and solving."""
        return tuple(map(Message, self._field("notes")))

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints. `verbose` adds the reasons and comparisons."""
        return summary.of_answer(self._answer, verbose)

    def plot_loads(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the histogram of loads over people, on these axes or on new ones."""
        from fairpick._output.plots import charts

        return charts.loads(self._answer, charts.axes_or_new(axes))

    def plot_progress(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the max load and its bound over the run."""
        from fairpick._output.plots import charts

        return charts.progress(self._answer, charts.axes_or_new(axes))

    def plot_map(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the agents by load, and the candidates picked and not, where they have coordinates."""
        from fairpick._output.plots import charts, maps

        return maps.map_(self._answer, charts.axes_or_new(axes))

    def draw(self, seed: int) -> list[Hashable]:
        """Draw one selection of a lottery. The same seed always draws the same one."""
        if (draws := self._field("draws")) is None:
            raise InputError("Only the result of fairpick.lottery has selections to draw from.")
        return drawn(draws, whole_number("The seed", seed, 0))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as it is saved in JSON, with ids as text."""
        saved: dict[str, Any] = fresh(json_form.of_answer(self._answer))
        return saved

    def save(self, path: FilePath) -> None:
        """Write the result as ``.json``, a report as ``.html``, or the picks as ``.csv`` or ``.geojson``.

        ``.gpkg`` has a layer of all sites and one of all agents, and needs the ``geo`` extra.
        ``.toml`` is its study.
        """
        if Path(path).suffix.lower() == ".toml":
            self.study.save(path)
        else:
            by_suffix.save(self._answer, path, by_suffix.RESULT)

    def _label(self, site: Hashable) -> str | None:
        return self._answer.instance.site_names.label(site)

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        return notebook.of_result(self._answer)

    def __reduce__(self) -> str | tuple[Any, ...]:
        return Result, (portable(self._answer),)

    def __repr__(self) -> str:
        named = (
            f"{pick!r} ({quote(label)[1:-1]})" if (label := self._label(pick)) else repr(pick)
            for pick in self._field("selected")[:5]
        )
        shown = ", ".join([*named, "..."][: min(self.k, 6)])
        score = _with_bound(
            self.score, self.score_bound, objective_class(self.objective).sense or 1
        )
        score = "" if self.score is None else f"{self.objective} {score}, "
        loads = f"max load {_with_bound(self.max_load, self.lower_bound, LOWER)}"
        return (
            f"<Result{self._caveat}: {self.status}, {score}{loads}, {self.k:,} selected: [{shown}]>"
        )


class Tradeoff(Facade):
    """A curve of results.

    Attributes
    ----------
    over
        ``k``, ``max_load`` or the name of a parameter: what differs from point to point.
    points
        A result for each value of that, rising. All have the same objective.
    missing
        For each point with no selection: its ``k``, ``max_load`` and any ``parameters``, a ``status``
        of ``impossible`` or ``not found``, and the ``reason``.
    order
        For a nested curve: ids, of which each point's selection is the first k.
    study
        The study that was answered.
    """

    _curve: Curve

    over = Field[str]()
    points = Field[list[Result]]()
    missing = Field[list[dict[str, Any]]]()
    interrupted = Field[bool]()
    order = Field[list[Hashable] | None]()
    study = Field[Study]()

    def __init__(self, curve: Curve) -> None:
        """Only fairpick's own functions make one."""
        vars(self).update(_curve=curve, _points=list(map(Result, curve.points)))

    def _field(self, name: str) -> Any:
        return vars(self)["_points"] if name == "points" else getattr(self._curve, name)

    def summary(self, verbose: bool = False) -> str:
        """Return the text that the command prints."""
        return summary.of_curve(self._curve, verbose)

    def to_dict(self) -> dict[str, Any]:
        """Return the curve as it is saved in JSON. Each point is a whole result."""
        saved: dict[str, Any] = fresh(json_form.of_curve(self._curve))
        return saved

    def save(self, path: FilePath) -> None:
        """Write the whole curve as ``.json``, its table as ``.csv``, or a report as ``.html``."""
        by_suffix.save(self._curve, path, by_suffix.CURVE)

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the curve and its bound, on these axes or on new ones."""
        from fairpick._output.plots import charts

        return charts.curve(self._curve, charts.axes_or_new(axes))

    def points_frame(self, library: Library = "polars") -> Any:
        """Return a row for each point, with its bound and status, as a ``polars`` or ``pandas`` frame."""
        return result_frames.points(self._rows(), library)

    def _rows(self) -> list[dict[str, Any]]:
        from fairpick._output.files.outputs import curve_rows

        return curve_rows(self._curve)

    def _repr_html_(self) -> str:
        from fairpick._output.html import notebook

        return notebook.of_curve(self._curve)

    def __reduce__(self) -> str | tuple[Any, ...]:
        curve = self._curve.with_points(portable)
        return Tradeoff, (replace(curve, study=_without_data(curve.study)),)

    def __repr__(self) -> str:
        rows = [row for row in self._rows() if row["status"] in ("optimal", "feasible")]
        span = ", ".join(
            f"{name.replace('_', ' ')} {rows[0][name] or 0:.7g} to {rows[-1][name] or 0:.7g}"
            for name in list(rows[0])[:2]
        )
        proved = sum(row["status"] == "optimal" for row in rows)
        lacking = f", {len(self.missing):,} missing" * bool(self.missing)
        counts = f"{proved:,} of {len(rows) + len(self.missing):,} points optimal{lacking}"
        return f"<Tradeoff{self.points[0]._caveat}: {span}, {counts}>"


def _with_bound(figure: float | None, bound: float | None, side: int) -> str:
    if figure is None:
        return "silent"
    return f"{figure:.7g}" + ("" if bound is None else f" (bound {shortened(bound, side):.15g})")


def portable(answer: Answer) -> Answer:
    """Return it for a pickle: without the input's frames, and the columns kept only for later rules."""
    instance = answer.instance
    known = replace(
        instance.side_data,
        on_agents=SideTables(),
        on_candidates=instance.side_data.on_candidates._replace(from_pairs=None),
    )
    question = replace(
        answer.question,
        instance=replace(instance, side_data=known),
        study=_without_data(answer.study),
    )
    return replace(answer, question=question)


def _without_data(study: Study) -> Study:
    held = {name: getattr(study, name) for name in PATHS}
    is_plain = {
        name: isinstance(value, str) or (name != "source" and isinstance(value, tuple))
        for name, value in held.items()
    }
    return study.replace(**{name: None for name in held if not is_plain[name]})
