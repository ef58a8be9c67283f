"""A bound that is shown is rounded towards its safe side."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairpick
from fairpick._analysis.figure_text import bound_figure
from fairpick._model.shortening import LOWER, UPPER, shortened


@pytest.mark.parametrize(
    ("bound", "lower", "upper"),
    [
        (1.9482477, "1.948247", "1.948248"),
        (1.9482479999, "1.948247", "1.948248"),
        (2.49999999999, "2.5", "2.5"),
        (0.1 + 0.2, "0.3", "0.3"),
        (2.4999999, "2.499999", "2.5"),
        (-1.9482477, "-1.948248", "-1.948247"),
        (123_456_789.5, "123,456,789", "123,456,790"),
        (9_999_999_999, "9,999,999,999", "9,999,999,999"),
        (1.23456789e20, "1.234567e+20", "1.234568e+20"),
        (math.inf, "inf", "inf"),
    ],
)
def test_a_bound_is_true_and_readable(bound, lower, upper):
    assert (bound_figure(bound, LOWER), bound_figure(bound, UPPER)) == (lower, upper)


@given(st.floats(-1e300, 1e300), st.sampled_from([LOWER, UPPER]))
def test_only_a_short_decimal_may_pass_the_bound(bound, side):
    shown = float(bound_figure(bound, side).replace(",", ""))
    assert shown == shortened(bound, side) == pytest.approx(bound, rel=1e-6)
    is_short = shown == float(f"{shown:.5g}")
    assert side * (shown - bound) <= is_short * 1.1e-9 * abs(bound)


@pytest.fixture
def said(cli, write, tmp_path):
    """Runs a command, and returns its summary and the text of its page."""
    write("agent,candidate,amount,worth\nann,a,1.94826789,7.1234512\nann,b,3,1\n")

    def call(*arguments):
        ran = cli(*arguments, "-o", "page.html")
        page = re.sub("<[^>]*>", " ", (tmp_path / "page.html").read_text())
        return [" ".join(text.split()) for text in (ran.out, page)]

    return call


def test_a_lower_bound_is_rounded_down(said, cli):
    out, page = said("solve", "pairs.csv", "-k", 1, "-o", "plan.json", "-v")
    assert "Max load: 1.948268," in out
    assert "a load of at least 1.948267." in out
    assert "a load of at least 1.948." in page
    assert "has a max load under 1.948267." in cli("check", "pairs.csv", "plan.json").out
    out, page = said("tradeoff", "pairs.csv", "-k", "1,2")
    assert "1 1.948268 the same optimal" in out
    assert "1 1.948 1.948 proved optimal" in page
    assert "(bound 1.948267)" in repr(fairpick.solve("pairs.csv", 1))
    refusal = cli("solve", "pairs.csv", "-k", 1, "--max-load", 1.9482668).err
    assert re.findall(r"1\.\d+", refusal)[:2] == ["1.9482668", "1.948267"]


def test_the_page_rounds_a_figure_to_the_nearest_and_a_bound_to_the_safe_side(said, write):
    write("agent,candidate,amount\nann,a,1.94876\nann,b,3\n")
    page = said("solve", "pairs.csv", "-k", 1)[1]
    assert "on any agent is 1.949." in page
    assert "a load of at least 1.948." in page


def test_an_upper_bound_is_rounded_up(said, cli):
    asked = "pairs.csv", "-k", 1, "--value", "worth", "--max-load"
    cli("solve", *asked, 2.00000049, "-o", "plan.json")
    claim = "with loads of at most 2.00000049 has a total value over 7.123452."
    assert claim in cli("check", "pairs.csv", "plan.json").out
    assert "2 7.123451 the same " in said("tradeoff", *asked, "2,3")[0]


def test_a_vote_says_at_once_how_its_ties_stand(cli, write, tmp_path):
    vote = "solve", write("agent,candidate\nann,x\nbo,x\ncy,y\n"), "--objective", "maximin", "-k", 1
    assert "Ties were not broken" in " ".join(cli(*vote, "--no-tie-break").out.split())
    assert "Ties were not broken" not in " ".join(cli(*vote, "-o", "plan.html").out.split())
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "Ties went to" in page.partition("How sure this is")[2].partition("</p>")[0]
