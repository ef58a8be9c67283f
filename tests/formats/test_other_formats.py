"""No file passes for what it is not: lists, sets, other formats, and files that were cut short."""

import contextlib
import gzip
import json
import random

import polars as pl
import pytest

import fairpick
from fairpick import InputError
from fairpick._input.readers import set_lines
from tests.bank import pairs_of

LISTED = {("u", "x"): 1, ("u", "y"): 1, ("v", "y"): 1, ("v", "z"): 1, ("w", "x"): 1}
SETS = "10 30 20\n20\n# a remark\n40\t10 \n"
HYPERGRAPH = "c a remark\np hs 4 2\n3 1\nc another\n1 2 3\n"
MATRIX = "%%MatrixMarket matrix coordinate {} general\n% a remark\n1 2 2\n1 1 4\n1 2 {}\n"
BALLOTS = (
    "# NUMBER VOTERS: 9\n# NUMBER UNIQUE PREFERENCES: 2\n# CATEGORY NAME 1: Yes\n"
    "# CATEGORY NAME 2: No\n# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n5: 1,2\n4: 2,1\n"
)


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["x, y", "y,z,", "x"], ","),
        (["x;y", "y; z", "x"], ";"),
        (["x|y", "y|z", "x"], "|"),
        (["['x', 'y']", "['y', 'z']", "['x']"], ","),
        (["('x', 'y')", "('y', 'z')", "('x',)"], ","),
        (["['x' 'y']", "['y'\n 'z']", "['x']"], ","),
        (["{x,y}", "{y,z}", "{x}"], ","),
        (["['x', 'y']", "['y', 'z']", "x"], ","),
        (["x / y", "y / z", "x"], " / "),
        (["x\ny", "y\r\nz", "x"], r"\n"),
    ],
)
def test_lists_in_a_cell(cells, separator, write):
    rows = "".join(f'{agent},"{cell}"\n' for agent, cell in zip("uvw", cells, strict=True))
    path = write("agent,candidate\n" + rows)
    assert f"split='{separator}'" in fairpick.read(path).notes[0]
    instance = fairpick.read(path, split=separator)
    assert (pairs_of(instance), instance.notes) == (LISTED, ())


@pytest.mark.parametrize("cells", [["x  y", None, "y"], [["x", "y"], [], ["y"]]])
def test_items_share_their_row_and_an_empty_list_keeps_its_agent(cells):
    frame = pl.DataFrame({"agent": list("uvw"), "candidate": cells, "amount": [2, 3, 4]})
    instance = fairpick.read(frame, split=" ")
    assert instance.agents == ("u", "v", "w")
    assert pairs_of(instance) == {("u", "x"): 2, ("u", "y"): 2, ("w", "y"): 4}
    assert fairpick.read(frame, split=" ", where="candidate = 'y'").candidates == ("y",)


NAMES = ["Roe, J", "O'Neil", 'a "b"', "Zoë 🙂", "c\\d", "[e]"]


def with_cells(*cells):
    return pl.DataFrame({"agent": range(len(cells)), "candidate": cells})


@pytest.mark.parametrize("separator", [",", " ", ", ", ";"])
@pytest.mark.parametrize(
    ("cell", "items"),
    [
        *((printed, NAMES) for printed in (str(NAMES), str(tuple(NAMES)), json.dumps(NAMES))),
        (f"[{' '.join(map(repr, NAMES))}]", NAMES),
        ("[ 1 20]", ["1", "20"]),
        ("[1, 20]", ["1", "20"]),
    ],
)
def test_a_printed_list_keeps_its_items_whole(cell, items, separator):
    instance = fairpick.read(with_cells(cell, "[]", "set()", None), split=separator)
    assert (list(instance.candidates), len(instance.agents)) == (items, 4)


@pytest.mark.parametrize("cell", ["[['a', 1]]", "['a' ... 'z']", "[1 2 ... 9]", "['a, 'b']"])
def test_a_printed_list_that_is_nested_or_cut_short_is_refused(cell):
    with pytest.raises(InputError, match=r"row 1, .* not a whole list"):
        fairpick.read(with_cells("['a']", cell), split=",")


@pytest.mark.parametrize("name", ["a.jsonl", "a.json"])
def test_json_arrays_are_lists(name, write):
    def saved(*cells):
        records = [json.dumps({"agent": at, "candidate": cell}) for at, cell in enumerate(cells)]
        return write("\n".join(records) if name == "a.jsonl" else f"[{','.join(records)}]", name)

    path = saved(NAMES, [7, None], [], None, "Roe, J")
    instance = fairpick.read(path, split=",")
    assert (instance.candidates, len(instance.agents)) == ((*NAMES, "7"), 5)
    with pytest.raises(InputError, match=r"these are lists.* split=','"):
        fairpick.read(path)
    with pytest.raises(InputError, match=r"row 2, .* holds lists"):
        fairpick.read(saved(["a"], [["b", 2]]), split=",")


def test_a_name_with_a_comma_is_no_list(write):
    assert not fairpick.read(write('agent,candidate\nu,"Salem, OR"\nv,"Bend, OR"\n')).notes


def test_sets(write):
    expected = dict.fromkeys([("10", "1"), ("30", "1"), ("20", "1"), ("20", "2")], 1)
    expected |= {("40", "3"): 1, ("10", "3"): 1}
    for content in (
        SETS,
        SETS.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(SETS.encode()),
    ):
        assert pairs_of(fairpick.read(write(content, "a.dat"), format="sets")) == expected
    path = write("rye bread, tea\n\ntea\n\n")
    instance = fairpick.read(path, format="sets", split=",")
    assert (instance.agents, instance.candidates) == (("rye bread", "tea"), ("1", "2", "3"))
    assert "are empty" in instance.notes[0]
    assert "holds counts" in fairpick.read(write("3 2\n1 2\n1 2 3\n"), format="sets").notes[0]


@pytest.mark.parametrize("name", ["a.hgr", "a.txt"])
def test_a_hypergraph(name, write):
    instance = fairpick.read(write(HYPERGRAPH, name))
    assert (instance.agents, instance.candidates) == (("1", "2"), ("1", "2", "3", "4"))
    assert instance.to_matrix().toarray().tolist() == [[1, 0, 1, 0], [1, 1, 1, 0]]


@pytest.mark.parametrize(
    ("name", "content", "called"),
    [
        ("a.txt", "2 3\n7 8 9\n2\n1 2\n1\n3\n", "OR-Library set cover"),
        ("a.txt", "5 2\n1 2 5\n2 3 4\n", "Steiner"),
        ("a.txt", "% a path\n3 2\n2\n1 3\n2\n", "METIS"),
        ("a.graph", "3 3\n2 3\n1 3\n1 2\n", "METIS"),
        ("a.hgr", "2 3\n1 2\n2 3\n", "hMETIS"),
        ("a.hgr", "p htd 3 1\n1 2 3\n", "PACE hypertree"),
        ("a.dimacs", "c x\np cnf 2 1\n1 -2 0\n", "DIMACS CNF"),
        ("a.gr", "p sp 2 1\na 1 2 7\n", "DIMACS network"),
        ("a.txt", "# DATA TYPE: toi\n2: 1,{2,3}\n", "PrefLib"),
        ("a.soi", "2\n1,A\n2,B\n", "PrefLib"),
        ("a.txt", "+1 1:0.5 3:1\n-1 2:1\n", "LIBSVM"),
        ("a.txt", "% x\n@RELATION r\n@attribute a numeric\n@data\n1,2\n", "ARFF"),
        ("a.xml", '<?xml version="1.0"?>\n<graphml>\n</graphml>', "GraphML"),
        ("a.gml", 'Creator "x"\ngraph\n[\n node [ id 1 ]\n]', "GML"),
        ("a.gv", "digraph g {\n a -> b\n}", "DOT"),
        ("a.net", '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek"),
        ("a.lp", "\\ x\nMinimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n", "LP model"),
        ("a.mps", "* x\nNAME m\nROWS\n N obj\nCOLUMNS\n", "MPS"),
        ("a.json", '{"directed": false, "nodes": [], "edges": []}', "NetworkX"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_another_format_is_refused_by_name_and_no_flag_is_advised(name, content, called, write):
    for options in ({}, {"no_header": True}):
        with pytest.raises(InputError, match=called) as refusal:
            fairpick.read(write(content, name), **options)
        assert not set("`=") & set(str(refusal.value).rpartition(name)[2])


@pytest.mark.parametrize(
    "content", [SETS.replace("# a remark\n", ""), "1 4 7\n2 4 8\n", "4,9\n5\n"]
)
def test_sets_do_not_pass_for_pairs(content, write):
    with pytest.raises(InputError, match='format="sets"'):
        fairpick.read(write(content, "a.dat"), no_header=True)


@pytest.mark.parametrize("rest", [("", ""), (" 5", " 1"), (" 978300760",) * 2, (" 9:30", " 9:45")])
def test_pairs_of_numbers_are_still_pairs(rest, write):
    instance = fairpick.read(write("1 2{}\n3 4{}\n".format(*rest), "a.dat"), no_header=True)
    assert pairs_of(instance) == {("1", "2"): 1, ("3", "4"): 1}


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.mis", "p edge 5 3\ne 1 2\ne 4 5\n", {}, "declares 3 edges, but has 2.* cut short"),
        ("a.mis", "p edge 5 2\ne 1 2\n", {}, "cut short"),
        ("a.hgr", HYPERGRAPH[:-6], {}, "declares 2 hyperedges, but has 1"),
        ("a.hgr", "p hs 2 1\n\n1 3\n", {}, 'line 3: expected a vertex from 1 to 2, got "3"'),
        ("a.hgr", "p hs 99000000 1\n1\n", {}, "the limit is 1,000,000 more"),
        ("a.hgr", "p hs 1 999999999999\n1\n", {}, "the limit"),
        ("a.hgr", HYPERGRAPH, {"format": "sets"}, "a format of its own"),
        ("a.txt", "a,b\n", {"format": "sets"}, "line 1: .* split=','"),
        ("a.txt", SETS, {"format": "set"}, 'Did you mean "sets"'),
        ("a.csv", "agent,x\nu,1\n", {"wide": True, "split": ","}, "no effect"),
        ("a.csv", "agent,candidate\nu,x\n", {"split": ",", "cluster": "local"}, "`split` cannot"),
        ("a.cat", BALLOTS[:-7], {"amount": "rank"}, "declares 2 unique preferences, but has 1"),
        ("a.cat", BALLOTS[:-3], {"amount": "rank"}, "line 8: .* cut short"),
        ("a.mtx", MATRIX.format("real", 1)[:-6], {}, "cut short after 1"),
        ("a.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n", {}, "cut short"),
        *(
            ("a.mtx", MATRIX.format("real", number), {}, "line 5: expected 3 plain numbers")
            for number in ("0,75", "1/2", "1.5e", "1 000", "0x10", "1.2.3", "2.5-101", "")
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_faulty_file_is_refused(name, content, options, message, write):
    with pytest.raises(InputError, match=message):
        fairpick.read(write(content, name), **options)


def test_a_file_of_sets_has_a_limit(write, monkeypatch):
    monkeypatch.setattr(set_lines, "MOST_BYTES", len(SETS) - 1)
    with pytest.raises(InputError, match="past the limit"):
        fairpick.read(write(SETS), format="sets")


@pytest.mark.parametrize(
    ("field", "text", "number"),
    [("real", "2.5D+01", 25), ("real", ".5d0", 0.5), ("integer", "1e2", 100)],
)
def test_matrix_market_numbers_are_read_to_their_end(field, text, number, write):
    matrix = fairpick.read(write(MATRIX.format(field, text), "a.mtx")).to_matrix()
    assert matrix.toarray().tolist() == [[4, number]]


@pytest.mark.parametrize(
    ("name", "content", "note"),
    [
        ("a.clq", "p edge 3 1\ne 1 2\n", "independent set, not a clique"),
        ("a.gr", "p tw 3 1\n1 2\n", "independent set"),
        ("a.mis", "p edge 3 1\nn 1 5\nn 2 6\ne 1 2\n", "2 vertex weights"),
        ("a.mis", "p edge 3 2\ne 1 3\n", "counts each edge twice"),
    ],
)
def test_what_a_graph_means(name, content, note, write):
    instance = fairpick.read(write(content, name))
    assert (len(instance.agents), len(instance.candidates)) == (1, 3)
    assert note in instance.notes[0]


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        *[("Elm", "Elm.", True), ("St. Ives", "St Ives", True), ("O'Hara", "O\u2019Hara", True)],
        *[
            ("Zoë", "Zoe", True),
            ("Up-Town", "Up Town", True),
            ("7", "7.0", True),
            ("07", "7", True),
        ],
        *[("1.5", "15", False), ("-1.5", "1.5", False), ("C", "C#", False), ("?", "!", False)],
    ],
)
def test_ids_that_look_alike(one, other, alike, write):
    instance = fairpick.read(write(f"agent,candidate\n{one},x\n{other},x\n"))
    assert instance.agents == (one, other)
    assert any("look alike and count as different" in note for note in instance.notes) == alike


@pytest.mark.parametrize(
    ("name", "sound", "options"),
    [
        ("a.hgr", HYPERGRAPH, {}),
        ("a.dat", SETS, {"format": "sets"}),
        ("a.dat", SETS, {"no_header": True}),
        ("a.mtx", MATRIX.format("real", 1), {}),
    ],
    ids=["hgr", "sets", "numbers", "mtx"],
)
def test_a_damaged_file_is_read_or_refused(name, sound, options, write):
    chance, read = random.Random(0), 0
    scraps = ["", "\n", " ", "0", "-", "9" * 25, "é", "\0", "p hs ", "%", "#", ",", "[", "\u0663"]
    for _ in range(80):
        at = chance.randrange(len(sound))
        text = sound[:at] + chance.choice(scraps) + sound[at + chance.choice([0, 1, 3, 99]) :]
        with contextlib.suppress(InputError):
            instance = fairpick.read(write(text, name), **options)
            assert instance.to_matrix().shape == (len(instance.agents), len(instance.candidates))
            read += 1
    assert 0 < read < 80


def test_a_row_of_counts_before_pairs_gets_a_note(write):
    assert "holds counts" in fairpick.read(write("5 2\n1 4\n3 5\n"), no_header=True).notes[0]


def test_a_header_that_looks_like_a_comment_still_makes_a_table(write):
    assert pairs_of(fairpick.read(write("c,agent,candidate\n1,2,3\n2,3,4\n"))) == {
        ("2", "3"): 1,
        ("3", "4"): 1,
    }


@pytest.mark.parametrize(
    ("above", "delimiter"),
    [
        ("# A graph\n# Nodes: 3, Edges: 2\n# From\tTo\n", "\t"),
        ("# A graph\r\n#\r\n# From To\r\n", " "),
        ('# A 3" graph\n#from,to\n', ","),
        ("% bip unweighted\n% 2 2 2\n", " "),
    ],
)
def test_comments_above_an_edge_list_make_no_pair(above, delimiter, write):
    path = write(above + "7 1\n8 2\n".replace(" ", delimiter), "a.txt")
    with pytest.raises(InputError, match=r"no_header=True|the table has 3 columns"):
        fairpick.read(path)
    instance = fairpick.read(path, no_header=True)
    assert pairs_of(instance) == {("7", "1"): 1, ("8", "2"): 1}
    assert "begins with comments" in instance.notes[0]


@pytest.mark.parametrize("first", ["#tag", "# 7", "#", "%"])
def test_an_id_may_begin_like_a_comment(first, write):
    instance = fairpick.read(write(f"{first},x\nb,y\n"), no_header=True)
    assert (instance.agents, instance.notes) == ((first, "b"), ())


def test_a_header_of_numbers_is_doubted(write):
    path = write("50\t7\t7\t2020-01-02\n9\t8\t1\t2020-01-03\n", "a.data")
    with pytest.raises(InputError, match="no_header=True") as refusal:
        fairpick.read(path)
    assert "agent_col" not in str(refusal.value)
    named = fairpick.read(write("50,7\n9,8\n"), agent_col="50", candidate_col="7")
    assert "taken as the header" in named.notes[0]
    assert "header" not in str(fairpick.read(write("50,7\n9,8\n"), wide=True).notes)
    frame = pl.DataFrame({"0": ["a"], "1": ["x"]})
    assert not fairpick.read(frame, agent_col="0", candidate_col="1").notes
