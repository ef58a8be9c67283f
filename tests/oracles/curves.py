"""Curves and lotteries with any objective and requirement, by brute force."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import fairpick
from fairpick import ImpossibleError, NotFoundError
from tests.oracles.objectives import BENEFITS, key_of, loads_of, selections, verify


def cost(case, objective, picks):
    """The objective's figure, signed so that lower is better. None if the selection is not allowed."""
    asked = dict(case.asked)
    if len(set(picks) - set(asked.get("start", picks))) > asked.get("max_changes", math.inf):
        return None
    if "protect" in asked:
        cap = asked.pop("max_load", math.inf)
        if (rows := loads_of(case, picks)) is None:
            return None
        exempt = asked.get("exempt", [])
        people = np.delete(case.columns.get("population", np.ones(len(case.matrix))), exempt).sum()
        percentile = min(
            level
            for level in [0, *(load for load, _, _ in rows)]
            if sum(count for load, count, _ in rows if load > level)
            <= people * (1 - asked["protect"])
        )
        if percentile > cap:
            return None
        if objective == "minmax":
            return float(percentile)
    key = key_of(case._replace(asked=asked), objective, picks)
    return key and float(key[0])


def best_cost(case, objective):
    costs = (cost(case, objective, picks) for picks in selections(case, objective))
    return min((each for each in costs if each is not None), default=None)


def judge_curve(case, over_caps, objective=None, exact=True, **how):
    """Every selection is allowed and every bound valid. An `exact` curve is the best at each point."""
    objective = objective or ("value" if over_caps else "minmax")
    case = case._replace(are_benefits=objective in BENEFITS)
    if over_caps:
        cases = {
            cap: case._replace(asked=case.asked | {"max_load": cap}) for cap in (1, 4, 20, 1000)
        }
        options = {"k": None if objective == "capacity" else case.k, "max_load": list(cases)}
    else:
        cases = {k: case._replace(k=k) for k in range(1, case.matrix.shape[1] + 1)}
        options = {"k": list(cases)}
    bests = {x: best_cost(each, objective) for x, each in cases.items()}
    asked = case.asked | options | how | {"objective": objective}
    if all(best is None for best in bests.values()):
        with pytest.raises(ImpossibleError if exact else (ImpossibleError, NotFoundError)):
            fairpick.tradeoff(case.instance, **asked)
        return
    curve = fairpick.tradeoff(case.instance, **asked)
    missing = {each[curve.over]: each["status"] for each in curve.missing}
    is_best = exact and not how.get("nested")
    for x, status in missing.items():
        assert bests[x] is None or (status == "not found" and not is_best)
        assert bests[x] is not None or status == "impossible" or not exact
    sign = -1 if objective in ("value", "capacity", "nash", "maximin", "leximin") else 1
    for x, point in zip((x for x in cases if x not in missing), curve.points, strict=True):
        figure, bound = (
            (point.max_load, point.lower_bound)
            if point.score is None
            else (point.score, point.score_bound)
        )
        assert point.k == cases[x].k or options["k"] is None
        assert sign * figure == pytest.approx(cost(cases[x], objective, point.selected))
        assert sign * bound <= bests[x] + 1e-12 * abs(bests[x])
        assert point.status == "optimal" or not is_best
        assert point.status != "optimal" or sign * figure == pytest.approx(bests[x])
        if is_best and objective in ("leximax", "leximin"):
            keys = [
                key_of(cases[x], objective, each)
                for each in selections(cases[x], objective)
                if cost(cases[x], objective, each) is not None
            ]
            assert key_of(cases[x], objective, point.selected) == pytest.approx(min(keys))
        verify(case.instance, point, strictly=False)
    if how.get("nested"):
        assert all(set(a.selected) < set(b.selected) for a, b in pairwise(curve.points))
        assert all(sorted(curve.order[: each.k]) == each.selected for each in curve.points)


def judge_draws(case, exact):
    """Every draw is allowed, and the bound holds for all lotteries. An `exact` one is the best."""
    allowed = [
        each for each in selections(case, "minmax") if cost(case, "minmax", each) is not None
    ]
    if not allowed:
        with pytest.raises(ImpossibleError):
            fairpick.lottery(case.instance, case.k, **case.asked)
        return
    loads = np.array([[0, *(row[0] for row in loads_of(case, each))] for each in allowed], float).T
    last = np.r_[np.zeros(len(allowed)), 1]
    best = linprog(last, np.c_[loads, -np.ones(len(loads))], 0 * loads[:, 0], [1 - last], [1]).fun
    result = fairpick.lottery(case.instance, case.k, **case.asked)
    assert all(tuple(draw["selected"]) in allowed for draw in result.draws)
    assert result.score_bound <= best + 1e-9 <= result.max_expected_load + 1e-6
    if exact or result.status == "optimal":
        assert result.max_expected_load == pytest.approx(best, rel=1e-6)
    verify(case.instance, result, strictly=False)
