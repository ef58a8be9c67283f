"""A requirement on the picks as it was stated, which results and messages speak of."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairpick._base.errors import quote
from fairpick._model.arrays import Floats, Mask, Matrix
from fairpick._model.burdens import levels_of
from fairpick._model.measures import Headcount
from fairpick._model.tolerances import RULE_SLACK


class Ratio(NamedTuple):
    """One sum over the picks divided by another, as it was stated: a mean, or a measure against another.

    Its rule has a row for each set and different end. One of sound energies `is_level`, and is shown
    as the difference of their levels.
    """

    over: Matrix  # (sets, candidates)
    under: Matrix
    low: float
    high: float
    over_offset: Floats | float = 0.0
    under_offset: Floats | float = 0.0
    is_level: bool = False


class HeadcountLimit(NamedTuple):
    """Limits on `people(...)`, which no row over the candidates can state."""

    headcount: Headcount
    low: float
    high: float

    def are_broken(self, selection: Mask) -> Mask:
        counts = self.headcount.values(selection)
        slack = RULE_SLACK * counts * (counts % 1 != 0)
        return np.asarray((counts + slack < self.low) | (counts - slack > self.high))


@dataclass(frozen=True, eq=False)
class Rule:
    """`low <= offset + terms x <= high` in each row, with a column for each candidate of the instance.

    Attributes
    ----------
    text
        The rule as the user stated it, for messages.
    terms
        (rows, candidates), with no zero stored.
    low, high
        (rows,), infinite where there is no such end.
    offset
        What each row has with nothing picked.
    labels
        What each row is for, such as a county or an agent.
    limit
        For a rule on `people(...)`. Its rows are then empty and free, and stand for its sets.
    is_per_agent
        Whether its rows are agents, whose ids are its `labels`.
    burdens
        The names of the burdens whose loads such rows are. With several, a label is "id (burden)".
    unit, is_level, ratio, is_pairwise
        Only for showing it: what a row's figure and ends are divided by, whether they are then
        energies of sound, the ratio that the rows stand for, and whether each row keeps two
        candidates from being picked together.
    advice
        A sentence to add where the rule cannot be met.
    spacing
        For a rule on distances: says how near to each other a selection's picks come.
    naming
        For a rule whose rows are about sites or agents: names a row, with their labels.
    """

    text: str
    terms: Matrix
    low: Floats
    high: Floats
    offset: Floats | float = 0.0
    labels: Sequence[Hashable] | None = None
    unit: Floats | float = 1.0
    is_level: bool = False
    ratio: Ratio | None = None
    limit: HeadcountLimit | None = None
    is_per_agent: bool = False
    burdens: tuple[str, ...] = ()
    is_pairwise: bool = False
    advice: str = ""
    spacing: Callable[[Mask], str] | None = None
    naming: Callable[[int], str] | None = None

    def case(self, row: int) -> str:
        """Return what a row is for, as a message shows it. The rule must have `labels`."""
        assert self.labels is not None
        return quote(self.labels[row]) if self.naming is None else self.naming(row)

    def cases(self, rows: Iterable[int], most: int) -> str:
        """Return the first few different cases."""
        assert self.labels is not None
        first: dict[Hashable, int] = {}
        for row in rows:
            first.setdefault(self.labels[row], row)
            if len(first) > most:
                break
        return ", ".join([*map(self.case, first.values())][:most] + ["..."] * (len(first) > most))

    def name_of(self, row: int) -> str:
        """Return the rule's text, with what this row is for."""
        return self.text if self.labels is None else f"{self.text}, for {self.case(row)}"

    def figures(self, selection: Mask) -> Floats:
        """Return each row's figure under a selection."""
        return np.asarray(self.offset + self.terms @ selection.astype(float))

    def measures(self, selection: Mask) -> Floats:
        """Return each row's figure in the user's terms. A ratio to nothing is NaN."""
        if self.limit is not None:
            return self.limit.headcount.values(selection)
        if (ratio := self.ratio) is None:
            return self._shown(self.figures(selection))
        x = selection.astype(float)
        over, under = ratio.over_offset + ratio.over @ x, ratio.under_offset + ratio.under @ x
        ratios = np.divide(over, under, out=np.full(len(over), np.nan), where=under != 0)
        ratios = levels_of(ratios) if ratio.is_level else ratios
        return np.repeat(ratios, len(self.low) // len(ratios))

    def ends(self) -> tuple[Floats, Floats]:
        """Return each row's limits in the terms of `measures`."""
        if (stated := self.limit or self.ratio) is None:
            return self._shown(np.maximum(self.low, 0) if self.is_level else self.low), self._shown(
                self.high
            )
        low, high = stated.low, stated.high
        if self.is_difference:
            low, high = levels_of(max(low, 0)), levels_of(high)
        return np.full(len(self.low), low), np.full(len(self.low), high)

    @property
    def is_difference(self) -> bool:
        """Whether its `measures` are differences between two sound levels."""
        return self.ratio is not None and self.ratio.is_level

    def phrase(self, figure: str) -> str:
        """Return the text of one of its `measures`, and say so if that is a difference."""
        return f"a difference of {figure} dB" if self.is_difference else figure

    def _shown(self, figures: Floats) -> Floats:
        return np.asarray(levels_of(figures / self.unit) if self.is_level else figures / self.unit)
