"""With no time limit, one budget of work bounds a whole command."""

import numpy as np
import pytest

import fairpick
from fairpick._base import parameters
from fairpick._solver.runtime.budget import Budget

TABLE = np.random.default_rng(0).random((150, 60)) < 0.3


def test_a_stage_has_a_share_of_the_work_that_is_left():
    whole = Budget()
    whole.work_limit = 100
    whole.spend(20)
    stage = whole.share(0.5)
    assert stage.work_left() == 40
    stage.spend(50)
    assert (stage.work_left(), whole.work_left(), stage.over()) == (0, 30, False)


@pytest.mark.parametrize(
    "command",
    [
        lambda: fairpick.solve(TABLE, 20, objective="leximax").selected,
        lambda: [each.selected for each in fairpick.tradeoff(TABLE, range(15, 25)).points],
    ],
)
def test_a_command_keeps_to_its_work_and_repeats(command, monkeypatch):
    budgets = []

    def recorded(limit):
        budgets.append(Budget(limit))
        return budgets[-1]

    monkeypatch.setattr("fairpick._api.running.Budget", recorded)
    monkeypatch.setattr(parameters, "COMMAND_WORK", 4e8)
    assert command() == command()
    assert 2e8 < max(each.work for each in budgets) < 6e8
