"""The candidates' columns that a goal and the rules use."""

import pytest

import fairpick
from fairpick._analysis.deciding_columns import deciding_columns

SITES = "id,Peak MW,cost,zip,fuel,worth,people\na,5,1.5,007,gas,1,9\nb,7,2,010,sun,2,9\n"
CELLS = {"Peak MW": [5, 7], "cost": [1.5, 2], "zip": ["007", "010"], "fuel": ["gas", "sun"]}


@pytest.mark.parametrize(
    ("asked", "names"),
    [
        ({}, []),
        ({"require": 'sum("peak mw") >= 5', "minimize": "sum(2 * COST)"}, ["cost", "Peak MW"]),
        ({"require": "count(*) filter (where fuel <> 'cost') <= 1 per zip"}, ["fuel", "zip"]),
        ({"require": "sum(worth) <= 9 * sum(cost)"}, ["cost"]),
        ({"require": "avg(load) filter (where people > 0) <= 9"}, []),
    ],
)
def test_only_the_columns_that_decide_are_given(asked, names, write):
    instance = fairpick.read(
        write("agent,candidate\nu,a\nv,b\n", "pairs.csv"),
        agents=write("id,people\nu,1\nv,2\n", "agents.csv"),
        candidates=write(SITES, "sites.csv"),
        value="worth",
    )
    found = deciding_columns(fairpick.solve(instance, 1, **asked)._answer)
    assert list(found.items()) == [(name, CELLS[name]) for name in names]
