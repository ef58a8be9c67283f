"""One study serves every command, as a value and as a file."""

import inspect
import json
import logging
import pickle
import re
import shutil
from dataclasses import FrozenInstanceError
from pathlib import Path

import polars as pl
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from fairpick import InputError, Study
from fairpick._api.examples import example_titles
from fairpick._cli.main import fairpick as group
from fairpick._study.study import OPTIONS
from tests.conftest import ROOT

PAIRS = (
    "who,site,km,note\nida,kiln,1,zebra\nida,quay,2,zebra\njo,quay,2,x\njo,yard,1,x\nkit,mill,3,x\n"
)
SITES = "site,cost,side\nkiln,5,n\nquay,1,n\nyard,4,s\nmill,2,s\n"
STUDY = """# Kept for the hearing.
source = "data/pairs.csv"
candidates = "data/sites.csv"
agent_col = "who"
candidate_col = "site"
amount = "km"   # farther is worse
k = 2
require = ["sum(cost) <= 9"]
time_limit = 30

[scenarios.cheap]
require = "sum(cost) <= 5"

[scenarios.free]
k = false
require = ["count(*) >= 3"]
"""


@pytest.fixture
def folder(cli, tmp_path):
    (tmp_path / "case" / "data").mkdir(parents=True)
    for name, text in (("data/pairs.csv", PAIRS), ("data/sites.csv", SITES), ("study.toml", STUDY)):
        (tmp_path / "case" / name).write_text(text)
    return Path("case")


def test_every_command_takes_a_study_file(folder, cli):
    study = folder / "study.toml"
    assert cli("solve", study, "--json", "-o", "plan.json").json["selected"] == ["kiln", "yard"]
    assert cli("capacity", study, "--max-load", 1, "--json").json["k"] == 2
    assert cli("lottery", study, "--json").json["objective"] == "lottery"
    assert [p["k"] for p in cli("tradeoff", study, "-k", "1:3", "--json").json["points"]] == [
        1,
        2,
        3,
    ]
    assert cli("check", study, "plan.json", "--strict", "--json").json["ok"]
    assert len(cli("explain", study, "plan.json", "--json").json["candidates"]) == 4
    assert cli("describe", study, "--json").json["pairs"] == 5
    assert cli("export", study, "-o", "model.lp").status == 0


@pytest.mark.parametrize(
    "flags, rules, k, load",
    [
        (["--scenario", "cheap"], ["sum(cost) <= 9", "sum(cost) <= 5"], 2, 3),
        (["--scenario", "free"], ["sum(cost) <= 9", "count(*) >= 3"], None, 3),
        (["--scenario", "cheap", "-k", 1, "--require", "sum(cost) >= 5"], 3, 1, 1),
        (["--amount", "1"], ["sum(cost) <= 9"], 2, 1),
    ],
)
def test_flags_and_scenarios_overrule_keys_but_add_rules(flags, rules, k, load, folder, cli):
    result = cli("solve", folder / "study.toml", *flags, "--json").json
    asked = result["options"]["require"]
    assert rules in (asked, len(asked))
    assert (result["options"]["k"], result["max_load"]) == (k, load)


def test_a_saved_study_asks_the_same_from_any_folder(folder, cli, monkeypatch):
    Path("out").mkdir()
    flags = (
        "--group",
        "side",
        "--quota",
        "n=1:",
        "--exempt",
        "kit",
        "--no-tie-break",
        "--title",
        'A "b"',
    )
    first = cli("solve", folder / "study.toml", *flags, "-o", "out/s.toml", "--json").json
    monkeypatch.chdir("out")
    again = cli("solve", "s.toml", "--json").json
    for key in ("selected", "options", "wording", "rules"):
        assert again[key] == first[key]
    assert Study.load("s.toml").scenario("free").k is None


def test_saving_keeps_comments_and_an_input_is_never_overwritten(folder, cli):
    path = folder / "study.toml"
    assert cli("solve", path, "-o", path).status == 2 and path.read_text() == STUDY
    Study.load(path).replace(k=3, time_limit=None).save(path)
    assert "# farther is worse" in path.read_text() and path.read_text().startswith("# Kept")
    assert (Study.load(path).k, Study.load(path).time_limit) == (3, None)


def test_a_result_is_answered_again_on_todays_data(folder, cli):
    cli("solve", folder / "study.toml", "--exclude", "quay", "-o", "plan.json")
    (folder / "data" / "pairs.csv").write_text(PAIRS.replace("kiln,1", "kiln,9"))
    again = cli("solve", "plan.json", "--json").json
    assert (again["selected"], again["options"]["exclude"]) == (["yard", "mill"], ["quay"])


@pytest.mark.parametrize(
    "path",
    sorted((ROOT / "tests" / "saved").glob("*/*.json")),
    ids=lambda path: path.parent.name + path.stem,
)
def test_every_saved_result_gives_its_study(path, tmp_path):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    saved = json.loads(path.read_text())
    study, first = Study.load(tmp_path / path.name), saved.get("points", [saved])[0]
    assert study.amount == first["input"]["options"].get("amount") and not study.count_empty
    assert list(study.include) == first["options"]["include"]
    study.save(tmp_path / "study.toml")
    assert Study.load(tmp_path / "study.toml") == study


@pytest.mark.parametrize(
    "line, option, words",
    [
        ("max_lod = 2", "max_lod", '"max_load"'),
        ('output = "x.json"', "output", "no output"),
        ('cluster = "tcp://far:1"', "cluster", "no cluster"),
        ("loaded_from = 'x'", "loaded_from", "no key"),
        ('seed = "one"', "seed", "whole number"),
        ("count_empty = 'yes'", "count_empty", "true or false"),
        ('objective = "minmix"', "objective", '"minmax"'),
        ('population = "folk"', "population", '"folk"'),
        ('agents = "/dev/zero"', "agents", "not a file"),
        ('agents = "gone.csv"', "agents", "no such file"),
        ('include = "pier"', "include", '"pier"'),
        ("scenarios.odd = { kk = 1 }", "kk", '"odd"'),
    ],
)
def test_a_faulty_key_is_named_with_its_file(line, option, words, folder, cli):
    (path := folder / "bad.toml").write_text(f"{line}\n{STUDY.partition('[scen')[0]}")
    with pytest.raises(InputError) as caught:
        fairpick.solve(path)
    assert (caught.value.option, caught.value.file) == (option, str(path))
    ran = cli("solve", path)
    assert ran.status == 2 and all(each in ran.err for each in (str(path), f'"{option}"', words))


@pytest.mark.parametrize("content", [b"k = ", b"k = 1\nk = 2", b'title = "\xe9"', b"source = 3"])
def test_a_file_that_is_no_study_is_refused(content, write, cli):
    ran = cli("solve", write(content, "study.toml"))
    assert ran.status == 2 and "study.toml" in ran.err


def test_a_plan_is_rated_under_a_studys_question(folder, cli, write):
    study = folder / "study.toml"
    assert cli("check", study, write("kiln\n", "one.txt")).status == 1  # k is 2
    cli("solve", study, "-o", "plan.json")
    differing = cli("check", study, "plan.json", "--scenario", "cheap", "--json").json
    assert differing["ok"] and "--require" in differing["notes"][-1]
    assert cli("check", study, "plan.json", "--json").json["notes"] == []
    assert cli("check", study, "plan.json", "--scenario", "cheap", "--rate").status == 1


def test_one_question_serves_several_sources(folder):
    frame = pl.read_csv(folder / "data" / "pairs.csv")
    Study(source=frame, agent_col="who", candidate_col="site", amount="km", k=2).save("q.toml")
    question = Study.load("q.toml")
    assert question.source is None
    result = fairpick.solve(question.replace(source=frame))
    assert result.max_load == 1 and result.study.amount == "km"
    assert fairpick.solve(result.study.replace(source=frame.with_columns(km=7))).max_load == 7
    instance = fairpick.Instance.from_matrix([[4, 5, 6]])
    assert fairpick.solve(question.replace(source=instance)).max_load == 9
    for idle in ({"where": "km > 1"}, {"population": "people"}):
        with pytest.raises(InputError) as caught:
            fairpick.solve(question.replace(source=instance, **idle))
        assert caught.value.option in idle


def test_a_results_study_is_the_one_that_was_answered(folder):
    study = Study.load(folder / "study.toml")
    assert fairpick.solve(study).study == study
    instance = fairpick.read(study)
    result = fairpick.solve(instance, 2, require=LinearConstraint([1, 0, 0, 0], ub=0))
    result.save("again.toml")
    assert fairpick.solve("again.toml").max_load == result.max_load == 3


def test_studies_and_results_cannot_be_changed(folder):
    study = Study.load(folder / "study.toml")
    result = fairpick.solve(study)
    before = result.to_dict()
    for held in (
        result.selected,
        result.history,
        result.explanation,
        result.to_dict()["evidence"][0],
    ):
        held.clear()
    assert result.to_dict() == before
    for value in (study, result, fairpick.check(study, result), fairpick.tradeoff(study)):
        with pytest.raises(FrozenInstanceError):
            value.k = 1
    with pytest.raises(TypeError):
        study.scenarios["cheap"]["k"] = 1
    assert pickle.loads(pickle.dumps(study)) == study


def test_a_pickle_holds_no_column_that_the_result_does_not_use(folder):
    frame = pl.read_csv(folder / "data" / "pairs.csv")
    result = fairpick.solve(frame, 2, agent_col="who", candidate_col="site", amount="km")
    assert b"zebra" in pickle.dumps(result._answer) and b"zebra" not in pickle.dumps(result)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_errors_have_fields(folder):
    study = Study.load(folder / "study.toml")
    for keywords in ({"k": 9}, {"amount": "miles"}, {"require": "sum(mw"}, {"gap": 7}):
        with pytest.raises(InputError) as caught:
            fairpick.solve(study, **keywords)
        assert (pickle.loads(pickle.dumps(caught.value)).option, caught.value.file) == (
            *keywords,
            None,
        )
    with pytest.raises(fairpick.ImpossibleError) as caught:
        fairpick.solve(study, require="sum(cost) >= 10")
    assert "sum(cost) >= 10" in caught.value.clashing


@pytest.mark.parametrize(
    "key, text",
    [("amount", "-distance"), ("burdens", {"x": "-distance"}), ("population", "-people")],
)
def test_a_bad_number_is_blamed_on_the_key_that_gave_it(key, text, tmp_path):
    path = fairpick.example("plants", tmp_path)
    Study.load(path).replace(**{key: text}).save(path)
    with pytest.raises(InputError) as caught:
        fairpick.read(path)
    assert (caught.value.option, caught.value.file) == (key, str(path))


def test_the_library_logs_and_prints_nothing(folder, caplog, capsys):
    with caplog.at_level(logging.INFO, "fairpick"):
        fairpick.solve(folder / "study.toml")
    assert [record.message.split()[0] for record in caplog.records] == ["Read", "Solved"]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "name", ["solve", "capacity", "lottery", "tradeoff", "check", "explain", "export"]
)
def test_flags_and_keywords_follow_from_the_declarations(name):
    declared = {key for key, option in OPTIONS.items() if name in option.commands}
    function = getattr(fairpick, name)
    assert declared == OPTIONS.keys() & inspect.signature(function).parameters
    assert declared == OPTIONS.keys() & {each.name for each in group.commands[name].params}
    assert declared <= set(function.__doc__.split("\n"))


@pytest.mark.parametrize("name", example_titles())
def test_each_example_is_solved_and_verified_in_each_scenario(name, cli):
    assert name in cli("example").out and cli("example", name).status == 0
    study = Study.load(Path(name, "study.toml"))
    for each in (study, *map(study.scenario, study.scenarios)):
        result = fairpick.solve(each)
        assert result.status == "optimal" and fairpick.check(each, result).ok


def test_an_example_overwrites_nothing(cli):
    cli("example", "ads", "mine")
    Path("mine/study.toml").write_text("k = 1")
    assert cli("example", "ads", "mine").status == 2
    assert Path("mine/study.toml").read_text() == "k = 1"


def test_no_layer_reads_anothers_underscore_attributes():
    """An attribute with an underscore is used only in the top-level package that defines it."""
    homes, uses = {}, []
    for path in (source := ROOT / "src" / "fairpick").rglob("*.py"):
        layer, text = path.relative_to(source).parts[0], path.read_text("utf-8")
        for found in re.findall(
            r"(?:def |self\.|^\s+)(_[a-z]\w*)\b|\b(_[a-z]\w*)=", text, re.MULTILINE
        ):
            homes.setdefault("".join(found), set()).add(layer)
        uses += [
            (name, layer) for name in re.findall(r"(?<!fairpick)(?<=[\w)\]])\.(_[a-z]\w*)\b", text)
        ]
    assert len(uses) > 100
    del homes["_replace"]  # a named tuple's own method
    assert {(name, layer) for name, layer in uses if layer not in homes.get(name, [layer])} == set()


def test_a_scenario_removes_a_burden(tmp_path):
    pairs = pl.DataFrame({"agent": ["a", "b"], "candidate": ["x", "y"], "z": [3, 4]})
    burdens, clean = {"dust": "z", "smell": "2 * z"}, {"burdens": {"dust": None}}
    study = Study(k=1, burdens=burdens, decibels="dust", scenarios={"clean": clean})
    study.save(tmp_path / "study.toml")
    for each in (study, Study.load(tmp_path / "study.toml")):
        assert list(fairpick.solve(each.replace(source=pairs), scenario="clean").burdens) == [
            "smell"
        ]
    with pytest.raises(InputError, match="dirt"):
        study.replace(burdens={"dirt": None})
