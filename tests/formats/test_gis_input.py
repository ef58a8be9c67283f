"""Ids, layers, shapes and encodings of GIS files, and what is said of impossible coordinates."""

import gzip
import json
import re
import zipfile

import geopandas
import pyogrio
import pytest
import shapely

import fairpick

HOMES = "id,lat,lon\na,45,7\nb,45.01,7\n"
NAMES = ["Żółkiew", "Świdnica"]


@pytest.fixture
def read(write):
    def call(candidates, homes=HOMES, **options):
        homes = write(homes, "homes.csv")
        options = {"within": "5km", "amount": 1} | options
        return fairpick.read(agents=homes, candidates=candidates, **options)

    return call


def geojson(*features, **members):
    usual = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [7, 45]}}
    return json.dumps(
        {"type": "FeatureCollection", **members, "features": [usual | each for each in features]}
    )


def layer(crs=4326, **columns):
    size = len(next(iter(columns.values())))
    shapes = geopandas.GeoSeries([shapely.Point(7, 45)] * size, crs=crs)
    return geopandas.GeoDataFrame(columns | {"shape": shapes}, geometry="shape")


def zipped(folder, layers):
    with zipfile.ZipFile(path := folder / "all.zip", "w") as archive:
        for stem, names in layers.items():
            layer(id=names).to_file(folder / "part.shp")
            for part in folder.glob("part.*"):
                archive.write(part, stem + part.suffix)
                archive.writestr(f"__MACOSX/{stem}/._part{part.suffix}", "")
    return path


@pytest.mark.parametrize("name", ["sites.geojson", "sites.json"])
@pytest.mark.parametrize("ids", [[30, 0, 20], [5, "x", 2**70]])
def test_numbered_features_keep_their_order_and_give_ids_when_asked(read, write, ids, name):
    path = write(geojson(*({"id": one} for one in ids), about="long " * 5000), name)
    assert read(path, candidate_id="id").candidates == tuple(map(str, ids))
    plain = read(path)
    assert plain.candidates == ("1", "2", "3")
    assert 'candidate_id="id" takes' in plain.notes[0]


def test_ids_of_text_and_a_property_named_id_are_the_default(read, write):
    assert read(write(geojson({"id": "07"}, {"id": "b"}), "a.geojson")).candidates == ("07", "b")
    both = write(geojson({"id": 8, "properties": {"ID": "x"}}), "b.geojson")
    assert (read(both).candidates, read(both, candidate_id="fid").candidates) == (("x",), ("8",))


@pytest.mark.parametrize("key", ["fid", "OBJECTID", "id"])
def test_a_geopackages_key_is_a_column(read, tmp_path, key):
    layer(**{key: [4, 9], "mw": [1, 2]}).to_file(path := tmp_path / "a.gpkg", FID=key)
    assert read(path, candidate_id=key).candidates == ("4", "9")
    assert read(path).candidates == ("1", "2") and f'"{key}"' in read(path).notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        ["21-03-04", "2021/03/05"],
        ["10:30:00", "10:31:00"],
        ["2021-03-04T10:00:00Z", "2021-03-04T11:00:00+01:00"],
        ["1.50", "1e3", 2],
        [2**64 + 1, 2**64 + 2],
    ],
)
def test_geojson_text_stays_as_written(read, write, cells):
    text = geojson(*({"properties": {"plot": cell}} for cell in cells))
    path = write(gzip.compress(text.encode()), "a.geojson.gz")
    assert read(path, candidate_id="plot").candidates == tuple(map(str, cells))


def test_geojson_keeps_its_numbers_and_its_coordinate_system(read, tmp_path):
    layer(mw=[1.125, 2, None]).to_crs(3857).to_file(path := tmp_path / "a.geojson")
    assert read(path, amount="coalesce(mw, 7)").to_matrix().toarray()[0].tolist() == [1.125, 2, 7]


def test_each_layer_is_read_as_the_error_advises(read, tmp_path):
    for name in ("old", "New sites"):
        layer(id=[name]).to_file(package := tmp_path / "all.gpkg", layer=name)
    for path in (package, zipped(tmp_path, {"old": ["old"], "in/New sites": ["New sites"]})):
        for wrong in (path, f"{path}#gone"):
            with pytest.raises(fairpick.InputError, match="New sites") as error:
                read(wrong)
            assert read(re.search(r"as in (.*)\.$", str(error.value))[1]).candidates == ("old",)
        assert read(f"{path}#new sites").candidates == ("New sites",)


def test_shapefiles_in_folders_of_a_zip(read, tmp_path):
    assert read(zipped(tmp_path, {"a/b.c/sites": NAMES})).candidates == tuple(NAMES)
    path = zipped(tmp_path, {"2020/sites": ["x"], "2021/sites": ["y"]})
    assert read(f"{path}#2021/sites").candidates == ("y",)


@pytest.mark.parametrize("kind", ["MultiPoint", "LineString"])
def test_a_shape_in_several_places_counts_by_its_nearest(read, write, kind):
    shape = {"type": kind, "coordinates": [[7, 44], [7, 45.01], [7, 46]]}
    single = {"type": "MultiPoint", "coordinates": [[7, 45]]}
    path = write(geojson({"id": "a", "geometry": shape}, {"id": "b", "geometry": single}), "a.json")
    instance = read(path, amount="distance < 0.001")
    assert instance.to_matrix().toarray().tolist() == [[kind == "LineString", 1], [1, 0]]
    assert instance.notes == ()


def test_every_part_of_a_polygon_counts(read):
    near, far = shapely.box(7, 45, 7.01, 45.01), shapely.box(8, 46, 8.5, 46.5)
    shapes = [near, shapely.MultiPolygon([near]), shapely.MultiPolygon([near, far])]
    instance = read(geopandas.GeoDataFrame(geometry=shapes, crs=4326), amount="distance = 0")
    assert instance.to_matrix().toarray().all()


def test_a_local_coordinate_system_is_refused(read, write, tmp_path):
    local = layer('LOCAL_CS["Mine grid",UNIT["metre",1]]', id=["a"])
    local.to_file(path := tmp_path / "a.gpkg")
    for sites, outline in [(local, None), (path, None), (write(HOMES), path)]:
        with pytest.raises(fairpick.InputError, match=r"Mine grid.* no place on the globe"):
            read(sites, outline=outline)


def test_an_attribute_may_be_named_geometry(read, write, tmp_path):
    frame = layer(geometry=["round"])
    paths = [tmp_path / f"a.{suffix}" for suffix in ("gpkg", "shp", "fgb", "geojson")]
    for path in paths:
        pyogrio.write_dataframe(frame, path)
    for source in (frame, *paths):
        assert read(source, candidate_id="geometry").candidates == ("round",)


@pytest.mark.parametrize("suffix", ["json", "geojson", "topojson"])
def test_topojson_is_refused_by_its_name(read, write, suffix):
    shapes = {
        "type": "GeometryCollection",
        "geometries": [{"type": "Point", "coordinates": [7, 4]}],
    }
    text = json.dumps({"type": "Topology", "arcs": [], "objects": {"a": shapes}})
    path = write(text, f"a.{suffix}")
    for sites, outline in [(path, None), (write(HOMES), path)]:
        with pytest.raises(fairpick.InputError, match="is TopoJSON"):
            read(sites, outline=outline)


def test_a_shapefile_without_a_cpg(read, tmp_path):
    def saved(encoding):
        layer(łąka=NAMES).to_file(path := tmp_path / f"{encoding}.shp", encoding=encoding)
        assert read(path, candidate_id="łąka").candidates == tuple(NAMES)
        path.with_suffix(".cpg").unlink()
        return path

    for instance in (
        read(saved("UTF-8"), candidate_id="łąka"),
        read(old := saved("cp1250"), candidate_id="łąka", encoding="windows_1250"),
    ):
        assert (instance.candidates, instance.notes) == (tuple(NAMES), ())
    assert "`encoding`" in read(old).notes[0]
    with pytest.raises(fairpick.InputError, match="another encoding"):
        read(old, encoding="utf-8")


@pytest.mark.parametrize(
    ("homes", "sites", "advice"),
    [
        ("45,7\n145,7\n45.1,7", "45,7", r"row 3: .*Correct that, .*\(1 of 3\)"),
        ("45,7\n145,7\n145.1,7\n45.1,7", "45,7", r"row 3: .*Correct that, .*\(2 of 4\)"),
        ("45,7\n45,-207", "45,7", '"lon" >= -180'),
        ("-74,41\n-71,42\n-118,34", "41,-74", r"look swapped: exchange their names\.$"),
        ("-88,41\n-85,42\n-80,40\n-91,34\n-95,30", "-95,30", 'look swapped.* lat="lon"'),
    ],
)
def test_only_evidence_makes_columns_look_swapped(read, write, homes, sites, advice):
    with pytest.raises(fairpick.InputError, match=advice):
        read(write(f"lat,lon\n{sites}\n"), f"lat,lon\n{homes}\n")


def test_files_that_just_miss_each_other_are_not_called_swapped(read, write):
    with pytest.raises(fairpick.InputError, match="No agent is within"):
        read(write("lat,lon\n45.05,45\n"), "lat,lon\n45,45.05\n")


def test_a_files_only_layer_has_the_files_name(read, write):
    path = write(geojson({"id": "a"}), "sites.geojson")
    assert read(f"{path}#sites").candidates == ("a",)
    with pytest.raises(fairpick.InputError, match=r"sites\.geojson#sites\.$"):
        read(f"{path}#other")


FEATURE = json.dumps(json.loads(geojson({"properties": {"id": "a"}}))["features"][0]) + "\n"


@pytest.mark.parametrize(
    ("name", "content", "called"),
    [
        ("a.kml", '<?xml version="1.0"?>\n<kml>\n<coordinates>7,45</coordinates></kml>', "KML"),
        ("a.gpx", '<gpx version="1.1">\n<wpt lat="45" lon="7"/></gpx>', "GPX"),
        ("a.geojsonl", FEATURE * 2, "GeoJSONSeq"),
        ("a.geojsons", f"\x1e{FEATURE}" * 2, "GeoJSONSeq"),
    ],
    ids=["kml", "gpx", "lines", "records"],
)
def test_a_format_that_is_not_read_is_named(read, write, name, content, called):
    with pytest.raises(fairpick.InputError, match=f"is {called}.* Save it as GeoJSON"):
        read(write(content, name))


def test_geoparquet_is_read_only_by_its_columns_of_coordinates(read, tmp_path):
    sites = layer(id=["a"]).rename_geometry("geometry")
    sites.to_parquet(path := tmp_path / "a.parquet")
    with pytest.raises(fairpick.InputError, match="is GeoParquet"):
        read(path)
    sites.assign(lat=45, lon=7).to_parquet(path)
    assert read(path).candidates == ("a",)
