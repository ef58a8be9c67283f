"""`explain` and nested curves, against brute force."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpick
from fairpick._base import parameters
from tests.bank import random_matrix
from tests.conftest import ROOT
from tests.oracles.objectives import OBJECTIVES, key_of, random_case, run, selections, with_rules

SEEDS = st.integers(0, 10**6)
BENEFITS = ("maximin", "leximin")
DEPOTS = [
    ROOT / "examples/depots.csv",
    "--agent-col",
    "village",
    "--candidate-col",
    "site",
    "--amount",
    "km <= 6",
]


def judge_explanation(seed, objective):
    case = random_case(seed, objective)
    case = with_rules(case, seed, objective) if seed % 2 else case
    costs = {
        picks: float(key[0])
        for picks in selections(case, objective)
        if (key := key_of(case, objective, picks))
    }
    if not costs:
        return
    try:
        result = run(case, objective)
    except fairpick.InputError:
        return
    explained = fairpick.explain(case.instance, result, alternatives=2, slack="25%")
    own, sign = set(result.selected), 1 if objective in ("minmax", "leximax", "norm") else -1
    key, bound = ("max_load", "lower_bound") if result.score is None else ("score", "score_bound")
    for candidate, entry in enumerate(explained.candidates):
        turned = [
            cost for picks, cost in costs.items() if (candidate in picks) != (candidate in own)
        ]
        assert (entry["candidate"], entry["picked"]) == (candidate, candidate in own)
        if not turned:
            assert (entry["status"], entry[key], entry[bound]) == ("impossible", None, None)
            continue
        picks = tuple(sorted(own - set(entry["drops"]) | set(entry["adds"])))
        assert entry["status"] == "optimal" and candidate in entry["adds"] + entry["drops"]
        assert (
            costs[picks] == pytest.approx(sign * entry[key]) == pytest.approx(min(turned), rel=2e-6)
        )
        assert sign * entry[bound] <= min(turned) + 1e-12 * abs(min(turned))
        if objective in BENEFITS:
            others = (each for each in costs if (candidate in each) != (candidate in own))
            fewest = min(key_of(case, "maximin", each)[:2] for each in others)[1]
            assert entry["people_at_least_load"] == pytest.approx(float(fewest))
    best = costs.pop(tuple(result.selected))
    near = {picks for picks, cost in costs.items() if cost <= best + (0.25 + 1e-12) * abs(best)}
    found = [tuple(each["selected"]) for each in explained.alternatives]
    assert set(found) <= near and len(set(found)) == len(found)
    if objective in BENEFITS and not best:
        most = 1.25 * float(key_of(case, "maximin", tuple(result.selected))[1])
        assert all(costs[picks] or key_of(case, "maximin", picks)[1] <= most for picks in found)
    elif objective not in ("norm", "nash"):
        assert len(found) == min(len(near), 2)
        distances = [[len(own ^ set(picks)) for picks in side] for side in (found[:1], near)]
        assert max(distances[0], default=0) == max(distances[1], default=0)


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=settings().max_examples // 4)
@given(seed=SEEDS)
def test_explain_equals_brute_force(objective, seed):
    judge_explanation(seed, objective)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["minmax", "value", "capacity", "maximin"])
@settings(max_examples=settings().max_examples // 12)
@given(seed=SEEDS)
def test_explain_equals_brute_force_without_enumeration(objective, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ENUMERATION_WORK", 0)
        judge_explanation(seed, objective)


def test_the_command_prints_saves_and_refuses(cli):
    cli("solve", *DEPOTS, "-k", 4, "--include", "Mill Lane", "-o", "plan.json")
    asked = ["explain", DEPOTS[0], "plan.json"]
    ran = cli(*asked, "--alternatives", 2, "-o", "why.html")
    assert ran.status == 0 and "Found 2 other plans within 5%" in ran.out
    assert ran.out.splitlines()[5].split()[:5] == ["Mill", "Lane", "left", "out", "impossible,"]
    assert "Why these, and not the others" in Path("why.html").read_text("utf-8")
    (entry,) = cli(*asked, "--only", "Brickworks", "--json").json["candidates"]
    assert (entry["picked"], entry["status"]) == (False, "optimal") and "Brickworks" in entry[
        "adds"
    ]
    Path("list.txt").write_text("Brickworks\n")
    cli("lottery", *DEPOTS, "-k", 4, "-o", "lottery.json")
    for arguments, words in [
        ([*asked, "--only", "Brickwork"], "Brickworks"),
        ([*asked, "--slack", "5%"], "--alternatives"),
        ([*asked, "--amount", "km"], "does not hold"),
        ([*asked[:2], "lottery.json"], "lottery"),
        (["explain", *DEPOTS, "list.txt"], "saved result"),
    ]:
        ran = cli(*arguments)
        assert ran.status == 2 and words in ran.err


def test_a_vote_is_explained_by_how_many_get_nothing(cli, write):
    votes = write("agent,candidate\nann,pool\nbo,pool\ncy,pool\ndi,path\nel,path\nfay,bench\n")
    cli("solve", votes, "--objective", "maximin", "-k", 2, "-o", "plan.json")
    ran = cli("explain", votes, "plan.json", "--alternatives", 2, "--slack", "100%")
    said = " ".join(ran.out.split())
    assert "none gave a plan as good" in said and "Found 1 other plan" in said
    assert "pool left out 0 for 3 agents (2 more) adds bench" in said
    assert "path left out 0 for 2 agents (1 more) adds bench" in said


@pytest.mark.parametrize("seed", range(8))
def test_a_nested_curve_nests_and_is_judged_against_all_selections(seed, tmp_path):
    matrix, ks = random_matrix(seed, "whole", 6, 9, 0.6), [1, 2, 4, 5, 7]
    curve = fairpick.tradeoff(matrix, ks, nested=True)
    for k, point in zip(ks, curve.points, strict=True):
        best = min(
            matrix[:, picks].sum(axis=1).max() for picks in itertools.combinations(range(9), k)
        )
        assert point.selected == sorted(curve.order[:k]) and point.lower_bound == best
        assert (point.status == "optimal") == (point.max_load == best)
        assert fairpick.check(matrix, point, strict=True).ok
    curve.save(tmp_path / "ranks.csv")
    rows = list(csv.DictReader((tmp_path / "ranks.csv").read_text("utf-8-sig").splitlines()))
    assert [int(row["candidate"]) for row in rows[:7]] == curve.order
    assert [(row["rank"], row["k"]) for row in rows[2:]] == [
        ("3", "4"),
        ("4", "4"),
        ("5", "5"),
        ("6", "7"),
        ("7", "7"),
        ("", ""),
        ("", ""),
    ]


def test_a_curve_over_caps_cannot_be_nested():
    instance = fairpick.Instance.from_matrix(np.eye(3)).with_columns(value=[1, 2, 3])
    with pytest.raises(fairpick.InputError, match="nested=True is for a curve over k"):
        fairpick.tradeoff(instance, 2, max_load=[1, 2], nested=True)


def test_a_nested_curve_starts_at_the_count_of_the_fairest_plan():
    matrix = [[9, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    instance = fairpick.Instance.from_matrix(matrix).with_columns(value=[3, 1, 1, 1])
    assert fairpick.tradeoff(instance, require="sum(value) >= 3").points[0].k == 1
    first = fairpick.tradeoff(instance, require="sum(value) >= 3", nested=True).points[0]
    assert (first.k, first.max_load) == (3, 1)
