"""The workbench in a browser, with real keys."""

import json
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

import fairpick
from tests.app.browsing import downloaded, enter, press, settle
from tests.app.conftest import serving
from tests.report.exploring import type_into

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("workbench")]


def test_from_two_files_to_a_report(page, server, tmp_path):
    files = fairpick.example("plants", tmp_path / "files").parent
    page.goto(server.address)
    settle(page, "welcome")
    page.locator("#first-files-input").set_input_files([files / "sites.csv", files / "homes.csv"])
    expect(page.locator("#outcome h2")).to_have_text("The data is read")
    assert [page.input_value(f"#{key}") for key in ("agents", "candidates", "population")] == [
        "homes.csv",
        "sites.csv",
        "people",
    ]
    press(page, "#agents-summary")
    settle(page, "data")

    enter(page, "#within", "5 furlongs")
    expect(page.locator("#within")).to_have_attribute("aria-invalid", "true")
    enter(page, "#within", "5km")
    page.locator("#tab-data").press("ArrowRight")
    page.select_option("#burden-kind", "fading")
    press(page, "#add-burden")
    enter(page, "#amount-of-load", "1 - distnce / 5")
    expect(page.locator("#amount-of-load-note")).to_contain_text("distnce")
    settle(page, "burden-error")
    enter(page, "#amount-of-load", "1 - distance / 5")

    press(page, "#tab-question")
    page.select_option("#rule-column", "mw")
    enter(page, "#rule-limit", "800")
    expect(page.locator(".badge")).to_have_text("Proved optimal")
    enter(page, "#parameter-least_mw", "600")
    expect(page.locator("#details")).to_contain_text("must total at least 600")
    settle(page, "question")
    saved, own = (
        json.loads(downloaded(page, "Result")),
        fairpick.solve(server.folder / "study.toml"),
    )
    assert (saved["selected"], saved["max_load"]) == (own.selected, own.max_load)
    assert downloaded(page, "Report").startswith(b"<!doctype html>")
    assert downloaded(page, "GeoPackage").startswith(b"SQLite")

    enter(page, "#parameter-least_mw", "60000")
    expect(page.locator("#outcome h2")).to_have_text("The requirements cannot all hold")
    expect(page.locator(".clashing #rule-0")).to_be_visible()
    settle(page, "clash")
    page.keyboard.press("ControlOrMeta+z")
    expect(page.locator("#parameter-least_mw")).to_have_value("600")


def test_forcing_scenarios_curves_and_a_restart(page, tmp_path):
    with serving(tmp_path) as server:
        page.goto(server.address)
        press(page, "#example-wind")
        expect(page.locator(".badge")).to_have_text("Proved optimal")
        settle(page, "wind")
        pick = fairpick.solve(tmp_path / "study.toml").selected[0]
        enter_in = page.frame_locator("#maps iframe").locator("#find")
        type_into(enter_in, pick)
        page.keyboard.press("Enter")
        press(page, "#force-exclude")
        expect(page.locator("#difference")).to_contain_text(f"drops {pick}")
        settle(page, "forced")
        expect(page.locator("#force-exclude")).to_have_attribute("aria-pressed", "true")
        assert (
            tomllib.loads(server.text)["exclude"] == [pick] and "# Made-up farmland" in server.text
        )

        press(page, "#tab-explore")
        enter(page, "#scenario-name", "<b>lax</b>")
        enter(page, "#parameter-hours", "50")
        settle(page)
        study = tomllib.loads(server.text)
        assert (study["parameters"], study["scenarios"]["<b>lax</b>"]) == (
            {"hours": 30},
            {"parameters": {"hours": 50}},
        )
        press(page, "#tab-explore")
        press(page, "#compare")
        expect(page.locator("#series th", has_text="<b>lax</b>").first).to_be_visible()
        settle(page, "compare")
        press(page, "#draw-curve")
        page.locator("#point-0").press("Enter")
        expect(page.locator("#take-point")).to_be_visible()
        settle(page, "curve")
        page.reload()
        expect(page.locator("#scenario")).to_have_value("<b>lax</b>")
    with serving(tmp_path) as server:
        page.goto(server.address)
        expect(page.locator(".chips")).to_contain_text(pick)
        expect(page.locator(".badge")).to_have_text("Proved optimal")


def test_typing_survives_a_save_and_a_change_elsewhere_is_kept(page, server):
    server.send("example", name="plants")
    page.goto(server.address)
    type_into(page.locator("#k"), "6")
    page.keyboard.press("Tab")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("2.5km", delay=60)
    page.keyboard.press("Tab")
    settle(page)
    assert [tomllib.loads(server.text)[key] for key in ("k", "apart")] == [6, "2.5km"]

    (server.folder / "study.toml").write_text(elsewhere := server.text.replace("2.5km", "1km"))
    enter(page, "#k", "5")
    expect(page.locator("#alert")).to_contain_text("changed elsewhere")
    expect(page.locator("#apart")).to_have_value("1km")
    assert server.text == elsewhere


def test_stop_keeps_the_best_so_far(page, server):
    np.savetxt(
        server.folder / "pairs.csv",
        np.random.default_rng(0).integers(400, size=(4_000, 2)),
        "%d",
        ",",
        header="agent,candidate",
        comments="",
    )
    server.change(
        (["source"], "pairs.csv"), (["k"], 150), (["time_limit"], 600), (["objective"], "norm")
    )
    page.goto(server.address)
    expect(page.locator("#progress")).to_contain_text("score")
    press(page, "#stop")
    expect(page.locator("#outcome")).to_contain_text("Interrupted")
    assert json.loads(downloaded(page, "Result"))["k"] == 150
    press(page, "#tab-explore")
    press(page, "#draw-curve")
    expect(page.locator("#progress")).to_contain_text("The curve has taken")
    expect(page.locator("#details .downloads")).to_be_hidden()
