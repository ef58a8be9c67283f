"""Every claim names its conditions, and says whether it rests on trust."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

import fairpick
from fairpick._model.certificate import Evidence, Tree
from tests.report.saying import blocks_of

PAIRS = "agent,candidate,km,kind\n" + "".join(
    f"u{agent},{site},{1 + (agent + at) % 3},{'xy'[at % 2]}\n"
    for at, site in enumerate("abcdefg")
    for agent in ((at % 4, (at + 1) % 4) if site != "g" else (4,))
)
SOURCE = "pairs.csv", "--amount", "km", "--group", "kind", "--agent-label", "agent"
VETO = "--tolerance", "agent != 'u4'"


@pytest.fixture
def said(cli, write, tmp_path):
    """Runs a command, and returns its summary and its page, each on one line."""
    write(PAIRS)

    def call(*arguments):
        ran = cli(*arguments, "-o", "page.html")
        assert ran.status == 0, ran.err
        page = html.unescape((tmp_path / "page.html").read_text())
        return [" ".join(text.split()) for text in (ran.out, page)]

    return call


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--include", "a"), ' with "a"'),
        (("--exclude", "a", "--exclude", "b"), ' without "a" or "b"'),
        ([f"--exclude={site}" for site in "abcd"], " without the 4 excluded candidates"),
        (("--quota", "x=2:", *VETO), " within the quotas and vetoes"),
        (("--include", "a", "--require", "count(*) <= 5"), ' with "a" and within the rules'),
    ],
)
def test_a_bound_names_the_selections_that_it_speaks_of(flags, words, cli, said):
    for text in said("solve", *SOURCE, "-k", 3, *flags, "-o", "plan.json"):
        assert f"no selection of 3{words} has a lower max load." in text
    why = cli("solve", *SOURCE, "-k", 3, *flags, "--json").json["explanation"]["why"]
    assert f"Whichever 3 candidates are picked{words}, " in why
    assert (
        f"no selection of 3{words} has a max load under"
        in cli("check", "pairs.csv", "plan.json").out
    )


@pytest.mark.parametrize(
    ("question", "claim"),
    [
        (("solve", "-k", 2), 'no selection of 2 with "a" has a lower max load'),
        (("capacity", "--max-load", 4), 'no more, with "a", can keep every load at or under 4'),
        (
            ("lottery", "-k", 2, "--max-load", 9),
            'no lottery of selections of 2 with "a" and with loads of at most 9 has a lower worst expected load',
        ),
        (
            ("tradeoff", "-k", "2,3"),
            'selection of that size with "a" has a max load under that bound',
        ),
    ],
)
def test_each_command_names_pins_and_exemptions(question, claim, said):
    for text in said(*question, *SOURCE, "--include", "a", "--exempt", "u0"):
        assert f'{claim}, leaving out "u0".' in text


def test_check_prints_the_question_that_it_verified(cli, said):
    asked = "--exclude", "a", "--exempt", "u1", "--quota", "x=1:2", "--max-load", 9, *VETO
    rules = "--require", "count(*) >= 2", "--where", "km < 3"
    cli("solve", *SOURCE, *asked, *rules, "-o", "plan.json")
    question = cli("check", "pairs.csv", "plan.json", "--json").json["question"]
    assert question[:-1] == [
        "the lowest max load, over selections of any size",
        "Cap: no load over 9",
        'Excluded: "a"',
        'Exempt: "u1"',
        'Quota for "x": at least 1 and at most 2',
        "Vetoes: 1 agent with a tolerance of 0",
        "Rule: count(*) >= 2",
    ]
    assert question[-1].startswith("Input: --amount km --where 'km < 3' --tolerance ")
    for text in said("check", "pairs.csv", "plan.json"):
        assert all(line in text for line in question)


def test_solve_says_what_check_can_verify_and_what_rests_on_trust(said):
    for text in said("solve", *SOURCE, "-k", 3, "--method", "search", "--no-tie-break", "-v"):
        assert "has a certificate" in text
        assert "trust" not in text
    for text in said("solve", *SOURCE, "-k", 3, "-v"):
        assert "ties have no certificate" in text
        assert "Taken on trust" not in text
    for text in said("solve", *SOURCE, "-k", 3, "--objective", "nash"):
        assert re.search(r"Taken on trust: [^;]*optimal; [^;]* Nash welfare", text)


def test_the_ending_at_a_gap():
    answer = replace(fairpick.solve(np.eye(3), 2, gap=0.1)._answer, stopped_by="gap")
    assert "--gap" in blocks_of(fairpick.Result(answer))["stopped"].text


def with_tree(size, agents, prices):
    """A result in which everyone bears 2, as if a tree on the first six agents had shown that."""
    result = fairpick.solve(np.ones((8, size)) + np.eye(8, size) / 9, 20, method="search")
    tree = Tree([["agent", agent, 1] for agent in range(6)], [], [], [])
    piece = Evidence("tree", 2, agents=np.array(agents), prices=np.array(prices), tree=tree)
    return fairpick.Result(replace(result._answer, evidence=(piece,))).explanation


def test_a_tree_is_explained_by_those_who_matter_most_in_it():
    explanation = with_tree(40, [3, 5], [1.0, 2.0])
    assert explanation["why"].startswith('6 agents, chiefly "5", "3", "0" and "1", set the limit')
    assert with_tree(40, [0, 1], [0.0, 0.0])["why"].startswith('6 agents, among them "0", "1"')


@pytest.mark.parametrize("method", ["auto", "search", "mip"])
def test_a_tiny_input_names_those_who_cannot_all_be_spared(method):
    burdens = {"a": ["ann", "bo"], "b": ["bo", "cy"], "c": ["cy", "ann"]}
    result = fairpick.solve(burdens, 2, method=method)
    for each in (result, fairpick.check(burdens, result)):
        assert each.explanation["why"].endswith("spared at once.")


def test_check_shows_the_start_and_the_conflicts():
    burdens = {f"c{at:02}": [f"u{at}"] for at in range(23)}
    pairs = [("c00", other) for other in list(burdens)[1:]]
    result = fairpick.solve(burdens, 1, conflicts=pairs, start=["c01", "c02"], max_changes=1)
    _, _, conflicts, _, start, _ = fairpick.check(burdens, result).question
    assert conflicts.startswith('Conflicts: "c00" with "c01", "c00" with "c02", ')
    assert conflicts.endswith('"c00" with "c20" and 2 more')
    assert start == 'Start: "c01", "c02"'


def test_plans_are_compared_by_value_and_marked_if_over_the_cap(said, write):
    write("agent,candidate,amount,worth\nann,a,1,2\nann,b,2,5\nann,c,3,9\n")
    _, page = said("solve", "pairs.csv", "-k", 1, "--value", "worth", "--max-load", 2)
    plans = blocks_of(fairpick.solve("pairs.csv", 1, value="worth", max_load=2))["other_plans"]
    assert [(row[0], row[1], row[-1]) for row in plans.rows[1:3]] == [
        ("Least total burden", 1, 2),
        ("Highest value (breaks the cap)", 3, 9),
    ]
    assert re.findall(r"\d+|total value|breaks", plans.text)[:6] == [
        "total value", "2", "1", "9", "3", "breaks"
    ]  # fmt: skip
    assert "Highest value (breaks the cap)" in page
    assert "Least total burden (" not in page
