"""The workbench's forms in a browser, on the examples."""

import pytest
from playwright.sync_api import expect

from fairpick._api.examples import example_titles
from tests.app.browsing import enter, press, settle

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("workbench")]


def start(page, server, name):
    page.goto(server.address)
    press(page, f"#example-{name}")
    expect(page.locator(".badge")).to_be_visible()
    expect(page.locator("#tab-question")).to_be_focused()


@pytest.mark.parametrize("name", example_titles())
def test_every_key_of_an_example_has_a_field(page, server, name):
    start(page, server, name)
    assert "objective" not in page.inner_text("#goal") + page.input_value("#goal-text")
    is_placed = "within" in server.study
    expect(page.locator("#details").get_by_role("button", name="Geo")).to_have_count(2 * is_placed)
    assert ("map" in page.inner_text("#forcing")) == is_placed
    served = {"scenarios"}
    for step in ("data", "burdens", "question", "explore"):
        press(page, f"#tab-{step}")
        settle(page, f"{name}-{step}")
        for place in page.locator("#panel [data-keys]").all():
            served.update(place.get_attribute("data-keys").split())
    assert served >= server.study.keys()


def test_other_settings_are_saved_by_their_kinds(page, server):
    start(page, server, "plants")
    press(page, "#other-question-summary")
    for key, keys, saved in [
        ("seed", "3\n", 3),
        ("exempt", "B001\n", ["B001"]),
        ("tie_break", " ", False),
    ]:
        page.select_option("#setting-of-question", key)
        press(page, "#setting-of-question-add")
        expect(page.locator(f"[data-keys={key}] input")).to_be_focused()
        page.keyboard.type(keys)
        expect(page.locator("#other-question-summary")).to_contain_text(key)
        assert server.study[key] == saved
    settle(page, "settings")


def test_a_reach_keeps_its_unit(page, server):
    start(page, server, "plants")
    press(page, "#tab-data")
    enter(page, "#within", "6,000m")
    expect(page.locator("#within")).to_have_value("6km")
    enter(page, "#within", "")
    expect(page.locator("#within")).to_have_attribute("aria-invalid", "true")
    assert server.study["within"] == "6km"
    server.change((["within"], None))
    page.reload()
    page.select_option("#candidates", "homes.csv")
    settle(page, "no-reach")
    page.locator("#lacking").get_by_role("button").click()
    expect(page.locator("#within")).to_be_focused()
    assert "within" not in server.study


def test_a_budget_its_numbers_and_its_names(page, server):
    start(page, server, "votes")
    page.select_option("#rule-kind", "total")
    expect(page.locator("#rule-column")).to_have_value("cost")
    for typed in ("1,5", "5,00", "0,500", "lots", ""):
        enter(page, "#rule-limit", typed)
        expect(page.locator("#rule-limit")).to_have_attribute("aria-invalid", "true")
    enter(page, "#rule-limit", "5,000")
    expect(page.locator("#parameter-least_cost")).to_have_value("5000")
    press(page, "#vary-rule-0-0")
    expect(page.locator("#parameter-limit_cost")).to_be_focused()
    assert (server.study["require"], server.study["parameters"]) == (
        ["sum(cost) <= :limit_cost", "sum(cost) >= :least_cost"],
        {"least_cost": 5000, "limit_cost": 90000},
    )
    server.change((["include"], ["3"]))
    page.reload()
    expect(page.locator(".chips li")).to_contain_text("Fountain")
    settle(page, "budget")


@pytest.mark.parametrize(
    "figures",
    [
        [3, 3, 3],
        [0, 0, 0],
        [1200.1, 1200.2, 1200.4],
        [0.82411, 0.82413, 0.82416],
        [1e6, 1e6, 1e6 + 11],
    ],
)
def test_the_labels_of_an_axis_differ(page, server, figures):
    page.goto(server.address)
    labels = page.evaluate(
        """async (figures) => {
            const { chart } = await import("./static/curve.js");
            const points = figures.map((figure, x) => ({ x, figure, bound: figure }));
            const texts = chart({ points, axes: ["x", "y"] }).querySelectorAll("[text-anchor=end]");
            return [...texts].map(({ textContent }) => textContent);
        }""",
        figures,
    )
    assert len(set(labels)) == len(labels) > 1
