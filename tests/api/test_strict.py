"""`check` accounts for every field, says what rests on trust, and under --strict allows none."""

import json

import numpy as np
import pytest

import fairpick

# With k = 2, a and b give a max load of 1, and c and d one of 18.
PAIRS = "agent,candidate,amount\nann,a,1\nbo,b,1\ncy,c,9\ncy,d,9\n"
ON_TRUST = [{"kind": "highs", "bound": 1}]


@pytest.fixture
def pairs(write):
    return fairpick.read(write(PAIRS))


@pytest.fixture
def saved(pairs):
    return fairpick.solve(pairs, 2, method="search").to_dict()


@pytest.fixture
def checked(cli, write):
    def call(saved, *flags):
        return cli("check", "pairs.csv", write(json.dumps(saved), "plan.json"), *flags)

    return call


def test_strict_passes_a_certificate_whatever_the_ties(pairs, saved, checked):
    saved["levels_proved"] = 2
    outcome = fairpick.check(pairs, saved, strict=True)
    assert (outcome.ok, outcome.trusted, outcome.unverified) == (True, None, ["levels_proved"])
    assert "Taken on trust: the proof of the ties." in checked(saved, "--strict").out


def test_strict_fails_on_anybodys_word(saved, checked, tmp_path):
    saved |= {"evidence": ON_TRUST, "levels_proved": 0}
    assert checked(saved, "--json").json["unverified"] == ["status", "lower_bound"]
    lenient, strict = checked(saved), checked(saved, "--strict", "-o", "page.html")
    assert (lenient.status, strict.status) == (0, 1)
    page = (tmp_path / "page.html").read_text()
    assert "no certificate proves its status and lower_bound" in strict.out
    assert "no certificate proves its status and the bound on the max load" in page
    for text in (strict.out, page):
        assert "Taken on trust: that it is optimal; the bound of 1, on the word of HiGHS." in text
        assert "does not hold" not in text


def test_strict_is_refused_for_a_rating(pairs, saved):
    for plan, more in ((["a"], {}), (saved, {"rate": True})):
        with pytest.raises(fairpick.InputError, match="strict=True would have no effect"):
            fairpick.check(pairs, plan, strict=True, **more)


def test_a_score_without_a_certificate_rests_on_trust(pairs):
    outcome = fairpick.check(pairs, fairpick.solve(pairs, 2, objective="norm"), strict=True)
    assert {"status", "score_bound"} <= set(outcome.unverified)
    assert (outcome.ok, outcome.verified_score_bound) == (False, None)


def test_the_fields_that_are_not_checked_are_named(saved, checked, tmp_path):
    record = {"stopped_by", "method", "seed", "threads", "seconds", "history", "details", "notes"}
    record |= {f"explanation.{key}" for key in ("why", "carriers", "comparison", "warnings")}
    how = "conflicts_file", "method", "tie_break", "polish", "lll_factor", "time_limit", "gap"
    record |= {"version", "input.name", *(f"options.{key}" for key in how)}
    assert set(checked(saved, "--json").json["unchecked"]) == record
    saved["later"] = saved["input"]["later"] = saved["evidence"][0]["later"] = 1
    later = set(checked(saved, "--json").json["unchecked"]) - record
    assert later == {"later", "input.later", "evidence.later"}
    out, page = checked(saved, "-v", "-o", "page.html").out, (tmp_path / "page.html").read_text()
    assert "Not checked: stopped_by, method, " in out
    assert "input (name, later), version, evidence (later), later." in out
    assert "Not checked: how the run went; " in page
    assert "the unknown entry &#34;later&#34;" in page


def test_a_result_and_its_json_get_the_same_outcome(pairs):
    result = fairpick.solve(pairs, 2)
    ours, theirs = (fairpick.check(pairs, each).to_dict() for each in (result, result.to_dict()))
    assert ours["ok"]
    assert sorted(ours.pop("unchecked")) == sorted(theirs.pop("unchecked"))
    assert ours == theirs


@pytest.mark.parametrize("format_", [1, 2])
@pytest.mark.parametrize(
    ("key", "change", "fault"),
    [
        ("options", {"include": ["ghost"]}, 'options.include names "ghost"'),
        ("options", {"exempt": ["ghost"]}, 'options.exempt names "ghost"'),
        ("options", {"quota": {"north": [5, None]}}, 'options.quota names "north"'),
        ("options", {"conflicts": [["a", "ghost"]]}, 'options.conflicts names "ghost"'),
        ("options", {"conflicts": [["a", "b"]]}, "It breaks"),
        ("input", {"agents": 999}, "input.agents is given as 999, but it is 3"),
        ("input", {"checksum": "0" * 16}, "The input differs"),
        ("explanation", {"worst_off": []}, "explanation.worst_off differs"),
        ("explanation", {"distribution": []}, "explanation.distribution differs"),
        (None, {"exempt": ["ann"]}, "exempt does not list"),
        (None, {"levels_proved": 3}, "only 2 to prove"),
        (None, {"levels_proved": 1, "status": "feasible"}, "itself is not proved"),
        (None, {"score_bound": 1}, "has no score"),
        (None, {"evidence": [{"kind": "exact", "bound": 1, "method": ""}]}, 'by the method ""'),
        (None, {"score_evidence": ON_TRUST}, 'no evidence of the kind "highs" for a score'),
        (None, {"stopped_by": "gap"}, "the options ask for none"),
    ],
)
def test_a_false_field_exits_with_1(key, change, fault, format_, saved, checked):
    (saved[key] if key else saved).update(change)
    ran = checked(saved | {"format": format_})
    assert ran.status == 1
    assert fault in ran.out


@pytest.mark.parametrize(
    ("key", "change", "message"),
    [
        ("options", {"shield": 0.9}, 'the options "shield", which this fairpick does not know'),
        ("options", {"include": ["a", "b", 3]}, 'entry 3 in "include" in "options" should be text'),
        ("options", {"conflicts": [["a", "b"], ["a"]]}, "should have at least 2 entries"),
        (None, {"history": [[0, 1, 1], [0, 1, "x"]]}, 'entry 2 in "history" should be a number'),
        (None, {"seconds": -1}, '"seconds" should be at least 0'),
        (None, {"k": 2.0}, '"k" should be a whole number. Give the file as it was saved.'),
        (None, {"status": "best"}, '"status" should be one of "optimal", "feasible"'),
        (None, {"objective": "norm"}, '"score" should be there'),
    ],
)
def test_what_departs_from_the_schema_exits_with_2(key, change, message, saved, checked):
    (saved[key] if key else saved).update(change)
    ran = checked(saved)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("objective", ["minmax", "norm"])
def test_a_bound_on_trust_that_an_obvious_plan_beats_is_refused(objective, pairs):
    saved = fairpick.solve(pairs, 2, objective=objective, exclude=["a", "b"]).to_dict()
    saved["options"]["exclude"] = []
    saved["evidence"] = [{"kind": "highs", "bound": 18}]
    faults = fairpick.check(pairs, saved).faults
    assert faults[0] == "lower_bound is 18, but the plan of least total burden has 1."
    assert len(faults) == 1 + (objective == "norm")


def test_a_lottery_is_replayed_and_each_draw_is_vetted():
    coin = {"a": ["ann"], "b": ["bo"]}
    saved = fairpick.lottery(coin, 1, draw_seed=7).to_dict()
    picks, other = saved["selected"], [{"a": "b", "b": "a"}[saved["selected"][0]]]

    def faults(**changes):
        return " ".join(fairpick.check(coin, saved | changes).faults)

    def with_draw(*ids):
        return [*saved["draws"], {"probability": 0, "selected": list(ids)}]

    assert faults() == ""
    assert faults(selected=other) == "The selection is not the one that seed 7 draws."
    assert 'Draw 3: The input has no candidate "ghost"' in faults(draws=with_draw("a", "ghost"))
    assert "Draw 3: It names a candidate twice" in faults(draws=with_draw("a", "a"))
    assert "the options allow 1" in faults(options=saved["options"] | {"draws": 1})
    sure = dict.fromkeys(["score", "score_bound", "max_expected_load"], 1)
    assert "there is a lottery with 0.5" in faults(
        draws=[{"probability": 1, "selected": picks}], **sure
    )


def test_the_claim_of_a_gap_is_verified(pairs, checked):
    saved = fairpick.solve(pairs, 3, method="search", gap="30%").to_dict()
    assert (saved["max_load"], saved["options"]["gap"]) == (9, 0.3)
    saved |= {"stopped_by": "gap", "status": "feasible", "levels_proved": 0}
    assert "So the max load is within 30% of the best." in checked(saved | {"lower_bound": 7}).out
    assert "is not within 0.3 of the max load" in checked(saved | {"lower_bound": 6}).out
    word = {"lower_bound": 7, "evidence": [{"kind": "highs", "bound": 7}]}
    assert fairpick.check(pairs, saved | word).unverified == ["lower_bound", "stopped_by"]


@pytest.mark.parametrize(
    "question",
    [("solve", "-k", 2), ("capacity", "--max-load", 1), ("lottery", "-k", 2), ("tradeoff",)],
)
def test_each_command_takes_a_gap(question, cli, pairs, tmp_path):
    saved = cli(*question, "pairs.csv", "--gap", "1%", "--json", "-o", "page.html").json
    assert saved.get("points", [saved])[0]["options"]["gap"] == 0.01
    assert "--gap 0.01" in (tmp_path / "page.html").read_text()
    refused = cli(*question, "pairs.csv", "--gap", "5")
    assert refused.status == 2
    assert "--gap, a share" in refused.err


def test_long_lists_are_validated_by_their_shapes():
    instance = fairpick.Instance.from_matrix(np.ones((1, 20_000)))
    saved = fairpick.solve(instance, 10_000, threads=1).to_dict()
    saved["selected"][9_000] = None
    with pytest.raises(fairpick.InputError, match='entry 9,001 in "selected" should be text'):
        fairpick.check(instance, saved)


def test_a_rating_adds_to_the_stored_rules_and_says_what_it_replaces(pairs):
    result = fairpick.solve(pairs, 2, require="count(*) >= 1", exclude=["c"])
    outcome = fairpick.check(pairs, result, rate=True, require="count(*) <= 1", exclude=["d"])
    assert {"Rule: count(*) >= 1", "Rule: count(*) <= 1"} <= set(outcome.question)
    assert outcome.notes == ["`exclude` replaces the one that the result was made under."]


def test_a_bound_of_0_is_not_put_as_a_claim(saved, checked):
    ran = checked(saved | {"evidence": ON_TRUST})
    assert (ran.status, "under 0" in ran.out) == (0, False)


def test_the_check_of_a_lottery_gives_its_figure_and_its_gap(checked, write):
    path = write("agent,candidate\nann,a\nbo,b\n")
    saved = fairpick.lottery(path, 1).to_dict()
    assert "A lottery of 2 selections. Worst expected load: 0.5." in checked(saved).out
    sure = {"draws": [{"probability": 1, "selected": saved["selected"]}], "status": "feasible"}
    out = checked(saved | sure | {"score": 1, "max_expected_load": 1}).out
    assert "Worst expected load: 1.\nThe one that was drawn:\n  Max load: 1," in out
    assert "So the best is at most 50.1% lower." in out  # the bound is a little under 0.5


@pytest.mark.parametrize(
    ("status", "claim"),
    [("optimal", "that it is optimal"), ("feasible", "its bound on the max load")],
)
def test_the_headline_says_what_rests_on_trust(status, claim, saved, checked, tmp_path):
    assert checked(saved | {"levels_proved": 2}).out.startswith("The result holds")
    saved |= {"evidence": ON_TRUST, "levels_proved": 0, "status": status}
    headline = f"The figures are true and the input is the same, but {claim} rests on trust."
    assert checked(saved, "-o", "page.html").out.startswith(headline)
    assert headline in (tmp_path / "page.html").read_text().partition("<h1>")[0]
