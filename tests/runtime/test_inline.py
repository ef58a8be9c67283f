"""A problem that is solved on the caller's thread honours Ctrl-C, deadlines and `progress`."""

import threading

import numpy as np
import pytest

import fairpick
from fairpick._solver import solve as driver

TABLE = np.random.default_rng(0).random((30, 12))


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_it_starts_no_thread_and_shows_the_final_state(monkeypatch):
    monkeypatch.delattr(threading.Thread, "start")
    shown = []
    result = fairpick.solve(TABLE, 4, progress=shown.append)
    assert (result.status, result.stopped_by) == ("optimal", "proof")
    assert [each.max_load for each in shown] == [result.max_load]


def test_ctrl_c_returns_the_first_selection(monkeypatch):
    monkeypatch.setattr(driver, "answer", interrupt)
    result = fairpick.solve(TABLE, 4)
    assert (result.stopped_by, len(result.selected)) == ("interrupt", 4)


def test_ctrl_c_before_any_selection_is_raised(monkeypatch):
    monkeypatch.setattr(driver, "initialise", interrupt)
    with pytest.raises(KeyboardInterrupt):
        fairpick.solve(TABLE, 4)


def test_a_deadline_that_has_passed_still_gives_a_selection():
    result = fairpick.solve(TABLE, 4, time_limit=1e-9)
    assert (result.status, result.stopped_by, len(result.selected)) == ("feasible", "time", 4)
