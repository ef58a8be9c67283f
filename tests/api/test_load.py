"""`fairpick.load`."""

import json
import pickle
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import fairpick
from fairpick import InputError
from fairpick._analysis.explanation import explanation_of
from tests.conftest import ROOT

SAVED = ROOT / "tests" / "saved"
FILES = sorted(SAVED.glob("format-*/*.json"))
MATRIX = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 2]])
each_file = pytest.mark.parametrize(
    "path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}"
)


def results_of(answer):
    return getattr(answer, "points", [answer])


@each_file
def test_a_file_loads_whole_without_its_input(path, tmp_path):
    saved = json.loads(path.read_text("utf-8"))
    loaded = fairpick.load(shutil.copy(path, tmp_path))
    assert isinstance(loaded, fairpick.Tradeoff if "points" in saved else fairpick.Result)
    assert loaded.to_dict() == pickle.loads(pickle.dumps(loaded)).to_dict() == saved
    for result, entry in zip(results_of(loaded), saved.get("points", [saved]), strict=True):
        for key in set(entry) & set(dir(result)) - {"notes", "history"}:
            assert getattr(result, key) == entry[key]
        assert list(map(list, result.history)) == entry["history"]
        assert len(result.notes) == len(entry["notes"])
    loaded.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text("utf-8")) == saved
    assert "not verified" in repr(loaded)
    assert "not verified" in loaded._repr_html_()
    with pytest.raises(InputError, match=r"no such file.*Give load the instance"):
        _ = results_of(loaded)[0].loads


@each_file
def test_loads_come_from_the_input_beside_the_file(path):
    for result in results_of(fairpick.load(path)):
        rows = result.loads_frame().rows(named=True)
        empty = [row["agent"] for row in rows if row.get("population") == 0]
        outside = result.exempt + empty * (not result.study.count_empty)
        counted = [load for agent, load in result.loads.items() if agent not in outside]
        assert max(counted) == pytest.approx(result.max_load)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-1/points", "format-1/lottery", "format-2/curve"])
def test_a_loaded_result_has_pages_and_plots(name, tmp_path):
    loaded = fairpick.load(SAVED / f"{name}.json")
    loaded.save(tmp_path / "page.html")
    loaded.save(tmp_path / "table.csv")
    assert "How sure this is" in (tmp_path / "page.html").read_text("utf-8")
    result = results_of(loaded)[0]
    assert result.picks_frame()["candidate"].to_list() == result.selected
    for plot in (result.plot_loads, getattr(loaded, "plot", result.plot_progress)):
        assert plot(Figure().add_subplot()).has_data()


def test_with_an_instance_ids_are_its_own(tmp_path):
    path, made = tmp_path / "plan.json", fairpick.solve(MATRIX, 2, exempt=[2], compare=[1, 2])
    made.save(path)
    loaded = fairpick.load(path, MATRIX)
    assert (loaded.selected, loaded.exempt, loaded.loads) == (made.selected, [2], made.loads)
    assert explanation_of(loaded._answer)["versus"] == made.explanation["versus"]
    bare = fairpick.load(path)
    assert bare.selected == list(map(str, made.selected))
    assert fairpick.check(MATRIX, bare).to_dict() == fairpick.check(MATRIX, path).to_dict()
    assert fairpick.solve(MATRIX, 2, start=bare, max_changes=0).selected == made.selected
    assert len(fairpick.explain(MATRIX, bare).candidates) == 4
    with pytest.raises(InputError, match="names no input file"):
        _ = bare.loads
    with pytest.raises(InputError, match="input differs"):
        fairpick.load(path, MATRIX * 2)
    lottery = fairpick.lottery(MATRIX, 2)
    lottery.save(path)
    assert [fairpick.load(path, MATRIX).draw(n) for n in range(5)] == list(
        map(lottery.draw, range(5))
    )
    curve = fairpick.tradeoff(MATRIX, [1, 2], nested=True)
    curve.save(path)
    assert fairpick.load(path, MATRIX).order == curve.order


def test_a_changed_input_and_a_false_claim_are_refused(tmp_path):
    folder = shutil.copytree(SAVED / "format-1", tmp_path / "copy")
    saved = json.loads((folder / "cliques.json").read_text("utf-8"))
    (folder / "false.json").write_text(json.dumps(saved | {"max_load": 0}))
    false = fairpick.load(folder / "false.json")
    assert not fairpick.check(folder / "cliques.csv", false).ok
    with pytest.raises(InputError, match=r"does not hold.*max_load is given as 0"):
        false.save(tmp_path / "page.html")
    lines = (folder / "cliques.csv").read_text("utf-8").splitlines()
    (folder / "cliques.csv").write_text("\n".join(lines[:-1]))
    with pytest.raises(InputError, match=r'cliques.csv" differs'):
        _ = fairpick.load(folder / "cliques.json").loads


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"format": 9}', '{"format": 2, "points": []}', '{"points": [1]}']
)
def test_what_is_no_result_is_refused(text, tmp_path):
    (tmp_path / "x.json").write_text(text)
    with pytest.raises(InputError, match=r"x.json"):
        fairpick.load(tmp_path / "x.json")
