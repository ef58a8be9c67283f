"""Real tasks on public files. The values are from hand-written mixed-integer programs."""

import pytest

import fairpick


@pytest.mark.parametrize(
    ("asked", "max_load"),
    [
        ({"require": "sum(mw) >= 8000"}, 1.557657),
        ({"k": 45, "apart": "2km"}, 1.328260),
        ({"k": 45, "require": "avg(load) <= 0.22 per disadvantaged"}, 1.149162),
    ],
)
def test_los_angeles(asked, max_load, public_data):
    instance = fairpick.read(
        agents=public_data / "geo" / "la_block_groups.csv",
        candidates=public_data / "geo" / "la_plants.csv",
        within="5km",
        amount="1 - distance / 5",
        population="population",
    )
    result = fairpick.solve(instance, **asked)
    assert (result.max_load, result.status) == (pytest.approx(max_load, abs=1e-6), "optimal")
    assert fairpick.check(instance, result, strict=True).ok


@pytest.mark.slow
def test_movielens_with_three_of_each_genre(public_data):
    folder = public_data / "ratings" / "ml-latest-small"
    instance = fairpick.read(
        folder / "ratings.csv",
        agent_col="userId",
        candidate_col="movieId",
        amount="rating <= 2",
        value="rating >= 4",
        candidates=folder / "movies.csv",
    )
    rule = "count(*) >= 3 per string_to_array(genres, '|')"
    result = fairpick.solve(instance, 50, max_load=3, require=rule)
    assert (result.total_value, result.status) == (5_232, "optimal")
    assert fairpick.check(instance, result, strict=True).ok


def test_forbidding_a_site_does_not_give_a_better_tie(public_data):
    instance = fairpick.read(
        agents=public_data / "geo" / "la_block_groups.csv",
        candidates=public_data / "geo" / "la_plants.csv",
        within="8km",
        amount="mw / 100 * (1 - distance / 8)",
        population="population",
        existing="fuel = 'Waste'",
    )
    asked = {"require": "sum(mw) >= 4000", "apart": "1km"}
    free, without = (fairpick.solve(instance, **asked, exclude=ids) for ids in ([], ["USA0061154"]))
    assert free.max_load == without.max_load
    assert free.total_load < without.total_load
