"""What becomes of a result with measures: it is checked, loaded, pickled, rated and asked again."""

import copy
import json
import pickle
import shutil

import pytest

import fairpick
from tests.conftest import ROOT
from tests.measures.cases import best_of, figure, near, saved, seeds, solved, study_of
from tests.oracles.measures import GOALS, SELECTIONS, Town


def with_two_goals(seed):
    """Return a town that has a parameter and allows some selection, with its goals."""
    town = Town(seed)
    town.require("count(*) <= :most", SELECTIONS.sum(axis=1) <= 4)
    town.asked["parameters"] = {"most": 4, "scale": 1}
    town.data["burdens"]["smoke"]["amount"] += " * :scale"
    goal, then = town.aim(GOALS[seed % len(GOALS)]), town.measure(GOALS[seed // 2 % len(GOALS)])
    town.asked["then"] = f"{then.verb} {then.text}"
    return town, goal, then


def forgeries(record, goal, then):
    def changed(*path, by):
        forged = holder = copy.deepcopy(record)
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = (holder[path[-1]] or 0) + by
        return path, forged

    for way in (1, -1):
        yield changed("score", by=way)
        yield changed("then_score", by=way)
        yield changed("parameters", "most", by=way)
        yield changed("parameters", "scale", by=way)
        for name, figures in record["burdens"].items():
            yield from (changed("burdens", name, key, by=way) for key in figures)
    yield changed("score_bound", by=goal.sense)
    if "then_bound" in record:
        yield changed("then_bound", by=then.sense)
    yield "no parameters", record | {"parameters": {}}
    yield "no burdens", record | {"burdens": {}}
    for key in ("evidence", "score_evidence"):
        for at, piece in enumerate(record[key]):
            if piece["kind"] not in ("exact", "highs"):
                is_least_load = key == "evidence" or goal.text.startswith("max(")
                way = 1 if is_least_load else -1  # any other is on a total that is maximised
                yield changed(key, at, "bound", by=way * (1 + abs(piece["bound"])))


@pytest.mark.parametrize("seed", seeds(7, 42))
def test_every_forgery_is_caught(seed):
    town, goal, then = with_two_goals(seed)
    record = saved(solved(town))
    instance = fairpick.read(fairpick.Study(**town.keywords))
    assert fairpick.check(instance, record, strict=True).faults == []
    passed = []
    for what, forged in forgeries(record, goal, then):
        try:
            passed += [what] * fairpick.check(instance, forged).ok
        except fairpick.InputError:
            continue
    assert passed == []


def in_files(town, folder):
    keywords = town.keywords
    for name in ("source", "agents", "candidates"):
        keywords[name].write_csv(folder / f"{name}.csv")
        keywords[name] = str(folder / f"{name}.csv")
    return fairpick.Study(**keywords, threads=1)


@pytest.mark.parametrize("seed", seeds(7, 42))
def test_a_result_is_loaded_pickled_and_asked_again(seed, cli, tmp_path):
    town, goal, _ = with_two_goals(100 + seed)
    in_files(town, tmp_path).save(tmp_path / "study.toml")
    assert cli("solve", "study.toml", "-o", "plan.json", "-o", "again.toml").status == 0
    record = json.loads((tmp_path / "plan.json").read_text())
    assert figure(record["score"]) == near(best_of(goal, town.allowed))
    assert cli("check", "study.toml", "plan.json", "--strict").status == 0
    keys = "score", "then_score", "burdens", "parameters", "selected"
    for source in ("plan.json", "again.toml"):
        again = cli("solve", source, "--threads", 1, "--json").json
        assert [again[key] for key in keys] == [record[key] for key in keys]
    loaded, fresh = fairpick.load("plan.json"), fairpick.solve("study.toml")
    assert loaded.to_dict() == record
    for result in (loaded, fresh):
        copied = pickle.loads(pickle.dumps(result))
        assert copied.to_dict() == result.to_dict()
        assert copied.summary(verbose=True) == result.summary(verbose=True)
        assert [getattr(copied, key) for key in keys] == [record[key] for key in keys]


@pytest.mark.parametrize("seed", seeds(7, 91))
def test_any_plan_is_rated_as_brute_force_rates_it(seed):
    town, goal = study_of(2000 + seed, GOALS)
    study = fairpick.Study(**town.keywords)
    places = [*town.random.integers(1, len(SELECTIONS), 2), *town.allowed.nonzero()[0][:1]]
    for place in places:
        picks = [f"c{at}" for at in SELECTIONS[place].nonzero()[0]]
        rated = fairpick.check(study, picks)
        assert rated.ok == town.allowed[place]
        if not (town.has_veto and town.amounts["load"][1] @ SELECTIONS[place]):
            assert figure(rated.score) == near(goal.figures[place])
        assert pickle.loads(pickle.dumps(rated)).to_dict() == saved(rated)


def test_a_result_is_rated_under_another_parameter():
    town, *_ = with_two_goals(0)
    record = saved(solved(town))
    instance = fairpick.read(fairpick.Study(**town.keywords))
    assert fairpick.check(instance, record, rate=True).ok
    assert fairpick.check(instance, record, parameters={"most": 4}).ok
    assert not fairpick.check(instance, record, rate=True, parameters={"most": 1}).ok
    for asked, words in (({"most": 1}, "rate"), ({"mots": 4}, "mots")):
        with pytest.raises(fairpick.InputError, match=words):
            fairpick.check(instance, record, parameters=asked)


OLD = sorted(path for path in (ROOT / "tests/saved").glob("format-[12]/*.json"))


@pytest.mark.parametrize("path", OLD, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_older_result_is_verified_against_an_instance(path, tmp_path, monkeypatch):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    record = json.loads(path.read_text("utf-8"))
    record = record.get("points", [record])[0]
    instance = fairpick.check(record["input"]["name"], record)._audit.instance
    verified = fairpick.check(instance, record)
    assert verified.faults == []
    assert verified.then_score is None
