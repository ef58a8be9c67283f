"""Where a cap ends. Searches, bounds and certificates must agree on that with `Question.within_cap`.

A bound that supposes less room than is allowed may be false, and one that supposes more may never close.
"""

from fairpick._model.loads import just_over
from fairpick._model.tolerances import ROUNDING

_ULPS = 1e-15  # covers the rounding of the few products between a cap and a room


def highest_load(cap: float) -> float:
    """Return the highest load that counts as within the cap."""
    return cap * (1 + 3 * ROUNDING)


def level_of(cap: float) -> float:
    """Return the level whose rooms, by `just_over`, hold every load within the cap."""
    return cap * (1 + 2 * ROUNDING + _ULPS)


def target_of(cap: float) -> float:
    """Return the target that the loads within the cap are strictly under."""
    return just_over(level_of(cap))
