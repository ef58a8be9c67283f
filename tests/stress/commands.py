"""Runs a case's command, and hands all that it says to the judge."""

import csv
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import fairpick
from tests.conftest import cut_work
from tests.stress import models
from tests.stress.judge import OPTIMAL, Judge, assert_at_most, assert_same
from tests.stress.questions import BENEFITS, SLACK


def run(case):
    """Return how the command ended, and whether SCIP settled the case. A fault is raised."""
    judge = Judge(fairpick.read(**case.table.reading()), case.table.ids)
    with pytest.MonkeyPatch.context() as patch:
        cut_work(patch, case.effort)
        try:
            outcome = COMMANDS[case.command](case, judge)
        except fairpick.ImpossibleError:
            judge.impossible(case.question)
            outcome = "impossible"
        except fairpick.NotFoundError:
            return "not found", False
    return outcome, judge.is_settled


def _keywords(case):
    question = case.question
    cap = None if question.cap is None else question.cap * question.unit
    own = (
        {}
        if question.objective == "capacity"
        else {"k": question.k, "objective": question.objective}
    )
    return case.asked | own | {"max_load": cap}


def answer(case, instance):
    function = fairpick.capacity if case.question.objective == "capacity" else fairpick.solve
    return function(instance, **_keywords(case), **case.how).to_dict()


def solve(case, judge):
    question, start, saved = case.question, case.table.planted, answer(case, judge.instance)
    picks = judge.result(question, saved)
    if "start" in case.asked and not question.broken(start):
        costs = (question.sign * question.score(each) for each in (picks, start))
        assert_at_most("the answer, against its start", *costs, SLACK)
    return saved["status"]


def lottery(case, judge):
    keywords, most = _keywords(case), int(case.rng.choice([3, 50, 50]))
    del keywords["objective"]
    saved = fairpick.lottery(judge.instance, draws=most, **keywords, **case.how).to_dict()
    assert len(saved["draws"]) <= most, "there are too many draws"
    judge.lottery(case.question, saved)
    return saved["status"]


def tradeoff(case, judge):
    question, is_nested = case.question, case.command == "nested"
    if question.objective == "value":
        caps = sorted({question.cap * share for share in (0.75, 1, 1.5)})
        questions = {(question.k, cap * question.unit): replace(question, cap=cap) for cap in caps}
        axis = {"k": question.k, "max_load": [cap for _, cap in questions]}
    else:
        questions = {
            (k, None): replace(question, k=k) for k in question.k + np.array([-2, 0, 1, 4])
        }
        axis = {"k": [k for k, _ in questions], "nested": is_nested}
    try:
        curve = fairpick.tradeoff(judge.instance, **axis, **case.asked, **case.how)
    except fairpick.ImpossibleError:
        for each in questions.values():
            judge.impossible(each)
        return "impossible"
    saved = curve.to_dict()
    picks = [
        judge.result(questions.pop((point["k"], point["options"]["max_load"])), point)
        for point in saved["points"]
    ]
    for point in saved["missing"]:
        missed = questions.pop((point["k"], point["max_load"]))
        if point["status"] == "impossible":
            judge.impossible(missed)
    assert not questions, f"the curve says nothing of {list(questions)}"
    if is_nested:
        for point in curve.points:
            assert set(curve.order[: point.k]) == set(point.selected), "the points do not nest"
    if question.objective == "value":
        for low, high in pairwise(map(question.score, picks)):
            assert_at_most("the value under a lower cap", low, high, SLACK)
    return _worst(point["status"] for point in saved["points"])


def explain(case, judge):
    question, saved = case.question, answer(case, judge.instance)
    own, ids = judge.picks(question, saved["selected"]), np.array(judge.ids)
    only = {*case.rng.permutation(ids[own])[:1], *case.rng.permutation(ids[~own])[:2]}
    wanted, slack = int(case.rng.integers(3)), float(case.rng.choice([0, 0.05, 0.3]))
    keywords = {"alternatives": wanted, "slack": slack} if wanted else {}
    keywords |= {name: case.how[name] for name in ("seed", "threads")}
    said = fairpick.explain(judge.instance, saved, only=sorted(only), **keywords).to_dict()
    assert {entry["candidate"] for entry in said["candidates"]} == only
    for entry in said["candidates"]:
        at = judge.ids.index(entry["candidate"])
        assert entry["picked"] == own[at]
        forced, picks = question.forcing(at, not own[at]), None
        if entry["status"] == "impossible":
            judge.impossible(forced)
            continue
        if entry["status"] != "not found":
            kept = [one for one in saved["selected"] if one not in entry["drops"]]
            picks = judge.picks(forced, kept + entry["adds"])
            judge.figures(forced, picks, entry)
            if question.objective in BENEFITS:
                assert_same("people", entry["people_at_least_load"], forced.levels(picks)[0][1])
        bounds = [entry["lower_bound"]], [entry.get("score_bound")]
        judge.bounds(forced, picks, entry["status"], *bounds)
    others = [judge.picks(question, entry["selected"]) for entry in said["alternatives"]]
    assert len({each.tobytes() for each in [own, *others]}) == 1 + len(others) <= 1 + wanted
    cost = question.sign * question.score(own)
    for picks, entry in zip(others, said["alternatives"], strict=True):
        judge.figures(question, picks, entry)
        assert_same("changes", entry["changes"], max(sum(picks & ~own), sum(own & ~picks)))
        theirs = question.sign * question.score(picks)
        assert_at_most("an alternative", theirs, cost + slack * abs(cost), SLACK)
    return _worst(entry["status"] for entry in said["candidates"])


def export(case, judge):
    question, model = case.question, models.new_model()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, str(case.rng.choice(["model.lp", "model.mps"])))
        names = fairpick.export(
            judge.instance, path, **_keywords(case) | {"objective": question.objective}
        )
        model.readProblem(str(path))
        rows = list(csv.DictReader(names.read_text().splitlines()))
    variables = {each.name: each for each in model.getVars()}
    x = {row["id"]: variables[row["name"]] for row in rows if row["kind"] == "candidate"}
    found, is_settled = models.solved(model, [x[one] for one in judge.ids])
    if found is None:
        if is_settled:
            judge.impossible(question)
        return "impossible" if is_settled else "not found"
    picks = judge.picks(question, np.array(judge.ids)[found])
    if is_settled:
        score = model.getObjVal() * (question.sign if path.suffix == ".mps" else 1)
        assert score == pytest.approx(question.score(picks), OPTIMAL, 1e-6), "the model's optimum"
    judge.bounds(question, picks, status := "optimal" if is_settled else "feasible", [], [])
    return status


def _worst(statuses):
    return "optimal" if set(statuses) <= {"optimal", "impossible"} else "feasible"


COMMANDS = {
    "solve": solve,
    "rounding": solve,
    "lottery": lottery,
    "tradeoff": tradeoff,
    "nested": tradeoff,
    "explain": explain,
    "export": export,
}
