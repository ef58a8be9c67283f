"""A smoke test of the benchmark, and what it rests on."""

import contextlib
import io
import json
import re

import numba
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import milp

from benchmarks import held_out, race, ruled, states, symmetric, warm
from benchmarks.__main__ import PARTS, main
from benchmarks.contestant import Task, contest
from fairpick._solver.search import dense

RING = sparse.csr_array(np.eye(7) + np.roll(np.eye(7), 1, axis=1))


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Runs a part in this process, without warming up, and returns its page. Then it must resume."""

    def here(task):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            contest(task)
        return list(map(json.loads, printed.getvalue().splitlines())), "ended", 0

    def call(part, arguments=""):
        page = tmp_path / "tutorials" / "page.md"
        page.parent.mkdir(exist_ok=True)
        words = f"{part} --rivals HiGHS --seeds 1 --seconds 6000 --rival-seconds 6000 {arguments}"
        words = [*words.split(), "--work", str(tmp_path / "work"), "--docs", str(tmp_path)]
        texts = []
        with monkeypatch.context() as patch:
            patch.setattr(race, "_contest", here)
            patch.setattr(warm, "warm_up", lambda *_: None)
            patch.setattr(warm, "compiled", lambda: False)
            for _ in range(2):
                page.write_text(f"<!-- {part} -->\n<!-- end -->\n")
                main(words)
                texts.append(page.read_text())
                patch.setattr(race, "_contest", None)
                patch.setattr("fairpick.solve", None)
        assert texts[0] == texts[1]
        return texts[0]

    return call


def test_the_benchmark_writes_its_table_and_resumes(tmp_path):
    sparse.save_npz(tmp_path / "ring.npz", RING)
    (tmp_path / "page.md").write_text("<!-- loads -->\n<!-- end -->\n")
    arguments = (
        f"rivals --names ring --k ring=4 --rivals HiGHS --seeds 1 --folder {tmp_path} --work "
        f"{tmp_path} --docs {tmp_path} --seconds 600 --rival-seconds 600"
    )
    for _ in range(2):
        main(arguments.split())
    assert "| ring | 7 by 7 | 4 | 2 | 2 | 2 | 2 |" in (tmp_path / "page.md").read_text()
    runs = list(map(json.loads, (tmp_path / "results.jsonl").read_text().splitlines()))
    assert [run["ending"] for run in runs] == ["ended"] * 2
    assert (tmp_path / "images" / "progress.png").stat().st_size > 1000


@pytest.mark.parametrize(
    "events",
    [
        [{"selected": [0]}],
        [{"claimed": 1}, {"selected": [0, 1]}],
        [{"at_most": 1}, {"selected": [0, 1]}],
        [{"selected": [0, 1], "bound": 3}],
    ],
)
def test_a_false_answer_stops_the_benchmark(events, tmp_path):
    sparse.save_npz(tmp_path / "m.npz", sparse.csr_array(np.ones((1, 3))))
    with pytest.raises(SystemExit):
        race._history(
            Task("m", str(tmp_path / "m.npz"), 2, "any", 1), [{"at": 0} | event for event in events]
        )


def test_rules_come_from_a_folder(bench, tmp_path):
    sizes = sparse.csr_array([[5.0, 5, 1, 1, 1, 1, 1]])
    ruled.save(tmp_path / "in/free.npz", ruled.Ruled(RING, sizes, 7, np.inf, None))
    ruled.save(tmp_path / "in/two.npz", ruled.Ruled(RING, sizes, 7, np.inf, 2))
    text = bench("rules", f"--rules {tmp_path / 'in'}")
    assert "| free | any | 1 | 1 | 1 |" in text
    assert "| two | 2 | 2 | 2 | 2 |" in text
    assert "**" not in text
    text = bench("rules", f"--rules {tmp_path / 'in'} --names two --rivals")
    assert "free" not in text
    assert "HiGHS" not in text


def test_a_selection_that_breaks_a_rule_stops_the_benchmark(tmp_path):
    ruled.save(tmp_path / "m.npz", ruled.Ruled(RING, RING, 1, np.inf, None))
    task = Task("m", str(tmp_path / "m.npz"), None, "any", 1, variant="rules")
    with pytest.raises(SystemExit):
        race._history(task, [{"at": 0, "selected": [0, 2, 4]}])


@pytest.mark.parametrize(
    "build",
    [
        lambda rng: ruled.total(rng, lambda _: RING, 0.5),
        lambda rng: ruled.crossed(rng, lambda _: sparse.eye_array(60), 20),
        lambda rng: ruled.served(rng, (200, 40)),
        lambda rng: ruled.apart(rng, (200, 40)),
        lambda rng: ruled.balanced(rng, 200, 12),
    ],
)
def test_generated_rules_can_be_met(build):
    matrix, rows, low, high, k = build(np.random.default_rng(0))
    ones = np.ones(matrix.shape[1])
    count = (ones, 0, np.inf) if k is None else (ones, k, k)
    assert milp(
        0 * ones, integrality=1, bounds=(0, 1), constraints=[(rows, low, high), count]
    ).success


def test_each_outside_kind_is_shown_in_its_own_terms(bench, tmp_path):
    kinds = {
        "a": {"kind": "packing", "cap": 1, "value": None, "published": 4},
        "b": {"kind": "packing", "cap": [2, 1, 1, 1, 1, 0, 1], "value": [*range(1, 8)]},
        "c": {"kind": "cover", "cap": 1, "published": 4},
        "d": {"kind": "minmax", "k": 4, "published": 2},
    }
    for name, given in kinds.items():
        sparse.save_npz(tmp_path / f"{name}.npz", RING)
        (tmp_path / f"{name}.json").write_text(json.dumps(given))
    assert bench("outside", f"--outside {tmp_path}").splitlines()[3:7] == [
        "| a | packing | 7 by 7 | 4 | **3** | 25.000% | 3 |",
        "| b | packing | 7 by 7 |  | 9 |  | 9 |",
        "| c | cover | 7 by 7 | 4 | 4 |  | 4 |",
        "| d | minmax | 7 by 7 | 2 | 2 |  | 2 |",
    ]


@pytest.mark.parametrize("points", [27, 45])
def test_each_pair_of_points_is_in_one_triple(points):
    triples = symmetric.steiner(points)
    assert (triples.sum(axis=1) == 3).all()
    assert ((triples.T @ triples).toarray()[np.triu_indices(points, 1)] == 1).all()


def test_the_symmetric_covers_are_written_for_the_part_outside(tmp_path):
    symmetric.write(tmp_path)
    assert len(list(tmp_path.glob("*.json"))) == 9
    cycles = sparse.load_npz(tmp_path / "cycles07.npz")
    assert cycles.shape == (672, 448)
    assert (cycles.sum(axis=0) == 6).all()


def test_states_come_from_a_folder(bench, tmp_path, capsys):
    sparse.save_npz(tmp_path / "ring.npz", RING)
    text = bench("states", f"--states {tmp_path} --share 0.4")
    assert "| proved optimal | 1 | 1 |" in text
    assert "3 of   7: fairpick 1, proved" in capsys.readouterr().out
    assert "3 of   7" not in bench("states", f"--states {tmp_path}") + capsys.readouterr().out


def test_states_are_generated_without_a_folder(bench):
    assert "| proved optimal | 1 |\n" in bench("states", "--names map-20 --share 0.9 --rivals")


def test_the_summary_of_states_counts_an_open_map_as_never_proved():
    def run(seconds, bound, **more):
        return {"seconds": seconds, "load": 4, "bound": bound, "proved": bound == 4} | more

    checked = {"verified": False, "check": 2, "faults": []}
    ours = {"a": run(0.54, 4, **checked), "b": run(1, 3, **checked)}
    text = states._summary({"fairpick": ours, "HiGHS": {"a": run(0.5, 4), "b": run(9, 4)}})
    assert "| sooner than the other by over 0.05 s | 0 | **1** |" in text
    assert "| gap on `b` | 25.00% | proved |" in text


def test_a_log_is_split_by_user_or_by_time():
    users = np.repeat(np.arange(6), 2)
    every = np.ones(12, bool)
    log = held_out.Log(users, users, every, every, later=np.arange(12) >= 9)
    fitted, held = log.split(0)
    assert sorted(fitted.values) == [0, 0, 0, 2, 2, 2]
    assert list(fitted.values + held.values) == [2] * 6
    assert list(held.loads(list(range(6)))) == [1, 1, 1]
    fitted, held = log.split(None)
    assert (list(fitted.values), list(held.values)) == ([2, 2, 2, 2, 1, 0], [0, 0, 0, 0, 1, 2])


def test_plans_are_fitted_at_the_caps_value_and_rated():
    # Candidates 0 and 1 fall on one user, 2 on three others, and 3 on nobody.
    burdens = sparse.csr_array([[1.0, 1, 0, 0], *[[0, 0, 1, 0]] * 3])
    part = held_out.Part(burdens, np.array([11.0, 9, 7, 1]))
    cap, plans, proved = held_out.fit(part, 2)
    assert (cap, proved) == (1, [True] * 3)
    assert list(plans.values()) == [[0, 2], [0, 2], [0, 1], [0, 1]]
    assert held_out.rate(part, [0, 2], [0, 1], cap)["value"] == 0.9
    figures = {"value": 1, "max": 2, "percentile": 2, "mean": 0.5, "over": 0.25}
    assert held_out.rate(part, [0, 1], [0, 1], cap) == figures


def test_the_held_out_table_has_each_method_on_each_split(bench, monkeypatch):
    monkeypatch.setattr(held_out, "USERS", 20)
    monkeypatch.setitem(held_out.SPLITS, "generated", 1)
    monkeypatch.setattr(held_out, "SHORTLIST", 32)
    rows = [line.split(" | ") for line in bench("held-out").splitlines()[3:11]]
    assert [row[1] for row in rows] == ["plain cap", "`--protect 99%`", "`avg(load)`", "top k"] * 2
    assert (rows[4][0], rows[7][2], rows[7][4]) == ("| generated, by time", "100.0%", "100.0%")


def test_a_quick_run_takes_a_few_instances_and_leaves_the_docs_alone(tmp_path, monkeypatch):
    seen = []
    for part in PARTS:
        monkeypatch.setitem(PARTS, part, lambda setting: seen.append(setting) or {})
    main(["quick", "--work", str(tmp_path), "--seeds", "2"])
    assert len(seen) == 4
    assert (seen[0].docs, seen[0].seeds) == (tmp_path / "quick", 2)
    assert seen[0].chosen("abcdefgh") == list("aceg")


def test_a_run_that_needed_another_kernel_is_made_again(tmp_path, monkeypatch):
    sparse.save_npz(tmp_path / "m.npz", RING)
    runs = iter(
        ([{"at": at, "selected": [0]}, {"at": at, "cold": cold}], "ended", 0)
        for at, cold in ((9, True), (1, False))
    )
    monkeypatch.setattr(race, "_contest", lambda _: next(runs))
    assert race.race(Task("m", str(tmp_path / "m.npz"), 1, "fairpick", 1))["history"] == [[1, 1, 0]]


def test_the_dense_kernels_inner_loop_compiles_to_vector_instructions():
    row = np.zeros(64, np.float32)
    caller = numba.njit(lambda total, amounts: dense.add_penalties(total, amounts, 0.5, 1.0))
    caller(row, row.copy())
    assert re.search(
        r"fmul[a-z ]* <\d+ x float>",
        dense.add_penalties.inspect_llvm(dense.add_penalties.signatures[0]),
    )
