"""Curves: the max load against k, and the total value against the cap.

Each point starts from its neighbour's selection, in the direction that keeps a selection allowed,
and bounds are passed along the other way. So a curve is monotone however little time it had, unless
covering rows let more picks have a lower max load.
"""

import functools
from typing import Any

from fairpick._base import parameters
from fairpick._base.errors import ImpossibleError, NotFoundError
from fairpick._base.messages import with_flags
from fairpick._model.answer import Answer
from fairpick._model.certificate import Tree
from fairpick._model.problem import Feature, Problem
from fairpick._model.question import Question
from fairpick._solver.final_answer import answer_of
from fairpick._solver.runtime.incumbent import Findings, ScoreBound
from fairpick._solver.runtime.run import Run
from fairpick._solver.several.nesting import nested
from fairpick._solver.several.series import one_of
from fairpick._solver.solve import work_on


def curve(
    questions: list[Question], run: Run, nests: bool = False
) -> tuple[list[Answer], list[dict[str, Any]]]:
    """Answer questions that rise in k or in the cap. Returns the results, and the points without one."""
    over_k = not questions[0].objective.sense
    order, start = questions[::-1] if over_k else questions, None
    solved: list[tuple[Problem, Run]] = []
    missing: list[dict[str, Any]] = []
    for at, question in enumerate(order):
        point = one_of(
            run, question, len(order) * (1 + nests) - at, parameters.CURVE_RUNS / len(order), start
        )
        budget = point.budget
        try:
            problem = work_on(point)
            answer_of(problem, point, point.incumbent.findings)
        except (ImpossibleError, NotFoundError) as error:
            status = "impossible" if isinstance(error, ImpossibleError) else "not found"
            missing.append(_missing(question, status, with_flags(error)))
            if len(missing) == len(order):
                raise
        except KeyboardInterrupt:
            budget.stopped_by = "interrupt"
        else:
            solved.append((problem, point))
            start = point.incumbent.selection
        if budget.stopped_by == "interrupt":
            run.budget.stop("interrupt")
            if not solved:
                raise KeyboardInterrupt
            left_out = order[len(solved) + len(missing) :]
            missing += [
                _missing(each, "not found", "The run was interrupted.") for each in left_out
            ]
            break
    findings = [point.incumbent.findings for _, point in solved]
    is_monotone = not over_k or all(
        Feature.COVERING_ROWS not in each.features for each, _ in solved
    )
    for at in range(len(solved) - 1, 0, -1) if is_monotone else ():
        findings[at - 1] = _with_bounds_of(findings[at], findings[at - 1], over_k)
    answered = list(zip(solved, findings, strict=True))[:: -1 if over_k else 1]
    links = (
        nested([(point, found) for (_, point), found in answered], run)
        if nests
        else [found for _, found in answered]
    )
    results = []
    for ((problem, point), _), link in zip(answered, links, strict=True):
        if link is None:
            reason = "No selection was found that nests with its neighbours'."
            missing.append(_missing(point.question, "not found", reason))
        else:
            results.append(answer_of(problem, point, link))
    return results, sorted(missing, key=lambda each: (each["k"], each["max_load"] or 0))


def _missing(question: Question, status: str, reason: str) -> dict[str, Any]:
    return {"k": question.k, "max_load": question.cap, "status": status, "reason": reason}


def _with_bounds_of(source: Findings, target: Findings, over_k: bool) -> Findings:
    """A bound on the max load holds for a larger k, and a bound on the value under a lower cap."""
    if not over_k:
        certificate = source.score_certificate
        certificate = None if certificate is None or certificate.tree else certificate
        return target.with_score_bound(ScoreBound(source.score_bound, None, certificate), -1)
    pieces = (
        piece for piece in source.evidence.values() if not piece.tree or _holds_for_more(piece.tree)
    )
    return functools.reduce(Findings.with_evidence, pieces, target)


def _holds_for_more(tree: Tree) -> bool:
    """Whether the count is in it only as a lower end, and fixes nothing."""
    return ["count", 1] not in tree.rows and all(
        tree.rows[row][0] != "count" for row in tree.fixings
    )
