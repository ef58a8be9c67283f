"""Among the forced selections that are equally good, one that is near the result's own."""

import numpy as np

from fairpick._model.arrays import Mask
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import ROUNDING
from fairpick._solver.search.nearby import Test, as_good_as, nearest, repaired

_SETUP_WORK_AN_ENTRY, _FIXING_WORK = 100, 5e5


def fewest_changes(
    turned: Question, own: Mask, found: Mask, is_as_good: Test, work: float
) -> tuple[Mask, bool]:
    """Return a selection that is allowed and as good as `found`, and whether none is nearer to `own`."""

    def passes(selection: Mask) -> bool:
        if not (is_as_good(selection) and turned.allows(selection)):
            return False
        return turned.cap is None or bool(turned.within_cap(turned.loads(selection).max(initial=0)))

    if np.count_nonzero(found != own) <= (1 if turned.k is None else 2):
        return found, True
    entries = turned.instance.num_pairs + sum(rule.terms.nnz for rule in turned.rules)
    if (work := work - _SETUP_WORK_AN_ENTRY * entries) < 0:
        return found, False
    cost = turned.cost(found)
    if (problem := as_good_as(turned, cost + 2 * ROUNDING * abs(cost))) is None:
        return found, False

    def changes(selection: Mask) -> int:
        return int(problem.restrict(selection != own).sum())

    near = nearest(problem, own, passes, work / 2, changes(found))
    if near.selection is not None:
        return near.selection, True
    if near.least < changes(found):
        walked = repaired(problem, own, passes, work / 8)
        starts = [found] if walked is None else [found, walked]
        found = min((_undone(problem, own, each, passes, work / 6) for each in starts), key=changes)
    return found, changes(found) <= near.least


def _undone(problem: Problem, own: Mask, found: Mask, passes: Test, work: float) -> Mask:
    """Take back a few changes at a time, for as long as the selection still passes."""
    while (work := work - _FIXING_WORK - _SETUP_WORK_AN_ENTRY * problem.num_entries / 10) > 0:
        chosen, is_same = problem.restrict(found), problem.restrict(found == own)
        rest = problem.fix(chosen & is_same, ~chosen & is_same)

        def is_nearer(selection: Mask, before: Mask = found) -> bool:
            return not np.array_equal(selection, before) and passes(selection)

        nearer, _, work = nearest(rest, found, is_nearer, work)
        found = found if nearer is None else nearer
    return found
