"""The map as a still picture, on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.errors import InputError
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, mask_of
from fairpick._model.columns import Areas
from fairpick._output.plots.charts import INK
from fairpick._output.plots.geography import (
    COLOURS,
    SHAPE_STYLES,
    Geography,
    geography,
    prominence,
    shades,
)
from fairpick._output.plots.tracing import Trace

_MANY_POINTS, _FEW_SITES, _MOST_NAMES = 5_000, 300, 60
_LEADING_NAMES = 5  # these may cover marks
_LETTERS_ACROSS = 100  # of an area's name, on a map of the usual size
_KM_A_DEGREE = 111.195


def is_crowded(places: Geography) -> bool:
    """Whether the sites would hide the agents on one map."""
    drawn = np.isfinite(places.sites).all(axis=1).sum()
    return bool(drawn > _FEW_SITES and np.isfinite(places.agents).any())


def stretch(frame: Floats) -> float:
    """How many degrees of longitude are as long as one of latitude, in the middle of a frame."""
    return float(1 / max(np.cos(np.radians(frame[:, 0].mean())), 0.1))


def map_(result: Answer, axes: Axes, agents: bool = True, sites: bool = True) -> Axes:
    """Without `agents`, they are only a grey ground for the sites."""
    places = geography(result)
    if not len(places.known):
        raise InputError(
            "There are no coordinates to draw. Give agents or candidates with latitude and "
            "longitude."
        )
    frame = places.frame()
    axes.set(xlim=frame[:, 1], ylim=frame[:, 0], aspect=stretch(frame))
    axes.set_axis_off()
    lines = [line[:, ::-1] for line in places.outline]
    axes.add_collection(LineCollection(lines, colors=COLOURS["outline"], linewidths=0.6, zorder=2))
    if np.isfinite(places.agents).any():
        _draw_agents(result, axes, places.agents, by_load=agents)
    if sites and np.isfinite(places.sites).any():
        _draw_shapes(result, axes, places.shapes, len(places.sites))
        _draw_sites(result, axes, places.sites)
        _name_sites(result, axes, places.sites, frame)
    _name_areas(axes, places.areas, frame)
    _draw_scale(axes, frame)
    if axes.get_legend_handles_labels()[0]:
        legend = axes.legend(
            frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, columnspacing=0.8
        )
        for handle in legend.legend_handles:
            handle.set(sizes=[50])  # type: ignore[union-attr]
    return axes


def _draw_agents(result: Answer, axes: Axes, homes: Floats, by_load: bool) -> None:
    loads, words = result.agent_loads, vocabulary(result)
    exempt = mask_of(result.question.exempt, len(homes)) & by_load
    empty = result.question.empty & by_load
    loaded = ~exempt & ~empty & (loads > 0) & by_load
    size = float(np.clip(12_000 / len(homes), 0.5, 70))
    dots: dict[str, Any] = {"s": size, "linewidths": 0, "rasterized": len(homes) > _MANY_POINTS}
    axes.scatter(*homes[~loaded & ~exempt & ~empty].T[::-1], color=COLOURS["idle"], **dots)
    if exempt.any():
        axes.scatter(*homes[exempt].T[::-1], color=COLOURS["exempt"], label="exempt", **dots)
    if empty.any():
        axes.scatter(
            *homes[empty].T[::-1], color=COLOURS["empty"], label="nobody lives here", **dots
        )
    if not loaded.any():
        return
    sign = -1 if words.is_benefit else 1
    order = np.flatnonzero(loaded)[np.argsort(sign * loads[loaded])]  # the worst off on top
    top = result.max_load or 1
    in_users_terms = result.instance.main_burden.shown
    shown = in_users_terms(np.minimum(loads[order], top))  # a broken veto's is infinite
    high = in_users_terms(top)
    low = min(shown.min(), high - 1) if words.is_level else 0
    colours, scale = ListedColormap(shades(result)), Normalize(low, high)
    axes.scatter(homes[order, 1], homes[order, 0], c=shown, cmap=colours, norm=scale, **dots)
    bar = axes.figure.colorbar(
        ScalarMappable(scale, colours),
        ax=axes,
        location="bottom",
        shrink=0.6,
        aspect=32,
        pad=0.02,
        ticks=MaxNLocator(6, integer=not (shown % 1).any()),
    )
    bar.set_label(
        f"{words.heading(f'{words.name} on each {words.agent.one}')}; grey: none", parse_math=False
    )
    bar.outline.set_visible(False)


def _draw_shapes(result: Answer, axes: Axes, shapes: list[Trace], num_sites: int) -> None:
    """They lie under the agents. Each site still has its mark, which the legend explains."""
    chosen, compared = result.selection, result.compared_plan
    kinds = {
        "compared": () if compared is None else np.flatnonzero(compared),
        "rejected": np.flatnonzero(~chosen),
        "existing": range(len(chosen), num_sites),
        "picked": np.flatnonzero(chosen),
    }
    for kind, members in kinds.items():
        sites, style = set(members), SHAPE_STYLES[kind]
        if not (own := [each for each in shapes if each.site in sites]):
            continue
        rings = [Path(each.vertices[:, ::-1], closed=True) for each in own if each.is_ring]
        areas = PathCollection([Path.make_compound_path(*rings)] * bool(rings))
        areas.set(facecolor=COLOURS[kind], alpha=style["tint"], linewidth=0, zorder=0.5)
        lines = LineCollection([each.vertices[:, ::-1] for each in own], capstyle="round")
        lines.set(color=COLOURS[kind], linewidth=0.6 * style["width"], zorder=0.6)
        axes.add_collection(areas, autolim=False)
        axes.add_collection(lines, autolim=False)


def _draw_sites(result: Answer, axes: Axes, sites: Floats) -> None:
    chosen, compared = result.selection, result.compared_plan
    new, old = sites[: len(chosen)], sites[len(chosen) :]
    size, few = float(np.clip(6_000 / len(sites), 2, 100)), len(sites) <= _FEW_SITES

    def draw(label: str, points: Floats, share: float, marker: Any, **style: Any) -> None:
        if len(points):
            x, y = points.T[::-1]
            axes.scatter(x, y, size * share, marker=marker, label=label, **style)

    edged = {"edgecolors": "white", "linewidths": 0.8 * few}
    hollow = {"color": "white", "edgecolors": COLOURS["rejected"], "linewidths": 1 if few else 0.3}
    draw("picked", new[chosen], 1, "^", color=COLOURS["picked"], zorder=3 + few, **edged)
    draw("not picked", new[~chosen], 0.6 if few else 1, "^", zorder=3.5, **hollow)
    draw("existing", old, 0.6, "s", color=COLOURS["existing"], zorder=3.7, **edged)
    if compared is not None:
        ring = {"edgecolors": COLOURS["compared"], "linewidths": 1.5 if few else 0.3}
        draw("compared plan", new[compared], 2.4, "o", color="none", zorder=2.5, **ring)


def _name_sites(result: Answer, axes: Axes, sites: Floats, frame: Floats) -> None:
    """Name the picks and the existing sites, each above or below its mark, where there is room."""
    instance, existing = result.instance, result.instance.side_data.existing_sites
    ids = [*instance.candidates, *(existing.ids if existing else ())]
    named = np.r_[np.flatnonzero(result.selection), np.arange(instance.num_candidates, len(ids))]
    named = named[np.isfinite(sites[named]).all(axis=1)]
    if len(named) > _FEW_SITES:
        return
    named = named[np.argsort(prominence(result)[named])]
    scale = np.array([stretch(frame), 1])
    scale *= 330 / (np.ptp(frame, axis=0) * scale).max()  # to points, on a map of the usual size
    marks = [(x, y, 5.0) for x, y in (sites[named] * scale).tolist()]  # middles, and half widths
    taken: list[tuple[float, float, float]] = []
    for turn, site in enumerate(named[:_MOST_NAMES].tolist()):
        if turn == _LEADING_NAMES:
            taken += marks
        name = _shortened(instance.site_names.label(ids[site]) or str(ids[site]))
        (y, x), half = sites[site] * scale, 2.4 * len(name)
        for lift in (12, -12):
            if all(abs(y + lift - b) > 11 or abs(x - a) > half + room for b, a, room in taken):
                taken.append((y + lift, x, half))
                _write(axes, name, sites[site], lift)
                break


def _name_areas(axes: Axes, areas: Areas, frame: Floats) -> None:
    """Name those that are about as wide as their names, under the names of the sites."""
    letter = np.ptp(frame[:, 1]) / _LETTERS_ACROSS
    for name, (inside, north_west, south_east) in zip(areas.names, areas.points, strict=True):
        text = _shortened(name)
        half = np.array([0, len(text) * letter / 2])
        is_in = (frame[0] < inside - half).all() and (inside + half < frame[1]).all()
        if is_in and south_east[1] - north_west[1] >= max(len(text), 6) * letter:
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "style": "italic"}
            axes.text(
                inside[1], inside[0], text, c=COLOURS["area"], zorder=2.2, parse_math=False, **style
            )


def _shortened(name: str) -> str:
    name = " ".join(name.split())
    return "".join(filter(str.isprintable, name if len(name) <= 24 else f"{name[:23]}…"))


def _draw_scale(axes: Axes, frame: Floats) -> None:
    """A bar of round length, which is true at the middle latitude."""
    across = np.ptp(frame[:, 1]) / stretch(frame) * _KM_A_DEGREE
    power = 10 ** np.floor(np.log10(across / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= across / 5)
    place: dict[str, Any] = {"transform": axes.transAxes, "color": INK, "clip_on": False}
    axes.plot([0, length / across], [-0.01, -0.01], linewidth=2, **place)
    text = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    axes.text(length / across + 0.01, -0.01, text, va="center", size=8, **place)


def _write(axes: Axes, text: str, point: Floats, lift: float) -> None:
    axes.annotate(
        text,
        (point[1], point[0]),
        (0, lift),
        textcoords="offset points",
        ha="center",
        va="center",
        size=8,
        color=INK,
        bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0},
        parse_math=False,
        zorder=5,
    )
