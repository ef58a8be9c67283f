"""Scenarios and plans side by side."""

import json
import pickle
from dataclasses import FrozenInstanceError
from importlib.resources import files

import jsonschema
import polars as pl
import pytest

import fairpick
from fairpick import ImpossibleError, InputError, Study

SCHEMA = json.loads((files("fairpick") / "result.schema.json").read_text("utf-8"))
PAIRS = """agent,candidate,db,jobs
id-xan,a,33,1
id-xan,b,32,0
id-yan,b,32,2
id-yan,c,31,0
id-zoe,c,32,3
id-zoe,d,34,1
"""
STUDY = """source = "pairs.csv"
agents = "homes.csv"
candidates = "sites.csv"
population = "people"
agent_group = "side"
maximize = "sum(mw)"
require = ["noise <= :limit"]
parameters = { limit = 40 }
burdens.noise = { amount = "db", decibels = true }
burdens.jobs = { amount = "jobs", benefit = true }
scenarios.never = { require = ["sum(mw) >= 99"] }
scenarios.quiet = { parameters = { limit = 33.5 } }
scenarios.some = { only_agents = "agent <> 'id-xan'", k = 1 }
"""


@pytest.fixture
def study(tmp_path):
    for name, text in {
        "pairs.csv": PAIRS,
        "homes.csv": "agent,people,side\nid-xan,1,east\nid-yan,10,east\nid-zoe,100,west\n",
        "sites.csv": "candidate,mw\na,5\nb,4\nc,3\nd,2\n",
        "study.toml": STUDY,
    }.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "study.toml"


def people(found):
    return [found[key]["people"] for key in ("better_off", "worse_off", "same")]


def test_each_scenario_has_the_answer_that_it_has_alone(study):
    found = fairpick.compare(study)
    base, never, quiet, some = found.plans
    assert [each["name"] for each in found.plans] == ["base", "never", "quiet", "some"]
    assert (never["status"], never["result"]) == ("impossible", None)
    assert base["result"].selected == ["a", "b", "c", "d"]
    for plan in (quiet, some):
        assert plan["result"].selected == fairpick.solve(study, scenario=plan["name"]).selected
    assert found.shared == ["a"]
    jsonschema.validate(found.to_dict(), SCHEMA)
    assert fairpick.check(study, found.to_dict()["plans"][2]["result"]).ok


def test_gains_are_by_burden_and_group_and_benefits_flip(study):
    versus = fairpick.compare(study, scenario="quiet").plans[1]["versus"]
    noise, jobs = versus["burdens"]
    assert (versus["adds"], versus["drops"]) == ([], ["b", "d"])
    assert (people(noise), people(jobs)) == ([111, 0, 0], [0, 110, 1])
    assert {each["group"]: people(each) for each in jobs["groups"]} == {
        "east": [0, 10, 1],
        "west": [0, 100, 0],
    }


def test_agents_are_matched_by_id():
    one = fairpick.solve({"a": {"x": 1, "y": 2, "gone": 1}}, k=1)
    other = fairpick.solve({"a": {"new": 1, "y": 2, "x": 3}}, k=1)
    versus = fairpick.compare(one, other).plans[1]["versus"]
    assert (people(versus["burdens"][0]), versus["unmatched_agents"]) == ([0, 1, 1], 2)


def test_a_compared_plan_has_the_same_gains(study):
    result = fairpick.solve(study, scenario="quiet", compare=list("abcd"))
    versus = result.explanation["versus"]
    noise, jobs = fairpick.compare(study, scenario="quiet").plans[1]["versus"]["burdens"]
    assert (people(versus), versus["groups"]) == (people(noise), noise["groups"])
    assert versus["other_burdens"] == [jobs]
    jsonschema.validate(result.to_dict(), SCHEMA)


def test_saved_results_are_read_with_their_own_inputs(study, tmp_path):
    paths = [tmp_path / "all.json", tmp_path / "some.json"]
    fairpick.solve(study).save(paths[0])
    fairpick.solve(study, scenario="some").save(paths[1])
    found = fairpick.compare(*paths, ["b"])
    assert [(each["name"], each["status"]) for each in found.plans] == [
        ("all", "optimal"),
        ("some", "optimal"),
        ("plan 3", "rated"),
    ]
    assert found.plans[1]["versus"]["unmatched_agents"] == 1
    assert found.plans[2]["result"].score == 4
    assert found.to_dict()["plans"][0]["result"] == json.loads(paths[0].read_text())
    with pytest.raises(InputError):
        found.save(paths[1])


def test_points_of_a_curve_are_plans(study, tmp_path):
    fairpick.tradeoff(study, vary="limit=33.5,40").save(path := tmp_path / "curve.json")
    found = fairpick.compare(f"{path}#1", f"{path}#2")
    assert [(each["name"], each["result"].k) for each in found.plans] == [
        ("curve#1", 2),
        ("curve#2", 4),
    ]
    with pytest.raises(InputError):
        fairpick.compare(path, f"{path}#2")


def test_plans_after_a_study_are_rated_under_it(study):
    found = fairpick.compare(study, fairpick.solve(study), ["a", "c"], scenario="quiet")
    assert [(each["result"].score, each["result"].ok) for each in found.plans] == [
        (14, False),
        (8, True),
    ]
    jsonschema.validate(found.to_dict(), SCHEMA)


def test_an_impossible_base_leaves_the_others_to_be_compared(study):
    scenarios = {"loose": {"parameters": {"limit": 40}}, "quiet": {"parameters": {"limit": 33.5}}}
    asked = Study.load(study).replace(parameters={"limit": 10}, k=2, scenarios=scenarios)
    plans = fairpick.compare(asked).plans
    assert [each["status"] for each in plans] == ["impossible", "optimal", "optimal"]
    assert (plans[1]["versus"], plans[2]["versus"]["adds"]) == (None, ["c"])
    with pytest.raises(ImpossibleError):
        fairpick.compare(asked, require="sum(mw) >= 99")


def test_the_command_saves_a_table_and_a_page_that_names_no_agent(study, tmp_path, cli):
    table, page = tmp_path / "out.csv", tmp_path / "out.html"
    done = cli("compare", study, "--agent-group", "agent", "-o", table, "-o", page, "--json")
    assert [each["name"] for each in json.loads(done.out)["plans"]][:2] == ["base", "never"]
    rows = pl.read_csv(table, infer_schema=False)
    assert rows.row(by_predicate=pl.col("measure") == "Picks") == ("Picks", "4", None, "2", "1")
    assert not any(agent in page.read_text() for agent in ("id-xan", "id-yan", "id-zoe"))
    assert str(tmp_path) not in page.read_text()


def test_a_comparison_cannot_be_changed_and_can_be_pickled(study):
    found = fairpick.compare(study, ["a"], ["b"])
    found.plans.clear()
    with pytest.raises(FrozenInstanceError):
        found.plans = []
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()
    assert "<table" in found._repr_html_()


def test_what_cannot_be_compared_is_refused(study):
    result, asked = fairpick.solve(study), Study.load(study)
    for arguments, keywords in [
        ([asked.replace(scenarios=None)], {}),
        ([asked.replace(scenarios={"base": {"k": 1}})], {}),
        ([result], {}),
        ([study, result], {}),
        ([result, result], {"k": 2}),
        ([study, ["a"], ["b"]], {"time_limit": 5}),
        ([study, ["a"], ["b", "unknown"]], {}),
    ]:
        with pytest.raises(InputError):
            fairpick.compare(*arguments, **keywords)


def test_a_page_with_limits_on_two_burdens_names_no_agent(study, tmp_path):
    asked = Study.load(study).overruled(require="jobs <= 3")
    fairpick.compare(asked, scenario="quiet").save(page := tmp_path / "page.html")
    assert "id-zoe" not in page.read_text()
