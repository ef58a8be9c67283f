"""The studies that are held against brute force, and what must be true of their answers."""

import json

import jsonschema
import numpy as np
import pytest

import fairpick
from tests.oracles.measures import GOALS, NAMED, RULES, Town
from tests.schema import SCHEMA
from tests.test_promises import closed

KINDS = GOALS + NAMED
VALIDATOR = jsonschema.Draft202012Validator(closed(SCHEMA))


def seeds(quick, many):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(many)]


def study_of(seed, kinds=KINDS, quietest=30):
    """Return a town and its goal. Consecutive seeds go through every pair of a goal and a rule."""
    town = Town(seed, quietest)
    kind, rules = kinds[seed % len(kinds)], [RULES[seed % len(RULES)]]
    rules += [town.one_of(RULES) for _ in range(town.one_of([0, 0, 1, 2]))]
    rules = sorted(set(rules), key=lambda rule: (rule != "protect", rule))
    if "protect" in rules and kind not in ("sum", "count", "avg", "people", "value"):
        rules.remove("protect")  # under min-max it changes the goal
    for rule in rules:
        if not (rule == "each" and "protect" in rules):
            town.restrict(rule)
    return town, town.aim(kind)


def figure(value):
    return -np.inf if value is None else value


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9)


def solved(town, **more):
    """Return the result, or None where it is rightly found impossible."""
    keywords = town.keywords | more
    if not town.allowed.any():
        with pytest.raises(fairpick.ImpossibleError):
            fairpick.solve(fairpick.Study(**keywords), threads=1)
        return None
    result = fairpick.solve(fairpick.Study(**keywords), threads=1)
    assert town.allowed[town.place_of(result.selected)]
    return result


def reported(result):
    """Return the figure of the first goal, and its bound."""
    if result.objective in ("minmax", "leximax"):
        return figure(result.max_load), figure(result.lower_bound)
    return figure(result.score), figure(result.score_bound)


def best_of(goal, allowed):
    return goal.sense * (goal.sense * goal.figures[allowed]).min()


def is_certified(town):
    """No certificate speaks of `--protect`."""
    return "protect" not in town.asked


def saved(result):
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    VALIDATOR.validate(record)
    return record


def checked(town, record, **more):
    data = {key: each for key, each in town.keywords.items() if key not in town.asked}
    data["parameters"] = town.asked.get("parameters")
    return fairpick.check(fairpick.Study(**data), record, **more)
