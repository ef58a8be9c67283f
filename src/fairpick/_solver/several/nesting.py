"""Nests a curve over k, so that each point's selection contains those of the smaller k.

Two chains are tried: one grows from the smallest k, and one shrinks from the largest. Each link is
solved with its neighbour's picks included, or all others excluded. The bounds stay those of the
curve, which hold for all selections, nested or not.
"""

import contextlib
from dataclasses import replace

import numpy as np

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError
from fairpick._model.arrays import Ints, Mask
from fairpick._model.instance import Instance
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.incumbent import Findings
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.series import one_of
from fairpick._solver.solve import work_on
from fairpick._solver.stages.initial import construct_greedily, initialise


def nested(points: list[tuple[Run, Findings]], run: Run) -> list[Findings | None]:
    """Return the findings of points that rise in k, with nested selections. None where none was found."""
    rising = _chain(points, run, 2 * len(points), grows=True)
    falling = _chain(points[::-1], run, len(points), grows=False)[::-1]

    def key(chain: list[Findings | None]) -> tuple[int, float]:
        pairs = [(link, found) for link, (_, found) in zip(chain, points, strict=True) if link]
        top = max(found.primal_bound for _, found in points) or 1
        return -len(pairs), sum(
            link.primal_bound / (found.primal_bound or top) for link, found in pairs
        )

    return min(rising, falling, key=key)


def order_of(instance: Instance, selections: list[Mask]) -> Ints:
    """Return the picks of nested selections as they come in. Those that come together go lightest first."""
    absences = len(selections) - np.sum(selections, axis=0)
    order = np.lexsort((instance.load_matrix.amounts.sum(axis=0), absences))
    return order[: int(selections[-1].sum())]


def _chain(
    points: list[tuple[Run, Findings]], run: Run, shares: int, grows: bool
) -> list[Findings | None]:
    chain: list[Findings | None] = []
    last: Mask | None = None
    for at, (point, found) in enumerate(points):
        question, own = point.question, found.selection
        assert own is not None
        if last is None or not ((last & ~own) if grows else (own & ~last)).any():
            chain.append(found)
            last = own
            continue
        held = {"include": np.flatnonzero(last)} if grows else {"exclude": np.flatnonzero(~last)}
        question = replace(question, **held)  # type: ignore[arg-type]
        link = one_of(run, question, shares - at, parameters.CURVE_RUNS / len(points) / 2, own)
        if (selection := _selection_of(link, run)) is None:
            chain.append(None)
        else:
            last = selection
            load = float(question.loads(last).max(initial=0))
            chain.append(replace(found, selection=last, primal_bound=load, history=()))
    return chain


def _selection_of(link: Run, run: Run) -> Mask | None:
    """Solve a link. After Ctrl-C it is only built greedily, so that no solved point is lost."""
    with contextlib.suppress(ImpossibleError):
        if run.budget.stopped_by != "interrupt":
            try:
                work_on(link)
            except KeyboardInterrupt:
                run.budget.stop("interrupt")
            if link.budget.stopped_by == "interrupt":
                run.budget.stop("interrupt")
        if run.budget.stopped_by == "interrupt" and link.incumbent.is_absent:
            link = one_of(run, link.question, 1, 1, link.start)
            initialise(problem := compile_problem(link.question), link)
            construct_greedily(problem, link)
    return link.incumbent.findings.selection
