"""What one point of a curve may take over from another: a selection to start from, and bounds.

All is decided from the two questions alone, so points may differ in anything, their instance too.
"""

import functools
from dataclasses import replace

import numpy as np

from fairpick._model.arrays import Mask, mask_of
from fairpick._model.certificate import Tree
from fairpick._model.objectives.goal import OfMeasure
from fairpick._model.problem import Feature, Problem
from fairpick._model.question import Question
from fairpick._solver.presolve.compile import compile_problem
from fairpick._solver.runtime.incumbent import Findings, ScoreBound
from fairpick._solver.stages.initial import solution_near


def carried(selection: Mask, source: Question, target: Question) -> Mask:
    """Return a selection by the places of another question's instance, less the ids that it lacks."""
    if source.instance is target.instance:
        return selection
    picks = {source.instance.candidates[at] for at in np.flatnonzero(selection).tolist()}
    places = [at for at, each in enumerate(target.instance.candidates) if each in picks]
    return mask_of(np.array(places, np.int64), target.instance.num_candidates)


def best_start(question: Question, starts: list[Mask]) -> Mask | None:
    """Return the best of the selections that lie nearest to these, or the first if none is allowed."""

    def rank(selection: Mask) -> tuple[bool, float]:
        is_over = not question.within_cap(question.loads(selection).max(initial=0))
        return is_over, question.cost(selection)

    if len(starts) > 1:
        problem = compile_problem(question)
        near = [] if problem.is_plainly_empty else [solution_near(problem, each) for each in starts]
        if found := [each.selection for each in near if each and question.allows(each.selection)]:
            return min(found, key=rank)
    return starts[0] if starts else None


def with_selection(found: Findings, question: Question, selection: Mask) -> Findings:
    """Return a question's findings with another allowed selection, less what was said of the old one."""
    loads = question.loads(selection)
    return replace(
        found,
        selection=selection,
        primal_bound=float(loads.max(initial=0)),
        score=question.score(selection, loads),
        history=(),
        levels_proved=0,
        then_bound=None,
    )


def with_bounds_of(
    found: Findings, question: Question, problem: Problem, known: Findings, other: Question
) -> Findings:
    """Return a question's findings with those bounds of an `other` question that hold for it too.

    A bound on the score holds under a lower cap. Where every pick is a burden, a bound holds for a
    larger k as well, unless the compiled `problem` has rules that dropping a pick could break.
    """
    if not _differ_only_in_k_or_cap(question, other):
        return found
    objective, (cap, other_cap) = question.objective, map(_cap, (question, other))
    is_tighter = question.k == other.k and cap <= other_cap
    is_larger = (
        cap == other_cap
        and 0 < (other.k or 0) < (question.k or 0)
        and not (objective.loads_are_benefits or objective.needs_cap)
        and not (isinstance(objective, OfMeasure) or question.headcount_limits)
        and Feature.COVERING_ROWS not in problem.features
    )
    if objective.sense and (is_tighter or is_larger):
        piece = known.score_certificate
        piece = piece if is_tighter and piece and not piece.tree else None
        return found.with_score_bound(ScoreBound(known.score_bound, None, piece), objective.sense)
    pieces = (each for each in known.evidence.values() if _holds_for_more(each.tree))
    return functools.reduce(Findings.with_evidence, pieces, found) if is_larger else found


def _cap(question: Question) -> float:
    return np.inf if question.stated_cap is None else question.stated_cap


def _differ_only_in_k_or_cap(one: Question, other: Question) -> bool:
    """Instances and rules count as the same only if they are the same objects."""

    def settings(each: Question) -> tuple[object, ...]:
        share = each.protection and each.protection.share
        places = each.include, each.exclude, each.exempt, *(each.quotas or ())
        objects = id(each.instance), *map(id, each.rules)
        return objects, each.objective, share, each.counts_empty, [at.tolist() for at in places]

    return settings(one) == settings(other)


def _holds_for_more(tree: Tree | None) -> bool:
    """Whether the count is in a proof only as a lower end, and fixes nothing."""
    return not tree or (
        ["count", 1] not in tree.rows and all(tree.rows[row][0] != "count" for row in tree.fixings)
    )
