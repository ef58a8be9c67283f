"""Results hold their rules, `check` holds a plan against them, and the outputs speak of them."""

import html
import json
import re
import shlex
import subprocess
import sys

import highspy
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from tests.rules.town import SITES, files, town
from tests.test_promises import VALIDATOR

FLAGS = (
    *("--require", "sum(mw) >= 30", "--require", "avg(load) <= 5 per poor", "--apart", "2km"),
    *("--conflicts", "conflicts.csv", "--service", "km <= 2", "--min-load", 1),
    *("--start", "start.txt", "--max-changes", 2),
)


@pytest.fixture
def source(tmp_path, write):
    write("c,d\n", "conflicts.csv")
    write("a\n", "start.txt")
    return files(tmp_path)


@pytest.fixture
def saved(cli, source):
    return cli("solve", *source, *FLAGS, "--json").json


def checked(cli, write, saved, *flags):
    return cli("check", "pairs.csv", write(json.dumps(saved), "plan.json"), *flags)


def test_check_needs_no_second_telling(cli, write, saved, tmp_path):
    VALIDATOR.validate(saved)
    options = saved["options"]
    assert (options["k"], options["conflicts"], options["start"]) == (None, [["c", "d"]], ["a"])
    (tmp_path / "conflicts.csv").unlink()
    (tmp_path / "start.txt").unlink()
    assert checked(cli, write, saved).status == 0
    assert fairpick.check("pairs.csv", saved)._answer.question.k is None
    assert "add --rate" in checked(cli, write, saved, "--apart", "1km").err


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("sites.csv", "b,20,", "b,21,", "sum(mw)"),
        ("sites.csv", ",0.205", ",0.3", "--apart"),
        ("homes.csv", "v,2,1", "v,2,0", "avg(load)"),
        ("pairs.csv", "u,b,0,9", "u,b,0,1", "--service"),
    ],
)
def test_changed_data_behind_a_rule_is_noticed(name, old, new, rule, cli, write, saved, tmp_path):
    write((tmp_path / name).read_text().replace(old, new), name)
    ran = checked(cli, write, saved)
    assert ran.status == 1
    assert f'The data behind the rule "{rule}' in ran.out
    assert checked(cli, write, saved, "--rate").status == 0


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ({"require": []}, 1, "made under 7 rules, but its options give 5"),
        ({"min_load": 99}, 1, 'It breaks --min-load 99 in 3 cases, worst for "v"'),
        ({"k": 6}, 1, "not 6"),
        ({"conflicts": "conflicts.csv"}, 2, '"conflicts" in "options" should be'),
        ({"require": [{"rows": [{"candidates": ["a"], "terms": []}]}]}, 2, '"require" in'),
        ({"require": ["sum(1 in (select 1)) >= 0"]}, 2, "only compute"),
        ({"k": "3"}, 2, '"k" in'),
    ],
)
def test_altered_rules(options, status, words, cli, write, saved):
    saved["options"].update(options)
    ran = checked(cli, write, saved)
    assert ran.status == status
    assert words in ran.out + ran.err


def test_a_linear_constraint_is_saved_by_id():
    rule = LinearConstraint([[0, 0, 1.5, 0, 0, 1], np.zeros(6)], [2.5, -np.inf], [np.inf, 0])
    saved = json.loads(json.dumps(fairpick.solve(town(), require=rule).to_dict(), allow_nan=False))
    VALIDATOR.validate(saved)
    row = {"candidates": ["c", "f"], "terms": [1.5, 1], "low": 2.5, "high": None}
    assert saved["options"]["require"][0]["rows"][0] == row
    assert fairpick.check(town(), saved).ok
    later = fairpick.check(town(only_candidates="id != 'c'"), saved, rate=True, allow_unknown=True)
    assert later.unmet == ['It breaks linear constraint 1, for "0", with 1.']


def test_a_plan_is_rated_under_rules_in_the_users_terms():
    rules = ["avg(mw) >= 20", "avg(load) <= 1 per poor", "count(*) <= 1 per county"]
    outcome = fairpick.check(
        town(), ["a", "b"], require=rules, apart="2km", start=["a"], max_changes=0
    )
    assert outcome.unmet == [
        "It breaks avg(mw) >= 20, with 15.",
        'It breaks avg(load) <= 1 per poor in 2 cases, worst for "0", with 2.',
        'It breaks count(*) <= 1 per county, for "x", with 2.',
        'It breaks --apart 2km, for "a" and "b".',
        "It breaks --max-changes 0, with 1.",
    ]
    assert not any(entry["met"] for entry in outcome.explanation["rules"])


def test_how_much_of_each_rule_is_used():
    rules = [
        "sum(mw) <= 100",
        "sum(mw) <= 64",
        "count(*) <= 2 per county",
        "avg(mw) between 0 and 30 per fuel",
        "avg(load) <= 4",
    ]
    entries = fairpick.check(
        town(), list("abc"), require=rules, conflicts=[("c", "d")]
    ).explanation["rules"]
    assert [entry["tight"] for entry in entries] == [False, True, True, True, False, True]
    assert [entry["text"] for entry in entries] == [
        "60; 40 to spare",
        "60; 4 to spare",
        'from 1 to 2; little or no room for 1 of 2 ("x")',
        'from 15 to 30; little or no room for 1 of 4 ("sun")',
        "2.375; 1.625 to spare",
        "1 pair; keeps out 1 other candidate",
    ]


def test_other_plans_meet_the_rules_or_are_marked(cli, source):
    flags = "solve", *source, "-k", 2, "--require", "sum(mw) >= 90", "--compare", "start.txt"
    for plan in cli(*flags, "--json").json["explanation"]["comparison"]:
        assert not plan["meets_rules"] or plan["max_load"] == 5  # that of d and e, the only two
    assert "your plan 1 (breaks the rules)" in " ".join(cli(*flags).out.split())


def test_sentences_name_their_conditions(cli, source):
    def said(*flags):
        return " ".join(cli(*flags).out.split())

    assert 'no selection of 2 with "d" has' in said("solve", *source, "-k", 2, "--include", "d")
    free = said("solve", *source, "--require", "sum(mw) >= 60", "-v")
    assert "no selection of any size within the rules has" in free
    assert "Whichever candidates, in any number, are picked within the rules" in free
    most = said("capacity", *source, "--max-load", 2, "--value", "mw")
    assert (
        "not their value. For the highest total value, use solve with --max-load 2 and no -k"
        in most
    )


def test_the_page_shows_the_rules_as_text_and_a_command_that_repeats_them(cli, source, tmp_path):
    odd = "sum(fuel != '</code><script>') >= 1"
    first = cli("solve", *source, *FLAGS, "--require", odd, "--json", "-o", "plan.html").json
    page = (tmp_path / "plan.html").read_text()
    assert "</code><script>" not in page
    assert all(entry["rule"] in html.unescape(page) for entry in first["rules"])
    command = html.unescape(re.search(r"id=.command.>(.*?)</code>", page)[1])
    again = cli(*shlex.split(command.replace("START", "start.txt"))[1:], "--json").json
    assert (again["options"], again["rules"]) == (first["options"], first["rules"])


def test_capacity_curves_and_models_take_rules(tmp_path):
    rule = "sum(mw) >= 90"
    assert fairpick.capacity(town(), 99, apart="2km").k == 4
    curve = fairpick.tradeoff(town(), [1, 2], require=rule, conflicts=iter([("a", "b")]))
    assert ([p.selected for p in curve.points], curve.missing[0]["k"]) == ([["d", "e"]], 1)
    assert fairpick.check(town(), curve.points[0]).ok
    fairpick.export(town(), tmp_path / "model.mps", objective="minmax", require=rule)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(fairpick.solve(town(), require=rule).max_load)


def run_script(code):
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_rules_with_no_expression_load_no_more_libraries():
    run_script(
        "import sys, fairpick\n"
        "rules = ['count(*) >= 1', 'avg(load) <= 9']\n"
        "fairpick.solve([[1, 2]], require=rules, min_load=1, conflicts=[(0, 1)]).to_dict()\n"
        "assert not {'polars', 'numba', 'scipy.optimize', 'scipy.spatial'} & set(sys.modules)"
    )


@pytest.mark.slow
def test_rules_in_a_forked_process(tmp_path, write):
    SITES.write_csv(tmp_path / "sites.csv")
    run_script(
        "import multiprocessing, fairpick\n"
        f"data = fairpick.read(dict.fromkeys('abcdef', 'u'.split()), candidates={str(tmp_path / 'sites.csv')!r})\n"
        "def job():\n"
        f"    asked = dict(require='sum(mw) >= 30 per county', conflicts={str(write('c,d'))!r})\n"
        "    return fairpick.solve(data, **asked).k\n"
        "assert multiprocessing.get_context('fork').Pool(1).apply(job) == 3"
    )
