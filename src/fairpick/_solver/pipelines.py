"""The methods that reduce a problem before they work on it."""

from fairpick._methods.exact import degree2, enumeration, laminar, mip
from fairpick._methods.search.portfolio import race
from fairpick._model.evidence import Evidence
from fairpick._model.problem import Problem
from fairpick._model.run import Run
from fairpick._model.tracker import offer_of
from fairpick._solver.narrowing import Narrowing
from fairpick._solver.reductions import reduce


def reduce_and_choose(problem: Problem, run: Run) -> None:
    """Answer exactly if the structure allows it, before or after reducing; else search and bound."""
    run.tracker.method = "search"
    if not _by_structure(problem, run) and (reduced := _reduced(problem, run)):
        if enumeration.is_tiny(reduced):
            enumeration.least_max_load(reduced, run)
        elif not _by_structure(reduced, run):
            race(reduced, Narrowing(reduced, run.tracker), run, branch=True)


def _by_structure(problem: Problem, run: Run) -> bool:
    if problem.quotas is not None:
        return False
    if degree2.misfit(problem):
        return laminar.attempt(problem, run)
    degree2.solve(problem, run)
    return True


def reduce_and_search(problem: Problem, run: Run) -> None:
    if reduced := _reduced(problem, run):
        race(reduced, Narrowing(reduced, run.tracker), run, branch=False)


def reduce_and_branch(problem: Problem, run: Run) -> None:
    if reduced := _reduced(problem, run):
        mip.solve(reduced, run)


def _reduced(problem: Problem, run: Run) -> Problem | None:
    """Return the reduced problem, or nothing if no choice is left to make."""
    tracker = run.tracker
    if tracker.done:
        return None
    reduced = reduce(problem, run)
    run.budget.check()
    offer = offer_of(reduced, reduced.cheapest(reduced.burdens.totals))
    tracker.report(offer)
    if reduced.k in (0, reduced.burdens.num_candidates):
        tracker.report(Evidence("exact", reduced.lift_bound(offer.load), "enumerate"))
    return None if tracker.done else reduced
