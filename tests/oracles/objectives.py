"""Random cases with any mix of the options, and every objective by brute force."""

import json
import math
import re
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog

import fairpick
from fairpick import ImpossibleError, InputError, NotFoundError
from tests.bank import random_matrix

OBJECTIVES = ["minmax", "leximax", "value", "capacity", "norm", "nash", "maximin", "leximin"]
CERTIFIED = ["minmax", "leximax", "value", "capacity", "maximin", "leximin"]
BENEFITS = ["maximin", "leximin"]


class Case(NamedTuple):
    matrix: np.ndarray
    columns: dict
    k: int
    asked: dict
    are_benefits: bool = False

    @property
    def instance(self):
        return fairpick.Instance.from_matrix(self.matrix).with_columns(**self.columns)


def random_case(seed, objective):
    """Each column and requirement is there or not at random. Numbers are exact in binary."""
    rng = np.random.default_rng(seed)
    agents, size = rng.integers(1, 8), rng.integers(3, 10)
    matrix = random_matrix(
        seed,
        rng.choice(["unweighted", "weighted", "whole", "real"]),
        agents,
        size,
        rng.choice([0.3, 0.7]),
    )
    columns = {
        "base": rng.choice([0, 0, 1, 2.5], agents),
        "tolerance": rng.choice(
            [1, 1, 2, 4, 0.5] + [0] * (objective not in BENEFITS and seed % 4 == 0), agents
        ),
        "population": rng.choice([0, 1, 3, 40], agents) + np.eye(agents)[0],
    }
    columns = {name: column for name, column in columns.items() if rng.random() < 0.5}
    columns |= {
        "value": rng.integers(-3, 20, size) / rng.choice([1, 8]),
        "group": rng.choice(list("abc"), size),
    }
    asked = {
        "include": [int(rng.integers(size))],
        "exclude": [int(rng.integers(size))],
        "exempt": [int(rng.integers(1, agents))] if agents > 1 else [],
        "quota": {
            str(columns["group"][0]): (int(rng.integers(3)), None),
            "*": (None, int(rng.integers(1, 4))),
        },
    }
    asked = {name: option for name, option in asked.items() if rng.random() < 0.35}
    if objective in ("value", "capacity") or (objective not in BENEFITS and rng.random() < 0.2):
        asked["max_load"] = float(
            np.round(matrix.sum(axis=1).max() * rng.uniform(0.2, 0.9) * 4) / 4
        )
    if objective == "norm":
        asked["q"] = float(rng.choice([1, 2, 3.5]))
    asked |= {"count_empty": True} if seed % 3 == 0 else {}
    return Case(matrix, columns, int(rng.integers(1, size)), asked, objective in BENEFITS)


def with_rules(case, seed, objective):
    """Add rules of several kinds, most of them built around a selection that meets them."""
    rng, size = np.random.default_rng([seed, 1]), case.matrix.shape[1]
    planted, require = rng.permutation(size) < case.k, []
    draws = [
        lambda: rng.integers(1, 20, (1, size)),
        lambda: rng.integers(-9, 10, (2, size)) * (rng.random((2, size)) < 0.7),
        lambda: rng.integers(-20, 40, (1, size)) / 10,
        lambda: 1 * (rng.random((3, size)) < 0.4),
        lambda: np.ones((1, size)),
    ]
    for draw in rng.choice(draws, rng.integers(1, 4)):
        terms = draw().astype(float)
        figures = np.round(terms @ planted, 1) + rng.choice([0, 0, 0, 0, 0, 0, 1, -2], len(terms))
        low, high = (figures + way * rng.choice([0, 1, 3, np.inf, np.inf]) for way in (-1, 1))
        require.append(
            LinearConstraint(
                terms, figures if np.isinf(low - high).all() and rng.random() < 0.7 else low, high
            )
        )
    asked = case.asked | {"require": require}
    if rng.random() < 0.3:
        asked["conflicts"] = [rng.choice(size, 2, replace=False).tolist() for _ in range(2)]
    if rng.random() < 0.15:
        asked["min_load"] = float(rng.choice([0.25, 1]))
    if objective in BENEFITS and rng.random() < 0.3:
        asked["max_load"] = float(np.ceil((case.matrix @ planted).max()) + rng.integers(3))
    return case._replace(asked=asked, k=None if rng.random() < 0.5 else case.k)


def meets_rules(case, picks):
    """In exact arithmetic, with the stated tolerance for rules that are not in whole numbers."""
    for rule in case.asked.get("require", ()):
        for terms, low, high in zip(rule.A, rule.lb, rule.ub, strict=True):
            picked = [Fraction(term) for term in terms[list(picks)]]
            doubt = sum(map(abs, picked)) / 10**9 if (terms % 1).any() else 0
            if sum(picked) + doubt < low or sum(picked) - doubt > high:
                return False
    return not any(set(pair) <= set(picks) for pair in case.asked.get("conflicts", ()))


def loads_of(case, picks):
    """The exact loads and populations of the agents in the objective, or None if the selection is not allowed."""
    matrix, columns, _, asked, are_benefits = case
    groups = [columns["group"][pick] for pick in picks]
    for group in set(columns["group"]) if "quota" in asked else ():
        least, most = asked["quota"].get(group, asked["quota"]["*"])
        if not (least or 0) <= groups.count(group) <= (math.inf if most is None else most):
            return None
    if not set(asked.get("include", [])) <= set(picks) or set(asked.get("exclude", [])) & set(
        picks
    ):
        return None
    if not meets_rules(case, picks):
        return None
    rows = []
    for agent in set(range(len(matrix))) - set(asked.get("exempt", [])):
        base, tolerance, people = (
            Fraction(float(columns[name][agent])) if name in columns else default
            for name, default in [("base", 0), ("tolerance", 1), ("population", 1)]
        )
        borne = base + sum(map(Fraction, matrix[agent, list(picks)]))
        if tolerance and not people and not asked.get("count_empty"):
            if "tolerance" in columns and borne > tolerance and not are_benefits:
                return None
        elif tolerance:
            rows.append(
                (
                    borne / Fraction(tolerance),
                    people,
                    (base + sum(map(Fraction, matrix[agent]))) / tolerance,
                )
            )
        elif borne:
            return None
    return None if any(row[0] < asked.get("min_load", 0) for row in rows) else rows


def value_decides_ties(case):
    return "value" in case.columns and "max_load" not in case.asked


def key_of(case, objective, picks):
    """Lower is better. None if the selection is not allowed or is over the cap."""
    rows = loads_of(case, picks)
    top = max((load for load, _, _ in rows or ()), default=0)
    if rows is None or top > case.asked.get("max_load", math.inf):
        return None
    least = min((load for load, _, _ in rows), default=0)
    people, q = sum(count for _, count, _ in rows), case.asked.get("q", 2)
    if objective == "minmax" and value_decides_ties(case):
        return top, -sum(case.columns["value"][list(picks)])
    return {
        "minmax": lambda: (
            top,
            sum(count for load, count, _ in rows if load == top),
            sum(load * count for load, count, _ in rows),
        ),
        "leximax": lambda: (
            top,
            *sorted((load for load, count, _ in rows for _ in range(int(count))), reverse=True),
        ),
        "value": lambda: (-sum(case.columns["value"][list(picks)]),),
        "capacity": lambda: (-len(picks),),
        "norm": lambda: (sum(count * float(load) ** q for load, count, _ in rows) ** (1 / q),),
        "nash": lambda: (
            -math.exp(
                sum(count * math.log(1 + full - load) for load, count, full in rows) / (people or 1)
            ),
        ),
        "maximin": lambda: (
            -least,
            sum(count for load, count, _ in rows if load == least),
            -sum(load * count for load, count, _ in rows),
        ),
        "leximin": lambda: (
            -least,
            *sorted((-load for load, count, _ in rows for _ in range(int(count))), reverse=True),
        ),
    }[objective]()


def selections(case, objective):
    size = case.matrix.shape[1]
    return [
        picks
        for k in (range(size + 1) if objective == "capacity" or case.k is None else [case.k])
        for picks in combinations(range(size), k)
    ]


def run(case, objective, **how):
    if objective == "capacity":
        return fairpick.capacity(case.instance, **case.asked, **how)
    return fairpick.solve(case.instance, case.k, objective=objective, **case.asked, **how)


def verify(instance, result, strictly):
    """The result passes `check` once saved, and `strictly` with nothing but its ties taken on trust."""
    check = fairpick.check(instance, json.loads(json.dumps(result.to_dict())))
    assert not check.faults, check.faults
    assert not strictly or set(check.unverified) <= {"levels_proved"}, check.unverified


def judge(seed, objective, method, exact, rules=False):
    """Whatever the method, bounds are valid and claims are true. An exact one finds the best."""
    case = random_case(seed, objective)
    case = with_rules(case, seed, objective) if rules else case
    if objective == "minmax" and seed % 5 < 3:  # without values, the usual ties decide
        del case.columns["value"]
    keys = [
        key
        for picks in selections(case, objective)
        if (key := key_of(case, objective, picks)) is not None
    ]
    try:
        result = run(case, objective, method=method)
    except (ImpossibleError, NotFoundError) as error:
        assert not keys
        assert isinstance(error, ImpossibleError) or method == "search"
        return
    except InputError as error:
        is_empty_best = case.k is None and "Picking nothing" in str(error) and meets_rules(case, ())
        assert is_empty_best or re.search("no agent in it has any|tolerance of 0", str(error)), (
            error
        )
        return
    best, key = min(keys), key_of(case, objective, result.selected)
    tops = [
        max((row[0] for row in rows), default=0)
        for picks in selections(
            case._replace(k=result.k) if objective == "capacity" else case, "minmax"
        )
        if (rows := loads_of(case, picks)) is not None
    ]
    assert Fraction(result.lower_bound) <= min(tops)
    verify(case.instance, result, strictly=objective in CERTIFIED and method != "mip")
    if result.score is not None:
        sign = 1 if objective == "norm" else -1
        assert sign * result.score == pytest.approx(float(key[0]), rel=1e-10)
        assert sign * result.score_bound <= best[0] + 1e-13 * abs(best[0])
    assert float(key[0]) == pytest.approx(float(best[0]), rel=1e-6)
    if exact:
        assert result.status == "optimal"
    if objective == "minmax" and value_decides_ties(case):
        assert result.then_score == pytest.approx(-key[1])
        assert not exact or key[1] == pytest.approx(best[1])
    elif result.levels_proved or (exact and result.levels_proved is not None):
        depth = len(key) if exact else 1 + result.levels_proved
        assert list(map(float, key[:depth])) == pytest.approx(
            list(map(float, best[:depth])), rel=1e-6
        )


def judge_lottery(case, exact):
    """Against the linear program over all allowed selections."""
    allowed = [picks for picks in selections(case, "minmax") if key_of(case, "minmax", picks)]
    if not allowed or () in allowed:
        with pytest.raises((ImpossibleError, InputError) if case.k is None else ImpossibleError):
            fairpick.lottery(case.instance, case.k, **case.asked)
        return
    loads = np.array(
        [[0.0] + [float(row[0]) for row in loads_of(case, picks)] for picks in allowed]
    ).T
    cost = np.r_[np.zeros(len(allowed)), 1]
    best = linprog(cost, np.c_[loads, -np.ones(len(loads))], 0 * loads[:, 0], [1 - cost], [1]).fun
    result = fairpick.lottery(case.instance, case.k, **case.asked)
    assert result.score_bound <= best + 1e-9
    if exact:
        assert (result.max_expected_load, result.status) == (
            pytest.approx(best, rel=1e-6),
            "optimal",
        )
    assert all(tuple(draw["selected"]) in allowed for draw in result.draws)
    verify(case.instance, result, strictly=exact)
