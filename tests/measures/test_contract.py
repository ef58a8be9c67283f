"""The exact behaviour of burdens, sound, parameters and the short ways to say things."""

import numpy as np
import polars as pl
import pytest

import fairpick

PAIRS = """agent,candidate,harm,db,mw
u,a,1,40,5
u,b,1,40,4
u,c,3,,1
v,a,2,0,5
v,b,0,-10,4
v,c,1,,1
w,c,1,,1
"""
BOTH = "--amount", "harm", "--burden", "noise=db", "--decibels", "noise"


@pytest.fixture
def pairs(write):
    return write(PAIRS)


def test_levels_add_as_energies_and_a_blank_is_silence(pairs):
    sound = {"burdens": {"noise": "db"}, "decibels": ["noise"]}
    result = fairpick.solve(pairs, 3, **sound)
    assert result.loads == pytest.approx({"u": 43.0103, "v": 10 * np.log10(1.1), "w": None})
    assert result.max_load == pytest.approx(43.0103)
    assert list(result.burdens) == ["noise"]
    assert result.burdens["noise"]["mean"] == pytest.approx(10 * np.log10(20_001.1 / 3))
    silent = fairpick.solve(pairs, 1, **sound)
    assert (silent.selected, silent.max_load, silent.status) == (["c"], None, "optimal")
    assert fairpick.check(pairs, silent.to_dict(), strict=True).ok
    assert fairpick.capacity(pairs, max_load=43, **sound).k == 2
    assert fairpick.capacity(pairs, max_load=43.02, **sound).k == 3
    assert fairpick.capacity(pairs, max_load=-5, **sound).selected == ["c"]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ({"max_load": 2, "value": "mw"}, {"require": "load <= 2", "value": "mw"}),
        ({"max_load": 2, "k": 1}, {"require": "max(load) <= 2", "k": 1}),
        ({"objective": "minmax", "k": 2}, {"minimize": "max(load)", "k": 2}),
        ({"objective": "maximin", "k": 2}, {"maximize": "min(load)", "k": 2}),
    ],
)
def test_both_spellings_give_the_same_problem(short, long, pairs, tmp_path):
    models, results = [], []
    for asked in (short, long):
        fairpick.export(pairs, tmp_path / "model.lp", amount="harm", **asked)
        models.append((tmp_path / "model.lp").read_text())
        results.append(fairpick.solve(pairs, amount="harm", **asked).to_dict())
    assert models[0] == models[1]
    for key in ("objective", "selected", "evidence", "score_evidence", "rules"):
        assert results[0][key] == results[1][key]


def test_a_cap_as_a_rule_serves_every_command(pairs):
    asked = {"amount": "harm", "require": "load <= 2"}
    assert fairpick.capacity(pairs, **asked).k == 2
    assert fairpick.lottery(pairs, 1, **asked, protect=0.6).draws


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--require", "max(load) >= 2"], "at character 1: that rule is not linear"),
        (["--require", "min(load) <= 2"], "at character 1: that rule is not linear"),
        (["--require", "avg(mw) <= 2 * count(*)"], "not linear"),
        (["--require", "count(*) <= 2 * people(load > 1)"], "at character 17"),
        (["--require", "avg(noise) <= 2 * avg(noise)"], "multiple of a sound level"),
        (["--require", "2 * avg(noise) <= 80"], "multiple of a sound level"),
        (["--require", "avg(noise) / 2 <= 20"], "multiple of a sound level"),
        (["--require", "noise <= 0.5 * full(noise)"], "multiple of a sound level"),
        (["--require", "nois <= 40"], 'at character 1: there is no burden "nois"'),
        (["--require", "load <= full(smoke)"], 'at character 9: there is no burden "smoke"'),
        (["--require", "load <= :most"], 'at character 9: the parameter "most" has no value'),
        (["--require", "load <= :most %", "--set", "most=2"], "at character"),
        (["--require", "people(load = 1) <= 1"], "at character 13"),
        (["--require", "load between 3 and 1"], "at character 20: expected a number of at least 3"),
        (["--burden", "Noise=harm"], '"Noise"'),
        (["--require", "load < 2"], "at character 6"),
        (["--maximize", "max(load)"], "can only be minimised"),
        (["--minimize", "min(noise)"], "can only be maximised"),
        (["--minimize", "avg(mw)"], "for rules only"),
        (["--minimize", "load"], "at character 1"),
        (["--minimize", "sum(mw) <= 3"], "at character 9"),
        (["--minimize", "max(load, noise)"], "only some of"),
        (["--minimize", "people(smoke > 1)"], 'at character 8: there is no burden "smoke"'),
        (["--minimize", "sum(:price * mw)"], 'at character 5: the parameter "price"'),
        (["--minimize", "count(*)", "--maximize", "count(*)"], "--maximize"),
        (["--minimize", "count(*)", "--objective", "norm"], "--objective"),
        (["--then", "count(*)"], "at character 1: expected minimize or maximize"),
        (["--then", "maximize max(load)"], "at character 10"),
        (["--then", "minimize count(*)", "--objective", "leximax"], "leximax"),
        (["--slack", "0.1"], "--then"),
        (["--set", "unused=1"], "unused"),
        (["--decibels", "smoke"], 'no burden "smoke"'),
        (["--decibels", "load", "--tolerance", "2"], "--tolerance"),
        (["--decibels", "load", "--weight", "2"], "--weight"),
        (["--unit", "dB(A)"], "--decibels load"),
        (["--burden", "smoke"], "--burden"),
        (["--burden", "smoke=:rate * harm"], 'the parameter "rate"'),
        (["--burden", "smoke=-harm"], "negative"),
    ],
)
def test_what_cannot_be_meant_is_refused(flags, words, pairs, cli):
    ran = cli("solve", pairs, "-k", 2, *BOTH, *flags)
    assert ran.status == 2
    assert words in ran.err


def test_without_an_amount_there_is_no_burden_named_load(pairs):
    with pytest.raises(fairpick.InputError, match='no burden "load"'):
        fairpick.solve(pairs, 1, burdens={"smoke": "harm"}, minimize="max(load)")


def test_the_highest_value_comes_second():
    instance = fairpick.read([[1, 1, 2]]).with_columns(value=[1, 5, 9])
    result = fairpick.solve(instance, 1)
    assert (result.objective, result.selected, result.then_score) == ("minmax", [1], 5)
    assert fairpick.check(instance, result.to_dict(), strict=True).ok
    assert fairpick.solve(instance, 1, slack=1).selected == [2]


def test_notes_outlast_a_goal_and_a_second_goal(pairs):
    asked = {"amount": "harm", "start": ["a", "b", "c"]}
    notes = fairpick.solve(pairs, 1, **asked).notes
    assert notes
    for goal in ({"minimize": "sum(mw)"}, {"then": "minimize sum(mw)"}):
        assert fairpick.solve(pairs, 1, **asked, **goal).notes == notes


def test_existing_sites_add_to_every_burden(pairs, cli):
    result = cli("solve", pairs, "-k", 1, *BOTH, "--existing", "candidate = 'a'", "--json").json
    assert (result["selected"], result["max_load"]) == (["b"], 2)
    assert result["burdens"]["noise"]["max"] == pytest.approx(43.0103)


def test_a_weight_is_on_the_main_burden_alone(pairs):
    result = fairpick.solve(pairs, 3, amount="harm", burdens={"other": "harm"}, weight="mw")
    assert (result.burdens["load"]["max"], result.burdens["other"]["max"]) == (12, 5)


def test_burdens_are_added_to_an_instance():
    instance = fairpick.read([[1, 2, 3], [0, 0, 0]]).with_burdens(noise=[[40, 40, 0], [0, 30, 0]])
    asked = {"decibels": ["noise"], "require": "noise <= 41"}
    result = fairpick.solve(instance, 2, **asked)
    assert (result.selected, result.burdens["noise"]["max"]) == ([0, 2], 40)
    assert fairpick.check(instance, result.to_dict(), strict=True).ok
    assert not fairpick.check(instance.with_burdens(noise=np.ones((2, 3))), result.to_dict()).ok
    assert fairpick.solve(instance, 2, minimize="max(noise)").score == 40
    for wrong in ([[1, 2]], [[1, 2, -3], [0, 0, 0]]):
        with pytest.raises(fairpick.InputError):
            instance.with_burdens(smoke=wrong)


def test_a_parameter_serves_the_data_the_goal_and_the_rules(pairs):
    result = fairpick.solve(
        pairs,
        amount="harm * :scale",
        maximize="sum(mw - :cost)",
        require="load <= 2 * :scale",
        parameters={"scale": 10, "cost": -1},
    )
    assert (result.selected, result.score, result.max_load) == (["a", "b"], 11, 20)
    assert result.parameters == {"scale": 10, "cost": -1}


def test_a_negative_parameter_may_follow_a_sign(pairs):
    asked = {"require": ["count(*) >= -:n", "load <= -:n"], "parameters": {"n": -2}}
    assert fairpick.solve(pairs, amount="harm", **asked).selected == ["a", "b"]


def test_ties_may_be_left_under_the_max_of_any_burden(pairs):
    asked = {"amount": "harm", "burdens": {"smoke": "harm"}, "minimize": "max(smoke)"}
    result = fairpick.solve(pairs, 1, **asked, tie_break=False)
    assert (result.score, fairpick.check(pairs, result, strict=True).faults) == (1, [])


def test_a_limit_on_fractions_of_people_may_be_met_exactly():
    agents = pl.DataFrame({"people": [2.225, 1.418, 2.345]})
    instance = fairpick.read([[1, 0], [0, 0], [1, 0]], agents=agents, population="people")
    assert fairpick.solve(instance, 1, require="people(load > 0) >= 4.57").selected == [0]
