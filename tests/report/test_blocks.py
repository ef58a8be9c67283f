"""One list of blocks says what a result means, and each front end renders it."""

import html
import json
import re
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import fairpick
from tests.report.saying import blocks_of, glance

BURDENS = {"mill": {"ann": 5}, "dock": {"bo": 2, "cy": 1}, "pit": {"cy": 4}}
PAIRS = "agent,candidate,amount,ward\nann,x,2,n\nann,y,1,n\nbo,y,2,s\nbo,z,4,s\n"
BASICS = ["picks", "figures", "verdict", "trust"]
SNAPSHOT = Path(__file__).with_name("summaries.txt")


def changed(result, **fields):
    return fairpick.Result(replace(result._answer, **fields))


def test_the_glance_leaves_the_reasons_to_verbose():
    result = fairpick.solve(BURDENS, 2)
    said = blocks_of(result)
    assert glance(result) == BASICS
    for key in ("ties", "worst_off", "why", "other_plans", "time"):
        assert said[key].text not in " ".join(result.summary().split())
        assert said[key].text in " ".join(result.summary(verbose=True).split())


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({"require": "count(*) >= 2"}, {"rules"}),
        ({"compare": ["mill", "pit"]}, {"other_plans", "obvious", "versus"}),
        ({"objective": "leximax"}, {"ties"}),
        ({"title": "Mills"}, {"title"}),
    ],
)
def test_what_an_option_asks_for_is_in_the_glance(options, keys):
    assert set(glance(fairpick.solve(BURDENS, 2, **options))) - set(BASICS) == keys


def test_a_roundings_guarantee_is_in_the_glance_and_its_steps_are_not():
    details = {"guaranteed_factor": 2.51, "probability": 0.99, "draws": 1}
    details |= {"size_before_trimming": 3, "rounded_max_load": 5}
    result = changed(fairpick.solve(BURDENS, 2), details=details)
    said = blocks_of(result)
    assert (said["guarantee"].in_glance, said["rounding"].in_glance) == (True, False)
    assert re.findall(r"\d[\d.]*", said["guarantee"].text) == ["2.6", "1", "100"]


@pytest.mark.parametrize("stopped_by", ["time", "work", "gap", "interrupt"])
def test_a_result_that_is_not_optimal_says_why_it_stopped(stopped_by):
    result = changed(fairpick.solve(BURDENS, 2), stopped_by=stopped_by)
    assert "stopped" in glance(changed(result, status="feasible"))
    assert ("stopped" in glance(result)) == (stopped_by == "interrupt")


def test_a_check_has_its_faults_or_its_findings_in_the_glance():
    result = fairpick.solve(BURDENS, 2)
    held = fairpick.check(BURDENS, result)
    assert glance(held) == ["outcome", "question", "figures", "findings"]
    assert "unchecked" in blocks_of(held)
    assert glance(fairpick.check(BURDENS, result.to_dict() | {"max_load": 1})) == ["faults"]
    assert glance(fairpick.check(BURDENS, ["mill"], max_load=1)) == ["faults", "size", "figures"]


def test_blocks_are_json():
    result = fairpick.solve(fairpick.read(BURDENS), 2, compare=["mill", "pit"])
    explained = fairpick.explain(BURDENS, result, alternatives=1, slack=1)
    for found in (result, fairpick.check(BURDENS, result), explained):
        plain = json.loads(json.dumps(list(map(asdict, blocks_of(found).values()))))
        assert [block["key"] for block in plain] == list(blocks_of(found))


def test_the_notebook_and_the_page_say_what_the_blocks_say(tmp_path):
    result = fairpick.solve(BURDENS, 2, require="count(*) >= 2")
    result.save(tmp_path / "plan.html")
    page = html.unescape((tmp_path / "plan.html").read_text("utf-8"))
    shown, _, folded = html.unescape(result._repr_html_()).partition("<details>")
    said = blocks_of(result)
    for block in said.values():
        for text in filter(None, block.header or [block.text, *block.items]):
            assert text in (shown if block.in_glance else folded)
    for key in ("headline", "verdict", "ties"):
        assert said[key].text in page


def test_the_prose_of_the_summaries(cli, write):
    """The snapshot has each command after a `$`, and then what it prints."""
    write(PAIRS)
    write("y\nz\n", "ours.txt")
    runs = re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", SNAPSHOT.read_text("utf-8"))
    assert runs
    for command, shown in runs:
        assert re.sub(r"Took \S+", "Took 0", cli(*command.split()).out) == shown
