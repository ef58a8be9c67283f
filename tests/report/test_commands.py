"""Every command that a page shows is taken from the page and run."""

import html
import io
import json
import re
import shlex
from pathlib import Path

import pytest

import fairpick

PAIRS = """agent,candidate,amount,mw,fuel,dust
x,a,1,10,Gas,1
y,a,2,10,Gas,0
y,b,1,20,Sun,2
z,c,4,30,Gas,1
x,d,2.5,5,Sun,3
z,d,1,5,Sun,1
"""
STUDY = """source = "pairs.csv"
agent_label = "agent"
require = ["sum(mw) >= :need"]
[parameters]
need = 25
[burdens.dust]
amount = "dust"
unit = "g"
base = "1"
[scenarios.more]
require = ["count(*) >= 3"]
"""
DATA = "pairs.csv --agent-label agent"


@pytest.fixture
def run(cli, write, monkeypatch):
    """Runs a line as a shell would split it, with the pairs on standard input."""
    write(PAIRS), write(STUDY, "study.toml"), write("a\nc\n", "old.txt")
    write("b\nd\n", "new.txt"), write("a\nnone\n", "odd.txt"), write("a,b\n", "clash.csv")

    def call(line, *more):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(PAIRS.encode())))
        return cli(*shlex.split(line.removeprefix("fairpick ")), *more)

    return call


def commands_in(page="page.html"):
    found = re.findall(r"<code[^>]*>(fairpick \w+ [^<]*)</code>", Path(page).read_text("utf-8"))
    return list(map(html.unescape, found))


def steady(found):
    """Without what depends on the clock, or on which defaults were spelt out."""
    if isinstance(found, dict):
        return {k: steady(x) for k, x in found.items() if k not in ("seconds", "history", "notes")}
    return list(map(steady, found)) if isinstance(found, list) else found


@pytest.mark.parametrize(
    "line",
    [
        f"solve {DATA} -k 2 --compare odd.txt --allow-unknown --no-tie-break",
        f"solve {DATA} -k 2 --objective norm --q 3 --conflicts clash.csv --names homes,plants",
        f"solve {DATA} -k 2 --start old.txt --max-changes 1 --group fuel --quota Gas=1:",
        f"solve {DATA} -k 2 --then 'maximize sum(mw)' --slack 50%",
        f"solve {DATA} -k 2 --objective minmax --value mw --max-load 4",
        """solve - --agent-label agent -k 2 --protect 60% --population "agent <> 'z'" --count-empty""",
        "solve study.toml --scenario more --set need=30 --compare old.txt --seed 3",
        f"capacity {DATA} --max-load 3",
        f"lottery {DATA} -k 2 --draws 5 --draw-seed 2",
        f"tradeoff {DATA} -k 1:3 --nested",
        "tradeoff study.toml --vary need=10,40",
        "compare study.toml --exclude d",
        f"compare {DATA} old.txt new.txt --max-load 9",
        "compare one.json two.json",
        "check pairs.csv one.json --strict",
        "check pairs.csv one.json --rate --max-load 9",
        "check study.toml old.txt",
        "explain pairs.csv one.json --only a --alternatives 1",
    ],
)
def test_the_commands_on_a_page_work(line, run):
    for name, k in (("one", 2), ("two", 3))[: line.count(".json")]:
        run(f"solve {DATA} -k {k} -o {name}.json")
    first = run(line, "-o", "page.html", "--json")
    assert first.status == 0, first.err
    *rating, again = commands_in()
    assert len(rating) == (not line.startswith(("tradeoff", "compare")))
    repeated = run(again, "--json")
    assert repeated.status == 0, (again, repeated.err)
    assert steady(repeated.json) == steady(first.json)
    for command in rating:
        Path("mine.json").write_text(json.dumps(first.json.get("selected", ["a", "b"])))
        rated = run(command, "--json")
        assert rated.status == 0, (command, rated.err)
        assert rated.json["max_load"] == (first.json["max_load"] if "selected" in first.json else 3)


def test_a_result_on_an_instance_does_not_show_the_command_that_read_it(run):
    instance = fairpick.solve("study.toml")._answer.instance
    fairpick.solve(instance, 3).save("page.html")
    assert not any("study.toml" in command for command in commands_in())


def test_data_in_memory_gets_advice_that_works(run):
    result = fairpick.solve({"a": ["x"], "b": ["x", "y"]}, 1)
    result.save("page.html")
    assert commands_in() == []
    Path("mine.json").write_text('["b"]')
    assert 'fairpick.compare(result, "mine.json")' in html.unescape(Path("page.html").read_text())
    assert fairpick.compare(result, "mine.json").plans[1]["result"].max_load == 1


def test_a_curves_command_keeps_its_impossible_points(run):
    study = fairpick.Study(source="pairs.csv", require="sum(mw) >= :need")
    curve = fairpick.tradeoff(study, vary={"need": [10, 40, 900]})
    curve.save("page.html")
    assert steady(run(*commands_in(), "--json").json["missing"]) == curve.to_dict()["missing"] != []
    assert "is possible at 1 point" in curve.summary() and "was found" not in curve.summary()
