"""Exported models in four solvers. CBC and GLPK are Debian's `coinor-cbc` and `glpk-utils`."""

import csv
import re
import subprocess

import highspy
import numpy as np
import pyscipopt
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from tests.bank import instance_of
from tests.oracles.objectives import Case, random_case, run, with_rules


def by_highs(path):
    """Each solver gives the optimum, or None if there is no solution."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    with path.with_name(f"{path.name}.names.csv").open(encoding="utf-8", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file)]
    assert names == [*highs.getLp().col_names_, *highs.getLp().row_names_]
    highs.run()
    status = highs.getModelStatus().name
    return {"kOptimal": highs.getObjectiveValue(), "kInfeasible": None}[status]


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return None if model.getStatus() == "infeasible" else model.getObjVal()


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


def by_cbc(path):
    answer = path.with_name("cbc.txt")
    answer.unlink(missing_ok=True)
    assert "###" not in output_of("cbc", path, "solve", "solution", answer)  # its reader's warnings
    status, optimum = re.match(r"(.*) - objective value (\S+)", answer.read_text()).groups()
    return {"Optimal": float(optimum), "Infeasible": None, "Integer infeasible": None}[status]


def by_glpk(path):
    answer, form = path.with_name("glpk.txt"), "--lp" if path.suffix == ".lp" else "--freemps"
    assert "warning" not in output_of("glpsol", form, path, "--write", answer)
    status, optimum = re.search(r"(?m)^s mip \d+ \d+ (\w) (\S+)", answer.read_text()).groups()
    return {"o": float(optimum), "n": None}[status]


@pytest.fixture(
    params=[
        pytest.param((by_highs, by_scip), id="libraries"),
        pytest.param((by_cbc, by_glpk), id="programs", marks=pytest.mark.system),
    ]
)
def solvers(request):
    return request.param


def assert_all_find(solvers, optimum, case, objective, folder):
    question = {"k": None if objective == "capacity" else case.k, "objective": objective}
    for path in (folder / "model.lp", folder / "model.mps"):
        fairpick.export(case.instance, path, **question, **case.asked)
        is_negated = path.suffix == ".mps" and objective != "minmax"
        assert ("negated" in path.read_text()) == is_negated
        expected = -optimum if is_negated and optimum else optimum
        for solver in solvers:
            assert solver(path) == pytest.approx(expected, abs=1e-5), (solver, path, case)


def varied_case(seed, objective):
    case = random_case(seed, objective)
    if seed % 3 == 0:
        case.matrix[0] = 0
    if objective == "maximin" and seed % 3 == 1:
        case.asked["max_load"] = float(np.ceil(case.matrix.sum(axis=1).max() * 0.7))
    return with_rules(case, seed, objective) if seed % 2 else case


@pytest.mark.parametrize("seeds", [range(9), pytest.param(range(9, 39), marks=pytest.mark.slow)])
@pytest.mark.parametrize("objective", ["minmax", "value", "capacity", "maximin"])
def test_every_solver_finds_the_same_optimum(objective, seeds, solvers, tmp_path):
    compared = 0
    for seed in seeds:
        case = varied_case(seed, objective)
        try:
            result = run(case, objective)
        except (fairpick.ImpossibleError, fairpick.InputError):
            continue
        optimum = result.max_load if objective == "minmax" else result.score
        assert_all_find(solvers, optimum, case, objective, tmp_path)
        compared += 1
    assert compared >= len(seeds) / 4


TRIANGLE = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
AT_LEAST_TWO = LinearConstraint([[1, 1, 1], [0, 0, 0]], [2, -1], [3, 1])
BY_HAND = {
    "a cap holds every benefit down": ("maximin", [[9, 2], [3, 1]], {}, 1, {"max_load": 5}, 1),
    "a cap with any count": ("maximin", [[9, 2, 2], [3, 1, 1]], {}, None, {"max_load": 5}, 2),
    "a cap that only fractions meet": ("minmax", TRIANGLE, {}, 2, {"max_load": 1.5}, None),
    "any count, and an empty rule": ("minmax", TRIANGLE, {}, None, {"require": AT_LEAST_TWO}, 2),
    "an agent with no pairs": ("capacity", [*TRIANGLE, [0, 0, 0]], {}, None, {"max_load": 1}, 1),
    "a veto": ("minmax", [[1, 0], [1, 4]], {"tolerance": [0, 2], "base": [0, 1]}, 1, {}, 2.5),
    "no value at all": ("value", TRIANGLE, {"value": [0, 0, 0]}, 1, {"max_load": 1}, 0),
    "long rows": ("minmax", [np.arange(1, 301) / 7], {}, 3, {"include": [299]}, 303 / 7),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_cases_worked_by_hand(name, solvers, tmp_path):
    objective, matrix, columns, k, asked, optimum = BY_HAND[name]
    assert_all_find(
        solvers, optimum, Case(np.array(matrix), columns, k, asked), objective, tmp_path
    )
    assert max(map(len, (tmp_path / "model.lp").read_text().splitlines())) < 255


def test_both_ends_of_a_quota_lead_back_to_its_group(tmp_path):
    instance = instance_of(np.eye(4), group=["n", "n", "n", "s"])
    names = fairpick.export(instance, tmp_path / "model.lp", 2, quota={"n": (1, 2)})
    assert "g0_lo,group,n\ng0_hi,group,n\n" in names.read_text()


def test_a_note_says_when_the_optimum_is_negated(cli, write):
    pairs = write("agent,candidate\na,x\na,y\n")
    most = "--objective", "capacity", "--max-load", 1
    assert "negated number selected" in cli("export", pairs, *most, "-o", "m.mps").err
    assert "negated" not in cli("export", pairs, *most, "-o", "m.lp").err
    assert "negated" not in cli("export", pairs, "-k", 1, "-o", "m.mps").err
