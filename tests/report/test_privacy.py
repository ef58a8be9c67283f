"""A page is made to be mailed: it has no folder, and names only agents that are places or have labels."""

import base64
import html
import json
import re
import zlib

import numpy as np
import polars as pl
import pytest

import fairpick

FOLDER = "Qfolder"
AGENTS = [f"Qagent{at:02}" for at in range(12)]


def unpacked(page):
    """Return the packed parts of a page, as bytes."""
    parts = re.findall(r'octet-stream">([^<]*)', page)
    return [zlib.decompress(base64.b64decode(part)) for part in parts]


def everything_in(path):
    """Return the text of a page, of its drawings and of its packed data."""
    page = path.read_text("utf-8")
    drawings = map(base64.b64decode, re.findall(r'svg\+xml;base64,([^"]*)', page))
    inner = b"".join([*unpacked(page), *drawings]).decode("latin-1")
    return html.unescape(re.sub(r"[A-Za-z0-9+/=]{200,}", "", page)) + inner


def field(path, name):
    """Return a list, or an array of small whole numbers, from a page's packed data."""
    for part in unpacked(path.read_text("utf-8")):
        head, _, rest = part.partition(b"\n")
        others, arrays = json.loads(head)
        if name in others:
            return others[name]
        for own, kind, length, _ in arrays:
            if own == name:
                assert kind == "uint8"
                return list(rest[:length])
            rest = rest[length * np.dtype(kind).itemsize :]
    raise KeyError(name)


@pytest.fixture
def source(tmp_path):
    """The flags of an input that has agents' ids in every place that can hold one."""
    folder = tmp_path / FOLDER / "Qinner"
    folder.mkdir(parents=True)
    rows = [
        f"{one},s{(at + step) % 6},{1 + at % 3}"
        for at, one in enumerate(AGENTS)
        for step in (0, 1, 3)
    ]
    rows += ["Qgone,s0,1", "qgone,s1,1", "Qleft,s0,1"]
    (folder / "pairs.csv").write_text("\n".join(["# a comment", "user,site,amount", *rows]))
    users = [f"{one},{at}" for at, one in enumerate([*AGENTS, "Qgone", "qgone", "Qleft"])]
    (folder / "users.csv").write_text("\n".join(["user,people", *users]))
    (folder / "ours.txt").write_text("s0\ns1\ns2\n")
    (folder / "clash.csv").write_text("one,other\ns0,s1\n")
    return folder, [
        *(folder / "pairs.csv", "--agents", folder / "users.csv", "--amount", "amount"),
        *("--agent-col", "user", "--candidate-col", "site"),
        *("--population", "people", "--agent-group", "user", "--service", "user <> 'Qagent99'"),
        *("--tolerance", "case when user = 'Qagent04' then 2 else 20 end"),
        *(
            "--where",
            "user not in ('Qgone', 'qgone')",
            "--only-agents",
            "user not in ('Qleft', 'Qgone', 'qgone')",
        ),
    ]


@pytest.mark.parametrize(
    "command",
    [
        "solve -k 3 --compare ours.txt",
        "solve -k 3 --objective maximin",
        "capacity --max-load 9",
        "lottery -k 3",
        "tradeoff -k 3:4",
        "check ours.txt",
        "check plan.json",
        "check false.json",
        "explain plan.json",
    ],
)
def test_no_kind_of_page_has_an_id_or_a_folder(command, cli, source, tmp_path):
    folder, flags = source
    flags += ["--exempt", "Qagent03", "--conflicts", folder / "clash.csv", "--min-load", 0.01]
    flags += [
        "--require",
        "avg(load) <= 3 per user",
        "--require",
        "avg(load) <= 9 per user = 'Qagent05'",
    ]
    name, *words = (folder / word if "." in word else word for word in command.split())
    if "json" in command:
        saved = cli("solve", *flags, "-k", 3, "-o", folder / "plan.json", "--json").json
        assert "Qagent" in json.dumps(saved["explanation"]) and FOLDER in saved["input"]["name"]
        saved["options"]["exempt"].append("Qnobody")
        for piece in saved["evidence"]:
            piece["agents"] = ["Qstranger"] * len(piece.get("agents", ()))
        (folder / "false.json").write_text(json.dumps(saved))
        flags = flags[:1]
    ran = cli(name, *flags[:1], *words, *flags[1:], "-o", "page.html")
    assert (tmp_path / "page.html").exists(), ran.err
    text = everything_in(tmp_path / "page.html")
    assert not re.findall(
        r"(?i).{0,60}Q(?:agent|gone|left|nobody|stranger|folder|inner).{0,20}", text
    )
    assert "pairs.csv" in text and "--agents users.csv" in text and "--exempt HIDDEN" in text


def test_the_terminal_and_the_notebook_still_name_agents(cli, source):
    assert 'Worst off: "Qagent' in cli("solve", *source[1], "-k", 3, "-v").out
    assert "Qagent" in fairpick.solve({"a": ["Qagent", "b"]}, 1, exempt=["Qagent"])._repr_html_()


def test_a_number_that_may_be_an_id_is_hidden_and_others_stay(tmp_path):
    pairs = pl.DataFrame({"user": [1, 2, 770077], "candidate": list("abb"), "stars": [1, 2, 1]})
    instance = fairpick.read(pairs, agent_col="user", amount="stars <= 2", where="user != 770077")
    fairpick.solve(instance, 1).save(tmp_path / "page.html")
    text = everything_in(tmp_path / "page.html")
    assert "770077" not in text and "stars <= 2" in text


def test_each_page_has_an_order_of_its_own_and_the_same_rows(tmp_path):
    amounts = np.arange(1, 61)
    instance = fairpick.Instance.from_matrix(amounts[:, None])
    result = fairpick.solve(instance.with_columns(population=amounts + 100), 1, min_load=1)
    orders, path = [list(amounts), list(amounts[::-1])], tmp_path / "page.html"
    for _ in range(2):
        result.save(path)
        loads = field(path, "loads0")
        assert loads not in orders and sorted(loads) == list(amounts)
        assert field(path, "population") == [load + 100 for load in loads]
        assert field(path, "over1Values") == loads  # the rows of the rule
        assert result.to_dict()["input"]["digest"] in everything_in(path)
        orders.append(loads)


@pytest.mark.parametrize("options", [{"within": "5km"}, {"agent_label": "street"}])
def test_places_and_agents_with_labels_are_named_but_not_their_folder(options, tmp_path):
    (folder := tmp_path / FOLDER).mkdir()
    points = {"lat": [50.0], "lon": [4.0]} if "within" in options else {}
    pl.DataFrame({"id": ["Qagent"], "street": ["Elm"], **points}).write_csv(folder / "homes.csv")
    pl.DataFrame({"id": ["a"], **points}).write_csv(folder / "sites.csv")
    pairs = None if points else pl.DataFrame({"agent": ["Qagent"], "candidate": ["a"]})
    files = {"agents": folder / "homes.csv", "candidates": folder / "sites.csv"}
    fairpick.solve(fairpick.read(pairs, **files, **options), 1).save(tmp_path / "page.html")
    assert field(tmp_path / "page.html", "agentIds") == ["Qagent"]
    assert FOLDER not in everything_in(tmp_path / "page.html")


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--minimize", "max(load, dust) filter (where user <> 'Qagent01')"],
        [
            "solve",
            "--minimize",
            "avg(noise)",
            "--then",
            "maximize min(dust)",
            "--compare",
            "ours.txt",
        ],
        ["lottery", "--minimize", "max(dust)"],
        ["check", "ours.txt", "--maximize", "people(dust < 3) filter (where user <> 'Qagent01')"],
        ["explain", "plan.json"],
    ],
    ids=lambda command: " ".join(command[:3]),
)
def test_no_measure_gives_an_id_away(command, cli, source, tmp_path):
    folder, flags = source
    flags += ["--burden", "dust=case when user = 'Qagent02' then 2 else 1 end"]
    flags += ["--burden", "noise=40 + amount", "--decibels", "noise"]
    for rule in (
        "noise <= case when user = 'Qagent06' then 60 else 70 end",
        "max(load, dust) <= 9",
        "people(dust > 9) <= 0 per user",
        "avg(dust) filter (where people > 5) <= 9 per user",
        "avg(load) <= 9 * avg(dust) per user",
    ):
        flags += ["--require", rule]
    name, *words = (folder / word if "." in word else word for word in command)
    if name == "explain":
        cli("solve", *flags, "-k", 3, "--minimize", "max(dust)", "-o", folder / "plan.json")
    rest = [] if name == "explain" else [*flags[1:], "-k", 3]
    ran = cli(name, flags[0], *words, *rest, "-o", "page.html")
    assert (tmp_path / "page.html").exists(), ran.err
    text = everything_in(tmp_path / "page.html")
    assert not re.findall(r"(?i).{0,60}Q(?:agent|gone|left|folder|inner).{0,20}", text)


def test_every_burden_and_measure_is_out_of_the_inputs_order(tmp_path):
    amounts, path = np.arange(1, 61), tmp_path / "page.html"
    instance = fairpick.Instance.from_matrix(amounts[:, None]).with_burdens(
        dust=2 * amounts[:, None]
    )
    asked = {"minimize": "max(dust)", "then": "minimize people(load > 9)"}
    fairpick.solve(instance, 1, require=["dust <= 200", "people(load > 9) <= 60"], **asked).save(
        path
    )
    loads = field(path, "loads0")
    for name in ("loads1", "pair1Values", "goalValues", "over1Values"):
        assert field(path, name) == [2 * load for load in loads]
    for name in ("loads0", "thenValues", "headcount2Values"):
        assert field(path, name) != sorted(field(path, name)) == list(amounts)


def test_a_parameter_that_may_be_an_id_is_hidden(tmp_path):
    pairs = pl.DataFrame({"user": [1, 2, 770077], "candidate": list("abb")})
    asked = {"minimize": "avg(load) filter (where user = :who)", "require": "load <= :most"}
    instance = fairpick.read(pairs, agent_col="user")
    result = fairpick.solve(instance, 1, parameters={"who": 770077, "most": 5}, **asked)
    result.save(tmp_path / "page.html")
    text = everything_in(tmp_path / "page.html")
    assert "770077" not in text and "most = 5" in text
