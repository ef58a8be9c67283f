"""One bank of small problems, for every method."""

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import sparse

import fairpick
from fairpick import Study
from fairpick._api.running import run_of
from fairpick._base import parameters
from fairpick._checker.verify import Data
from fairpick._model.problem import Problem
from fairpick._model.rule import Rule
from fairpick._rules.asking import question_of
from fairpick._solver.row_generation import blocks, loop
from fairpick._solver.stages.initial import initialise

# How the amounts of a random matrix are drawn.
AMOUNTS = {
    "unweighted": lambda rng, shape: np.ones(shape),
    "weighted": lambda rng, shape: np.ones(shape) * rng.integers(0, 9, shape[1]),
    "whole": lambda rng, shape: rng.integers(1, 30, shape).astype(float),
    "fives": lambda rng, shape: 5.0 * rng.integers(1, 6, shape),
    "tenths": lambda rng, shape: rng.integers(1, 12, shape) / 10,
    "thirds": lambda rng, shape: rng.integers(1, 7, shape) / 3,
    "real": lambda rng, shape: rng.random(shape),
    "minute": lambda rng, shape: rng.integers(1, 9, shape) * 1e-12,
    "vast": lambda rng, shape: rng.integers(10**11, 10**12, shape).astype(float),
    "spread": lambda rng, shape: 10.0 ** rng.uniform(-12, 12, shape),
    "close": lambda rng, shape: 1 + rng.random(shape) * 1e-4,
}


def random_matrix(seed, kind, agents=10, candidates=11, density=0.4):
    rng = np.random.default_rng([seed, list(AMOUNTS).index(kind)])
    shape = agents, candidates
    return AMOUNTS[kind](rng, shape) * (rng.random(shape) < density)


def _cycle(length):
    return np.eye(length) + np.roll(np.eye(length), 1, axis=1)


BANK = {
    "optimum-0": ([[1, 0, 0, 1], [1, 0, 0, 0]], 2),
    "nobody-burdened": (np.zeros((2, 3)), 2),
    "k-is-m": ([[1, 2, 0], [0, 2, 5]], 3),
    "k-is-1": ([[3, 2, 0], [0, 2, 5]], 1),
    "one-candidate": ([[4]], 1),
    "zero-weight": ([[0, 2, 2], [0, 2, 0]], 2),
    "duplicate-candidates-both-needed": ([[1, 1, 0, 0], [0, 0, 3, 3]], 2),
    "duplicate-and-idle-agents": ([[1, 1, 0], [1, 1, 0], [0, 0, 0], [0, 1, 1]], 2),
    "odd-cycle": (_cycle(7), 4),
    "even-cycle": (_cycle(8), 4),
    "matching": (np.eye(6), 1),
    "lightest-are-not-fairest": ([[2, 2, 0, 0], [0, 0, 3, 0], [0, 0, 0, 3]], 3),
    "extremes": ([[1e-12, 1e12, 1e-12, 0], [1e12, 1e-12, 2e-12, 3e-12]], 2),
    "no-agents": (np.zeros((0, 3)), 1),
    **{kind: (random_matrix(0, kind), 5) for kind in AMOUNTS},
    **{
        f"{kind}-dense": (random_matrix(1, kind, 6, 12, 1), 6)
        for kind in ("whole", "real", "spread")
    },
}
BANK = {name: (np.array(matrix, float), k) for name, (matrix, k) in BANK.items()}

# With k = 30, nothing proves this one in minutes.
HARD = np.random.default_rng(0).integers(1, 99, (80, 80))


@st.composite
def problems(draw, most_candidates=11):
    """A matrix and a k."""
    shape = draw(st.integers(1, 14)), draw(st.integers(2, most_candidates))
    kind, density = draw(st.sampled_from(list(AMOUNTS))), draw(st.sampled_from([0.15, 0.35, 1]))
    matrix = random_matrix(draw(st.integers(0, 10**6)), kind, *shape, density)
    return matrix, draw(st.integers(1, shape[1]))


def random_agents(seed, count):
    """Bases and tolerances."""
    rng = np.random.default_rng(seed)
    base = rng.choice([0, 0, 1, 2.5], count)
    return {"base": base, "tolerance": rng.choice([1, 1, 2, 3, 0.7], count)}


def instance_of(matrix, **columns):
    return fairpick.Instance.from_matrix(matrix).with_columns(**columns)


def pairs_of(instance):
    cells = instance.to_matrix().todok().items()
    return {(instance.agents[u], instance.candidates[v]): amount for (u, v), amount in cells}


def problem_of(matrix, k, **agents):
    return Problem.of(instance_of(matrix, **agents), k)


def once_under_way(data, k, act):
    """A progress callback that acts once the bound has passed the first, when there is surely an answer."""
    first = fairpick.solve(data, k, time_limit=1e-9).lower_bound

    def callback(progress):
        if progress.lower_bound > first:
            act()

    return callback


def press_ctrl_c():
    raise KeyboardInterrupt


def checker_data(instance, k):
    places = (
        {str(one): at for at, one in enumerate(ids)}
        for ids in (instance.agents, instance.candidates)
    )
    burdens = instance.load_matrix
    return Data(burdens.amounts, burdens.base, burdens.tolerance, k, *places)


def initialised(problem):
    """A run that has made its first selection and bounds."""
    run = run_of(question_of(problem.instance, study := Study(k=problem.k, threads=1)), study, None)
    initialise(problem, run)
    return run


def rule_of(terms, low=-np.inf, high=np.inf):
    terms = sparse.csr_array(np.atleast_2d(terms), dtype=float)
    return Rule("a rule", terms, *(np.full(terms.shape[0], end, float) for end in (low, high)))


def starve(patch):
    """Force row generation, and let each pass bring only an agent or two."""
    patch.setattr(loop, "is_worthwhile", lambda _, run: run.question.objective.by_row_generation)
    patch.setattr(blocks, "WORST", 1)
    for name in ("FIRST_PAIRS", "FULL_PAIRS", "PAIRS_A_PASS"):
        patch.setattr(parameters, name, 1)


def slow_but(quick, values):
    """Parameters of which only the `quick` ones are in the fast suite."""
    return [pytest.param(each, marks=[pytest.mark.slow] * (each not in quick)) for each in values]
