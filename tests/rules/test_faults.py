"""A faulty rule is refused, with its place and a way to mend it."""

import numpy as np
import polars as pl
import pytest
from scipy.optimize import LinearConstraint

import fairpick
from fairpick import paper
from fairpick._rules import limits
from tests.rules.town import SITES, files, town


@pytest.mark.parametrize(
    ("rule", "place", "words"),
    [
        ("", 1, "got nothing more"),
        ("mw >= 5", 1, "like: sum(mw) >= 8000"),
        ("max(mw) >= 5", 5, "max(...) takes a burden"),
        ("count(mw) >= 5", 7, "per county for each value, or sum(fuel = 'Gas') >= 10"),
        ("sum(mw) >= 5 AND count(*) <= 1", 14, "its own --require"),
        ("count(*) <= 1 per county and sum(mw) >= 5", 26, "its own --require"),
        ("sum(mw) >= 5 and <= 9", 14, "write between"),
        ("avg(fuel = 'gas') >= 40%", 22, "0.4 for 40%"),
        ("avg(fuel = 'gas') between 40 % and 60 %", 30, "0.4 for 40%"),
        ("count(*) == 2", 10, "Write = for"),
        ('sum(fuel = "gas") >= 1', 5, "Put text in single quotes"),
        ('sum(fuel in ("gas", "sun")) >= 1', 5, "Put text in single quotes"),
        ("count(*) <= 1 per 5", 19, "is a constant"),
        ("count(*) <= 1 per 'county'", 19, "is a constant"),
        ("avg(load) <= 1 per 1 + 1", 20, "is a constant"),
        ("sum() >= 5", 5, "expected a column"),
        ("sum(mw >= 5", 12, "a closing bracket"),
        ("sum(fuel = 'gas) >= 5", 12, "a quote that is closed"),
        ("sum(mw) > 5", 9, "expected <=, >=, = or between"),
        ("sum(mw) >= 8,000", 12, "a plain number"),
        ("sum(mw) >= nan", 12, "a plain number"),
        ("sum(mw) >= 1e999", 12, "a size up to"),
        ("sum(mw) between 5 and 4", 23, "at least 5"),
        ("sum(mw) >= 5 and sum(cost) <= 1", 14, "per, or the end"),
        ("sum(mw) >= 5 per", 17, "like: count(*) <= 3 per county"),
        ("sum(mww) >= 5", 5, 'Did you mean "mw"?'),
        ("sum(mw) >= 5 per poor", 18, 'no column "poor"'),
        ("avg(load) <= 5 per county", 20, "the agents'"),
        ("sum(county = 'x') >= 1", 5, 'candidate "d", column "county"'),
        ("sum(1 / cost) >= 1", 5, "division by 0"),
        ("sum(exp(1000 + cost)) >= 1", 5, "must be finite"),
        ("sum(fuel = 'Gas') <= 1", 5, 'holds "gas"'),
        ("count(*) <= 1 per nullif(fuel, fuel)", 19, "matches no row"),
        ("sum((select 1)) <= 1", 5, "may only compute"),
        ("sum(string_to_array(tags, '|')) <= 1", 5, "cannot be computed"),
    ],
)
def test_a_faulty_text(rule, place, words, cli, tmp_path):
    ran = cli("solve", *files(tmp_path), "-k", 2, "--require", rule)
    assert ran.status == 2
    assert f"at character {place}" in ran.err
    assert words in ran.err


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"require": 5}, "`require` takes a text"),
        ({"require": {"type": "ineq"}}, "`require` takes a text"),
        ({"require": ["count(*) >= 1"] * 1_001}, "There may be 1,000 rules"),
        ({"require": LinearConstraint(np.ones(5))}, "each of the 6 candidates"),
        ({"require": LinearConstraint([np.ones(6), [np.nan] * 6])}, "row 1 of linear constraint 1"),
        ({"require": LinearConstraint(np.ones(6), 2, 1)}, "runs from 2 to 1"),
        ({"require": "avg(load) <= 1", "exempt": list("uvw")}, "over people, but it has none"),
        ({"apart": 2}, "its unit"),
        ({"conflicts": 7}, "a list of pairs"),
        ({"conflicts": ["ab"]}, "pair 0: expected the ids of two"),
        ({"conflicts": [("a", "a")]}, "two different"),
        ({"conflicts": [("a", "z")]}, 'no candidate "z"'),
        ({"min_load": -1}, "`min_load` must be"),
        ({"max_changes": 1}, "Give both"),
        ({"max_changes": 0.5, "start": ["a"]}, "a whole number"),
    ],
)
def test_a_faulty_keyword(asked, words):
    with pytest.raises(fairpick.InputError, match=words):
        fairpick.solve(town(), 2, **asked)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("one,other\na,b\nc,z\n", 'row 3: the input has no candidate "z"'),
        ("a,z\nc,b\n", 'the first row: the input has no candidate "z"'),
        ("A,B\nc,b\n", 'the first row: the input has no candidate "A"'),
        ("a,b\nc,c\n", 'row 2: "c" conflicts with itself'),
        ("a,b\nc,\n", "row 2.*blank"),
        ("a\nb\n", "needs just two"),
        ("p,q,r\na,b,c\n", "needs just two"),
    ],
)
def test_a_faulty_file_of_conflicts(text, words, write):
    with pytest.raises(fairpick.InputError, match=words):
        fairpick.solve(town(), 2, conflicts=write(text))


def test_a_total_of_loads_points_to_the_rules_on_loads():
    with pytest.raises(fairpick.InputError, match=r"avg\(load\) for their mean, or load <= 2"):
        fairpick.solve(town(candidates=SITES.drop("load")), 2, require="sum(load) <= 5")
    assert fairpick.solve(town(), 2, require="sum(load) <= 2").selected == ["a", "b"]


def test_rules_that_the_input_cannot_serve():
    blank = SITES.with_columns(lat=pl.Series([0, None, 0, 0, 0, 0]))
    for instance, asked, words in [
        ([[1, 2]], {"apart": "1km"}, "needs the candidates' coordinates"),
        (town(candidates=blank), {"apart": "1km"}, '"b" has none'),
        (town(candidates=blank, existing="id = 'b'"), {"apart": "1km"}, '"b" has none'),
        (town(tolerance="poor"), {"min_load": 1}, 'tolerance of 0, which agent "w"'),
    ]:
        with pytest.raises(fairpick.InputError, match=words):
            fairpick.solve(instance, 1, **asked)
    with pytest.raises(fairpick.InputError, match="the service -1 is negative"):
        town(service="-km")
    with pytest.raises(fairpick.InputError, match="gives a list"):
        town(group="string_to_array(tags, '|')")
    with pytest.raises(fairpick.InputError, match="have no rules"):
        paper.intuitive_lp(town(service="km <= 2"), 2)


def test_too_many_pairs_are_refused_before_they_are_listed():
    sites = pl.DataFrame({"lat": np.linspace(0, 1, 100_000), "lon": 0.0})
    instance = fairpick.read(np.ones((1, len(sites))), candidates=sites)
    with pytest.raises(fairpick.InputError, match="4,999,950,000 rows"):
        fairpick.solve(instance, 1, apart="500km")


@pytest.mark.parametrize(
    "asked",
    [
        {"require": ["count(*) >= 1", "avg(mw) >= 1"]},
        {"require": "avg(load) <= 9 per id"},
        {"require": LinearConstraint(np.ones((2, 6)))},
        {"conflicts": [("a", other) for other in "bcdef"]},
        {"min_load": 1},
    ],
)
def test_all_rules_share_one_limit(asked, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ENTRIES", 9)
    with pytest.raises(fairpick.InputError, match="entries, and the limit is 9"):
        fairpick.solve(town(), 2, **asked)


@pytest.mark.parametrize("objective", ["minmax", "leximax", "norm", "nash"])
def test_a_free_count_needs_a_reason_to_pick(objective):
    with pytest.raises(fairpick.InputError, match="Give `k`, or a rule"):
        fairpick.solve(town(), objective=objective, require="sum(mw) <= 50")
    assert fairpick.solve(town(), objective=objective, include=["a"]).k >= 1


def test_a_lottery_needs_one_too_and_value_does_not():
    with pytest.raises(fairpick.InputError, match="Give `k`, or a rule"):
        fairpick.lottery(town())
    assert fairpick.solve(town(value="mw"), max_load=2).selected == ["e"]


def test_no_output_overwrites_the_conflicts(cli, write, tmp_path):
    conflicts = write("a,b\n", "conflicts.csv")
    ran = cli("solve", *files(tmp_path), "-k", 2, "--conflicts", conflicts, "-o", conflicts)
    assert "is an input" in ran.err
