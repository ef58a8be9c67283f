"""The page's map, look-ups and plans of the reader's own, in a real browser."""

import json
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import fairpick
from fairpick._analysis import vocabulary
from fairpick._model.objectives import OBJECTIVES
from fairpick._model.objectives.max_load import MinMax
from fairpick._output.html.explorer import contents
from fairpick._output.plots.geography import COLOURS, shades
from tests.report.exploring import named
from tests.report.test_page import browser, visit  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.system]

MARKUP = "</script><img src=x onerror=alert(1)>{{7*7}}"
HOMES = pl.DataFrame(
    [
        ("Zoë  Park", 0.0, 179.99, 120, 0.25, 2.0),
        ("east", 0.01, -179.99, 30, 0.0, 1.0),
        ("north", 0.03, 179.98, 0, 0.1, 0.7),
        ("depot", -0.02, 179.97, 7, 3.0, 1.0),
        ("school", -0.06, -179.96, 400, 0.0, 0.0),
    ],
    ["id", "lat", "lon", "people", "base", "room"],
    orient="row",
)
SITES = pl.DataFrame(
    [
        ("a", "Łąka  Mill", 0.0, 179.97, 0.1, 5, "x", False),
        ("b", "Bear Garden", 0.01, 180.0, 0.2, 3, "x", False),
        ("c", "Canal", 0.04, 179.97, 0.3, 8, "y", False),
        ("d", "Dock", -0.05, -179.97, 0.05, 9, "y", False),
        ("e", "Edge", 0.03, -179.97, 0.15, 2, None, False),
        ("old", "Tannery", -0.01, 179.99, 0.0, 0, None, True),
    ],
    ["id", "name", "lat", "lon", "cost", "worth", "zone", "built"],
    orient="row",
)
PLANS = ["ab", "bc", "ae", "ce", "cd", "abce", "e"]


def island(**options):
    """It lies across the date line. The school has a veto, which only d breaks."""
    columns = {"population": "people", "base": "base", "tolerance": "room", "existing": "built"}
    columns |= {"agents": HOMES, "candidates": SITES, "value": "worth", "group": "zone"}
    return fairpick.read(within="5km", amount="1 - distance / 5", **columns | options)


@pytest.fixture(scope="module")
def plan():
    return fairpick.solve(
        island(), 2, include=["b"], exempt=["depot"], compare=["a", "e"], count_empty=True
    )


@pytest.fixture(scope="module")
def saved(plan, tmp_path_factory):
    plan.save(path := tmp_path_factory.mktemp("island") / "plan.html")
    return path


def test_the_mouse_and_the_keys_pan_zoom_and_choose(read, plan, saved):
    reader = read(saved)
    page, whole = reader.page, reader.metres_a_pixel()
    assert whole < 40  # the island is 11 km across, and not the width of the world
    for kind in ("picked", "existing", "compared", "idle", "exempt"):
        assert reader.pixels_in(COLOURS[kind]) > 10
    assert reader.pixels_in(shades(plan._answer)[-1]) > 10
    page.get_by_label("existing", exact=True).uncheck()
    assert reader.pixels_in(COLOURS["existing"]) == 0

    reader.look_up("east")
    near = reader.metres_a_pixel()
    assert reader.click(0, 0) == "east"
    assert reader.click(-1112 / near, 0) == "Bear Garden"  # 0.01 degrees west, by the scale bar
    x, y = reader.middle()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 120, steps=3)
    page.mouse.up()
    assert reader.chosen == "Bear Garden"  # a drag is no click
    assert reader.click(60, 120) == "east"
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    assert reader.metres_a_pixel() < 0.8 * near and reader.click(60, 120) == "east"

    for key in ("Escape", "ArrowRight", "ArrowDown", "ArrowDown", "Enter"):
        reader.map.press(key)
    assert reader.chosen == "east" == reader.click(0, 0)
    for key, share in (("0", 1), ("+", 0.5), ("-", 1)):
        reader.map.press(key)
        assert reader.metres_a_pixel() == pytest.approx(share * whole, rel=0.01)
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, 100)
    page.wait_for_function("top => scrollY > top", arg=top)
    assert reader.metres_a_pixel() == pytest.approx(whole, rel=0.01)


def test_two_fingers_move_the_map_and_one_scrolls_the_page(read, saved):
    reader = read(saved, viewport={"width": 340, "height": 700}, has_touch=True, is_mobile=True)
    reader.look_up("east")
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 340
    before = reader.metres_a_pixel()
    reader.swipe(((-30, 0), (-60, 70)), ((30, 0), (60, 70)))
    assert reader.metres_a_pixel() == pytest.approx(before / 2, rel=0.02)
    reader.map.press("Escape")
    x, y = reader.middle()
    reader.page.touchscreen.tap(x, y + 70)
    reader.page.locator("#card h3").wait_for()
    assert reader.chosen == "east"
    top = reader.page.evaluate("scrollY")
    reader.swipe(((0, 80), (0, -80)))
    reader.page.wait_for_function("top => scrollY > top + 50", arg=top)


def test_anything_can_be_looked_up_with_its_causes(read, plan, saved):
    reader, number = read(saved), vocabulary.number
    card = reader.look_up(" zoe PARK")
    tannery, garden = 1 - 1.11195 / 5, 1 - math.hypot(1.11195, 1.11195) / 5
    assert f"Load: {number(plan.loads['Zoë  Park'])}" in card and "120 people" in card
    assert reader.rows("#card ul:first-of-type li")[:2] == [
        f"Tannery old · existing · 1.1 km away {number(tannery)}",
        f"Bear Garden b · picked · 1.6 km away {number(garden)}",
    ]
    assert "Other base load: 0.25. The sum is divided by its tolerance of 2." in card
    reader.page.locator("#card").get_by_role("button", name="Tannery").click()
    assert "Existing It burdens 4 agents, with 157 people." in reader.text("#card")
    assert "has a veto" in reader.look_up("school") and "is exempt" in reader.look_up("depot")
    card = reader.look_up("laka mill")
    assert "Picked The compared plan picks it." in card and "It burdens 4 agents" in card
    assert "Not picked The compared plan does not pick it." in reader.look_up("canal")
    assert "If picked, it would burden 1 agent, with 400 people." in reader.look_up("dock")
    assert reader.look_up("E").startswith("Edge")  # the whole id, before the names that hold it
    reader.look_up("nowhere")
    assert reader.text("#found-count") == "Nothing on this page matches."


def test_an_agent_is_found_and_shown_by_its_label(read):
    homes = HOMES.with_columns(street=pl.Series(["Elm", "Fir", "Oak", "Yew", "Ash"]))
    reader = read(fairpick.solve(island(agents=homes, agent_label="street"), 2))
    assert reader.look_up("fir").startswith("Fir Agent · east")
    reader.take("cd")
    assert "veto: school (Ash)" in reader.text("#own-rules")
    assert "depot (Yew)" in reader.text("#worst") and "east (Fir)" in reader.text("#agents")


def test_every_box_takes_typing_and_lets_tab_out(read, saved):
    page = read(saved).page
    for box in page.locator("#find"), page.locator("#switch-filter"):
        box.focus()
        page.keyboard.type("bearr")
        page.keyboard.press("Backspace")
        assert box.input_value() == "bear"
        page.keyboard.press("Tab")
        assert "Bear Garden" in page.evaluate("document.activeElement.parentElement.textContent")
        assert not box.evaluate("box => box === document.activeElement")


def test_a_still_picture_stands_in_without_the_script_and_in_print(read, visit, saved):  # noqa: F811
    printed = read(saved).page
    assert not printed.locator("#explorer img").is_visible()
    printed.emulate_media(media="print")
    for page in (printed, visit(saved, java_script_enabled=False)):
        assert page.locator("#explorer img").is_visible()
        assert page.locator("#explorer").inner_text().strip() == "Where"


@pytest.mark.parametrize(
    "asked",
    [
        {"require": ["sum(cost) <= 0.3", "avg(worth) between 3 and 4.5"], "exclude": ["d"]},
        {"objective": "value", "max_load": 1.3, "quota": {"x": (0, 1)}, "include": ["e"]},
        {"objective": "norm", "q": 3, "apart": "2.3km", "require": "count(*) <= 1 per zone"},
        {"objective": "nash", "conflicts": [("c", "e")], "require": "avg(load) <= 0.85"},
        {"objective": "maximin", "min_load": 0.7},
        {"objective": "percentile", "protect": 0.6, "max_load": 0.9},
        {"objective": "leximin", "min_load": 0.5},
    ],
    ids=lambda asked: asked.get("objective", "minmax"),
)
def test_the_pages_arithmetic_is_that_of_check(asked, read, monkeypatch):
    monkeypatch.setattr(vocabulary, "PAGE_DIGITS", 14)
    asked = asked | {"exempt": ["depot"] + ["school"] * ("min_load" in asked)}
    instance = island(
        agents=HOMES.with_columns(room=pl.col("room").replace(0, 1 * ("min_load" in asked)))
    )
    result = fairpick.solve(instance, 2, **asked)
    reader, verdicts = read(result), set()
    for picks in [*map(list, PLANS), result.selected]:
        reader.take(picks)
        check, shown = fairpick.check(instance, picks, **asked), reader.own_figures()
        expected = [
            len(picks),
            *[check.score] * check._answer.objective_type.shows_score,
            check.total_value,
        ]
        if check._answer.objective_type.loads_are_benefits:
            expected += [check.explanation["comparison"][0]["people_at_least_load"]]
        else:
            expected += [check.max_load, check.people_at_max_load]
        expected += [check.total_load]
        assert list(shown.values()) == pytest.approx(expected, rel=1e-12)
        broken = len(check.unmet) + (len(picks) != 2)
        assert len(reader.rows("#own-rules .broken")) == broken
        standing, score = (
            reader.text("#standing"),
            check.max_load if check.score is None else check.score,
        )
        gap = abs(score - (result.lower_bound if result.score is None else result.score_bound))
        assert ("no allowed plan" in standing) == (not broken)
        if not broken and gap > 1e-6 * score:
            assert float(standing.split(", is ")[1].split()[0]) == pytest.approx(gap)
        verdicts.add(bool(broken))
    assert "is at the proved bound" in standing and verdicts == {True, False}


@pytest.mark.parametrize("count_empty", [False, True])
def test_a_place_where_nobody_lives_is_rated_as_check_rates_it(count_empty, read):
    instance = island(tolerance=None, base="case when people = 0 then 5 else 0 end")
    asked = {"count_empty": count_empty, "max_load": 6 if count_empty else 2}
    reader = read(fairpick.solve(instance, 2, objective="minmax", **asked))
    assert (reader.pixels_in(COLOURS["empty"]) > 10) != count_empty
    assert ("nobody lives here" in reader.text("#legend")) != count_empty
    assert ("north" in reader.text("#card")) == count_empty
    card = reader.look_up("north")
    assert ("Nobody lives here" in card) != count_empty and "exempt" not in card
    for picks in map(list, PLANS):
        reader.take(picks)
        check = fairpick.check(instance, picks, **asked)
        assert (check.max_load >= 5) == count_empty
        assert reader.own_figures()["Max load"] == pytest.approx(check.max_load, rel=1e-3)
        assert len(reader.rows("#own-rules .broken")) == len(check.unmet) + (len(picks) != 2)


def test_a_broken_condition_says_where(read):
    rules = ["count(*) <= 1 per zone", "avg(worth) <= 5"]
    reader = read(fairpick.solve(island(), 2, require=rules, conflicts=[("c", "d")], max_load=9))
    reader.look_up("d")
    reader.page.get_by_role("button", name="Try with it").click()
    assert "Picked in your plan" in reader.text("#card") and "1 change" in reader.text(
        "#own-banner"
    )
    reader.take("cd")
    assert reader.rows("#own-rules li") == [
        "Met Exactly 2 candidates: yours has 2",
        "Broken For each value of zone, the number of picked candidates must be at most 1: y has 2",
        "Broken The mean worth of the picked candidates must be at most 5: yours has 8.5",
        "Broken No two candidates that are listed as a conflict may both be in the plan: "
        "c (Canal) with d (Dock)",
        "Broken Each agent where nobody lives must stay within its tolerance: north has 1.241",
        "Met No load over 9",
        "Broken No load on agents with a veto: school",
    ]
    assert reader.pixels_in(COLOURS["beyond"]) > 10
    reader.page.get_by_role("button", name="Start again").click()
    assert not reader.rows("#own-rules .broken") and reader.pixels_in(COLOURS["beyond"]) == 0


def test_a_figure_is_on_the_right_side_of_its_limit(read):
    instance = fairpick.Instance.from_mapping({"a": {"u": 1}, "b": {"v": 2.00001}, "c": {"w": 1}})
    instance = instance.with_columns(value=[3999.9, 0.01, 5])
    reader = read(fairpick.solve(instance, 2, require="sum(value) >= 4000", max_load=2))
    assert "would rise from 1 to 2.00001. The plan would break: Exactly 2" in reader.look_up("b")
    reader.take("ab")
    assert "must total at least 4,000: yours has 3,999.9" in reader.rows("#own-rules .broken")[0]
    assert reader.own_figures()["Max load"] == 2.00001
    assert 'fairpick.compare(result, "mine.json")' in reader.text("#explorer")


def test_a_lottery_shows_both_loads_and_no_gap(read):
    reader = read(
        fairpick.lottery(named({"a": {"u": 2}, "b": {"v": 2}, "c": {"w": 2}, "d": {"x": 2}}), 1)
    )
    assert "Expected load: 0.5 Load under the drawn selection: " in reader.look_up("u")
    assert "%" not in reader.text("#standing")


def test_no_bound_is_claimed_for_a_given_plan_or_an_unknown_objective(read, monkeypatch):
    class Other(MinMax):
        name = "other"

    monkeypatch.setitem(OBJECTIVES, "other", OBJECTIVES["minmax"])
    instance = fairpick.Instance.from_mapping({"a": ["u"], "b": ["u", "v"]})
    result = fairpick.solve(instance, 1)
    unknown = fairpick.Result(
        replace(result._answer, question=replace(result._answer.question, objective=Other()))
    )
    for answer in (fairpick.check(instance, ["a"]), unknown):
        reader = read(answer)
        reader.take("ab")
        assert reader.own_figures()["Max load"] == 2 and "bound" not in reader.text("#trial")


def test_odd_ids_stay_text_and_check_reads_the_saved_plan(read, tmp_path):
    ids = [MARKUP, "=1+1", "007", "1e3", 'a,"b"', "'x", "candidate", "__proto__"]
    instance = fairpick.Instance.from_mapping(
        {one: {MARKUP: 2**at} for at, one in enumerate([*ids, "last"])}
    )
    reader = read(fairpick.solve(named(instance.with_columns(label=[None] * 8 + [MARKUP])), 1))
    reader.look_up("onerror")
    assert reader.rows("#found button") == [MARKUP] * 3 and reader.chosen == MARKUP
    reader.take(ids)
    saved = reader.save(tmp_path)
    check = fairpick.check(instance, saved)
    assert json.loads(saved.read_text()) == ids and (check.max_load, check.notes) == (255, [])


def test_numbers_are_shown_as_in_the_rest_of_the_page(read):
    loads = [1.0005, 1.0015, 0.15625, 12344.5, 999.96, 0.00012345, 1.23456e-7, 1e15, 2.5e17, 123456]
    result = fairpick.solve(named({"a": {f"u{at}": load for at, load in enumerate(loads)}}), 1)
    reader = read(result)
    reader.look_up("u")
    assert reader.rows("#found small") == [f"load {vocabulary.number(load)}" for load in loads]


@pytest.mark.parametrize(
    ("limit", "size", "said"),
    [
        ("ROOM", 16_000, "the amount of each cause only for"),
        ("MOST_PAIRS", 100, "the causes only for the 5 worst-off agents"),
        ("MOST_AGENTS", 50, "only the 50 worst off of the 200 agents"),
        ("MOST_SITES", 5, "Only 5 of the 20 candidates"),
    ],
)
def test_a_page_says_what_it_left_out(limit, size, said, read, monkeypatch):
    monkeypatch.setattr(contents, limit, size)
    amounts = np.random.default_rng(0).random((200, 20))
    instance = named(fairpick.Instance.from_matrix(amounts, [f"u{at}" for at in range(200)]))
    reader, loads = read(fairpick.check(instance, [3, 17])), amounts[:, [3, 17]].sum(axis=1)
    assert said in reader.text("#omissions") and not reader.rows("#trial")
    assert (
        sum(map(len, reader.page.locator("#explorer script").all_text_contents())) <= contents.ROOM
    )
    assert f"Load: {vocabulary.number(loads.max())}" in reader.look_up(f"u{loads.argmax()}")
    assert sorted(reader.rows("#card ul:first-of-type li")) == [
        f"{site} picked {vocabulary.number(amounts[loads.argmax(), site])}" for site in (17, 3)
    ]


def test_a_crowded_map_keeps_its_outliers_and_its_outline(read):
    points = np.r_[
        np.random.default_rng(0).uniform((40, -100), (50, -90), (4000, 2)), [[61, -150], [52, 179]]
    ]
    homes = pl.DataFrame(points, ["lat", "lon"])
    sites = pl.DataFrame({"id": ["a", "b"], "lat": [40.5, 52], "lon": [-99.5, 179]})
    instance = fairpick.read(agents=homes, candidates=sites, within="20km")
    ring = np.array([[-170, 45], [-110, 45], [-110, 55], [-170, 45]], float)
    instance = replace(instance, side_data=replace(instance.side_data, outline=[ring]))
    reader = read(fairpick.check(instance, ["a"]))
    assert reader.pixels_in(COLOURS["idle"]) > 1000
    half = reader.map.bounding_box()["width"] / 2
    pixels = (2 * half - 52) / np.radians(points[:4000, 1].max() + 181)  # to a radian
    north = np.arcsinh(np.tan(np.radians([points[:, 0].min(), 61, 52])))
    assert reader.click(26 - half, (north[:2].mean() - north[2]) * pixels) == "b"
    reader.map.press("Escape")
    for box in reader.page.locator("#legend input").all():
        box.uncheck()
    assert (reader.pixels()[..., 3] > 0).sum() > 500  # all that is left is the outline


def test_a_map_that_opens_without_a_stray_site_says_so(read):
    homes = pl.DataFrame({"lat": [40, 41], "lon": [-100, -99]})
    sites = pl.DataFrame({"lat": [*np.linspace(40, 41, 400), 89], "lon": [-100.0] * 401})
    reader = read(fairpick.check(fairpick.read(agents=homes, candidates=sites, within="5km"), [1]))
    assert reader.text("#strays") == "Press All to see 1 candidate far from the rest."
    near = reader.metres_a_pixel()
    reader.page.get_by_role("button", name="Show everything").click()
    assert reader.metres_a_pixel() > 10 * near
