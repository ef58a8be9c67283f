"""The workbench in a browser, on files that are not as the examples' are."""

import geopandas
import pandas
import pytest
from playwright.sync_api import expect

import fairpick
from tests.app.browsing import press, settle

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("workbench")]


@pytest.fixture
def tables(tmp_path):
    folder = fairpick.example("plants", tmp_path / "files").parent
    return {name: pandas.read_csv(folder / f"{name}.csv") for name in ("homes", "sites")}


def drop(page, server, *paths):
    page.goto(server.address)
    with page.expect_file_chooser() as chooser:
        press(page, "#first-files")
    chooser.value.set_files(paths)
    expect(page.locator("#add-files")).to_be_focused()
    settle(page)


def as_csv(folder, tables, **options):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, **options)
    return [folder / f"{name}.csv" for name in tables]


def is_read(page):
    expect(page.locator("#outcome h2")).to_have_text("The data is read")


@pytest.mark.parametrize("suffix", [".xlsx", ".gpkg"])
def test_each_sheet_or_layer_is_offered(page, server, tables, tmp_path, suffix):
    path = tmp_path / f"county{suffix}"
    if suffix == ".xlsx":
        with pandas.ExcelWriter(path) as book:
            for name, table in ({"Read me": pandas.DataFrame({"note": ["a"]})} | tables).items():
                table.to_excel(book, sheet_name=name, index=False)
    for name, table in tables.items() if suffix == ".gpkg" else ():
        points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
        geopandas.GeoDataFrame(table, geometry=points).to_file(path, layer=name)
    drop(page, server, path)
    is_read(page)
    assert [server.study[key] for key in ("agents", "candidates")] == [
        f"{path.name}#{name}" for name in tables
    ]
    for name in (path.name, f"{path.name}#none", "none.csv"):
        text = server.call("table", name=name)["error"]["text"]
        assert text.startswith(name.partition("#")[0]) and "/" not in text


def test_eastings_are_coordinates_whose_system_is_asked_for(page, server, tables, tmp_path):
    for table in tables.values():
        table["easting"] = (500_000 + (table.pop("lon") + 33) * 70_000).round()
        table["northing"] = (200_000 + (table.pop("lat") - 46) * 111_000).round()
    drop(page, server, *as_csv(tmp_path, tables))
    assert (server.study["agents"], server.study.get("source")) == ("homes.csv", None)
    settle(page, "eastings")
    page.locator("#fault").get_by_role("button", name="crs").click()
    expect(page.locator("#crs")).to_be_focused()
    page.keyboard.type("EPSG:27700\n")
    is_read(page)


def test_a_role_that_is_chosen_takes_the_place_of_another(page, server, tables, tmp_path):
    tables["homes"] = tables["homes"].drop(columns="id").rename(columns={"lat": "N", "lon": "E"})
    drop(page, server, *as_csv(tmp_path, tables))
    placed = {
        "agents": "homes.csv",
        "candidates": "sites.csv",
        "population": "people",
        "within": "5km",
    }
    assert server.study == placed
    for field, name in [
        ("#source", "sites.csv"),
        ("#candidates", "sites.csv"),
        ("#source", "sites.csv"),
    ]:
        if field == "#source":
            press(page, "#pairs-summary")
        page.select_option(field, name)
        expect(page.locator("#within")).to_have_count(int(field != "#source"))
        assert (
            ("agent_col" in server.study) == (field == "#source") != ("candidates" in server.study)
        )
    page.select_option("#source", "")
    expect(page.locator("#within")).to_be_visible()
    page.select_option("#candidates", "sites.csv")
    expect(page.locator("#within")).to_have_value("5km")
    assert server.study == placed
    page.select_option("#lat", "N")
    settle(page)
    page.select_option("#lon", "E")
    is_read(page)


def test_a_key_with_no_form_gets_a_field_from_its_message(page, server, tables, tmp_path):
    tables["sites"]["id"] = [f"Площадка {at}" for at in tables["sites"].index]
    drop(page, server, *as_csv(tmp_path, tables, encoding="cp1251"))
    page.locator("#answer").get_by_role("button", name="encoding").first.press("Enter")
    expect(page.locator("#encoding")).to_be_focused()
    settle(page, "encoding")
    page.keyboard.type("cp1251\n")
    is_read(page)
    press(page, "#candidates-summary")
    expect(page.locator("#candidates-rows")).to_contain_text("Площадка 1")


def test_a_burden_asks_for_a_column_that_it_cannot_tell(page, server, tables, tmp_path):
    sites = tables["sites"].drop(columns="id")
    sites.insert(0, "site_no", sites.index + 1)
    drop(page, server, *as_csv(tmp_path, tables | {"sites": sites}))
    press(page, "#tab-burdens")
    for kind, field in [("column", "#burden-column"), ("sound", "#burden-power")]:
        page.select_option("#burden-kind", kind)
        assert "site_no" not in page.locator(f"{field} option").all_inner_texts()
        press(page, "#add-burden")
        expect(page.locator(field)).to_have_attribute("aria-invalid", "true")
        assert "burdens" not in server.study
    page.select_option("#burden-power", "mw")
    press(page, "#add-burden")
    expect(page.locator("#amount-of-noise")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#tab-burdens .flag")).to_be_visible()
    settle(page, "sound-error")


@pytest.mark.parametrize(
    ("example", "name"), [("ads", "ads.csv"), ("depots", "depots.csv"), ("votes", "budget.pb")]
)
def test_pairs_are_told_from_places(page, server, tmp_path, example, name):
    study = fairpick.Study.load(fairpick.example(example, tmp_path / "files"))
    drop(page, server, tmp_path / "files" / name)
    guessed = [server.study.get(key) for key in ("source", "agent_col", "candidate_col")]
    assert guessed == [name, study.agent_col, study.candidate_col]
