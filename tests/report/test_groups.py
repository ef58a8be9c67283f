"""The figures for everyone and for groups of agents."""

import shlex

import numpy as np
import polars as pl
import pytest

import fairpick

HOMES = pl.DataFrame(
    {
        "agent": ["a", "b", "c", "d"],
        "people": [99, 1, 50, 50],
        "poor": [True, True, False, None],
        "ward": [1.0, 1.0, 2.0, 2.0],
    }
)
PAIRS = pl.DataFrame(
    [
        ("a", "x", 2.0),
        ("b", "x", 3.0),
        ("c", "x", 1.0),
        ("c", "y", 1.0),
        ("a", "y", 1.0),
        ("b", "y", 4.0),
        ("d", "y", 1.0),
    ],
    schema=["agent", "candidate", "amount"],
    orient="row",
)


def town(**more):
    return fairpick.read(PAIRS, agents=HOMES, population="people", **more)


def test_figures_are_over_people_and_a_blank_is_in_no_group():
    explanation = fairpick.solve(town(agent_group="poor"), k=1).explanation
    assert explanation["everyone"] == pytest.approx(
        {"people": 200, "mean": 1.255, "p99": 2, "max": 3}
    )
    assert explanation["groups"] == [
        {"group": "false", "people": 50, "mean": 1, "p99": 1, "max": 1},
        {"group": "true", "people": 100, "mean": pytest.approx(2.01), "p99": 2, "max": 3},
    ]


def test_groups_change_no_hash_and_may_come_from_the_pairs():
    plain, grouped = town(), town(agent_group="ward")
    assert (plain.digest, plain.checksum) == (grouped.digest, grouped.checksum)
    assert fairpick.solve(plain, k=1).explanation["groups"] == []
    log = fairpick.read(PAIRS.join(HOMES, on="agent"), population="people", agent_group="ward")
    own, logged = (fairpick.solve(each, k=1).explanation["groups"] for each in (grouped, log))
    assert [each["group"] for each in own] == ["1", "2"]
    assert own == logged
    with pytest.raises(fairpick.InputError, match="same in every row"):
        fairpick.read(PAIRS, agent_group="amount")


def test_the_warning_names_a_rule_that_answers_it():
    instance = town(agent_group="ward")
    (warning,) = fairpick.solve(instance, k=1).explanation["warnings"][-1:]
    assert '"ward: 1" have a mean load of 2.01, against 0.5 for all others' in warning["text"]
    rule = "avg(load) filter (where ward = 1) <= 1.05 * avg(load) filter (where not (ward = 1))"
    assert shlex.split(warning["flag"]) == ["--require", rule]
    even = fairpick.solve(instance, k=1, require=shlex.split(warning["flag"])[1])
    assert even.selected == ["y"]
    assert not any("mean load" in each["text"] for each in even.explanation["warnings"])


@pytest.mark.parametrize("key", ["everyone", "groups"])
def test_check_recomputes_them(key):
    instance = town(agent_group="ward")
    saved = fairpick.solve(instance, k=1).to_dict()
    assert fairpick.check(instance, saved).ok
    assert "explanation.groups" in fairpick.check(town(agent_group="poor"), saved).unchecked
    figures = saved["explanation"][key]
    (figures[0] if key == "groups" else figures)["mean"] /= 2
    assert fairpick.check(instance, saved).faults == [
        f"explanation.{key} differs from what was recomputed."
    ]


@pytest.mark.parametrize(
    "asked", [{}, {"objective": "maximin"}, {"decibels": "load"}, {"max_load": 1.2}]
)
@pytest.mark.parametrize(
    "wards", [[0, 1, 2], ["1", "02", "it's"], [True, False, None], ["a", "a,b", "c"]]
)
def test_taking_the_advice_ends_the_warning(asked, wards):
    def about_groups(result):
        warnings = result.explanation["warnings"]
        return {w["text"].partition(" have ")[0]: w for w in warnings if "--require" in w["flag"]}

    met, groups = 0, """string_to_array("the ward", ',')""" if "a,b" in wards else "the ward"
    for seed in range(8):
        random = np.random.default_rng(seed)
        homes = {"the ward": [wards[at] for at in random.integers(0, 3, 9)]}
        homes = pl.DataFrame(homes | {"n": random.integers(1, 9, 9)})
        amounts = random.random((9, 7)) * (random.random((9, 7)) < 0.6)
        if "decibels" in asked:
            amounts[amounts == 0] = np.nan  # silence
        study = fairpick.Study(
            source=amounts, agents=homes, population="n", agent_group=groups, k=2, **asked
        )
        for group, warning in about_groups(fairpick.solve(study)).items():
            if "A rule can" in warning["advice"]:
                rule = shlex.split(warning["flag"])[1]
                assert group not in about_groups(fairpick.solve(study, require=rule))
                met += 1
    assert met >= 1


def test_the_warning_says_when_no_selection_is_known_to_meet_its_rule():
    warning = fairpick.solve(town(agent_group="ward"), k=2).explanation["warnings"][-1]
    assert "found no plan" in warning["advice"]
