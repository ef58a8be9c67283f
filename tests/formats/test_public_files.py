"""Public data sets load as their publishers give them.

In order, they are MovieLens (GroupLens), Jester (Goldberg, Roeder, Gupta and Perkins), PrefLib (Mattei and
Walsh), BHOSLIB (Ke Xu), the HIF standard's samples, the SuiteSparse Matrix Collection, the US Census Bureau's
centres of population with the World Resources Institute's power plants, and PySAL's examples.
"""

import shlex

import pytest

INPUTS = [
    "ratings.csv --agent-col userId --candidate-col movieId --amount 'rating <= 2' --candidates movies.csv",
    "jester-data-1.zip --wide --no-header --skip 1 --missing 99 --amount 'cell < -9'",
    "00026-00000001.cat --amount \"category = 'No'\"",
    "frb30-15-1.mis",
    "lesmis.hif.json",
    "karate.mtx",
    "--agents us_block_groups_2020.csv.gz --candidates us_power_plants.csv.gz --within 25km "
    "--only-candidates 'abs(latitude) <= 90'",
    "--agents us_counties_2020.csv --agent-id STATEFP,COUNTYFP --candidates virginia.json --within 50km",
    "--agents SohoPeople.shp --candidates SohoWater.shp --within 200m",
    "SF_network_distance_candidateStore_16_censusTract_205_new.csv --agent-col DestinationName "
    "--candidate-col name --amount 'distance <= 5000' --agents SF_demand_205_centroid_uniform_weight.csv "
    "--agent-id NAME --candidates SF_store_site_16_longlat.csv",
]


@pytest.mark.parametrize("words", INPUTS, ids=lambda words: words[:27])
def test_a_public_file_is_read(words, cli, public_data):
    files = {path.name: path for path in public_data.rglob("*.*")}
    named = (files.get(word, word) for word in shlex.split(words))
    assert cli("describe", *named, "--json").json["pairs"] > 0
