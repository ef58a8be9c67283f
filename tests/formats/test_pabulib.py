"""Pabulib's participatory budgets."""

import contextlib
import gzip

import numpy as np
import pytest

import fairpick

TOWN = '''META
key;value
description;A town; made up
num_projects;4
num_votes;4
budget;100
vote_type;cumulative
PROJECTS
project_id;cost;votes;name
1;40;2;"Park; ""new"""
02;50;2;Żłobek
3;30;2;
4;10;0;Nobody's
VOTES
voter_id;vote;age;points
ann;1,02;30;3,1
bo;;41;
cy;3, 1;52;2,2
di;02,3;28;1,4
'''
POINTS = [[3, 1, 0, 0], [0, 0, 0, 0], [2, 0, 2, 0], [0, 1, 4, 0]]


def amounts(instance):
    return instance.load_matrix.amounts.toarray().tolist()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (TOWN, "town.pb"),
        (TOWN, "town.txt"),
        (TOWN.rstrip(), "town.pb"),
        (TOWN.replace("\n", "\r\n").encode("utf-8-sig"), "town.pb"),
        (TOWN.encode("utf-16"), "town.pb"),
        (TOWN.replace("\n", ";;\n\n"), "town.pb"),
        (TOWN.replace(";", "; ").replace("Park; ", "Park;"), "town.pb"),
        (gzip.compress(TOWN.encode()), "town.pb.gz"),
    ],
    ids=["plain", "renamed", "unended", "windows", "utf-16", "padded", "spaced", "packed"],
)
def test_every_voter_and_project_is_read_however_it_was_saved(write, content, name):
    instance = fairpick.read(write(content, name), amount="points", value="cost", population="age")
    assert list(instance.agents) == ["ann", "bo", "cy", "di"]
    assert list(instance.candidates) == ["1", "02", "3", "4"]
    assert amounts(instance) == POINTS
    assert instance.side_data.value.tolist() == [40, 50, 30, 10]
    assert instance.side_data.population.tolist() == [30, 41, 52, 28]
    assert instance.side_data.label[:2] == ('Park; "new"', "Żłobek")


def test_a_vote_counts_as_one_unless_an_amount_is_given(write):
    path = write(TOWN, "town.pb")
    instance = fairpick.read(path)
    assert amounts(instance) == np.sign(POINTS).tolist()
    assert "require='sum(cost) <= 100'" in instance.notes[0]
    assert 'could use "points"' in instance.notes[1]
    assert amounts(fairpick.read(path, amount="cost * (rank = 1)"))[2] == [0, 0, 30, 0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("META\n", "", "line 1: expected META"),
        ("num_projects;4", "num_projects;5", '4 projects, but its num_projects is "5"'),
        ("project_id", "id", 'line 9: the header of PROJECTS .* must have "project_id"'),
        ("age;points", "age;age", "line 15: .* repeated name"),
        ("Nobody's", '"Nobody', "no section VOTES"),
        ("Nobody's", "No;body", "line 13: 5 cells, but the header of PROJECTS has 4"),
        pytest.param("Nobody's", "x" * 200_000, "line 13: .* limit of 131,072", id="long"),
        ("4;10;0", "3;10;0", 'line 13: the project_id "3" comes twice'),
        ("bo;", ";", "line 17: the voter_id is blank"),
        ("3, 1", "3,2", 'line 18: the vote names the project "2"'),
        ("2,2", "2", "line 18: the vote has 2 projects, but 1 points"),
        ("2,2", "2,x", 'line 18, column "points"'),
    ],
)
def test_a_fault_is_named_with_its_line(write, old, new, message):
    with pytest.raises(fairpick.InputError, match=message):
        fairpick.read(write(TOWN.replace(old, new), "town.pb"), amount="points")


def test_a_file_that_is_cut_anywhere_is_refused(write):
    whole = (TOWN.partition("voter_id")[0] + "voter_id;vote\na;1,02\nb;\nc;3,1\nd;02,3").encode()
    assert fairpick.read(write(whole, "town.pb")).num_pairs == 6
    for size in range(len(whole)):
        with pytest.raises(fairpick.InputError):
            fairpick.read(write(whole[:size], "town.pb"))


def test_a_damaged_file_is_read_or_refused(write):
    rng, read = np.random.default_rng(0), 0
    for _ in range(200):
        data = bytearray(TOWN.encode())
        for at in rng.integers(len(data), size=2):
            data[at : at + rng.integers(3)] = rng.choice(list(b';,"\n\r\0\xff 1-'), 1).tolist()
        with contextlib.suppress(fairpick.InputError):
            instance = fairpick.read(write(bytes(data), "town.pb"), amount="points")
            assert (instance.num_agents, instance.num_candidates) == (4, 4)
            read += 1
    assert 0 < read < 200


def test_a_project_that_a_vote_leaves_out_has_the_default_score(write):
    path = write(TOWN.replace("cumulative", "scoring\ndefault_score;2"), "town.pb")
    scores = [[points or 2 for points in row] for row in POINTS]
    assert amounts(fairpick.read(path, amount="points")) == scores
    listed = [[int(points > 0) for points in row] for row in POINTS]
    assert amounts(fairpick.read(path)) == listed
    assert amounts(fairpick.read(path, value="points")) == listed
    assert amounts(fairpick.read(path, amount="1.0 / rank"))[0] == [1, 0.5, 0, 0]


def test_a_default_score_must_be_a_number(write):
    with pytest.raises(fairpick.InputError, match=r"line 8.*expected a number"):
        fairpick.read(write(TOWN.replace("cumulative", "scoring\ndefault_score;low"), "town.pb"))


@pytest.mark.parametrize("command", ["check", "explain"])
def test_the_budget_is_noted_only_until_a_result_states_it(command, cli, write):
    town = write(TOWN, "town.pb")
    for rules in ([], ["--require", "sum(cost) <= 100"]):
        cli("solve", town, "-k", 1, *rules, "-o", "plan.json")
        assert ("sum(cost) <= 100'" in cli(command, town, "plan.json").err) == (not rules)
