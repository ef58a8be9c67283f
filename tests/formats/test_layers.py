"""Layers for GIS, read back with GDAL, and the boundaries for the map."""

import datetime
import json
import sys
from pathlib import Path

import geopandas
import numpy as np
import polars as pl
import pyogrio
import pytest
import shapely

import fairpick
from fairpick._base.messages import flag
from fairpick._input.readers.outlines import MOST_POINTS
from fairpick._output.files.layers import agents

HOMES = "id,lat,lon,people,Load,FID\n1,10,20,5,low,7\n2,10,20.2,6,high,7\n"
SITES = """id,name,lat,lon,mw,share,county,serial,Picked,geom,fid,old,Candidate
1,Bear Garden,10,20.01,120,0.5,06037,12345678901234567891,no,a,9,false,x
2,Mill,10,20.21,,1,48201,2,yes,b,9,false,y
3,Tannery,10,20.22,80,2.25,48201,3,yes,c,9,TRUE,z
"""


@pytest.fixture
def town(write):
    homes, sites = write(HOMES, "homes.csv"), write(SITES, "sites.csv")
    options = {"within": "5km", "existing": "old", "label": "name", "population": "people"}
    return {"agents": homes, "candidates": sites, "candidate_id": "id", **options}


def flags(keywords):
    return [word for name, value in keywords.items() for word in (flag(name), value)]


def types(path, layer=None):
    info = pyogrio.read_info(path, layer)
    return dict(zip(info["fields"], info["dtypes"], strict=True))


def test_a_geopackage_has_all_sites_and_agents_and_loses_no_column(cli, town):
    assert cli("solve", *flags(town), "-k", 1, "-o", "plan.gpkg").status == 0
    assert pyogrio.list_layers("plan.gpkg").tolist() == [["sites", "Point"], ["agents", "Point"]]
    sites, homes = (pyogrio.read_dataframe("plan.gpkg", name) for name in ("sites", "agents"))
    expected = {
        "candidate": ["1", "2", "3"],
        "picked": [True, False, False],
        "existing": [False, False, True],
        "label": ["Bear Garden", "Mill", "Tannery"],
        "id": ["1", "2", "3"],
        "share": [0.5, 1, 2.25],
        "county": ["06037", "48201", "48201"],
        "serial": ["12345678901234567891", "2", "3"],
        "Picked_input": ["no", "yes", "yes"],
        "geom_input": ["a", "b", "c"],
        "fid_input": [9, 9, 9],
        "Candidate_input": ["x", "y", "z"],
    }
    assert sites[list(expected)].to_dict("list") == expected
    assert (sites.crs, sites.geometry.x.tolist()) == (4326, [20.01, 20.21, 20.22])
    assert [types("plan.gpkg", "sites")[name] for name in ("mw", "old")] == ["int64", "bool"]
    assert (homes["load"].tolist(), homes["Load_input"].tolist()) == ([1, 1], ["low", "high"])
    assert (types("plan.gpkg", "agents")["load"], homes["id"].tolist()) == ("float64", ["1", "2"])
    again = fairpick.read(agents="plan.gpkg#agents", candidates="plan.gpkg#sites", within="5km")
    assert (again.candidates, again.num_pairs) == (("1", "2", "3"), 3)


def test_geojson_has_numbers_as_numbers_and_ids_as_text(cli, town):
    cli("solve", *flags(town), "-k", 1, "-o", "picks.geojson")
    (pick,) = json.loads(Path("picks.geojson").read_text())["features"]
    names = "candidate", "id", "mw", "share", "county", "Candidate_input"
    assert [pick["properties"][name] for name in names] == ["1", "1", 120, 0.5, "06037", "x"]
    assert types("picks.geojson")["share"] == "float64"


@pytest.mark.parametrize("suffix", ["geojson", "parquet"])
def test_solve_and_check_save_the_same_layer_of_loads(cli, town, suffix):
    cli("solve", *flags(town), "-k", 1, "-o", "plan.json", "--loads", f"a.{suffix}")
    assert cli("check", "plan.json", "--loads", f"b.{suffix}").status == 0
    fairpick.check(None, "plan.json").save_loads(f"c.{suffix}")
    assert len({Path(f"{name}.{suffix}").read_bytes() for name in "abc"}) == 1
    layer = (geopandas.read_parquet if suffix == "parquet" else geopandas.read_file)(f"a.{suffix}")
    assert list(layer)[:3] == ["agent", "load", "population"]
    assert layer[["agent", "load", "people"]].to_numpy().tolist() == [["1", 1, 5], ["2", 1, 6]]
    assert layer.geometry.x.tolist() == [20, 20.2]


@pytest.mark.parametrize(
    ("cells", "typed"),
    [
        (["-3", " 0 ", ""], [-3, 0, None]),
        (["1,5", "2", "1.234,5"], [1.5, 2.0, 1234.5]),
        (["+32.5", "-086.25", "1e-05"], [32.5, -86.25, 1e-5]),
        (["0.30000000000000004", "1", "2"], [0.1 + 0.2, 1.0, 2.0]),
        (["007", "8", "9"], None),
        (["060816029.00", "1.5", "2"], None),
        (["9007199254740993", "1", "2"], None),
        (["12E3", "1", "2"], None),
        (["+4420", "1", "2"], None),
        (["1,234", "1", "2"], None),
        (["1e+999", "1", "2"], None),
        (["nan", "1", "2"], None),
    ],
)
def test_text_becomes_numbers_only_where_nothing_is_damaged(cells, typed):
    homes = pl.DataFrame({"agent": ["a", "b", "c"], "x": cells})
    result = fairpick.solve(fairpick.read({"s": ["a"]}, agents=homes), k=1)
    assert repr(agents(result._answer).columns["x"]) == repr(typed or cells)


def test_a_frames_own_types_and_a_side_without_coordinates_are_saved(tmp_path):
    sites = pl.DataFrame(
        {
            "candidate": [1, 2],
            "lat": [1.0, None],
            "lon": [200.0, None],
            "tags": [["a"], None],
            "day": [datetime.date(2020, 1, 2), None],
            "at": [datetime.datetime(2020, 1, 2, 3), None],
            "big": [2**62, None],
            "nothing": [None, None],
        }
    )
    result = fairpick.solve(fairpick.read({1: ["a"], 2: ["b"]}, candidates=sites), k=1)
    result.save(tmp_path / "plan.gpkg")
    first, second = pyogrio.read_dataframe(tmp_path / "plan.gpkg", "sites").to_dict("records")
    assert (first["tags"], first["day"], first["big"]) == ('["a"]', "2020-01-02", str(2**62))
    assert (first["geometry"].x, second["geometry"]) == (-160, None)
    assert list(pyogrio.read_dataframe(tmp_path / "plan.gpkg", "agents")) == ["agent", "load"]
    result.save_loads(tmp_path / "loads.parquet")
    assert pl.read_parquet(tmp_path / "loads.parquet").columns == ["agent", "load"]


def test_a_layer_that_cannot_be_written_is_refused_before_the_solve(cli, write, town, monkeypatch):
    pairs = write("agent,candidate\na,x\n")
    monkeypatch.setitem(sys.modules, "geopandas", None)
    for arguments, words in [
        ([pairs, "-o", "plan.gpkg"], "candidates' coordinates"),
        ([pairs, "--loads", "loads.geojson"], "agents' coordinates"),
        ([*flags(town), "-o", "plan.gpkg"], "geo extra"),
    ]:
        ran = cli("solve", "-k", 1, *arguments)
        assert (ran.status, ran.out) == (2, "") and words in ran.err
        assert not Path(arguments[-1]).exists()


def test_an_outline_changes_no_hash_and_is_not_needed_to_check(cli, town):
    square, road = shapely.box(19.9, 9.9, 20.3, 10.1), shapely.LineString([(20, 10), (50, 10)])
    geopandas.GeoSeries([square, road, None], crs=4326).to_crs(3857).to_file("area.gpkg")
    plain, outlined = fairpick.read(**town), fairpick.read(**town, outline="area.gpkg")
    assert (plain.digest, plain.checksum) == (outlined.digest, outlined.checksum)
    ring, line = outlined.side_data.outline
    assert ring == pytest.approx(shapely.get_coordinates(square))
    assert line == pytest.approx(np.array([[20, 10], [20.44, 10]]))
    solve = "solve", *flags(town), "-k", 1, "--outline", "area.gpkg", "-o"
    assert "is an input" in cli(*solve, "area.gpkg").err
    assert cli(*solve, "plan.json").status == 0
    Path("area.gpkg").unlink()
    assert cli("check", "plan.json", "--strict").status == 0


def test_a_fine_outline_is_simplified_and_stays_in_place(town):
    circle = shapely.Point(20.1, 10).buffer(0.2, quad_segs=MOST_POINTS)
    (ring,) = fairpick.read(
        **town, outline=geopandas.GeoSeries([circle], crs=4326)
    ).side_data.outline
    assert 100 < len(ring) <= MOST_POINTS
    assert shapely.Polygon(ring).area == pytest.approx(circle.area, rel=1e-3)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_an_outlines_areas_near_the_data_are_named(town, suffix, tmp_path):
    path = tmp_path / f"areas.{suffix}"
    bow = shapely.Polygon([(20, 10), (20.02, 10.02), (20.02, 10), (20, 10.02)])
    shapes = [bow, shapely.box(19.9, 9.9, 20.3, 10.1), shapely.box(0, 0, 1, 1), bow, None]
    columns = {"STATE_NAME": ["Ohio"] * 5, "AREA_NAME": ["Bow", "Zoë", "Far", None, "Lost"]}
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(path)
    instance = fairpick.read(**town, outline=path)
    names, points = instance.side_data.areas
    assert names == ("Zoë", "Bow")
    assert points[0] == pytest.approx(np.array([[20.1, 10], [19.9, 10.1], [20.3, 9.9]]))
    assert "Zoë" in [text.get_text() for text in fairpick.solve(instance, 1).plot_map().texts]


def test_a_bad_outline_says_what_is_wrong(town):
    square = shapely.box(19.9, 9.9, 20.3, 10.1)
    for outline, words in [
        (geopandas.GeoSeries([square]), "coordinate system"),
        (geopandas.GeoSeries([shapely.Point(20, 10)], crs=4326), "no polygons or lines"),
        (geopandas.GeoSeries([shapely.box(9.9, 19.9, 10.1, 20.3)], crs=4326), "no boundary near"),
        (geopandas.GeoSeries([shapely.box(0, 0, 5e5, 5e5)], crs=4326), "not on the globe"),
        (town["agents"], "GIS"),
        ("gone.geojson", "no such file"),
    ]:
        with pytest.raises(fairpick.InputError, match=words):
            fairpick.read(**town, outline=outline)
    with pytest.raises(fairpick.InputError, match="no map"):
        fairpick.read({"x": ["a"]}, outline=geopandas.GeoSeries([square], crs=4326))
