"""The page under goals, rules on each agent and several burdens, in a real browser."""

import re
import shlex

import numpy as np
import polars as pl
import pytest

import fairpick
from fairpick._analysis import vocabulary
from fairpick._output.plots.geography import shades
from tests.report.test_explorer import HOMES, PLANS, SITES
from tests.report.test_page import browser, text_of  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.system]

BURDENS = {
    "noise": {"amount": "140 - 3 * distance", "decibels": True},
    "dust": {"amount": "1 - distance / 5", "unit": "g"},
    "jobs": {"amount": "worth", "benefit": True},
}
LIMITS = HOMES.with_columns(limit_db=pl.Series([141.0, 138.5, 140, 141, 139]))


def valley(agents=LIMITS, candidates=SITES):
    """Its energies have 14 digits, so that one is easily found if it is shown."""
    columns = {"population": "people", "existing": "built", "burdens": BURDENS}
    return fairpick.read(agents=agents, candidates=candidates, within="5km", **columns)


def figure(text):
    return None if text == "silence" else float(text.split()[0].replace(",", ""))


@pytest.mark.parametrize(
    "asked",
    [
        {"maximize": "sum(worth)", "then": "minimize avg(noise)", "require": "noise <= limit_db"},
        {"minimize": "max(noise) filter (where people < 100)", "require": "jobs >= 2"},
        {
            "minimize": "people(dust > 1)",
            "then": "maximize min(jobs)",
            "max_load": 140.3,
            "include": ["e"],
        },
        {"minimize": "avg(noise)", "require": ["people(noise > 139) <= 100", "count(*) >= 1"]},
        {"maximize": "people(jobs >= 8)", "require": "people(jobs < 4) <= 10 per people < 100"},
        {
            "minimize": "max(dust, jobs)",
            "require": "avg(dust) filter (where people > 50) <= 0.3 * avg(dust) filter (where people < 50)",
        },
    ],
    ids=lambda asked: next(iter(asked.values())),
)
def test_the_pages_arithmetic_is_that_of_check(asked, read, monkeypatch):
    monkeypatch.setattr(vocabulary, "PAGE_DIGITS", 12)
    instance = valley()
    result = fairpick.solve(instance, **asked)
    reader, verdicts = read(result), set()
    for picks in filter(None, [*map(list, [*PLANS, "d", "abcde"]), result.selected]):
        reader.take(picks)
        check = fairpick.check(instance, picks, **asked)
        names = [name.partition(":")[0] for name in reader.rows("#own-figures tbody th")]
        shown = dict(
            zip(names, map(figure, reader.rows("#own-figures td:last-child")), strict=True)
        )
        expected = {"Goal": check.score} | (
            {"Second goal": check.then_score} if "then" in asked else {}
        )
        expected |= {f"Mean {name}": check.burdens[name]["mean"] for name in BURDENS}
        expected |= {f"Max {name}": check.burdens[name]["max"] for name in ("noise", "dust")}
        assert {name: shown[name] for name in expected} == pytest.approx(expected, rel=1e-9)
        assert len(reader.rows("#own-rules .broken")) == len(check.unmet)
        verdicts.add(bool(check.unmet))
        assert not re.search(r"\d(,\d{3}){3}|\de\+|NaN|undefined", reader.text("#explorer"))
    assert "is at the proved bound" in reader.text("#standing") and verdicts == {True, False}


def test_the_keys_switch_the_burden_and_the_cards_have_each(read):
    asked = {"maximize": "sum(worth)", "require": "noise <= limit_db", "compare": ["a"]}
    result = fairpick.solve(valley(), **asked)
    reader, number = read(result), vocabulary.number
    page, green = reader.page, shades(result._answer, "jobs")[-1]
    assert not re.search(r"\d(,\d{3}){3}|\de\+", text_of(page))
    assert f"{number(result.max_load)} dB" in reader.text("#legend") and not reader.pixels_in(green)
    page.get_by_role("radio", name="noise").focus()
    page.keyboard.press("ArrowRight")
    assert f"{number(result.burdens['dust']['max'])} g" in reader.text("#legend")
    page.keyboard.press("ArrowRight")
    assert "by jobs" in reader.text("#legend") and reader.pixels_in(green) > 10

    reader.take("abcde")
    everything = fairpick.check(valley(), list("abcde"))
    loud = number(everything.loads["east"])
    card = reader.look_up("east")
    assert f"Noise: {loud} dB It must have at most 138.5 dB, and has more." in card
    assert [row.split(":")[0] for row in reader.rows("#card .big")] == ["Jobs", "Noise", "Dust"]
    levels = [float(row.split()[0]) for row in reader.rows("#card li b") if row.endswith("dB")]
    assert 10 * np.log10(np.sum(10 ** (np.array(levels) / 10))) == pytest.approx(
        float(loud), abs=0.1
    )
    assert f"east has {loud}" in reader.text("#own-rules")
    reader.take("a")
    assert "Noise: silence" in reader.look_up("school")
    card = reader.look_up("dock")
    assert (
        "Jobs: if picked, it would benefit 1" in card
        and "Dust: if picked, it would burden 1" in card
    )


def test_the_commands_on_the_page_ask_the_same(cli, read, tmp_path):
    LIMITS.write_csv(tmp_path / "agents.csv")
    SITES.write_csv(tmp_path / "sites.csv")
    asked = {"maximize": "sum(worth)", "then": "minimize avg(dust)", "parameters": {"most": 1.5}}
    asked |= {"require": ["noise <= limit_db", "dust <= :most"]}
    result = fairpick.solve(valley(tmp_path / "agents.csv", tmp_path / "sites.csv"), **asked)
    result.save(
        tmp_path / "RESULT.json"
    )  # the commands name it, as flags cannot say all of the input
    reader = read(result)
    reader.save(tmp_path)
    for command in map(reader.text, ("#check-command", "#command")):
        found = cli(*shlex.split(command, comments=True)[1:], "--json").json
        assert [found["score"], found["then_score"]] == pytest.approx(
            [result.score, result.then_score]
        )
