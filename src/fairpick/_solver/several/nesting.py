"""Nests a curve, so that each point's selection contains those of the points with fewer picks.

Two chains are tried: one grows from the first point, and one shrinks from the last. Each link is
solved with its neighbour's picks included, or all others excluded. The bounds stay those of the
curve, which hold for all selections, nested or not.
"""

from dataclasses import replace

import numpy as np

from fairpick._model.arrays import Ints, Mask
from fairpick._model.instance import Instance
from fairpick._model.question import Question
from fairpick._solver.runtime.incumbent import Findings
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.neighbours import with_selection
from fairpick._solver.several.series import Series


def nested(points: list[tuple[Question, Findings]], run: Run) -> list[Findings | None]:
    """Return the findings of the points with nested selections. None where none was found.

    The better chain has more points, or else is relatively nearer to their own answers. The
    picks grow towards the end whose own answer has more.
    """
    if _selection(points[0][1]).sum() > _selection(points[-1][1]).sum():
        return nested(points[::-1], run)[::-1]
    series = Series(run)
    rising = _chain(points, series, 2 * len(points), grows=True)
    falling = _chain(points[::-1], series, len(points), grows=False)[::-1]
    sizes = [abs(question.cost(_selection(found))) for question, found in points]

    def key(chain: list[Findings | None]) -> tuple[int, float]:
        costs = [
            question.cost(_selection(link)) / (size or max(sizes) or 1)
            for link, (question, _), size in zip(chain, points, sizes, strict=True)
            if link
        ]
        return -len(costs), sum(costs)

    return min(rising, falling, key=key)


def order_of(instance: Instance, selections: list[Mask]) -> Ints:
    """Return the picks of nested selections as they come in. Those that come together go lightest first."""
    absences = len(selections) - np.sum(selections, axis=0)
    order = np.lexsort((instance.load_matrix.amounts.sum(axis=0), absences))
    return order[: int(np.any(selections, axis=0).sum())]


def _selection(found: Findings) -> Mask:
    assert found.selection is not None
    return found.selection


def _chain(
    points: list[tuple[Question, Findings]], series: Series, shares: int, grows: bool
) -> list[Findings | None]:
    """After Ctrl-C, links are only built greedily, so that no solved point is lost."""
    chain: list[Findings | None] = []
    last: Mask | None = None
    for at, (question, found) in enumerate(points):
        own = _selection(found)
        if last is None or not ((last & ~own) if grows else (own & ~last)).any():
            chain.append(found)
            last = own
            continue
        held = (
            replace(question, include=np.union1d(question.include, np.flatnonzero(last)))
            if grows
            else replace(question, exclude=np.union1d(question.exclude, np.flatnonzero(~last)))
        )
        link = None if series.interrupted else series.solve(held, shares - at, own).selection
        if link is None and series.interrupted:
            link = series.construct(held, own).selection
        if link is None:
            chain.append(None)
        else:
            chain.append(with_selection(found, question, link))
            last = link
    return chain
