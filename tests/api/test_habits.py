"""What suits the API to Python: keywords in messages, progress, views and types."""

import html
import io
import pickle
import re
import subprocess
import sys
from typing import get_args

import pytest

import fairpick
from fairpick._api.generating import KINDS
from fairpick._base import literals
from fairpick._base.messages import Message, with_flags
from fairpick._model import objectives
from fairpick._model.pairs import REPEATS
from fairpick._output.text.progress_line import progress_text
from fairpick._solver.stages.methods import METHODS
from tests.conftest import ROOT
from tests.schema import SCHEMA

BURDENS = {"north": ["ann", "bo"], "east": ["bo"], "west": ["cy"]}
LABELLED = fairpick.Instance.from_mapping(BURDENS).with_columns(label=["N", "<b>E", "W"])


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Give -k, or --max-load.", "Give `k`, or `max_load`."),
        ("-k 2; --max-load 1.5.", "k=2; max_load=1.5."),
        ("as --require 'sum(mw) >= 8'.", "as require='sum(mw) >= 8'."),
        ("--apart 2km, for", 'apart="2km", for'),
        ("with --objective norm.", 'with objective="norm".'),
        ("or --objective for any count", "or `objective` for any count"),
        ("--no-tie-break or --rate.", "tie_break=False or rate=True."),
        ("--start PLAN --max-changes 0 first", "start=PLAN, max_changes=0 first"),
        ("by -o FILE.json.", 'by save("FILE.json").'),
        ("--decimal . or --decimal ,", 'decimal="." or decimal=","'),
        ("the agents' ids need --agent-id 'a'", "the agents' ids need agent_id='a'"),
        ("\"--max-load\" (A -k (b)) not '--q'", None),
        ("--max-load.csv, a/--q and -k/b", None),
    ],
)
def test_flags_become_keywords(written, shown):
    for message in (Message(written), fairpick.InputError(written)):
        copy = pickle.loads(pickle.dumps(message))
        assert (str(copy), with_flags(copy)) == (shown or written, written)


def test_python_has_keywords_and_the_command_and_json_have_flags(cli, tmp_path):
    with pytest.raises(fairpick.InputError, match=r'^`include`: .* candidate "--max-load"'):
        fairpick.solve(BURDENS, 1, include=["--max-load"])
    path = tmp_path / "log.csv"
    path.write_text("agent,candidate,x\na,b,1\na,c,2\n")
    result = fairpick.solve(path, 1)
    for answer in (
        fairpick.read(path),
        result,
        fairpick.check(path, result),
        fairpick.describe(path),
    ):
        assert "`amount` could use" in answer.notes[0]
        if hasattr(answer, "to_dict"):
            assert "--amount could use" in answer.to_dict()["notes"][0]
    assert (
        "--max-load"
        in fairpick.tradeoff(LABELLED.with_columns(value=1), 3, max_load=[1, 2]).to_dict()[
            "missing"
        ][0]["reason"]
    )
    printed = cli("solve", path, "-k", "1", "--q", "2").err
    assert "--amount could use" in printed
    assert "--q would have no effect" in printed


class Cell(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize("name", ["solve", "capacity", "lottery", "tradeoff", "explain"])
def test_progress_shows_in_a_notebook(name, monkeypatch):
    second = {"explain": fairpick.solve(BURDENS, 2), "tradeoff": [1, 2]}.get(name, 2)
    run_of = fairpick._api.running.Run

    def showing_once(**options):
        if options["progress"]:
            options["progress"](fairpick.Progress(1, 3, 2, False))
        return run_of(**options)

    monkeypatch.setattr("fairpick._api.running.Run", showing_once)
    for progress in (True, False):
        monkeypatch.setattr(sys, "stderr", cell := Cell())
        getattr(fairpick, name)(BURDENS, second, progress=progress)
        assert ("\r1.0 s: max load 3, bound 2." in cell.getvalue()) == progress
    with pytest.raises(fairpick.InputError, match="progress takes"):
        getattr(fairpick, name)(BURDENS, second, progress="yes")


def test_progress_has_no_figure_before_there_is_a_plan():
    assert "inf" not in progress_text(fairpick.Progress(1, float("inf"), 2, False))


def test_a_curve_has_a_frame_and_views_have_labels():
    curve = fairpick.tradeoff(LABELLED, [1, 3])
    assert curve.points_frame().rows() == [(1, 1, 1, "optimal"), (3, 2, 2, "optimal")]
    assert repr(curve) == "<Tradeoff: k 1 to 3, max load 1 to 2, 2 of 2 points optimal>"
    assert "'east' (<b>E)" in repr(curve.points[1])
    for answer in (curve, curve.points[1], fairpick.check(LABELLED, curve.points[1])):
        assert "east (&lt;b&gt;E)" in answer._repr_html_()


def test_a_rating_that_breaks_a_requirement_says_so():
    rating = fairpick.check(BURDENS, ["north", "east"], max_load=1)
    assert not rating.ok
    for view in (repr(rating), rating._repr_html_()):
        assert "This plan breaks the requirements." in view
        assert rating.unmet[0] in html.unescape(view)
    assert "only rated" in repr(fairpick.check(BURDENS, ["east"]))


def test_each_literal_is_its_table():
    result = SCHEMA["$defs"]["result"]["properties"]
    tables = {
        "ExportedObjective": objectives.exportable(),
        "AskedObjective": objectives.OBJECTIVES.keys() - {"lottery", "minimize", "maximize"},
        "ObjectiveName": objectives.OBJECTIVES,
        "GeneralMethod": [name for name, method in METHODS.items() if method.is_general],
        "MethodName": METHODS,
        "Status": result["status"]["enum"],
        "StoppedBy": result["stopped_by"]["enum"],
        "Repeats": REPEATS,
        "Kind": KINDS,
    }
    for name, table in tables.items():
        assert set(get_args(getattr(literals, name))) == set(table), name


CALLS = """
from pathlib import Path
import numpy as np
import polars as pl
import fairpick

data = {"north": ["ann"], "east": ["bo"]}
result = fairpick.solve(data, 1, objective="leximax", method="mip", progress=True, gap="1%")
fairpick.solve({"a": {"b": 1.5}}, require=["count(*) >= 1"], conflicts=[("a", "b")], start=result)
fairpick.solve(np.eye(2), 1, include=[0], quota={"*": (None, 2)}, progress=print, compare=[1])
fairpick.solve([[1, 0]], 1, names=("homes", "plants"), start=Path("plan.json"))
fairpick.capacity(fairpick.read(pl.DataFrame(), agents="a.csv", repeats="sum"), 2, cluster="local")
fairpick.tradeoff(pl.LazyFrame(), range(1, 3)).points_frame("pandas")
fairpick.check(None, result.to_dict())
fairpick.check("pairs.csv", result.selected, require="count(*) >= 1")
fairpick.explain(data, "plan.json", only=["east"])
fairpick.load("plan.json", data).save("plan.html")
fairpick.solve(data, 1, objective="minimax")  # wrong
fairpick.solve(data, 1, method="best")  # wrong
fairpick.solve(3, 1)  # wrong
fairpick.solve(data, require=3)  # wrong
fairpick.solve(data, 1, progress="yes")  # wrong
fairpick.capacity(data, 1, method="pipage")  # wrong
fairpick.export(data, "model.lp", 1, objective="nash")  # wrong
fairpick.check(data, 3)  # wrong
fairpick.generate("gaps")  # wrong
fairpick.slove(data, 1)  # wrong
result.picks_frame("arrow")  # wrong
print(result.status == "optimum")  # wrong
print(result.stopped_by == "timeout")  # wrong
"""


@pytest.mark.slow
def test_mypy_rejects_the_wrong_calls_alone(tmp_path):
    (path := tmp_path / "calls.py").write_text(CALLS)
    command = [sys.executable, "-m", "mypy", "src", str(path)]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    wrong = {at for at, line in enumerate(CALLS.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"calls.py:(\d+): error", printed))) == wrong, printed


@pytest.mark.parametrize(
    "name, keywords", [("describe", {}), ("solve", {"k": 2}), ("tradeoff", {"k": [2]})]
)
def test_places_need_no_first_argument(name, keywords, tmp_path):
    folder, function = fairpick.example("plants", tmp_path).parent, getattr(fairpick, name)
    keywords |= {
        "agents": folder / "homes.csv",
        "candidates": folder / "sites.csv",
        "within": "5km",
    }
    assert function(**keywords).summary() == function(fairpick.Study(**keywords)).summary()
