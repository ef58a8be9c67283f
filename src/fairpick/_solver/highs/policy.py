"""The one place that decides whether HiGHS is worth calling."""

import enum

from fairpick._base import parameters
from fairpick._model.problem import Problem
from fairpick._model.tolerances import reaching
from fairpick._solver.runtime.run import Run


class Purpose(enum.Enum):
    """What HiGHS would be asked to prove."""

    ANY_SELECTION = enum.auto()  # whether the constraints allow one
    MAX_LOAD = enum.auto()
    SCORE = enum.auto()  # of a linear objective
    OVERFLOW = enum.auto()  # a score, where each agent has a variable for being over its room
    TIES = enum.auto()
    LEXIMAX = enum.auto()
    PRICING = enum.auto()  # which selection a lottery should take in next


def may_prove(problem: Problem, run: Run, purpose: Purpose) -> bool:
    """Whether to start branch and bound by HiGHS now. The answer may change as the gap closes.

    `--method search` never does. On a large model HiGHS goes for seconds without a pause, so it
    then needs a time limit to end it and a spare thread to search on.
    """
    if run.method == "search":
        return False
    entries = problem.num_entries
    is_patient = run.budget.time_limit is not None and run.threads > 1
    patient_entries = parameters.HIGHS_PATIENT_ENTRIES * is_patient
    match purpose:
        case Purpose.TIES if run.method != "mip":
            return entries <= parameters.HIGHS_TIES_ENTRIES
        case Purpose.TIES | Purpose.PRICING:
            return entries <= parameters.HIGHS_PRICING_ENTRIES
        case Purpose.OVERFLOW:
            are_few = problem.load_matrix.num_agents <= parameters.HIGHS_OVERFLOW_AGENTS
            return run.method == "mip" or entries <= (
                patient_entries or parameters.HIGHS_SCORE_ENTRIES * are_few
            )
        case Purpose.LEXIMAX:
            return entries <= parameters.HIGHS_LEXIMAX_ENTRIES
        case Purpose.SCORE | Purpose.ANY_SELECTION:
            return run.method == "mip" or entries <= (
                patient_entries or parameters.HIGHS_SCORE_ENTRIES
            )
        case Purpose.MAX_LOAD:
            is_small = entries <= (patient_entries or parameters.HIGHS_MAX_LOAD_ENTRIES)
            is_promising = problem.size <= parameters.FEW_CANDIDATES or is_near(problem, run)
            return problem.size <= parameters.SURE_CANDIDATES or (is_small and is_promising)


def may_relax(problem: Problem) -> bool:
    """Whether HiGHS solves the linear relaxation sooner than the first-order method does."""
    return problem.num_entries <= parameters.HIGHS_RELAXATION_ENTRIES


def is_near(problem: Problem, run: Run) -> bool:
    """Whether the gap of the max load is small enough for branching to have a chance."""
    above = problem.load_matrix.level_above(run.incumbent.dual_bound, parameters.BRANCHING_GAP)
    return above >= reaching(run.incumbent.primal_bound)
