"""The user's own words, and what the page's tables hold."""

import html
import re

import numpy as np
import pytest

import fairpick
from fairpick._analysis.causes import meaning
from fairpick._analysis.vocabulary import Noun, for_page, number
from fairpick._output.html.page_header import opening
from fairpick._output.text import display_tables

PAIRS = "agent,candidate,amount,ward\nann,x,2,n\nann,y,1,n\nbo,y,2,s\nbo,z,3,s\n"
WORDS = "--title", "The hearing", "--names", "counties,wind farms", "--unit", "ppm"
TRIANGLE = {"a": ["ann", "bo"], "b": ["bo", "cy"], "c": ["cy", "ann"]}


@pytest.mark.parametrize(
    ("name", "one"),
    [("plants", "plant"), ("counties", "county"), ("movies", "movie"), ("people", "person"),
     ("houses", "house"), ("parishes", "parish"), ("staff", "staff"), ("goose/geese", "goose")],
)  # fmt: skip
def test_the_singular_of_a_name(name, one):
    assert Noun.of(name) == Noun(one, name.rpartition("/")[2])


def test_a_number_keeps_four_digits_and_all_before_the_point():
    shown = map(number, [1.280939, 0.0123456, 12345.6, 3.0, -0.5])
    assert list(shown) == ["1.281", "0.01235", "12,346", "3", "-0.5"]


def test_a_saved_result_keeps_the_words_and_a_flag_overrules_one(cli, write):
    write(PAIRS)
    out = cli("solve", "pairs.csv", "-k", 1, *WORDS, "-o", "plan.json").out
    assert out.startswith("Title: The hearing\nPicked 1 of 3 wind farms: ")
    assert "Max load: 2 ppm, borne by 1 county." in out
    for command in ("check", "explain"):
        out = cli(command, "pairs.csv", "plan.json").out
        assert "Title: The hearing" in out.splitlines()
        assert "Max load: 2 ppm, borne by 1 county." in out
        out = cli(command, "pairs.csv", "plan.json", "--unit", "sones", "--title", "").out
        assert "The hearing" not in out
        assert "Max load: 2 sones, borne by 1 county." in out


@pytest.mark.parametrize("command", ["capacity --max-load 2", "lottery -k 1", "tradeoff -k 1,2"])
def test_each_command_takes_the_words(command, cli, write):
    out = cli(*command.split(), write(PAIRS), *WORDS).out
    assert out.startswith("Title: The hearing\n")
    assert "ppm" in out


@pytest.mark.parametrize(
    "words",
    [{"names": "plants"}, {"names": ["a", ""]}, {"names": 3}, {"unit": 5}, {"title": "x" * 201}],
)
def test_bad_words_are_refused_by_their_flag(words):
    with pytest.raises(fairpick.InputError, match=f"`{next(iter(words))}`"):
        fairpick.solve(TRIANGLE, 1, **words)


def test_the_summary_has_a_table_of_the_groups(cli, write):
    out = cli("solve", write(PAIRS), "-k", 1, "--include", "y", "--agent-group", "ward").out
    rows = [line.split() for line in out.splitlines()]
    at = rows.index(["Everyone", "2", "1.5", "2", "2"])
    assert rows[at + 1 : at + 3] == [["s", "1", "2", "2", "2"], ["n", "1", "1", "1", "1"]]


def test_causes_add_up_to_the_load_and_a_veto_is_listed():
    instance = fairpick.Instance.from_mapping({"x": {"ann": 1}, "y": {"ann": 4}, "z": {"bo": 1}})
    result = fairpick.solve(
        instance.with_columns(base=[2, 0], tolerance=[2, 0], label=["Mill", None, None]), 2
    )._answer
    assert display_tables.agents(result).rows == [
        ["ann", 3.5, "2 from y, 1 from its base load and 0.5 from x (Mill)"],
        ["bo", 0, "Has a veto."],
    ]
    said = "".join(map("".join, meaning(result)))
    assert "base load" in said
    assert "divided by its tolerance" in said


def test_a_lottery_shows_every_selection_whole_and_the_expected_loads():
    result = for_page(fairpick.lottery(np.eye(30), 20, draw_seed=3)._answer)
    table = display_tables.draws(result)
    assert [row[-1] for row in table.rows] == [
        ", ".join(map(str, each["selected"])) for each in result.draws
    ]
    assert [row[-1] for row in table.rows if "drawn" in row[0]] == [
        ", ".join(map(str, result.selected))
    ]
    expected = [row[1] for row in display_tables.agents(result).rows]
    assert (expected[0], sum(expected)) == pytest.approx((result.score, 20))
    assert ("heaviest expected load", number(result.score)) in opening(result)["tiles"]


def test_a_table_that_is_cut_says_so(tmp_path):
    fairpick.solve({"a": range(1200), "b": range(1200)}, 1).save(tmp_path / "plan.html")
    page = html.unescape((tmp_path / "plan.html").read_text("utf-8"))
    assert re.findall("This table is cut: (.*?) rows", page) == ["it holds 1,000 of 1,200"]
