"""The user's nouns, unit and title, and the formatting of numbers."""

import math
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from fairpick._model.shortening import SHORT, shortened

if TYPE_CHECKING:
    from fairpick._model.answer import Answer

PAGE_DIGITS = 4
_SINGULARS = (
    (r"people$", "person"),
    (r"(child)ren$", r"\1"),
    (r"\b(wo)?men$", r"\1man"),
    (r"(movie|cookie|series|species)s?$", r"\1"),
    (r"\b(bus|campus)es$", r"\1"),
    (r"([^aeiou])ies$", r"\1y"),
    (r"(ss|sh|ch|x)es$", r"\1"),
    (r"([^s])s$", r"\1"),
)


@dataclass(frozen=True)
class Noun:
    one: str
    many: str

    @classmethod
    def of(cls, name: str) -> "Noun":
        """From "singular/plural", or from an English plural alone."""
        one, _, many = (part.strip() for part in name.partition("/"))
        if one and many:
            return cls(one, many)
        singulars = (re.sub(end, to, name) for end, to in _SINGULARS if re.search(end, name))
        return cls(next(singulars, name), name)

    def count(self, how_many: float) -> str:
        """Return "1 plant" or "1,200 plants"."""
        return f"{number(how_many, 7)} {self.one if how_many == 1 else self.many}"


class Vocabulary(NamedTuple):
    """Every text in it is the user's, and must be escaped like an id."""

    agent: Noun
    candidate: Noun
    person: Noun  # what is counted at a load: people if there is a population, else the agents
    unit: str  # of a load, or empty
    title: str  # or empty
    digits: int
    is_level: bool = False  # whether loads are energies of sound, to be shown as levels
    name: str = "load"  # what a load is called, which is its burden's name
    is_benefit: bool = False

    @property
    def heaviest(self) -> str:
        return "heaviest load" if self.name == "load" else f"highest {self.name}"

    def shown(self, value: float | None) -> float | None:
        """A load as it is held, as the number for a table. Silence is None."""
        if not self.is_level:
            return value
        return round(10 * math.log10(value), 10) if value and value > 0 else None

    def number(self, value: float) -> str:
        return number(value, self.digits)

    def load(self, value: float) -> str:
        """A load as it is held, with its unit."""
        return "silence" if self.is_level and value <= 0 else self.in_unit(self.bare_load(value))

    def bare_load(self, value: float) -> str:
        """A load as it is held, without its unit."""
        return "silence" if (shown := self.shown(value)) is None else self.number(shown)

    def cap(self, value: float) -> str:
        """A cap as it is held, with its unit. It is in full, since a rounded one could be untrue."""
        return self.in_unit(f"{self.shown(value) or 0:,.15g}")

    def bound(self, value: float, side: int) -> str:
        """A `LOWER` or an `UPPER` bound, rounded towards its safe side. A short decimal stays whole."""
        return number(shortened(value, side, _digits(value, self.digits)), max(self.digits, SHORT))

    def load_bound(self, value: float, side: int) -> str:
        bare = self.bare_bound(value, side)
        return bare if self.is_level and value <= 0 else self.in_unit(bare)

    def bare_bound(self, value: float, side: int) -> str:
        """A bound on a load as it is held, without its unit."""
        if self.is_level and value <= 0:
            return "silence"
        return self.bound(10 * math.log10(value) if self.is_level else value, side)

    def in_unit(self, figure: str) -> str:
        return f"{figure} {self.unit}" if self.unit else figure

    def heading(self, text: str) -> str:
        """The heading of a column or an axis of loads."""
        return f"{text} ({self.unit})" if self.unit else text


def vocabulary(result: "Answer", burden: str | None = None) -> Vocabulary:
    """Its loads are those of the named burden, or else of the main one."""
    wording, instance = result.study, result.instance
    own = instance.main_burden if burden is None else instance.burdens[burden]
    agent, candidate = map(Noun.of, wording.names or ("agents", "candidates"))
    person = agent if instance.side_data.population is None else Noun("person", "people")
    unit = (wording.unit if own is instance.main_burden else None) or own.unit or ""
    is_raised = own is instance.main_burden and result.objective_type.loads_are_benefits
    of_burden = own.decibels, own.name, is_raised or own.name in result.question.benefits
    return Vocabulary(
        agent, candidate, person, unit, wording.title or "", result.digits, *of_burden
    )


def for_page(result: "Answer") -> "Answer":
    """Return the result with its figures shown as a page shows them."""
    if result.digits == PAGE_DIGITS:
        return result  # which keeps its explanation
    return replace(result, digits=PAGE_DIGITS)


def number(value: float, digits: int = PAGE_DIGITS) -> str:
    """Round to so many significant digits, but keep all before the point: 0.01235, 1.281, 12,346."""
    if value % 1 == 0 and abs(value) < 1e15:
        return f"{int(value):,}"
    return f"{value:,.{_digits(value, digits)}g}"


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def _digits(value: float, least: int) -> int:
    return max(least, math.floor(math.log10(abs(value) + 0.5)) + 1) if abs(value) < 1e15 else least
