"""Builds a checkable certificate for a bound that an exact method proved without one."""

from fairpick._base import parameters
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Problem
from fairpick._model.tolerances import is_closed
from fairpick._solver.exact import enumeration
from fairpick._solver.proof.claims import Claim, claim_of
from fairpick._solver.proof.leaves import by_enumeration
from fairpick._solver.runtime.run import Run
from fairpick._solver.stages.methods import METHODS


def certify(problem: Problem, run: Run) -> None:
    """Certify that the incumbent is optimal, if it is known to be, and if the proof is not too large.

    On a tiny problem that takes no Numba, and the bound on the max load is certified whatever the objective.
    """
    question, found = run.question, run.incumbent.findings
    if not METHODS[run.method].certifies or not run.incumbent.is_allowed:
        return
    is_tiny, claim = (
        run.method == "auto" and enumeration.is_tiny(problem),
        claim_of(question, problem),
    )
    if is_tiny and question.objective.sense:
        picks = int(run.incumbent.selection.sum())
        k = picks if question.objective.maximises_count else question.k
        part = problem if k is None else problem.with_count(k - len(problem.taken))
        on_load = Claim(question, part, problem.agents, k)
        if not is_closed(found.dual_bound, on_load.figures(found)[1]):
            _report(on_load, found.dual_bound, run)
    if claim is None:
        return
    best, certified = claim.figures(found)
    known = found.score_bound if question.objective.sense else found.dual_bound
    if is_closed(best, known) and not is_closed(best, certified) and found.too_large != best:
        _report(claim, best, run)


def certificate_of(claim: Claim, figure: float, run: Run) -> Evidence | None:
    """Return the certificate of a bound just short of a figure that no selection beats, if one can be had."""
    problem, stage = claim.problem, run.stage(1)
    is_tiny = run.method == "auto" and enumeration.is_tiny(problem)
    if claim.num_entries > parameters.PROOF_ENTRIES:
        return None
    for each, bound in claim.attempts(figure):
        system, goal = each.system(bound)
        if is_tiny:
            selections = enumeration.selections(problem.domain, stage.budget)
            tree = by_enumeration(system, problem.candidates, selections)
        else:
            from fairpick._solver.proof.decide import decide_within
            from fairpick._solver.proof.part import TooLarge  # loads Numba

            try:
                tree = decide_within(system, goal, run.incumbent.selection, stage.budget)
            except TooLarge:
                return None
        if tree is not None:
            return claim.certificate(bound, tree)
    return None


def _report(claim: Claim, figure: float, run: Run) -> None:
    if certificate := certificate_of(claim, figure, run):
        run.incumbent.report(claim.finding(certificate))
