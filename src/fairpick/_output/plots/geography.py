"""What is on a map, where, and in which colour. The still picture and the page's own map share it."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from scipy import sparse

from fairpick._analysis.vocabulary import vocabulary
from fairpick._model.answer import Answer
from fairpick._model.arrays import Floats, Ints, Matrix
from fairpick._model.columns import Areas
from fairpick._output.plots.tracing import Trace, traces

COLOURS = {
    "idle": "#d0d5dc",
    "exempt": "#b9a9d9",
    "empty": "#a9cfc4",  # an agent with population 0, outside the objective
    "picked": "#1f5f99",
    "rejected": "#4a5463",
    "existing": "#11161d",
    "compared": "#00897b",
    "outline": "#9aa3b0",
    "area": "#566070",
    "beyond": "#7a00b8",  # a load past the end of the scale, under a reader's own plan
}
# How a site's shape is drawn: the width of its lines in pixels, and the opacity of its inside.
SHAPE_STYLES: dict[str, dict[str, float]] = {
    "compared": {"width": 6, "tint": 0},
    "rejected": {"width": 1, "tint": 0.06},
    "existing": {"width": 2, "tint": 0.2},
    "picked": {"width": 2.5, "tint": 0.25},
}
_SHADES = 32


class Geography(NamedTuple):
    """Latitudes and longitudes, NaN where unknown. Longitudes run on across the date line."""

    agents: Floats
    sites: Floats  # the candidates, and then the existing sites
    outline: list[Floats]
    shapes: list[Trace]  # their vertices too have the latitude first
    areas: Areas  # and so have their points

    @property
    def known(self) -> Floats:
        """The agents, sites and vertices of shapes that can be drawn."""
        points = np.concatenate([self.agents, self.sites, *(each.vertices for each in self.shapes)])
        return np.asarray(points[np.isfinite(points).all(axis=1)])

    def frame(self) -> Floats:
        """Return the south-west and north-east corners of a map that has all of them."""
        low, high = self.known.min(axis=0), self.known.max(axis=0)
        margin = max((high - low).max() * 0.04, 1e-4)
        return np.array([low - margin, high + margin])


def geography(result: Answer) -> Geography:
    instance, columns = result.instance, result.instance.side_data
    agents = _or_unknown(columns.agent_points, instance.num_agents)
    sites = _or_unknown(columns.candidate_points, instance.num_candidates)
    shapes = [*(columns.candidate_shapes or [None] * instance.num_candidates)]
    if existing := columns.existing_sites:
        shapes += existing.shapes or ()
        sites = np.concatenate([sites, _or_unknown(existing.points, len(existing.ids))])
    paths = traces(shapes)
    middle = _middle(
        np.concatenate([agents[:, 1], sites[:, 1], *(each.vertices[:, 0] for each in paths)])
    )

    def turns(longitudes: Floats) -> Floats:
        return np.asarray(360 * np.round((middle - longitudes) / 360))

    def near(points: Floats) -> Floats:
        return np.column_stack([points[:, 0], points[:, 1] + turns(points[:, 1])])

    def whole(line: Floats) -> Floats:
        longitudes = np.unwrap(line[:, 0], period=360)
        return np.column_stack([line[:, 1], longitudes + turns(longitudes.mean(keepdims=True))])

    paths = [each._replace(vertices=whole(each.vertices)) for each in paths]
    marks = columns.areas.points[..., ::-1].copy()
    marks[..., 1] += turns(marks[:, :1, 1])
    outline, areas = list(map(whole, columns.outline)), columns.areas._replace(points=marks)
    return Geography(near(agents), near(sites), outline, paths, areas)


def site_amounts(result: Answer) -> Matrix:
    """(agents, sites)"""
    amounts, existing = (
        result.instance.load_matrix.amounts,
        result.instance.side_data.existing_sites,
    )
    return sparse.hstack([amounts, existing.amounts], format="csr") if existing else amounts


def prominence(result: Answer) -> Ints:
    """Return each site's turn to be named, from 0.

    The causes of the worst-off agent's load come first, and then the others by their total burden.
    """
    amounts, counted = site_amounts(result), result.question.counted
    population = result.instance.side_data.population
    totals = (np.ones(amounts.shape[0]) if population is None else population) @ amounts
    agents = np.arange(amounts.shape[0])[counted]
    sign = 1 if vocabulary(result).is_benefit else -1
    worst = agents[np.argsort(sign * result.agent_loads[agents], kind="stable")[:1]]
    return np.argsort(np.lexsort((-totals, -amounts[worst].sum(axis=0))))


def shades(result: Answer, burden: str | None = None) -> list[str]:
    """Return the colours of a burden's loads, by default the main one's, from the faintest to the max."""
    ramp = colormaps["YlGn" if vocabulary(result, burden).is_benefit else "YlOrRd"]
    return [to_hex(ramp(float(at))) for at in np.linspace(0.18, 1, _SHADES)]


def _or_unknown(points: Floats | None, size: int) -> Floats:
    return np.full((size, 2), np.nan) if points is None else points


def _middle(longitudes: Floats) -> float:
    """Return the longitude opposite the widest stretch that has no point."""
    around = np.sort(longitudes[np.isfinite(longitudes)] % 360)
    if not around.size:
        return 0
    gaps = np.diff(around, append=around[0] + 360)
    return float((around[gaps.argmax()] + gaps.max() / 2) % 360 - 180)
