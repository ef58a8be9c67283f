"""Curves and lotteries under every objective and requirement."""

import html
import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

import fairpick
from fairpick._api.running import run_of
from fairpick._base import parameters
from fairpick._rules.asking import question_of
from fairpick._solver.several.curve_points import curve as answer_each
from tests.bank import instance_of
from tests.oracles.curves import judge_curve, judge_draws
from tests.oracles.objectives import OBJECTIVES, random_case, with_rules

MATRIX = np.array([[1, 2, 0, 3, 1], [2, 0, 1, 1, 1], [0, 1, 4, 0, 1], [1, 1, 1, 1, 5]])
VALUED = instance_of(MATRIX, value=[5, 3, 8, 2, 9])
CURVES = [
    (objective, shape)
    for objective in OBJECTIVES
    for shape in ("k", "nested", "caps")
    if objective != "capacity" or shape == "caps"
]


def case_of(seed, objective, protects=False):
    """Seeds take turns at rules and at a limit on changes."""
    case = random_case(seed, objective)
    case = with_rules(case, seed, objective)._replace(k=case.k) if seed % 3 == 1 else case
    columns = case.columns | (
        {"tolerance": np.maximum(case.columns["tolerance"], 0.5)}
        if "tolerance" in case.columns
        else {}
    )
    more = {"start": [0, 2], "max_changes": 1 + seed % 2} if seed % 4 == 2 else {}
    more |= {"protect": 0.75} if protects else {}
    return case._replace(columns=columns, asked=case.asked | more)


def judge(seed, objective, shape, protects=False, exact=True):
    case = case_of(seed, objective, protects)
    if shape == "caps" and objective in ("value", "maximin") and seed % 2:
        case = case._replace(k=None)
    judge_curve(case, shape == "caps", objective, exact, nested=shape == "nested")


@pytest.mark.parametrize(("objective", "shape"), CURVES)
def test_a_curve_equals_brute_force(objective, shape):
    for seed in range(8):
        judge(seed, objective, shape)


@pytest.mark.parametrize(
    ("objective", "shape"),
    [
        pytest.param(*each, marks=[pytest.mark.slow] * (each[0] != "minmax"))
        for each in CURVES
        if each[0] in ("minmax", "value", "capacity")
    ],
)
def test_a_curve_for_a_share_equals_brute_force(objective, shape):
    for seed in range(8):
        judge(seed, objective, shape, protects=True)


@pytest.mark.slow
@pytest.mark.parametrize(("objective", "shape"), CURVES)
def test_a_curve_without_enumeration(objective, shape, monkeypatch):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    for seed in (1, 2, 3):
        protects = seed == 3 and objective in ("minmax", "value", "capacity")
        judge(seed, objective, shape, protects, exact=False)


@pytest.mark.parametrize("protects", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("enumerated", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_every_draw_meets_the_requirements(protects, enumerated, monkeypatch):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 1e9 * enumerated)
    for seed in range(40 if enumerated else 12):
        judge_draws(case_of(seed, "value", protects), exact=enumerated)


def test_a_lottery_takes_turns_at_who_is_over_the_cap():
    result = fairpick.lottery(4 * np.eye(4), 1, max_load=1, protect=0.75, compare=[0])
    assert (result.max_expected_load, result.status) == (pytest.approx(1), "optimal")
    assert (len(result.draws), result.people_over_cap) == (4, 1)
    assert result.explanation["versus"]["only_your_plan"] == ["0"] * (result.selected != [0])
    assert fairpick.check(4 * np.eye(4), result, strict=True).ok
    assert fairpick.check(4 * np.eye(4), result.to_dict() | {"score_evidence": []}).faults == []


@pytest.mark.parametrize("asked", [{"objective": "maximin"}, {"protect": 0.5}])
def test_a_lottery_refuses_by_name(asked):
    with pytest.raises(fairpick.InputError) as refusal:
        fairpick.lottery(MATRIX, 2, **asked)
    assert [refusal.value.option] == list(asked)


SCORE = ["score", "score_bound", "max_load"]


@pytest.mark.parametrize(
    ("asked", "columns"),
    [
        ({}, ["k", "max_load", "lower_bound"]),
        ({"k": 2}, ["cap", "value", "value_bound", "max_load"]),
        ({"k": 2, "protect": 0.75}, ["cap", "value", "value_bound", "max_load"]),
        ({"max_load": 5}, ["k", "value", "value_bound", "max_load"]),
        ({"max_load": [2, 5]}, ["cap", "value", "value_bound", "max_load", "k"]),
        ({"max_load": [0, 5], "include": [0]}, ["cap", "value", "value_bound", "max_load", "k"]),
        ({"objective": "capacity"}, ["cap", *SCORE]),
        ({"objective": "norm", "q": 3, "k": [1, 2]}, ["k", *SCORE]),
        ({"objective": "leximin", "nested": True}, ["k", *SCORE]),
        ({"protect": 0.75, "start": [0], "max_changes": 2}, ["k", *SCORE]),
    ],
    ids=str,
)
def test_a_curve_is_shown_saved_and_asked_again(asked, columns, tmp_path):
    curve = fairpick.tradeoff(VALUED, **asked)
    table = curve.points_frame()
    assert table.columns == [*columns, "status"]
    assert table.height > 1
    assert len(curve.summary().splitlines()) > table.height
    for name in ("curve.json", "curve.csv", "curve.html"):
        curve.save(tmp_path / name)
    assert fairpick.load(tmp_path / "curve.json").points_frame().equals(table)
    again = fairpick.tradeoff(fairpick.Study.load(tmp_path / "curve.json").replace(source=VALUED))
    assert again.points_frame().equals(table)
    assert json.loads((tmp_path / "curve.json").read_text())["over"] == again.over


@pytest.mark.parametrize(
    "asked",
    [
        "-k 1,2",
        "-k 1,2 --objective norm --q 3",
        "-k 1,2 --objective minmax --max-load 9",
        "-k 1,2 --max-load 9",
        "-k 2 --max-load 4,9",
        "--objective capacity --max-load 4,9",
    ],
)
def test_the_command_on_a_curves_page_gives_that_curve(asked, cli, write, tmp_path):
    rows = (f"a{i},s{j},{amount},{j + 1}\n" for (i, j), amount in np.ndenumerate(MATRIX))
    pairs = write("agent,candidate,amount,worth\n" + "".join(rows))
    data = [pairs, "--amount", "amount", "--value", "worth"]
    first = cli("tradeoff", *data, *asked.split(), "--json", "-o", "page.html").json
    shown = re.search("id=.command.>(.*?)</code>", (tmp_path / "page.html").read_text())
    again = cli(*shlex.split(html.unescape(shown[1]))[1:], "--json").json
    ours, theirs = (
        [(point["objective"], point["selected"]) for point in each["points"]]
        for each in (first, again)
    )
    assert len(ours) == 2
    assert ours == theirs


def test_a_curve_runs_over_one_key():
    with pytest.raises(fairpick.InputError, match="one key"):
        fairpick.tradeoff(VALUED, [1, 2], max_load=[3, 4])


def test_no_bound_passes_between_points_of_different_instances():
    study = fairpick.Study()
    questions = {
        k: question_of(instance_of(MATRIX * scale), study.replace(k=k))
        for k, scale in [(1, 100), (2, 1)]
    }
    questions[3] = replace(questions[2], k=5, exclude=np.array([0]))
    points, missing = answer_each("size", questions, run_of(questions[1], study, None))
    assert [(each.max_load, each.lower_bound) for each in points.values()] == [(200, 200), (3, 3)]
    assert [(each["parameters"]["size"], each["status"]) for each in missing] == [(3, "impossible")]
