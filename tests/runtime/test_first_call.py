"""What a new process gets before its kernels are loaded, and `fairpick compile`."""

import subprocess
import sys

import numpy as np
import pytest

import fairpick
from fairpick._solver import solve
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.search import greedy
from tests.bank import instance_of, random_matrix

_KERNELS = """
import importlib, pkgutil, fairpick, numpy as np
from numba.core.dispatcher import Dispatcher

fairpick.compile()
names = [each.name for each in pkgutil.walk_packages(fairpick.__path__, "fairpick.")]
modules = [importlib.import_module(name) for name in names if "__main__" not in name]
found = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
kernels = [each for each in found if each.stats.cache_path]
rng = np.random.default_rng(0)
for amounts in (rng.random((30, 40)), (rng.random((60, 80)) < 0.1) * rng.integers(1, 9, (60, 80))):
    instance = fairpick.Instance.from_matrix(amounts).with_columns(value=range(amounts.shape[1]))
    for asked in ({"k": 12}, {"max_load": 9}, {"k": 12, "objective": "norm"}, {"require": "sum(value) >= 500"}):
        fairpick.solve(instance, **asked, time_limit=0.2)
print(len(kernels) > 20, [each.py_func.__name__ for each in kernels if len(each.signatures) != 1])
"""


@pytest.mark.slow
def test_compile_readies_every_kernel_in_the_one_form_that_runs_need():
    ran = subprocess.run([sys.executable, "-c", _KERNELS], capture_output=True, text=True)
    assert ran.stdout == "True []\n", ran.stderr


@pytest.mark.parametrize("objective", ["minmax", "value", "capacity", "norm", "nash", "maximin"])
def test_a_short_run_has_a_good_answer_before_any_search(objective, monkeypatch):
    matrix, values = random_matrix(0, "whole", 80, 120, 0.15), np.arange(120) % 17 + 1
    instance = instance_of(matrix, value=values)

    def figure(limit):
        if objective == "capacity":
            return fairpick.capacity(instance, 90, time_limit=limit).score
        cap = 90 if objective == "value" else None
        result = fairpick.solve(instance, 30, objective=objective, max_load=cap, time_limit=limit)
        return result.max_load if result.score is None else result.score

    monkeypatch.setattr(solve, "is_loaded", lambda: False)
    monkeypatch.setattr(solve, "supervise", lambda start, work, run: start())
    hurried = figure(0.01)
    monkeypatch.setattr(solve, "construct_greedily", lambda problem, run: None)
    try:
        plain = figure(0.01)
    except fairpick.NotFoundError:
        plain = 0
    assert hurried < plain if objective in ("minmax", "norm") else hurried > plain


@pytest.mark.parametrize("seed", range(30))
def test_filling_many_at_a_time_equals_filling_one_by_one(seed):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(seed, ["whole", "unweighted", "real"][seed % 3], 40, 200, 0.05)
    cap, appeal, taken = matrix.max() * 2.5, rng.random(200), np.zeros(200, bool)
    for candidate in np.argsort(-appeal):
        taken[candidate] = (matrix @ taken + matrix[:, candidate]).max() < cap
    problem = compile_problem(fairpick.capacity(matrix, cap, time_limit=1e-9)._answer.question)
    assert (greedy.fill(problem, cap, np.ones(200), appeal) == taken).all()
