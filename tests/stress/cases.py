"""From a seed to a case: a command, its input and keywords, and the question that they ask."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tests.stress import rules
from tests.stress.questions import BENEFITS, SLACK, Question
from tests.stress.tables import Table, random_table

LINEAR = ["minmax", "value", "capacity", "maximin"]
OBJECTIVES = [*LINEAR, "leximax", "leximin", "norm", "nash", "percentile"]
# Seeds take these in turn.
KINDS = [
    *[("solve", objective) for objective in [*OBJECTIVES, "minmax", "value"] * 3],
    *[("explain", objective) for objective in OBJECTIVES],
    *[("export", objective) for objective in LINEAR],
    *[("tradeoff", "minmax"), ("nested", "minmax"), ("tradeoff", "value")] * 2,
    *[("lottery", "minmax"), ("rounding", "minmax"), ("lottery", "minmax")] * 2,
]


class Case(NamedTuple):
    command: str
    table: Table
    question: Question
    asked: dict  # the keywords that state the requirements, but for k and the cap
    how: dict  # and those that say how to solve
    effort: float  # the share of the default work
    rng: np.random.Generator  # for what a command has of its own


def case_of(seed):
    rng, (command, objective) = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    is_plain = command == "rounding" or rng.random() < 0.15
    table = random_table(rng, objective not in BENEFITS, not is_plain, command == "export")
    exempt = np.zeros(len(table.amounts), bool)
    exempt[rng.integers(1, len(exempt), rng.choice([0, 0, 0, 1, 2]))] = True
    table = table._replace(agents=table.agents | {"exempt": exempt})
    question = _bare_question(table, objective)
    asked = {"exempt": [f"a{at}" for at in np.flatnonzero(exempt)], "count_empty": True}

    makers = [] if is_plain else list(rng.choice(rules.RULES, rng.integers(4)))
    makers = [
        each for at, each in enumerate(makers) if each is rules.total or each not in makers[:at]
    ]
    makers += [rules.include_and_exclude] * (rng.random() < 0.3)
    makers += [rules.quota] * (not is_plain and rng.random() < 0.3)
    makers += [rules.few_changes] * (
        command in ("solve", "explain", "export") and rng.random() < 0.1
    )
    makers += [rules.start] * (command in ("solve", "explain") and rng.random() < 0.1)
    may_be_free = command in ("solve", "explain", "export", "lottery")
    if objective == "capacity" or (may_be_free and rng.random() < 0.4):
        question = replace(question, k=None)
        makers += [rules.need] * (objective not in ("value", "capacity", *BENEFITS))
    for make in makers:
        keywords, rows = make(rng, table, question)
        asked |= keywords | {"require": asked.get("require", []) + keywords.get("require", [])}
        question = replace(question, rows=(*question.rows, *rows))

    may_protect = command in ("solve", "explain") and objective in ("value", "capacity")
    if objective == "percentile" or (may_protect and rng.random() < 0.35):
        asked["protect"] = float(rng.choice([0.5, 0.75, 0.8, 0.9, 0.95, 1]))
        people = table.agents["population"][~exempt].sum()
        question = replace(question, spared=people * (1 - asked["protect"] + SLACK))
    may_cap = command not in ("tradeoff", "nested", "rounding")
    if objective in ("value", "capacity") or (may_cap and rng.random() < 0.3):
        question = replace(question, cap=_cap(rng, question, table.planted))
    if objective == "norm":
        asked["q"] = float(rng.choice([1, 2, 2, 3.5]))
        question = replace(question, q=asked["q"])
    effort = float(rng.choice([0.001, 0.01, 0.03]))
    return Case(command, table, question, asked, _how(rng, command, objective), effort, rng)


def _bare_question(table, objective):
    agents, size = table.agents, table.size
    counted = ~agents["exempt"] & (agents["tolerance"] > 0)
    amounts, tolerance = table.amounts[counted], agents["tolerance"][counted]
    return Question(
        objective,
        loads=amounts[:, :size] / tolerance[:, None],
        base=(agents["base"][counted] + amounts[:, size:].sum(axis=1)) / tolerance,
        people=agents["population"][counted],
        values=table.column("value"),
        unit=table.units["load"],
        value_unit=table.units["value"],
        rows=tuple(rules.of_the_input(table)),
        k=int(table.planted.sum()),
    )


def _cap(rng, question, planted):
    """Often a load that can be met exactly."""
    loads = question.loads_of(planted)
    load = loads.max() if question.spared is None else np.quantile(loads, 0.8, method="higher")
    return float(rng.choice([load, load, math.ceil(0.8 * load), 1.15 * load]))


def _how(rng, command, objective):
    how = {"seed": int(rng.integers(100)), "threads": int(rng.choice([1, 1, 2]))}
    if command == "rounding":
        method = str(rng.choice(["independent", "pipage", "lll"]))
        return how | {"method": method, "polish": rng.random() < 0.5}
    if command != "lottery":
        methods = ["auto"] * 5 + ["search"] * 2 + ["mip"] * (objective not in ("norm", "nash"))
        how["method"] = str(rng.choice(methods))
    if rng.random() < 0.2:
        how["gap"] = float(rng.choice([0.01, 0.05, 0.3]))
    return how
