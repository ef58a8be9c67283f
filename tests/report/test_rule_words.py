"""The goal and the rules in words."""

import pytest

import fairpick
from fairpick._analysis.rule_words import goals_in_words, requirements_in_words, rule_in_words

SITES = """id,mw,cost,fuel,zip,latitude,longitude
a,10,1.5,Gas,007,50,8
b,20,,Sun,007,50.01,8
c,30,3,Gas,010,50.02,8
"""
HOMES = "id,people,poor,most,latitude,longitude\nx,5,1,3,50,8.01\ny,7,0,3,50.02,8.01\n"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("words")
    for name, text in (("sites.csv", SITES), ("homes.csv", HOMES)):
        (folder / name).write_text(text)
    return fairpick.Study(
        agents=folder / "homes.csv",
        candidates=folder / "sites.csv",
        within="9km",
        population="people",
        names=("homes", "plants"),
        unit="points",
    )


@pytest.fixture(scope="module")
def answer(study):
    return fairpick.solve(study, 1)._answer


SAID = {
    "sum(mw) >= 8000": "The picked plants' mw must total at least 8,000",
    "2 * sum(mw) = 30": "The picked plants' mw must total exactly 15",
    "count(*) between 1 and 2 per zip": "For each value of zip, the number of picked plants must "
    "be between 1 and 2",
    "sum(fuel = 'Gas') <= 1": "The number of picked plants whose fuel is “Gas” must be at most 1",
    "avg(fuel not in ('Gas', 'Oil')) >= 0.07": "The share of picked plants whose fuel is not one "
    "of “Gas”, “Oil” must be at least 7%",
    "avg(mw) filter (where cost is not null and mw < 25) <= 9": "The mean mw of the picked plants "
    "whose cost is not blank and whose mw is under 25 must be at most 9",
    "count(*) filter (where a and (b or c)) <= 1": "The number of picked plants for which the "
    "formula “a and (b or c)” holds must be at most 1",
    "sum(2 + mw) <= 0.5 * sum(cost)": "The total of the formula “2 + mw” over the picked plants "
    "must be at most 0.5 times the total cost of the picked plants",
    "avg(load) filter (where poor) <= avg(load)": "The mean load of the people in the homes "
    "marked “poor” must be at most the mean load of the people",
    "people(load > 2) <= 5": "The number of people whose load is over 2 points must be at most 5",
    "load between 1 and most": "The load of each home must be between 1 points and its most",
    "min(load) >= 0.5 * full(load)": "The load of each home must be at least what the formula "
    "“0.5 * full(load)” gives",
    "sum(HIDDEN": "The formula “sum(HIDDEN” must hold",
}


@pytest.mark.parametrize("text", SAID)
def test_a_rule_in_words(answer, text):
    assert rule_in_words(answer, text) == SAID[text]


def test_every_requirement_is_stated_and_none_by_its_flag(study):
    asked = {"apart": "500m", "conflicts": [("a", "b")], "min_load": 1, "max_load": 4}
    asked |= {"start": ["a"], "max_changes": 1, "include": "a", "exclude": "b"}
    asked |= {"group": "fuel", "quota": {"*": (None, 1), "Gas": (1, 2)}, "service": "distance <= 8"}
    result = fairpick.solve(study, 2, maximize="sum(mw)", then="minimize avg(load)", **asked)
    assert [each.words for each in requirements_in_words(result._answer)] == [
        "Exactly 2 plants must be picked",
        "The load of each home must be at most 4 points",
        "No two picked plants may be nearer than 500 m",
        "No two plants that are listed as a conflict may both be in the plan",
        "Each home needs a picked plant within 9 km whose distance is at most 8",
        "The load of each home must be at least 1 points",
        "At most 1 plant may be picked from outside the starting plan",
        "The number of picked plants in the group “Gas” must be between 1 and 2",
        "The number of picked plants in each other group must be at most 1",
        "The plant a must be picked",
        "The plant b may not be picked",
    ]
    assert goals_in_words(result._answer) == [
        "The goal is to make the total mw of the picked plants as high as possible",
        "Among the plans that are as good, the second goal is to make the mean load of the people "
        "as low as possible",
    ]


@pytest.mark.parametrize(("cap", "rule"), [(2, None), (4, "load <= 3")])
def test_the_cap_is_tied_to_a_rule_only_if_that_sets_it(study, cap, rule):
    result = fairpick.solve(study, 1, max_load=cap, require="load <= 3")
    assert requirements_in_words(result._answer)[1].rule == rule
