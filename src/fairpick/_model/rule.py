"""A requirement on the picks as it was stated, which results and messages speak of."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairpick._base.errors import quote
from fairpick._model.arrays import Floats, Mask, Matrix


class Mean(NamedTuple):
    """A mean over the picks, as it was stated. Its rule has a row for each set and different end."""

    values: Floats  # (candidates,)
    members: Matrix  # (sets, candidates)
    low: float
    high: float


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
    unit, mean, is_pairwise
        Only for showing it: what a row's figure and ends are divided by, the mean that the rows
        stand for, and whether each row keeps two candidates from being picked together.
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
    mean: Mean | None = None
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
        """Return each row's figure in the user's terms. The mean of no picks is NaN."""
        if self.mean is None:
            return self.figures(selection) / self.unit
        values, members, *_ = self.mean
        with np.errstate(invalid="ignore"):
            means = (members @ (values * selection)) / (members @ selection.astype(float))
        return np.repeat(means, len(self.low) // len(means))
