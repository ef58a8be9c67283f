"""Repairs a selection that overloads agents or breaks constraints, in as few flips as the search happens to need."""

from fairpick._model.arrays import Floats, Mask
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.search.feasibility import FeasibilitySearch

_SLICE = 5e6


def repair(
    search: FeasibilitySearch, start: Mask, room: Floats, work: float, budget: Budget
) -> Mask | None:
    """Run the feasibility search, warm-started from a member of its problem's domain.

    Staying near `start` keeps what was good about it, such as the loads of agents whom the problem
    lacks. Returns a selection that fits the room, or None if none was found within `work`.
    """
    if (room < 0).any():
        return None
    search.start_from(start)
    search.aim(room)
    while not search.fits and work > 0:
        budget.check()
        work -= max(search.advance(min(work, _SLICE)), _SLICE / 100)
    return search.selected if search.fits else None
