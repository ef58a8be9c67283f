"""What a result says about itself, in Python and in the terminal."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fairpick
from tests.bank import instance_of, random_matrix

TOWN = {"mill": {"ann": 2, "bo": 1}, "dock": {"bo": 2}, "pit": {"cy": 3}, "yard": {"ann": 2}}


@pytest.fixture
def town():
    columns = {"population": {"ann": 10, "bo": 200, "cy": 3}, "value": [9, 1, 1, 5]}
    return fairpick.Instance.from_mapping(TOWN).with_columns(**columns)


def test_the_worst_off_the_distribution_and_the_obvious_plans(town):
    explanation = fairpick.solve(
        town, 3, objective="minmax", max_load=4, compare=["mill", "yard"]
    ).explanation
    worst = explanation["worst_off"][0]
    assert (worst["agent"], worst["load"], worst["heaviest_picks"]) == (
        "cy",
        3,
        [{"candidate": "pit", "amount": 3}],
    )
    assert [(row["to"], row["people"]) for row in explanation["distribution"]] == [(2, 210), (3, 3)]
    plans = {
        plan["plan"]: (plan["k"], plan["max_load"], plan["total_load"])
        for plan in explanation["comparison"]
    }
    assert (plans["this plan"], plans["your plan"]) == ((3, 3, 429), (2, 4, 240))
    assert (plans["least total burden"], plans["highest value"]) == ((3, 4, 249), (3, 4, 640))


def test_many_loads_are_binned_and_nobody_is_lost():
    matrix = random_matrix(0, "real", 500, 12, 0.3)
    result = fairpick.solve(matrix, 4)
    rows, loads = result.explanation["distribution"], np.array(list(result.loads.values()))
    assert [row["people"] for row in rows] == [(loads == 0).sum()] + [
        ((loads > r["from"]) & (loads <= r["to"])).sum() for r in rows[1:]
    ]
    assert (len(rows), sum(row["people"] for row in rows)) == (21, 500)


@pytest.mark.parametrize("method", ["auto", "search"])
def test_where_the_reason_names_a_few_agents_no_selection_spares_them_all(method):
    named = 0
    for seed in range(80):
        matrix = random_matrix(seed, "whole", 5, 7, 0.7)
        result = fairpick.solve(matrix, 4, method=method, tie_break=False)
        why, carriers = result.explanation["why"], list(map(int, result.explanation["carriers"]))
        assert f"at least {result.lower_bound}" in why
        if "somebody" not in why:
            named += 1
            assert (
                min(
                    matrix[carriers][:, picks].sum(axis=1).max()
                    for picks in combinations(range(7), 4)
                )
                >= result.lower_bound
            )
    assert named > 0


def flags_of(result):
    return [warning["flag"] for warning in result.explanation["warnings"]]


def test_each_warning_comes_with_the_flag_that_answers_it():
    grumbler = np.r_[np.eye(6), np.ones((1, 6))]
    assert flags_of(fairpick.solve(grumbler, 4)) == ["--exempt"]
    assert flags_of(fairpick.solve(grumbler, 4, exempt=[6])) == []
    assert flags_of(fairpick.solve([[1, 0, 0], [1, 1, 0], [0, 0, 1]], 2)) == []  # all are as heavy
    assert flags_of(fairpick.solve(instance_of(np.eye(3), base=[5, 0, 0]), 2)) == [
        "--exempt, or --objective leximax"
    ]
    deserted = instance_of(np.diag([1, 2, 2]), population=[1, 0, 0])
    assert flags_of(fairpick.solve(deserted, 2)) == []
    assert flags_of(fairpick.solve(deserted, 2, count_empty=True)) == ["--count-empty"]
    log = pd.DataFrame(
        [(user, "known", user % 2) for user in range(9)] + [(0, "unseen", 0)],
        columns=["agent", "candidate", "amount"],
    )
    assert flags_of(fairpick.solve(log, 1)) == ["--min-evidence"]
    assert flags_of(fairpick.solve(fairpick.read(log, min_evidence=3), 1)) != ["--min-evidence"]


def test_the_terminal_explains_briefly(cli, write):
    pairs = write("agent,candidate\nann,x\nann,y\nann,z\nbo,z\n")
    out = " ".join(
        cli("solve", pairs, "-k", 2, "-v", "--compare", write("y\nz\n", "ours.txt")).out.split()
    )
    for words in [
        'Worst off: "ann", from "x", "y"',
        'agent "ann" has a load of at least 2',
        "your plan 2",
        "See --exempt.",
    ]:
        assert words in out
    assert (
        "is an input"
        in cli("solve", pairs, "-k", 2, "--compare", write("y\n", "ours.csv"), "-o", "ours.csv").err
    )


def test_a_result_in_a_notebook(town):
    result = fairpick.solve(town, 2)
    assert repr(result) == "<Result: optimal, max load 2 (bound 2), 2 selected: ['dock', 'yard']>"
    assert "Least total burden" in result._repr_html_()
    assert "&lt;b&gt;" in fairpick.solve({"<b>": ["a"]}, 1)._repr_html_()
    assert result.picks_frame().rows() == [("dock", 1), ("yard", 5)]
    assert result.loads_frame("pandas").to_numpy().tolist() == [
        ["ann", 2, 10],
        ["bo", 2, 200],
        ["cy", 0, 3],
    ]


def test_plots_draw_on_the_axes_given(town):
    result, axes = fairpick.solve(town, 2), Figure().subplots(3)
    assert [bar.get_height() for bar in result.plot_loads(axes[0]).patches] == [3, 210]
    assert result.plot_progress(axes[1]).lines[0].get_ydata()[-1] == 2
    assert fairpick.tradeoff(town, [1, 3, 4]).plot(axes[2]).lines[0].get_xydata().tolist() == [
        [1, 2],
        [3, 3],
        [4, 4],
    ]
    with pytest.raises(fairpick.InputError, match="no coordinates"):
        result.plot_map(axes[0])


def test_a_map_runs_on_across_the_date_line():
    homes = pd.DataFrame({"lat": [0, 0.1], "lon": [179.9, -179.9]})
    sites = pd.DataFrame({"id": ["$a_{$"], "lat": [0], "lon": [180]})
    figure = Figure()
    west, east = (
        fairpick.solve(fairpick.read(agents=homes, candidates=sites, within="30km"), 1)
        .plot_map(figure.add_subplot())
        .get_xlim()
    )
    figure.draw_without_rendering()  # fails if the id is taken for a formula
    assert 0.2 < east - west < 1


def test_a_still_map_drops_no_outlier_and_shows_the_existing_sites():
    homes = pd.DataFrame({"lat": [*np.linspace(40, 41, 6000), 61], "lon": [-100] * 6000 + [-150]})
    sites = pd.DataFrame({"id": ["new", "old"], "lat": [40, 18], "lon": [-100, -66]})
    instance = fairpick.read(agents=homes, candidates=sites, within="1km", existing="id = 'old'")
    axes = fairpick.solve(instance, 1).plot_map(Figure().add_subplot())
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    assert west < -150 < -66 < east and south < 18 < 61 < north
    assert axes.get_legend_handles_labels()[1] == ["picked", "existing"]
