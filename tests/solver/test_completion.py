"""Under a budget, `maximin` leaves out nothing that helps somebody and still fits."""

import numpy as np
import pytest

import fairpick


@pytest.mark.parametrize("hurry", [{"tie_break": False}, {"time_limit": 1e-6}])
@pytest.mark.parametrize("more", ["nothing", "cap", "quota", "signed"])
def test_nothing_that_fits_is_left_out(hurry, more):
    random = np.random.default_rng(1)
    votes = (random.random((70, 40)) < 0.1).astype(float)
    votes[0], votes[:, 0] = 0, 0  # a voter for nothing, and a project for nobody
    cost, groups = random.integers(1, 30, 40), np.arange(40) % 2
    instance = fairpick.Instance.from_matrix(votes).with_columns(
        value=cost, group=groups.astype(str).tolist()
    )
    asked, holds = {
        "nothing": ({}, lambda x: True),
        "cap": ({"max_load": 2}, lambda x: (votes @ x).max() <= 2),
        "quota": ({"quota": {"1": (0, 2)}}, lambda x: groups @ x <= 2),
        "signed": ({}, lambda x: (cost - 12) @ x >= 0),
    }[more]
    rules = ["sum(value) <= 150", *["sum(value - 12) >= 0"] * (more == "signed")]
    result = fairpick.solve(instance, objective="maximin", require=rules, **asked, **hurry)
    x = np.isin(np.arange(40), result.selected).astype(int)
    assert cost @ x <= 150
    assert holds(x)
    for other in np.flatnonzero((x == 0) & votes.any(axis=0)):
        larger = x + np.eye(40)[other]
        assert cost @ larger > 150 or not holds(larger)
    assert fairpick.check(instance, result).ok
