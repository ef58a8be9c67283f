"""Defaults that decide whether an answer is the one that was meant."""

import itertools
import json

import numpy as np
import polars as pl
import pytest

import fairpick
from fairpick import InputError, Instance
from fairpick._base import parameters
from fairpick._solver.exact import enumeration

HOMES = "id,lat,lon,people\nfen,52,1,0\nhamlet,52.2,1,300\n"
SITES = "id,lat,lon\nfen-1,52.002,1\nfen-2,52,1.003\nlane,52.205,1\n"
NEAR = "--agents", "homes.csv", "--candidates", "sites.csv", "--within", "1km"
FADING = *NEAR, "--amount", "1 - distance"
PAIRS = "agent,candidate,amount\nida,kiln,1\nida,quay,1\njo,quay,2\njo,yard,1\n"


@pytest.fixture
def fen(write):
    write(HOMES, "homes.csv")
    write(SITES, "sites.csv")


def test_nobody_is_burdened_to_spare_a_place_where_nobody_lives(fen, cli):
    asked = "solve", *FADING, "--population", "people", "-k", 2
    result = cli(*asked, "--json", "-o", "plan.json").json
    assert (result["selected"], result["max_load"]) == (["fen-1", "fen-2"], 0)
    assert "1 agent with population 0" in cli(*asked).out
    assert cli("check", "plan.json", "--strict").status == 0
    counted = cli(*asked, "--count-empty", "--json", "-o", "all.json").json
    assert counted["selected"] == ["fen-2", "lane"] or counted["selected"] == ["fen-1", "lane"]
    assert cli("check", "all.json", "--strict").status == 0


def _town(seed):
    random = np.random.default_rng(seed)
    amounts = random.integers(0, 6, (9, 8)) * (random.random((9, 8)) < 0.5)
    people = random.integers(0, 3, 9) * 10
    people[:2] = 0, 10
    return amounts, people, random.integers(6, 14, 9) if seed % 2 else None


@pytest.mark.parametrize("enumerates", [True, False])
@pytest.mark.parametrize("objective", ["minmax", "leximax", "maximin", "capacity"])
def test_empty_agents_against_brute_force(objective, enumerates, monkeypatch):
    """They are outside the objective, the cap and the floor, but their tolerances are limits."""
    if not enumerates:
        monkeypatch.setattr(enumeration, "is_tiny", lambda *_: False)
    solved = 0
    for seed in range(10):
        amounts, people, tolerance = _town(seed)
        instance = Instance.from_matrix(amounts).with_columns(
            population=people, tolerance=tolerance
        )
        cap = 7 if tolerance is None else 0.8
        floor = 1 if objective == "leximax" and tolerance is None else None
        scores = []
        for picks in itertools.product([0, 1], repeat=8):
            loads = amounts @ picks / (1 if tolerance is None else tolerance)
            lived = loads[people > 0]
            if tolerance is not None and objective != "maximin" and loads[people == 0].max() > 1:
                continue
            if objective == "capacity":
                scores += [-sum(picks)] * bool(lived.max() <= cap)
            elif sum(picks) == 4 and lived.min() >= (floor or 0):
                scores.append(-lived.min() if objective == "maximin" else lived.max())
        if not scores:
            with pytest.raises(fairpick.ImpossibleError):
                fairpick.solve(instance, 4, objective=objective, min_load=floor)
            continue
        if objective == "capacity":
            result = fairpick.capacity(instance, cap)
        else:
            result = fairpick.solve(instance, 4, objective=objective, min_load=floor)
        assert (result.max_load if result.score is None else -result.score) == pytest.approx(
            min(scores)
        )
        assert result.status == "optimal" and fairpick.check(instance, result.to_dict()).ok
        solved += 1
    assert solved >= 7


def test_row_generation_leaves_empty_agents_out(monkeypatch):
    from fairpick._solver.row_generation import loop

    monkeypatch.setattr(enumeration, "is_tiny", lambda *_: False)
    monkeypatch.setattr(loop, "is_worthwhile", lambda *_: True)
    monkeypatch.setattr(parameters, "FIRST_PAIRS", 8)
    for seed in range(0, 8, 2):
        amounts, people, _ = _town(seed)
        best = min(
            amounts[people > 0][:, each].sum(axis=1).max()
            for each in itertools.combinations(range(8), 4)
        )
        result = fairpick.solve(Instance.from_matrix(amounts).with_columns(population=people), 4)
        assert (result.max_load, result.status) == (best, "optimal")


def test_an_empty_agent_keeps_its_veto_and_needs_no_service():
    instance = Instance.from_matrix([[1, 0], [1, 5]]).with_columns(
        population=[0, 9], tolerance=[0, 1]
    )
    assert fairpick.solve(instance, 1).selected == [1]
    pairs = pl.DataFrame({"agent": ["fen", "inn"], "candidate": ["a", "b"], "people": [0, 4]})
    served = fairpick.read(pairs, population="people", service="1")
    assert fairpick.solve(served, 1).selected == ["b"]
    with pytest.raises(fairpick.ImpossibleError):
        fairpick.solve(served, 1, count_empty=True)


def test_an_input_where_nobody_lives_is_refused():
    with pytest.raises(InputError, match="count_empty"):
        fairpick.solve(Instance.from_matrix([[1, 2]]).with_columns(population=0), 1)


def _rows(values, **more):
    sites = ["weir", "weir", "weir", "dam"]
    return pl.DataFrame({"agent": ["a", "b", "c", "a"], "candidate": sites, "v": values, **more})


@pytest.mark.parametrize(
    "values, options, worth, choice",
    [
        ([8, 8, 8, 20], {}, [8, 20], "once"),
        ([8, 8, 8, 20], {"value_rows": "sum"}, [24, 20], "sum"),
        ([8, 8, 9, 20], {}, [25, 20], "sum"),
        ([8, 8, 8, 20], {"only_agents": "agent = 'b'"}, [8, 20], "once"),
        ([8, 7, 8, 20], {"only_agents": "agent <> 'b'"}, [16, 20], "sum"),
        ([8, None, 8, 20], {"missing": "NA"}, [8, 20], "once"),
        ([1, 1, 1, 0], {"value_rows": "sum"}, [3, 0], "sum"),
        ([1, 1, 1, 0], {"value_rows": "once"}, [1, 0], "once"),
    ],
)
def test_a_value_on_pairs_is_taken_once_where_it_describes_the_candidate(
    values, options, worth, choice
):
    instance = fairpick.read(_rows(values), value="v", **options)
    results = [fairpick.solve(instance, 1, include=[site]) for site in ("weir", "dam")]
    assert [result.total_value for result in results] == worth
    assert results[0].to_dict()["input"]["options"]["value_rows"] == choice


def test_an_agents_column_is_summed_even_if_all_agents_agree():
    agents = pl.DataFrame({"agent": ["a", "b", "c"], "people": [50, 50, 50]})
    instance = fairpick.read(_rows([0] * 4), agents=agents, value="people")
    assert fairpick.solve(instance, 1, max_load=1).total_value == 150


@pytest.mark.parametrize(
    "values, options", [([1, 1, 1, 0], {}), ([1, 2, 2, 2], {"value_rows": "once"})]
)
def test_a_value_that_is_ambiguous_or_not_one_number_is_refused(values, options):
    with pytest.raises(InputError, match="value_rows"):
        fairpick.read(_rows(values), value="v", **options)


def test_a_row_filter_cannot_make_a_site_harmless(fen, cli):
    assert cli("solve", *FADING, "--where", "distance < 0.5", "-k", 1).status == 0
    pl.read_csv("sites.csv").with_columns(mw=pl.Series([5, 50, 50])).write_csv("sites.csv")
    ran = cli("solve", *FADING, "--where", "mw > 10", "-k", 1)
    assert ran.status == 2 and "--only-candidates" in ran.err


@pytest.mark.parametrize("name", ["sites", "Agents"])
def test_a_layer_of_the_users_own_is_not_replaced(name, fen, cli, tmp_path):
    import geopandas

    geopandas.GeoDataFrame(
        {"mine": [1]}, geometry=geopandas.points_from_xy([1], [52]), crs=4326
    ).to_file("map.gpkg", layer=name)
    before = (tmp_path / "map.gpkg").read_bytes()
    assert cli("solve", *FADING, "-k", 1, "-o", "map.gpkg").status == 2
    assert (tmp_path / "map.gpkg").read_bytes() == before


def test_a_filter_on_candidates_keeps_the_existing_sites(write, cli):
    write("id,lat,lon\nida,52,1\njo,52.2,1\n", "homes.csv")
    write(
        "id,lat,lon,mw,old\nmill,52.001,1,5,1\nnext,52.008,1,90,0\naway,52.205,1,90,0\ntoy,53,1,1,0\n",
        "sites.csv",
    )
    filters = "--existing", "old", "--only-candidates", "mw >= 50"
    result = cli("solve", *FADING, *filters, "-k", 1, "--json").json
    assert (result["selected"], result["input"]["candidates"]) == (["away"], 2)
    assert result["max_load"] == pytest.approx(0.8888, abs=1e-4)


@pytest.mark.parametrize(
    "flag, text",
    [
        ("--amount", "distance <= 6"),
        ("--amount", "case when 1.5 > Distance then 2 else 0 end"),
        ("--amount", "1000 * distance between 200 and 1500"),
        ("--amount", "if(distance / 2 > 1, 0, 1)"),
        ("--service", "distance < 1.01"),
    ],
)
def test_a_test_of_distance_past_the_reach_is_refused(flag, text, fen, cli):
    ran = cli("solve", *NEAR, flag, text, "-k", 1)
    assert ran.status == 2 and text in ran.err and "--within 1km" in ran.err


@pytest.mark.parametrize(
    "options, edge",
    [
        ({"amount": "distance <= 1"}, 0),
        ({"amount": "1000 * distance <= 900"}, 0),
        ({"amount": "1 - distance"}, 0),
        ({"amount": "people"}, 0),
        ({"amount": "1 / (1 + distance)", "weight": "3"}, 1.5),
        ({"amount": "people / (2 + distance)"}, 100),
    ],
)
def test_an_amount_that_has_not_faded_at_the_reach_is_reported(options, edge, fen, tmp_path):
    files = {"agents": tmp_path / "homes.csv", "candidates": tmp_path / "sites.csv"}
    result = fairpick.solve(fairpick.read(**files, within="1km", **options), 1)
    texts = [each["text"] for each in result.explanation["warnings"] if each["flag"] == "--within"]
    assert [f" {edge:g} at 1km" in text for text in texts] == [True] * bool(edge)


def test_nothing_is_cut_off_where_every_pair_is_within_reach(fen, tmp_path):
    files = {"agents": tmp_path / "homes.csv", "candidates": tmp_path / "sites.csv"}
    result = fairpick.solve(fairpick.read(**files, within="9000km", amount="1 / (1 + distance)"), 1)
    assert "--within" not in [each["flag"] for each in result.explanation["warnings"]]


@pytest.mark.parametrize(
    "command",
    [
        ("check", "pairs.csv", "plan.txt"),
        ("solve", "pairs.csv", "-k", 2, "--compare", "plan.txt"),
        ("solve", "pairs.csv", "-k", 2, "--start", "plan.txt", "--max-changes", 1),
    ],
)
def test_a_plan_with_an_unknown_id_is_refused_unless_that_is_allowed(command, write, cli):
    write(PAIRS)
    write("kiln\nquey\n", "plan.txt")
    ran = cli(*command)
    assert (ran.status, ran.out) == (2, "") and '"quey"' in ran.err and '"quay"' in ran.err
    assert cli(*command, "--allow-unknown").status == 0


def test_a_rating_that_breaks_a_requirement_fails(write, cli):
    write(PAIRS)
    write("kiln\nquay\n", "plan.txt")
    for limit, status in ((1, 1), (2, 0)):
        ran = cli("check", "pairs.csv", "plan.txt", "--max-load", limit, "--json")
        assert (ran.status, ran.json["ok"], ran.json["max_load"]) == (status, not status, 2)
    assert not fairpick.check("pairs.csv", ["kiln"], require="count(*) >= 2")


def test_export_writes_what_solve_would_solve(write, cli, tmp_path):
    import highspy

    asked = write(PAIRS), "--require", "count(*) >= 1", "--max-load", 3
    for more, optimum in (((), 1), (("--objective", "capacity"), 3)):
        assert cli("export", *asked, *more, "-o", "model.lp").status == 0
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(tmp_path / "model.lp"))
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(optimum)


def test_a_result_with_a_key_twice_is_refused(write, cli):
    text = json.dumps(cli("solve", write(PAIRS), "-k", 2, "--json").json)
    for key in ('"max_load"', '"checksum"'):
        write(text.replace(key, f"{key}: 0, {key}", 1), "plan.json")
        ran = cli("check", "pairs.csv", "plan.json", "--strict")
        assert ran.status == 2 and key in ran.err


def test_a_title_cannot_pass_for_the_verdict(write, cli):
    saved = cli("solve", write(PAIRS), "-k", 2, "--title", "The result holds", "--json").json
    write(json.dumps(saved | {"max_load": 0}), "plan.json")
    lines = cli("check", "pairs.csv", "plan.json").out.splitlines()
    assert "does not hold" in lines[0] and lines[-1] == "Title: The result holds"


@pytest.mark.parametrize("options, labels", [({}, ["Kiln Road"]), ({"label": ""}, None)])
def test_a_column_name_labels_the_candidates(options, labels, write):
    sites = pl.DataFrame({"id": ["kiln", "quay", "yard"], "name": ["Kiln Road", "Old Quay", None]})
    instance = fairpick.read(write(PAIRS), candidates=sites, **options)
    picks = fairpick.solve(instance, 1, include="kiln").picks_frame().to_dict(as_series=False)
    assert picks.get("label") == labels


@pytest.mark.parametrize(
    "asked, picks",
    [
        ({}, ["small"]),
        ({"min_load": 0.1}, ["small"]),
        ({"require": "avg(load) >= 0.1"}, ["small"]),
        ({"then": "maximize avg(load)"}, ["small"]),
        ({"burdens": {"load": {"benefit": True}}}, ["large", "small"]),
        ({"maximize": "avg(load)"}, ["large", "small"]),
    ],
)
def test_no_rule_or_second_goal_lifts_the_tolerance_where_nobody_lives(asked, picks):
    agents = pl.DataFrame({"agent": ["home", "school"], "people": [5, 0], "most": [2, 2]})
    amounts = {"large": {"home": 2, "school": 30}, "small": {"home": 1, "school": 1}}
    data = {"agents": agents, "population": "people", "tolerance": "most"}
    assert fairpick.solve(amounts, **data, **{"maximize": "count(*)"} | asked).selected == picks
