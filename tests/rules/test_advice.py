"""What a newcomer is told: notes on how rules were read, and what to do about impossible ones."""

import polars as pl
import pytest

import fairpick
from tests.rules.town import SITES, files, town


@pytest.mark.parametrize("command", ["solve", "lottery", "tradeoff", "export -o model.lp"])
def test_a_header_of_conflicts_is_noted(command, cli, write, tmp_path):
    flags = *command.split(), *files(tmp_path), "-k", 2, "--conflicts"
    ran = cli(*flags, write("aa,bb\nc,d\n", "conflicts.csv"))
    assert ran.status == 0
    assert ran.err.count('("aa", "bb") names no candidate, so it is taken as a header') == 1
    assert "header" not in cli(*flags, write("a,b\nc,d\n", "conflicts.csv")).err


def test_a_start_says_which_rules_it_leaves_behind(tmp_path):
    first = fairpick.solve(town(), 2, require="sum(mw) >= 30", apart="2km")
    first.save(tmp_path / "first.json")

    def notes(start, **asked):
        found = fairpick.solve(town(), 2, start=start, **asked).notes
        return [note for note in found if "not carried over" in note]

    for start in (first, first.to_dict(), tmp_path / "first.json"):
        assert ': "sum(mw) >= 30", "--apart 2km". State' in notes(start)[0]
        assert ': "sum(mw) >= 30". State' in notes(start, require="sum(mw) >= 20", apart="2km")[0]
        assert not notes(start, require="sum(mw)>=30", apart="2km")
    assert not notes(first.selected)


@pytest.mark.parametrize(
    ("rule", "asked", "change", "limit"),
    [
        ("sum(mw) >= 200", {}, 50, "to 150."),
        ("sum(mw) >= 100", {"k": 2}, 10, "to 90."),
        ("sum(mw) >= 120", {"exclude": "e"}, 20, "to 100."),
        ("sum(mw) <= -6", {"minimize": "sum(-cost)"}, 1, "to -5."),
        ("sum(mw) <= 40", {"include": "e"}, 5, "to 45."),
        ("sum(mw) >= 40 per county", {}, 10, "to 30."),
        ("avg(load) <= 0.1", {"k": 1}, 0.275, "to 0.375."),
        ("sum(mw) = 7", {}, 2, "to 5."),
        ("avg(mw) >= 48", {"k": 2}, 3, "to 45."),
        ("people(load > 0) <= 1", {"k": 2}, 2, "to 3."),
        ("load <= poor", {"k": 4}, 4, 'by 4 (for "w", "u", "v").'),
        ("sum(mw) >= 200 * sum(load)", {"k": 1}, 180, "to 20."),
    ],
)
def test_an_impossible_rule_gets_the_least_change(rule, asked, change, limit):
    rule = rule.replace("sum(load)", 'sum("load")')
    with pytest.raises(fairpick.ImpossibleError) as caught:
        fairpick.solve(town(), require=rule, **asked)
    assert caught.value.changes == ({rule: pytest.approx(change)},)
    assert str(caught.value).endswith(limit)


def test_a_clash_names_the_agents_and_a_change_to_each_limit():
    levels = fairpick.Instance.from_mapping({"a": {"ann": 40}, "b": {"ann": 40, "bo": 30}})
    with pytest.raises(fairpick.ImpossibleError) as caught:
        fairpick.solve(levels, decibels="load", require=["load <= 42", "count(*) >= 2"])
    assert 'load <= 42, for "ann"' in str(caught.value) and "bo" not in str(caught.value)
    needed = {"load <= 42": pytest.approx(1.0103, abs=1e-4)}
    assert caught.value.changes == ({"count(*) >= 2": 1}, needed)


def test_two_separate_clashes_are_mended_together():
    rules = ["sum(mw) >= 160", "count(*) >= 8"]
    with pytest.raises(fairpick.ImpossibleError) as caught:
        fairpick.solve(town(), require=rules)
    assert caught.value.changes == ({"sum(mw) >= 160": 10, "count(*) >= 8": 3},)


@pytest.mark.parametrize(
    ("service", "is_cut_short"),
    [
        ("1", True),
        ("mw > 0", True),
        ("distance <= 5", False),
        ("distance <= 2", False),
    ],
)
def test_service_that_within_cuts_short(service, is_cut_short):
    homes = pl.DataFrame({"id": ["near", "far"], "lat": [0.0, 0.08], "lon": 0.0})
    instance = fairpick.read(agents=homes, candidates=SITES, within="5km", service=service)
    with pytest.raises(fairpick.ImpossibleError, match='for "far"') as caught:
        fairpick.solve(instance)
    assert ("a longer `within`" in str(caught.value)) == is_cut_short


@pytest.mark.parametrize(
    ("picks", "existing", "apart", "text"),
    [
        (
            "ac",
            None,
            "2km",
            "two picks are 2.224km apart; keeps out 1 other candidate",
        ),
        (
            "ad",
            None,
            "500 M",
            "the nearest two picks are 11120m apart; keeps out no other candidate",
        ),
        ("ab", None, "1mi", 'are 0.6909mi apart; broken for 1 of 3 ("a" and "b")'),
        ("d", None, "2km", "no two picks to keep apart; keeps out no other candidate"),
        ("cd", "id = 'a'", "1km", "the nearest pick is 2.224km from an existing site"),
    ],
)
def test_spacing_is_told_as_a_distance(picks, existing, apart, text):
    rated = fairpick.check(town(existing=existing), list(picks), apart=apart)
    assert text in rated.explanation["rules"][0]["text"]


@pytest.mark.parametrize(
    ("asked", "ks"),
    [
        ({"require": "sum(mw) >= 100"}, [3, 4, 5, 6]),
        ({"apart": "2km"}, [1, 2, 3, 4]),
        ({"require": ["sum(mw) >= 100", "count(*) <= 1 per county"], "exclude": "f"}, [3]),
        ({"min_load": 3}, [3, 4, 5, 6]),
    ],
)
def test_a_curve_keeps_to_the_counts_that_the_rules_allow(asked, ks):
    curve = fairpick.tradeoff(town(), **asked)
    assert ([point.k for point in curve.points], curve.missing) == (ks, [])


def test_a_curve_under_impossible_rules_names_them():
    with pytest.raises(fairpick.ImpossibleError, match=r"meets sum\(mw\) >= 200\. .* to 150\."):
        fairpick.tradeoff(town(), require="sum(mw) >= 200")


def test_values_that_look_like_lists_are_noted():
    def notes(kinds, per="group"):
        instance = fairpick.Instance.from_matrix([[1, 2, 3]]).with_columns(group=kinds)
        return " ".join(fairpick.solve(instance, 1, require=f"count(*) <= 1 per {per}").notes)

    assert "per string_to_array(COLUMN, '|')" in notes(["a|b", "b", "b|c"])
    assert not notes(["a|b", "b", "b|c"], """string_to_array("group", '|')""")
    assert not notes(["Salem, OR", "Bend, OR", "Reno, NV"])


def test_a_guessed_flag_for_a_budget_points_to_the_rule(cli, tmp_path):
    ran = cli("solve", *files(tmp_path), "--budget", 5)
    assert ran.status == 2 and "--require 'sum(cost) <=" in ran.err


@pytest.mark.parametrize(
    "key, forced, rule",
    [("include", ["light", "heavy"], "load <= 3"), ("exclude", ["light", "heavy"], "load >= 6")],
)
def test_a_clash_names_the_forced_candidates_that_take_part(key, forced, rule):
    amounts = {"light": {"ann": 1}, "heavy": {"ann": 5}, "other": {"ann": 2}}
    with pytest.raises(fairpick.ImpossibleError) as caught:
        fairpick.solve(amounts, require=[rule, "count(*) >= 1"], **{key: forced})
    assert '"heavy"' in str(caught.value) and '"light"' not in str(caught.value)
