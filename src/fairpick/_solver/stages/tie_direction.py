"""Which way loads are worse, so that one tie-break serves burdens and benefits.

Levels are always true loads. The search and HiGHS know only rooms, which bound a sum from above. For
benefits that sum is over the candidates left out, and each room is worked out from the agent's own
total, so that no digits are lost to an agent who is far better served.
"""

from dataclasses import replace

import numpy as np

from fairpick._model.arrays import Floats, Ints, Mask, reduce_rows
from fairpick._model.loads import LoadMatrix, just_over
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.rule import Rule
from fairpick._model.tolerances import HIGHS_SAME, ROUNDING, SAME, is_closed
from fairpick._solver.runtime.incumbent import Finding, Incumbent, Solution
from fairpick._solver.runtime.run import Run


class Burdens:
    """Tie-breaking where higher loads are worse. A room is an upper limit on the sum over the picks."""

    sign = 1  # a load times this is higher where it is worse

    def worst(self, incumbent: Incumbent) -> float:
        return incumbent.primal_bound

    def is_proved(self, incumbent: Incumbent) -> bool:
        """Whether no selection has a better `worst`."""
        return incumbent.proved

    def is_ideal(self, level: float) -> bool:
        """Whether no load is better."""
        return level == 0

    def reaching(self, load_matrix: LoadMatrix, level: float) -> Ints:
        """Return the agents who could be at the level, or worse off."""
        return np.flatnonzero(load_matrix.full_loads >= level * (1 - SAME))

    def room_at(self, load_matrix: LoadMatrix, level: float | Floats) -> Floats:
        """Return the rooms within which agents are no worse off than the level."""
        return load_matrix.room_below(just_over(np.asarray(level)))

    def room_past(self, load_matrix: LoadMatrix, level: float, margin: float = SAME) -> Floats:
        """Return the rooms within which agents are better off than the level, by a relative margin."""
        return load_matrix.room_below(level * (1 - margin))

    def facing(self, problem: Problem, run: Run) -> tuple[Problem, Run]:
        """Return the problem of choosing what the rooms are for, and a run that takes its solutions."""
        return problem, run

    def holding(self, question: Question, selection: Mask, worst: float) -> Question:
        """Return the question with a cap, and with nobody allowed at the worst load who is not there now."""
        load_matrix = question.instance.load_matrix
        is_lower = load_matrix.loads(selection) < worst * (1 - SAME)
        tighter = LoadMatrix(
            load_matrix.amounts,
            load_matrix.base,
            load_matrix.tolerance * (1 - HIGHS_SAME * is_lower),
        )
        return replace(
            question, instance=replace(question.instance, load_matrix=tighter), cap=worst
        )


class Benefits(Burdens):
    """Tie-breaking where lower loads are worse. A room is an upper limit on the sum over the unpicked."""

    sign = -1

    def worst(self, incumbent: Incumbent) -> float:
        return incumbent.findings.score

    def is_proved(self, incumbent: Incumbent) -> bool:
        return is_closed(incumbent.findings.score, incumbent.findings.score_bound)

    def is_ideal(self, level: float) -> bool:
        return False

    def reaching(self, load_matrix: LoadMatrix, level: float) -> Ints:
        return np.flatnonzero(load_matrix.base <= level * (1 + SAME) * load_matrix.tolerance)

    def room_at(self, load_matrix: LoadMatrix, level: float | Floats) -> Floats:
        return _spare(load_matrix, _units_at(load_matrix, level))

    def room_past(self, load_matrix: LoadMatrix, level: float, margin: float = SAME) -> Floats:
        return _spare(load_matrix, _units_past(load_matrix, level, margin))

    def facing(self, problem: Problem, run: Run) -> tuple[Problem, Run]:
        left_out = replace(
            problem,
            domain=problem.domain.complement(),
            constraints=problem.constraints.complement(),
        )
        return left_out, replace(run, incumbent=_LeftOut(run.incumbent, problem))

    def holding(self, question: Question, selection: Mask, worst: float) -> Question:
        load_matrix = question.instance.load_matrix.with_agents(np.flatnonzero(question.counted))
        needed = np.where(
            load_matrix.loads(selection) > worst * (1 + HIGHS_SAME),
            _units_past(load_matrix, worst, HIGHS_SAME),
            _units_at(load_matrix, worst),
        )
        rows = np.flatnonzero(needed > 0)
        floors = Rule("the ties", load_matrix.units[rows], needed[rows], np.full(len(rows), np.inf))
        cap = 2 * float(question.full_loads.max(initial=0)) + 1
        return replace(
            question,
            cap=cap if question.cap is None else question.cap,
            rules=(*question.rules, floors),
        )


def side_of(question: Question) -> Burdens:
    return Benefits() if question.objective.loads_are_benefits else Burdens()


def _units_at(load_matrix: LoadMatrix, level: float | Floats) -> Floats:
    """Return the fewest units that bring each agent up to the level."""
    return np.maximum(
        load_matrix.room_below(level * (1 - SAME)) + (load_matrix.step is not None), 0
    )


def _units_past(load_matrix: LoadMatrix, level: float, margin: float) -> Floats:
    """Return the fewest units that take each agent over the level."""
    room = load_matrix.room_below(just_over(level * (1 + margin)))
    if load_matrix.step is not None:
        return np.maximum(room + 1, 0)
    # Who needs anything needs a whole pick. At a level of 0, nothing else makes a margin.
    lightest = np.where(
        load_matrix.agent_degrees > 0, reduce_rows(np.minimum, load_matrix.units), 1
    )
    return np.where(room > 0, np.maximum(room, lightest), 0)


def _spare(load_matrix: LoadMatrix, needed: Floats) -> Floats:
    """Return the units that each agent can go without, and still have those needed."""
    totals: Floats = load_matrix.units.sum(axis=1)
    return totals * (1 + ROUNDING * (load_matrix.step is None)) - needed


class _LeftOut(Incumbent):
    """A view of an incumbent in which a selection is the problem's candidates that are left out."""

    def __init__(self, incumbent: Incumbent, problem: Problem) -> None:
        vars(self).update(vars(incumbent))
        self._outer, self._problem = incumbent, problem

    @property
    def selection(self) -> Mask:
        return self._turned(self._outer.selection)

    @property
    def done(self) -> bool:
        """Always false: tie-breaking continues after the score has been proved optimal."""
        return False

    def report(self, finding: Finding) -> None:
        if isinstance(finding, Solution):
            finding = Solution(self._turned(finding.selection))
        self._outer.report(finding)

    def _turned(self, selection: Mask) -> Mask:
        return self._problem.lift(~selection[self._problem.candidates])
