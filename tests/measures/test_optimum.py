"""Every kind of goal under every kind of rule, against brute force."""

import pytest

from fairpick._base import parameters
from tests.measures.cases import (
    KINDS,
    best_of,
    checked,
    figure,
    is_certified,
    near,
    reported,
    saved,
    seeds,
    solved,
    study_of,
)
from tests.oracles.measures import GOALS


@pytest.fixture(params=["enumerated", "searched"])
def either_way(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(parameters, "ENUMERATION_WORK", 0)


@pytest.mark.parametrize("seed", seeds(7, 312))
def test_the_answer_is_the_optimum_and_is_verified(seed, either_way):
    town, goal = study_of(seed, quietest=(30, 30, -70, 130, 30)[seed % 5])
    if (result := solved(town)) is None:
        return
    place, (score, bound) = town.place_of(result.selected), reported(result)
    assert score == near(goal.figures[place])
    assert score == near(best_of(goal, town.allowed))
    assert bound == near(score) or goal.sense * bound < goal.sense * score
    is_linear = goal.text != "norm"
    assert result.status == "optimal" or not is_linear
    for name in town.names:
        assert figure(result.burdens[name]["max"]) == near(town.heaviest(name)[place])
        assert figure(result.burdens[name]["mean"]) == near(town.mean(name)[place])
    assert checked(town, saved(result), strict=is_linear and is_certified(town)).faults == []


@pytest.mark.parametrize("seed", seeds(2, 210))
def test_the_second_goal_is_the_best_within_the_slack(seed, either_way):
    town, goal = study_of(1000 + seed, KINDS[:-2])
    then, slack = town.measure(GOALS[seed % len(GOALS)]), town.one_of([0, 0, 0.25])
    if (result := solved(town, then=f"{then.verb} {then.text}", slack=slack)) is None:
        return
    place, least = town.place_of(result.selected), goal.costs[town.allowed].min()
    good = town.allowed & (goal.costs <= least + (slack + 1e-9) * abs(least) + 1e-12)
    assert good[place]
    assert reported(result)[0] == near(goal.figures[place])
    assert figure(result.then_score) == near(then.figures[place])
    assert figure(result.then_score) == near(best_of(then, good))
    assert (result.status == "optimal") == (goal.costs[place] == near(least))
    assert checked(town, saved(result), strict=is_certified(town)).faults == []
