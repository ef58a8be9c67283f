"""A burden: one amount on each pair, and so one load on each agent. An instance may have several."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fairpick._base.errors import InputError, quote
from fairpick._model.arrays import Floats, Matrix
from fairpick._model.loads import LoadMatrix

MAIN = "load"  # the name of the burden that `--amount` gives
_LEVELS = -1900, 180  # in decibels; their energies are within the range of amounts


class Burden(NamedTuple):
    """A burden's numbers, and how they are to be shown.

    Attributes
    ----------
    load_matrix
        Sound is held as energy, so that loads add up. The instance itself holds the main burden's.
    benefit
        Whether more of it is better, or None to tell that from the question.
    existing
        (agents, existing sites) each one's part of the base.
    amount_at_edge
        The largest that a pair would have just past `--within`.
    """

    name: str = MAIN
    load_matrix: LoadMatrix = None  # type: ignore[assignment]
    unit: str | None = None
    decibels: bool = False
    benefit: bool | None = None
    existing: Matrix | None = None
    amount_at_edge: float = 0

    def shown(self, loads: Any) -> Any:
        """Return loads in the user's terms. Silence is minus infinity."""
        return levels_of(loads) if self.decibels else loads

    def held(self, figures: Any) -> Any:
        """Return figures in the user's terms as loads are held."""
        return 10 ** (np.asarray(figures, float) / 10) if self.decibels else figures

    def check_unit(self, unit: str | None) -> None:
        """Refuse a unit of sound on loads that are added up as plain numbers."""
        if not self.decibels and re.search(r"\bdB|(?i:\bdb[ac]?\b|decibel)", unit or ""):
            raise InputError(
                f"The unit {quote(unit)} says that {self.name} is a sound level, but levels cannot be "
                f"summed. Add --decibels {self.name} to add them as energies.",
                option="unit" if unit != self.unit else "burdens",
            )


def levels_of(energies: Any) -> Any:
    """An energy of 0 is silence, and so is a bound under that."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.maximum(energies, 0))


def energies_of(levels: Floats, where: Callable[[int], str]) -> Floats:
    """Return the energies of sound levels. NaN is silence."""
    if (outside := (levels < _LEVELS[0]) | (levels > _LEVELS[1])).any():
        row = int(outside.argmax())
        raise InputError(
            f"{where(row)}: the level {levels[row]:g} dB is outside {_LEVELS[0]} to {_LEVELS[1]}. "
            "Correct it, or leave it blank for silence."
        )
    return np.nan_to_num(10 ** (levels / 10))
