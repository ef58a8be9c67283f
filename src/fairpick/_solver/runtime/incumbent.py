"""The incumbent: the best selection and the best bounds so far, shared by all the threads of a run.

Methods change it in one way only, by reporting a `Finding`. They read it without a lock, since
each report replaces an immutable `Findings` as a whole.
"""

import copy
import enum
import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from fairpick._model.arrays import Floats, Ints, Mask
from fairpick._model.certificate import Evidence
from fairpick._model.problem import Problem
from fairpick._model.question import Question
from fairpick._model.tolerances import AGREEMENT, ROUNDING, is_closed, is_proved
from fairpick._solver.runtime.budget import Budget


class Solution(NamedTuple):
    """A selection of the instance, with what its finder knows of it. `Ranking` says what is needed."""

    selection: Mask
    load: float = math.inf  # its max load over the agents that the finder looked at
    score: float = math.nan


class ScoreBound(NamedTuple):
    """No allowed selection has a better score than this."""

    score: float
    # For each of the instance's candidates, its coefficient less its cost at the prices behind this.
    reduced_profits: Floats | None = None
    certificate: Evidence | None = None
    load_costs: Floats | None = None  # the part of those costs that is not for conflicts


class RelaxedPoint(NamedTuple):
    """Where a linear relaxation stands, by places in the instance, so that another can resume."""

    x: Floats  # (candidates,)
    agents: Ints
    prices: Floats  # for each of those agents
    balance: float  # of its primal and dual steps


class MethodUsed(NamedTuple):
    """The method at work, as the result is to name it."""

    name: str


class Rounding(NamedTuple):
    """A rounding's selection, which is the answer even if an earlier one was better."""

    solution: Solution
    details: Mapping[str, Any]


class TiesProved(NamedTuple):
    levels: int  # as `Result.levels_proved`


class ProofTooLarge(NamedTuple):
    """A certificate that this max load or score is optimal would pass the stated size."""

    figure: float


class Note(NamedTuple):
    """A sentence for the user."""

    text: str


Finding: TypeAlias = (
    Solution
    | Evidence
    | ScoreBound
    | RelaxedPoint
    | MethodUsed
    | Rounding
    | TiesProved
    | ProofTooLarge
    | Note
)


def solution_of(problem: Problem, chosen: Mask) -> Solution:
    """Rate a selection on a problem's agents, and lift it to the instance."""
    return Solution(problem.lift(chosen), problem.load_matrix.max_load(chosen))


class Ranking(enum.Enum):
    """How a stage decides whether a solution is better than the one held."""

    MAX_LOAD = enum.auto()  # by the `load` that its finder states, which costs no pass over agents
    OBJECTIVE = enum.auto()  # by the question's objective and its ties, rated here on all agents
    CALLER = enum.auto()  # not at all: the caller has rated it, and found it better


@dataclass(frozen=True, eq=False)
class Findings:
    """All that a run has found, in terms of the instance.

    Attributes
    ----------
    selection
        The best that meets every requirement, but perhaps the cap. None until there is one.
    primal_bound, dual_bound
        Its max load, and a lower bound on that of any. An infinite dual bound says that there is none.
    evidence
        The best of each kind, for the dual bound.
    history
        (seconds, primal bound, dual bound) at each change since there was a selection.
    then_bound
        On the second goal, among the selections that are as good by the first.
    """

    score_bound: float
    selection: Mask | None = None
    primal_bound: float = math.inf
    dual_bound: float = 0.0
    score: float = math.nan
    evidence: Mapping[str, Evidence] = field(default_factory=dict)
    score_certificate: Evidence | None = None
    reduced_profits: Floats | None = None
    load_costs: Floats | None = None
    point: RelaxedPoint | None = None
    levels_proved: int = 0
    then_bound: float | None = None
    too_large: float = math.nan
    history: tuple[tuple[float, float, float], ...] = ()
    method: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def with_score_bound(self, bound: ScoreBound, sense: int) -> Self:
        """Return the findings with the tighter of the two bounds, and of their certificates."""
        score = max(self.score_bound, bound.score, key=lambda each: sense * each)
        pieces = filter(None, (self.score_certificate, bound.certificate))
        certificate = max(pieces, key=lambda piece: sense * piece.bound, default=None)
        found = replace(self, score_bound=score, score_certificate=certificate)
        if bound.reduced_profits is None:
            return found
        return replace(found, reduced_profits=bound.reduced_profits, load_costs=bound.load_costs)

    def with_evidence(self, evidence: Evidence) -> Self:
        """Return the findings with this piece, if it is the best of its kind."""
        best = self.evidence.get(evidence.kind)
        if evidence.bound <= (best.bound if best else 0):
            return self
        pieces = {**self.evidence, evidence.kind: evidence}
        return replace(self, evidence=pieces, dual_bound=max(self.dual_bound, evidence.bound))


@dataclass
class _Shared:
    """What all the stages of one run have in common."""

    findings: Findings
    rated: tuple[Mask, Floats] | None = None  # the selection that was last rated, and its loads
    is_closed: bool = False
    lock: threading.RLock = field(default_factory=threading.RLock)


class Incumbent:
    """Collects a run's findings. A solution that breaks a rule is never kept.

    It ranks solutions by max load. `ranked` gives a stage its own view, with another ranking.
    """

    def __init__(self, question: Question, budget: Budget, gap: float = 0) -> None:
        """`gap` is the share of the answer that a bound may be short of it, for the run to be done."""
        self.gap, self._resolution = gap, question.objective.resolution(question)
        self.question, self._budget, self._ranking = question, budget, Ranking.MAX_LOAD
        self._shared = _Shared(Findings(-math.inf * (question.objective.sense or 1)))

    @property
    def findings(self) -> Findings:
        return self._shared.findings

    @property
    def selection(self) -> Mask:
        """The best selection, for stages that run only once there is one."""
        selection = self._shared.findings.selection
        assert selection is not None
        return selection

    @property
    def primal_bound(self) -> float:
        return self._shared.findings.primal_bound

    @property
    def dual_bound(self) -> float:
        return self._shared.findings.dual_bound

    @property
    def cutoff(self) -> float:
        """A finite load that every better selection is under."""
        return self._out_of_reach() if self.is_absent else self.primal_bound

    @property
    def is_absent(self) -> bool:
        return self._shared.findings.selection is None

    @property
    def is_allowed(self) -> bool:
        """Whether there is a selection, and it is under the cap."""
        return bool(self.question.within_cap(self.primal_bound))

    @property
    def proved(self) -> bool:
        """Whether the dual bound has met the max load."""
        return is_proved(self.primal_bound, self.dual_bound)

    @property
    def done(self) -> bool:
        """Whether this stage has nothing left to find.

        For an objective with a score, the stage that ranks by max load only has to get under the cap.
        """
        found, has_score = self.findings, bool(self.question.objective.sense)
        if not self.question.within_cap(found.dual_bound):
            return True
        if self._ranking is Ranking.MAX_LOAD:
            return self.proved or (self.is_allowed and (has_score or self._is_near(found)))
        if self._ranking is Ranking.CALLER and not has_score:
            return self.proved or (self.is_allowed and self._is_near(found))
        is_resolved = bool(self.gap) or abs(found.score - found.score_bound) <= self._resolution
        return (
            self.is_allowed and is_resolved and is_closed(found.score, found.score_bound, self.gap)
        )

    def ranked(self, ranking: Ranking) -> Self:
        """Return a view that shares all findings with this one, and ranks solutions in another way."""
        view, shared = copy.copy(self), self._shared
        view._ranking = ranking
        with shared.lock:
            if ranking is Ranking.OBJECTIVE and not self.is_absent and not shared.is_closed:
                shared.findings = self._holding(self.selection, self._loads_of(self.selection))
        return view

    def report(self, finding: Finding) -> None:
        """Keep a finding if it is the best so far."""
        with self._shared.lock:
            if self._shared.is_closed:
                return
            old, new = self.findings, self._with(finding)
            moved = new.selection is not old.selection or new.dual_bound > old.dual_bound
            if moved and new.selection is not None:
                row = self._budget.elapsed(), new.primal_bound, new.dual_bound
                new = replace(new, history=(*new.history, row))
            self._shared.findings = new

    def close(self) -> None:
        """Ignore whatever a thread that is still winding down may report."""
        with self._shared.lock:
            self._shared.is_closed = True

    def adopt(self, findings: Findings) -> None:
        """Close with findings that other runs made for this question. Its own notes stay."""
        with self._shared.lock:
            notes = tuple(dict.fromkeys(self.findings.notes + findings.notes))
            self._shared.findings, self._shared.is_closed = replace(findings, notes=notes), True

    def amend(self, selection: Mask) -> None:
        """Hold a selection that is no worse than the best, if it is allowed, even once closed."""
        question, loads = self.question, self.question.loads(selection)
        if question.allows(selection) and question.within_cap(loads.max(initial=0)):
            with self._shared.lock:
                self._shared.findings = self._holding(selection, loads)

    def _is_near(self, found: Findings) -> bool:
        return is_closed(found.primal_bound, found.dual_bound, self.gap)

    def _with(self, finding: Finding) -> Findings:
        found = self.findings
        match finding:
            case Solution():
                allowed = self.question.allows(finding.selection)
                return self._with_solution(finding) if allowed else found
            case Evidence():
                if self.is_absent and finding.bound >= self._out_of_reach() * (1 - AGREEMENT):
                    finding = replace(finding, bound=math.inf)
                return found.with_evidence(finding)
            case ScoreBound():
                return found.with_score_bound(finding, self.question.objective.sense or 1)
            case RelaxedPoint():
                return replace(found, point=finding)
            case MethodUsed(name):
                return replace(found, method=name)
            case Rounding(Solution(selection, load, _), details):
                return replace(
                    found, selection=selection, primal_bound=load, details=details, history=()
                )
            case TiesProved(levels):
                return replace(found, levels_proved=levels)
            case ProofTooLarge(figure):
                return replace(found, too_large=figure)
            case Note(text):
                return replace(found, notes=tuple(dict.fromkeys((*found.notes, text))))

    def _with_solution(self, solution: Solution) -> Findings:
        found, (selection, load, score) = self.findings, solution
        if self._ranking is Ranking.CALLER:
            return replace(found, selection=selection, primal_bound=load, score=score)
        if self._ranking is Ranking.OBJECTIVE:
            return self._with_better(selection)
        # Agents whom presolve left out cannot exceed the dual bound, but may reach it.
        load = found.dual_bound if load < found.dual_bound * (1 - ROUNDING) else load
        is_better = load < found.primal_bound
        return replace(found, selection=selection, primal_bound=load) if is_better else found

    def _with_better(self, selection: Mask) -> Findings:
        question, loads = self.question, self.question.loads(selection)
        if not self.is_absent:
            held = self.selection
            totals = np.array([question.coefficients[each].sum() for each in (held, selection)])
            if question.best(np.array([self._loads_of(held), loads]), totals) == 0:
                return self.findings
        self._shared.rated = selection, loads
        return self._holding(selection, loads)

    def _loads_of(self, selection: Mask) -> Floats:
        rated = self._shared.rated
        if rated is None or rated[0] is not selection:
            rated = self._shared.rated = selection, self.question.loads(selection)
        return rated[1]

    def _holding(self, selection: Mask, loads: Floats) -> Findings:
        load, score = float(loads.max(initial=0)), self.question.score(selection, loads)
        return replace(self.findings, selection=selection, primal_bound=load, score=score)

    def _out_of_reach(self) -> float:
        """Return a load well above that of any selection."""
        return 2 * float(self.question.full_loads.max(initial=0)) or 1
