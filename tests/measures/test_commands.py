"""`export`, `lottery` and `explain` with measures, against brute force."""

import re

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

import fairpick
from tests.measures.cases import KINDS, best_of, checked, figure, near, saved, seeds, study_of
from tests.oracles.measures import CANDIDATES, GOALS, RULES, SELECTIONS, Town


def best_of_model(path):
    """Return the optimum of a written model and its picks, or None if it has none."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    picks = [f"c{name[1:]}" for name, value in values if re.fullmatch(r"x\d", name) and value > 0.5]
    return highs.getObjectiveValue(), picks


@pytest.mark.parametrize("seed", seeds(7, 260))
def test_the_exported_model_has_the_same_optimum(seed, tmp_path, caplog):
    town, goal = study_of(3000 + seed, KINDS[:-2])
    path = tmp_path / town.one_of(["model.lp", "model.mps"])
    try:
        with caplog.at_level("INFO", "fairpick"):
            fairpick.export(fairpick.Study(**town.keywords), path)
    except fairpick.ImpossibleError:
        found = None
    else:
        found = best_of_model(path)
    assert (found is not None) == town.allowed.any()
    if found is not None:
        optimum, place = found[0], town.place_of(found[1])
        assert town.allowed[place]
        assert goal.figures[place] == near(best_of(goal, town.allowed))
        constant = re.search(r"Add (\S+) to get", caplog.text)
        optimum *= -1 if "negated" in caplog.text else 1
        optimum += float(constant[1]) if constant else 0
        assert optimum == pytest.approx(goal.sense * goal.costs[place], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", seeds(6, 52))
def test_the_exported_model_for_a_share_of_people(seed, tmp_path):
    town = Town(seed)
    town.restrict(town.one_of([rule for rule in RULES if rule not in ("cap", "protect", "each")]))
    loads, people = town.held(town.main), town.people * ~town.is_exempt
    over = (loads[:, None, :] > loads[:, :, None]) @ people
    tails = np.where(over <= 0.3 * people.sum() + 1e-9, loads, np.inf).min(axis=1)
    study = fairpick.Study(**town.keywords, protect=0.7)
    if not town.allowed.any():
        with pytest.raises(fairpick.ImpossibleError):
            fairpick.solve(study)
        return
    least = tails[town.allowed].min()
    assert tails[town.place_of(fairpick.solve(study).selected)] == near(least)
    fairpick.export(study, tmp_path / "model.lp")
    optimum, picks = best_of_model(tmp_path / "model.lp")
    assert town.allowed[town.place_of(picks)]
    assert optimum == pytest.approx(least, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", seeds(4, 39))
def test_a_lottery_over_any_burden(seed):
    town = Town(4000 + seed)
    town.restrict(("people", *RULES)[seed % len(RULES)])
    name = town.one_of(town.names)
    study = fairpick.Study(**town.keywords, minimize=f"max({name})", threads=1)
    if not town.allowed.any():
        with pytest.raises(fairpick.ImpossibleError):
            fairpick.lottery(study)
        return
    result = fairpick.lottery(study)
    loads = town.held(name)[:, ~town.is_exempt & (town.people > 0)]
    places = [town.place_of(draw["selected"]) for draw in result.draws]
    assert town.allowed[places].all()
    worst = ([draw["probability"] for draw in result.draws] @ loads[places]).max()
    plans = loads[town.allowed].T
    least = linprog(
        np.r_[np.zeros(plans.shape[1]), 1],
        np.c_[plans, -np.ones(len(plans))],
        np.zeros(len(plans)),
        np.r_[np.ones(plans.shape[1]), 0][None],
        [1],
    ).fun
    score, bound = (
        10 ** (figure(each) / 10) if name == "noise" else each
        for each in (result.max_expected_load, result.score_bound)
    )
    assert score == near(worst)
    assert bound <= least * (1 + 1e-6) + 1e-9
    assert score == pytest.approx(least, rel=1e-5) or result.status == "feasible"
    assert checked(town, saved(result)).faults == []


@pytest.mark.parametrize("seed", seeds(4, 91))
def test_explain_prices_each_candidate(seed):
    town, goal = study_of(5000 + seed, GOALS)
    study = fairpick.Study(**town.keywords)
    if not town.allowed.any():
        with pytest.raises(fairpick.ImpossibleError):
            fairpick.solve(study)
        return
    result = fairpick.solve(study, threads=1)
    found = saved(fairpick.explain(study, result, alternatives=2, slack=0.5, threads=1))
    key = "max_load" if result.objective == "minmax" else "score"
    assert len(found["candidates"]) == CANDIDATES
    for entry, is_picked in zip(found["candidates"], SELECTIONS.T, strict=True):
        forced = town.allowed & (is_picked != entry["picked"])
        assert entry["status"] == ("optimal" if forced.any() else "impossible")
        if forced.any():
            assert figure(entry[key]) == near(best_of(goal, forced))
    least = goal.costs[town.allowed].min()
    for other in found["alternatives"]:
        place = town.place_of(other["selected"])
        assert town.allowed[place] and figure(other[key]) == near(goal.figures[place])
        assert goal.costs[place] <= least + 0.5000001 * abs(least)
