"""Results that were saved keep opening, and new ones follow the schema."""

import copy
import json
import shutil

import jsonschema
import pytest

import fairpick
from tests.conftest import ROOT
from tests.oracles.objectives import OBJECTIVES, random_case, run
from tests.schema import SCHEMA

SAVED = ROOT / "tests" / "saved"
RESULTS = sorted(SAVED.glob("format-*/*.json"))


def closed(schema):
    """The schema lets later versions add keys, but must name every one of today's."""
    if isinstance(schema, dict):
        more = {"additionalProperties": False} if schema.get("type") == "object" else {}
        return more | {key: closed(value) for key, value in schema.items()}
    return schema


VALIDATOR = jsonschema.Draft202012Validator(closed(SCHEMA))


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_saved_result_still_loads_and_checks(path, cli, tmp_path):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    saved = json.loads(path.read_text("utf-8"))
    VALIDATOR.validate(saved)
    for result in saved.get("points", [saved]):
        (tmp_path / "plan.json").write_text(json.dumps(result))
        checked = cli("check", *filter(None, [result["input"]["name"]]), "plan.json", "--json")
        assert (checked.status, checked.json["faults"]) == (0, [])
        VALIDATOR.validate(checked.json)
        certified = [
            each["bound"] for each in result["evidence"] if each["kind"] not in ("exact", "highs")
        ]
        assert (checked.json["verified_bound"] or 0) == max(certified, default=0)  # null is silence
        loaded = fairpick.load("plan.json")
        assert loaded.to_dict() == result and len(loaded.loads) == result["input"]["agents"]


def test_the_saved_results_hold_every_kind_of_claim():
    saved = [json.loads(path.read_text("utf-8")) for path in RESULTS]
    results = [result for each in saved for result in each.get("points", [each])]
    evidence = [piece for result in results for piece in result["evidence"]]
    assert {result["objective"] for result in results} - {*OBJECTIVES} == {
        "lottery",
        "percentile",
        "minimize",
        "maximize",
    }
    assert {result["objective"] for result in results} >= {*OBJECTIVES}
    assert {piece["kind"] for piece in evidence} == {"tree", "prices", "counting", "exact", "highs"}
    assert {cut["agent"] is None for piece in evidence for cut in piece.get("cuts", ())} == {
        True,
        False,
    }
    assert {result["input"]["digest"] is None for result in results} == {True, False}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_new_results_and_what_is_said_of_them_follow_the_schema(objective):
    valid = 0
    for seed in range(12):
        case = random_case(seed, objective)
        try:
            result = run(case, objective)
        except fairpick.FairpickError:
            continue
        for answer in (
            result,
            fairpick.describe(case.instance),
            fairpick.check(case.instance, result),
            fairpick.check(case.instance, result.selected),
            fairpick.check(case.instance, result.to_dict() | {"total_load": 1e9}),
            fairpick.explain(case.instance, result, alternatives=2, slack=0.5),
        ):
            VALIDATOR.validate(json.loads(json.dumps(answer.to_dict(), allow_nan=False)))
        valid += 1
    assert valid > 3


def test_new_roundings_lotteries_and_curves_follow_the_schema():
    instance = fairpick.generate("bounded", num_candidates=12, degree=3).with_columns(
        value=range(12)
    )
    answers = [
        fairpick.solve(instance, 4, method=name) for name in ("independent", "pipage", "lll")
    ]
    answers += [fairpick.lottery(instance, 4), fairpick.tradeoff(instance, 6, max_load=[0, 3])]
    answers += [fairpick.solve(instance, 4, protect=0.8, max_load=cap) for cap in (None, 2)]
    for answer in answers:
        VALIDATOR.validate(answer.to_dict())


@pytest.mark.parametrize(
    "spoil",
    [{"k": -1}, {"selected": [1]}, {"status": "best"}, {"objective": "value"}, {"evidence": [{}]}],
)
def test_the_shipped_schema_refuses_what_is_wrong(spoil):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    good = fairpick.solve([[1, 2]], 1).to_dict()
    validator = jsonschema.Draft202012Validator(SCHEMA)
    assert validator.is_valid(good | {"a later key": 1})
    assert not validator.is_valid(copy.deepcopy(good) | spoil)


def test_the_schema_holds_each_kind_of_answer_to_its_own_keys():
    result = fairpick.solve([[1, 2]], 1)
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for answer, key in (
        (fairpick.check([[1, 2]], result), "faults"),
        (fairpick.describe([[1, 2]]), "amounts"),
        (fairpick.explain([[1, 2]], result), "candidates"),
    ):
        assert validator.is_valid(answer.to_dict())
        assert not validator.is_valid(answer.to_dict() | {key: 1})


@pytest.mark.parametrize(
    "name, figure, value",
    [
        ("empty", "max_load", 0.555220),
        ("filtered", "max_load", 0.777610),
        ("cut-off", "max_load", 1),
        ("summed", "total_value", 24),
        ("counted", "total_value", 3),
    ],
)
def test_a_result_keeps_the_defaults_that_it_was_made_under(name, figure, value, monkeypatch):
    monkeypatch.chdir(SAVED / "format-2")
    source = json.loads((SAVED / "format-2" / f"{name}.json").read_text())["input"]["name"]
    checked = fairpick.check(source, f"{name}.json", strict=True)
    assert checked.ok and getattr(checked, figure) == pytest.approx(value, abs=1e-6)
    forced = fairpick.explain(source, f"{name}.json").candidates
    assert len(forced) == checked._answer.instance.num_candidates
