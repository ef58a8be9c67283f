"""Compiles a question into a problem, and names the requirements that plainly contradict each other."""

import math

import numpy as np

from fairpick._base.errors import ImpossibleError, quote
from fairpick._model.arrays import Mask, mask_of
from fairpick._model.domain import Domain
from fairpick._model.problem import Problem
from fairpick._model.question import Question


def compile_problem(question: Question) -> Problem:
    """Return the problem on the counted agents whose selections are those that the question allows.

    Included candidates are substituted into the bases and the constraints. Excluded and vetoed ones
    are dropped, and so are constraints that nothing can break. A rule on the count alone narrows the domain. The
    cap is left to the methods.

    Raises `ImpossibleError` if inclusions, exclusions, vetoes, quotas and k cannot all be met.
    """
    instance, size = question.instance, question.instance.num_candidates
    nobody = np.zeros(size, np.bool_)
    domain, constraints = question.domain, question.constraints.fix(nobody, nobody)
    counting, fewest, most = constraints.count_limits()
    if counting.any():
        ends = math.ceil(max(domain.least, fewest)), math.floor(min(domain.most, most))
        domain, constraints = (
            Domain.of(size, *ends, question.quotas),
            constraints.with_rows(np.flatnonzero(~counting)),
        )
    problem = Problem.over(instance, domain, constraints)
    included, excluded = mask_of(question.include, size), mask_of(question.exclude, size)
    if (both := included & excluded).any():
        raise ImpossibleError(
            f"{_ids(problem, both)} is both included and excluded. Drop one of the two."
        )
    available = ~excluded & ~_vetoed(question, problem, included)
    _check_counts(question, included, available)
    if not question.counted.all():
        problem = problem.with_agents(np.flatnonzero(question.counted))
    return problem.fix(included, ~available)


def _ids(problem: Problem, candidates: Mask) -> str:
    return problem.instance.site_names.listing(
        problem.candidate_ids(np.flatnonzero(candidates)[:13])
    )


def _vetoed(question: Question, problem: Problem, included: Mask) -> Mask:
    agents = np.flatnonzero(question.vetoing)
    if not agents.size:
        return np.zeros_like(included)
    amounts, base = problem.load_matrix.amounts[agents], problem.load_matrix.base[agents]
    if (breached := (base > 0) | (amounts @ included.astype(float) > 0)).any():
        at = int(breached.argmax())
        what = (
            "a base load"
            if base[at]
            else f"the included {_ids(problem, included & (amounts[[at]].sum(axis=0) > 0))}"
        )
        raise ImpossibleError(
            f"Agent {quote(problem.agent_ids([agents[at]])[0])} has tolerance 0, which is a veto, "
            "but "
            f"bears {what}. Raise its tolerance, or --exempt it."
        )
    return mask_of(amounts.indices, len(included))


def _check_counts(question: Question, included: Mask, available: Mask) -> None:
    k, quotas, least, most = question.k, question.quotas, int(included.sum()), int(available.sum())
    if k is not None and least > k:
        raise ImpossibleError(
            f"{least:,} candidates are included, but k is {k:,}. Include fewer, or raise k."
        )
    if k is not None and most < k:
        raise ImpossibleError(
            f"k is {k:,}, but exclusions and vetoes leave only {most:,} candidates. Lower k."
        )
    if quotas is None:
        return
    names = question.instance.group_names
    forced = quotas.counts(included)
    present = quotas.counts(available)
    for group in np.flatnonzero(np.maximum(quotas.low, forced) > np.minimum(quotas.high, present))[
        :1
    ]:
        low, high, name = quotas.low[group], quotas.high[group], quote(names[group])
        if low > present[group]:
            fault = f"asks for at least {low:,}, but only {present[group]:,} of its candidates can be picked"
        elif low > high:
            fault = f"asks for at least {low:,} and at most {high:,}"
        else:
            fault = f"allows at most {high:,}, but {forced[group]:,} of its candidates are included"
        raise ImpossibleError(f"The quota for {name} {fault}. Change the quota.")
    least, most = (
        int(np.maximum(quotas.low, forced).sum()),
        int(np.minimum(quotas.high, present).sum()),
    )
    if k is not None and not least <= k <= most:
        need = f"need at least {least:,}" if k < least else f"allow at most {most:,}"
        raise ImpossibleError(
            f"k is {k:,}, but the quotas{' and inclusions' * bool(forced.any())} {need}. Change "
            "one or the other."
        )
