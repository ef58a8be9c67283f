"""The ties of maximin and leximin where they are hardest, and how their results are told."""

import re

import numpy as np
import pytest

import fairpick
from fairpick._base import parameters
from tests.bank import random_matrix
from tests.oracles.objectives import BENEFITS, Case, key_of, run, selections

VOTES = {"park": ["ann", "bo", "cy"], "pool": ["ann", "bo", "cy"], "path": ["di"], "hall": ["ed"]}


@pytest.mark.parametrize("objective", BENEFITS)
@pytest.mark.parametrize("kind", ["whole", "real"])
def test_ties_are_proved_with_one_agent_unserved_and_one_far_better_served(
    objective, kind, monkeypatch
):
    monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)
    matrix = random_matrix(3, kind, 9, 9, 0.3)
    matrix[0] = 0
    columns = {"base": np.eye(9)[1] * 1e15, "population": np.array([1, 0, 3, 1, 2, 5, 1, 1, 2])}
    case = Case(matrix, columns | {"group": ["a"] * 9}, 3, {})
    best = min(key_of(case, objective, picks) for picks in selections(case, objective))
    result = run(case, objective)
    assert key_of(case, objective, result.selected) == best
    assert result.levels_proved == (2 if objective == "maximin" else len(set(best)))


def test_no_tie_break_stops_at_the_least_load():
    assert fairpick.solve(VOTES, 2, objective="maximin", tie_break=False).levels_proved == 0
    with pytest.raises(fairpick.InputError, match="no effect on the objective leximin"):
        fairpick.solve(VOTES, 2, objective="leximin", tie_break=False)


@pytest.mark.parametrize("objective", BENEFITS)
def test_check_takes_the_ties_on_trust_but_no_more_levels_than_there_are(objective):
    saved = fairpick.solve(VOTES, 2, objective=objective).to_dict()
    assert fairpick.check(VOTES, saved).unverified == ["levels_proved"]
    assert "only 2 to prove" in fairpick.check(VOTES, saved | {"levels_proved": 3}).faults[0]


@pytest.mark.parametrize("objective", BENEFITS)
def test_the_words_are_of_benefits(objective, cli, write):
    rows = [f"{agent},{project},1" for project in VOTES for agent in VOTES[project]]
    path = write("\n".join(["agent,candidate,amount", *rows, "flo,park,0"]))
    ran = cli("solve", path, "-k", 2, "--objective", objective, "-v", "-o", "plan.json")
    told = " ".join(ran.out.split())
    assert "Least load: 0; 2 agents get nothing. Total load: 4." in told
    assert "greatest total benefit 0 for 3 agents" in told
    assert 'Even with everything picked, agent "flo" would get nothing' in told
    explanation = fairpick.solve(VOTES, 2, objective=objective).explanation
    assert explanation["why"].startswith(
        "Whichever 2 candidates are picked, somebody gets nothing."
    )
    assert [plan["people_at_least_load"] for plan in explanation["comparison"][:2]] == [1, 2]
    told += ran.err + cli("check", path, "plan.json").out + cli("explain", path, "plan.json").out
    assert not re.search("(?i)burden|borne|bears|max load|base load|light enough", told)
