"""Finding a place on the page: by name, code or coordinates, by area, and over a street map."""

import io
import math
import re

import geopandas
import numpy as np
import polars as pl
import pytest
import shapely
from matplotlib.image import imsave

import fairpick
from fairpick._output.html.explorer import _TILE_HOST
from tests.report.exploring import MARK_STOPS, Reader, type_into
from tests.report.test_page import browser, column  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.system]

HOMES = pl.DataFrame(
    [
        ("06-139-001", "Stonemill", 40.0, -83.0),
        ("06-39-002", "Old Mill Road", 40.01, -83.0),
        ("391-001-003", "Millbrook", 40.02, -83.0),
        ("39-001-004", "Mill", 40.03, -83.0),
        ("39-003-005", "St. Zoë", 40.04, -82.95),
        *((f"48-{at}", f"Lane {at}", 40.0 + at / 200, -82.9) for at in range(9)),
    ],
    ["id", "street", "lat", "lon"],
    orient="row",
)
SITES = pl.DataFrame(
    [(f"unit{at}", 40.015, -83.01) for at in range(3)]
    + [(f"s{at}", 40.0 + at / 200, -82.91) for at in (10, 11, 12, 1, 2, 3, 4)],
    ["id", "lat", "lon"],
    orient="row",
)
AREAS = geopandas.GeoDataFrame(
    {"NAME": ["Westside", "Far <b>Corner</b>"]},
    geometry=[shapely.box(-83.02, 39.99, -82.96, 40.06), shapely.box(-82.84, 40.1, -82.83, 40.11)],
    crs=4326,
)
PHONE = {"viewport": {"width": 340, "height": 640}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    columns = {"agent_label": "street", "within": "3km", "amount": "1000 * (3 - distance)"}
    instance = fairpick.read(agents=HOMES, candidates=SITES, outline=AREAS, **columns)
    result = fairpick.solve(instance, 2)
    fairpick.explain(instance, result).save(path := tmp_path_factory.mktemp("town") / "town.html")
    return path


def found(reader, sought):
    type_into(reader.page.locator("#find"), sought)
    return reader.rows("#found button")


def test_the_best_match_is_first_however_it_is_punctuated(read, town):
    reader = read(town)
    assert found(reader, "mill") == ["Mill", "Millbrook", "Old Mill Road", "Stonemill"]
    assert found(reader, "39-") == ["Mill", "St. Zoë"]
    assert found(reader, "39") == ["Millbrook", "Mill", "St. Zoë", "Old Mill Road", "Stonemill"]
    for sought in ("39003005", "39 003 005", "39.003/005", "st zoe", "zoe 005"):
        assert found(reader, sought) == ["St. Zoë"]


def test_coordinates_find_what_is_nearest(read, town):
    reader = read(town)
    for sought in ("40.031, -83", "(40.031 \N{MINUS SIGN}83.0)", "83W 40°1'51.6\"N"):
        assert found(reader, sought)[::5] == ["Mill", "unit0"]
        assert "110 m away" in reader.rows("#found li")[0]
        assert "40.031° N, 83° W" in reader.text("#found-count")
    assert found(reader, "277, 40.031")[0] == "Mill"
    assert found(reader, "95.5, 100.5") == found(reader, "40 83") == []


def test_no_card_passes_for_a_place_that_was_not_found(read, town):
    reader = read(town)
    for sought, said in (("48.85, 2.35", "outside the area"), ("nowhere", "Nothing")):
        reader.look_up("40.031, -83")
        assert reader.chosen == "Mill"
        reader.look_up(sought)
        assert said in reader.text("#found-count") and not reader.chosen


def test_an_area_is_found_and_zoomed_to(read, town):
    reader = read(town)
    drawn = """() => {
        const [names, { fillText }] = [(window.names = new Set()), CanvasRenderingContext2D.prototype];
        CanvasRenderingContext2D.prototype.fillText = function (text, ...at) {
            names.add(text);
            fillText.call(this, text, ...at);
        };
    }"""
    reader.page.evaluate(drawn)
    reader.map.press("0")
    reader.settle()
    assert "Westside" in reader.page.evaluate("[...names]")
    reader.look_up("corner")
    assert reader.rows("#found li") == ["Far <b>Corner</b> area on the map"]
    height = reader.map.bounding_box()["height"] - 52
    assert reader.metres_a_pixel() == pytest.approx(1112 / height, rel=0.02)
    assert "Far <b>Corner</b>" in reader.page.evaluate("[...names]")


def test_every_site_at_one_spot_can_be_chosen(read, town):
    reader = read(town)
    reader.look_up("unit1")
    clicked = reader.click(0, 0)
    others = reader.rows("#card .spot button")
    assert sorted([clicked, *others]) == ["unit0", "unit1", "unit2"]
    reader.page.locator("#card .spot button").last.press("Enter")
    assert reader.chosen == others[-1]


def test_on_a_phone_a_choice_keeps_the_map_and_the_card_in_sight(read, town):
    reader = read(town, **PHONE)

    def are_in_sight():
        reader.settle()
        boxes = [reader.page.locator(part).bounding_box() for part in ("#map", "#card h3")]
        return all(box["y"] >= 0 and box["y"] + box["height"] <= 640 for box in boxes)

    reader.look_up("mill")
    assert are_in_sight()
    for links in ("#found button", "#card .entries button"):
        reader.page.locator(links).last.tap()
        assert are_in_sight()
    reader.map.evaluate("map => map.scrollIntoView({block: 'end'})")
    reader.map.tap()
    assert are_in_sight()


def test_a_table_has_a_rows_own_match_first_and_sorts_figures_as_numbers(read, town):
    page = read(town).page
    box = page.locator("#agents input")
    type_into(box, "mill")
    names = [re.search(r"\((.*)\)", each)[1] for each in column(page, "agents", 1)]
    assert names == ["Mill", "Millbrook", "Old Mill Road", "Stonemill"]
    type_into(box, "39001004")
    assert column(page, "agents", 1) == ["39-001-004 (Mill)"]
    table = page.locator(".browsable", has_text="Other changes")
    name = table.get_attribute("id")
    for site in SITES["id"]:
        type_into(table.locator("input"), site)
        assert column(page, name, 1)[0] == site
    type_into(table.locator("input"), "")
    figures = ["1,200 (+9%)", "impossible", "0.25 (the same)", "999.5 (+1%)", "0.3", "1e+15", "-2"]
    write = "(cells, texts) => cells.forEach((cell, at) => (cell.textContent = texts[at] ?? ''))"
    table.locator("td:nth-child(3)").evaluate_all(write, figures)
    for order in ([6, 2, 4, 3, 0, 5, 1], [5, 0, 3, 4, 2, 6, 1]):
        table.locator("th:nth-child(3) button").press("Enter")
        assert column(page, name, 3)[:7] == [figures[at] for at in order]


def test_tab_goes_through_the_whole_page_and_out(read, town):
    page = read(town).page
    stops = page.evaluate(MARK_STOPS)
    for _ in range(stops + 5):
        page.keyboard.press("Tab")
    reached = list(map(int, page.locator("body").get_attribute("data-reached").split()))
    assert stops > 30 and reached[:stops] == list(range(stops))


def test_tiles_are_loaded_only_while_the_reader_wants_them(browser, town):  # noqa: F811
    asked, picture = [], io.BytesIO()
    imsave(picture, np.zeros((2, 2)), format="png")

    def answer(route):
        asked.append(route.request.url)
        if is_down:
            return route.abort()
        return route.fulfill(body=picture.getvalue(), content_type="image/png")

    with browser.new_context(offline=True) as context:
        is_down = False
        context.route(re.compile("^http"), answer)
        (page := context.new_page()).goto(town.as_uri())
        reader, switch = Reader(page), page.get_by_label("over the network")
        reader.look_up("mill")
        reader.settle()
        assert not asked and not reader.text("#map-credit")
        switch.press("Space")
        page.wait_for_function("() => [...tiles.children].every(each => each.naturalWidth)")
        assert asked and all(url.startswith(f"{_TILE_HOST}/") for url in asked)
        assert reader.text("#map-credit") == "© OpenStreetMap contributors"

        zoom, (x, y) = int(asked[0].split("/")[3]), reader.middle()
        across = (180 - 83) / 360 * 2**zoom
        down = (1 - math.asinh(math.tan(math.radians(40.03))) / math.pi) / 2 * 2**zoom
        box = page.locator(f"#tiles [src$='/{zoom}/{int(across)}/{int(down)}.png']").bounding_box()
        home = box["x"] + across % 1 * box["width"], box["y"] + down % 1 * box["height"]
        assert home == pytest.approx((x, y), abs=2) and 180 < box["width"] < 363

        is_down = True
        reader.map.press("+")
        page.get_by_text("could not be loaded").wait_for()
        reader.reload()
        assert not switch.is_checked() and not page.locator("#tiles img").count()
        switch.check(), switch.uncheck()
        assert not page.locator("#tiles img").count() and not reader.text("#map-credit")
