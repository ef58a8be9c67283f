"""Parses the text of a goal or a rule. It loads no library.

    measure    sum(EXPR) | count(*) | avg(EXPR) | avg(B) | max(B, ...) | min(B, ...) | people(B > N)
               each perhaps followed by: filter (where EXPR)
    goal       measure
    rule       measure LIMITS [per EXPR], where a limit is a number or a multiple of a measure
               B LIMITS, for each agent, where a limit is an expression on the agents' columns

B is a burden's name, and LIMITS is `<= x`, `>= x`, `= x` or `between x and y`.
"""

import math
import re
from collections.abc import Collection
from typing import Literal, NamedTuple, NoReturn, cast

from fairpick._base.errors import InputError, listing, quote, suggestion
from fairpick._rules.limits import MOST_END

_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`""")
_QUOTED_OR_BRACKET = re.compile(_QUOTED.pattern + r"""|[()'"`]""")
# A second sign comes of a negative parameter, as in -:name.
_NUMBER = r"[+-]?\s*-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?(?![^\s*/)])"
_NAME = r"[A-Za-z_]\w*"
_FUNCTION = r"(?:sum|count|avg|max|min|people)(?=\s*\()"
_NO_UNIT = "Write the number alone, without its unit."
_HINTS = {  # by how the text goes on from the fault
    rf"(and\b|[,;&])\W*({_FUNCTION}|{_NAME}\s*[<>=])": "Give each rule its own --require.",
    r"and\s*[<>]": "For two limits, write between, as in: count(*) between 10 and 20",
    r"[-+.0-9]+\s*%|%": "Write a share as a fraction, such as 0.4 for 40%.",
    r"([-+.0-9]+\s*)?dB[AC]?\b": _NO_UNIT,
    r"==": "Write = for an exact figure.",
}

Kind = Literal["sum", "count", "avg", "mean load", "max", "min", "people"]


class Piece(NamedTuple):
    """A part of a text, and how a message names its place."""

    text: str
    place: str


class MeasureText(NamedTuple):
    """A measure, in its parts. A burden's name alone is `max` or `min` of it, as its limits say."""

    text: str
    place: str
    kind: Kind
    expression: Piece | None = None  # on the candidates, for sum and avg
    burdens: tuple[str, ...] = ()
    test: tuple[str, float] = ("", 0)  # for people: the comparison, and the threshold
    where: Piece | None = None


class Statement(NamedTuple):
    """A rule on a measure: `low <= measure <= high`, with the limits times `other` if there is one."""

    text: str
    measure: MeasureText
    low: float
    high: float
    other: MeasureText | None
    per: Piece | None
    is_scaled: bool  # whether a multiple of the measure was written, and the limits divided by that


class EachAgent(NamedTuple):
    """A rule on every agent's load of some burdens. A limit is a number, an expression or None."""

    text: str
    measure: MeasureText
    low: float | Piece | None
    high: float | Piece | None


def parse_goal(text: str, flag: str, burdens: Collection[str], start: int = 0) -> MeasureText:
    """Return the measure that a text has from `start` on, or raise `InputError` with the place of the fault."""
    cursor = _Cursor(text.strip(), flag, burdens, start)
    if name := cursor.burden_ahead():
        cursor.fail("a measure", f"max({name}), or avg({name})")
    measure = cursor.measure()
    if cursor.rest:
        cursor.fail("the end of the measure", "sum(cost) filter (where fuel = 'Gas')")
    return measure


def parse_rule(text: str, burdens: Collection[str]) -> Statement | EachAgent:
    """Return the parts, or raise `InputError` with the place of the fault and an example."""
    cursor = _Cursor(text.strip(), "--require", burdens)
    if name := cursor.burden_ahead():
        place = cursor.place
        cursor.accept(_NAME)
        return _each_agent(
            cursor, MeasureText(name, place, "max", burdens=(name,), where=cursor.filter())
        )
    start, (factor, measure) = cursor.at, cursor.product()
    if measure is None or factor <= 0:
        cursor.at = start
        cursor.fail("a measure, or a positive multiple of one", "sum(mw) >= 8000")
    if measure.kind in ("max", "min"):
        return _on_extreme(cursor, measure, factor)
    relation = cursor.relation()
    low, other = high, _ = cursor.product()
    if relation == "between":
        cursor.expect(r"and\b", "and", "count(*) between 10 and 20")
        start, (high, second) = cursor.at, cursor.product()
        if high < low or (other and "".join(other.text.split())) != (
            second and "".join(second.text.split())
        ):
            cursor.at = start
            wanted = f"a multiple of {other.text}" if other else "a number"
            cursor.fail(f"{wanted} of at least {low:g}", "count(*) between 10 and 20")
    low, high = -math.inf if relation == "<=" else low, math.inf if relation == ">=" else high
    return Statement(
        cursor.text, measure, low / factor, high / factor, other, _per(cursor), factor != 1
    )


def _on_extreme(cursor: "_Cursor", measure: MeasureText, factor: float) -> EachAgent:
    """A limit on the heaviest load is one on every load. A floor under it would hold for just one."""
    start, wanted = cursor.at, "<=" if measure.kind == "max" else ">="
    if cursor.relation() != wanted or factor != 1:
        raise InputError(
            f"{measure.place}: that rule is not linear. {measure.text} can only be held by {wanted} "
            f"against a limit. For a rule on some agents, use people({measure.burdens[0]} > N)."
        )
    cursor.at = start
    return _each_agent(cursor, measure)


def _each_agent(cursor: "_Cursor", measure: MeasureText) -> EachAgent:
    relation = cursor.relation()
    low = high = cursor.limit(ends_at_and=relation == "between")
    if relation == "between":
        cursor.expect(r"and\b", "and", f"{measure.burdens[0]} between 1 and 3")
        start, high = cursor.at, cursor.limit(ends_at_and=False)
        if isinstance(low, float) and isinstance(high, float) and high < low:
            cursor.at = start
            cursor.fail(f"a number of at least {low:g}", f"{measure.burdens[0]} between 1 and 3")
    return EachAgent(
        cursor.text, measure, None if relation == "<=" else low, None if relation == ">=" else high
    )


def _per(cursor: "_Cursor") -> Piece | None:
    if not cursor.rest:
        return None
    cursor.expect(r"per\b", "per, or the end of the rule", "count(*) <= 3 per county")
    per = Piece(
        cursor.rest or cursor.fail("a column or an expression", "count(*) <= 3 per county"),
        cursor.place,
    )
    if second := re.search(rf"(\band\b|[,;&])\s*{_FUNCTION}", _unquoted(per.text), re.IGNORECASE):
        cursor.at += second.start()
        cursor.fail("the end of the rule", "count(*) <= 3 per county")
    return per


def _unquoted(text: str) -> str:
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)


class _Cursor:
    """A place in the text, which is never at a space."""

    def __init__(self, text: str, flag: str, burdens: Collection[str], at: int = 0) -> None:
        self.text, self.at, self._flag = text, at, flag
        self._burdens = {name.lower(): name for name in burdens}

    @property
    def rest(self) -> str:
        return self.text[self.at :]

    @property
    def place(self) -> str:
        return f"{self._flag} {quote(self.text)}, at character {self.at + 1:,}"

    def accept(self, pattern: str) -> str | None:
        found = re.compile(f"({pattern})\\s*", re.IGNORECASE).match(self.text, self.at)
        if found is None:
            return None
        self.at = found.end()
        return found[1]

    def expect(self, pattern: str, what: str, example: str) -> str:
        return self.accept(pattern) or self.fail(what, example)

    def fail(self, what: str, example: str, advice: str = "") -> NoReturn:
        found = quote(self.rest) if self.rest else "nothing more"
        hints = (
            hint for start, hint in _HINTS.items() if re.match(start, self.rest, re.IGNORECASE)
        )
        if re.match(r"[-+.0-9]*\s*%", self.rest) and re.match(
            r"(?i)people\s*\(.*\)\s*([<>=]|between)", self.text[: self.at]
        ):
            advice = "people(...) is a count of people, so give their number."
        advice = advice or next(hints, f"Write something like: {example}")
        raise InputError(f"{self.place}: expected {what}, got {found}. {advice}")

    def relation(self) -> str:
        return self.expect(
            r"[<>]?=(?!=)|between\b", "<=, >=, = or between", "sum(mw) >= 8000"
        ).lower()

    def number(self) -> float:
        start = self.at
        text = "".join(self.expect(_NUMBER, "a plain number", "sum(cost) <= 2500.5").split())
        number = float(text.removeprefix("+").removeprefix("--"))
        if abs(number) > MOST_END:
            self.at = start
            self.fail(f"a number of a size up to {MOST_END:g}", "count(*) between 10 and 20")
        return number

    def product(self) -> tuple[float, MeasureText | None]:
        """Read numbers and at most one measure, joined by * and /. Returns the factor and the measure."""
        factor, measure, operator = 1.0, None, cast(str | None, "*")
        while operator:
            is_first = measure is None and operator == "*"
            if is_first and (
                re.match(_FUNCTION, self.rest, re.IGNORECASE)
                or (not self.at and not re.match(_NUMBER, self.rest))
            ):
                measure = self.measure()
            else:
                start, number = self.at, self.number()
                if operator == "/" and not number:
                    self.at = start
                    self.fail("a number other than 0", "sum(cost) <= sum(mw) / 2")
                factor = factor * number if operator == "*" else factor / number
            operator = self.accept(r"[*/]")
        return factor, measure

    def limit(self, ends_at_and: bool) -> float | Piece:
        """Read the rest, or up to its first `and` outside brackets, as a number or an expression."""
        start, place, rest = self.at, self.place, _unquoted(self.rest)
        depths = (
            (m.start(), rest.count("(", 0, m.start()) - rest.count(")", 0, m.start()))
            for m in re.finditer(r"(?i)\band\b", rest)
        )
        end = start + next((at for at, depth in depths if ends_at_and and not depth), len(rest))
        text = self.text[start:end].strip() or self.fail("a number or an expression", "load <= 2")
        if re.fullmatch(_NUMBER, text, re.IGNORECASE):
            return self.number()
        if re.fullmatch(r"[-+]?[0-9.]+\s*(?![eE][-+]?[0-9])[^\W\d_][\w/()]*", text):
            self.fail("a number or an expression", "load <= 2", _NO_UNIT)
        if joined := re.search(
            rf"(?i)(\band\b|[,;&])\s*(?:{_FUNCTION}|(?:{'|'.join(self._burdens)})\s*[<>=])|\bper\b",
            rest[: end - start],
        ):
            self.at += joined.start()
            self.fail("the end of the rule, which holds for each agent", "load <= 2")
        self.at = end
        return Piece(text, place)

    def burden_ahead(self) -> str | None:
        """Return the burden whose name comes next, and is not that of a function."""
        name = re.match(rf"{_NAME}\b(?!\s*\()", self.rest)
        return self._burdens.get(name[0].lower()) if name else None

    def burden(self, advice: str = "") -> str:
        if (name := self.burden_ahead()) is None:
            word = re.match(_NAME, self.rest)
            what = f"there is no burden {quote(word[0])}" if word else "expected a burden's name"
            raise InputError(
                f"{self.place}: {what}. The burdens are {listing(self._burdens.values())}."
                f"{suggestion(word and word[0], self._burdens.values()) or advice}"
            )
        self.accept(_NAME)
        return name

    def measure(self) -> MeasureText:
        start, place = self.at, self.place
        if not (function := self.accept(_FUNCTION)):
            word = re.match(
                rf"({_NAME})\s*(?:[<>=]|between\b|filter\b|$)", self.rest, re.IGNORECASE
            )
            if word and suggestion(word[1], self._burdens.values()):
                self.burden()
            functions = "sum(...), count(*), avg(...), max(...), min(...)"
            if self._flag != "--require":
                self.fail(f"{functions} or people(...)", "sum(cost)")
            burdens = listing(self._burdens.values())
            self.fail(f"{functions}, people(...) or a burden ({burdens})", "sum(mw) >= 8000")
        self.accept(r"\(")
        measure = self._arguments(MeasureText("", place, cast(Kind, function.lower())))
        where = self.filter()
        return measure._replace(text=self.text[start : self.at].strip(), where=where)

    def _arguments(self, measure: MeasureText) -> MeasureText:
        """Read up to the closing bracket, and pass that."""
        if measure.kind == "count":
            if not self.accept(r"\*\s*\)"):
                self.fail(
                    "*), since count takes no column",
                    "count(*) <= 3 per county for each value, or sum(fuel = 'Gas') >= 10 for one kind",
                )
            return measure
        if measure.kind in ("sum", "avg"):
            inside = self.bracketed()
            name = self._burdens.get(inside.text.lower())
            if name and measure.kind == "avg":
                return measure._replace(kind="mean load", burdens=(name,))
            return measure._replace(expression=inside)
        advice = (
            f" {measure.kind}(...) takes a burden. For a column of the candidates, use sum or avg."
        )
        burdens = [self.burden(advice)]
        if measure.kind == "people":
            test = (
                self.expect(r"[<>]=?", ">, <, >= or <=", f"people({burdens[0]} > 2)"),
                self.number(),
            )
            measure = measure._replace(test=test)
        while measure.kind != "people" and self.accept(","):
            burdens.append(self.burden())
        self.expect(r"\)", "a closing bracket", f"max({burdens[0]})")
        return measure._replace(burdens=tuple(dict.fromkeys(burdens)))

    def filter(self) -> Piece | None:
        if not self.accept(r"filter\b"):
            return None
        self.expect(r"\(\s*where\b", "(where", "sum(mw) filter (where fuel = 'Gas')")
        return self.bracketed()

    def bracketed(self) -> Piece:
        """Return what stands before the bracket that closes the one just opened, and pass that."""
        start, place, depth, example = self.at, self.place, 1, "sum(fuel = 'Gas') >= 10"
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
        return Piece(inside, place)
