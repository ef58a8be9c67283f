"""What is said of obvious plans, of binding rules and of a forced plan's changes, against brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl
import pytest

import fairpick
from fairpick._base import parameters

SIZE = 9
EVERY = np.array(list(product([0, 1], repeat=SIZE)))
GOALS = {
    "minmax": ({"k": 4}, lambda town, x: (x @ town.amounts.T).max(axis=1)),
    "any size": ({}, lambda town, x: (x @ town.amounts.T).max(axis=1)),
    "maximin": (
        {"k": 4, "objective": "maximin"},
        lambda town, x: -(x @ town.amounts.T).min(axis=1),
    ),
    "a total": ({"maximize": "sum(value)"}, lambda town, x: -(x @ town.value)),
}


class Town:
    def __init__(self, seed, goal):
        random = np.random.default_rng(seed)
        self.amounts = random.integers(0, 4, (6, SIZE)) * (random.random((6, SIZE)) < 0.7)
        mw, cost, self.value = random.integers(1, 9, (3, SIZE))
        asked, costs = GOALS[goal]
        least, most = int(mw[:4].sum()), int(cost[:4].sum())  # so the first four are allowed
        self.meets = np.array([EVERY @ mw >= least, EVERY @ cost <= most])
        self.fits = EVERY.sum(axis=1) == asked.get("k", EVERY.sum(axis=1))
        self.allowed, self.costs = self.fits & self.meets.all(axis=0), costs(self, EVERY)
        self.study = fairpick.Study(
            source=self.amounts,
            candidates=pl.DataFrame({"mw": mw, "cost": cost, "value": self.value}),
            value="value",
            require=[f"sum(mw) >= {least}", f"sum(cost) <= {most}"],
            **asked,
        )
        self.result = fairpick.solve(self.study)

    def binds(self):
        best = self.costs[self.allowed].min()
        return [bool(self.costs[self.fits & other].min() < best) for other in self.meets[::-1]]


@pytest.mark.parametrize("goal", GOALS)
def test_a_rule_binds_just_if_a_plan_without_it_is_better(goal):
    seen = set()
    for seed in range(6):
        town = Town(seed, goal)
        assert [each["binds"] for each in town.result.explanation["rules"]] == town.binds()
        seen |= {*town.binds()}
    assert seen == {True, False}


def test_without_the_work_to_decide_nothing_is_said_of_binding(monkeypatch):
    monkeypatch.setattr(parameters, "BINDING_WORK", 0)
    assert [each["binds"] for each in Town(0, "minmax").result.explanation["rules"]] == [None] * 2


def test_check_refutes_a_false_word_on_binding_and_accepts_none():
    town = Town(0, "minmax")
    saved = town.result.to_dict()
    assert "explanation.rules" not in fairpick.check(town.study, saved).unchecked
    saved["explanation"]["rules"][0]["binds"] ^= True
    assert not fairpick.check(town.study, saved).ok
    del saved["explanation"]["rules"][0]["binds"]
    assert fairpick.check(town.study, saved).ok


@pytest.mark.parametrize("is_enumerated", [True, False])
def test_an_obvious_plan_is_the_best_at_its_aim_or_says_that_it_may_not_be(
    is_enumerated, monkeypatch
):
    towns, verdicts = [Town(seed, "minmax") for seed in range(6)], set()
    if not is_enumerated:
        monkeypatch.setattr(parameters, "INSTANT_WORK", 0)
    for town in towns:
        plans = {each["plan"]: each for each in town.result.explanation["comparison"]}
        aims = {
            "least total burden": ("total_load", 1, town.amounts.sum(axis=0)),
            "highest value": ("total_value", -1, town.value),
        }
        for name, (key, sign, terms) in aims.items():
            plan, best = plans[name], (sign * EVERY[town.allowed] @ terms).min()
            assert plan["meets_rules"]
            assert sign * plan[key] == min(
                sign * p[key] for p in plans.values() if p["meets_rules"]
            )
            assert sign * plan[key] == best or not plan["proved"]
            assert (f"{name} found" in " ".join(town.result.summary(True).split())) != plan[
                "proved"
            ]
            verdicts.add(plan["proved"])
    assert all(verdicts) == is_enumerated


@pytest.mark.parametrize("goal", ["minmax", "any size", "a total"])
@pytest.mark.parametrize("work", [None, 1.5e6])
def test_a_forced_plan_makes_the_fewest_changes_where_it_says_so(goal, work, monkeypatch):
    if work:
        monkeypatch.setattr(parameters, "CHANGES_WORK_A_PLAN", work)
    for seed in range(3):
        town = Town(seed, goal)
        own = np.isin(np.arange(SIZE), town.result.selected)
        for at, entry in enumerate(fairpick.explain(town.study, town.result).candidates):
            if (turned := town.allowed & (EVERY[:, at] != own[at])).any():
                best = turned & (town.costs == town.costs[turned].min())
                plan = own ^ np.isin(np.arange(SIZE), entry["adds"] + entry["drops"])
                assert (EVERY[best] == plan).all(axis=1).any()
                is_fewest = (plan != own).sum() == (EVERY[best] != own).sum(axis=1).min()
                assert is_fewest if entry["fewest_changes"] else work


def test_explain_says_why_an_included_site_cannot_be_left_out():
    result = fairpick.solve(np.eye(3), k=2, include=[0])
    assert "impossible, as it had to be picked" in fairpick.explain(np.eye(3), result).summary()


def test_a_broken_rule_does_not_look_met():
    sites = pl.DataFrame({"mw": [7999.9999, 1]})
    study = fairpick.Study(source=np.eye(2), candidates=sites, require="sum(mw) >= 8000")
    assert fairpick.check(study, [0]).explanation["rules"][0]["text"] == "7,999.9999; broken"


@pytest.mark.parametrize(("amount", "flag"), [(1, "--tolerance"), (2, "--require")])
def test_groups_that_differ_only_in_their_tolerances_are_told_so(amount, flag):
    homes = pl.DataFrame({"ward": ["a", "b"], "limit": [1, 4]})
    result = fairpick.solve(
        np.array([[amount], [1]]), agents=homes, tolerance="limit", agent_group="ward", k=1
    )
    assert result.explanation["warnings"][-1]["flag"].startswith(flag)
    assert "Everyone" in fairpick.check(result.study, result).summary()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"source": 2 * np.eye(2)}, "in the amounts."),
        ({"agents": pl.DataFrame({"n": [1, 3]})}, "in the populations."),
        ({"source": np.eye(2, 3)}, "in the candidates' ids or their order. It has 3 candidates"),
    ],
)
def test_check_names_the_part_of_the_input_that_changed(change, named):
    study = fairpick.Study(
        source=np.eye(2), agents=pl.DataFrame({"n": [1, 2]}), population="n", k=1
    )
    assert named in fairpick.check(study.replace(**change), fairpick.solve(study)).faults[0]


def test_a_budget_that_was_stated_is_not_said_to_be_no_rule(tmp_path):
    (vote := tmp_path / "vote.pb").write_text(
        "META\nkey;value\nbudget;5\nvote_type;approval\nPROJECTS\nproject_id;cost\n1;3\n2;4\n"
        "VOTES\nvoter_id;vote\na;1\nb;2\n"
    )
    for asked, has_note in (({"k": 1}, True), ({"require": "sum(cost) <= 5"}, False)):
        notes = fairpick.solve(vote, objective="maximin", **asked).notes
        assert any("no rule" in note for note in notes) == has_note


def test_what_rests_on_trust_is_not_called_proved():
    amounts = np.random.default_rng(0).random((6, 8))
    answer = fairpick.lottery(amounts, k=3)._answer
    assert answer.status == "optimal"
    for evidence, is_proved in ((answer.score_evidence, True), ((), False)):
        told = fairpick.Result(replace(answer, score_evidence=evidence)).summary()
        assert ("proved optimal" in told, "on trust" in told) == (is_proved, not is_proved)


def test_a_capacity_under_a_rule_on_people_claims_only_what_check_accepts():
    study = fairpick.Study(source=np.ones((2, 3)), max_load=2, require="people(load > 1) <= 1")
    assert fairpick.check(study, fairpick.capacity(study)).ok
