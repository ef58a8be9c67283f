"""A reader's whole visit in Firefox, by the keys alone."""

import json

import pytest

import fairpick
from fairpick._analysis.vocabulary import number
from tests.report.exploring import MARK_STOPS
from tests.report.firefox import ENTER, TAB, eventually, firefox
from tests.report.test_explorer import island

pytestmark = [pytest.mark.slow, pytest.mark.system]


def test_a_reader_finds_a_home_and_tries_keeps_saves_and_opens_a_plan(tmp_path):
    instance = island(tolerance=None)
    result = fairpick.solve(instance, 2, include=["a", "b"], require="sum(cost) <= 0.5")
    result.save(page := tmp_path / "plan.html")
    with firefox(tmp_path) as browser:
        browser.open(page)
        stops = browser.evaluate(f"({MARK_STOPS})()")
        for _ in range(stops + 5):  # a box that scrolls is a stop too
            browser.press(TAB)
            if browser.evaluate("document.body.dataset.reached ?? ''").endswith(f" {stops - 1}"):
                break
        reached = browser.evaluate("document.body.dataset.reached").split()
        assert stops > 20 and list(map(int, reached)) == list(range(stops))

        browser.type_into("#find", f"0.001, 179.99{ENTER}")
        assert browser.rows("#card h3") == ["Zoë Park"]
        assert browser.rows("#card .big") == ["Load: " + number(result.loads["Zoë  Park"])]
        eventually(lambda: browser.rows("#map-scale") != [""])
        pixels = "document.getElementById('map').getContext('2d').getImageData(0, 0, 600, 400).data"
        assert browser.evaluate(f"{pixels}.some(Boolean)")

        browser.type_into("#switch-filter", "canal")
        browser.press(f"{TAB} ")
        browser.open(page)
        taken = ["a (Łąka Mill)", "b (Bear Garden)", "c (Canal)"]
        assert browser.rows("#switches :checked + span") == taken
        assert "yours has 0.6" in browser.rows("#own-rules .broken")[-1]
        own = number(fairpick.check(instance, list("abc")).max_load)
        assert f"Max load {number(result.max_load)} {own}" in browser.rows("#own-figures tr")

        browser.type_into("#save-plan", ENTER)
        mine = tmp_path / "mine.json"
        assert json.loads(eventually(lambda: mine.exists() and mine.read_text())) == list("abc")
        browser.type_into("#reset-plan", ENTER)
        assert browser.rows("#switches :checked + span") == taken[:2]
        browser.type_into("#plan-file", str(mine))
        eventually(lambda: browser.rows("#switches :checked + span") == taken)
