"""The checker refuses what is past its limits before it does the work, and stands alone."""

import ast
from pathlib import Path

import numpy as np
import pytest

import fairpick._checker
from fairpick._checker import parsing
from tests.checker.cases import cut, priced, question, refusal, tree

AGENT = ["agent", "u0", 1]
WIDE = question(np.ones((1, 10_000)), 5_000)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: tree(9, [AGENT], [], fixings=[0] * 4_000_001), "over 4,000,000 numbers"),
        (lambda: tree(9, [AGENT], [["fix", [0] * 10**6, [1] * 10**6]] * 10**3), "over 4,000,000"),
        (lambda: tree(9, [AGENT], [["branch", 0, 0]] * 10**6), "too much work"),
        (lambda: tree(9, [AGENT], [], fixings=[0] * 10**5), "too much work"),
        (lambda: tree(9, [AGENT] * 10**4, []), "too much memory"),
        (lambda: tree(9, [AGENT], [["enumerate", [0] * 10**3]]), "too much memory"),
        (lambda: priced(9, cuts=[cut(None, [*WIDE.candidates], 1)]), "too much memory"),
        (lambda: priced(9, cuts=[cut("u0", [*WIDE.candidates], 9_999)] * 9), "too much work"),
    ],
)
def test_a_huge_certificate_is_refused(make, reason):
    assert reason in refusal(WIDE, make())


def test_an_endless_enumeration_runs_out_of_work(monkeypatch):
    monkeypatch.setattr(parsing, "MOST_WORK", 10**8)
    piece = tree(30, [AGENT, ["count", -1]], [["enumerate", [0, 1]]])
    assert "too much work" in refusal(question(np.ones((1, 60)), 30), piece)


def test_it_imports_nothing_else_of_fairpick():
    names = set()
    for path in Path(fairpick._checker.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names.update(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                names.add("fairpick" if node.level else node.module)
    assert {name for name in names if name.startswith("fairpick")} == {
        name for name in names if name.startswith("fairpick._checker")
    }
    assert "fairpick._checker.data" in names
