"""What a reader must be told beside a figure."""

import html
import shlex

import pytest

import fairpick
from fairpick._analysis.command_line import flags_of
from fairpick._analysis.explanation import named_picks
from fairpick._output.text.check_account import _plain

BURDENS = {"mill": {"ann": 5}, "dock": {"bo": 2, "cy": 1}, "pit": {"cy": 4}}


def test_a_page_under_rules_owns_up(tmp_path):
    result = fairpick.solve(
        BURDENS, k=2, require="count(*) >= 2", compare=["mill", "dok"], allow_unknown=True
    )
    result.save(tmp_path / "plan.html")
    page = html.unescape((tmp_path / "plan.html").read_text("utf-8"))
    section = page.partition('id="versus"')[2].partition("</section>")[0]
    assert "must be at least 2" in page.partition("</header>")[0]
    assert "must be at least 2" in section and "the plan that was meant" in section
    assert '"dok" of the compared plan, which is left out' in page
    assert page.index("How this was made") < page.index('id="agents"')


def test_the_heaviest_picks_are_named():
    assert named_picks(fairpick.solve(BURDENS, k=3)._answer, 2) == ["mill", "pit"]


def test_rules_are_checked_under_the_users_nouns():
    result = fairpick.solve(BURDENS, k=2, conflicts=[("mill", "dock")], names="homes,plants")
    assert "other plant" in result.explanation["rules"][0]["text"]
    assert "explanation.rules" not in fairpick.check(BURDENS, result).unchecked


@pytest.mark.parametrize(("text", "mark"), [("fuel='Gas'", '"'), ("a='$b'", "'"), ("a!='b'", "'")])
def test_double_quotes_are_used_where_safe(text, mark):
    typed = flags_of({"existing": text})
    assert typed.startswith(f"--existing {mark}") and shlex.split(typed)[1] == text


@pytest.mark.parametrize(("given", "true"), [("5", "6.124"), ("6.124", "6.1241")])
def test_a_fault_has_just_enough_digits(given, true):
    fault = _plain(f"max_load is given as {given}, but it is 6.1241234567890123.")
    assert fault == f"The max load is given as {given}, but it is {true}."
