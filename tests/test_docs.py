"""Runs the examples in the README and the docs.

In a `console` block, `...` stands for any text; a `shell-session` block is one that needs public
files. In a `python` block, the lines of comment are its output. A `toml` block with a title is a part of
that example's file.
"""

import re
import shlex

import pytest

from fairpick._input.tables.sql import FUNCTIONS
from tests.conftest import ROOT
from tools.generate import generated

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
@pytest.mark.parametrize("name", ["ads.md", "plants.md", "votes.md"])
def test_a_tutorials_public_example(name, cli, public_data):
    run_commands(
        blocks(ROOT / "docs" / "tutorials" / name, "shell-session"),
        cli,
        {path.name: path for path in public_data.rglob("*.*")},
    )


@pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: "-".join(page.relative_to(ROOT).parts[-2:])
)
def test_a_pages_examples_and_links(page, cli, capsys):
    for name, shown in re.findall(r'(?s)```toml title="(.*?)"\n(.*?)```', page.read_text("utf-8")):
        assert shown in (ROOT / "src" / "fairpick" / "examples" / name).read_text("utf-8")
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


def test_what_follows_from_the_declarations_is_up_to_date():
    for path, text in generated().items():
        assert path.read_text("utf-8") == text, "run make generated"


def test_the_list_of_functions_is_whole():
    assert (
        set(blocks(ROOT / "docs" / "reference" / "expressions.md", "text")[0].split()) == FUNCTIONS
    )
