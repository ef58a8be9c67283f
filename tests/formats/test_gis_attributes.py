"""The attributes of GIS layers arrive with every digit and every accent."""

import json

import geopandas
import pandas as pd
import pytest

import fairpick
from fairpick._input.tables.loaders import load_table
from fairpick._input.tables.table import Reading

CELLS = [599686042433355775, None, 599686042433355777]
TOWNS = ["Plzeň", "Győr", "Łomża"]


def layer(**columns):
    return geopandas.GeoDataFrame(
        columns, geometry=geopandas.points_from_xy([7, 8, 9], [45] * 3), crs=4326
    )


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "geojson"])
def test_integers_beside_a_null_stay_integers(suffix, tmp_path):
    columns = {"komórka": pd.array(CELLS, "Int64"), "zone": pd.array([1, 2, None], "Int32")}
    layer(**columns, share=[0.5, None, 2.0]).to_file(path := tmp_path / f"sites.{suffix}")
    rows = load_table(path, Reading()).frame.select("zone", "komórka", "share").rows()
    assert set(map(repr, rows)) == set(
        map(repr, zip([1, 2, None], CELLS, [0.5, None, 2.0], strict=True))
    )


def test_a_long_integer_beside_a_fraction_keeps_its_digits(write):
    point = {"type": "Point", "coordinates": [7, 45]}
    features = [
        {"type": "Feature", "geometry": point, "properties": {"n": n}} for n in (CELLS[0], 0.5)
    ]
    path = write(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")
    assert load_table(path, Reading()).frame["n"].to_list() == [str(CELLS[0]), "0.5"]


@pytest.mark.parametrize(
    ("encoding", "label", "is_known"),
    [
        ("UTF-8", "65001", True),
        ("UTF-8", "utf8", True),
        ("cp1250", "1250", True),
        ("ISO-8859-2", "88592", True),
        ("cp1250", "ANSI 1250", False),
        ("cp852", "OEM", False),
        ("cp1250", "UTF-8", False),
    ],
)
def test_a_cpg_is_followed_or_the_encoding_asked_for(encoding, label, is_known, tmp_path):
    layer(town=TOWNS).to_file(path := tmp_path / "towns.shp", encoding=encoding)
    path.with_suffix(".cpg").write_text(label)
    if not is_known:
        with pytest.raises(fairpick.InputError, match="encoding"):
            load_table(path, Reading())
    table = load_table(path, Reading(encoding=None if is_known else encoding))
    assert table.frame["town"].to_list() == TOWNS
