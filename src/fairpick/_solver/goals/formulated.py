"""Answers a question through its `Formulation`, and brings the findings back into the user's terms."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from fairpick._model.certificate import Evidence
from fairpick._model.formulation import Formulation, formulate
from fairpick._model.problem import Problem
from fairpick._model.tolerances import AGREEMENT
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.incumbent import Findings, Incumbent, ScoreBound
from fairpick._solver.runtime.run import Progress, Run
from fairpick._solver.runtime.supervise import progress_of

# Leaves an answer with the run's incumbent, and returns the compiled problem.
Work = Callable[[Run], Problem]


def in_solver_terms(run: Run, work: Work) -> Problem:
    """Do `work`, which knows only the named objectives and linear rules, on any question.

    Where that had to be formulated, the problem that is returned lacks the rules.
    """
    formulation = formulate(run.question)
    if formulation.is_same:
        return work(run)
    problem = compile_problem(replace(run.question, rules=()))  # names contradictions as stated
    inner = inner_run(run, formulation)
    inner_problem = work(inner)
    run.incumbent.adopt(lifted(inner.incumbent.findings, formulation, inner_problem))
    return problem


def inner_run(run: Run, formulation: Formulation) -> Run:
    """Return the run for the solver's question. It has the same budget, and knows the same bounds."""
    question, known = formulation.question, run.incumbent.findings
    incumbent = Incumbent(question, run.budget, run.incumbent.gap)
    for piece in known.evidence.values() if formulation.keeps_loads else ():
        incumbent.report(piece)
    if math.isfinite(figure := formulation.figure_of(known.score_bound)):
        piece = Evidence("counting", figure)
        incumbent.report(ScoreBound(figure, None, piece) if question.objective.sense else piece)

    in_user_terms = lru_cache(maxsize=1)(partial(lifted, formulation=formulation))

    def show(_: Progress) -> object:
        found = in_user_terms(incumbent.findings)
        return run.progress and run.progress(progress_of(found, run.budget))

    return replace(
        run,
        incumbent=incumbent,
        start=None if run.start is None else formulation.extended(run.start),
        progress=run.progress and show,
    )


def lifted(found: Findings, formulation: Formulation, problem: Problem | None = None) -> Findings:
    """Return the solver's findings as findings for the user's question.

    With the solver's compiled `problem`, they include the certificate of a goal that is its max load.
    """
    asked, question = formulation.asked, formulation.question
    is_allowed = question.within_cap(found.primal_bound)
    back = replace(found, evidence={}, reduced_profits=None, point=None, score_certificate=None)
    if formulation.bounds_max_load:
        pieces = {kind: formulation.on_max_load(each) for kind, each in found.evidence.items()}
        back = replace(back, evidence=pieces)
    if found.selection is not None:
        is_kept = is_allowed or formulation.keeps_loads
        back = replace(back, selection=formulation.picks(found.selection) if is_kept else None)
    if not formulation.keeps_loads:
        load = math.inf if back.selection is None else asked.loads(back.selection).max(initial=0)
        bound = 0 if question.within_cap(found.dual_bound) else math.inf
        back = replace(back, primal_bound=float(load), dual_bound=bound, history=())
    if not asked.objective.sense:
        return back
    if question.objective.sense:
        figure, certificate = found.score_bound, found.score_certificate
    else:
        figure, certificate = (
            found.dual_bound,
            _best_certificate(found, problem) if problem else None,
        )
    bound, score = formulation.score_of(figure), math.nan
    if is_allowed and back.selection is not None:
        score = asked.score(back.selection, asked.loads(back.selection))
        rounding = AGREEMENT * (abs(formulation.offset) + abs(figure))
        bound = score if 0 < asked.objective.sense * (bound - score) <= rounding else bound
    certificate = certificate and formulation.on_score(certificate)
    return replace(back, score=score, score_bound=bound, score_certificate=certificate)


def _best_certificate(found: Findings, problem: Problem) -> Evidence | None:
    """A tree's rows follow from its bound, so only that of other pieces is cut to the max load."""
    highest = problem.lift_bound(found.primal_bound) if found.selection is not None else math.inf
    pieces = (
        piece if piece.tree else replace(piece, bound=min(piece.bound, highest))
        for piece in found.evidence.values()
        if piece.is_certificate
    )
    return max(pieces, key=lambda piece: piece.bound, default=None)
