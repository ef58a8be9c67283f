"""Sites that are lines and polygons, on the still map and on the page's own."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex

import fairpick
from fairpick._output.plots import tracing
from fairpick._output.plots.geography import COLOURS
from tests.report.test_page import browser  # noqa: F401

SHAPES = {
    "road": shapely.LineString([(-0.1, 0.04), (0.1, 0.04)]),
    "field": shapely.box(-0.1, -0.04, 0, 0.02) - shapely.box(-0.08, -0.03, -0.04, 0.01),
    "mast": None,
}


@pytest.fixture(scope="module")
def plan():
    """The map's middle is at latitude 0 and longitude 0."""
    homes = pl.DataFrame({"id": ["in", "out"], "lat": [-0.02, 0.03], "lon": [-0.02, 0.08]})
    sites = pl.DataFrame(
        {"id": list(SHAPES), "lat": [0.04, 0.015, -0.03], "lon": [0.0, -0.09, 0.09]}
    )
    instance = fairpick.read(agents=homes, candidates=sites, within="50km")
    shapes = [each and each.wkb for each in SHAPES.values()]
    instance = replace(instance, side_data=replace(instance.side_data, candidate_shapes=shapes))
    return fairpick.solve(instance, 1, include=["road"])


def test_the_still_map_has_each_shape_whole_in_its_colour(plan):
    axes = plan.plot_map()
    drawn = {
        to_hex(each.get_color()[0]): [len(path) for path in each.get_segments()]
        for each in axes.collections
        if isinstance(each, LineCollection)
    }
    assert drawn[COLOURS["picked"]] == [2] and drawn[COLOURS["rejected"]] == [5, 5]
    assert axes.get_xlim()[0] < -0.1 and axes.get_xlim()[1] > 0.1


def test_shapes_are_simplified_to_a_limit_and_keep_their_sites(monkeypatch):
    monkeypatch.setattr(tracing, "MOST_VERTICES", 100)
    disc = shapely.Point(4, 50).buffer(1, quad_segs=500)
    speck, lines = shapely.box(0, 0, 1e-5, 1e-5), shapely.MultiLineString([[(0, 0), (1, 1)]] * 2)
    found = tracing.traces([None, speck.wkb, disc.wkb, shapely.GeometryCollection([lines]).wkb])
    assert [(each.site, each.is_ring) for each in found] == [(2, True), (3, False), (3, False)]
    assert sum(len(each.vertices) for each in found) <= 100
    assert shapely.Polygon(found[0].vertices).area == pytest.approx(np.pi, rel=0.01)


@pytest.mark.slow
@pytest.mark.system
def test_a_click_on_a_shape_chooses_its_site(plan, read):
    reader = read(plan)
    pixels = 111_195 / reader.metres_a_pixel()  # to a degree
    assert reader.pixels_in(COLOURS["picked"]) > 0.19 * pixels
    for (lon, lat), name in {
        (0.06, 0.04): "road",
        (-0.02, 0): "field",
        (-0.06, -0.01): "",  # in the hole
        (-0.02, -0.02): "in",
        (0.09, -0.03): "mast",
    }.items():
        assert reader.click(lon * pixels, -lat * pixels) == name
    assert "road picked · 1.1 km away" in reader.look_up("out")
    assert "field not picked · 0 m away" in reader.look_up("in")
    reader.look_up("0.05, 0.09")
    assert reader.rows("#found li")[2] == "road picked · 1.1 km away"
