"""A result against the user's own plan."""

import html

import pytest

import fairpick

BURDENS = {"mill": {"ann": 5, "bo": 1}, "dock": {"bo": 2, "cy": 1}, "pit": {"cy": 9, "di": 9}}
TOWN = fairpick.Instance.from_mapping(BURDENS).with_columns(population=[10, 20, 30, 40])


def test_who_gains_and_who_loses():
    result = fairpick.solve(TOWN, 1, compare=["mill"])
    assert result.explanation["versus"] == {
        "only_this_plan": ["dock"],
        "only_your_plan": ["mill"],
        "unknown": [],
        "groups": [],
        "better_off": {"people": 10, "share": 0.1},
        "worse_off": {"people": 50, "share": 0.5},
        "same": {"people": 40, "share": 0.4},
        "greatest_gains": [{"agent": "ann", "population": 10, "this_plan": 0, "your_plan": 5}],
        "greatest_losses": [
            {"agent": "cy", "population": 30, "this_plan": 1, "your_plan": 0},
            {"agent": "bo", "population": 20, "this_plan": 2, "your_plan": 1},
        ],
    }
    outcome = fairpick.check(TOWN, result.to_dict())
    assert outcome.ok
    assert "explanation.versus" in outcome.unchecked


def test_more_of_a_benefit_is_a_gain_and_the_exempt_are_left_out():
    result = fairpick.solve(TOWN, 1, objective="maximin", exempt=["ann", "di"], compare=["mill"])
    found = result.explanation["versus"]
    assert (found["only_this_plan"], found["better_off"]) == (["dock"], {"people": 50, "share": 1})


def test_one_whose_veto_the_other_plan_breaks_is_better_off():
    result = fairpick.solve(TOWN.with_columns(tolerance=[1, 1, 1, 0]), 1, compare=["pit"])
    assert result.explanation["versus"]["better_off"]["people"] == 70


@pytest.mark.parametrize(("other", "is_unknown"), [("mil", True), ("pit", False)])
def test_an_unknown_site_heads_the_summary_and_the_page(other, is_unknown, cli, write, tmp_path):
    rows = [
        f"{agent},{site},{amount},{site}\n"
        for site in BURDENS
        for agent, amount in BURDENS[site].items()
    ]
    asked = (
        write("".join(["agent,candidate,amount,kind\n", *rows])),
        "-k",
        1,
        "--existing",
        "kind = 'pit'",
        "--allow-unknown",
    )
    ran = cli(
        "solve", *asked, "--compare", write(f"dock\n{other}\n", "ours.txt"), "-o", "plan.html"
    )
    top = html.unescape((tmp_path / "plan.html").read_text("utf-8")).partition("<h1>")[0]
    warning = 'Your plan names 1 candidate that the input lacks: "mil".'
    assert ran.status == 0
    assert ran.out.startswith(f"WARNING: {warning}") == is_unknown
    assert (warning.replace("Your", "The compared") in top) == is_unknown
    assert ('Did you mean "mill"?' in top) == is_unknown
    assert "better off" in ran.out
