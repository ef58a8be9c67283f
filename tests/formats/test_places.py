"""Distances to lines and polygons, held against dense samples; `--crs`; and shapes in layers."""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import polars as pl
import pyogrio
import pyproj
import pytest
import shapely
from scipy.spatial import KDTree
from shapely import LineString, MultiPoint, MultiPolygon, Point, box

import fairpick

RADIUS = 6_371_008.8
DEGREE = RADIUS * np.pi / 180


def layer(shapes, crs=4326, **columns):
    ids = [f"s{at}" for at in range(len(shapes))]
    return geopandas.GeoDataFrame({"id": ids, **columns}, geometry=list(shapes), crs=crs)


def homes(*lon_lat):
    return pl.DataFrame(np.array(lon_lat, float), ["lon", "lat"], orient="row")


def metres(agents, candidates, within="20100000m", **options):
    """Return each pair's distance, or -1 for what is no pair."""
    options |= {"within": within, "amount": "distance + 1"}
    return fairpick.read(agents=agents, candidates=candidates, **options).to_matrix().toarray() - 1


def unit_vectors(lon, lat):
    lon, lat = np.radians([lon, lat])
    return np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def arcs(chords):
    return 2 * RADIUS * np.arcsin(chords / 2)


def sampled(shape, crs, count=50_000):
    """Return points all along a shape's edges, which are straight in its own system."""
    xy = shapely.get_coordinates(shapely.segmentize(shape, shape.length / count))
    return unit_vectors(*pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy.T))


def random_shapes(rng, centre, size):
    def corners(count):
        return centre + rng.uniform(-size, size, (count, 2))

    hull = shapely.convex_hull(MultiPoint(corners(8)))
    holed = hull.difference(hull.centroid.buffer(size / 5, 2))
    mixed = shapely.GeometryCollection(
        [Point(corners(1)[0]), LineString(corners(2)), MultiPolygon([shapely.Polygon(corners(3))])]
    )
    return [LineString(corners(3)), holed, mixed, box(*(centre - size / 2), *(centre + size / 2))]


AREAS = [
    (4326, (4, 50), 0.05),
    (4326, (20, 0), 8),
    (4326, (180, -17), 1),
    (4326, (-40, 87), 2.9),
    (27700, (400_000, 600_000), 200_000),
    (3857, (2e6, 12e6), 1e6),
    (3832, (3_339_585, -2e6), 50_000),  # on the date line
    (3031, (0, 0), 100_000),  # about the South Pole
    (3995, (500, 0), 3_000),
    (2263, (1e6, 2e5), 30_000),  # in feet
]


@pytest.mark.parametrize(("crs", "centre", "size"), AREAS)
def test_distance_is_to_the_nearest_part_anywhere(crs, centre, size):
    rng = np.random.default_rng(crs)
    shapes = random_shapes(rng, np.array(centre), size)
    vertices = [shapely.get_coordinates(shapely.segmentize(each, size / 3)) for each in shapes]
    close = np.concatenate(vertices)
    xy = np.r_[
        centre + rng.uniform(-size, size, (60, 2)), close + rng.normal(0, size / 300, close.shape)
    ]
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy.T)
    far = rng.uniform([-180, -90], [180, 90], (6, 2))
    places = np.r_[np.c_[(lon + 180) % 360 - 180, lat], far]
    found = metres(homes(*places), layer(shapes, crs))
    for at, shape in enumerate(shapes):
        samples = sampled(shape, crs)
        upper = arcs(KDTree(samples).query(unit_vectors(*places.T))[0])
        spacing = np.quantile(arcs(np.linalg.norm(np.diff(samples, axis=0), axis=1)), 0.999)
        lower = np.sqrt(np.maximum(upper**2 - spacing**2, 0))
        inside = np.flatnonzero(shapely.intersects(shape, shapely.points(xy)))
        assert (found[inside, at] == 0).all()
        upper[inside] = lower[inside] = 0
        assert (found[:, at] <= upper + np.maximum(1, upper / 1000)).all()
        assert (found[:, at] >= lower - np.maximum(1, lower / 1000)).all()
    reach = np.median(found[found > 0])
    short = metres(homes(*places), layer(shapes, crs), f"{reach * 1.000001}m")
    assert short == pytest.approx(np.where(found <= reach, found, -1))


@pytest.mark.parametrize(("crs", "centre", "size"), AREAS)
def test_the_gap_between_two_shapes_is_between_their_nearest_parts(crs, centre, size):
    rng, shift = np.random.default_rng(crs), np.array([size * 0.55, 0])
    one = random_shapes(rng, centre - shift, size / 2)[0]
    other = random_shapes(rng, centre + shift, size / 2)[1]
    gap = arcs(KDTree(sampled(one, crs, 10_000)).query(sampled(other, crs, 10_000))[0].min())
    instance = fairpick.read(
        agents=homes((0, 0)), candidates=layer([one, other], crs), within="20100km"
    )
    margin = max(1, gap / 1000)
    assert fairpick.solve(instance, 2, apart=f"{gap - margin}m").k == 2
    with pytest.raises(fairpick.FairpickError, match="apart"):
        fairpick.solve(instance, 2, apart=f"{gap + margin}m")


@pytest.mark.parametrize(
    ("shape", "near", "degrees"),
    [
        (LineString([(179, 0), (-179, 0)]), (180, 1), 1),
        (LineString([(179, 0), (180, 0), (-180, 0), (-179, 0)]), (0, 0), 179),
        (LineString([(170, 0), (-180, 0)]), (0, 0), 170),
        (LineString([(10, 0), (350, 0)]), (359, 2), 2),
        (box(179, -1, -179, 1), (-179.5, 0), 0),
        (box(179, -1, -179, 1), (0, 0), 180 - 2**0.5),  # to a corner
        (box(-180, 80, 180, 90), (33, 85), 0),
        (box(-180, 80, 180, 90), (33, 78), 2),
        (shapely.Polygon([(0, -80), (120, -80), (-120, -80)]), (77, -89), 0),
        (LineString([(5, 0), (5, 0)]), (5, 1), 1),
        (LineString([(5, 0, 9), (6, 0, 9)]), (5.5, 1), 1),
        (shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), (0.2, 1), 0),
        (MultiPolygon([box(0, 0, 2, 2), box(1, 1, 3, 3)]), (1.5, 1.5), 0),
    ],
)
def test_awkward_shapes_in_degrees(shape, near, degrees):
    found = metres(homes(near), layer([shape]))
    assert found[0, 0] == pytest.approx(degrees * DEGREE, rel=1e-3, abs=1)


def test_a_route_beside_homes_is_no_longer_harmless_unless_it_is_a_point():
    routes = layer([LineString([(0, lat), (0.1, lat), (0.2, lat)]) for lat in (0, 0.1)])
    town = {"agents": homes((0.001, 0.001), (0.1, 0.107)), "candidates": routes, "within": "1km"}
    whole = fairpick.solve(fairpick.read(**town, amount="1 - distance"), 1)
    assert (whole.selected, whole.max_load) == (["s1"], pytest.approx(1 - 7e-6 * DEGREE, 1e-4))
    spot = fairpick.solve(fairpick.read(**town, amount="1 - distance", as_points=True), 1)
    assert (spot.selected, spot.max_load) == (["s0"], 0)


def test_as_points_is_the_representative_point_to_the_last_bit():
    shapes = layer(random_shapes(np.random.default_rng(0), np.array([4e5, 3e5]), 9e3), 27700)
    spots = shapes.set_geometry(shapes.representative_point())
    assert (metres(shapes, shapes, as_points=True) == metres(spots, spots, as_points=True)).all()
    noted = fairpick.read(agents=shapes, candidates=spots, within="9km", amount=1, as_points=True)
    assert "several parts: 2 in" in noted.notes[0]


def test_an_agent_is_its_lines_and_one_point_in_each_polygon():
    agents = [
        box(-1, -1, 3, 1),
        LineString([(-9, 2), (1, 2)]),
        MultiPolygon([box(2, -1, 4, 1), box(20, -5, 30, 5)]),
        MultiPoint([(50, 0), (4, 0), (60, 0)]),
        box(179, -1, -177, 1),
    ]
    found = metres(layer(agents), layer([Point(0, 0)]))[:, 0] / DEGREE
    assert found[:4] == pytest.approx([1, 2, 3, 4], rel=1e-4) and found[4] > 177


def test_a_shape_that_leaves_the_globe_is_refused_by_its_row():
    sites = layer([Point(0, 0), LineString([(0, 0), (0, 1), (0, 95)])])
    with pytest.raises(fairpick.InputError, match=r"row 1: .*not on the globe"):
        metres(homes((0, 0)), sites)


def test_the_nearest_that_is_out_of_reach_is_the_nearest_part():
    with pytest.raises(fairpick.InputError, match=r"nearest is 111\.2 "):
        metres(homes((0, 0)), layer([box(1, -1, 9, 1)]), "1km")


def test_apart_holds_shapes_off_each_other_and_off_existing_sites(cli, write):
    shapes = [
        box(0, 0, 1, 1),
        box(0.1, 0.1, 0.2, 0.2),  # inside the first
        LineString([(2, -1), (2, 0.5), (2, 1)]),
        LineString([(1.9, 0), (5, 0), (9, 0)]),  # crosses the third
        box(9.01, -1, 12, 1),
    ]
    layer(shapes, built=[0, 0, 0, 0, 1]).to_file("sites.gpkg")
    flags = ["--agents", write("lat,lon\n0.5,0.5\n"), "--candidates", "sites.gpkg"]
    flags += ["--within", "100km", "--existing", "built"]
    assert cli("solve", *flags, "--apart", "1km", "-k", 3).status == 3
    for picks, gap in (("s1,s3", "1.112km from an existing"), ("s0,s2", "111.2km apart")):
        dropped = "id in ('" + picks.replace(",", "','") + "')"
        chosen = [*flags, "--only-candidates", dropped, "-k", 2]
        assert gap in " ".join(cli("solve", *chosen, "--apart", "1km").out.split())
        assert cli("solve", *chosen, "--apart", "2km").status == (3 if "existing" in gap else 0)


GRID = pl.DataFrame({"id": ["a", "b"], "X": [530_000, 531_000], "Y": [180_000, 180_000]})


def test_crs_reads_x_and_y_beside_degrees_or_a_layer():
    spots = layer(shapely.points(GRID.select("X", "Y").to_numpy()), 27700, x=[1, 2], y=[3, 4])
    degrees = homes(*shapely.get_coordinates(spots.to_crs(4326).geometry))
    expected = metres(degrees, degrees)
    assert expected[0, 1] == pytest.approx(1000, abs=5)
    for other in (GRID, degrees, spots):
        assert metres(GRID, other, crs="EPSG:27700") == pytest.approx(expected, abs=1e-6)
        assert metres(other, GRID, crs="27700") == pytest.approx(expected, abs=1e-6)
    named = GRID.rename({"X": "east", "Y": "north"})
    found = metres(named, degrees, crs="EPSG:27700", lon="east", lat="north")
    assert found == pytest.approx(expected, abs=1e-6)


def test_crs_places_the_sites_of_a_table_of_pairs():
    pairs = pl.DataFrame({"agent": ["p", "q"], "candidate": ["a", "b"]})
    instance = fairpick.read(pairs, candidates=GRID, crs="EPSG:27700")
    assert fairpick.solve(instance, 2, apart="990m").k == 2
    with pytest.raises(fairpick.FairpickError, match="apart"):
        fairpick.solve(instance, 2, apart="1010m")
    with pytest.raises(fairpick.InputError, match="no effect"):
        fairpick.read(pairs, crs="EPSG:27700")


@pytest.mark.parametrize(
    ("table", "crs", "words"),
    [
        ("x,y\n5e5,2e5", "EPSG:99999", "no known system"),
        ("x,y\n5e5,2e5", "EPSG:5703", "no known system"),
        ("lat,lon\n50,4", "EPSG:27700", "no effect"),
        ("x,y\n5e5,2e5", None, "with --crs"),
        ("lon,lat\n5e5,2e5", None, "with --crs"),
        ("x,y\n5e5,2e5", "EPSG:4326", "row 2: x 500000"),
        ("x,y\n5e5,2e5\n,1", "EPSG:27700", '"x" is not null'),
        ("x,y\n5e5,2e5", "no extra", "geo extra"),
    ],
)
def test_what_is_wrong_with_a_crs_is_said(cli, write, monkeypatch, table, crs, words):
    if crs == "no extra":
        monkeypatch.setitem(sys.modules, "geopandas", None)
    path, flags = write(table + "\n"), ["--crs", crs] if crs else []
    ran = cli("describe", "--agents", path, "--candidates", path, "--within", "1km", *flags)
    assert ran.status == 2 and words in " ".join(ran.err.split())


@pytest.mark.parametrize("cell", ["", "99"])
def test_no_filter_is_offered_for_an_existing_site_without_a_place(write, cell):
    sites = write(f"id,lat,lon,built\na,0,0,0\nb,0,0,1\nc,{cell},0,1\n")
    with pytest.raises(fairpick.InputError, match="out of the file"):
        metres(homes((0, 0)), sites, existing="built")
    with pytest.raises(fairpick.InputError, match="only_candidates"):
        metres(homes((0, 0)), sites, existing="id = 'b'")


SITES = [box(0, 0, 0.1, 0.1), Point(0.2, 0), LineString([(0, 0), (0.3, 0.1)])]


@pytest.fixture
def result():
    instance = fairpick.read(
        agents=homes((0, 0)).with_columns(street=pl.lit("Mill Lane")),
        agent_label="street",
        candidates=layer(SITES, built=[0, 0, 1]),
        existing="built",
        within="1km",
    )
    return fairpick.solve(instance, 2)


def test_layers_show_the_shapes_and_the_agents_labels(result, tmp_path):
    for name, shapes in (("a.geojson", SITES[:2]), ("a.gpkg", SITES)):
        result.save(tmp_path / name)
        assert list(pyogrio.read_dataframe(tmp_path / name, 0).geometry) == shapes
    result.save_loads(tmp_path / "loads.csv")
    result.save_loads(tmp_path / "loads.geojson")
    (feature,) = json.loads((tmp_path / "loads.geojson").read_text())["features"]
    assert feature["properties"]["label"] == "Mill Lane"
    for frame in (
        pl.read_csv(tmp_path / "loads.csv"),
        pyogrio.read_dataframe(tmp_path / "a.gpkg", "agents"),
        result.loads_frame(),
    ):
        assert list(frame["label"]) == ["Mill Lane"]


def test_a_geopackage_keeps_its_other_layers(result, tmp_path):
    path = tmp_path / "all.gpkg"
    layer(SITES[2:], lanes=[2]).to_file(path, layer="roads")
    for _ in range(2):
        result.save(path)
        sizes = {
            name: len(pyogrio.read_dataframe(path, name)) for name, _ in pyogrio.list_layers(path)
        }
        assert sizes == {"roads": 1, "sites": 3, "agents": 1}
        assert list(pyogrio.read_dataframe(path, "roads")["lanes"]) == [2]


@pytest.mark.parametrize("name", ["sites", "agents", "Sites"])
def test_a_layer_of_the_users_own_is_not_replaced(name, result, tmp_path):
    layer(SITES[2:], lanes=[2]).to_file(path := tmp_path / "all.gpkg", layer=name)
    before = path.read_bytes()
    with pytest.raises(fairpick.InputError, match=f'layer "{name}"'):
        result.save(path)
    assert path.read_bytes() == before


def test_a_geopackage_keeps_a_raster(result, tmp_path):
    layer(SITES).to_file(path := tmp_path / "tiles.gpkg", layer="tiles")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "delete from gpkg_geometry_columns; delete from gpkg_extensions;"
            "update gpkg_contents set data_type = 'tiles'"
        )
    result.save(path)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("select count(*) from tiles").fetchone() == (3,)


def test_a_folders_layers_each_keep_their_own_system(tmp_path):
    (folder := tmp_path / "sites").mkdir()
    for crs in (3857, 4326):
        layer([box(1, -1, 2, 1)]).assign(id=str(crs)).to_crs(crs).to_file(folder / f"{crs}.gpkg")
    assert metres(homes((0, 0)), folder / "*.gpkg")[0] == pytest.approx([DEGREE] * 2, abs=1)


def test_a_file_that_cannot_take_the_layers_is_left_as_it_was(result, tmp_path):
    def refused(path, words):
        before = path.read_bytes()
        with pytest.raises(fairpick.InputError, match=words):
            result.save(path)
        assert path.read_bytes() == before

    Path(path := tmp_path / "text.gpkg").write_text("my notes")
    refused(path, "as a GeoPackage")
    layer(SITES).to_file(path := tmp_path / "open.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("pragma journal_mode = wal; create table notes (text)")
        refused(path, "another program")
