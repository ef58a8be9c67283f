"""What someone meets on a first study with two burdens, parameters and scenarios."""

import html
import re
import shlex

import numpy as np
import pytest
from scipy import sparse

import fairpick

STUDY = """
title = "Quarries"
source = "pairs.csv"
agents = "homes.csv"
candidates = "sites.csv"
maximize = "sum(tonnes)"
require = ["noise <= :db", "dust <= 10"]
[burdens.noise]
amount = "level"
base = "bg"
decibels = true
[burdens.dust]
amount = "dust"
[parameters]
db = 50
[scenarios.tight]
parameters = { db = 43 }
[scenarios.quiet]
minimize = "people(noise > 45)"
require = ["sum(tonnes) >= 2"]
"""


@pytest.fixture
def study(write):
    write("agent,candidate,level,dust\nann,a,41,6\nbo,b,45,7\nann,c,30,5\nbo,c,30,9\n")
    write("id,bg\nann,40\nbo,35\n", "homes.csv")
    write("id,tonnes,zip,share\na,5,01,0.5\nb,3,20,\nc,2,30,2\n", "sites.csv")
    return write(STUDY, "study.toml")


def test_check_notes_other_parameters(study):
    assert not fairpick.check(study, fairpick.solve(study)).notes
    (note,) = fairpick.check(study, fairpick.solve(study, scenario="tight")).notes
    assert "parameters" in note


@pytest.mark.parametrize("is_file", [True, False])
def test_a_pages_check_command_keeps_the_base(is_file, study, cli, write, tmp_path):
    asked = {"scenario": "tight", "require": ["count(*) <= 2"]}
    result = fairpick.solve(study if is_file else fairpick.Study.load(study), **asked)
    result.save("RESULT.json")
    result.save("page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    command = html.unescape(re.search(r'id="check-command">(.*?)<', page)[1])
    words = shlex.split(command, comments=True)[1:]
    assert words[1] == ("study.toml" if is_file else "RESULT.json")
    for plan, status in (('["a"]', 1), ('["c"]', 0)):
        write(plan, "mine.json")
        assert cli(*words).status == status


@pytest.mark.parametrize(
    "levels",
    [
        {"a": {"x": 0, "y": -3, "z": None}},
        np.array([[0], [-3], [np.nan]]),
        sparse.csr_array(([0.0, -3], ([0, 1], [0, 0])), (3, 1)),
    ],
)
def test_zero_and_below_are_levels_and_a_blank_is_silence(levels):
    result = fairpick.solve(levels, 1, decibels="load")
    assert list(result.loads.values()) == [pytest.approx(0), pytest.approx(-3), None]
    assert fairpick.check(levels, result.to_dict()).ok


@pytest.mark.parametrize(
    ("old", "new", "hint"),
    [
        ("db = 50", "db = 50\nk = 3", "move k above"),
        ("parameters = { db = 43 }", "db = 43", "parameters = { db = 43 }"),
        ("dust <= 10", "dust <= db", "write :db"),
        ("dust <= 10", "noise <= 45 dB", "without its unit"),
        ("dust <= 10", "avg(noise) <= 45 dB", "without its unit"),
        ("dust <= 10", "sum(noise) <= 45", "avg(noise)"),
        ("dust <= 10", "people(noise > 40) <= 10%", "count of people"),
        ("dust <= 10", "dust <= :dB", 'mean "db"'),
    ],
)
def test_a_slip_gets_a_hint(old, new, hint, study, cli):
    study.write_text(STUDY.replace(old, new))
    ran = cli("solve", study)
    assert ran.status == 2
    assert hint in ran.err


def test_a_rule_that_is_the_cap_is_listed_and_breaches_name_the_worst(study):
    result = fairpick.solve(study)
    assert "Rule noise <= 50" in result.summary()
    assert "Rule: noise <= 50" in "".join(fairpick.check(study, result).question)
    rated = fairpick.check(study, ["a", "b", "c"], scenario="tight")
    assert rated.unmet == [
        'It breaks dust <= 10 in 2 cases, worst for "bo", with 16.',
        'Its max noise of 45.53702 dB, for "bo", is over the cap of 43 dB.',
    ]
    assert fairpick.check(study, result).summary().splitlines()[1] == "Title: Quarries"


def test_a_rule_between_levels_gives_their_difference(study):
    rule = "avg(noise) filter (where id = 'ann') <= avg(noise) filter (where id = 'bo')"
    result = fairpick.solve(study, require=[rule])
    difference = result.loads["ann"] - result.loads["bo"]
    assert result.explanation["rules"][-1]["most"] == pytest.approx(difference)


def test_every_plan_is_rated_under_every_measure(study, tmp_path):
    fairpick.compare(study).save(tmp_path / "all.csv")
    rows = (tmp_path / "all.csv").read_text(encoding="utf-8-sig").splitlines()
    assert {"Goal: highest sum(tonnes),8,2", "Rule sum(tonnes) >= 2,8,2"} <= {
        row.rpartition(",")[0] for row in rows
    }
    assert [row for row in rows if "" in row.split(",") and row.startswith(("Goal", "Rule"))] == []


def test_compare_takes_a_list_but_one_study(study):
    results = [fairpick.solve(study), fairpick.solve(study, scenario="tight")]
    assert [each["result"].selected for each in fairpick.compare(results).plans] == [
        ["a", "b"],
        ["c"],
    ]
    with pytest.raises(fairpick.InputError, match="Argument 2 is a study"):
        fairpick.compare(study, study)


def test_a_frame_has_numbers_but_codes_stay_text(study):
    picks = fairpick.solve(study).picks_frame()
    assert picks.select("tonnes", "zip", "share").rows() == [(5, "01", 0.5), (3, "20", None)]


def test_none_removes_a_burden(study):
    assert list(fairpick.Study.load(study).replace(burdens={"dust": None}).burdens) == ["noise"]


def test_saving_a_study_loses_no_scenario(study, cli, write):
    other = write(STUDY, "other.toml")
    assert cli("solve", study, "--scenario", "tight", "-o", other).status == 2
    assert other.read_text() == STUDY


def test_a_point_of_a_curve_is_a_study(study, cli):
    curve = fairpick.tradeoff(study, vary={"db": [43, 50]})
    assert {"max_noise", "max_dust"} <= set(curve.points_frame().columns)
    curve.save("curve.json")
    picks = [cli("solve", f"curve.json#{at}", "--json").json["selected"] for at in (1, 2)]
    assert picks == [["c"], ["a", "b"]]
    assert cli("solve", "curve.json#3").status == 2
