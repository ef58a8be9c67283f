"""Pairs from coordinates."""

import json
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import fairpick
from fairpick import InputError
from tests.bank import pairs_of

HOMES = "id,Lat,LNG\nwest,60,179.9\neast,60,-179.9\nfar,10,100\n"
SITES = "id,latitude,longitude,built\nline,60,180,1970\nnear,10.1,100,1990\n"
KM_A_DEGREE = 111.195


@pytest.fixture
def read(write):
    def call(homes=HOMES, sites=SITES, **options):
        files = {"agents": write(homes, "homes.csv"), "candidates": write(sites, "sites.csv")}
        return fairpick.read(**files | {"within": "12km", "amount": "distance"} | options)

    return call


@pytest.mark.parametrize(("within", "unit"), [("12km", 1), ("12000 m", 1e-3), ("7.5MI", 1.609344)])
def test_distances_are_great_circles_right_across_the_date_line(within, unit, read):
    wanted = {("west", "line"): 0.05, ("east", "line"): 0.05, ("far", "near"): 0.1}
    assert pairs_of(read(within=within)) == pytest.approx(
        {pair: KM_A_DEGREE * d / unit for pair, d in wanted.items()}, rel=1e-5
    )


def test_the_index_finds_what_the_haversine_formula_does():
    rng = np.random.default_rng(0)
    homes, sites = (
        pd.DataFrame({"lat": rng.uniform(60, 90, n), "lon": rng.uniform(-180, 180, n)})
        for n in (200, 50)
    )
    (lat, lon) = np.radians(homes.to_numpy().T)[:, :, None]
    (other_lat, other_lon) = np.radians(sites.to_numpy().T)
    haversine = (
        np.sin((lat - other_lat) / 2) ** 2
        + np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    )
    km = 2 * 6371.0088 * np.arcsin(np.sqrt(haversine))
    instance = fairpick.read(
        agents=homes, candidates=sites, within="900km", amount="1 - distance / 900"
    )
    np.testing.assert_allclose(
        instance.to_matrix().toarray(), np.maximum(1 - km / 900, 0), atol=1e-9
    )


def test_columns_by_flag_decimal_commas_and_ids_by_several_columns(read):
    instance = read(
        "state;no;y;x\n01;7;10,100;100,000\n",
        lat="y",
        lon="x",
        agent_id="state,no",
        amount="distance < 0.001",
    )
    assert pairs_of(instance) == {("01-7", "near"): 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "12"}, "and its unit"),
        ({"within": "1m"}, "the nearest is 5,560 away"),
        ({"homes": "id,y,x\na,1,1\n"}, "no latitude under a usual name"),
        ({"homes": "lat,lon\n100,10\n"}, "row 2: .* The columns look swapped"),
        (
            {"homes": "lat,lon\n2.3,48.8\n", "sites": "lat,lon\n48.8,2.3\n"},
            "meet if latitude and longitude are swapped",
        ),
        ({"homes": "lat,lon\n6710000,-15000\n"}, "Give degrees"),
        (
            {"sites": SITES + "lost,,,2000\n"},
            """row 4: .* missing, .* only_candidates='abs."latitude". <= 90 and""",
        ),
        ({"homes": "lat,lon,home_lat\nN,1,1\n"}, 'row 2, column "lat": expected a number'),
        ({"candidates": None}, "needs `agents` and `candidates`"),
        ({"source": "pairs.csv"}, "Give either the pairs"),
    ],
)
def test_faulty_points_are_named(options, message, read):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_the_filter_that_the_message_offers_works(read):
    assert read(
        sites=SITES + "lost,,,2000\n",
        only_candidates='abs("latitude") <= 90 and abs("longitude") <= 360',
    ).candidates == ("line", "near")


@pytest.mark.parametrize("name", ["layer.geojson", "layer.gpkg", "layer.shp", None])
def test_web_mercator_metres_are_not_metres(name, read, tmp_path):
    """At 60 degrees north they are half as long. The polygon counts by a point inside it."""
    square = shapely.Point(179.9, 60).buffer(0.001, cap_style="square")
    layer = geopandas.GeoDataFrame({"id": ["west"]}, geometry=[square], crs=4326).to_crs(3857)
    if name:
        layer.to_file(tmp_path / name)
    assert pairs_of(read(agents=tmp_path / name if name else layer)) == pytest.approx(
        {("west", "line"): KM_A_DEGREE / 20}, rel=1e-4
    )


def test_a_layer_must_name_its_coordinate_system(read):
    with pytest.raises(InputError, match="which coordinate system"):
        read(agents=geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1)]))


def test_a_missing_extra_gives_the_install_command(read, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(InputError, match=r'pip install "fairpick\[geo\]"'):
        read(agents=write("{}", "homes.geojson"))


def test_the_selection_and_the_loads_are_saved_and_the_result_checks(cli, write, tmp_path):
    files = (
        "--agents",
        write(HOMES, "homes.csv"),
        "--candidates",
        write(SITES.replace("1990", "=1+1"), "sites.csv"),
    )
    saves = ["-o", "p.csv", "-o", "p.geojson", "-o", "p.json", "--loads", "loads.csv"]
    assert cli("solve", *files, "--within", "12km", "-k", 1, *saves).status == 0
    assert (
        tmp_path / "p.csv"
    ).read_text() == "candidate,id,latitude,longitude,built\nnear,near,10.1,100,'=1+1\n"
    assert (tmp_path / "loads.csv").read_text() == "agent,load\nwest,0\neast,0\nfar,1\n"
    (feature,) = json.loads((tmp_path / "p.geojson").read_text())["features"]
    assert (feature["geometry"]["coordinates"], feature["properties"]["candidate"]) == (
        [100, 10.1],
        "near",
    )
    assert cli("check", "p.json").status == 0
    assert "is an input" in cli("solve", *files, "--within", "12km", "-k", 1, "-o", "sites.csv").err
