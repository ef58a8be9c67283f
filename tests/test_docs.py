"""Runs the examples in the README and the docs.

In a `console` block, `...` stands for any text; a `shell-session` block is one that needs public
files. In a `python` block, the lines of comment are its output.
"""

import re
import shlex
import shutil

import pytest

from docs.generate import generated
from fairpick._input.tables.sql import FUNCTIONS
from tests import surface
from tests.conftest import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def run_commands(texts, cli, files=None):
    for text in texts:
        for command, shown in re.findall(
            r"\$ fairpick (.*)\n((?:[^$].*\n)*)", text.replace("\\\n", " ")
        ):
            ran = cli(*((files or {}).get(word, word) for word in shlex.split(command)))
            assert ran.status == int(shown.startswith("The plan breaks")), ran.err
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
            assert re.fullmatch(pattern, " ".join(ran.out.split())), ran.out


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ads.md", "siting.md", "votes.md"])
def test_a_tutorials_public_example(name, cli, public_data):
    run_commands(
        blocks(ROOT / "docs" / "tutorials" / name, "shell-session"),
        cli,
        {path.name: path for path in public_data.rglob("*.*")},
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(page, cli, tmp_path, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run_commands(blocks(page, "console"), cli)
    for block in blocks(page, "python"):
        exec(block, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", block)
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / (target or page.name)
        assert path.exists()
        titles = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8")) if anchor else [""]
        assert anchor in [
            re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles
        ]


def test_the_references_name_every_flag_function_and_member():
    def words(*names):
        text = "".join((ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in names)
        return set(
            re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", text.replace("```", ""))))
        )

    flags = {line.split()[2] for line in surface.flags()}
    lines = (
        line
        for line in surface.python()
        if not re.search(r"(Selector|Draw|Relaxed|Instance)\.", line)
    )
    names = {re.split(r"[(: ]", line)[0].rpartition(".")[2] for line in lines}
    assert flags - words("command", "options", "methods") == set()
    assert names - words("python", "results", "methods", "options", "studies") == set()


def test_what_follows_from_the_declarations_is_up_to_date():
    for path, text in generated().items():
        assert path.read_text("utf-8") == text, "run make generated"


def test_the_list_of_functions_is_whole():
    assert set(blocks(ROOT / "docs" / "input.md", "text")[0].split()) == FUNCTIONS


@pytest.mark.parametrize(
    "command",
    blocks(ROOT / "docs" / "input.md", "text")[1].splitlines(),
    ids=lambda line: line[18:45],
)
def test_the_commands_for_public_files(command, cli, public_data):
    files = {path.name: path for path in public_data.rglob("*.*")}
    assert (
        cli(*(files.get(word, word) for word in shlex.split(command)[1:]), "--json").json["pairs"]
        > 0
    )
