"""Parses the text of a rule: MEASURE, its limits, and perhaps `per EXPR`. It loads no library."""

import math
import re
from typing import NamedTuple, NoReturn

from fairpick._base.errors import InputError, quote
from fairpick._rules.limits import MOST_END

_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`""")
_QUOTED_OR_BRACKET = re.compile(_QUOTED.pattern + r"""|[()'"`]""")
_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?(?!\S)"
_HINTS = {  # by how the text goes on from the fault
    r"(and\b|[,;&])\W*(sum|count|avg)\b": "Give each rule its own --require.",
    r"and\s*[<>]": "For two limits, write between, as in: count(*) between 10 and 20",
    r"[-+.0-9]+\s*%|%": "Write a share as a fraction, such as 0.4 for 40%.",
    r"==": "Write = for an exact figure.",
}


class Statement(NamedTuple):
    """A rule's text, in its parts."""

    text: str
    measure: str  # sum, count, avg, or load for avg(load)
    expression: str | None  # on the candidates, for sum and avg
    low: float
    high: float
    per: str | None


def parse(text: str) -> Statement:
    """Return the parts, or raise `InputError` with the place of the fault and an example."""
    cursor = _Cursor(text.strip())
    measure = cursor.expect(
        r"(sum|count|avg)(?=\s*\()", "sum(...), count(*) or avg(...)", "sum(mw) >= 8000"
    ).lower()
    cursor.accept(r"\(")
    expression = None
    if measure == "count":
        if not cursor.accept(r"\*\s*\)"):
            cursor.fail(
                "*), since count takes no column",
                "count(*) <= 3 per county for each value, or sum(fuel = 'Gas') >= 10 for one kind",
            )
    elif (expression := cursor.bracketed()).lower() == "load" and measure == "avg":
        measure, expression = "load", None
    low, high = _ends(cursor)
    per = None
    if cursor.rest:
        cursor.expect(r"per\b", "per, or the end of the rule", "count(*) <= 3 per county")
        per = cursor.rest or cursor.fail("a column or an expression", "count(*) <= 3 per county")
        unquoted = _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), per)
        if second := re.search(r"(\band\b|[,;&])\s*(sum|count|avg)\s*\(", unquoted, re.IGNORECASE):
            cursor.at += second.start()
            cursor.fail("the end of the rule", "count(*) <= 3 per county")
    return Statement(cursor.text, measure, expression, low, high, per)


class _Cursor:
    """A place in the text, which is never at a space."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    @property
    def rest(self) -> str:
        return self.text[self.at :]

    def accept(self, pattern: str) -> str | None:
        found = re.compile(f"({pattern})\\s*", re.IGNORECASE).match(self.text, self.at)
        if found is None:
            return None
        self.at = found.end()
        return found[1]

    def expect(self, pattern: str, what: str, example: str) -> str:
        return self.accept(pattern) or self.fail(what, example)

    def number(self, least: float = -math.inf) -> float:
        start = self.at
        number = float(self.expect(_NUMBER, "a plain number", "sum(cost) <= 2500.5"))
        if abs(number) > MOST_END or number < least:
            self.at = start
            size = f"at least {least:g}" if number < least else f"a size up to {MOST_END:g}"
            self.fail(f"a number of {size}", "count(*) between 10 and 20")
        return number

    def bracketed(self) -> str:
        """Return what stands before the bracket that closes the one just opened, and pass that."""
        start, depth, example = self.at, 1, "sum(fuel = 'Gas') >= 10"
        for token in _QUOTED_OR_BRACKET.finditer(self.text, start):
            self.at = token.start()
            if token[0] in "'\"`":
                self.fail("a quote that is closed", example)
            depth += (token[0] == "(") - (token[0] == ")")
            if not depth:
                break
        else:
            self.at = len(self.text)
        inside = self.text[start : self.at].strip() or self.fail(
            "a column or an expression", example
        )
        self.expect(r"\)", "a closing bracket", example)
        return inside

    def fail(self, what: str, example: str) -> NoReturn:
        found = quote(self.rest) if self.rest else "nothing more"
        hints = (
            hint for start, hint in _HINTS.items() if re.match(start, self.rest, re.IGNORECASE)
        )
        advice = next(hints, f"Write something like: {example}")
        raise InputError(
            f"--require {quote(self.text)}, at character {self.at + 1:,}: expected {what}, got "
            f"{found}. {advice}"
        )


def _ends(cursor: _Cursor) -> tuple[float, float]:
    relation = cursor.expect(r"[<>]?=(?!=)|between\b", "<=, >=, = or between", "sum(mw) >= 8000")
    end = cursor.number()
    if relation.lower() != "between":
        return -math.inf if relation == "<=" else end, math.inf if relation == ">=" else end
    cursor.expect(r"and\b", "and", "count(*) between 10 and 20")
    return end, cursor.number(least=end)
