"""A user's SQL expression in words. One that has no plain reading is quoted as a formula."""

import re

from fairpick._analysis.figure_text import cap_figure
from fairpick._base.errors import InputError
from fairpick._input.tables import sql

COMPARISONS = {
    "=": "is",
    "<>": "is not",
    "<": "is under",
    "<=": "is at most",
    ">": "is over",
    ">=": "is at least",
}
_LONGEST = 200


def formula(text: str) -> str:
    return f"“{text if len(text) <= _LONGEST else text[: _LONGEST - 1] + '…'}”"


def distance(text: str) -> str:
    """Return "500 m" for "500m"."""
    return re.sub(r"\s*([A-Za-z]+)$", r" \1", text.strip())


def column_in(text: str) -> str | None:
    """Return the column's name, if the expression is nothing else."""
    node = _parsed(text)
    return str(node.form) if node and node.op == "column" else None


def is_condition(text: str) -> bool:
    node = _parsed(text)
    return node is not None and node.gives == "B"


def condition(text: str) -> str:
    """Return what may follow a noun, such as "whose fuel is “Gas”"."""
    node = _parsed(text)
    return (node and _clause(node)) or f"for which the formula {formula(text)} holds"


def each_value(text: str) -> str:
    """Name the sets that `per` makes, as in "each value of county"."""
    node = _parsed(text)
    if node and node.op == "string_to_array" and node.args[0].op == "column":
        return f"each entry in {node.args[0].form}"
    return f"each value of {column_in(text) or f'the formula {formula(text)}'}"


def _parsed(text: str) -> sql.Node | None:
    try:
        return sql.column(text) if text.isidentifier() else sql.parse(text, "")
    except InputError:
        return None


def _clause(node: sql.Node) -> str | None:
    """A mix of `and` and `or` has no reading, since words have no brackets."""
    if node.op in ("and", "or"):
        if any(each.op in {"and", "or"} - {node.op} for each in node.args):
            return None
        left, right = map(_clause, node.args)
        return left and right and f"{left} {node.op} {right}"
    if node.op == "column":
        return f"marked {formula(node.form)}"
    if node.op == "not" and node.args[0].op == "column":
        return f"not {_clause(node.args[0])}"
    is_negated = node.op == "not"
    test = node.args[0] if is_negated else node
    if not test.args or test.args[0].op != "column" or not (said := _predicate(test)):
        return None
    if is_negated and test.op in COMPARISONS:
        return None
    return f"whose {test.args[0].form} {said.replace('is', 'is not', 1) if is_negated else said}"


def _predicate(test: sql.Node) -> str | None:
    values = [text for each in test.args[1:] if (text := _value(each))]
    if len(values) < len(test.args) - 1 or str(test.form).startswith("not"):
        return None
    if test.op in COMPARISONS:
        return f"{COMPARISONS[test.op]} {values[0]}"
    if test.op == "between":
        return f"is between {values[0]} and {values[1]}"
    if test.op == "in":
        return f"is one of {', '.join(values)}"
    return "is blank" if test.op == "is" and test.form.lower().endswith("null") else None


def _value(node: sql.Node) -> str | None:
    if node.op != "literal" or node.gives not in ("N", "T"):
        return None
    if node.gives == "T":
        return formula(node.form)
    return str(node.form) if abs(node.form) < 10_000 else cap_figure(float(node.form))  # as a year
