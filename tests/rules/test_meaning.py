"""Each way of stating a rule allows just the selections that its plain meaning does."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import fairpick
from tests.rules.town import AMOUNTS, HOMES, KM, PAIRS, SITES, allowed, subsets, town


def x(picks):
    return np.array([one in picks for one in "abcdef"])


def mw(picks):
    return SITES["mw"].to_numpy() @ x(picks)


def among(picks, ids):
    return len(set(picks) & set(ids))


def mean_load(picks, homes):
    people = HOMES["people"].to_numpy()[homes]
    return Fraction(int(people @ (AMOUNTS @ x(picks))[homes]), int(people.sum()))


MEANINGS = {
    "sum(mw) >= 85": lambda s: mw(s) >= 85,
    "  SUM ( MW )<=-5 ": lambda s: s == "f",
    "sum(mw * 2) = 1e2": lambda s: mw(s) == 50,
    "sum(cost) <= .3": lambda s: np.array([1, 2, 3, 4, 5, 0]) @ x(s) <= 3,
    "count(*) between 2 and 3": lambda s: 2 <= len(s) <= 3,
    "sum(fuel = 'gas') >= 1": lambda s: among(s, "ab") >= 1,
    "sum(fuel = 'it''s (per) <= 1') = 1": lambda s: "e" in s,
    "sum(mw between 20 and 30) between 1 and 1": lambda s: among(s, "bc") == 1,
    "avg(mw) >= 30": lambda s: mw(s) >= 30 * len(s),
    "avg(cost) = 0.2": lambda s: np.array([1, 2, 3, 4, 5, 0]) @ x(s) == 2 * len(s),
    "avg(cost + 0.2) <= 0.3": lambda s: np.array([1, 2, 3, 4, 5, 0]) @ x(s) <= len(s),
    "avg(fuel = 'sun') between 0.4 and 0.5": lambda s: (
        4 * len(s) <= 10 * among(s, "cf") <= 5 * len(s)
    ),
    "avg(mw) between 15 and 40 per county": lambda s: all(
        set(s) & set(county) != {alone} for county, alone in (("ab", "a"), ("ce", "e"))
    ),
    'avg("load") <= 1': lambda s: set(s) <= set("ab"),
    "count(*) = 1 per county": lambda s: among(s, "ab") == among(s, "ce") == 1,
    "count(*) <= 1 per mw > load * 15": lambda s: among(s, "bde") <= 1 and among(s, "acf") <= 1,
    "count(*) <= 1 per string_to_array(tags, '|')": lambda s: (
        max(among(s, "ac"), among(s, "abe")) <= 1
    ),
    "avg(load) <= 2.25": lambda s: mean_load(s, [0, 1, 2]) <= 2.25,
    "avg(load) between 1 and 3 per poor": lambda s: all(
        1 <= mean_load(s, homes) <= 3 for homes in ([0, 1], [2])
    ),
}


@pytest.fixture(params=["frames", "files"])
def instance(request, tmp_path):
    """A file's cells are all text."""
    if request.param == "frames":
        return town()
    SITES.write_csv(tmp_path / "sites.csv")
    HOMES.write_csv(tmp_path / "homes.csv")
    return town(candidates=tmp_path / "sites.csv", agents=tmp_path / "homes.csv")


@pytest.mark.parametrize("rule", MEANINGS)
def test_a_rule_in_words(rule, instance):
    assert allowed(instance, require=rule) == set(filter(MEANINGS[rule], subsets()))


def test_two_columns_of_a_file_are_compared_as_numbers(write):
    sites = write("id,p,q\na,9,10\nb,1,2\nc,3,2\n", "sites.csv")
    instance = fairpick.read({one: ["u"] for one in "abc"}, candidates=sites)
    assert allowed(instance, require="count(*) = 1 per p < q") == {"ac", "bc"}


def test_whole_numbers_hold_exactly():
    instance = fairpick.Instance.from_mapping({"a": [1], "b": [1]})
    instance = instance.with_columns(value=[10**12, 10**12 + 1])
    assert allowed(instance, require="sum(value) <= 1e12") == {"", "a"}
    assert allowed(instance, require="avg(value) >= 1000000000000.5") == {"", "b", "ab"}


def test_the_mean_load_has_bases_tolerances_and_existing_sites_but_no_exempt_agent():
    instance = town(existing="id = 'f'", base="poor", tolerance="people")
    expected = {
        s
        for s in subsets("abcde")
        if ((AMOUNTS @ x(s + "f"))[:2] + 1).sum() <= 3 * 3  # people over tolerance is 1
    }
    assert allowed(instance, require="avg(load) <= 3", exempt="w") == expected


def test_columns_come_from_flags_and_from_the_pairs():
    log = pd.DataFrame(
        [
            ("u", "a", 1, 5, "n"),
            ("v", "a", 1, 5, "s"),
            ("u", "b", 1, 7, "n"),
            ("v", "c", 0, 1, "s"),
        ],
        columns=["agent", "ad", "value", "cost", "region"],
    )
    instance = fairpick.read(log, candidate_col="ad", value="value", value_rows="sum")
    assert allowed(instance, require=["sum(cost) <= 7", "sum(value) >= 2"]) == {"a", "ac"}
    assert allowed(instance, require=["avg(load) = 1 per region", "sum(ad = 'a') = 0"]) == {"bc"}
    grouped = instance.with_columns(group=["g", "g", None])
    assert allowed(grouped, require="count(*) = 2 per group") == {"ab", "abc"}
    with pytest.raises(fairpick.InputError, match='no column "region"'):
        allowed(instance, require="count(*) <= 1 per region")


def test_a_column_of_the_pairs_that_differs_only_late_is_no_candidates():
    log = pl.DataFrame({"agent": range(9_000), "candidate": "a", "cost": [1] * 8_999 + [2]})
    with pytest.raises(fairpick.InputError, match='no column "cost"'):
        allowed(fairpick.read(log), require="sum(cost) <= 1")


@pytest.mark.parametrize("library", [pl, pd])
def test_a_frames_column_of_lists(library):
    sites = library.DataFrame({"id": list("abc"), "tags": [["p", "q"], ["q"], []]})
    instance = fairpick.read({one: ["u"] for one in "abc"}, candidates=sites)
    assert allowed(instance, require="count(*) = 1 per tags") == {"a", "ac"}


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_a_linear_constraint_beside_a_text(form):
    matrix = form([[1, -1, 0, 0, 0, 0], [0, 0, 2, 1, 1, 0]])
    rules = [LinearConstraint(matrix, [0, -np.inf], [0, 2]), "count(*) >= 3"]
    assert allowed(town(), require=rules) == {
        s
        for s in subsets()
        if among(s, "ab") != 1 and among(s, "de") + 2 * ("c" in s) <= 2 < len(s)
    }


def without(pairs, ids="abcdef"):
    return {s for s in subsets(ids) if all(among(s, pair) < len(pair) for pair in pairs)}


def test_apart():
    """Neighbours among a, b and c are 1.1 km apart, and e and f 0.56 km."""
    assert allowed(town(), apart="2km") == without(["ab", "bc", "ef"])
    assert allowed(town(), apart="10m") == without([])
    assert allowed(town(existing="id in ('a', 'b')"), apart="2km") == without(["c", "ef"], "cdef")


@pytest.mark.parametrize(
    "text",
    [
        "one,other\na,b\nc,b\nb,a\n",
        "a,b\nc,b\n",
        "a b\nc b\n",
        ",one,other\n0,a,b\n1,c,b\n",
        "why;one;other\nnoise;a;b\nroad;c;b\n",
    ],
)
def test_conflicts_in_a_file(text, write):
    assert allowed(town(), conflicts=write(text, "conflicts.csv")) == without(["ab", "bc"])


def test_conflicts_in_python_and_in_the_shortest_files(write):
    pairs = [("a", "b"), ("c", "b")]
    for given in (pairs, iter(pairs), np.array(pairs), pd.DataFrame(pairs)):
        assert allowed(town(), conflicts=given) == without(["ab", "bc"])
    assert allowed(town(), conflicts=write("a,b\n")) == without(["ab"])
    assert allowed(town(), conflicts=write("one,other\n")) == without([])
    assert allowed(town(), conflicts=[]) == without([])


def test_conflicts_with_sites_that_exist_or_were_filtered_out():
    instance = town(existing="id in ('a', 'e')", only_candidates="id != 'f'")
    assert allowed(instance, conflicts=[*map(tuple, ["ab", "cf", "ae"])]) == without(["b"], "bcd")


def test_service_counts_existing_sites_and_leaves_out_the_exempt():
    def served(picks, homes, share=1):
        return (share * (KM[homes] <= 2) @ x(picks) >= 1).all()

    assert allowed(town(service="km <= 2")) == {s for s in subsets() if served(s, [0, 1, 2])}
    halves = town(service="(km <= 2) / 2", existing="id = 'f'")
    assert allowed(halves, exempt="u") == {
        s for s in subsets("abcde") if served(s + "f", [1, 2], 0.5)
    }


def test_min_load():
    least = np.array([1, 2, 5]) * 0.8 - [1, 1, 0]
    instance = town(base="poor", tolerance="people")
    assert allowed(instance, min_load=0.8) == {
        s for s in subsets() if (AMOUNTS @ x(s) >= least).all()
    }
    assert allowed(instance, min_load=0.8, exempt="w") == {s for s in subsets() if among(s, "bcd")}


def test_max_changes():
    free = fairpick.solve(town(), 3).selected
    start = [one for one in "abcdef" if one not in free]
    for most in range(3):
        result = fairpick.solve(town(), 3, start=start, max_changes=most)
        assert result.max_load == min(
            (AMOUNTS @ x(s)).max() for s in subsets() if len(s) == 3 and among(s, free) <= most
        )


def test_instances_and_results_pickle_without_polars():
    instance = town(service="km <= 2", existing="id = 'a'")
    rules = ["avg(mw) >= 1 per county", LinearConstraint(np.ones(5), 1)]
    result = fairpick.solve(instance, require=rules, apart="1km", conflicts=[("c", "d")])
    pickled = pickle.dumps(result)
    assert b"polars" not in pickled
    assert pickle.loads(pickled).to_dict() == result.to_dict()


def test_the_order_of_the_input_changes_neither_the_rows_nor_their_checksums():
    asked = {"require": "avg(mw) between 1 and 45 per county", "apart": "2km"}
    first, second = (
        fairpick.solve(fairpick.read(PAIRS, candidates=sites), 2, **asked)
        for sites in (SITES, SITES.reverse())
    )
    assert first.to_dict()["rules"] == second.to_dict()["rules"]
    for one, other in zip(first._answer.question.rules, second._answer.question.rules, strict=True):
        assert list(one.labels) == list(other.labels)
