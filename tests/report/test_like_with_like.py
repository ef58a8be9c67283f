"""Plans, points and groups side by side: each figure is true of its own, and tells them apart."""

import html
import re

import numpy as np
import polars as pl
import pytest

import fairpick
from fairpick._analysis.explanation import other_plans
from fairpick._analysis.rule_slack import usage
from fairpick._analysis.vocabulary import for_page
from fairpick._output.html import page_rules
from fairpick._output.text import curve_text
from tests.report.saying import blocks_of
from tests.report.test_true_labels import Town

VOTE = {"a": ["u", "v", "w"], "b": ["x"], "c": ["y", "z"]}


@pytest.fixture
def page(tmp_path):
    """Returns the text of an answer's page, up to a tag."""

    def call(answer, end="</main>"):
        answer.save(path := tmp_path / "page.html")
        body = path.read_text("utf-8").partition("<main>")[2].partition(end)[0]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())

    return call


def measures(text, title):
    return text.partition(f" {title} ")[2].split()[:2]


@pytest.mark.parametrize(("asked", "seed"), [({}, 0), ({"seed": 4}, 4), ({"draw_seed": 7}, 7)])
def test_a_lotterys_page_names_the_seed_that_drew_it(asked, seed, page):
    assert f"Seed {seed} draws" in page(fairpick.lottery(np.eye(3), 1, **asked))


@pytest.mark.parametrize("goal", ["minmax", "any size", "a total"])
def test_other_plans_meet_the_rules_and_random_ones_are_new(goal):
    drawn = 0
    for seed in range(6):
        answer = Town(seed, goal).result._answer
        for name, plans, _ in other_plans(answer):
            assert all(answer.question.meets_rules(x) and x.sum() == answer.k for x in plans)
            if name.startswith("random"):
                assert len({x.tobytes() for x in (answer.selection, *plans)}) == len(plans) + 1
                drawn += 1
    assert drawn


def test_the_only_allowed_plan_has_no_random_rival():
    sites = pl.DataFrame({"mw": [5, 5, 1]})
    study = fairpick.Study(source=np.eye(3), candidates=sites, require="sum(mw) >= 10")
    for plan, others in (([0, 1], ["least total burden"]), ([0], [])):
        found = fairpick.check(study, plan).explanation["comparison"]
        assert [each["plan"] for each in found[1:]] == others


def test_a_curve_states_a_varied_rule_for_each_point():
    study = fairpick.Study(
        source=np.eye(4), require=["count(*) >= :n", "count(*) <= 3"], parameters={"n": 1}
    )
    common, apart = page_rules.of_curve(fairpick.tradeoff(study, vary={"n": [1, 2]})._curve)
    assert [each[-9:] for each in common.rules] == ["at most 3"]
    assert {at: each[0][-1] for at, each in apart.items()} == {"n is 1": "1", "n is 2": "2"}
    common, apart = page_rules.of_curve(fairpick.tradeoff(study, vary={"n": [2, 4]})._curve)
    assert (common.rules, list(apart)) == ([], ["n is 2"])


def test_a_least_load_comes_with_how_many_have_it(page):
    study = fairpick.Study(source=VOTE, objective="maximin")
    curve = fairpick.tradeoff(study, k=[1, 2])._curve
    assert [row[3] for row in curve_text.terminal_rows(curve)[1:]] == [3, 1]
    compared = page(fairpick.solve(study, 1, compare=["b"]))
    assert "least load of 0 for 5 agents, and this one of 0 for 3 agents" in compared
    lineup = page(fairpick.compare(fairpick.solve(study, 1), fairpick.solve(study, 2)))
    assert measures(lineup, "Agents at the least load") == ["3", "1"]
    assert "percentile" not in compared + lineup


def test_a_comparison_leads_with_each_plans_own_figure(page):
    one, other = fairpick.solve(np.eye(3), 2), fairpick.solve(5 * np.eye(3), 2)
    top = page(fairpick.compare(one, other), "</h1>")
    assert re.findall(r"(\d) under", top) == ["1", "5"]


def test_a_comparison_explains_only_the_blanks_that_it_has(page):
    one, other = fairpick.solve(np.eye(3), 2), fairpick.solve(np.eye(3), 1)
    assert "missing" not in page(fairpick.compare(one, other))
    apart = page(fairpick.compare(one, fairpick.solve(5 * np.eye(3), 2, objective="norm", q=2)))
    assert measures(apart, "Goal: lowest max load") == ["1", "Bound"]
    assert "another input" in apart and "silence" not in apart


@pytest.mark.parametrize(("best", "bound"), [(450.76, "450.76"), (450.7612, "450.7")])
def test_a_bound_is_never_rounded_past_an_optimum_nor_shown_apart_from_it(best, bound, page):
    plans = [fairpick.solve(np.array([[top, 999]]), 1) for top in (best, 2)]
    assert f"a load of at least {bound}." in page(plans[0])
    assert "Bound on the lowest max load the same 2" in page(fairpick.compare(*plans))


def test_a_group_is_warned_of_in_any_burden_and_the_advice_ends_that():
    pairs = pl.DataFrame(
        [("ann", "x", 1, 3, 1), ("bo", "x", 1, 1, 0), ("ann", "y", 2, 1, 1), ("bo", "y", 2, 1, 0)],
        ["agent", "candidate", "noise", "dust", "poor"],
        orient="row",
    )
    burdens = {"noise": "noise", "dust": "dust"}
    study = fairpick.Study(source=pairs, burdens=burdens, agent_group="poor", k=1)
    result = fairpick.solve(study, minimize="max(noise)")
    (warning,) = [each for each in result.explanation["warnings"] if "avg(" in each["flag"]]
    assert '"poor: yes" have a mean dust of 3' in warning["text"]
    assert "a plan is known" in warning["advice"]
    rule = warning["flag"].removeprefix("--require ")[1:-1]
    assert fairpick.solve(study, minimize="max(noise)", require=rule).selected == ["y"]
    names = [row[0] for row in blocks_of(result)["groups"].rows]
    assert names == ["Everyone", "poor: yes", "poor: no"]


def test_groups_show_the_low_end_of_a_benefit():
    homes = pl.DataFrame({"ward": ["a", "a", "b"], "n": [2, 5, 1]})
    asked = {"agents": homes, "population": "n", "agent_group": "ward", "objective": "maximin"}
    rows = blocks_of(fairpick.solve(np.array([[0], [1], [3]]), 1, **asked))["groups"].rows
    assert [(row[0], *row[-2:]) for row in rows] == [("Everyone", 0, 2), ("a", 0, 2), ("b", 3, 0)]


@pytest.mark.parametrize(
    ("total", "rule", "text"),
    [
        (8000.3, ">= 8000", "8,000.3; 0.3"),
        (7999.9996, "<= 8000", "7,999.9996; 0.0004"),
        (39.73639, "<= 40", "39.74; 0.26"),
        (8123.4, ">= 8000", "8,123; 123"),
    ],
)
def test_a_rules_figure_and_its_room_add_up(total, rule, text):
    sites = pl.DataFrame({"mw": [total]})
    result = fairpick.solve(np.eye(1), 1, candidates=sites, require=f"sum(mw) {rule}")
    assert usage(for_page(result._answer))[0]["text"] == f"{text} to spare"


def test_long_formulas_are_only_at_the_end(page):
    formulas = {
        "noise": "amount * 2 + amount * 3 + 0.125",
        "dust": "amount * 5 + amount * 7 + 0.25",
    }
    pairs = pl.DataFrame({"agent": ["u"], "candidate": ["x"], "amount": [1]})
    text = page(fairpick.solve(pairs, 1, burdens=formulas, minimize="max(noise)"))
    before, _, after = text.partition("For the author")
    assert all(each in after and each not in before for each in formulas.values())
