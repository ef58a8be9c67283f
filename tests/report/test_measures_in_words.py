"""Goals, second goals, several burdens, sound and benefits in text, tables and plots."""

import json
import math
import re
import shlex

import polars as pl
import pytest
from matplotlib.figure import Figure

import fairpick
from fairpick._analysis.command_line import command_of, keys_without_flags
from fairpick._output.files.instances import save_instance
from tests.report.saying import blocks_of, glance

PAIRS = pl.DataFrame(
    [
        ("ann", "x", 80, 1, 5, "n"),
        ("ann", "y", 80, 2, 7, "n"),
        ("bo", "y", 70, 4, 7, "s"),
        ("bo", "z", 90, 1, 9, "s"),
        ("cy", "w", 95, 3, 1, "s"),
    ],
    schema=["agent", "candidate", "db", "hours", "mwh", "ward"],
    orient="row",
)
BURDENS = {"noise": {"amount": "db", "decibels": True}, "flicker": {"amount": "hours", "unit": "h"}}
WIND = fairpick.Study(source=PAIRS, burdens=BURDENS, agent_group="ward")
BOTH = 80 + 10 * math.log10(2)


def numbers_in(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


@pytest.mark.parametrize(
    "asked",
    [
        {"k": 2},
        {"k": 2, "objective": "maximin"},
        {"k": 3, "protect": 0.6},
        {"k": 2, "minimize": "avg(noise)"},
        {"k": 2, "minimize": "max(flicker)", "then": "minimize max(noise)", "slack": 0.5},
        {"maximize": "sum(mwh)", "max_load": 85},
        {"maximize": "sum(mwh)", "require": "noise <= 85"},
        {"objective": "capacity", "max_load": 85},
    ],
)
def test_no_energy_is_shown(asked):
    """Every energy here is over a million, and no other figure is near a thousand."""
    result = fairpick.solve(WIND, **asked)
    found = [result, fairpick.check(WIND, result), fairpick.describe(WIND)]
    found.append(fairpick.explain(WIND, result, alternatives=1, slack=1))
    for each in found:
        text = re.sub(r"\S+%", "", each.summary(verbose=True))
        assert max(numbers_in(text)) < 1000, text
    for block in blocks_of(result).values():
        assert all(
            abs(cell) < 1000 for row in block.rows for cell in row if isinstance(cell, int | float)
        )
    assert result.total_load is None
    for plot in (result.plot_loads, result.plot_progress):
        axes = plot(Figure().subplots())
        assert max(*axes.get_xlim(), *axes.get_ylim()) < 1000


def test_a_goal_keeps_its_spelling_and_the_best_at_it_is_shown_only_beside_a_worse_plan():
    result = fairpick.solve(WIND, 2, maximize="sum(mwh)")
    said = blocks_of(result)
    assert "sum(mwh)" in said["other_plans"].header
    assert numbers_in(said["figures"].items[0]) == [16]
    assert "best at the goal" not in [each["plan"] for each in result.explanation["comparison"]]
    best = fairpick.check(WIND, ["w", "x"], maximize="sum(mwh)").explanation["comparison"][1]
    assert (best["plan"], best["score"]) == ("best at the goal", 16)


def test_a_second_goal_takes_the_place_of_the_ties():
    result = fairpick.solve(WIND, 2, minimize="max(flicker)", then="maximize sum(mwh)")
    assert "ties" in glance(result)
    assert numbers_in(blocks_of(result)["ties"].text) == [result.then_score]


def test_a_lottery_on_another_burden_is_in_its_unit():
    result = fairpick.lottery(WIND, 2, minimize="max(flicker)")
    assert blocks_of(result)["lottery"].text.endswith(f"flicker: {result.score:.7g} h.")


def test_the_worst_off_in_a_cover_get_the_least():
    cover = fairpick.solve(PAIRS, amount="hours", minimize="count(*)", require="load >= 2")
    loads = [each["load"] for each in cover.explanation["worst_off"]]
    assert loads == [2, 3, 4]
    assert fairpick.check(PAIRS, cover).ok


def test_tables_of_loads_have_each_burden_and_null_for_silence(tmp_path):
    result = fairpick.solve(WIND, 2, include=["x", "y"])
    true = {"agent": ["ann", "bo", "cy"], "noise": [pytest.approx(BOTH), 70, None]}
    true["flicker"] = [3, 4, 0]
    result.save_loads(tmp_path / "loads.csv")
    result.save_loads(tmp_path / "loads.parquet")
    for frame in (
        result.loads_frame(),
        fairpick.check(WIND, ["x", "y"]).loads_frame(),
        pl.read_csv(tmp_path / "loads.csv"),
        pl.read_parquet(tmp_path / "loads.parquet"),
    ):
        assert frame.to_dict(as_series=False) == true


def test_a_geopackage_of_named_burdens_can_be_written_again(tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    homes = pl.DataFrame({"id": ["a", "b"], "lat": [50.0, 51.0], "lon": [0.0, 0.0]})
    sites = pl.DataFrame({"id": ["x"], "lat": [50.001], "lon": [0.0]})
    burdens = {"noise": {"amount": "60 - distance", "decibels": True}, "dust": "3 - distance"}
    result = fairpick.solve(
        fairpick.Study(agents=homes, candidates=sites, within="1km", burdens=burdens), 1
    )
    for _ in range(2):
        result.save(tmp_path / "plan.gpkg")
    layer = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="agents")
    assert (layer["noise"].isna().tolist(), layer["dust"].tolist()) == (
        [False, True],
        pytest.approx([2.889, 0], abs=1e-3),
    )
    assert [each["flag"] for each in result.explanation["warnings"]].count("--within") == 2
    assert result.plot_map(Figure().subplots()).figure.axes[1].get_xlim() == pytest.approx(
        (58.9, 59.9), abs=0.1
    )


def test_the_command_asks_the_same_again(cli, write):
    study = WIND.replace(source=write(PAIRS.write_csv()), parameters={"most": 85.5})
    result = fairpick.solve(study, maximize="sum(mwh)", require="noise <= :most")
    words = shlex.split(command_of(result._answer).line, comments=True)
    again = json.loads(cli(*words[1:], "--json").out)
    assert (again["score"], again["burdens"]) == (result.score, result.burdens)
    assert keys_without_flags(result._answer.instance.origin.options) == [
        'burdens.flicker.unit = "h"'
    ]


def test_describe_has_each_burden():
    burdens = fairpick.describe(WIND).burdens
    assert burdens["noise"]["amounts"] == pytest.approx({"least": 70, "median": 80, "most": 95})
    assert (burdens["flicker"]["pairs"], burdens["flicker"]["unit"]) == (5, "h")


def test_an_instance_is_not_saved_without_its_burdens(tmp_path):
    with pytest.raises(fairpick.InputError, match="flicker"):
        save_instance(fairpick.read(WIND), tmp_path / "pairs.csv")


def test_an_agent_in_silence_is_not_near_its_limit():
    pairs = pl.DataFrame({"agent": ["near", "far"], "candidate": ["a", "b"]})
    asked = {"amount": "1", "burdens": {"noise": "40"}, "decibels": "noise", "include": ["a"]}
    for limit, tight in ((90, []), (40.01, ["near"])):
        (rule,) = fairpick.solve(pairs, 1, require=f"noise <= {limit}", **asked).explanation[
            "rules"
        ]
        assert rule["tight_for"] == tight
