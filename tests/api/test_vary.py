"""Curves over a parameter, and curves with measures, second goals and decibels."""

import html
import io
import itertools
import json
import math
import re
import shlex
from pathlib import Path

import polars as pl
import pytest

import fairpick
from fairpick import InputError, Study

MW = {"a": 5, "b": 4, "c": 3, "d": 2}
PAIRS = [("x", "a", 3), ("x", "b", 2), ("y", "b", 2), ("y", "c", 1), ("z", "c", 2), ("z", "d", 4)]


@pytest.fixture
def study(tmp_path):
    pairs, sites = tmp_path / "pairs.csv", tmp_path / "sites.csv"
    pl.DataFrame(PAIRS, ["agent", "candidate", "hours"], orient="row").write_csv(pairs)
    pl.DataFrame({"candidate": list(MW), "mw": list(MW.values())}).write_csv(sites)
    return Study(source=pairs, candidates=sites, amount="hours")


def plans():
    """Each selection's total and max load."""
    for size in range(len(MW) + 1):
        for picks in itertools.combinations(MW, size):
            loads = [sum(h for who, at, h in PAIRS if who == one and at in picks) for one in "xyz"]
            yield sum(map(MW.get, picks)), max(loads)


def test_each_point_over_a_rule_is_the_best(study):
    curve = fairpick.tradeoff(study, require="sum(mw) >= :mw", vary="mw=0:15:5")
    assert curve.over == "mw"
    assert [each.parameters for each in curve.points] == [{"mw": 0}, {"mw": 5}, {"mw": 10}]
    best = [min(load for total, load in plans() if total >= mw) for mw in (0, 5, 10)]
    assert [each.max_load for each in curve.points] == best
    assert [(each["parameters"], each["status"]) for each in curve.missing] == [
        ({"mw": 15}, "impossible")
    ]
    assert curve.points_frame()["mw"].to_list() == [0, 5, 10, 15]


def test_a_parameter_of_the_input_is_saved_loaded_and_checked(study, tmp_path):
    study = study.replace(amount="hours * :w", maximize="sum(mw)", max_load=6)
    curve, path = fairpick.tradeoff(study, vary={"w": [3, 1, 2]}), tmp_path / "curve.json"
    best = [max(total for total, load in plans() if load * w <= 6) for w in (1, 2, 3)]
    assert [each.score for each in curve.points] == best
    curve.save(path)
    for loaded in (fairpick.load(path), fairpick.load(path, study)):
        assert [each.loads for each in loaded.points] == [each.loads for each in curve.points]
        assert loaded.points_frame().equals(curve.points_frame())
        assert loaded.study.vary == {"w": (1, 2, 3)}
    for source in (study, study.source, study.replace(parameters={"w": 1})):
        assert fairpick.check(source, f"{path}#2", strict=True).ok
    assert [each.score for each in fairpick.tradeoff(path).points] == best
    assert fairpick.solve(path, parameters={"w": 2}).score == best[1]


def test_a_parameter_in_the_goal(study):
    curve = fairpick.tradeoff(study, k=4, minimize="people(load > :t)", vary="t=2,4,6")
    assert [each.score for each in curve.points] == [3, 2, 0]


def test_phases_that_grow_with_the_parameter(study):
    curve = fairpick.tradeoff(study, require="sum(mw) >= :x", vary="x=4,8,12", nested=True)
    assert [set(each.selected) for each in curve.points] == [
        set(curve.order[: each.k]) for each in curve.points
    ]
    assert curve.points[0].k < curve.points[-1].k


def test_phases_that_grow_as_the_parameter_falls(study, tmp_path):
    study = study.replace(amount="hours * :w", maximize="sum(mw)", max_load=6)
    curve = fairpick.tradeoff(study, vary="w=1:3", nested=True)
    assert all(set(each.selected) == set(curve.order[: each.k]) for each in curve.points)
    curve.save(tmp_path / "ranks.csv")
    for pick, w in pl.read_csv(tmp_path / "ranks.csv").select("candidate", "w").rows():
        assert w == max(each.parameters["w"] for each in curve.points if pick in each.selected)


def test_a_parameter_with_the_name_of_a_column_keeps_its_own(study):
    curve = fairpick.tradeoff(study, require="sum(mw) >= :status", vary="status=5,99")
    rows = curve.points_frame().select(":status", "status").rows()
    assert rows == [(5, "optimal"), (99, "impossible")]


@pytest.mark.parametrize(
    "keywords",
    [
        {"vary": "other=1,2"},
        {"vary": "k=1,2"},
        {"vary": "max_load=1,2"},
        {"vary": {"mw": [1, 2], "other": [1]}},
        {"vary": "mw=1,2", "k": [1, 2]},
        {"vary": "mw=1,2", "max_load": [5, 6]},
    ],
)
def test_what_cannot_be_varied_is_refused(study, keywords):
    with pytest.raises(InputError) as raised:
        fairpick.tradeoff(study, require="sum(mw) >= :mw", **keywords)
    assert raised.value.option == "vary"


def test_an_instance_cannot_be_read_again(study):
    instance = fairpick.read(study, amount="hours * :w", parameters={"w": 1})
    with pytest.raises(InputError) as raised:
        fairpick.tradeoff(instance, k=2, vary="w=1,2")
    assert raised.value.option == "vary"


def test_a_saved_curve_must_have_its_parameter(study, tmp_path):
    saved = fairpick.tradeoff(study, require="sum(mw) >= :mw", vary="mw=5,10").to_dict()
    (path := tmp_path / "curve.json").write_text(json.dumps(saved | {"over": "other"}))
    with pytest.raises(InputError):
        fairpick.load(path)


def test_caps_on_sound_are_levels(study):
    study = study.replace(amount="30 + hours", decibels="load", value="mw", k=3)
    curve = fairpick.tradeoff(study, max_load=[20, 40])
    assert curve.points[0].objective == "value"
    assert [each["max_load"] for each in curve.missing] == [20]
    top = 10 * math.log10(10**3.3 + 10**3.2)
    assert curve.points_frame().select("cap", "max_load").rows() == [
        (20, None),
        (40, pytest.approx(top)),
    ]
    assert all(30 < cap < 40 for cap in fairpick.tradeoff(study).points_frame()["cap"])
    over_k = fairpick.tradeoff(study, k=[1, 4], max_load=34)
    assert [each["max_load"] for each in over_k.missing] == [34]


@pytest.mark.parametrize("rule", ["load <= 4", "people(load > 4) <= 0"])
def test_the_default_counts_are_those_that_the_rules_allow(study, rule):
    curve = fairpick.tradeoff(study, maximize="sum(mw)", require=rule, then="minimize avg(load)")
    assert [each.k for each in curve.points] == [1, 2]
    assert [each.score for each in curve.points] == [5, 8]
    assert not curve.missing
    assert curve.points_frame()["then_score"].to_list() == pytest.approx([1, 2])


def test_a_cap_as_a_rule_gives_the_same_curve(study):
    for k in (None, 2):
        as_flag = fairpick.tradeoff(study, k=k, value="mw", max_load=4)
        as_rule = fairpick.tradeoff(study, k=k, value="mw", require="load <= 4")
        assert as_rule.points_frame().equals(as_flag.points_frame())


def test_the_command_on_the_page_gives_that_curve(study, cli, tmp_path):
    study = study.replace(amount="hours * :w", parameters={"w": 1})
    study.replace(maximize="sum(mw)", require="load <= :most").save(path := tmp_path / "study.toml")
    asked = cli("tradeoff", path, "--vary", "most=2:6:2", "--json", "-o", "curve.html")
    command = re.search(">fairpick (tradeoff .*?)</code>", Path("curve.html").read_text())
    again = cli(*shlex.split(html.unescape(command[1])), "--json")
    scores = [[each["score"] for each in json.loads(ran.out)["points"]] for ran in (asked, again)]
    assert scores == [[max(total for total, load in plans() if load <= x) for x in (2, 4, 6)]] * 2


def test_standard_input_cannot_be_read_again(study, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(Path(study.source).read_bytes())))
    ran = cli("tradeoff", "-", "-k", 2, "--amount", "hours * :w", "--vary", "w=1,2")
    assert ran.status == 2
    assert "--vary" in ran.err


def test_progress_counts_the_points():
    seen = []
    fairpick.tradeoff({"a": ["x"], "b": ["x"], "c": ["y"]}, k=[1, 2, 3], progress=seen.append)
    assert list(dict.fromkeys(each.point for each in seen)) == [(1, 3), (2, 3), (3, 3)]
