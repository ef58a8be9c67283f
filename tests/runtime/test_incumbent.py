"""What the incumbent keeps, and what it turns away."""

import math

import numpy as np
from scipy import sparse

from fairpick._model.certificate import Evidence
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._solver.runtime.budget import Budget
from fairpick._solver.runtime.incumbent import Incumbent, Ranking, Solution
from tests.bank import instance_of

FIRST, SECOND, THIRD = np.eye(3, dtype=bool)


def incumbent():
    """The first candidate is the lightest, but a rule forbids it. The others tie on the max load."""
    rule = Rule("not the first", sparse.csr_array([[1.0, 0, 0]]), np.array([-np.inf]), np.zeros(1))
    return Incumbent(Question(instance_of([[1, 2, 2], [0, 2, 1]]), 1, rules=(rule,)), Budget())


def test_it_stays_absent_until_a_solution_meets_the_rules():
    held = incumbent()
    held.report(Solution(FIRST, 1))
    assert (held.is_absent, held.done, held.cutoff) == (True, False, 10)
    held.report(Solution(SECOND, 2))
    assert (held.selection is SECOND, held.cutoff) == (True, 2)


def test_a_bound_that_no_load_can_reach_says_that_there_is_no_selection():
    held = incumbent()
    held.report(Evidence("highs", held.cutoff))
    assert (held.dual_bound, held.done, held.is_allowed) == (math.inf, True, False)


def test_each_stage_ranks_in_its_own_way_and_all_share_the_findings():
    held = incumbent()
    held.report(Solution(SECOND, 2))
    held.report(Solution(THIRD, 2))
    assert held.selection is SECOND
    held.ranked(Ranking.OBJECTIVE).report(Solution(THIRD))
    assert held.selection is THIRD


def test_a_closed_incumbent_changes_no_more():
    held = incumbent()
    stage = held.ranked(Ranking.OBJECTIVE)
    held.close()
    stage.report(Solution(SECOND))
    assert held.is_absent
