"""`fairpick solve`, from arguments to output."""

import json
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from tests.bank import HARD

PAIRS = "agent,candidate\nann,north\nbo,north\nbo,east\ncy,007\ncy,north\n"


def test_the_summary_says_what_was_read_picked_and_proved(cli, write):
    ran = cli("solve", write(PAIRS).name, "-k", 2)
    assert ran.status == 0
    assert ran.err == "Read pairs.csv: 5 rows, 5 of them a burden; 3 agents and 3 candidates.\n"
    assert "Picked 2 of 3 candidates: east, 007\nMax load: 1, borne by 2 agents." in ran.out
    assert "proved optimal" in ran.out


def test_an_unproved_summary_says_how_much_better_a_selection_could_be(cli):
    sparse.save_npz("hard.npz", sparse.csr_array(HARD))
    ran = cli("solve", "hard.npz", "-k", 30, "--time-limit", 1e-9)
    assert "so the best is at most" in ran.out
    assert "optimal" not in ran.out


def test_json_and_saved_files(cli, write, tmp_path):
    ran = cli("solve", write(PAIRS), "-k", 2, "--json", "-o", "plan.json", "-o", "picks.csv")
    wanted = {"format": 3, "k": 2, "selected": ["east", "007"], "objective": "minmax", "seed": 0}
    wanted |= {"max_load": 1, "lower_bound": 1, "status": "optimal", "stopped_by": "proof"}
    assert wanted.items() <= ran.json.items()
    assert ran.json["history"][-1][1:] == [1, 1]
    assert json.loads((tmp_path / "plan.json").read_text()) == ran.json
    assert (tmp_path / "picks.csv").read_text() == "candidate\neast\n007\n"


def test_a_matrix_has_ids_that_count_from_0(cli):
    sparse.save_npz("m.npz", sparse.coo_array([[5, 1, 0], [0, 1, 1]]))
    assert cli("solve", "m.npz", "-k", 2, "--json").json["selected"] == ["1", "2"]


def test_ids_stay_text_in_a_terminal_and_a_spreadsheet(cli, write, tmp_path):
    path = write("agent,candidate\na,=1+1\nb,\x1b[31m[bold]\nc,-5\n")
    ran = cli("solve", path, "-k", 3, "-o", "picks.csv")
    assert "=1+1, \\x1b[31m[bold], -5" in ran.out
    assert (tmp_path / "picks.csv").read_text() == "candidate\n'=1+1\n\x1b[31m[bold]\n-5\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pairs.csv -k 0", "-k must be a whole number of at least 1, not 0"),
        ("pairs.csv -k 4", "from 1 to 3, not 4"),
        ("pairs.csv", "Give -k, or a rule"),
        ("pair.csv -k 1", 'no such file. Did you mean "pairs.csv"?'),
        ("*.tsv -k 1", "none matches it"),
        ("pairs.csv -k 1 --agent-col who", 'no column "who". Its columns are "agent", "candidate"'),
        ("pairs.csv -k 1 --agent-col candidate", "Name two columns"),
        ("pairs.csv -k 1 -o pairs.csv", "is an input"),
        ("pairs.csv -k 1 -o plan.txt", "must end in .json or .csv"),
        ("pairs.csv -k 1 -o nowhere/plan.json", "Create the folder"),
        ("junk.npz -k 1", "scipy.sparse.save_npz"),
        ("dense.npz -k 1", "scipy.sparse.save_npz"),
        ("wild.npz -k 1", "scipy.sparse.save_npz"),
        ("huge.npz -k 1", "and the limit is"),
        ("minus.npz -k 1", "minus.npz: Matrix row 0, column 1"),
        ("fine.npz -k 1 --wide", "--wide would have no effect"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, cli, write, tmp_path):
    write(PAIRS)
    write("text", "junk.npz")
    np.savez("dense.npz", np.ones((2, 2)))
    np.savez("wild.npz", format="csr", shape=[1, 2], data=[1.0], indices=[7], indptr=[0, 1])
    np.savez("huge.npz", format="coo", shape=[10**11, 2], data=[1.0], row=[0], col=[0])
    sparse.save_npz("fine.npz", sparse.csr_array([[1, 1]]))
    sparse.save_npz("minus.npz", sparse.csr_array([[1, -1]]))
    ran = cli("solve", *arguments.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert (tmp_path / "pairs.csv").read_text() == PAIRS


def _modules_after(code, **options):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, **options
    )
    return ran.stdout, set(ran.stderr.split())


def test_help_loads_no_heavy_library():
    out, modules = _modules_after("from fairpick._cli.main import run; run(['solve', '--help'])")
    assert "Examples:" in out
    assert not modules & {"numpy", "polars", "numba", "scipy", "rich"}


def test_a_tiny_table_on_standard_input_needs_no_compiler():
    code = "from fairpick._cli.main import run; run(['solve', '-', '-k', '2'])"
    out, modules = _modules_after(code, input=PAIRS)
    assert "east, 007" in out
    assert not modules & {"numba", "highspy"}


@pytest.mark.parametrize(
    ("path", "columns", "amount", "k", "load"),
    [
        (
            "geo/SF_network_distance_candidateStore_16_censusTract_205_new.csv",
            ("DestinationName", "name"),
            "distance <= 5000",
            5,
            2,
        ),
        ("ratings/ml-latest-small/ratings.csv", ("userId", "movieId"), "rating <= 2", 7000, 29),
    ],
)
def test_public_files(path, columns, amount, k, load, cli, public_data):
    flags = "--agent-col", columns[0], "--candidate-col", columns[1], "--amount", amount
    result = cli("solve", public_data / path, *flags, "-k", k, "--json").json
    assert (result["max_load"], result["status"]) == (load, "optimal")
