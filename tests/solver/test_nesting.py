"""Ctrl-C in a nested curve."""

from itertools import pairwise

import numpy as np
import pytest

import fairpick
from fairpick._solver import solve
from fairpick._solver.several import series

KS = [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("has_answer", [False, True])
@pytest.mark.parametrize("runs", [4, len(KS)])
def test_every_solved_point_is_kept(runs, has_answer, monkeypatch):
    started = []

    def work_on(run):
        started.append(run)
        if len(started) > runs and not has_answer:
            raise KeyboardInterrupt
        problem = solve.work_on(run)
        if len(started) > runs:
            run.budget.stopped_by = "interrupt"
        return problem

    monkeypatch.setattr(series, "work_on", work_on)
    matrix = np.random.default_rng(0).random((12, 14))
    curve = fairpick.tradeoff(matrix, KS, nested=True)
    assert curve.interrupted
    assert len(started) == runs + 1
    assert [point.k for point in curve.points] == KS[-(runs + has_answer) :]
    assert all(set(a.selected) < set(b.selected) for a, b in pairwise(curve.points))
    assert all(fairpick.check(matrix, point).ok for point in curve.points)
